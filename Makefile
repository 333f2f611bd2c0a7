PYTHON ?= python3
BIN := .venv/bin
SIDE_BY_SIDE := --numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder
export PIP_DISABLE_PIP_VERSION_CHECK = 1

.PHONY: lab test quick oldest check bench reference pictures
.PRECIOUS: .venv/%.installed

# Open the explorer. ARGS go to JupyterLab.
lab: .venv/lab.installed
	$(BIN)/qapviz lab $(ARGS)

# Run the tests and the notebooks. ARGS go to pytest.
test: .venv/test.installed
	$(BIN)/python -m pytest $(SIDE_BY_SIDE) $(ARGS)

# Run the tests that are not marked as slow.
quick: .venv/test.installed
	$(BIN)/python -m pytest $(SIDE_BY_SIDE) tests -m "not slow" $(ARGS)

# Run the quick tests on the lowest versions that pyproject.toml allows. Those need Python 3.11 or 3.12.
oldest: .venv-oldest/installed
	.venv-oldest/bin/python -m pytest $(SIDE_BY_SIDE) tests -m "not slow" $(ARGS)

check: .venv/check.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Measure the figures in the docs. ARGS go to the benchmarks; try ARGS=--help.
bench: .venv/bench.installed
	$(BIN)/python -m benchmarks $(ARGS)

# Write docs/api.md from the docstrings.
reference: .venv/test.installed
	$(BIN)/python -m scripts.reference

# Retake the README's animation and the tutorials' stills. ARGS may name some tutorials.
pictures: .venv/test.installed
	$(BIN)/python -m scripts.pictures $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".$(filter-out [lab],[$*])"
	touch $@

# The second install adds the latest test tools, and leaves what the first has chosen.
.venv-oldest/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/python -m pip install uv
	$(@D)/bin/python -m uv pip install --resolution lowest-direct --editable .
	$(@D)/bin/python -m uv pip install --editable ".[test]"
	touch $@

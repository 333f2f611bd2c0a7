PYTHON ?= python3
BIN := .venv/bin
SIDE_BY_SIDE := --numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder
export PIP_DISABLE_PIP_VERSION_CHECK = 1

.PHONY: lab test quick check bench pictures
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

check: .venv/check.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Measure the figures in the docs. ARGS go to the benchmarks; try ARGS=--help.
bench: .venv/bench.installed
	$(BIN)/python -m benchmarks $(ARGS)

# Retake the README's picture and the tutorials' stills. ARGS may name some tutorials.
pictures: .venv/test.installed
	$(BIN)/python -m scripts.pictures $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".$(filter-out [lab],[$*])"
	touch $@

PYTHON ?= python3
BIN := .venv/bin
export PIP_DISABLE_PIP_VERSION_CHECK = 1

.PHONY: lab test check bench
.PRECIOUS: .venv/%.installed

# Open the explorer. ARGS go to JupyterLab.
lab: .venv/lab.installed
	$(BIN)/qapviz lab $(ARGS)

# Run the tests and the notebooks. ARGS go to pytest.
test: .venv/test.installed
	$(BIN)/python -m pytest $(ARGS)

check: .venv/check.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Measure the figures in the docs. ARGS go to the benchmarks; try ARGS=--help.
bench: .venv/bench.installed
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".$(filter-out [lab],[$*])"
	touch $@

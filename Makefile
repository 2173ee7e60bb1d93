PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

# Which pins a target needs: the demo does not wait for the test tools.
$(VENV)/%.installed: requirements/%.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Gatewatch needs Python 3.11 or later: set PYTHON=")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --requirement $<
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.PHONY: demo test lint bench pins

demo: $(VENV)/run.installed
	GATEWATCH_DATA_DIR="$${GATEWATCH_DATA_DIR:-$(CURDIR)/.demo-data}" $(BIN)/gatewatch demo $(if $(PORT),--port $(PORT))

test: $(VENV)/dev.installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/dev.installed
	$(BIN)/python -m tests.benchmarks $(ARGS)

# Needs uv. The pins hold for every platform and every supported Python.
PIN := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
pins:
	$(PIN) --output-file requirements/run.txt
	$(PIN) --extra dev --constraint requirements/run.txt --output-file requirements/dev.txt

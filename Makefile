# Needs only Python 3.11 or later and make.
PYTHON ?= python3
BIN := .venv/bin
export DAGSTER_DISABLE_TELEMETRY := 1

.PHONY: run ui test lint install

run: .venv/.installed ## Cross-validate, fit and report on the simulated demo
	$(BIN)/eva cv data/demo

ui: .venv/.installed ## Open the demo in Dagster's UI
	$(BIN)/eva ui data/demo

test: .venv/.installed-dev
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: .venv/.installed

.venv/.installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/.installed-dev: .venv/.installed requirements-dev.txt
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	touch $@

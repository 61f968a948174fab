PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = NUMBA_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses logical --maxprocesses 4 --dist worksteal

.PHONY: demo test test-slow lint

demo: $(VENV)/installed
	$(BIN)/bayescorr update coastal-site --set name="Simulated example" --chloride data/simulated-chloride.csv \
		--cover data/simulated-cover.csv --carbonation data/simulated-carbonation.csv -o demo/posterior.nc
	$(BIN)/bayescorr forecast demo/posterior.nc -o demo

test: $(VENV)/installed-dev
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m slow

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(VENV)/installed: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("bayescorr needs Python 3.11 or later: make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c deploy/constraints.txt
# With worksteal, neighbouring tests stay on one worker and share their fixtures.
# Tests start many processes, each of which would compile the source again if bytecode is not kept.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -n logical --maxprocesses 8 --dist worksteal

# An environment that holds a file named .keep is used as it is: nothing is installed into it.
ifeq ($(wildcard $(VENV)/.keep),)
RUNTIME := $(VENV)/.runtime
DEV := $(VENV)/.dev
endif

.PHONY: demo test sweeps lint typecheck

demo: $(RUNTIME)
	$(BIN)/taktline demo

test: $(DEV)
	$(PYTEST) -m "not (sweep or slow)" $(ARGS)

sweeps: $(DEV)
	$(PYTEST) -m "sweep or slow" $(ARGS)

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

typecheck: $(DEV)
	$(BIN)/python .ci/typecheck.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml deploy/constraints.txt | $(BIN)/pip
	$(PIP) -e .
	touch $@

$(VENV)/.dev: pyproject.toml deploy/constraints.txt | $(BIN)/pip
	$(PIP) -e ".[dev]"
	touch $@ $(VENV)/.runtime

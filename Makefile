PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c deploy/constraints.txt
# With worksteal, neighbouring tests stay on one worker and share their fixtures.
# Tests start many processes, each of which would compile the source again if bytecode is not kept.
PYTEST = PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -n logical --maxprocesses 8 --dist worksteal

LOWEST := build/lowest
# Each dependency does real work in these.
LOWEST_TESTS := tests/test_released_files.py tests/test_public_surface.py tests/connector \
	tests/app/test_settings.py tests/app/commands tests/app/service/test_loop.py \
	tests/app/service/execution/test_jobs.py tests/solver/backends

# An environment that holds a file named .keep is used as it is: nothing is installed into it.
ifeq ($(wildcard $(VENV)/.keep),)
RUNTIME := $(VENV)/.runtime
DEV := $(VENV)/.dev
endif

.PHONY: demo test sweeps lowest lint typecheck

demo: $(RUNTIME)
	$(BIN)/taktline demo

test: $(DEV)
	$(PYTEST) -m "not (sweep or slow)" $(ARGS)

sweeps: $(DEV)
	$(PYTEST) -m "sweep or slow" $(ARGS)

lowest: BIN := $(LOWEST)/bin
lowest: export NUMBA_CACHE_DIR := $(abspath $(LOWEST))/numba
lowest: $(LOWEST)/.installed
	$(BIN)/taktline --help >/dev/null
	$(PYTEST) -m "not (sweep or slow)" $(or $(ARGS),$(LOWEST_TESTS))

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

typecheck: $(DEV)
	$(BIN)/python .ci/typecheck.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(LOWEST)/.installed: pyproject.toml deploy/constraints.txt .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py
	touch $@

$(VENV)/.runtime: pyproject.toml deploy/constraints.txt | $(BIN)/pip
	$(PIP) -e .
	touch $@

$(VENV)/.dev: pyproject.toml deploy/constraints.txt | $(BIN)/pip
	$(PIP) -e ".[dev]"
	touch $@ $(VENV)/.runtime

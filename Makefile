# `make night` and `make check` each set up .venv first, if it is missing or out of date.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt
PYTEST := $(BIN)/pytest --dist loadgroup --no-loadscope-reorder
# Python compiles only the modules that are used, and must keep them: tests start it many times.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: night check quick lint test kernels peers

night: .venv/.product
	$(BIN)/i2hs run examples/catalog.csv

check: lint test

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Many tests wait for a server or a time limit, so three workers keep two cores busy.
test: kernels
	$(PYTEST) -n 3

# tests/selection.py says which tests these are. Those that it lists at the end may need `slow`.
quick: kernels
	$(PYTEST) -n 2 --quick --quiet --durations 10 --durations-min 1

# Compiled first, so that neither a test's time limit nor each worker pays for it.
kernels: .venv/.dev
	$(BIN)/python -c "from i2hs_core.engines.kernels import ensure_compiled; ensure_compiled(print)"

# The other solvers, for benchmarks/.
peers: .venv/.dev
	$(INSTALL) --group peers

.venv/.product: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) "pip>=25.1"
	$(INSTALL) --editable .
	touch $@

.venv/.dev: .venv/.product
	$(INSTALL) --editable ".[amplify,dask,s3]" --group dev
	touch $@

PYTHON ?= python3
BIN := .venv/bin

.PHONY: atlas test lint maps builtin benchmark

atlas: .venv/runtime  ## the demo atlas, in atlas/
	$(BIN)/coldsky demo --out atlas

test: .venv/test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# DATA is a folder that holds tmy2/ and tmy3/. Without it, maps and builtin download them.
maps: .venv/runtime  ## the published atlas, in maps/
	$(BIN)/python scripts/publish_maps.py $(DATA)

builtin: .venv/runtime  ## builtin:us-tmy2
	$(BIN)/python scripts/make_builtin.py $(if $(DATA),$(DATA)/tmy2)

benchmark: .venv/benchmark
	$(BIN)/python benchmarks/run.py $(DATA) $(ONLY)

EXTRAS_test := [test,energyplus]
EXTRAS_benchmark := [benchmark]

.venv/runtime .venv/test .venv/benchmark: .venv/%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".$(EXTRAS_$*)"
	touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "coldsky needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

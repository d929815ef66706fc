PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint benchmarks reference

demo: $(VENV)/has-package
	@mkdir -p out
	$(BIN)/gqspi compile examples/asymmetric.toml -o out/design.json
	$(BIN)/gqspi run out/design.json --beta 2000 --shots 1000
	$(BIN)/gqspi run out/design.json --trials 4000
	$(BIN)/gqspi export out/design.json --format qasm3 --beta 2000 -o out/design.qasm
	$(BIN)/gqspi compile examples/cavity.toml -o out/cavity.json
	$(BIN)/gqspi export out/cavity.json --format waveforms -o out/cavity.npz
	$(BIN)/gqspi report out/cavity.json -o out/cavity.html
	$(BIN)/gqspi run out/cavity.json --trials 10000

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: $(VENV)/has-benchmark
	for name in peers scaling angles trials large_kicks engine free complex_signals questions \
		device pulses; do \
		$(BIN)/python benchmarks/$$name.py || exit 1; done

reference: $(VENV)/has-package
	$(BIN)/python docs/make_reference.py > docs/reference.md

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-package: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@

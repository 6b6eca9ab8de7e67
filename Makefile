PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint bench figures clean

demo: $(READY)
	$(BIN)/arraysynth synth specs/paper.yaml
	$(BIN)/arraysynth samples out/paper --table
	$(BIN)/arraysynth solutions out/paper --enumerate

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 8

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# One BLAS thread on both sides of every ratio. `make bench ONLY=solver` runs one group.
bench: $(READY)
	$(BIN)/python -m compileall -q arraysynth
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

figures: $(READY)
	$(BIN)/python docs/make_figures.py

clean:
	rm -rf .venv build dist out *.egg-info

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

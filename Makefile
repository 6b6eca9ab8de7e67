PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
OLDEST_TESTS := tests/cli/test_commands.py tests/readers/test_touchstone.py tests/readers/test_kinds_of_file.py

.PHONY: demo test slow oldest lint bench figures clean

demo: $(READY)
	$(BIN)/arraysynth synth specs/paper.yaml
	$(BIN)/arraysynth samples out/paper --table
	$(BIN)/arraysynth solutions out/paper --enumerate

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 8 -m "not slow"

slow: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 8 -m slow

# The commands' and the readers' tests, with each dependency at its declared minimum.
oldest:
	$(PYTHON) -m venv .venv-oldest
	sed -n 's/.*"\([a-z][a-z-]*\)>=\([0-9.]*\)".*/\1==\2/p' pyproject.toml | grep -v setuptools >.venv-oldest/pins
	.venv-oldest/bin/pip install --quiet --disable-pip-version-check --constraint .venv-oldest/pins \
		--editable ".[plot,report,rf]" pytest pytest-xdist
	OPENBLAS_NUM_THREADS=1 .venv-oldest/bin/pytest -q -n 2 -W ignore::DeprecationWarning $(OLDEST_TESTS)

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
	$(BIN)/python docs/make_recipes.py

clean:
	rm -rf .venv .venv-oldest build dist out *.egg-info

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

# Python compiles each module when it is first used, which is far quicker than compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint messages sample bench clean

run: $(READY)
	$(BIN)/colidx rebalance --index ftse-col20 --date 2022-06-17

test: $(READY)
	POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

messages: $(READY)
	$(BIN)/python -m tools.messages

sample: $(READY)
	$(BIN)/python -m data.generator

bench: $(READY)
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) .venv-bench dist out

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[dev]'
	touch $@

PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-slow test-platforms lint benchmarks

run: .venv/.run
	$(BIN)/kinescene $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 2 -m quick $(ARGS)

test-slow: .venv/.dev
	$(BIN)/pytest -n 2 -m "slow and not platforms" $(ARGS)

# Most of these start two workers of their own.
test-platforms: .venv/.dev
	$(BIN)/pytest -m platforms $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/.peers
	$(BIN)/python benchmarks/run.py $(ARGS)

# An environment that uv has made has no pip.
$(BIN)/pip:
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $@ || $(BIN)/python -m ensurepip --default-pip

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@

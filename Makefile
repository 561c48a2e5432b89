PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
COMPILED := $(shell grep -rlx 'import cython' ualign_cli --include='*.py') $(shell find ualign_cli -name '*.pxd')

.PHONY: install demo test lint bench verify experiments packages lock

install: .venv/built
	@$(BIN)/python -m compileall -q ualign_cli

# constraints.txt pins every package, those that build ualign too.
.venv/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) install -c constraints.txt setuptools Cython
	$(PIP) install -c constraints.txt --no-build-isolation -e '.[dev]'
	@touch $@ .venv/built

.venv/built: setup.py $(COMPILED) | .venv/ready
	@if [ -n "$$(find $^ -newer $@)" ]; then $(BIN)/python setup.py --quiet build_ext --inplace; fi
	@touch $@

demo: install
	@mkdir -p out
	$(BIN)/ualign batch sample_data/claims.xes sample_data/claims.pnml -o out/results.jsonl --html out/report.html

test: install
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: install
	$(BIN)/python benchmarks/compare.py $(ARGS)

verify: install
	$(BIN)/python benchmarks/verify.py $(ARGS)

experiments: install
	$(BIN)/python benchmarks/experiments.py $(ARGS)

packages: install
	.ci/check-install wheel sdist git lowest

lock:
	$(PIP) install --upgrade --upgrade-strategy eager setuptools Cython
	$(PIP) install --upgrade --upgrade-strategy eager --no-build-isolation -e '.[dev]'
	$(BIN)/pip freeze --all --exclude-editable --exclude pip > constraints.txt

# `make demo` and `make test` need only Python 3.11 to 3.14. Both create .venv when it is missing.

PYTHON ?= python3
INSTALL := .venv/bin/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# The folder of public benchmark graphs for the corpus tests, and further arguments for pytest.
LAGEN_CORPUS ?=
TESTS ?=

.PHONY: demo test test-lowest lint format bench-tools constraints clean

demo: .venv/runtime.stamp
	@mkdir -p out
	.venv/bin/python examples/demo.py out/demo.svg

# Compiling first keeps every test process from doing it again.
test: .venv/dev.stamp
	.venv/bin/lagen compile
	.venv/bin/python -m pytest -n auto --maxprocesses 8 --dist worksteal \
		$(if $(LAGEN_CORPUS),--corpus="$(LAGEN_CORPUS)") $(TESTS)

# The tests on the oldest version of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear out/lowest
	sed -n '/^dependencies/,/^]/s/ *"\([a-z-]*\).*>=\(.*\)",/\1==\2/p' pyproject.toml > out/lowest/pins
	out/lowest/bin/python -m pip install --quiet -c out/lowest/pins -e ".[dev]"
	out/lowest/bin/lagen compile
	out/lowest/bin/python -m pytest -n auto --maxprocesses 8 --dist worksteal $(TESTS)

lint: .venv/dev.stamp
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy --strict
	.venv/bin/lint-imports

format: .venv/dev.stamp
	.venv/bin/ruff check --select I --fix .
	.venv/bin/ruff format .

bench-tools: .venv/dev.stamp
	$(INSTALL) -e ".[bench]"
	cd benchmarks && npm install --no-package-lock --no-audit --no-fund

# Pins the newest versions that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear out/newest
	out/newest/bin/python -m pip install --quiet --upgrade -e ".[dev,bench]"
	out/newest/bin/python -m pip list --format=freeze --exclude lagen --exclude pip > out/newest/pins
	mv out/newest/pins constraints.txt

clean:
	rm -rf .venv build dist out benchmarks/node_modules

.venv/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' || \
		{ echo "Lagen needs Python 3.11 to 3.14. Name one: make demo PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/runtime.stamp: pyproject.toml constraints.txt | .venv/bin/python
	@echo "Installing Lagen into .venv, which takes a minute or two."
	$(INSTALL) -e .
	@touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | .venv/bin/python
	@echo "Installing Lagen and its development tools into .venv, which takes a minute or two."
	$(INSTALL) -e ".[dev]"
	@touch $@ .venv/runtime.stamp

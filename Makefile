PYTHON ?= python3
BIN := .venv/bin
# The lock fixes every version. Each target installs only the packages that it needs.
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

.PHONY: reproduce test zoo lab bench update lock

reproduce: .venv/.base
	$(BIN)/popmodels reproduce

test: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --nbval --nbval-current-env -n 2 --dist loadscope -ra

# Every model of the zoo, of which `make test` takes a sample.
zoo: .venv/.test
	ZOO=all $(BIN)/pytest -q -n auto tests/zoo
	PROOFS=200 $(BIN)/pytest -q -n auto tests/engine/theorems/test_soundness.py

lab: .venv/.lab
	$(BIN)/jupyter lab notebooks

bench: .venv/.base
	$(BIN)/python benchmarks/bench.py

# Rewrite the committed notebook outputs, figures and errata page.
update: .venv/.base
	$(BIN)/popmodels reproduce --update

# Needs uv on PATH.
lock:
	uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
		--only-binary :all: --no-header --no-annotate -o requirements.lock

.venv/.base: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "popmodels needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/.test: .venv/.base
	$(INSTALL) '.[test,dask]'
	touch $@

.venv/.lab: .venv/.base
	$(INSTALL) '.[lab]'
	touch $@

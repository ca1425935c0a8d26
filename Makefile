PYTHON ?= python3
BIN := .venv/bin
# The lock fixes every version. Each target installs only the packages that it needs.
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

.PHONY: reproduce verify test test-slow zoo lab bench update lock

reproduce: .venv/.base
	$(BIN)/popmodels reproduce

# Run the notebooks, and fail if a verdict differs from the committed one. `update` accepts it.
verify: .venv/.base
	$(BIN)/popmodels reproduce --check verdicts.json

# The tests start hundreds of processes, so bytecode is written even where Python is told not to.
# Reordering would start the modules with few but long tests last, and leave a core idle.
test: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m compileall -q popmodels
	$(BIN)/pytest --nbval --nbval-current-env -n 2 --dist loadscope --no-loadscope-reorder -ra -m "not slow"

# The slowest guards, such as earlier releases' notebooks and the install from git.
test-slow: .venv/.test
	$(BIN)/pytest -n 2 -ra -m slow

# Every model of the zoo, of which `make test` takes a sample.
zoo: .venv/.test
	PROOFS=200 $(BIN)/pytest -q -n auto tests/engine/theorems/test_soundness.py \
		tests/engine/theorems/test_agreement.py
	ZOO=all $(BIN)/pytest -q -n auto tests -k zoo

# JupyterLab serves the whole checkout, so that the notebooks' links to docs/ work.
lab: .venv/.lab
	$(BIN)/jupyter lab --ServerApp.root_dir=. --FileContentsManager.preferred_dir=notebooks

bench: .venv/.base
	$(BIN)/python benchmarks/bench.py

# Rewrite the committed notebook outputs, figures, errata page and verdicts.
update: .venv/.base
	$(BIN)/popmodels reproduce --update --accept verdicts.json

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

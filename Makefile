BIN := .venv/bin
# An environment remembers where it was made, so a copied or moved checkout needs a new one.
READY := .venv/.ready-$(firstword $(shell pwd -P | cksum))
unexport PYTHONPATH PIP_PYTHON
# Outside optimisers and tools that the slow tests hold compare against. Not every platform has
# them. cocopp imports six, and does not declare it.
PEERS := 'nlopt>=2.9' 'pygmo>=2.19' 'cocopp>=2.8' six --constraint requirements.lock
AFRESH := $(if $(filter-out 0,$(FRESH)),--fresh)
IS_RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null

# A Python that is named replaces another in .venv. Otherwise the first one that works is taken.
ifdef PYTHON
HERE := $(READY)
READY := $(READY)-$(shell "$(PYTHON)" -c 'import sys; print(sys.hexversion)' 2>/dev/null)
else
PYTHON = $(shell for p in python3.11 python3.12 python3.13 python3.14; do $$p $(IS_RECENT) && echo $$p && exit; done; echo python3)
endif

.PHONY: verify book quick reproduce reproduce-paper pdf lab test test-all lint bench outputs readme accept lock

book: $(READY)
	$(BIN)/samaco book

verify: $(READY)
	$(BIN)/samaco verify

quick: $(READY)
	$(BIN)/samaco book --profile quick --recompute $(AFRESH) --out _build/quick

reproduce: $(READY)
	$(BIN)/samaco book --recompute $(AFRESH)

reproduce-paper: $(READY)
	$(BIN)/samaco verify --paper $(AFRESH)

pdf: $(READY)
	$(BIN)/samaco book --pdf

# JupyterLab opens no file above its root, and the notebooks link to ../book.
lab: $(READY)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint requirements.lock jupyterlab
	PATH="$(CURDIR)/$(BIN):$$PATH" JUPYTER_PREFER_ENV_PATH=1 jupyter lab --ServerApp.root_dir=. \
		--LabApp.default_url=/lab/tree/notebooks/index.ipynb $(LAB_FLAGS)

notebook-%: $(READY)
	mkdir -p _build
	PATH="$(CURDIR)/$(BIN):$$PATH" papermill notebooks/$*.ipynb _build/$*.ipynb

page-%: $(READY)
	$(BIN)/python tools/page.py $*

test: $(READY)
	$(BIN)/pytest --numprocesses 2

test-all: test book
	$(BIN)/uv pip install --quiet --python $(BIN)/python $(PEERS) || echo "Their tests are skipped."
	$(BIN)/pytest -m slow --numprocesses 2
	$(BIN)/pytest -m browser

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint requirements.lock pygmo
	mkdir -p _build
	PATH="$(CURDIR)/$(BIN):$$PATH" SAMACO_BOOK_SHIPPED=no papermill notebooks/speed.ipynb \
		_build/speed.ipynb -p store "$$(mktemp -d)" --log-output --no-progress-bar

outputs: $(READY)
	$(BIN)/python tools/outputs.py $(ONLY)
	$(BIN)/python tools/readme.py

readme: $(READY)
	$(BIN)/python tools/readme.py

accept: $(READY)
	$(BIN)/python tools/accept.py $(if $(filter-out 0,$(NEW)),--new)

lock: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header \
		--extra dev pyproject.toml --output-file requirements.lock

# pip installs the locked uv, which installs the rest in seconds. Each try starts afresh.
# The user's settings of pip decide where uv comes from, but not where it goes.
$(READY): requirements.lock pyproject.toml
	@"$(PYTHON)" $(IS_RECENT) || { echo "$(PYTHON) is not Python 3.11 or later: name one, as in make book PYTHON=python3.12" >&2; exit 1; }
	"$(PYTHON)" -m venv --clear .venv
	awk '/^[a-z]/ { keep = /^uv==/ } keep' requirements.lock > .venv/uv.txt
	$(BIN)/python -m pip download --quiet --require-hashes -r .venv/uv.txt --dest .venv/uv
	PIP_CONFIG_FILE=/dev/null $(BIN)/python -m pip --isolated install --quiet --no-index .venv/uv/*
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --require-hashes -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation --editable .
	touch $(HERE) $@

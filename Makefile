PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book quick reproduce pdf test test-all lint bench readme lock

book: $(READY)
	$(BIN)/samaco book

quick: $(READY)
	$(BIN)/samaco book --profile quick --recompute --out _build/quick

reproduce: $(READY)
	$(BIN)/samaco book --recompute

pdf: $(READY)
	$(BIN)/samaco book --pdf

notebook-%: $(READY)
	mkdir -p _build
	PATH="$(CURDIR)/$(BIN):$$PATH" papermill notebooks/$*.ipynb _build/$*.ipynb

test: $(READY)
	$(BIN)/pytest --numprocesses 2

test-all: test book
	$(BIN)/pytest -m slow
	$(BIN)/pytest -m browser

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint requirements.lock pygmo
	$(BIN)/python -m samaco.study.speed

readme: $(READY)
	$(BIN)/python -m samaco.publish.readme

lock: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header \
		--extra dev pyproject.toml --output-file requirements.lock

# pip installs the locked uv, which installs the rest in seconds.
$(READY): requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	awk '/^[a-z]/ { keep = /^uv==/ } keep' requirements.lock > .venv/uv.txt
	$(BIN)/python -m pip install --quiet --require-hashes -r .venv/uv.txt
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --require-hashes -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation --editable .
	touch $@

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: all test bench pin

all: $(READY)
	$(BIN)/bwlib rebuild

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest
	$(BIN)/pytest --nbval --nbval-current-env notebooks

bench: $(READY)
	$(BIN)/python benchmarks/record.py

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pin:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make pin" --quiet --output-file requirements.txt

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "bwlib needs Python 3.11 or later; try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned requirements; the first time takes a minute or two."
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

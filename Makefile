PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
KERNELS := CMakeLists.txt $(shell find kernels -type f)

.PHONY: demo test lint install clean

demo: install
	$(BIN)/psolisa approximate examples/rocket.jpg --triangles 500

test: install $(VENV)/.dev
	$(BIN)/python -m pytest

lint: install $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: $(VENV)/.installed

# Building outside pip's throwaway environment lets a rebuild compile only what changed.
EDITABLE := --no-build-isolation --config-settings=build-dir=$(VENV)/build --editable

$(VENV)/.tools:
	$(PYTHON) -m venv $(VENV)
	$(PIP) install scikit-build-core nanobind cmake ninja
	touch $@

$(VENV)/.installed: $(VENV)/.tools pyproject.toml $(KERNELS)
	PATH="$(abspath $(BIN)):$$PATH" $(PIP) install $(EDITABLE) .
	touch $@

$(VENV)/.dev: pyproject.toml | $(VENV)/.installed
	PATH="$(abspath $(BIN)):$$PATH" $(PIP) install $(EDITABLE) ".[dev]"
	touch $@

include tests/cuda/cuda.mk

clean:
	rm -rf $(VENV) build dist

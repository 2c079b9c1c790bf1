PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
BIOME := $(VENV)/node_modules/.bin/biome
KERNELS := CMakeLists.txt $(shell find kernels -type f)

.PHONY: demo studio test test-studio test-sanitize lint install clean

demo: install
	@echo "Redrawing examples/kingfisher.jpg with 500 triangles."
	@$(BIN)/psolisa approximate examples/kingfisher.jpg --triangles 500
	@echo
	@echo "Open output/kingfisher.png to see it. For a picture of your own, type:"
	@echo
	@echo "    . $(BIN)/activate    # once in each new terminal"
	@echo "    psolisa photo.jpg"

studio: install $(VENV)/.studio
	@$(BIN)/psolisa studio

test: install $(VENV)/.dev
	$(BIN)/python -m pytest

# Needs npm, and Chromium or Chrome on the PATH.
test-studio: install $(VENV)/.dev $(VENV)/.browser-tools
	$(BIOME) ci --error-on-warnings
	$(BIN)/python -m pytest tests/studio/browser

# Python itself is not instrumented, so the runtime is preloaded and Python's own leaks are ignored.
test-sanitize: install $(VENV)/.dev
	PATH="$(abspath $(BIN)):$$PATH" $(PIP) install --no-build-isolation --no-deps --upgrade \
	  --target $(VENV)/sanitized --config-settings=build-dir=$(VENV)/sanitized-build \
	  --config-settings=cmake.define.PSOLISA_SANITIZE=ON .
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	  ASAN_OPTIONS=detect_leaks=0 $(BIN)/python tests/sanitized.py $(VENV)/sanitized \
	  --capture=sys tests/kernels tests/swarm tests/search tests/scene

lint: install $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.installed

# Building outside pip's throwaway environment lets a rebuild compile only what changed.
EDITABLE := --no-build-isolation --config-settings=build-dir=$(VENV)/build --editable

$(VENV)/.tools:
	@echo "Making a Python environment in $(VENV), and fetching the build tools."
	@$(PYTHON) -m venv $(VENV)
	@$(PIP) install scikit-build-core nanobind cmake ninja
	@touch $@

$(VENV)/.installed: $(VENV)/.tools pyproject.toml $(KERNELS)
	@echo "Compiling PSOlisa. The first time, this takes a few minutes."
	@PATH="$(abspath $(BIN)):$$PATH" $(filter-out --quiet,$(PIP)) install $(EDITABLE) .
	@$(BIN)/python -m compileall -q psolisa
	@touch $@

$(VENV)/.dev: pyproject.toml | $(VENV)/.installed
	@echo "Fetching the tools for tests and checks."
	@PATH="$(abspath $(BIN)):$$PATH" $(PIP) install $(EDITABLE) ".[dev]"
	@touch $@

$(VENV)/.studio: pyproject.toml | $(VENV)/.installed
	@echo "Fetching the studio's web server."
	@PATH="$(abspath $(BIN)):$$PATH" $(PIP) install $(EDITABLE) ".[studio]"
	@touch $@

# Biome's version is fixed, since each release has new rules and may format differently.
$(VENV)/.browser-tools: Makefile | $(VENV)/.tools
	@echo "Fetching Playwright, and Biome to lint the page."
	@$(PIP) install playwright
	@npm install --prefix $(VENV) --no-save --no-audit --no-fund --loglevel=error @biomejs/biome@2.6.11
	@touch $@

include tests/arm/arm.mk
include tests/cuda/cuda.mk

clean:
	rm -rf $(VENV) build dist

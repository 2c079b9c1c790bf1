# `make test-arm`: the NEON kernels, cross-compiled and emulated, against this machine's.
# On Debian it needs g++-aarch64-linux-gnu and qemu-user.

ARM_CXX ?= aarch64-linux-gnu-g++
ARM_RUN ?= qemu-aarch64

.PHONY: test-arm

test-arm: install $(VENV)/.dev $(VENV)/arm-replay
	ARM_REPLAY="$(ARM_RUN) $(VENV)/arm-replay" $(BIN)/python -m pytest tests/arm

# The flags that matter to rounding are those of CMakeLists.txt.
$(VENV)/arm-replay: tests/arm/replay.cpp $(KERNELS) | $(VENV)/.tools
	$(ARM_CXX) -std=c++17 -O3 -Wall -Wextra -Wno-psabi -ffp-contract=off -fno-math-errno \
	  -fno-trapping-math -static -pthread -Ikernels $< -o $@

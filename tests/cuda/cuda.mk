# `make test-cuda`: real PyCUDA, on the GPU if there is one and on the stand-in driver if not.
# Nothing here uses a CUDA toolkit.

STAND_IN := $(abspath $(VENV)/stand-in)
STAND_IN_SOURCE := tests/cuda/stand_in
CUDA_INCLUDE := $(STAND_IN)/headers/nvidia/cu13/include
ON_STAND_IN := LD_LIBRARY_PATH=$(STAND_IN) STAND_IN_KERNELS=$(STAND_IN)/kernels.so
HAS_GPU = $(shell nvidia-smi -L 2>/dev/null | grep '^GPU')
ON_DRIVER = $(if $(HAS_GPU),,$(ON_STAND_IN))
# The tests have a cache of their own, but one builds a wheel, so zig keeps its usual one.
ZIG_GLOBAL_CACHE_DIR ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/zig
CUDA_TESTS := STAND_IN=$(STAND_IN) XDG_CACHE_HOME=$(abspath $(VENV)/cache) \
  ZIG_GLOBAL_CACHE_DIR=$(ZIG_GLOBAL_CACHE_DIR) $(PYTEST)

.PHONY: test-cuda cuda-tools

cuda-tools: $(VENV)/.cuda $(STAND_IN)/kernels.so $(STAND_IN)/libcuda.so $(STAND_IN)/nvrtc-12

test-cuda: install $(VENV)/.dev
	$(MAKE) -j2 cuda-tools
	$(ON_DRIVER) $(CUDA_TESTS) tests/cuda
	$(ON_STAND_IN) STAND_IN_REVERSE=1 $(CUDA_TESTS) tests/cuda/test_cuda_contract.py

# The install that docs/gpu.md gives, with any toolkit's own folder off the PATH.
WITHOUT_NVCC := PATH=$$(IFS=:; for d in $$PATH; do \
  [ -e "$$d/nvcc" ] && [ ! -e "$$d/g++" ] || printf %s: "$$d"; done)
$(VENV)/.cuda: src/psolisa/backends/cuda/pycuda_installer.py | $(VENV)/.installed $(STAND_IN)/libcuda.so
	$(ON_DRIVER) $(WITHOUT_NVCC) PIP_QUIET=1 $(BIN)/psolisa doctor --install-cuda
	touch $@

$(CUDA_INCLUDE)/cuda.h: | $(VENV)/.installed
	$(PIP) install --no-deps --target $(STAND_IN)/headers \
	  $$($(BIN)/python -c 'from psolisa.backends.cuda.pycuda_installer import HEADERS; print(*HEADERS[13])')

# For the tests of older cards and drivers, which add it to their path.
$(STAND_IN)/nvrtc-12: | $(VENV)/.installed
	$(PIP) install --no-deps --target $@ 'nvidia-cuda-nvrtc-cu12==12.8.*'

# PyCUDA links against the whole driver interface, so the rest of it answers "not supported".
$(STAND_IN)/libcuda.so: $(STAND_IN_SOURCE)/driver.cpp $(STAND_IN_SOURCE)/launch.h \
                        | $(CUDA_INCLUDE)/cuda.h
	$(CC) -E -P -I$(CUDA_INCLUDE) -include cuda.h -include cudaProfiler.h -x c /dev/null \
	  | grep -oE '\bcu[A-Z][A-Za-z0-9_]+ *\(' | sort -u \
	  | sed 's/.*/__attribute__((weak)) int &void) { return 801; }/' \
	  | $(CC) -c -fPIC -x c - -o $(STAND_IN)/unsupported.o
	$(CXX) -std=c++17 -O1 -Wall -Wextra -Wno-deprecated-declarations -shared -fPIC \
	  -I$(CUDA_INCLUDE) $< $(STAND_IN)/unsupported.o -ldl -Wl,-soname,libcuda.so.1 -o $@.1
	ln -sf libcuda.so.1 $@

$(STAND_IN)/kernels.so: $(wildcard $(STAND_IN_SOURCE)/*) $(KERNELS)
	mkdir -p $(STAND_IN)
	$(CXX) -std=c++17 -O2 -Wall -Wextra -ffp-contract=off -fno-math-errno -shared -fPIC \
	  -fvisibility=hidden -Ikernels $(STAND_IN_SOURCE)/kernels.cpp -o $@

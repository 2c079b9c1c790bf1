# `make test-cuda`: real PyCUDA, on the GPU if there is one and on the stand-in driver if not.

# The nvcc on the PATH may be a wrapper, so ask it where it really lives.
CUDA_BIN = $(or $(shell nvcc --dryrun -E -x cu /dev/null 2>&1 | sed -n 's/.* _HERE_=//p' | tail -1),\
  $(error nvcc is not on the PATH. Install the CUDA toolkit))
STAND_IN := $(abspath $(VENV)/stand-in)
STAND_IN_SOURCE := tests/cuda/stand_in
ON_STAND_IN := LD_LIBRARY_PATH=$(STAND_IN) STAND_IN_KERNELS=$(STAND_IN)/kernels.so
CUDA_TESTS := STAND_IN=$(STAND_IN) XDG_CACHE_HOME=$(abspath $(VENV)/cache) \
  $(BIN)/python -m pytest

.PHONY: test-cuda

test-cuda: install $(VENV)/.dev $(VENV)/.pycuda $(STAND_IN)/kernels.so
	if nvidia-smi -L 2>/dev/null | grep -q '^GPU'; then \
	  $(CUDA_TESTS) tests/cuda; \
	else \
	  $(ON_STAND_IN) $(CUDA_TESTS) tests/cuda && \
	  $(ON_STAND_IN) STAND_IN_REVERSE=1 $(CUDA_TESTS) tests/cuda/test_cuda_contract.py; \
	fi

$(VENV)/.pycuda: | $(VENV)/.tools $(STAND_IN)/libcuda.so
	PATH="$(CUDA_BIN):$$PATH" LIBRARY_PATH=$(STAND_IN) $(PIP) install pycuda \
	  --config-settings=--global-option=--conf:CUDA_ENABLE_CURAND=False
	touch $@

# PyCUDA links against the whole driver interface, so the rest of it answers "not supported".
$(STAND_IN)/libcuda.so: $(STAND_IN_SOURCE)/driver.cpp $(STAND_IN_SOURCE)/launch.h
	mkdir -p $(STAND_IN)
	$(CC) -E -P -I$(CUDA_BIN)/../include -include cuda.h -include cudaProfiler.h -x c /dev/null \
	  | grep -oE '\bcu[A-Z][A-Za-z0-9_]+ *\(' | sort -u \
	  | sed 's/.*/__attribute__((weak)) int &void) { return 801; }/' \
	  | $(CC) -c -fPIC -x c - -o $(STAND_IN)/unsupported.o
	$(CXX) -std=c++17 -O1 -Wall -Wextra -Wno-deprecated-declarations -shared -fPIC \
	  -I$(CUDA_BIN)/../include $< \
	  $(STAND_IN)/unsupported.o -ldl -Wl,-soname,libcuda.so.1 -o $@.1
	ln -sf libcuda.so.1 $@

$(STAND_IN)/kernels.so: $(wildcard $(STAND_IN_SOURCE)/*) $(KERNELS)
	mkdir -p $(STAND_IN)
	$(CXX) -std=c++17 -O2 -Wall -Wextra -ffp-contract=off -shared -fPIC -Ikernels \
	  $(STAND_IN_SOURCE)/kernels.cpp -o $@

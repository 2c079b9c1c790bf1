# The README's install and a short run of the tests, on the newest and the oldest that we allow.

# The newest Python that every dependency has wheels for. micromamba fetches it from conda-forge.
NEWEST_VERSION := 3.15
FETCHED_PYTHON := $(PLATFORMS)/python$(NEWEST_VERSION)/bin/python
NEWEST_PYTHON ?= $(FETCHED_PYTHON)
OLDEST_PYTHON ?= python3.11
NEWEST := $(PLATFORMS)/newest
OLDEST := $(PLATFORMS)/oldest
FLOORS := $(PLATFORMS)/floors.txt

# Every command and extra, the README's examples, and the code that depends most on a library.
SHORT_RUN := tests/platforms/test_installed.py \
  'tests/docs/test_docs_examples.py::test_the_examples_of_a_page[README.md]' \
  tests/docs/test_docs_examples.py::test_the_examples_of_a_help \
  tests/picture tests/video/test_video_reading.py tests/video/test_video_awkward.py \
  tests/video/test_video_writing.py tests/video/test_video_low_poly.py \
  tests/studio/test_studio_works.py tests/subject/test_subject_finding.py \
  tests/studio/test_studio_process.py::test_it_listens_on_loopback_alone_with_its_picture_ready \
  tests/batch/test_batch_cluster.py::test_a_worker_killed_mid_run_costs_nothing

.PHONY: test-newest test-oldest version-tools

version-tools: $(NEWEST)/.installed $(OLDEST)/.installed

test-newest test-oldest: test-%: $(PLATFORMS)/%/.installed $(SUBJECT_MODEL)
	$(<D)/bin/python -m psolisa doctor
	PSOLISA_SUBJECT_MODEL=$(abspath $(SUBJECT_MODEL)) \
	  $(<D)/bin/python -m pytest $(IN_PARALLEL) $(SHORT_RUN)

# In a new environment of the Python $(1): the README's command, then doctor's for the other extras.
# $(2) is pip's variables, and $(3) any extra that the newest Python has no wheels for.
define INSTALL_AS_A_USER
rm -rf $(@D)
$(1) -m venv $(@D)
$(2) $(@D)/bin/$$(grep -o -m1 '^pip install "[^"]*"' README.md | tr -d '"') --quiet
$(2) $(@D)/bin/pip install --quiet hypothesis psutil pypdfium2 pytest pytest-xdist resvg-py $$($(@D)/bin/python -c \
  'from psolisa.system.extras import requirements as of; print(*of("cluster"), *of("plot"), $(3))')
touch $@
endef

# The same zig at another path would compile all again, unless it is given the same library.
AS_BUILT_HERE = ZIG_LIB_DIR=$$($(BIN)/python -c 'import ziglang; print(ziglang.__path__[0])')/lib
$(NEWEST)/.installed: $(SOURCES) tests/platforms/versions.mk | $(filter $(FETCHED_PYTHON),$(NEWEST_PYTHON))
	$(call INSTALL_AS_A_USER,$(NEWEST_PYTHON),$(AS_BUILT_HERE))

# Older pips apply the first to the compiler too, and newer ones the second.
AT_FLOORS := PIP_CONSTRAINT=$(FLOORS) PIP_BUILD_CONSTRAINT=$(FLOORS) \
  ZIG_GLOBAL_CACHE_DIR=$(OLDEST)/zig
$(OLDEST)/.installed: $(SOURCES) tests/platforms/versions.mk $(FLOORS)
	$(call INSTALL_AS_A_USER,$(OLDEST_PYTHON),$(AT_FLOORS),*of("cut-out"))

$(FETCHED_PYTHON):
	@command -v micromamba >/dev/null || \
	  { echo "Install micromamba, or name a Python: NEWEST_PYTHON=python$(NEWEST_VERSION)"; exit 1; }
	micromamba create --quiet --yes --prefix $(dir $(@D)) --override-channels --channel conda-forge \
	  python=$(NEWEST_VERSION)

# The lowest release of all that pyproject.toml and hatch_build.py name.
$(FLOORS): pyproject.toml hatch_build.py | $(VENV)/.tools
	$(PIP) install uv
	mkdir -p $(@D)
	rm -f $@
	{ $(call FROM_HOOK,zig()); grep -o 'hatchling>=[0-9.]*' pyproject.toml; } | \
	  $(BIN)/uv pip compile --quiet --resolution lowest-direct --no-deps --python $(OLDEST_PYTHON) \
	  --extra cluster --extra cut-out --extra plot --extra studio \
	  --output-file $@ pyproject.toml -

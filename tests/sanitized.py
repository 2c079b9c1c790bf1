"""Run pytest with the extension modules of another install: python sanitized.py FOLDER ARGS..."""

import importlib.util
import sys
from pathlib import Path

import pytest

if __name__ == "__main__":
    builds = sorted(Path(sys.argv[1]).glob("psolisa/_kernels*.so"))
    assert builds, f"no extension modules in {sys.argv[1]}"
    for path in builds:
        assert b"__asan_init" in path.read_bytes(), f"{path} has no sanitizer"
        name = f"psolisa.{path.name.partition('.')[0]}"
        spec = importlib.util.spec_from_file_location(name, path)
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    sys.exit(pytest.main(sys.argv[2:]))

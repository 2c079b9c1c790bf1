"""For a Python into which pip has just installed the project's folder, as the README says."""

import json
import subprocess
import sys
import sysconfig
from importlib import import_module
from pathlib import Path

import pytest

import psolisa

ROOT = Path(__file__).parents[2]


def test_the_other_tests_get_the_installed_copy():
    assert Path(psolisa.__file__).is_relative_to(sysconfig.get_path("platlib"))


@pytest.mark.parametrize("module", ["av", "distributed", "matplotlib", "pillow_heif", "starlette"])
def test_no_extra_is_skipped(module):
    import_module(module)


def test_python_m_psolisa_works_in_the_projects_folder(tmp_path):
    """Python looks there first, and must not find the source, which has no kernels."""
    words = ["examples/camera.png", "-n", "20", "-o", tmp_path / "a.svg", "--json"]
    said = subprocess.check_output([sys.executable, "-m", "psolisa", *words], cwd=ROOT)
    assert json.loads(said)["triangles"] == 20
    # A checkout in which `make install` has run has kernels, and so would pass the above.
    where = [sys.executable, "-c", "import psolisa; print(psolisa.__file__)"]
    assert subprocess.check_output(where, cwd=ROOT, text=True).strip() == psolisa.__file__

"""What nvcc makes of the kernels, and the cache that keeps it."""

import re

import pytest

from psolisa import PsolisaError
from psolisa.backends.cuda import compiler


@pytest.mark.parametrize("architecture", ["sm_75", "sm_89", "sm_120"])
@pytest.mark.parametrize("source", ["shapes", "functions"])
def test_kernels_compile_with_no_warnings_and_no_spills(source, architecture):
    _, log = compiler.run_nvcc(source, architecture, "-Werror=all-warnings", "-Xptxas=-v")
    assert "warning" not in log.lower()
    assert f"fly_{source}" in log
    assert set(re.findall(r"(\d+) bytes spill", log)) == {"0"}


def test_kernels_are_compiled_once_for_each_architecture(tmp_path, monkeypatch):
    compiled = []

    def run_nvcc(name, architecture):
        compiled.append(architecture)
        return architecture.encode(), ""

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(compiler, "run_nvcc", run_nvcc)
    for architecture in ("sm_75", "sm_89", "sm_75"):
        assert compiler.cubin("shapes", architecture) == architecture.encode()
    assert compiled == ["sm_75", "sm_89"]

    for entry in (tmp_path / "psolisa").iterdir():
        entry.write_bytes(entry.read_bytes()[:-1])
    assert compiler.cubin("shapes", "sm_75") == b"sm_75"


def test_a_missing_or_unsuitable_compiler_is_explained(monkeypatch):
    with pytest.raises(PsolisaError, match="could not compile the kernels for sm_1"):
        compiler.run_nvcc("shapes", "sm_1")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(PsolisaError, match="Install the CUDA toolkit"):
        compiler.run_nvcc("shapes", "sm_75")

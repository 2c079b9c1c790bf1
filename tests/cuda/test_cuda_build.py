"""What NVRTC makes of the kernels, the cache that keeps it, and the install."""

import os
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import pytest
from cuda_support import run_script, stand_in

from psolisa import PsolisaError
from psolisa.backends.cuda import compiler, nvrtc, pycuda_installer
from psolisa.defaults import KINDS


@pytest.mark.parametrize("architecture", ["sm_75", "sm_89", "sm_120"])
def test_kernels_compile_with_no_warnings_and_no_spills(architecture):
    def log_of(module):
        return compiler.register_report(module, architecture)

    with ThreadPoolExecutor(2) as pool:
        for log in pool.map(log_of, [*compiler.SEARCH_MODULES, "functions"]):
            assert "warning" not in log.lower()
            assert architecture in log
            assert set(re.findall(r"(\d+) bytes spill", log)) == {"0"}


def test_every_kind_has_a_family():
    assert set(compiler.FAMILIES) == set(KINDS)


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """Those that a cold cache asks for."""
    asked = []

    def build(module, architecture):
        asked.append(architecture)
        time.sleep(0.1)  # lets others arrive meanwhile
        return f"{architecture} by {nvrtc.version()}".encode(), ""

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(compiler, "build", build)
    return asked


def test_kernels_are_compiled_once_for_each_architecture(builds, tmp_path):
    for architecture in ("sm_75", "sm_89", "sm_75"):
        assert compiler.cubin("paint", architecture).startswith(architecture.encode())
    assert builds == ["sm_75", "sm_89"]

    for entry in (tmp_path / "psolisa").glob("*.bin"):
        entry.write_bytes(entry.read_bytes()[:-1])
    assert compiler.cubin("paint", "sm_75").endswith(nvrtc.version().encode())


def test_workers_that_meet_a_cold_cache_compile_once(builds):
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(compiler.cubin, ["paint"] * 4, ["sm_75"] * 4))) == 1
    assert builds == ["sm_75"]


def test_another_compiler_does_not_get_the_old_machine_code(builds, monkeypatch):
    compiler.cubin("paint", "sm_75")
    monkeypatch.setattr(nvrtc, "version", lambda: "12.9.86")
    assert compiler.cubin("paint", "sm_75") == b"sm_75 by 12.9.86"


def test_a_cache_that_cannot_be_written_is_done_without(builds, tmp_path):
    (tmp_path / "psolisa").write_text("a file in the folder's place")
    assert compiler.cubin("paint", "sm_75").startswith(b"sm_75")


def test_all_that_the_compiler_says_is_shown(monkeypatch):
    with pytest.raises(PsolisaError, match=r"(?s)kernels for sm_999:.*gpu-architecture.*newest"):
        compiler.build("paint", "sm_999")
    source = b"#warning a first remark\n#warning a second\n#error the real cause\n"
    monkeypatch.setattr(compiler, "_sources", lambda: {"cuda/paint.cu": source})
    with pytest.raises(PsolisaError, match=r"(?s)a first remark.*the real cause"):
        compiler.build("paint", "sm_75")


def test_the_documented_install_needs_only_the_driver():
    """cuda.mk has just run it."""
    library = find_spec("pycuda._driver").origin
    needs = subprocess.check_output(["ldd", library], env=stand_in(), text=True)
    assert set(re.findall(r"^\s*lib(cu\w+|nv\w+)", needs, re.MULTILINE)) == {"cuda"}


def test_the_install_looks_at_the_driver_first(psolisa_command):
    run = psolisa_command("doctor", "--install-cuda", env=stand_in(version=11080), code=1)
    assert "driver 525 or later" in run.stderr
    assert run.stdout == b""


@pytest.mark.parametrize(
    ("version", "architecture", "wanted"),
    [(13000, 75, "nvrtc>=13"), (13000, 60, "nvrtc-cu12>=12.8"), (12040, 89, "nvrtc-cu12>=12.8")],
)
def test_the_install_chooses_by_card_and_driver(version, architecture, wanted):
    script = """
        from psolisa.backends.cuda import pycuda_installer

        calls = []
        pycuda_installer._pip = lambda *words: calls.append(words)
        pycuda_installer.install()
        answer(*calls)
    """
    headers, _, last = run_script(script, version=version, architecture=architecture)
    assert [wanted in word for word in last if "nvrtc" in word] == [True]
    assert ("cu12" in headers[-1]) == ("cu12" in wanted)


@pytest.mark.parametrize(("version", "architecture"), [(13000, 60), (12040, 75)])
def test_nvrtc_13_does_not_shadow_a_12_that_works(photo, monkeypatch, version, architecture):
    monkeypatch.setenv("PYTHONPATH", f"{os.environ['STAND_IN']}/nvrtc-12")
    script = """
        from psolisa.backends.cuda import context, nvrtc

        drawn = small(backend="cuda")
        answer(drawn.backend, nvrtc.wheel_for(context.the_context().architecture).version[:4])
    """
    assert run_script(script, photo, version=version, architecture=architecture) == ["cuda", "12.8"]


def test_with_no_installer_the_install_says_how_to_get_one(monkeypatch):
    monkeypatch.setattr(pycuda_installer, "installer", lambda: None)
    with pytest.raises(PsolisaError, match="-m ensurepip"):
        pycuda_installer._pip("pycuda")


def test_a_report_of_registers_never_comes_from_nvrtcs_cache(monkeypatch):
    monkeypatch.setattr(compiler, "build", lambda module, architecture, *words: (b"", words))
    assert "--no-cache" in compiler.register_report("paint", "sm_75")

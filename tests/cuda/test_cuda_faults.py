"""The command, and faults that only the stand-in driver can stage. It serves on any machine."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from psolisa import Scene

SMALL = "approximate", "photo.png", "-n", 10, "--size", 24, "--effort", "fast", "--json"


def stand_in(**variables):
    folder = os.environ["STAND_IN"]
    driver = {"LD_LIBRARY_PATH": folder, "STAND_IN_KERNELS": f"{folder}/kernels.so"}
    chosen = driver | {f"STAND_IN_{name.upper()}": value for name, value in variables.items()}
    return {key: str(value) for key, value in (os.environ | chosen).items() if value is not None}


@pytest.mark.parametrize("backend", ["cuda", "auto"])
def test_the_command_uses_a_working_gpu(psolisa_command, photo, backend):
    summary = json.loads(psolisa_command(*SMALL, "--backend", backend).stdout)
    assert (summary["backend"], summary["triangles"]) == ("cuda", 10)


def test_bench_and_doctor_use_it_too(psolisa_command):
    bench = "bench", "--function", "sphere", "--motion", "paks", "--evaluations", 200, "--runs", 2
    gpu, cpu = (psolisa_command(*bench, "--json", "--backend", name) for name in ("cuda", "cpu"))
    assert json.loads(gpu.stdout)[0]["mean"] == pytest.approx(json.loads(cpu.stdout)[0]["mean"])
    assert b"passed its self-check" in psolisa_command("doctor").stdout


def test_the_contract_fails_without_barriers():
    suite = Path(__file__).with_name("test_cuda_contract.py")
    for test in ("tile_errors", "gains_match", "differential_fitness", "every_function"):
        command = [
            sys.executable,
            "-m",
            "pytest",
            "-x",
            "-p",
            "no:cacheprovider",
            suite,
            "-k",
            test,
        ]
        run = subprocess.run(command, env=stand_in(no_barriers=1), capture_output=True, text=True)
        assert run.returncode == 1
        assert "1 failed" in run.stdout


def test_no_driver(psolisa_command, photo, tmp_path):
    (tmp_path / "libcuda.so.1").write_bytes(b"")
    env = stand_in() | {"LD_LIBRARY_PATH": str(tmp_path)}
    assert "no NVIDIA driver" in psolisa_command(*SMALL, "--backend=cuda", env=env, code=1).stderr
    assert b"no NVIDIA driver" in psolisa_command("doctor", env=env).stdout
    summary = json.loads(psolisa_command(*SMALL, env=env).stdout)
    assert (summary["backend"], summary["notes"]) == ("cpu", [])


def test_no_device(psolisa_command, photo):
    env = stand_in(kernels=None)
    assert "no CUDA device" in psolisa_command(*SMALL, "--backend=cuda", env=env, code=1).stderr
    assert json.loads(psolisa_command(*SMALL, env=env).stdout)["backend"] == "cpu"
    batch = psolisa_command("batch", ".", "--output-dir=all", "--backend=cuda", env=env, code=1)
    assert batch.stderr.startswith("error: no CUDA device")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [({"allocations": 0}, "out of memory"), ({"launches": 0}, "launch failure")],
)
def test_auto_says_why_it_passes_over_a_gpu(psolisa_command, photo, fault, cause):
    run = psolisa_command(*SMALL, env=stand_in(**fault))
    assert json.loads(run.stdout)["backend"] == "cpu"
    assert "Using the CPU" in run.stderr
    assert cause in run.stderr


def test_a_gpu_that_computes_wrongly_fails_the_self_check(psolisa_command, photo):
    assert "self-check" in psolisa_command(*SMALL, env=stand_in(no_barriers=1)).stderr


@pytest.mark.parametrize(
    ("fault", "cause"),
    [({"allocations": 24}, "out of memory"), ({"launches": 40}, "launch failure")],
)
def test_a_fault_in_mid_search_saves_the_work(psolisa_command, photo, tmp_path, fault, cause):
    run = psolisa_command(*SMALL, "--backend=cuda", env=stand_in(**fault), code=1)
    assert cause in run.stderr
    assert "Warning" not in run.stderr
    assert 0 < len(Scene.load(tmp_path / "output" / "photo.json")) < 10


@pytest.mark.parametrize("fault", [{}, {"allocations": 3}, {"allocations": 24}, {"launches": 40}])
def test_errors_and_ctrl_c_release_the_device(photo, fault):
    script = """if True:
        import ctypes, sys, psolisa

        def interrupt(progress):
            if progress.triangles > 8:
                raise KeyboardInterrupt

        options = {"size": 24, "effort": "fast", "backend": "cuda"}
        try:
            psolisa.approximate(sys.argv[1], 10, callback=interrupt, **options)
        except (KeyboardInterrupt, psolisa.PsolisaError):
            print(ctypes.CDLL("libcuda.so.1").stand_in_resources())
    """
    command = [sys.executable, "-c", script, photo]
    run = subprocess.run(command, env=stand_in(**fault), capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "0\n", "")

"""Faults that only the stand-in driver can stage."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from cuda_support import SMALL, run_script, stand_in

from psolisa import Scene


@pytest.fixture(scope="module")
def halfway(tmp_path_factory):
    """A launch in the middle of a small search, and an allocation, counting the self-check's."""
    from pictures import landscape
    from PIL import Image

    photo = tmp_path_factory.mktemp("halfway") / "photo.png"
    Image.fromarray(landscape()).save(photo)
    script = """
        def note(progress):
            if progress.triangles and not seen:
                seen.extend([count("launches"), count("allocations")])

        seen = []
        small(backend="cuda", callback=note)
        answer(*seen)
    """
    return dict(zip(("launches", "allocations"), run_script(script, photo), strict=True))


@pytest.mark.parametrize(
    "test",
    [
        "tile_errors",
        "gains_match",
        "differential_fitness",
        "worth_is",
        "polish_is",
        "every_function",
    ],
)
def test_the_contract_fails_without_barriers(test):
    suite = Path(__file__).with_name("test_cuda_contract.py")
    command = [sys.executable, "-m", "pytest", "-x", "-p", "no:cacheprovider", suite, "-k", test]
    run = subprocess.run(command, env=stand_in(no_barriers=1), capture_output=True, text=True)
    assert run.returncode == 1
    assert "1 failed" in run.stdout


def test_no_driver(psolisa_command, photo, tmp_path, measured):
    measured(0)
    (tmp_path / "libcuda.so.1").write_bytes(b"")
    env = stand_in() | {"LD_LIBRARY_PATH": str(tmp_path)}
    assert "no NVIDIA driver" in psolisa_command(*SMALL, "--backend=cuda", env=env, code=1).stderr
    assert b"no NVIDIA driver" in psolisa_command("doctor", env=env).stdout
    summary = json.loads(psolisa_command(*SMALL, env=env).stdout)
    assert (summary["backend"], summary["notes"]) == ("cpu", [])


def test_no_device(psolisa_command, photo, measured):
    measured(0)
    env = stand_in(kernels=None)
    assert "no CUDA device" in psolisa_command(*SMALL, "--backend=cuda", env=env, code=1).stderr
    assert json.loads(psolisa_command(*SMALL, env=env).stdout)["backend"] == "cpu"
    batch = psolisa_command("batch", ".", "--output-dir=all", "--backend=cuda", env=env, code=1)
    assert batch.stderr.startswith("error: no CUDA device")


def compile_library(path, source, *options):
    command = ["cc", "-shared", "-fPIC", f"-Wl,-soname,{path.name}", "-x", "c", "-", "-x", "none"]
    subprocess.run([*command, *options, "-o", path], input=source.encode(), check=True)


def assert_explained(psolisa_command, env, *words):
    """As an error, and as the reason why auto passes over the GPU."""
    error = psolisa_command(*SMALL, "--backend=cuda", env=env, code=1).stderr
    auto = psolisa_command(*SMALL, env=env)
    assert json.loads(auto.stdout)["backend"] == "cpu"
    assert "Using the CPU" in auto.stderr
    for said in (error, auto.stderr):
        assert all(word in " ".join(said.split()) for word in words), said
        assert "no NVIDIA driver" not in said


def test_an_old_driver(psolisa_command, photo, tmp_path, measured):
    """One lacks a function that PyCUDA links. Another has them all, but cannot run the kernels."""
    measured(0)
    source = "int cuDriverGetVersion(int *version) { *version = 11040; return 0; }"
    compile_library(tmp_path / "libcuda.so.1", source)
    for env in (stand_in() | {"LD_LIBRARY_PATH": str(tmp_path)}, stand_in(version=11080)):
        assert_explained(psolisa_command, env, "too old", "525 or later")
    for env in (stand_in(version=12080), stand_in(architecture=60)):
        assert_explained(psolisa_command, env, "need NVRTC 12", "doctor --install-cuda")


def test_a_pycuda_that_links_a_missing_curand(psolisa_command, photo, tmp_path, measured):
    """A plain `pip install pycuda` links it, and the loader may not know where the toolkit is."""
    measured(0)
    package, curand = tmp_path / "site" / "pycuda", tmp_path / "libcurand.so.10"
    package.mkdir(parents=True)
    (package / "__init__.py").touch()
    compile_library(curand, "")
    compile_library(package / "driver.so", "", "-Wl,--no-as-needed", curand)
    needs = subprocess.check_output(["ldd", package / "driver.so"], env=stand_in(), text=True)
    if "not found" not in needs:
        pytest.skip("this machine has cuRAND")
    env = stand_in() | {"PYTHONPATH": str(package.parent)}
    assert_explained(psolisa_command, env, "libcurand.so.10", "doctor --install-cuda")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"allocations": 0}, "out of memory"),
        ({"launches": 0}, "launch failure"),
        ({"no_barriers": 1}, "self-check"),
    ],
)
def test_a_gpu_that_fails_at_once(psolisa_command, photo, measured, fault, cause):
    measured(0)
    assert_explained(psolisa_command, stand_in(**fault), cause)


@pytest.mark.parametrize(
    ("fault", "cause"), [("allocations", "out of memory"), ("launches", "launch failure")]
)
def test_a_fault_in_mid_search_saves_the_work(psolisa_command, photo, halfway, fault, cause):
    run = psolisa_command(*SMALL, "--backend=cuda", env=stand_in(**{fault: halfway[fault]}), code=1)
    assert cause in run.stderr
    assert "PyCUDA" not in run.stderr
    assert 0 < len(Scene.load(photo.parent / "output" / "photo.json")) < 10


@pytest.mark.parametrize("allocations", [None, 3, "halfway"])
def test_ctrl_c_and_a_lack_of_memory_release_the_device(photo, halfway, allocations):
    script = """
        def interrupt(progress):
            if progress.triangles > 8:
                raise KeyboardInterrupt

        try:
            small(backend="cuda", callback=interrupt)
        except (KeyboardInterrupt, psolisa.PsolisaError):
            answer(driver.stand_in_resources(), psolisa.backends.gpu_is_lost())
    """
    quota = halfway["allocations"] if allocations == "halfway" else allocations
    assert run_script(script, photo, allocations=quota) == [0, False]


def test_a_failed_launch_lasts_and_leaves_no_noise(photo, halfway, measured):
    measured(0)
    script = """
        def failure():
            try:
                small(backend="cuda")
            except psolisa.PsolisaError as error:
                return str(error)

        first, second, auto = failure(), failure(), small()
        retained = driver.cuDevicePrimaryCtxRetain(ctypes.byref(ctypes.c_void_p()), 0)
        answer(first, second, auto.backend, auto.notes, retained)
    """
    first, second, backend, notes, retained = run_script(
        script, photo, launches=halfway["launches"]
    )
    assert "launch failure" in first
    assert "only a new process" in second
    assert backend == "cpu"
    assert "failed earlier" in notes[0]
    assert retained == 719  # the stand-in's error is as sticky as a GPU's


def test_a_launch_that_fails_unseen_before_the_end_leaves_no_noise():
    script = """
        import os, numpy as np
        from psolisa.backends.cuda.device import Device

        device = Device("paint")
        with device.working():
            os.environ["STAND_IN_LAUNCHES"] = "0"
            device.launch("struct_sizes", 1, 1, device.reserve("sizes", 256))
        device.close()
        answer(psolisa.backends.gpu_is_lost())
    """
    assert run_script(script) == [True]


def test_a_batch_replaces_a_worker_whose_gpu_has_failed(psolisa_command, photo):
    """The quota is enough for one picture, so each worker fails on its second."""
    [launches] = run_script("small(backend='cuda'); answer(count('launches'))", photo)
    for name in "abcd":
        os.link(photo, photo.with_stem(name))
    options = "--output-dir=all", "--backend=cuda", "--threads=1", *SMALL[2:]
    run = psolisa_command("batch", ".", *options, env=stand_in(launches=launches + 5), code=1)
    summary = json.loads(run.stdout)
    assert (summary["converted"], summary["failed"]) == (3, 2)
    assert "PyCUDA" not in run.stderr


def test_a_time_limit_times_the_work_and_not_the_queueing(photo):
    """The clock here moves only as the driver finishes launches."""
    script = """
        import time
        from psolisa.backends.cuda import backend, selfcheck

        selfcheck.self_check()
        time.perf_counter = lambda: count("finished") / 1000
        began, ends, polished = time.perf_counter(), [], backend.CudaBackend.polished

        def note(self):
            result = polished(self)
            ends.append(time.perf_counter() - began)
            return result

        backend.CudaBackend.polished = note
        answer(small(backend="cuda", time_limit=2).seconds, ends[-1])
    """
    seconds, last_polish = run_script(script, photo)
    assert 1.8 < last_polish <= seconds <= 2


def test_in_exclusive_mode_a_batch_has_one_worker(psolisa_command, photo, tmp_path):
    for name in "ab":
        os.link(photo, photo.with_stem(name))
    options = "--output-dir=all", "--backend=cuda", "--threads=3", *SMALL[2:]
    run = psolisa_command("batch", ".", *options, env=stand_in(exclusive=tmp_path / "gpu.lock"))
    assert json.loads(run.stdout)["converted"] == 3

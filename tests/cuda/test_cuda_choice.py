"""When the GPU is used, who shares it, and the benchmark that decides."""

import contextlib
import json
import math
import re
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest
from cuda_support import SMALL, run_script, stand_in

from psolisa import PsolisaError
from psolisa.backends.cuda import benchmark, break_even
from psolisa.backends.cuda.break_even import Race, winning_range
from psolisa.backends.cuda.subprocess_check import Gpu
from psolisa.batch import local

ROOT = Path(__file__).parents[2]
CHOOSE = """
    import numpy as np
    from psolisa.backends import open_gpu
    from psolisa.backends.target import Target

    notes = []
    gpu = open_gpu("auto", Target(np.ones((8, 8, 4), "f4")), notes.append, work=float(sys.argv[1]))
    answer(gpu and gpu.name, "pycuda" in sys.modules, bool(notes))
"""


def test_the_commands_use_a_working_gpu(psolisa_command, photo):
    run = psolisa_command(*SMALL, "--backend=cuda")
    assert (json.loads(run.stdout)["backend"], json.loads(run.stdout)["triangles"]) == ("cuda", 10)
    bench = "bench", "--function", "sphere", "--motion", "paks", "--evaluations", 200, "--runs", 2
    gpu, cpu = (psolisa_command(*bench, "--json", "--backend", name) for name in ("cuda", "cpu"))
    assert json.loads(gpu.stdout)[0]["mean"] == pytest.approx(json.loads(cpu.stdout)[0]["mean"])
    assert b"passed its self-check" in psolisa_command("doctor").stdout


def test_auto_takes_the_gpu_only_from_the_crossover(measured, psolisa_command, photo):
    measured(3)
    assert run_script(CHOOSE, 2.9) == [None, False, False]
    assert run_script(CHOOSE, 3) == ["cuda", True, False]
    measured(math.inf)
    assert run_script(CHOOSE, 1000) == [None, False, False]
    measured(0)
    assert "(cuda)" in psolisa_command(*SMALL[:-1], env=stand_in()).stderr


def test_auto_leaves_an_unmeasured_gpu_alone_and_mentions_it_for_large_work(own_cache):
    assert run_script(CHOOSE, 1) == [None, False, False]
    assert run_script(CHOOSE, 100) == [None, False, True]


@pytest.mark.parametrize("change", [{"kernels": "older"}, {"cores": 999}, {"gpu": "another"}])
def test_a_measurement_of_something_else_does_not_count(measured, change):
    measured(1, **change)
    backend, _, advised = run_script(CHOOSE, 100)
    assert (backend, advised) == (None, True)


@pytest.mark.parametrize(
    "text", ["", "[]", '{"work": 1}', '{"work":[],"most_shapes":1,"gpu":1,"cores":1,"kernels":1}']
)
def test_a_damaged_measurement_is_none(own_cache, text):
    (own_cache / "crossover.json").write_text(text)
    assert break_even.load() is None


@pytest.mark.parametrize(
    ("gpu_seconds", "work", "most_shapes"),
    [
        ((0.5, 1, 9), 1, 100_000),
        ((1.4, 3, 9), 2, 100_000),  # 0.5 s behind nine tenths of the CPU's time, then 1.5 s ahead
        ((1.4, 3, 99), 2, 10_000),
        ((2, 5.5, 21.5), 15, 100_000),
        ((2, 20), math.inf, 0),
        ((0.5, 20), math.inf, 0),
    ],
)
def test_where_the_gpu_wins(gpu_seconds, work, most_shapes):
    races = map(Race, (500, 5000, 50_000), (1, 5, 25), (1, 5, 25), gpu_seconds)
    assert winning_range(list(races)) == pytest.approx((work, most_shapes))


def test_auto_trusts_a_measurement_only_so_far(measured, psolisa_command, photo):
    for most, backend in ((10, "cuda"), (9, "cpu")):
        measured(0, most_shapes=most)
        assert json.loads(psolisa_command(*SMALL, env=stand_in()).stdout)["backend"] == backend


@pytest.mark.parametrize(("behind", "used"), [(0.15, True), (0.5, False)])
def test_the_spread_of_seeds_does_not_bar_a_gpu(own_cache, monkeypatch, behind, used):
    def run(picture, count, backend, seeds):
        return benchmark._Run(
            *[count / (1 + (backend == "cuda"))] * 2, 30 - behind * (backend == "cuda")
        )

    monkeypatch.setattr(benchmark, "_run", run)
    monkeypatch.setattr(benchmark, "check_apart", lambda **_: Gpu("a card", False))
    with contextlib.nullcontext() if used else pytest.raises(PsolisaError, match=r"0\.50 dB worse"):
        list(benchmark.benchmark())
    assert math.isfinite(break_even.load().work) == used


def test_a_process_has_one_context_and_loads_each_module_once(photo):
    script = """
        from concurrent.futures import ThreadPoolExecutor

        small(backend="cuda")
        ThreadPoolExecutor().submit(small, backend="cuda").result()
        answer(count("contexts"), count("modules"), driver.stand_in_resources())
    """
    assert run_script(script, photo) == [1, 2, 0]


def test_it_shares_the_primary_context_with_another_library(photo):
    script = """
        theirs = ctypes.c_void_p()
        driver.cuDevicePrimaryCtxRetain(ctypes.byref(theirs), 0)
        driver.cuCtxPushCurrent_v2(theirs)
        small(backend="cuda")
        answer(count("contexts"), driver.cuCtxSynchronize(), driver.stand_in_resources())
    """
    assert run_script(script, photo) == [1, 0, 1]  # theirs is still current


@pytest.mark.parametrize(("backend", "workers"), [("cuda", 2), ("auto", 3)])
def test_only_so_many_workers_share_the_gpu(photo, measured, backend, workers):
    measured(0)
    for name in "ab":
        photo.with_stem(name).hardlink_to(photo)
    script = f"""
        import psutil
        from psolisa.batch import local
        from psolisa.cli import make_app

        def close(self, close=local.LocalWorkers.close):
            maps = [child.memory_maps() for child in psutil.Process().children()]
            answer(len(maps), sum(any("libcuda" in m.path for m in each) for each in maps))
            close(self)

        local.MAX_GPU_WORKERS, local.LocalWorkers.close = 2, close
        words = ["batch", sys.argv[1], "--output-dir", sys.argv[1] + "/all", "--threads=3", "-q"]
        words += ["--backend={backend}", "-n", "5", "--size=24", "--effort=fast"]
        make_app(words)(words, standalone_mode=False)
    """
    assert local.MAX_GPU_WORKERS > 1
    assert run_script(script, photo.parent) == [workers, 2]


@pytest.fixture
def installed(tmp_path):
    """The Python of an environment that has PSOlisa from a wheel, and borrows its dependencies."""
    scripts, home = Path(sys.executable).parent, tmp_path / "installed"
    build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--no-build-isolation"]
    build += ["--wheel-dir", tmp_path, ROOT]
    subprocess.run(build, check=True, env=stand_in() | {"PATH": f"{scripts}:{stand_in()['PATH']}"})
    venv.create(home)
    packages = Path(sysconfig.get_path("purelib", vars={"base": home}))
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(packages)
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return home / "bin" / "python"


def test_the_benchmark_from_a_wheel(installed, own_cache, tmp_path):
    """In exclusive-process mode, where its children would fail if it held the GPU open."""
    script = """if True:
        import psolisa.cli, psolisa.backends.cuda.benchmark as benchmark

        assert "installed" in psolisa.__file__
        benchmark.COUNTS, benchmark.SIZE, benchmark.SEEDS = (4, 8, 12), 32, 1
        benchmark.TOLERANCE_DB = 2  # with so few shapes, two seeds differ by up to 1 dB
        psolisa.cli.main()
    """
    command = [installed, "-c", script, "doctor", "--benchmark"]
    report = subprocess.check_output(
        command, cwd=tmp_path, env=stand_in(exclusive=tmp_path / "gpu.lock"), text=True
    )
    assert re.search(r"8 shapes +cpu [\d.]+ dB in [\d.]+ s; cuda [\d.]+ dB in [\d.]+ s", report)
    assert re.search(r"agreement .*\nauto back end +uses .*stand-in", report)
    assert break_even.load().holds()


def test_the_benchmark_says_when_there_is_no_gpu(psolisa_command, own_cache):
    run = psolisa_command("doctor", "--benchmark", env=stand_in(kernels=None), code=1)
    assert "no CUDA device" in run.stderr
    assert break_even.load() is None


def test_the_notebook(own_cache, tmp_path):
    """Its commands are run small, but for the installs, which `make test-cuda` has made."""
    cells = json.loads((ROOT / "examples/gpu.ipynb").read_text())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    small = """if True:
        import subprocess, sys

        class Small(subprocess.Popen):
            def __init__(self, command, *more, **options):
                if "pip" in command or "--install-cuda" in command:
                    command = ["echo", *command]
                elif "--benchmark" in command:
                    command = [sys.executable, "-c", RACE, *command[3:]]
                elif "approximate" in command:
                    command = [*command, "--triangles=9", "--size=32"]
                super().__init__(command, *more, **options)

        subprocess.Popen, display = Small, print
        RACE = (
            "import psolisa.cli, psolisa.backends.cuda.benchmark as b\\n"
            "b.COUNTS, b.SIZE, b.SEEDS, b.TOLERANCE_DB = (4, 8), 32, 1, 2\\n"
            "psolisa.cli.main()"
        )
    """.rstrip()
    code = code.replace('ADDRESS = ""', f'ADDRESS = "{ROOT.as_uri()}"')
    command = [sys.executable, "-c", f"{small}\n{code}"]
    said = subprocess.check_output(command, cwd=tmp_path, env=stand_in(), text=True)
    for words in (
        "psolisa @ git+file:",
        "passed its self-check",
        "agreement",
        "(cuda)",
        "PngImage",
    ):
        assert words in said

"""The CUDA kernels through real PyCUDA, on whichever driver is loaded."""

import numpy as np
import pytest
from backend_contract import FREE, BackendContract, make_case, tactics, whole_picture_jobs
from pictures import cut_out, landscape
from swarm import contract

import psolisa
from psolisa.backends.cuda import backend, functions
from psolisa.lab import runs
from psolisa.lab.functions import instance
from psolisa.swarm.rules import make_rules


class TestCuda(BackendContract):
    @pytest.fixture
    def make(self):
        return backend.CudaBackend

    def test_splitting_work_into_short_launches_changes_nothing(self, showing, monkeypatch):
        case = make_case()
        jobs, gpu = whole_picture_jobs(case, [(0, 1), (3, 1), (11, 0)]), showing(case)

        def answers():
            before = gpu.device.traffic.launches
            arrays = gpu.propose(jobs, FREE, tactics()), gpu.gains(jobs["start"]), gpu.errors(0)
            return [array.tobytes() for array in arrays], gpu.device.traffic.launches - before

        whole, few = answers()
        monkeypatch.setattr(backend, "_MAX_PIXEL_LAYERS", 20_000)
        monkeypatch.setattr(backend, "_MAX_SWARM_ROWS", 1)
        split, many = answers()
        assert split == whole
        assert many > 2 * few


@pytest.mark.parametrize(
    ("picture", "options"),
    [
        (landscape(36, 24), {"effort": "balanced", "alpha_limit": 0.5}),
        (cut_out(24), {"mask": landscape(24, 24), "palette": 4, "min_angle": 20}),
        (landscape(16, 12), {"classic": True, "iterations": 6}),
    ],
    ids=["balanced", "art-controls", "classic"],
)
def test_a_whole_search_matches_the_cpu(picture, options):
    options = {"triangles": 8, "effort": "fast"} | options
    gpu = psolisa.approximate(picture, backend="cuda", **options)
    cpu = psolisa.approximate(picture, backend="cpu", **options)
    assert (gpu.backend, len(gpu.scene)) == ("cuda", len(cpu.scene))
    assert gpu.psnr == pytest.approx(cpu.psnr, abs=0.2)


def same_on_both(motion, function, particles=10, trail=False, **options):
    tables = instance(function, 5, np.random.default_rng(0), shifted=True)
    keys = np.array([1, 2], np.uint32)
    rules = make_rules(motion, particles=particles, steps=5, **options)
    batch = runs.make_batch(rules, function, 5, tables, keys, trail=trail)
    gpu, cpu = (
        run(batch, threads=1, progress=lambda done: None)
        for run in (functions.run_batch, runs.run_batch)
    )
    return all(np.allclose(a, b, rtol=1e-9, atol=0) for a, b in zip(gpu, cpu, strict=True))


@pytest.mark.parametrize("case", contract.CASES, ids=str)
@pytest.mark.parametrize("check", contract.CHECKS, ids=lambda check: check.__name__)
def test_every_motion_and_topology_keeps_the_engines_contract(check, case):
    check(functions.run_batch, case)


@pytest.mark.parametrize("function", ["sphere", "dejong-f4", "rosenbrock", "griewank", "fractal"])
def test_every_function_scores_as_on_the_cpu(function):
    assert same_on_both("constricted", function)


def test_tweaks_and_large_swarms_fly_as_on_the_cpu():
    tweaks = {"reduction": 1, "perturbation": 0.01, "reinitialise": 0.1, "radius": 0.1}
    assert same_on_both("damped", "sphere", particles=300, trail=True, **tweaks)

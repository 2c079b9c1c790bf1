"""The CUDA kernels through real PyCUDA, on whichever driver is loaded."""

from contextlib import closing
from functools import partialmethod
from typing import ClassVar

import numpy as np
import pytest
from backend_contract import (
    FREE,
    BackendContract,
    make_case,
    polish_steps,
    swarm_settings,
    whole_picture_jobs,
)
from pictures import cut_out, landscape
from swarm import contract

import psolisa
from psolisa.backends.cpu import CpuBackend
from psolisa.backends.cuda import backend, descent, device, functions
from psolisa.backends.cuda.context import Traffic
from psolisa.backends.cuda.selfcheck import self_check
from psolisa.backends.records import EDIT, LEAST_GAIN
from psolisa.backends.target import Target
from psolisa.defaults import KINDS
from psolisa.lab import runs
from psolisa.lab.functions import instance
from psolisa.scene.kernel_rows import COLOUR, KIND, OPACITY
from psolisa.swarm.rules import make_rules


class TestCuda(BackendContract):
    @pytest.fixture
    def make(self):
        return backend.CudaBackend

    def test_splitting_work_into_short_launches_changes_nothing(self, showing, monkeypatch):
        case = make_case()
        jobs, gpu = whole_picture_jobs(case, [(0, 1), (3, 1), (11, 0)]), showing(case)

        def answers():
            launches = gpu.device.context.traffic.launches
            launches.clear()
            arrays = (
                gpu.propose(jobs, FREE, swarm_settings()),
                gpu.gains(jobs["start"]),
                gpu.errors(0),
            )
            return [*(array.tobytes() for array in arrays), polish(gpu, case)], launches.copy()

        whole, few = answers()
        monkeypatch.setattr(device, "_MAX_PIXEL_LAYERS", 20_000)
        monkeypatch.setattr(backend, "_MAX_SWARM_ROWS", 1)
        split, many = answers()
        assert split == whole
        assert {"tile_derivatives", "tile_worth", "tile_gains", "prefix_sums"} <= set(many - few)

    def test_the_pauses_in_a_polish_change_neither_its_result_nor_its_traffic(self, showing):
        case, outcomes = make_case(), []
        gpu = showing(case)
        for at_once in (1, 4, 6):
            traffic = gpu.device.context.traffic = Traffic()
            outcomes.append((polish(gpu, case, at_once), traffic))
        assert outcomes[0] == outcomes[1] == outcomes[2]
        assert traffic.waits == 1

    def test_a_long_polish_waits_now_and_then(self, showing, monkeypatch):
        case = make_case()
        gpu = showing(case)
        whole = polish(gpu, case)
        monkeypatch.setattr(descent, "_MAX_QUEUED", 20_000)
        traffic = gpu.device.context.traffic = Traffic()
        assert polish(gpu, case) == whole
        assert 1 < traffic.waits < 6

    def test_shapes_that_outgrow_their_slots_get_more(self, showing, monkeypatch):
        case = make_case()
        roomy, cramped = showing(case), showing(case)
        expected = roomy.worth(0).tobytes(), polish(roomy, case)
        monkeypatch.setattr(descent, "_SPARE", 0.2)
        traffic = cramped.device.context.traffic = Traffic()
        assert (cramped.worth(0).tobytes(), polish(cramped, case)) == expected
        assert traffic.uploads["states"] >= 4  # both started again

    def test_errors_that_were_foreseen_are_right_and_cost_no_wait(self, showing):
        case = make_case()
        gpu, fresh = showing(case), showing(case)
        edits = np.zeros(12, EDIT)
        edits["depth"], edits["shape"] = np.arange(12) % 5 * 2, case.shapes[case.sound][:12]
        edits["shape"][:, COLOUR] = np.linspace(0, 1, 12)[:, None]
        gpu.errors(1)
        kept = edits[gpu.gains(edits)[:, 0] > LEAST_GAIN]
        assert 0 < len(kept) < len(edits)
        for shapes, waits in ((kept, 0), (kept[1:], 1)):
            stack = np.insert(case.shapes, shapes["depth"], shapes["shape"], axis=0)
            fresh.load(stack, case.background)
            expected = fresh.errors(1)
            gpu.load(stack, case.background)
            traffic = gpu.device.context.traffic = Traffic()
            np.testing.assert_array_equal(gpu.errors(1), expected)
            assert traffic.waits == waits

    def test_a_stack_deeper_than_the_tape(self, showing):
        """Faint shapes, so that the lowest still count."""
        case = make_case(extra=600)
        case.shapes[:, OPACITY] *= 0.02
        with closing(CpuBackend(Target(case.pixels, case.weights), 1)) as cpu:
            cpu.load(case.shapes, case.background)
            np.testing.assert_allclose(showing(case).worth(0), cpu.worth(0), rtol=1e-3, atol=1e-6)

    def test_polish_matches_the_portable_cpu_path(self, showing):
        """As the contract has it, but for the ends of lines.

        Where an end is out of sight its slope is only rounding, which Adam makes a whole step of.
        """
        case = make_case(extra=140)
        case = case._replace(shapes=case.shapes[case.sound])
        steps = polish_steps(4, drop=[0, 30, 0, 5], level=[0, 0, 1, 1], row_step=[1, 3, 2, 1])
        steps["first_row"], answers = (0, 2, 1, 0), []
        with closing(CpuBackend(Target(case.pixels, case.weights), 1, portable=True)) as cpu:
            cpu.load(case.shapes, case.background)
            for each in (cpu, showing(case)):
                each.begin_polish(np.full(len(case.shapes), 0.1, np.float32), FREE)
                each.polish(steps)
                answers.append(each.polished())
                answers[-1].shapes[answers[-1].shapes[:, KIND] == KINDS.index("line"), :4] = 0
        for expected, found in zip(*answers, strict=True):
            np.testing.assert_allclose(found, expected, atol=1e-3)


def polish(gpu, case, at_once=6):
    steps = polish_steps(6, drop=[0, 5, 0, 0, 2, 0], row_step=2, first_row=[0, 1] * 3)
    gpu.load(case.shapes, case.background)
    gpu.begin_polish(np.full(len(case.shapes), 0.3, np.float32), FREE)
    for first in range(0, len(steps), at_once):
        gpu.polish(steps[first : first + at_once])
    return [array.tobytes() for array in gpu.polished()]


class Shadowed(backend.CudaBackend):
    """Puts each of a search's questions to the CPU too.

    Polish doubles a difference in rounding with every step, so only its first is compared.
    """

    asked: ClassVar[set] = set()

    def __init__(self, target):
        self._cpu = CpuBackend(target, 1)
        super().__init__(target)

    def load(self, *stack):
        self._cpu.load(*stack)
        super().load(*stack)

    def _both(self, question, *arguments, view=lambda answer: answer, **options):
        answer = getattr(super(), question)(*arguments, **options)
        expected = getattr(self._cpu, question)(*arguments, **options)
        np.testing.assert_allclose(view(answer), view(expected), rtol=1e-3, atol=1e-4)
        self.asked.add(question)
        return answer

    errors, gains = partialmethod(_both, "errors"), partialmethod(_both, "gains")
    propose = partialmethod(_both, "propose", view=lambda found: found["shape"])

    def begin_polish(self, *start):
        self._cpu.begin_polish(*start)
        super().begin_polish(*start)
        self._fresh = True

    def polish(self, steps):
        if self._fresh:
            self._cpu.polish(steps[:1])
            super().polish(steps[:1])
            self._both("polished", view=lambda polished: polished.shapes[:, 8:])
            self._fresh, steps = False, steps[1:]
        super().polish(steps)


@pytest.mark.parametrize(
    ("picture", "options"),
    [
        (landscape(36, 24), {"effort": "balanced", "alpha_limit": 0.5}),
        (cut_out(24), {"mask": landscape(24, 24), "palette": 4, "min_angle": 20}),
        (landscape(16, 12), {"classic": True, "iterations": 6}),
        (landscape(36, 24), {"shape": "mixed"}),
    ],
    ids=["balanced", "art-controls", "classic", "mixed"],
)
def test_a_whole_search_gets_the_cpus_answers(picture, options, monkeypatch):
    self_check()
    monkeypatch.setattr(backend, "CudaBackend", Shadowed)
    monkeypatch.setattr(Shadowed, "asked", set())
    options = {"triangles": 8, "effort": "fast"} | options
    result = psolisa.approximate(picture, backend="cuda", **options)
    assert result.backend == "cuda"
    assert {"errors", "gains", "propose"} <= Shadowed.asked
    assert ("polished" in Shadowed.asked) == ("classic" not in options)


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


def test_a_run_with_few_particles_counts_as_longer():
    def batch(particles):
        tables = instance("sphere", 30, np.random.default_rng(0), shifted=True)
        rules = make_rules("constricted", particles=particles, steps=200_000 // particles)
        return runs.make_batch(rules, "sphere", 30, tables, np.empty(0, np.uint32))

    functions.run_batch(batch(32), threads=1, progress=print)
    with pytest.raises(psolisa.PsolisaError, match="more particles"):
        functions.run_batch(batch(2), threads=1, progress=print)

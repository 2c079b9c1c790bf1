"""A default run of 500 triangles, as the stand-in driver counts it in both thread orders."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from cuda_support import run_script

import psolisa

# Rounding changes a run as a new seed would. Here that is about 0.02 dB, so 0.1 means a fault.
PHOTO = Path(__file__).parents[2] / "examples" / "kingfisher.jpg"
SCRIPT = """
    from psolisa.backends.cuda import backend, context, selfcheck
    from psolisa.native import kernels

    selfcheck.self_check()
    for name in ("new_painter", "new_polisher", "draw"):  # the CPU's renders, gradients and swarms
        setattr(kernels(), name, None)

    def polish(self, steps, polish=backend.CudaBackend.polish):
        before = count("waits") + count("copies")
        polish(self, steps)
        stalls.append(count("waits") + count("copies") - before)

    backend.CudaBackend.polish, stalls = polish, []
    traffic = context.the_context().traffic = context.Traffic()
    before = count("waits"), count("bytes up")
    result = psolisa.approximate(sys.argv[1], backend="cuda")
    answer({
        "psnr": result.psnr,
        "shapes": len(result.scene),
        "waits": [count("waits") - before[0], traffic.waits],
        "bytes up": [count("bytes up") - before[1], traffic.bytes_up],
        "targets": traffic.uploads["target"],
        "stalls": stalls,
    })
"""


@pytest.fixture(scope="module")
def runs():
    with ThreadPoolExecutor(2) as pool:
        orders = pool.map(lambda reverse: run_script(SCRIPT, PHOTO, reverse=reverse), (None, 1))
        return [run for [run] in orders]


def test_it_draws_as_well_as_the_cpu_without_the_cpus_kernels(runs):
    assert runs[0]["shapes"] == 500
    assert runs[0]["psnr"] == pytest.approx(psolisa.approximate(PHOTO, backend="cpu").psnr, abs=0.1)


def test_the_order_of_threads_changes_nothing(runs):
    assert runs[0] == runs[1]


def test_it_seldom_waits_and_uploads_the_target_once(runs):
    by_driver, by_host = runs[0]["waits"]
    assert by_driver == by_host <= 80
    by_driver, by_host = runs[0]["bytes up"]
    assert by_driver == by_host
    assert runs[0]["targets"] == 1


def test_polish_neither_copies_nor_waits_between_its_steps(runs):
    assert set(runs[0]["stalls"]) == {0}


def test_shape_tests_follow_the_area_that_is_covered():
    script = """
        import numpy as np
        from psolisa.backends.cuda.backend import CudaBackend
        from psolisa.backends.target import Target
        from psolisa.scene.kernel_rows import from_triangles

        def tests(shapes, side):
            random = np.random.default_rng(0)
            triangles = random.random((shapes, 10), np.float32)
            triangles[:, :6] = 12 * triangles[:, :6] + np.tile(side * random.random((shapes, 2)), 3)
            gpu, before = CudaBackend(Target(np.ones((side, side, 4), "f4"))), count("shape tests")
            gpu.load(from_triangles(triangles), np.ones(4, "f4"))
            gpu.errors(0), gpu.worth(0), gpu.close()
            return count("shape tests") - before

        answer(tests(150, 80), tests(1350, 240))
    """
    few, many = run_script(script)
    assert 8 < many / few < 11  # nine times the shapes on nine times the tiles

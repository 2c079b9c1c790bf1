"""A quick comparison of every GPU kernel that a search uses with its CPU twin."""

import functools
from contextlib import closing

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.cuda.backend import CudaBackend
from psolisa.backends.protocol import Backend
from psolisa.backends.records import JOB, STEP, ShapeRules, SwarmSettings
from psolisa.backends.target import Target
from psolisa.errors import PsolisaError
from psolisa.scene.kernel_rows import COLUMNS, from_triangles
from psolisa.swarm.rules import make_rules


@functools.cache  # a pass holds for the rest of the process
def self_check() -> str:
    """Return the GPU's name and architecture, or raise a PsolisaError that says what is wrong."""
    pixels = np.random.default_rng(0).random((16, 16, 4), np.float32)
    pixels[..., 3] = 1
    target = Target(pixels)
    with closing(CudaBackend(target)) as gpu, closing(CpuBackend(target, 1)) as cpu:
        expected = _answers(cpu)
        for name, answer in _answers(gpu).items():
            if not np.allclose(answer, expected[name], rtol=1e-3, atol=1e-3):
                raise PsolisaError(
                    f"the GPU failed its self-check: its {name} differ from the CPU's. "
                    "Update the NVIDIA driver, or use --backend cpu."
                )
        return f"{gpu.device.context.name} ({gpu.device.context.architecture})"


def _answers(backend: Backend) -> dict[str, np.typing.NDArray[np.floating]]:
    triangles = np.random.default_rng(1).random((6, 10), np.float32)
    triangles[:, :6] *= 16
    shapes = from_triangles(triangles)
    backend.load(shapes, np.array([0.2, 0.4, 0.6, 1], np.float32))
    jobs = np.zeros(2, JOB)
    jobs["start"] = [(2, 1, shapes[2]), (4, 0, np.zeros(COLUMNS))]
    jobs["size"], jobs["key"] = 16, [1, 2]
    shape_rules = ShapeRules(0.01, 1, 1, 0, np.empty((0, 3), np.float32))
    swarm = SwarmSettings(make_rules("inertia", particles=8, steps=3))
    found = backend.propose(jobs, shape_rules, swarm)
    edits = jobs["start"].copy()
    edits["shape"] = shapes[:2]
    errors, gains = backend.errors(0), backend.gains(edits)

    steps = np.zeros(2, STEP)
    steps["drop"], steps["row_step"] = [1, 0], 1
    for name in ("mean_decay", "square_decay", "rate", "colour", "opacity", "limit"):
        steps[name] = 0.3
    backend.begin_polish(np.full(len(shapes), 0.1, np.float32), shape_rules)
    backend.polish(steps)
    polished = backend.polished().shapes
    return {"errors": errors, "gains": gains, "swarms": found["gain"], "polished shapes": polished}

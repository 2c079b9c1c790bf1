"""The kernels, built for aarch64 and emulated, give the same bits as this machine's."""

import os
import shlex
import struct
import subprocess

import numpy as np
import pytest
from backend_contract import (
    FREE,
    HEIGHT,
    STRICT,
    WIDTH,
    make_case,
    polish_steps,
    swarm_settings,
    whole_picture_jobs,
)

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target


def framed(parts):
    return [struct.pack("I", len(part)) + part for part in map(bytes, parts)]


@pytest.mark.parametrize("motion", ["inertia", "paks", "barebones"])
@pytest.mark.parametrize(("transparent", "style"), [(False, FREE), (True, STRICT)])
def test_neon_gives_the_same_bits(transparent, style, motion):
    case, swarm = make_case(transparent=transparent, extra=40), swarm_settings(motion)
    target = Target(case.pixels, case.weights)
    jobs = whole_picture_jobs(case, [(depth, depth % 2) for depth in range(54)])
    outline_rates = np.full(len(case.shapes), 0.3, np.float32)
    steps = polish_steps(6, drop=2, level=[0, 1] * 3, row_step=2, nesterov=0.2, stiffness=0.3)

    here = CpuBackend(target, 1)
    here.load(case.shapes, case.background)
    found, edits = here.propose(jobs, style, swarm), jobs["start"].copy()
    edits["shape"] = found["shape"]
    expected = [found, here.gains(edits), here.errors(0), here.worth(1)]
    here.begin_polish(outline_rates, style)
    here.polish(steps)
    expected.append(here.polished().shapes)

    questions = [struct.pack("2i", WIDTH, HEIGHT), target.data, case.shapes, case.background, jobs]
    questions += [
        style.record,
        style.palette,
        swarm.record,
        swarm.rules.record,
        outline_rates,
        steps,
    ]
    command = shlex.split(os.environ["ARM_REPLAY"])
    answers = subprocess.run(
        command, input=b"".join(framed(questions)), capture_output=True, check=True
    )
    assert answers.stdout == b"".join(framed(expected))

"""The sizes of the kernels' structs, as the GPU's compiler laid them out."""

import functools
from contextlib import closing
from typing import NamedTuple

import numpy as np

from psolisa.backends.cuda.device import Device
from psolisa.backends.records import JOB, PROPOSAL, STEP
from psolisa.errors import PsolisaError
from psolisa.scene.kernel_rows import COLUMNS


class Sizes(NamedTuple):
    """Bytes, in the order of `struct_sizes` in kernels/cuda/paint.cu."""

    prepared: int
    state: int
    footprint: int
    derivative_sums: int
    shape: int
    job: int
    proposal: int
    step: int


@functools.cache
def struct_sizes() -> Sizes:
    answer = np.empty(len(Sizes._fields), np.int32)
    with closing(Device("paint")) as device, device.working():
        address = device.reserve("sizes", answer.nbytes)
        device.launch("struct_sizes", 1, 1, address)
        device.download(address, answer)
    sizes = Sizes(*answer.tolist())
    records = 4 * COLUMNS, JOB.itemsize, PROPOSAL.itemsize, STEP.itemsize
    if (sizes.shape, sizes.job, sizes.proposal, sizes.step) != records:
        raise PsolisaError("the GPU's kernels do not match this PSOlisa. Install PSOlisa again.")
    return sizes

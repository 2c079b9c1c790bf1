"""What crosses between Python and the kernels is checked, and errors come back as exceptions."""

import sys
import threading
import time

import numpy as np
import psutil
import pytest
from pictures import random_shapes

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import measure
from psolisa.backends.target import Target
from psolisa.native import INSTRUCTION_SETS, kernels

SHAPES = random_shapes(np.random.default_rng(0), 6, 16, 16)
WHITE, IMAGE = np.ones(4, np.float32), np.empty((16, 16, 4), np.uint8)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((SHAPES.astype(float), WHITE, 0, IMAGE), "wrong type"),
        ((SHAPES.view(np.int32), WHITE, 0, IMAGE), "wrong type"),
        ((SHAPES.astype(">f4"), WHITE, 0, IMAGE), "byte order"),
        ((7, WHITE, 0, IMAGE), "wrong type"),
        ((SHAPES[:, :12], WHITE, 0, IMAGE), "wrong shape"),
        ((SHAPES[0], WHITE, 0, IMAGE), "wrong shape"),
        ((SHAPES, WHITE, WHITE, IMAGE), "for a number"),
        ((SHAPES, WHITE, 0, IMAGE[:, ::2]), "not contiguous"),
        ((SHAPES, WHITE, 0, np.broadcast_to(IMAGE, IMAGE.shape)), "read-only"),
        ((SHAPES, WHITE, 0), "number of arguments"),
    ],
)
def test_a_wrong_argument_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        kernels().draw(*arguments)


def test_a_record_of_the_wrong_size_is_refused():
    with pytest.raises(ValueError, match="does not match its struct"):
        kernels().confine_shapes(SHAPES.copy(), b"short", WHITE[:0])


def test_an_input_need_not_be_contiguous():
    assert measure(SHAPES[::-2]).tobytes() == measure(SHAPES)[::-2].tobytes()


def test_the_avx2_build_is_chosen_where_the_processor_has_avx2(monkeypatch):
    monkeypatch.delenv("PSOLISA_PORTABLE", raising=False)
    chosen = INSTRUCTION_SETS[kernels.__wrapped__().instruction_set()]
    assert (chosen == "AVX2") == np._core._multiarray_umath.__cpu_features__["AVX2"]


def test_threads_end_with_their_back_end():
    before = psutil.Process().num_threads()
    backend = CpuBackend(Target(np.ones((8, 8, 4), np.float32)), 5)
    assert psutil.Process().num_threads() >= before + 4
    backend.close()
    time.sleep(0.05)  # the system may list a thread for a moment after it has ended
    assert psutil.Process().num_threads() <= before


def test_other_threads_run_during_a_call():
    # Enough to draw that the call outlasts this thread's wait for a core.
    shapes = np.tile(random_shapes(np.random.default_rng(0), 6, 512, 512), (500, 1))
    image = np.zeros((512, 512, 4), np.uint8)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)  # so that this thread can only resume if the call lets go of the GIL

    def overlaps():
        worker = threading.Thread(target=kernels().draw, args=(shapes, WHITE, 0, image))
        worker.start()
        alive = worker.is_alive()
        worker.join()
        return alive

    try:
        assert any(overlaps() for _ in range(20))  # on a busy machine this thread may wake too late
    finally:
        sys.setswitchinterval(interval)
    assert image[..., 3].all()

"""Running U²-Net, which scores how much each pixel stands out as the subject."""

import functools
import os
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from psolisa.errors import PsolisaError
from psolisa.picture.plane_filters import Plane
from psolisa.picture.subject.download import PURPOSE, VARIABLE, model_file
from psolisa.system.extras import require
from psolisa.system.files import read_bytes

SIDE = 320  # any picture is squeezed into this square

# Of the pictures that it was trained on.
_MEAN, _DEVIATION = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)


def check_ready() -> None:
    """Fetch the model if need be, and raise whatever would stop it from running."""
    _session(_model())


def scores(pixels: Plane) -> Plane:
    """From 0 to 1 in a square of SIDE, for premultiplied RGBA. Clear parts count as white."""
    on_white = np.rint(255 * (pixels[..., :3] + 1 - pixels[..., 3:])).astype(np.uint8)
    square = Image.fromarray(on_white).resize((SIDE, SIDE), Image.Resampling.LANCZOS)
    return _scores(_model(), square.tobytes())


def _model() -> Path:
    _runtime()  # a missing extra is reported before anything is downloaded
    return model_file()


def _runtime() -> Any:
    # Its official builds report their use to Microsoft unless they are told not to.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    runtime = require("onnxruntime", "cut-out", PURPOSE)
    runtime.disable_telemetry_events()
    return runtime


@functools.lru_cache(1)
def _session(model: Path) -> Any:
    runtime, weights = _runtime(), read_bytes(model)
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # sums keep one order
    options.enable_cpu_mem_arena = False  # which would hold its peak through the search
    options.log_severity_level = 4  # failures are raised anyway
    try:
        return runtime.InferenceSession(weights, options, ["CPUExecutionProvider"])
    except Exception as error:  # its errors share no other base
        raise _unusable(model, "onnxruntime cannot load it") from error


@functools.lru_cache(4)  # the studio draws one picture many times
def _scores(model: Path, square: bytes) -> Plane:
    session = _session(model)
    levels = np.frombuffer(square, np.uint8).reshape(SIDE, SIDE, 3).astype(np.float32)
    planes = ((levels / max(levels.max(), 1) - _MEAN) / _DEVIATION).transpose(2, 0, 1)
    try:
        found = session.run(None, {session.get_inputs()[0].name: planes[None]})[0]
        found = np.nan_to_num(found.reshape(SIDE, SIDE)).clip(0, 1)
    except Exception as error:
        raise _unusable(model, f"it does not map a {SIDE} x {SIDE} picture to a mask") from error
    # Rounding hides most of the differences between processors.
    return np.asarray(np.rint(255 * found) / 255, np.float32)


def _unusable(model: Path, why: str) -> PsolisaError:
    cure = f"Name a U²-Net in ONNX format in {VARIABLE}, or unset that."
    if not os.environ.get(VARIABLE):
        cure = "Install onnxruntime again."
    return PsolisaError(f"cannot find the subject with {model}: {why}. {cure}")

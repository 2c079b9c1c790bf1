"""Finds the compiled kernels that suit this processor."""

import functools
import importlib
import os
from typing import Any

from psolisa.errors import PsolisaError


@functools.cache
def kernels(*, portable: bool = False) -> Any:
    """The extension module: the AVX2 build where it can run, else the portable one."""
    try:
        module = importlib.import_module("psolisa._kernels")
    except ImportError as error:
        raise PsolisaError(
            f"the compiled kernels cannot be loaded ({error}). Python started in a source checkout "
            "imports that checkout: run `pip install -e .` there, or start from another folder."
        ) from error
    if portable or os.environ.get("PSOLISA_PORTABLE") or not module.processor_has_avx2():
        return module
    try:
        return importlib.import_module("psolisa._kernels_avx2")
    except ModuleNotFoundError:  # a universal macOS build has none
        return module


def core_count() -> int:
    """The cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

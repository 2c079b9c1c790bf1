"""ffmpeg's complaints, which the other process reads from this one's stderr."""

import ctypes
import sys

import av


def errors_to_stderr() -> None:
    av.logging.set_libav_level(av.logging.ERROR)
    av.logging.restore_default_callback()


def flush() -> None:
    """Windows buffers a redirected stderr."""
    if sys.platform == "win32":
        for runtime in (ctypes.cdll.msvcrt, ctypes.cdll.ucrtbase):  # ffmpeg may be built on either
            runtime.fflush(None)

"""What only Windows needs: its rules for file names, and notice that its console is closing."""

import contextlib
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import PurePath

_DEVICE = r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\..*)?"
_FORBIDDEN = r'[<>:"|?*\x00-\x1f]'
_CLOSE_EVENT = 2  # the keys' events come before it, and logging off and shutting down after


def name_refusal(path: PurePath) -> str | None:
    """Why Windows cannot have such a file. It would take some for a device or a hidden stream."""
    for name in path.parts[bool(path.anchor) :]:
        if device := re.fullmatch(_DEVICE, name):
            return f"Windows keeps the name {device[1]} for a device"
        if mark := re.search(_FORBIDDEN, name):
            return f"Windows allows no {mark[0]!r} in a name"
    return None


@contextlib.contextmanager
def delaying_close(tell: Callable[[], None]) -> Iterator[None]:
    """If the console is closed, call `tell`, and use the five seconds allowed to end the block."""
    if sys.platform != "win32":
        yield
        return
    import ctypes
    import threading

    ended = threading.Event()

    def on_event(event: int) -> bool:
        if event >= _CLOSE_EVENT:
            tell()
            ended.wait()  # Windows ends the process as soon as this returns
        return event >= _CLOSE_EVENT

    handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_event)
    ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        ended.set()
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)

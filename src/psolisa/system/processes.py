"""Starting other programs, and asking after them."""

import contextlib
import os
import sys
from typing import IO, TYPE_CHECKING, Any

if TYPE_CHECKING:
    import subprocess

_SYNCHRONIZE, _STILL_WAITING, _ACCESS_DENIED = 0x100000, 0x102, 5  # Windows' codes


def start_in_own_group(command: list[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Ctrl-C, or closing the terminal, then reaches only this process, which ends the other."""
    import subprocess

    return subprocess.Popen(
        command,
        start_new_session=True,  # Windows ignores this, and needs a hidden console of its own
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **options,
    )


def widen_pipe(pipe: IO[bytes]) -> None:
    """Where the system allows it. A frame of video then takes a few writes, and not dozens."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def machine_name() -> str:
    return os.environ.get("COMPUTERNAME", "") if sys.platform == "win32" else os.uname().nodename


def is_running(process: int) -> bool:
    if sys.platform == "win32":  # where os.kill would press Ctrl-C
        import ctypes

        windows = ctypes.WinDLL("kernel32", use_last_error=True)
        if not (handle := windows.OpenProcess(_SYNCHRONIZE, False, process)):
            return ctypes.get_last_error() == _ACCESS_DENIED
        running = windows.WaitForSingleObject(handle, 0) == _STILL_WAITING
        windows.CloseHandle(handle)
        return bool(running)
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True

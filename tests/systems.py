"""What tests must do differently on Windows, and what Wine cannot do at all."""

import ast
import contextlib
import ctypes
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

WINDOWS = sys.platform == "win32"

# Options for Popen, to start a command as a shell would: Ctrl-C reaches it and its children.
AS_A_JOB = (
    {"creationflags": subprocess.CREATE_NO_WINDOW} if WINDOWS else {"start_new_session": True}
)

_PRESS = """
import ctypes, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
assert windows.AttachConsole(int(sys.argv[1]))
windows.SetConsoleCtrlHandler(None, True)
assert windows.GenerateConsoleCtrlEvent(0, 0)
"""


def _can_link():
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(OSError):
        Path(folder, "link").symlink_to("target")
        return Path(folder, "link").is_symlink()
    return False


def windows_lacks(what):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows and Wine lack {what}")


needs_symlinks = pytest.mark.skipif(
    not _can_link(), reason="Wine lacks symbolic links, and Windows does outside Developer Mode"
)


def need_complex_numbers():
    if WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("Wine lacks the C library's complex functions, which the reference needs")


def press_ctrl_c(process):
    """For a process started AS_A_JOB."""
    if WINDOWS:  # only a process on the same console can
        subprocess.run([sys.executable, "-c", _PRESS, str(process.pid)], check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)


def words_of(line):
    """What a program receives when the line is pasted into this system's shell."""
    if not WINDOWS:
        return shlex.split(line)
    show = f'"{sys.executable}" -c "import sys; print(ascii(sys.argv[1:]))"'
    return ast.literal_eval(
        subprocess.check_output(f"{show} {line.strip()}", shell=True, text=True)
    )


def program(path, code):
    """Make an executable that runs some Python, and return its absolute path."""
    script = Path(path).absolute().with_suffix(".py")
    script.write_text(code)
    if WINDOWS:
        starter, text = script.with_suffix(".cmd"), f'@"{sys.executable}" "{script}" %*\n'
    else:
        starter, text = (
            script.with_suffix(""),
            f'#!/bin/sh\nexec "{sys.executable}" "{script}" "$@"',
        )
    starter.write_text(text)
    starter.chmod(0o755)
    return str(starter)

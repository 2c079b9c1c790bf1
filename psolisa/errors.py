"""The errors a user can cause, and the checks that raise them."""

import contextlib
import importlib
import math
import os
import re
import sys
from collections.abc import Collection
from numbers import Integral, Real
from types import ModuleType


class PsolisaError(Exception):
    """A failure whose message names its cause and, where there is one, its cure."""


class UsageError(PsolisaError, ValueError):
    """An option or argument is wrong."""


def command_line(*words: str | os.PathLike[str]) -> str:
    """A command for a message, quoted so that it can be pasted into this system's shell."""
    import shlex

    def quoted(word: str | os.PathLike[str]) -> str:
        text = os.fspath(word)
        if not isinstance(word, str) and text.startswith("-") and text != "-":
            text = f".{os.sep}{text}"  # a path, not an option
        if sys.platform != "win32":
            return shlex.quote(text)
        return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'

    return " ".join(map(quoted, words))


def install_hint(extra: str) -> str:
    """Name the extra's own packages, not PSOlisa.

    That works whether PSOlisa came from a checkout, a git URL, a folder or a wheel, even if the
    source has gone since, and it compiles nothing again.
    """
    import shutil
    from importlib.util import find_spec

    install = command_line(sys.executable, "-m", "pip", "install")
    if find_spec("pip") is None:
        if shutil.which("uv"):
            install = command_line("uv", "pip", "install", "--python", sys.executable)
        else:
            install = f"{command_line(sys.executable, '-m', 'ensurepip')} && {install}"
    return f"Run: {install} {command_line(*requirements(extra))}"


def requirements(extra: str) -> list[str]:
    from importlib import metadata
    from pathlib import Path

    wanted = []
    with contextlib.suppress(metadata.PackageNotFoundError):
        for line in metadata.requires("psolisa") or ():
            requirement, _, marker = line.partition(";")
            if re.search(rf"extra == ['\"]{re.escape(extra)}['\"]", marker):
                wanted.append(requirement.strip())
    # Only a checkout can be unknown to pip, or have gained an extra since it was installed.
    return wanted or ["--editable", f"{Path(__file__).parents[1]}[{extra}]"]


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise PsolisaError(f"{purpose} needs the '{extra}' extra. {install_hint(extra)}") from error


def check_integer(name: str, value: object, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
        raise UsageError(f"{name} must be a whole number {span}, not {value!r:.40}")
    return int(value)


def check_number(name: str, value: object, low: float, high: float = math.inf) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            if math.isfinite(value) and low <= float(value) <= high:
                return float(value)
    span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
    raise UsageError(f"{name} must be a number {span}, not {value!r:.40}")


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}; not {value!r}")
    return value

"""Optional dependencies, and the commands that install them."""

import contextlib
import importlib
import sys
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from psolisa.errors import PsolisaError
from psolisa.system.shell import command_line

_PIP = sys.executable, "-m", "pip", "install"


def install_hint(extra: str) -> str:
    """Name the extra's own packages, not PSOlisa.

    That works whether PSOlisa came from a checkout, a git URL, a folder or a wheel, even if the
    source has gone since, and it compiles nothing again.
    """
    if (command := installer()) is not None:
        return f"Run: {command_line(*command, *requirements(extra))}"
    # Windows PowerShell has no &&.
    return f"Run: {get_pip()}\nand then: {command_line(*_PIP, *requirements(extra))}"


def installer() -> tuple[str, ...] | None:
    """The command that installs packages for this Python, if there is one."""
    import shutil

    if find_spec("pip") is not None:
        return _PIP
    return ("uv", "pip", "install", "--python", sys.executable) if shutil.which("uv") else None


def get_pip() -> str:
    return command_line(sys.executable, "-m", "ensurepip")


def requirements(extra: str) -> list[str]:
    """Those that apply to this system."""
    from importlib import metadata

    from packaging.markers import Marker

    wanted = []
    with contextlib.suppress(metadata.PackageNotFoundError):
        for line in metadata.requires("psolisa") or ():
            requirement, _, marker = line.partition(";")
            if "extra" in marker and Marker(marker).evaluate({"extra": extra}):
                wanted.append(requirement.strip())
    # Only a checkout can be unknown to pip, or have gained an extra since it was installed.
    return wanted or ["--editable", f"{Path(__file__).parents[3]}[{extra}]"]


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise PsolisaError(f"{purpose} needs the '{extra}' extra. {install_hint(extra)}") from error

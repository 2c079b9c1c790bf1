"""Optional dependencies, and the commands that install them."""

import contextlib
import importlib
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from psolisa.errors import PsolisaError
from psolisa.system.shell import command_line


def install_hint(extra: str) -> str:
    """Name the extra's own packages, not PSOlisa.

    That works whether PSOlisa came from a checkout, a git URL, a folder or a wheel, even if the
    source has gone since, and it compiles nothing again.
    """
    import shutil

    pip, packages = (sys.executable, "-m", "pip", "install"), requirements(extra)
    if find_spec("pip") is not None:
        return f"Run: {command_line(*pip, *packages)}"
    if shutil.which("uv"):
        return f"Run: {command_line('uv', 'pip', 'install', '--python', sys.executable, *packages)}"
    # Windows PowerShell has no &&.
    first = command_line(sys.executable, "-m", "ensurepip")
    return f"Run: {first}\nand then: {command_line(*pip, *packages)}"


def requirements(extra: str) -> list[str]:
    from importlib import metadata

    wanted = []
    with contextlib.suppress(metadata.PackageNotFoundError):
        for line in metadata.requires("psolisa") or ():
            requirement, _, marker = line.partition(";")
            if re.search(rf"extra == ['\"]{re.escape(extra)}['\"]", marker):
                wanted.append(requirement.strip())
    # Only a checkout can be unknown to pip, or have gained an extra since it was installed.
    return wanted or ["--editable", f"{Path(__file__).parents[2]}[{extra}]"]


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise PsolisaError(f"{purpose} needs the '{extra}' extra. {install_hint(extra)}") from error

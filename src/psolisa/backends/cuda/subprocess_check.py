"""The self-check in a process of its own, for a command whose children are to use the GPU.

A process that has used the GPU holds it open. That would spare its children the GPU's slow first
start, and in exclusive-process mode it would leave them no context at all.
"""

import json
import os
import subprocess
import sys
from typing import NamedTuple

from psolisa.errors import PsolisaError

_REFUSED = 3  # an exit code


class Gpu(NamedTuple):
    name: str
    exclusive: bool  # whether only one process at a time may use it


def check_apart(*, compile_all: bool = False) -> Gpu:
    """Raise a PsolisaError that says what is wrong, if anything is."""
    command = [sys.executable, "-P", "-m", __name__, *["compile"] * compile_all]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        command, capture_output=True, text=True, errors="replace", env=environment
    )
    if done.returncode:
        why = done.stderr.strip() or f"exit code {done.returncode}"
        raise PsolisaError(
            why if done.returncode == _REFUSED else f"the GPU's check crashed: {why}"
        )
    return Gpu(*json.loads(done.stdout.splitlines()[-1]))


def _check() -> None:
    from psolisa.backends.cuda import compiler
    from psolisa.backends.cuda.context import the_context
    from psolisa.backends.cuda.selfcheck import self_check

    try:
        name, context = self_check(), the_context()
        for module in compiler.SEARCH_MODULES if sys.argv[1:] else ():
            compiler.cubin(module, context.architecture)
    except PsolisaError as error:
        print(error, file=sys.stderr)
        sys.exit(_REFUSED)
    print(json.dumps([name, context.exclusive]))


if __name__ == "__main__":
    _check()

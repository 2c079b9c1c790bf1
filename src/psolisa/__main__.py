"""The program, as `psolisa` and as `python -m psolisa`."""

import atexit
import contextlib
import gc
import os
import sys


def run() -> None:
    """End without taking the modules apart, which is a thirtieth of a quick run."""
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    from psolisa.cli import main

    code = None

    @atexit.register  # the first to be registered runs last
    def leave() -> None:
        with contextlib.suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            if code == 0:
                os._exit(0)

    try:
        main()
    except SystemExit as ending:
        code = ending.code
        raise


if __name__ == "__main__":
    run()

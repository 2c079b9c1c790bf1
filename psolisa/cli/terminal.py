"""Talking to a person. All of it goes to standard error; standard output carries only data."""

import contextlib
import signal
import sys
from collections.abc import Callable, Iterator

INTERRUPTED = 130  # the exit code after Ctrl-C


def say(message: str) -> None:
    """Print a message as plain text. Control characters in a file name stay harmless."""
    safe = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in message)
    print(safe, file=sys.stderr)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextlib.contextmanager
def progress_bar(*, quiet: bool = False) -> Iterator[Callable[[float, str], None]]:
    """Yield `update(fraction done, status)`, which draws a bar on a terminal and nowhere else."""
    if quiet or not sys.stderr.isatty():
        yield lambda fraction, status: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    status_column = TextColumn("{task.description}", markup=False)
    columns = BarColumn(24), status_column, TimeRemainingColumn(compact=True), "left"
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda fraction, status: bar.update(task, completed=fraction, description=status)


@contextlib.contextmanager
def deferred_interrupt() -> Iterator[Callable[[], bool]]:
    """Yield a function that says whether Ctrl-C was pressed. A second press interrupts as usual."""
    pressed = False

    def note(*_: object) -> None:
        nonlocal pressed
        if pressed:
            raise KeyboardInterrupt
        pressed = True

    previous = signal.signal(signal.SIGINT, note)
    try:
        yield lambda: pressed
    finally:
        signal.signal(signal.SIGINT, previous)

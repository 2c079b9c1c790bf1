"""Talking to a person. All of it goes to standard error; standard output carries only data."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable, Iterator

from psolisa.export.writing import Watcher
from psolisa.system.windows import delaying_close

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


def watcher(quiet: bool, interrupted: Callable[[], bool] = lambda: False) -> Watcher:
    return Watcher(say, lambda: progress_bar(quiet=quiet), interrupted)


@contextlib.contextmanager
def deferred_interrupt() -> Iterator[Callable[[], bool]]:
    """Yield a function that says whether to stop: for Ctrl-C, a kill, or the terminal closing.

    A second Ctrl-C interrupts as usual.
    """
    asked, on_terminal = False, os.isatty(2)

    def note(number: int = 0, frame: object = None) -> None:
        nonlocal asked
        if asked and number == signal.SIGINT:
            raise KeyboardInterrupt
        asked = True
        if on_terminal and not os.isatty(2):  # it has closed, and writing to it would fail
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)

    previous = {number: signal.signal(number, note) for number in stop_signals()}
    try:
        with delaying_close(note):
            yield lambda: asked
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def stopping_as_ctrl_c() -> Iterator[None]:
    """Make a polite kill raise KeyboardInterrupt too, so that it leaves no hidden files."""
    previous = {
        each: signal.signal(each, signal.default_int_handler) for each in stop_signals()[1:]
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def stop_signals() -> list[int]:
    """Those that ask a command to end. One that is being ignored, as under nohup, stays so."""
    others = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP", "SIGBREAK"))
    heeded = (each for each in others if each and signal.getsignal(each) != signal.SIG_IGN)
    return [signal.SIGINT, *heeded]

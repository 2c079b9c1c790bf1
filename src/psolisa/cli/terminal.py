"""Talking to a person. All of it goes to standard error; standard output carries only data."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from psolisa.export.writing import Show, Watcher
from psolisa.system.windows import delaying_close

INTERRUPTED = 130  # the exit code after Ctrl-C
_SLOW_SECONDS = 0.5


def say(message: str) -> None:
    """Print a message as plain text. Control characters in a file name stay harmless."""
    safe = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in message)
    print(safe, file=sys.stderr)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextlib.contextmanager
def progress_bar(*, quiet: bool = False, if_slow: bool = False) -> Iterator[Show]:
    """Yield `show(fraction done, status)`, which draws a bar on a terminal and nowhere else.

    With `if_slow` the bar comes only after a moment, since loading it would hold up a quick job.
    """
    if quiet or not sys.stderr.isatty():
        yield lambda fraction, status: None
        return
    fields: dict[str, Any] = {"description": "", "total": None, "word": ""}
    update: Callable[..., None] | None = None

    def show(fraction: float | None, status: str) -> None:
        fields["description"] = status
        if fraction is not None:
            fields.update(completed=fraction, total=1, word="left")
        if update is not None:
            update(**fields)

    def start() -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

        nonlocal update
        status = TextColumn("{task.description}", markup=False)
        columns = BarColumn(24), status, TimeRemainingColumn(compact=True), "{task.fields[word]}"
        bar = Progress(*columns, console=Console(stderr=True), transient=True)
        update = partial(bar.update, bar.add_task(**fields))
        shown.enter_context(bar)

    with contextlib.ExitStack() as shown, contextlib.ExitStack() as waiting:
        if if_slow:
            (timer := threading.Timer(_SLOW_SECONDS, start)).start()
            waiting.callback(timer.join)
            waiting.callback(timer.cancel)
        else:
            start()
        yield show


def watcher(quiet: bool, interrupted: Callable[[], bool] = lambda: False) -> Watcher:
    return Watcher(say, lambda if_slow: progress_bar(quiet=quiet, if_slow=if_slow), interrupted)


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

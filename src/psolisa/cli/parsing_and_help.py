"""What every command shares: how its words are read, and how its help is laid out.

The lines of a command's docstring that begin with `psolisa ` are its examples. They end its help,
and tests/docs runs them.
"""

import glob
import os
from collections.abc import Iterator, Sequence
from typing import Any

from typer import TyperException
from typer.core import TyperCommand, TyperGroup
from typer.models import TyperPath


class _WithExamples:
    def __init__(self, *, help: str | None = None, **rest: Any) -> None:
        lines = (help or "").splitlines()
        self.examples = [line.strip() for line in lines if line.lstrip().startswith("psolisa ")]
        prose = [line for line in lines if line.strip() not in (*self.examples, "Examples:")]
        super().__init__(help="\n".join(prose).strip(), **rest)  # type: ignore[call-arg]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        super().format_help(ctx, formatter)  # type: ignore[misc]
        if self.examples:  # rich would wrap them, and take [brackets] for markup
            print("\n Examples:", *self.examples, sep="\n   ")


class Group(_WithExamples, TyperGroup):
    pass


class Command(_WithExamples, TyperCommand):
    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        for parameter in self.params:
            # typer would refuse a whole batch for one locked file, and a write-only output.
            if isinstance(parameter.type, TyperPath):
                parameter.type.readable = False

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        pieces = super().collect_usage_pieces(ctx)
        return [piece.replace("{", "").replace("}", "") for piece in pieces]


def usage_hint(error: TyperException) -> str:
    """What to try after a command line that typer could not read."""
    message = error.format_message()
    command = getattr(getattr(error, "ctx", None), "command", None)
    if message.startswith("Missing") and isinstance(command, Command) and command.examples:
        return f"For example: {command.examples[0]}"
    if "requires an argument" in message and ("--palette" in message or "--background" in message):
        return 'Put quotes around a colour such as "#c89b50", or the shell takes it for a comment.'
    return "Add --help to the command to see its options and examples."


def expand_wildcards(words: Sequence[str]) -> Iterator[str]:
    """Expand ~, * and ?, which Windows shells leave to the program.

    typer's own expansion also reads the brackets of photo[1].jpg as a pattern, and $ and % as
    variables. There, those are ordinary letters of a name.
    """
    for word in words:
        if not os.path.lexists(word):
            word = os.path.expanduser(word)  # noqa: PTH111, since a Path drops a final slash
        pattern = word.replace("[", "[[]")
        wild = "*" in word or "?" in word
        yield from (wild and sorted(glob.glob(pattern, recursive=True))) or [word]  # noqa: PTH207

"""Commands for people to paste."""

import os
import re
import shlex
import sys


def command_line(*words: str | os.PathLike[str]) -> str:
    """A command for a message, quoted so that it can be pasted into this system's shell."""

    def quoted(word: str | os.PathLike[str]) -> str:
        text = os.fspath(word)
        if not isinstance(word, str) and text.startswith("-") and text != "-":
            text = f".{os.sep}{text}"  # a path, not an option
        if sys.platform != "win32":
            return shlex.quote(text)
        return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'

    return " ".join(map(quoted, words))

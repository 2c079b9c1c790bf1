"""Commands for people to paste."""

import os
import re
import shlex
import sys

_PLAIN = r"\w.:/\\-"


def command_line(*words: str | os.PathLike[str]) -> str:
    """A command for a message, quoted so that it can be pasted into this system's shells."""
    texts = [_not_an_option(word) for word in words]
    if sys.platform != "win32":
        return shlex.join(texts)
    program, *arguments = texts
    # PowerShell takes a line that starts with a quote for mere text, so quote only the spaces.
    program = re.sub(rf"\\*[^{_PLAIN}]+", lambda part: _quoted(part[0]), program)
    return " ".join([program, *map(_quoted, arguments)])


def _not_an_option(word: str | os.PathLike[str]) -> str:
    text = os.fspath(word)
    is_path = not isinstance(word, str)
    return f".{os.sep}{text}" if is_path and text.startswith("-") and text != "-" else text


def _quoted(text: str) -> str:
    """For both cmd and PowerShell.

    No spelling of $, ` or a curly quote suits both. PowerShell's is used, since it would run them.
    """
    if re.fullmatch(f"[{_PLAIN}]+", text):
        return text
    return '"' + re.sub("[$`\u201c-\u201e]", r"`\g<0>", text).replace('"', '""') + '"'

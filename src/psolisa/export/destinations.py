"""From the names that a user gave to files that can safely be written."""

import os
from collections.abc import Iterable, Sequence
from itertools import combinations, product
from pathlib import Path

from psolisa.errors import UsageError
from psolisa.export.overwrite import STDIO, OverwriteRule
from psolisa.output_formats import STILLS, ending_of
from psolisa.system.files import StrPath, check_writable, same_file

DEFAULT_ENDINGS = (".svg", ".png", ".json")


def is_folder(name: StrPath) -> bool:
    """It ends in a slash, has no extension, or is a folder already."""
    text = os.fspath(name)
    bare = text.endswith(("/", os.sep)) or "." not in Path(text).name
    return text not in ("", "-") and (bare or os.path.isdir(text))  # noqa: PTH112


def destinations(names: Iterable[str] | None, stem: str, usual: Sequence[str]) -> list[Path]:
    """The files that were named, once each. A folder stands for STEM with each usual ending."""
    if any(ending_of(stem + each) != each for each in STILLS):  # or it would name another format
        stem = "-".join(stem.rsplit(".", 1))
    paths = []
    for name in names or ():
        if is_folder(name):
            paths += [Path(name, stem + ending) for ending in usual]
        else:
            paths.append(Path(name))
    return list(dict.fromkeys(paths))


def check_destinations(
    stills: Sequence[Path],
    rule: OverwriteRule,
    others: Sequence[Path] = (),
    folders: Sequence[Path] = (),
) -> None:
    """Refuse, before any work, outputs that clash or cannot be written. Only stills may repeat."""
    stills, unique = [path for path in stills if path != STDIO], [*others, *folders]
    for one, other in (*product(stills, unique), *combinations(unique, 2)):
        if same_file(one, other):
            raise UsageError(f"two outputs would both be {other}. Rename one.")
    for why in filter(None, map(rule.refusal, (*stills, *unique))):
        raise UsageError(why)
    for path in (*stills, *others, *(folder / "000001.json" for folder in folders)):
        check_writable(path)
    for path in filter(Path.is_dir, (*stills, *others)):
        raise UsageError(f"{path} is both an output and the folder of another. Rename one.")

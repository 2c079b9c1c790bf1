"""The hidden file in a folder of frames that says how fast they go, and where their sound is."""

import json
import os
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from psolisa import limits
from psolisa.errors import PsolisaError, check_integer, check_number
from psolisa.export.snapshots import VIDEO_TIMING
from psolisa.system.files import read_bytes, real_path, relative_path, write_bytes

VERSION = 1


class Origin(NamedTuple):
    """Where frames came from."""

    rate: Fraction
    start: Fraction = Fraction(0)
    sources: tuple[Path, ...] = ()  # places to look for the one that has their sound
    digest: str = ""  # of that source
    transparent: bool = False
    unfinished: bool = False


def save(folder: Path, origin: Origin, mark: str | None = None) -> None:
    """The source is named both in full and from the folder, so that either way it can be found."""
    places = [(str(real_path(each)), relative_path(each, folder)) for each in origin.sources[:1]]
    sources = [place for pair in places for place in pair]
    record = {"format": "psolisa-video", "version": VERSION, **origin._asdict(), "sources": sources}
    record |= {"mark": mark} if mark else {}
    write_bytes(folder / VIDEO_TIMING, json.dumps(record, default=str).encode())


def load(folder: Path) -> Origin | None:
    if not os.path.lexists(path := folder / VIDEO_TIMING):
        return None
    try:
        record = json.loads(read_bytes(path))
        if check_integer("its version", record["version"], 1) > VERSION:
            raise PsolisaError(f"a newer PSOlisa saved {folder}. Upgrade PSOlisa")
        rate, start = (_fraction(record[name]) for name in ("rate", "start"))
        check_number("its rate", rate, 1e-6, limits.MAX_FPS)
        sources = tuple(folder / each for each in record["sources"] if "\0" not in each)
        switches = bool(record["transparent"]), bool(record.get("unfinished"))
        return Origin(rate, start, sources, record["digest"], *switches)
    except (ValueError, KeyError, TypeError, AttributeError, ZeroDivisionError) as error:
        raise PsolisaError(f"{path} is damaged. Delete it, and give --fps.") from error


def _fraction(text: str) -> Fraction:
    return Fraction(*map(int, text.split("/")))

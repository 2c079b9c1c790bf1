"""The journals that stopped runs left for these outputs, and which of them may be carried on."""

import contextlib
import json
import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from psolisa.errors import PsolisaError, UsageError
from psolisa.export.overwrite import OverwriteRule
from psolisa.footage import run_marks
from psolisa.footage.destinations import FOLDER, Output
from psolisa.footage.journal import ENDING, Journal
from psolisa.footage.sources import open_clip
from psolisa.picture import load_picture
from psolisa.scene import Scene
from psolisa.scene.formats.raster import to_image
from psolisa.scene.sizes import output_pixels
from psolisa.system.digests import quick_digest
from psolisa.system.files import move_over, reason

_SET_ASIDE = ".old"
_COMPARED_FRAMES = 12


class StoppedRuns:
    def __init__(self, outputs: Sequence[Output]) -> None:
        self._outputs = outputs
        # A new run's is the same in whatever order the outputs are given.
        first = min(outputs, key=lambda output: (output.kind == FOLDER, output.path.name))
        self._own = first.name_beside(ENDING)
        self._aside = self._own.with_name(self._own.name + _SET_ASIDE)

    def resume(self, asked: Mapping[str, Any], contents: str, run: str) -> Journal | None:
        """The longest that was asked the same, and whose outputs no other run has written since."""
        refusals = []
        for journal in sorted(self._journals(), key=lambda each: each.size, reverse=True):
            try:
                journal.survey()
                if journal.count:
                    _check_same(journal.head, asked, contents)
                    for output in self._outputs:
                        _check_untouched(journal, output, run)
                    return journal
            except PsolisaError as error:
                refusals.append(error)
        if refusals:
            raise refusals[0]
        return None

    def new_journal(self) -> Journal:
        return Journal(self._own)

    def make_room(self) -> bool:
        """For a new journal, keeping the longer of two in its way. True if there are any."""
        found = self._journals()
        own, aside = Journal(self._own), Journal(self._aside)
        for journal in (own, aside):
            journal.first_outputs()  # which raises if it is some other file
        if own.size and own.size >= aside.size:
            try:
                move_over(self._own, self._aside)
            except OSError as error:
                raise PsolisaError(f"cannot rename {self._own}: {reason(error)}") from error
        return bool(found)

    def discard(self, used: Journal) -> None:
        """The outputs are finished. A run that had others too may still be wanted for those."""
        used.discard()
        for journal in self._journals():
            with contextlib.suppress(PsolisaError):
                journal.survey()
                if journal.outputs.keys() <= self._names_in(journal):
                    journal.discard()

    def _journals(self) -> list[Journal]:
        """A journal is named after one of its run's outputs, which this run need not have."""
        own = {each.name_beside(ENDING) for each in self._outputs}
        paths: list[Path] = []
        for folder in {path.parent for path in own}:
            with contextlib.suppress(OSError):
                names = (name for name in os.listdir(folder) if ENDING in name)  # noqa: PTH208
                paths += [folder / n for n in names if n.removesuffix(_SET_ASIDE).endswith(ENDING)]
        journals = []
        for journal in map(Journal, sorted(filter(os.path.isfile, paths))):
            is_ours = journal.path.with_name(journal.path.name.removesuffix(_SET_ASIDE)) in own
            with contextlib.suppress(PsolisaError):
                is_ours = is_ours or bool(self._names_in(journal) & journal.first_outputs())
            journals += [journal] * is_ours
        return journals

    def _names_in(self, journal: Journal) -> set[str]:
        return {each.seen_from(journal.path.parent) for each in self._outputs}


def _check_untouched(journal: Journal, output: Output, run: str) -> None:
    if (name := output.seen_from(journal.path.parent)) not in journal.outputs:
        return
    mark, found = run_marks.of_output(output), journal.outputs[name]
    if mark is not None and mark.run == run and output.is_one_file:
        return
    if output.is_one_file:
        now = quick_digest(output.path)
        changed = now not in (None, found)
        if found is None and mark is None:  # a journal of version 1 may not say what it found
            changed = changed and _outlasts(output.path, journal)
        taken = changed and (mark is None or mark.finished)
    else:
        taken = bool(mark and mark.finished and mark.run != run) or _mixes(journal, output)
    if taken:
        raise UsageError(
            f"cannot resume: something else has written {output.path} since that run stopped. "
            "Move it, or leave out --resume to start again."
        )


def _outlasts(film: Path, journal: Journal) -> bool:
    """Whether it is newer than the journal, and too long to be that run's part."""
    with contextlib.suppress(PsolisaError, OSError):
        rate = Fraction(journal.head["asked"]["fps"])
        newer = film.stat().st_mtime > journal.path.stat().st_mtime
        return newer and (open_clip(film).seconds(rate) or 0) * rate > journal.count + 1.5
    return False


def _mixes(journal: Journal, output: Output) -> bool:
    """Whether the frames there are not the journal's. Drawing them all to see would be slow."""
    numbers = output.frame_numbers()
    saved = [number for number in numbers if 1 <= number <= journal.count]
    later = (output.file_of(number) for number in numbers[len(saved) :])
    if (numbers and not saved) or any(map(OverwriteRule().refusal, later)):
        return True
    compared = {*saved[:: max(1, len(saved) // _COMPARED_FRAMES)], *saved[-1:]}
    frames = (frame for frame in journal.frames() if frame.number in compared) if saved else ()
    return not all(_shows(output, frame.number, frame.scene) for frame in frames)


def _shows(output: Output, number: int, scene: Scene) -> bool:
    """A frame that is missing will be written again, and so counts too."""
    path, size = output.file_of(number), output_pixels(scene)
    try:
        if output.kind == FOLDER:
            return (saved := Scene.load(path)) == scene and output_pixels(saved) == size
        found, expected = (load_picture(each, 256) for each in (path, to_image(scene, size)))
    except PsolisaError:
        return not os.path.lexists(path)
    return found.original_size == size and np.array_equal(found.pixels, expected.pixels)


def _check_same(head: Mapping[str, Any], asked: Mapping[str, Any], contents: str) -> None:
    before, now = head["asked"], json.loads(json.dumps(asked))
    if head.get("contents", contents) != contents:
        now["source"] = None
    changes = [
        _change(name, before.get(name), now.get(name))
        for name in before | now
        if before.get(name) != now.get(name)
    ]
    if changes:
        raise UsageError(
            f"cannot resume: {'; '.join(changes)}. Give what the stopped run had, or leave out "
            "--resume to start again."
        )


def _change(name: str, before: object, now: object) -> str:
    if name in ("source", "mask"):
        return f"the {name} has changed"
    return f"--{name.replace('_', '-')} was {_shown(before)} and is now {_shown(now)}"


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_shown, value))
    return "left out" if value is None else f"{value:g}" if isinstance(value, float) else str(value)

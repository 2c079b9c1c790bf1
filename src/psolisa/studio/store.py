"""The studio's results on disk, as docs/studio.md describes them.

A folder counts once its record is there. That is written last and deleted first, so a crash leaves
either a whole result or none.
"""

import contextlib
import json
import re
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from psolisa.defaults import OUTPUT_SIZE
from psolisa.errors import PsolisaError, check_integer, check_number
from psolisa.studio.request import RunRequest, page_texts
from psolisa.studio.result import History, RunResult, Step
from psolisa.studio.stored_bytes import Contents, read
from psolisa.studio.upload import Upload, file_name
from psolisa.system.files import read_bytes, reason, write_bytes

VERSION = 1
_PICTURE, _RESULT, _SCENE = "picture.json", "result.json", "scene.json"
_ID = "[0-9a-f]" * 8


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def load(self) -> tuple[list[RunResult], list[str]]:
        """Every result, oldest first, and a note on each file that is missing or passed over."""
        results, notes = [], list[str]()
        for folder in sorted(self.folder.glob(_ID)):
            if not (places := _result_folders(folder)):
                continue
            picture_record = folder / _PICTURE
            with _noting_damage(picture_record, notes):
                picture = _read_picture(picture_record)
                for record in (place / _RESULT for place in places):
                    with _noting_damage(record, notes):
                        results.append(_read_result(record, picture))
        notes += dict.fromkeys(line for result in results for line in result.losses)
        return sorted(results, key=lambda result: result.made), notes

    def save(self, result: RunResult) -> RunResult:
        """Return the result as it is on disk, which holds no large contents in memory."""
        picture = self.save_picture(result.picture)
        folder = self.folder / picture.id / result.id
        scene = _put(folder / _SCENE, result.scene_file)
        files = {
            name: _put(folder / _kept_name(str(place), name), contents)
            for place, (name, contents) in enumerate(result.history.files.items())
        }
        record = {name: result.summary[name] for name in ("settings", "strokes")}
        record |= {"made": result.made, "facts": result.facts, "files": list(files)}
        _write_record(folder / _RESULT, record | {"steps": result.history.steps})
        history = History(result.history.steps, files)
        return replace(result, picture=picture, scene_file=scene, history=history)

    def delete(self, result: RunResult) -> None:
        """A picture goes with its last result."""
        folder = self.folder / result.picture.id / result.id
        try:
            (folder / _RESULT).unlink(missing_ok=True)
        except OSError as error:
            if result.saved:
                raise PsolisaError(f"cannot delete {folder}: {reason(error)}") from error
        shutil.rmtree(folder, ignore_errors=True)
        if not _result_folders(folder.parent):
            shutil.rmtree(folder.parent, ignore_errors=True)

    def save_picture(self, picture: Upload) -> Upload:
        record = self.folder / picture.id / _PICTURE
        if picture.data is not None and picture.preview is not None:
            data = _put(record.with_name(_kept_name("original", picture.name)), picture.data)
            preview = _put(record.with_name("preview"), picture.preview)
            picture = replace(picture, data=data, preview=preview)
        _write_record(record, picture.summary)
        return picture


def in_memory(result: RunResult) -> RunResult:
    """A copy that outlives its files. One that cannot be read stays a path."""
    picture = result.picture
    if picture.data is not None and picture.preview is not None:
        picture = replace(picture, data=_held(picture.data), preview=_held(picture.preview))
    files = {name: _held(each) for name, each in result.history.files.items()}
    history = History(result.history.steps, files)
    return replace(result, picture=picture, scene_file=_held(result.scene_file), history=history)


def _held(contents: Contents) -> Contents:
    try:
        return read(contents)
    except PsolisaError:
        return contents


def _result_folders(picture: Path) -> list[Path]:
    """A scene that has lost its record is still the user's work."""
    files = (file for name in (_RESULT, _SCENE) for file in picture.glob(f"{_ID}/{name}"))
    return sorted({file.parent for file in files})


def _kept_name(stem: str, name: str) -> str:
    """Of a user's name for a file, only a plain ending reaches the disk."""
    ending = PurePosixPath(name).suffix.lower()
    return stem + (ending if re.fullmatch(r"\.[a-z0-9]{1,5}", ending) else "")


def _put(path: Path, contents: Contents) -> Contents:
    if contents != path:
        write_bytes(path, read(contents))
    return path


def _write_record(path: Path, fields: dict[str, Any]) -> None:
    record = {"format": f"psolisa-studio-{path.stem}", "version": VERSION, **fields}
    write_bytes(path, json.dumps(record).encode())


def _read_record(path: Path) -> Any:
    record = json.loads(read_bytes(path))
    if check_integer('"version"', record["version"], 1) > VERSION:
        raise ValueError("a newer PSOlisa saved it. Upgrade to see it")
    return record


def _read_picture(path: Path) -> Upload:
    record = _read_record(path)
    width, height = (check_integer("a side", side, 1) for side in record["size"])
    faces = [(float(x), float(y), float(w), float(h)) for x, y, w, h in record["faces"]]
    picture = Upload(path.parent.name, file_name(record["name"]), (width, height), faces)
    if record["missing"]:
        return picture
    data = path.with_name(_kept_name("original", picture.name))
    transparent = bool(record.get("transparent"))
    return replace(picture, data=data, preview=path.with_name("preview"), transparent=transparent)


def _read_result(path: Path, picture: Upload) -> RunResult:
    record = _read_record(path)
    steps = tuple(Step(str(name), tuple(map(str, words))) for name, words in record["steps"])
    files: dict[str, Contents] = {
        name: path.with_name(_kept_name(str(place), name))
        for place, name in enumerate(record["files"])
    }
    request = RunRequest.read(record["settings"], record["strokes"])
    made, facts = check_number('"made"', record["made"], 0), dict(record["facts"])
    check_integer('"count"', facts["count"], 0)
    scene, history = path.with_name(_SCENE), History(steps, files)
    result = RunResult(path.parent.name, picture, request, scene, history, facts, made)
    if "output_size" not in request.texts and facts.get("outputSize", OUTPUT_SIZE) != OUTPUT_SIZE:
        # Earlier releases left an opened scene's page out of its settings.
        with contextlib.suppress(PsolisaError):
            texts = request.texts | page_texts(result.scene)
            return replace(result, request=RunRequest.read(texts, record["strokes"]))
    return result


@contextlib.contextmanager
def _noting_damage(record: Path, notes: list[str]) -> Iterator[None]:
    try:
        yield
    except (PsolisaError, OSError, ValueError) as error:
        notes.append(f"Passed over {record}: {reason(error)}.")
    except (KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        notes.append(f"Passed over {record}: it is damaged.")

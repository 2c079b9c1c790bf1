"""Finding the largest picture in a camera's raw file, or in a TIFF that starts with a thumbnail."""

import contextlib
import io
import itertools
import re
from collections.abc import Iterator
from typing import IO, NamedTuple

from PIL import TiffImagePlugin as tag
from PIL.JpegImagePlugin import JpegImageFile

from psolisa.boxes import Size
from psolisa.picture import icc, metadata
from psolisa.picture.formats import UnreadableError
from psolisa.picture.tiff import (
    JPEG_COMPRESSIONS,
    Tags,
    camera_profile,
    can_decompress,
    first,
    numbers,
    read_tags,
)

_SUBFILE_TYPE, _DNG_VERSION, _PREVIEW_COLOUR_SPACE = 254, 50706, 50970
_JPEG_OFFSET = 513
_SENSOR_SPACES = 32803, 34892  # a mosaic, and linear values
_PICTURE_SPACES = 0, 1, 2, 3, 5, 6, 8
_DNG_PROFILES = {3: icc.adobe_rgb, 4: icc.pro_photo_rgb}
_RAW_HEADER = re.compile(rb"IIR|IIU|MMO|.{8}CR\x02", re.DOTALL)  # Olympus, Panasonic, Canon
_JPEG_START = re.compile(rb"\xff\xd8\xff[\xc0\xc4\xdb\xdd\xe0-\xef\xfe]")
_MOST = 32  # directories, or JPEGs; cameras write fewer than ten


class Preview(NamedTuple):
    file: IO[bytes]
    """A JPEG, or a TIFF whose first page it is."""
    is_jpeg: bool
    orientation: int | None
    """What the enclosing file says, if that is still to be applied."""
    profile: bytes | None
    notes: list[str]
    has_more_pages: bool


class _Candidate(NamedTuple):
    size: Size
    offset: int  # of its directory, or of a JPEG
    is_jpeg: bool
    tags: Tags | None


def _is_reduced(tags: Tags) -> bool:
    return bool(first(tags, _SUBFILE_TYPE, 0) & 1)


def _space(tags: Tags) -> int:
    return first(tags, tag.PHOTOMETRIC_INTERPRETATION, 2)


def _offsets(tags: Tags) -> tuple[int, ...]:
    return numbers(tags, tag.STRIPOFFSETS) or numbers(tags, tag.TILEOFFSETS)


def _directories(file: IO[bytes], main: Tags) -> dict[int, Tags]:
    """By offset: the pages, and the directories below them."""
    found: dict[int, Tags] = {}
    waiting = [main.offset or 0]
    for offset in itertools.islice(waiting, _MOST):
        if offset and offset not in found:
            with contextlib.suppress(ValueError, TypeError, OverflowError, OSError):
                found[offset] = tags = read_tags(file, offset)
                waiting += filter(None, [*numbers(tags, tag.SUBIFD), tags.next])
    return found


def _is_whole_jpeg(tags: Tags) -> bool:
    is_jpeg = first(tags, tag.COMPRESSION) in JPEG_COMPRESSIONS and tag.JPEGTABLES not in tags
    return is_jpeg and len(_offsets(tags)) <= 1 and _space(tags) in _PICTURE_SPACES


def _stored_pictures(directories: dict[int, Tags], is_raw: bool) -> Iterator[_Candidate]:
    for offset, tags in directories.items():
        size = tags.get(tag.IMAGEWIDTH), tags.get(tag.IMAGELENGTH)
        if (
            all(isinstance(side, int) for side in size)
            and _offsets(tags)
            and _space(tags) in _PICTURE_SPACES
            and can_decompress(tags)
            and not _is_whole_jpeg(tags)
            # Cameras give the sensor's data the spaces of a picture too.
            and not (is_raw and first(tags, tag.BITSPERSAMPLE) != 8 and not _is_reduced(tags))
        ):
            yield _Candidate((tags[tag.IMAGEWIDTH], tags[tag.IMAGELENGTH]), offset, False, tags)


def _jpegs(data: bytes, directories: dict[int, Tags]) -> Iterator[_Candidate]:
    """Found by their signature, since each maker points to them in its own way."""
    owners = {offset: tags for tags in directories.values() for offset in _offsets(tags)}
    others = {offset for offset, tags in owners.items() if not _is_whole_jpeg(tags)}
    owners |= {first(tags, _JPEG_OFFSET, 0): tags for tags in directories.values()}
    starts = (found.start() for found in _JPEG_START.finditer(data))
    file = io.BytesIO(data)
    for start in itertools.islice((start for start in starts if start not in others), _MOST):
        file.seek(start)
        with contextlib.suppress(SyntaxError, OSError, ValueError):  # chance, or the sensor's data
            yield _Candidate(JpegImageFile(file).size, start, True, owners.get(start))


def _is_page(candidate: _Candidate) -> bool:
    tags = candidate.tags
    return tags is not None and tag.IMAGEWIDTH in tags and not _is_reduced(tags)


def _starting_at(data: bytes, offset: int) -> bytes:
    """The TIFF, with this directory as its first."""
    if data[2:3] == b"+":
        return data[:8] + offset.to_bytes(8, "little") + data[16:]
    if data.startswith(b"II"):
        return b"II*\0" + offset.to_bytes(4, "little") + data[8:]
    return b"MM\0*" + offset.to_bytes(4) + data[8:]


def largest(file: IO[bytes]) -> Preview | None:
    """None for an ordinary TIFF, whose first page is the picture."""
    main = read_tags(file)
    file.seek(0)
    is_raw = _DNG_VERSION in main or _RAW_HEADER.match(file.read(12)) is not None
    has_others = _is_reduced(main) or tag.SUBIFD in main or _JPEG_OFFSET in main
    if not (is_raw or has_others or _space(main) in _SENSOR_SPACES):
        return None
    directories = _directories(file, main)
    is_raw = is_raw or any(_space(tags) in _SENSOR_SPACES for tags in directories.values())
    if not is_raw and not _is_reduced(main) and _offsets(main):
        return None

    file.seek(0)
    data = file.read()
    candidates = [*_stored_pictures(directories, is_raw), *_jpegs(data, directories)]
    if not candidates:
        if not is_raw:
            return None
        raise UnreadableError(
            "it is a camera raw file with no preview that can be read. Export it as JPEG"
        )
    pages = [] if is_raw else [each for each in candidates if _is_page(each)]
    size, offset, is_jpeg, tags = max(
        pages[:1] or candidates, key=lambda each: each.size[0] * each.size[1]
    )
    notes = []
    if not pages:
        whose = "this camera raw file" if is_raw else "this file"
        notes.append(f"Only the preview inside {whose} was used: {size[0]} x {size[1]} pixels.")
    if _DNG_VERSION not in main:
        profile = camera_profile(file, main)
    elif named := _DNG_PROFILES.get(first(tags or main, _PREVIEW_COLOUR_SPACE)):
        profile = named()
    else:
        profile = None
    has_own_turn = not is_jpeg and metadata.orientation_in(tags or {})
    turn = None if has_own_turn else metadata.orientation_in(main)
    part = data[offset:] if is_jpeg else _starting_at(data, offset)
    return Preview(io.BytesIO(part), is_jpeg, turn, profile, notes, len(pages) > 1)

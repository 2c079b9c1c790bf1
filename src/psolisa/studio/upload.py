"""A picture that the user has opened."""

import io
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Self

import numpy as np
from PIL import Image

from psolisa.boxes import Box, resized
from psolisa.errors import PsolisaError, UsageError
from psolisa.picture import load_picture
from psolisa.picture.faces import find_faces
from psolisa.studio import limits
from psolisa.studio.stored_bytes import Contents, fingerprint, read
from psolisa.system.files import read_bytes

_PREVIEW_SIDE = 1600
_LONGEST_STEM = 60  # letters, which leaves room in a file name for what downloads add
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True, eq=False)
class Upload:
    id: str
    name: str
    size: tuple[int, int]
    faces: list[Box]
    # Neither is there for a scene that was opened without its picture.
    data: Contents | None = None  # as it came, so that the command line reads the very same pixels
    preview: Contents | None = None  # a JPEG or a PNG, since browsers show neither TIFF nor HEIC
    transparent: bool = False  # in any part

    @classmethod
    def of(cls, name: str, data: bytes) -> Self:
        picture = load_picture(data, _PREVIEW_SIDE, name=name)
        height, width = picture.pixels.shape[:2]
        found = find_faces(picture.pixels) or []
        faces = resized(found, (width, height), picture.original_size)

        pixels = (255 * picture.pixels + 0.5).astype(np.uint8)
        image = Image.frombytes("RGBa", (width, height), pixels.tobytes()).convert("RGBA")
        file, opaque = io.BytesIO(), pixels[..., 3].min() == 255
        if opaque:
            image.convert("RGB").save(file, "JPEG", quality=95, subsampling=0)
        else:
            image.save(file, "PNG", compress_level=1)
        identity = fingerprint(name.encode(), data)
        return cls(identity, name, picture.original_size, faces, data, file.getvalue(), not opaque)

    def original(self) -> bytes:
        if self.data is None:
            raise UsageError("this scene came without its picture. Add that to draw on.")
        try:
            return read(self.data)
        except PsolisaError as error:
            raise PsolisaError(f"{error}. Open the picture again.") from error

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem[:_LONGEST_STEM]

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "name": self.name,
            "size": self.size,
            "faces": self.faces,
            "missing": self.data is None,
            "transparent": self.transparent,
        }


def read_upload(path: Path) -> bytes:
    data = read_bytes(path, limits.MAX_UPLOAD_BYTES + 1)
    if len(data) > limits.MAX_UPLOAD_BYTES:
        limit = f"{limits.MAX_UPLOAD_BYTES / 1e6:g} MB"
        raise PsolisaError(f"{path} is over the studio's limit of {limit}. Shrink it first.")
    return data


def file_name(name: str) -> str:
    """A name with no folder, and nothing in it that would upset a terminal."""
    name = _UNPRINTABLE.sub("_", name.rpartition("/")[2])
    return name if name.strip(".- ") else "picture"

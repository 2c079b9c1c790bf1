"""A picture that the user has opened."""

import hashlib
import io
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Self

import numpy as np
from PIL import Image

from psolisa.errors import PsolisaError
from psolisa.options.values import Box
from psolisa.picture import load_picture
from psolisa.picture.crop import resized
from psolisa.picture.faces import find_faces
from psolisa.studio import limits
from psolisa.system.files import read_bytes

_PREVIEW_SIDE = 1600
_LONGEST_STEM = 60  # letters, which leaves room in a file name for what downloads add
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def fingerprint(*parts: bytes) -> str:
    """A short name that only the same contents get."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:8]


@dataclass(frozen=True, eq=False)
class Upload:
    id: str
    name: str
    data: bytes  # searched as it came, so that the command line reads the very same pixels
    size: tuple[int, int]
    faces: list[Box]
    preview: bytes  # since browsers show neither TIFF nor HEIC
    preview_type: str

    @classmethod
    def of(cls, name: str, data: bytes) -> Self:
        name = _file_name(name)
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
        preview = file.getvalue(), "image/jpeg" if opaque else "image/png"
        identity = fingerprint(name.encode(), data)
        return cls(identity, name, data, picture.original_size, faces, *preview)

    @classmethod
    def read(cls, path: Path) -> Self:
        data = read_bytes(path, limits.MAX_UPLOAD_BYTES + 1)
        if len(data) > limits.MAX_UPLOAD_BYTES:
            limit = f"{limits.MAX_UPLOAD_BYTES / 1e6:g} MB"
            raise PsolisaError(f"{path} is over the studio's limit of {limit}. Shrink it first.")
        return cls.of(path.name, data)

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem[:_LONGEST_STEM]

    @property
    def summary(self) -> dict[str, Any]:
        return {"id": self.id, "name": self.name, "size": self.size, "faces": self.faces}


def _file_name(name: str) -> str:
    """A name with no folder, and nothing in it that would upset a terminal."""
    name = _UNPRINTABLE.sub("_", name.rpartition("/")[2])
    return name if name.strip(".- ") else "picture"

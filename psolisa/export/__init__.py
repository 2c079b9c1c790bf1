"""Turning scenes into files. The extension picks the format."""

from dataclasses import replace
from pathlib import Path

from psolisa.drawing import Drawing, output_shape
from psolisa.errors import UsageError
from psolisa.files import StrPath, write_bytes

RASTER_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP"}
STILL_FORMATS = (".svg", *RASTER_FORMATS, ".json")
_WEBP_MAX_SIZE = 16_383


def check_format(path: StrPath, size: int | None = None) -> str:
    """Return the extension of `path` if a scene can be saved there at that size."""
    extension = Path(path).suffix.lower()
    if extension not in STILL_FORMATS:
        raise UsageError(f"cannot tell the format of {path}: end it in {', '.join(STILL_FORMATS)}")
    if extension == ".webp" and (size or 0) > _WEBP_MAX_SIZE:
        raise UsageError(f"WebP holds at most {_WEBP_MAX_SIZE:,} pixels a side; use PNG for {path}")
    return extension


def save(scene: Drawing, path: StrPath, size: int | None = None) -> None:
    data = to_bytes(scene, check_format(path, max(output_shape(scene, size))), size)
    write_bytes(path, data)


def to_bytes(scene: Drawing, extension: str, size: int | None = None) -> bytes:
    """The contents of a file with an extension that `check_format` has returned."""
    shape = output_shape(scene, size)
    if extension == ".svg":
        from psolisa.export.svg import to_svg

        return to_svg(scene, shape).encode()
    if extension == ".json":
        from psolisa.scene_file import to_json

        if size is not None:
            scene = replace(scene, details={**scene.details, "output_size": max(shape)})
        return to_json(scene).encode()
    from psolisa.export.raster import raster_bytes

    return raster_bytes(scene, shape, RASTER_FORMATS[extension])

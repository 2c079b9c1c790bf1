"""Turning scenes into files. The extension picks the format."""

from dataclasses import replace
from pathlib import Path

from psolisa.errors import UsageError
from psolisa.files import StrPath, write_text
from psolisa.scene import Scene, output_shape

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


def save(scene: Scene, path: StrPath, size: int | None = None) -> None:
    long_side = max(output_shape(scene, size))
    extension = check_format(path, long_side)
    if extension == ".svg":
        write_text(path, scene.to_svg(size))
    elif extension == ".json":
        from psolisa.scene_file import to_json

        if size is not None:
            scene = replace(scene, details={**scene.details, "output_size": long_side})
        write_text(path, to_json(scene))
    else:
        from psolisa.export.raster import write_raster

        write_raster(scene, path, output_shape(scene, size), RASTER_FORMATS[extension])

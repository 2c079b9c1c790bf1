"""A scene as a file. The extension picks the format."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from psolisa.errors import UsageError, unknown_format
from psolisa.scene.data import SceneData, output_shape
from psolisa.scene.formats import raster, scene_file, svg
from psolisa.scene.formats.geometrize import write as geometrize
from psolisa.system.files import StrPath, write_bytes

RASTER_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP"}
GEOMETRIZE = ".geometrize.json"
STILL_FORMATS = (".svg", ".pdf", *RASTER_FORMATS, ".json", GEOMETRIZE)
_WEBP_MAX_SIZE = 16_383


def extension_of(path: StrPath) -> str:
    return GEOMETRIZE if Path(path).name.lower().endswith(GEOMETRIZE) else Path(path).suffix.lower()


def check_format(path: StrPath, size: int | None = None) -> str:
    """Return the extension of `path` if a scene can be saved there at that size."""
    extension = extension_of(path)
    if extension not in STILL_FORMATS:
        raise unknown_format(path, STILL_FORMATS)
    if extension == ".webp" and (size or 0) > _WEBP_MAX_SIZE:
        raise UsageError(f"WebP holds at most {_WEBP_MAX_SIZE:,} pixels a side; use PNG for {path}")
    return extension


def refusal(extension: str, kinds: Collection[str], stroke_width: float | None) -> str | None:
    """Why a format cannot hold what a search with these settings would draw. None if it can."""
    return geometrize.refusal(kinds, stroke_width) if extension == GEOMETRIZE else None


def scene_refusal(extension: str, scene: SceneData, size: int | None = None) -> str | None:
    """Why a format cannot hold a scene's shapes. None if it can."""
    shape = output_shape(scene, size)
    return geometrize.scene_refusal(scene, shape) if extension == GEOMETRIZE else None


def save(scene: SceneData, path: StrPath, size: int | None = None) -> None:
    data = to_bytes(scene, check_format(path, max(output_shape(scene, size))), size)
    write_bytes(path, data)


def to_bytes(scene: SceneData, extension: str, size: int | None = None) -> bytes:
    """The contents of a file with an extension that `check_format` has returned."""
    shape = output_shape(scene, size)
    if extension == ".svg":
        return svg.to_svg(scene, shape).encode()
    if extension == ".pdf":
        from psolisa.scene.formats.pdf import to_pdf

        return to_pdf(scene, shape)
    if extension == GEOMETRIZE:
        return geometrize.to_json(scene, shape).encode()
    if extension == ".json":
        if size is not None:
            scene = replace(scene, details={**scene.details, "output_size": max(shape)})
        return scene_file.to_json(scene).encode()
    return raster.raster_bytes(scene, shape, RASTER_FORMATS[extension])

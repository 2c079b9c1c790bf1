"""A scene as a file. The extension picks the format."""

from pathlib import Path

from psolisa.errors import UsageError, unknown_format
from psolisa.paper import OutputSize
from psolisa.scene.data import SceneData
from psolisa.scene.formats import plotter, raster, scene_file, svg
from psolisa.scene.formats.geometrize import write as geometrize
from psolisa.scene.sizes import output_shape, page_of, sized
from psolisa.system.files import StrPath, write_bytes

RASTER_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP"}
GEOMETRIZE, PLOT = ".geometrize.json", ".plot.svg"
STILL_FORMATS = (".svg", ".pdf", *RASTER_FORMATS, ".json", GEOMETRIZE, PLOT)
_WITHOUT_ALPHA = (".jpg", ".jpeg", ".gif", ".mp4", ".webm")  # with the time-lapses
_WEBP_MAX_SIZE = 16_383


def extension_of(path: StrPath) -> str:
    name = Path(path).name.lower()
    return next(filter(name.endswith, (GEOMETRIZE, PLOT)), Path(name).suffix)


def check_format(path: StrPath, size: int | None = None) -> str:
    """Return the extension of `path` if a scene can be saved there with that long side."""
    extension = extension_of(path)
    if extension not in STILL_FORMATS:
        raise unknown_format(path, STILL_FORMATS)
    if extension == ".webp" and (size or 0) > _WEBP_MAX_SIZE:
        raise UsageError(f"WebP holds at most {_WEBP_MAX_SIZE:,} pixels a side; use PNG for {path}")
    return extension


def scene_refusal(extension: str, scene: SceneData) -> str | None:
    """Why a format cannot hold a scene's shapes. None if it can."""
    if extension == PLOT:
        return plotter.scene_refusal(scene)
    return geometrize.scene_refusal(scene, output_shape(scene)) if extension == GEOMETRIZE else None


def warning(extension: str, scene: SceneData) -> str | None:
    """What a user should know about the scene in this format."""
    if extension in _WITHOUT_ALPHA and raster.hides_on_white(scene):
        return (
            "this drawing is nearly white, and so is the ground that it gets where there is no "
            "transparency. Draw it with a dark --background."
        )
    return None


def save(scene: SceneData, path: StrPath) -> None:
    write_bytes(path, to_bytes(scene, check_format(path, max(page_of(scene).pixels))))


def to_bytes(scene: SceneData, extension: str, size: OutputSize | None = None) -> bytes:
    """The contents of a file with an extension that `check_format` has returned."""
    scene = sized(scene, size)
    page = page_of(scene)
    if extension == ".svg":
        return svg.to_svg(scene, page).encode()
    if extension == ".pdf":
        from psolisa.scene.formats.pdf import to_pdf

        return to_pdf(scene, page)
    if extension == PLOT:
        if why := plotter.scene_refusal(scene):
            raise UsageError(why)
        return plotter.to_svg(scene, page).encode()
    if extension == GEOMETRIZE:
        return geometrize.to_json(scene, page.picture).encode()
    if extension == ".json":
        return scene_file.to_json(scene).encode()
    return raster.raster_bytes(scene, page, RASTER_FORMATS[extension])

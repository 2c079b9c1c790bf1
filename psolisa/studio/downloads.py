"""A result as a file."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from psolisa.errors import check_choice
from psolisa.scene import Scene, formats
from psolisa.timelapse import animate


class Download(NamedTuple):
    ending: str
    title: str
    use: str
    moving: bool = False


DOWNLOADS = (
    Download(".svg", "SVG", "Sharp at any size"),
    Download(".png", "PNG", "Pixels"),
    Download(".pdf", "PDF", "For print"),
    Download(".gif", "GIF", "Time-lapse, for chats", moving=True),
    Download(".mp4", "MP4", "Time-lapse, for social media", moving=True),
    Download(".json", "Scene", "To resume or render later"),
    Download(formats.GEOMETRIZE, "Geometrize JSON", "For tools that read Geometrize's shapes"),
)


def refusals(scene: Scene) -> dict[str, str]:
    """The formats that cannot hold this scene, and why."""
    reasons = {ending: formats.scene_refusal(ending, scene) for ending, *_ in DOWNLOADS}
    return {ending: reason for ending, reason in reasons.items() if reason}


def contents(scene: Scene, ending: str, size: int | None, scratch: Path) -> bytes:
    known = {download.ending: download for download in DOWNLOADS}
    if not known[check_choice("the format", ending, known)].moving:
        return formats.to_bytes(scene, ending, size)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        path = Path(folder, f"time-lapse{ending}")
        animate(scene, path, size=size)
        return path.read_bytes()

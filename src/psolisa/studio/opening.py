"""What the studio does with a file that it is given."""

from typing import Any

from psolisa.errors import PsolisaError, UsageError
from psolisa.studio.drawing import open_scene, with_picture
from psolisa.studio.gallery import Gallery
from psolisa.studio.result import as_word
from psolisa.studio.upload import Upload, file_name
from psolisa.system.file_types import is_video
from psolisa.system.shell import command_line


def open_file(gallery: Gallery, name: str, data: bytes, scene: str | None = None) -> dict[str, Any]:
    """Return a picture's summary, with a result's as "work" if there is one to show.

    `scene` is the id of one that was opened alone. It takes the picture, or "note" says why not.
    """
    name = file_name(name)
    if name.lower().endswith(".json") or data[:64].lstrip().startswith((b"{", b"[")):
        result = gallery.add_result(open_scene(name, data))
        return result.picture.summary | {"work": result.summary}
    try:
        picture = Upload.of(name, data)
    except PsolisaError as error:
        if not is_video(name):
            raise
        line = command_line("psolisa", "video", as_word(name))
        raise UsageError(
            f"that is a video. To redraw it, type this in a terminal: {line}"
        ) from error
    gallery.add_picture(picture)
    if scene and not gallery.has_result(scene):
        why = "the studio no longer has the scene, which another tab has deleted or given a picture"
        return picture.summary | {"note": f"This picture starts afresh: {why}."}
    try:
        if not scene or (waiting := gallery.result(scene)).picture.data is not None:
            return picture.summary
        result = with_picture(waiting, picture)
    except PsolisaError as error:
        return picture.summary | {"note": f"This picture starts afresh: {error}"}
    if (result := gallery.add_result(result)).saved or not waiting.saved:
        gallery.delete(waiting.id, undoable=False)
    return picture.summary | {"work": result.summary}

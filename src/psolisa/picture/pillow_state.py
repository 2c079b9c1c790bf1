"""Keeping Pillow's global settings, warnings and exceptions away from the user."""

import contextlib
import os
import re
import sys
import threading
import warnings
from collections.abc import Iterator

from PIL import Image, ImageFile

from psolisa import limits
from psolisa.errors import PsolisaError
from psolisa.picture.decoded_image import past_limit
from psolisa.picture.formats import UnreadableError
from psolisa.system.files import reason

# The settings are global, so two threads could otherwise each restore the other's.
_SETTINGS_LOCK = threading.RLock()
_STDERR = 2

if sys.platform != "win32":
    # A fork waits for the reading thread. The child would not have that thread, so nothing would
    # release the lock, restore the settings and stderr, or finish importing a Pillow plugin.
    os.register_at_fork(
        before=_SETTINGS_LOCK.acquire,
        after_in_parent=_SETTINGS_LOCK.release,
        after_in_child=_SETTINGS_LOCK.release,
    )


@contextlib.contextmanager
def pillow_settings() -> Iterator[None]:
    with _SETTINGS_LOCK, warnings.catch_warnings(action="ignore"):
        saved = Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES
        Image.MAX_IMAGE_PIXELS = limits.MAX_INPUT_PIXELS // 2  # Pillow refuses at twice this.
        ImageFile.LOAD_TRUNCATED_IMAGES = False
        try:
            yield
        finally:
            Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES = saved


@contextlib.contextmanager
def muted_stderr() -> Iterator[None]:
    """libtiff prints its complaints straight to the file descriptor."""
    with contextlib.ExitStack() as undo:
        # In a process started with stderr closed, the descriptor may be the picture itself.
        with contextlib.suppress(OSError):
            if os.get_inheritable(_STDERR):
                saved = os.dup(_STDERR)
                undo.callback(os.close, saved)
                undo.callback(os.dup2, saved, _STDERR)
                nowhere = os.open(os.devnull, os.O_WRONLY)
                undo.callback(os.close, nowhere)
                os.dup2(nowhere, _STDERR)
        yield


@contextlib.contextmanager
def _our_metadata_limit() -> Iterator[None]:
    """Pillow's is 1 MB a chunk, which the editing history in a Photoshop export can pass."""
    from PIL import PngImagePlugin as png

    saved = png.MAX_TEXT_CHUNK, png.MAX_TEXT_MEMORY
    png.MAX_TEXT_CHUNK = png.MAX_TEXT_MEMORY = limits.MAX_METADATA_BYTES
    try:
        yield
    except ValueError as error:
        if not is_past_metadata_limit(error):
            raise
        raise UnreadableError(
            f"its metadata is past the limit of {limits.MAX_METADATA_BYTES / 1e6:g} MB. "
            "Export it without metadata"
        ) from error
    finally:
        png.MAX_TEXT_CHUNK, png.MAX_TEXT_MEMORY = saved


def is_past_metadata_limit(error: Exception) -> bool:
    return "MAX_TEXT_" in str(error)


@contextlib.contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Decoders meet bad data with nearly every type of exception."""
    around = {"TIFF": muted_stderr, "PNG": _our_metadata_limit}
    try:
        with around[kind]() if kind in around else contextlib.nullcontext():
            yield
    except (PsolisaError, UnreadableError, MemoryError):
        raise
    except Image.DecompressionBombError as error:
        raise past_limit("too many") from error
    except Exception as error:
        detail = " ".join(reason(error).split())
        unknown = re.search("unknown|unsupported|not supported|cannot handle", detail.lower())
        fault = "damaged or of an unsupported kind" if unknown else "truncated or damaged"
        raise UnreadableError(
            f"the {kind} data is {fault} ({detail}). Copy or export it again"
        ) from error

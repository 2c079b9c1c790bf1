"""Which formats are read, and how each is told from its first bytes."""

import importlib
import re
from pathlib import Path
from typing import IO, NamedTuple

from PIL import Image

from psolisa.system.extras import require
from psolisa.system.files import StrPath

HEAD_BYTES = 128


class UnreadableError(Exception):
    """Why a picture is refused, in words that follow "cannot read NAME: "."""


class Format(NamedTuple):
    name: str
    signature: bytes
    plugin: str


# An allow-list: Pillow also knows formats that it reads by running other programs.
_FORMATS = (
    Format("JPEG", rb"\xff\xd8\xff", "Jpeg"),
    Format("PNG", rb"\x89PNG\r\n\x1a\n", "Png"),
    Format("WebP", rb"RIFF....WEBP", "WebP"),
    Format("GIF", rb"GIF8[79]a", "Gif"),
    Format("BMP", rb"BM.{12}[\x0c-\x7c]\0\0\0", "Bmp"),
    Format("TIFF", rb"II[*+]\0|MM\0\*|(IIR[OS]|IIU\0)...\0|MMOR\0", "Tiff"),  # and raw files
    Format("AVIF", rb"....ftyp(avi[fs]|m[is]f1(....){1,8}avi[fs])", "Avif"),
    Format("HEIC", rb"....ftyp(hei[cxms]|hev[cxms]|m[is]f1)", "Heif"),
    Format("JPEG 2000", rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51", "Jpeg2K"),
    Format("ICO", rb"\0\0\x01\0[^\0]\0", "Ico"),
    Format("PNM", rb"P[1-6]\s+[#\d]", "Ppm"),
    Format("PSD", rb"8BPS\0[\x01\x02]", "Psd"),
    Format("QOI", rb"qoif\0", "Qoi"),
)
_OTHER_PICTURES = {
    "JPEG XL": rb"\xff\x0a|\0\0\0\x0cJXL ",
    "big-endian BigTIFF": rb"MM\0\+",
    "OpenEXR": rb"v/1\x01",
    "Radiance HDR": rb"#\?(RADIANCE|RGBE)",
    "camera raw": rb"FUJIFILMCCD|....ftypcrx ",
}
_DOCUMENTS = {
    "SVG": rb"\s*<(svg|.*(<|DOCTYPE )svg)",
    "PDF": rb"%PDF-",
    "PostScript": rb"%!PS|\xc5\xd0\xd3\xc6",
}
_SUFFIXES = re.compile(
    r"\.(jpe?g|jpe|jfif|mpo|a?png|webp|gif|bmp|tiff?|avifs?|hei[cf]|hif|jp2|j2k|ico|p[bgpn]m"
    r"|ps[db]|qoi|jxl|exr|tga|dds|pcx)",
    re.IGNORECASE,
)
# macOS leaves a "._photo.jpg" of this kind beside each file on a foreign disk.
_APPLE_DOUBLE = b"\0\x05\x16\x07"


def _starts(head: bytes, signature: bytes) -> bool:
    return re.match(signature, head, re.DOTALL) is not None


def identify(head: bytes) -> Format:
    if not head:
        raise UnreadableError("it is empty")
    for kind in _FORMATS:
        if _starts(head, kind.signature):
            return kind
    for name, signature in (_OTHER_PICTURES | _DOCUMENTS).items():
        if _starts(head, signature):
            raise UnreadableError(f"{name} files are not supported. Export it as PNG or JPEG")
    raise UnreadableError(
        "it is not a picture in a known format. Use JPEG, PNG, WebP, AVIF, HEIC, GIF, BMP or TIFF"
    )


def named(name: str) -> Format:
    return next(kind for kind in _FORMATS if kind.name == name)


def open_as(kind: Format, file: IO[bytes]) -> Image.Image:
    """Read the header. Unlike Image.open, this imports one plugin and keeps a failure's cause."""
    if kind.name == "HEIC":
        module = require("pillow_heif", "heif", "Reading a HEIC picture")
    else:
        module = importlib.import_module(f"PIL.{kind.plugin}ImagePlugin")
    if not getattr(module, "SUPPORTED", True):
        raise UnreadableError(f"this Pillow was built without {kind.name}. Install it from PyPI")
    file.seek(0)
    image: Image.Image = getattr(module, f"{kind.plugin}ImageFile")(file)
    return image


def looks_like_picture(path: StrPath) -> bool:
    """False only for what is plainly no picture, so that a batch reports the damaged ones."""
    path = Path(path)
    try:
        if not path.is_file():
            return not path.is_dir()  # A peek would eat the start of a pipe.
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError:
        return True
    if _SUFFIXES.fullmatch(path.suffix):
        return not head.startswith(_APPLE_DOUBLE)
    signatures = [kind.signature for kind in _FORMATS] + list(_OTHER_PICTURES.values())
    return any(_starts(head, signature) for signature in signatures)

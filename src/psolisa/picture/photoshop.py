"""Photoshop's PSD and PSB files. psd-tools parses them, and this interprets their channels."""

import io
import logging
import warnings
from typing import IO, Any

import numpy as np
from psd_tools.compression import PSDDecompressionWarning
from psd_tools.constants import ColorMode, Compression, Resource, Tag
from psd_tools.psd import PSD
from psd_tools.psd.color_mode_data import ColorModeData
from psd_tools.psd.header import FileHeader
from psd_tools.psd.image_data import ImageData
from psd_tools.psd.image_resources import ImageResources
from psd_tools.psd.layer_and_mask import LayerAndMaskInformation

from psolisa.picture import icc, metadata
from psolisa.picture.channels import Samples, raster_of, remove_matte
from psolisa.picture.decoded_image import Raster, check_size
from psolisa.picture.eight_bits import array_strips

# Pillow's mode and the number of colour channels. The other modes have one, like grey.
_SPACES = {ColorMode.RGB: ("RGB", 3), ColorMode.CMYK: ("CMYK", 4), ColorMode.LAB: ("LAB", 3)}
_INK_NOTES = {
    ColorMode.DUOTONE: "The inks of this duotone picture were ignored, so it is grey.",
    ColorMode.MULTICHANNEL: "Only the first ink of this multichannel picture was used, as grey.",
}
_TYPES = {1: "u1", 8: "u1", 16: "u2", 32: "f4"}
_MERGED_TRANSPARENCY = (
    Tag.SAVING_MERGED_TRANSPARENCY,
    Tag.SAVING_MERGED_TRANSPARENCY16,
    Tag.SAVING_MERGED_TRANSPARENCY32,
)

# Or Python would print its remarks on the parts of a file that it does not know.
logging.getLogger("psd_tools").addHandler(logging.NullHandler())


class _Document:
    """Its layers can be most of the file, so they are parsed only if they are needed."""

    def __init__(self, file: IO[bytes]) -> None:
        file.seek(0)
        header = FileHeader.read(file)
        check_size(header.width, header.height)
        self.parts = PSD(header, ColorModeData.read(file), ImageResources.read(file))
        self._file, self._layers_at = file, file.tell()
        file.seek(int.from_bytes(file.read(4 * header.version)), io.SEEK_CUR)
        self.parts.image_data = ImageData.read(file)
        self._has_layers = False

    def with_layers(self) -> PSD:
        if not self._has_layers:
            self._file.seek(self._layers_at)
            layers = LayerAndMaskInformation.read(self._file, version=self.parts.header.version)
            self.parts.layer_and_mask_information, self._has_layers = layers, True
        return self.parts

    def stated_layer_count(self) -> int:
        """It follows two lengths. A negative one means that the merged picture has transparency."""
        self._file.seek(self._layers_at + 8 * self.parts.header.version)
        return int.from_bytes(self._file.read(2), signed=True)

    def resource(self, key: Resource) -> Any:
        return self.parts.image_resources.get_data(key)


def _layer_counts(document: _Document) -> list[int]:
    """Deep files keep their layers in a block of their own."""
    section = document.with_layers().layer_and_mask_information
    blocks = section.tagged_blocks
    deep = [blocks.get_data(key) for key in (Tag.LAYER_16, Tag.LAYER_32)] if blocks else []
    return [getattr(layers, "layer_count", 0) for layers in (section.layer_info, *deep)]


def _has_transparency(document: _Document) -> bool:
    """Whether the first extra channel is that. The others are saved selections or spot colours."""
    if list(document.resource(Resource.ALPHA_IDENTIFIERS) or ())[:1] == [0]:
        return True
    try:
        blocks = document.with_layers().layer_and_mask_information.tagged_blocks or ()
    except ValueError:  # such as a blend mode that psd-tools does not know
        return document.stated_layer_count() < 0
    return min(_layer_counts(document)) < 0 or any(key in blocks for key in _MERGED_TRANSPARENCY)


def _merged(parts: PSD) -> Samples:
    """Height x width x channels."""
    header, stored = parts.header, parts.image_data
    if stored.compression == Compression.RLE:  # psd-tools would fill the missing rows with black.
        rows = header.height * header.channels
        lengths = np.frombuffer(stored.data, f">u{2 * header.version}", rows)
        if lengths.nbytes + lengths.sum(dtype=np.int64) > len(stored.data):
            raise EOFError("the pixel data ends early")
    data = b"".join(stored.get_data(header))  # type: ignore[arg-type]
    kind = _TYPES[header.depth]
    planes = np.frombuffer(data, f">{kind}").reshape(header.channels, header.height, -1)
    if header.depth == 1:
        planes = 255 * np.unpackbits(~planes, axis=2, count=header.width)
    return planes.transpose(1, 2, 0).astype(kind, order="C")


def _needs_its_layers(document: _Document, colours: Samples) -> bool:
    """Photoshop says when it left out the merged picture. Other programs just leave it blank."""
    version = document.resource(Resource.VERSION_INFO)
    is_left_out = version is not None and not version.has_composite
    is_blank = all((part == colours[0, 0]).all() for part in array_strips(colours))
    return (is_left_out or is_blank) and any(_layer_counts(document))


def _encode_light(colours: Samples, notes: list[str]) -> None:
    """32-bit files hold linear light, whose shadows eight bits could not keep apart."""
    if any(part.max() > 1.001 for part in array_strips(colours)):
        notes.append("Values above white were clipped: HDR cannot be shown faithfully.")
    for part in array_strips(colours):
        light = np.nan_to_num(part).clip(0, 1)
        part[:] = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def _pixel_aspect(document: _Document) -> float:
    if (stated := metadata.aspect_of(1, document.resource(Resource.PIXEL_ASPECT_RATIO))) != 1:
        return stated
    resolution = document.resource(Resource.RESOLUTION_INFO)
    return metadata.aspect_of(resolution.horizontal, resolution.vertical) if resolution else 1


def _raster(document: _Document) -> Raster:
    header = document.parts.header
    mode, count = _SPACES.get(header.color_mode, ("L", 1))
    if header.channels < count:
        raise ValueError("a colour channel is missing")
    notes = [_INK_NOTES[header.color_mode]] if header.color_mode in _INK_NOTES else []
    is_indexed = header.color_mode == ColorMode.INDEXED
    samples = _merged(document.parts)
    white = 1 if header.depth == 32 else np.iinfo(samples.dtype).max
    colours, alpha = samples[..., :count], None
    is_merged = is_indexed or not _needs_its_layers(document, colours)
    if not is_merged:
        from psolisa.picture.photoshop_layers import flattened

        colours, alpha = flattened(document.with_layers(), samples.dtype, white, notes)
    elif header.channels > count and _has_transparency(document):
        alpha = samples[..., count]

    if mode == "CMYK":  # Zero is full ink.
        np.subtract(white, colours, out=colours)
    elif mode == "LAB":  # The middle value is neutral.
        colours[..., 1:] ^= white // 2 + 1
    if is_merged and alpha is not None and not is_indexed:
        remove_matte(colours, alpha, mode, white, over_white=True)
    profile = document.resource(Resource.ICC_PROFILE) or None
    if header.depth == 32:
        _encode_light(colours, notes)
        profile = icc.with_srgb_curve(profile)
    raster = raster_of(colours, alpha, mode, white)
    raster.profile, raster.notes = profile, notes
    if is_indexed:
        planes = np.frombuffer(document.parts.color_mode_data.value, np.uint8, 768).reshape(3, -1)
        raster.image.putpalette(planes.T.tobytes())
        if (clear := document.resource(Resource.TRANSPARENCY_INDEX)) is not None:
            raster.image.info["transparency"] = int(clear)
    return raster


def read(file: IO[bytes]) -> tuple[Raster, float]:
    """The picture, and its pixels' width over their height."""
    # psd-tools makes a channel that it cannot decompress black, and only warns.
    with warnings.catch_warnings(action="error", category=PSDDecompressionWarning):
        document = _Document(file)
        return _raster(document), _pixel_aspect(document)

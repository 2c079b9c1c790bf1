"""What a frame's colour tags mean. They are ITU-T H.273 codes."""

from typing import Any

from psolisa.footage.decoders.container import Container, RefusedError

_RGB, _UNKNOWN = 0, 2
_BT_709, _BT_601, _BT_2020 = 1, 6, 9
_MATRICES = (1, 4, 5, 6, 7, 9)  # that the scaler of every ffmpeg converts
_OTHER_MATRICES = {
    8: "YCgCo",
    10: "BT.2020 with constant luminance",
    11: "SMPTE 2085",
    13: "a matrix with constant luminance",
    14: "ICtCp",
    15: "IPT-C2",
    16: "YCgCo-R",
    17: "YCgCo-R",
}
_FROM_PRIMARIES, _MATRIX_OF_PRIMARIES = 12, {1: 1, 4: 4, 5: 5, 7: 7, 9: 9}
_PRIMARIES, _CURVES = (1, *range(4, 13), 22), (1, *range(4, 19))
_HDR_CURVES = 16, 18


def codes_of(video: Container, frame: Any) -> tuple[int, int]:
    """Its primaries and its transfer curve."""
    source = frame if hasattr(frame, "color_trc") else video.picture.codec_context  # older PyAV
    primaries = _first_of(_PRIMARIES, source.color_primaries, video.colour_tags["color_primaries"])
    curve = _first_of(_CURVES, source.color_trc, video.colour_tags["color_trc"])
    if primaries == _UNKNOWN and frame.colorspace == _BT_2020 and curve in _HDR_CURVES:
        primaries = _BT_2020
    return primaries, curve


def with_usable_matrix(video: Container, frame: Any, hd: bool) -> Any:
    """Tag the frame with the matrix that a player would use, or refuse it."""
    meaningful = *_MATRICES, *_OTHER_MATRICES, _FROM_PRIMARIES
    matrix = _first_of(meaningful, frame.colorspace, video.colour_tags["colorspace"])
    if matrix == _FROM_PRIMARIES:
        matrix = _MATRIX_OF_PRIMARIES.get(codes_of(video, frame)[0], matrix)
    if not _is_yuv(frame.format):
        frame.colorspace = _RGB if frame.format.is_rgb else _UNKNOWN
        return frame
    if matrix == _UNKNOWN:
        matrix = _BT_709 if hd else _BT_601
    if matrix not in _MATRICES:
        name = _OTHER_MATRICES.get(matrix, "a matrix of its own")
        raise RefusedError(
            f"its colours are stored in {name}, which is not supported. "
            "Export it as BT.709 or BT.2020"
        )
    frame.colorspace = matrix
    return frame


def _first_of(meaningful: tuple[int, ...], own: int, of_container: int) -> int:
    """A frame's code that is unknown or reserved gives way to the container's."""
    return next((int(code) for code in (own, of_container) if code in meaningful), _UNKNOWN)


def _is_yuv(pixels: Any) -> bool:
    return not (pixels.is_rgb or pixels.has_palette or len(pixels.components) < 3)

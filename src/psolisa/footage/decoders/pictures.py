"""A video's frames as a player shows them: deinterlaced, cropped, upright, and in RGB."""

import bisect
import contextlib
import itertools
import struct
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import av

from psolisa import limits
from psolisa.footage.decoders import colours
from psolisa.footage.decoders.container import Container, RefusedError
from psolisa.footage.decoders.container_crop import hidden_edges
from psolisa.footage.decoders.timing import Excerpt, rate_for, steady

Filters = list[tuple[str, str]]

_SCALING = "bicubic+accurate_rnd+full_chroma_int"  # without the last, all is two levels too dark
_HD = 1280, 720  # from this width or height up, players take untagged video for BT.709
# The scaler refuses some curves and primaries, though it is not asked to convert them.
_ONLY_MATRIX = "color_primaries=unknown:color_trc=unknown"
_WITH_ALPHA = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # ffmpeg's own decoders leave it out
_REORDERING = 32  # frames may be stored this far from their place
_SAME_RATE = 0.01
_UNSUPPORTED = "its picture is in a format that ffmpeg cannot decode"


def survey(video: Container, most_pixels: int) -> dict[str, Any]:
    """What there is to know before any frame is drawn."""
    edges = hidden_edges(video.picture)
    packets, early = itertools.tee(video.packets(video.picture))
    first = next(video.decoded(_decoder(video, most_pixels), early), None)
    del early  # or it would keep every later packet
    if first is None and video.unsupported:
        raise RefusedError(_UNSUPPORTED)
    if first is None:
        raise RefusedError(f"it is damaged, or is no video ({video.damage or 'it has no frames'})")
    rate, length = video.rate, video.stated_length
    # The header's rate is a guess from the first frames, and its length misses a clock's jumps.
    varies = abs((video.picture.average_rate or 0) / rate - 1) > _SAME_RATE or rate > limits.MAX_FPS
    if varies or video.jumps:
        gaps = _gaps(packets)
        rate = rate_for(gaps) if gaps and varies else rate
        length = max(video.ends.values()) or length
    stretch = video.picture.sample_aspect_ratio or 1  # the side whose pixels are longer grows
    width, height, _, _ = _shown(first, edges)
    size = [round(width * max(stretch, 1)), round(height / min(stretch, 1))]
    turn = _turn(first)
    return {
        "size": size[::-1] if ("transpose", "cclock_flip") in turn else size,
        "edges": edges,
        "turn": turn,
        "hd": first.width >= _HD[0] or first.height >= _HD[1],  # once, so that colours never jump
        "alpha": first.format.has_palette or any(part.is_alpha for part in first.format.components),
        "rate": str(rate),
        "length": length and str(length),
    }


def frames(
    video: Container,
    part: Excerpt,
    frame_size: list[int],
    edges: list[int],
    turn: Filters,
    hd: bool,
    alpha: bool,
    most_pixels: int,
) -> Iterator[tuple[dict[str, Any], bytes]]:
    """Each frame's colour codes and pixels. One that repeats the last has neither."""
    chain, before = None, None
    for frame in steady(_timed(video, part, hd, most_pixels), part):
        if frame is before:
            yield {}, b""
            continue
        if chain is None or chain.form != _form(frame):
            crop = "{}:{}:{}:{}:exact=1".format(*_shown(frame, edges))
            scale = f"{frame_size[0]}:{frame_size[1]}:flags={_SCALING}"
            steps = [("setparams", _ONLY_MATRIX), ("crop", crop), *turn, ("scale", scale)]
            chain = _Chain(frame, [*steps, ("format", "rgba" if alpha else "rgb24")])
        (plane,), before = list(chain.push(frame))[-1].planes, frame
        yield {"codes": colours.codes_of(video, frame), "stride": plane.line_size}, bytes(plane)


def _timed(
    video: Container, part: Excerpt, hd: bool, most_pixels: int
) -> Iterator[tuple[Fraction, Any]]:
    """The frames, and then the end. The last frame stays for as long as there is sound."""
    decoded = video.decoded(_decoder(video, most_pixels), video.packets(video.picture, part.start))
    decoded = (colours.with_usable_matrix(video, frame, hd) for frame in decoded)
    begins = None
    for begins, frame in _deinterlaced(video, _stamped(video, decoded)):
        yield begins, frame
    if begins is not None:
        end = max(video.ends[video.picture], begins + 1 / max(video.rate, part.rate))
        if video.sound is not None and not video.damage:
            heard = (video.ends[video.sound] - part.start) * part.rate // 1
            end = max(end, part.start + heard / part.rate)
        yield end, None


def _stamped(video: Container, decoded: Iterator[Any]) -> Iterator[tuple[Fraction, Any]]:
    """A frame with no time, or with one that is past, follows the one before it."""
    last = None
    for frame in decoded:
        begins = None if frame.pts is None else video.seconds(frame.pts, video.picture.time_base)
        if begins is None or (last is not None and begins <= last):
            begins = Fraction(0) if last is None else last + 1 / video.rate
        yield (last := begins), frame


def _deinterlaced(
    video: Container, timed: Iterator[tuple[Fraction, Any]]
) -> Iterator[tuple[Fraction, Any]]:
    """The filter looks a frame ahead, and starts again wherever the frames change in form."""
    for (_, interlaced), run in itertools.groupby(
        timed, lambda each: (_form(each[1]), each[1].interlaced_frame)
    ):
        if not interlaced:
            yield from run
            continue
        chain, times = None, deque[Fraction]()
        for begins, frame in itertools.chain(run, [(None, None)]):
            chain = chain or _Chain(frame, [("yadif", "")])
            times.extend([] if begins is None else [begins])
            yield from ((times.popleft(), merged) for merged in chain.push(frame))


def _decoder(video: Container, most_pixels: int) -> Any:
    decoder = video.picture.codec_context
    if decoder is None:
        raise RefusedError(_UNSUPPORTED)
    if decoder.width * decoder.height > most_pixels:
        limit = f"{most_pixels / 1e6:.2g} megapixels"
        raise RefusedError(f"its frames are past the limit of {limit}. Shrink it first")
    tags = {name.lower(): value for name, value in video.picture.metadata.items()}
    if tags.get("alpha_mode") == "1" and decoder.name in _WITH_ALPHA:
        decoder = av.CodecContext.create(_WITH_ALPHA[decoder.name], "r")
    decoder.options = {"max_pixels": str(most_pixels)}
    decoder.thread_type = "AUTO"
    return decoder


def _gaps(packets: Iterator[Any]) -> Counter[Fraction]:
    """How long the frames stay."""
    gaps, waiting = Counter[Fraction](), list[Fraction]()
    for packet in packets:
        if packet.pts is not None:
            bisect.insort(waiting, packet.pts * packet.time_base)
        if len(waiting) > _REORDERING:
            gaps[waiting[1] - waiting[0]] += 1
            del waiting[0]
    gaps.update(later - earlier for earlier, later in itertools.pairwise(waiting))
    return Counter({gap: count for gap, count in gaps.items() if gap > 0})


def _shown(frame: Any, edges: Sequence[int]) -> tuple[int, int, int, int]:
    """Width, height, left and top. As in players, a crop that would leave nothing is ignored."""
    left, right, top, bottom = edges
    width, height = frame.width - left - right, frame.height - top - bottom
    return (
        (width, height, left, top) if min(width, height) > 0 else (frame.width, frame.height, 0, 0)
    )


def _turn(frame: Any) -> Filters:
    """Those that do what the frame's display matrix asks."""
    if (matrix := frame.side_data.get("DISPLAYMATRIX")) is None:
        return []
    a, b, _, c, d = struct.unpack_from("5i", bytes(matrix))
    swaps = abs(b) > abs(a)
    across, down = (c, b) if swaps else (a, d)
    wanted = {
        ("transpose", "cclock_flip"): swaps,
        ("hflip", ""): across < 0,
        ("vflip", ""): down < 0,
    }
    return [step for step, needed in wanted.items() if needed]


def _form(frame: Any) -> tuple[Any, ...]:
    return frame.width, frame.height, frame.format.name, frame.colorspace, frame.color_range


class _Chain:
    """Filters for frames of one form."""

    def __init__(self, frame: Any, filters: Filters) -> None:
        self.form, self._graph = _form(frame), av.filter.Graph()
        source = "video_size={}x{}:pix_fmt={}:colorspace={:d}:range={:d}:time_base=1/1000"
        steps = [("buffer", source.format(*self.form)), *filters, ("buffersink", "")]
        self._graph.link_nodes(*(self._graph.add(name, given or None) for name, given in steps))
        self._graph.configure()

    def push(self, frame: Any) -> Iterator[Any]:
        """Yield whatever is ready. None ends the stream."""
        self._graph.push(frame)
        with contextlib.suppress(av.BlockingIOError, av.EOFError):
            while True:
                yield self._graph.pull()

"""A video's sound as plain samples, each at its time whatever the file does on the way."""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import av

from psolisa.footage.decoders.container import Container, RefusedError
from psolisa.footage.decoders.pipe_protocol import SAMPLE_RATE

_SAMPLE_BYTES = 4
_LAYOUTS = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}  # that every output can hold
_LEAD = 2  # seconds decoded before the start, since a codec needs some to settle
_SLACK = SAMPLE_RATE // 100  # samples. A file's clock is often coarser than its sound.
_TRIAL_PACKETS = 200
_UNSUPPORTED = "its sound is in a format that ffmpeg cannot decode"


def decodes(video: Container) -> bool:
    """Whether its sound does. A decoder may know a codec, and yet not this kind of it."""
    if (decoder := video.sound.codec_context) is None:
        return False
    heard = failed = 0
    for packet in itertools.islice(video.packets(video.sound), _TRIAL_PACKETS):
        try:
            heard += len(decoder.decode(packet))
        except av.FFmpegError:
            failed += 1
    return heard > failed


def survey(video: Container) -> dict[str, Any]:
    if video.sound is None:
        return {"sound": None}
    in_file = sorted(video.sound_tracks)
    is_default = video.sound.index == next(iter(video.sound_tracks))
    others = (each for each in video.sound_tracks.values() if each is not video.sound)
    return {
        "sound": {
            "track": video.sound.index,
            "layout": _layout(video),
            "substitute": None if is_default else in_file.index(video.sound.index) + 1,
            "unused_codecs": [each.codec_context.name for each in others if each.codec_context],
        }
    }


def _layout(video: Container) -> str:
    """The one that the sound gets, however many channels come later."""
    channels = video.sound.codec_context.channels if video.sound.codec_context else 2
    return _LAYOUTS[min(_LAYOUTS, key=lambda count: (count < channels, abs(count - channels)))]


def samples(video: Container, start: Fraction, seconds: Fraction, layout: str) -> Iterator[bytes]:
    """Exactly this long, as 32-bit floats. A gap becomes silence, and an overlap is dropped."""
    width, done, total = (
        _SAMPLE_BYTES * av.AudioLayout(layout).nb_channels,
        0,
        round(seconds * SAMPLE_RATE),
    )
    for frame in _resampled(video, start, layout):
        place = done
        if frame.pts is not None:
            place = round((video.seconds(frame.pts, frame.time_base) - start) * SAMPLE_RATE)
        if done and abs(place - done) <= _SLACK:
            place = done
        if place >= total:
            break
        yield from _silence(place - done, width)
        first, last = max(0, done - place), min(frame.samples, total - place)
        if first < last:
            yield bytes(frame.planes[0])[first * width : last * width]
        done = max(done, place + last)
    yield from _silence(total - done, width)


def _resampled(video: Container, start: Fraction, layout: str) -> Iterator[Any]:
    if (decoder := video.sound.codec_context) is None:
        raise RefusedError(_UNSUPPORTED)
    form, resampler = None, None
    for frame in video.decoded(decoder, video.packets(video.sound, start - _LEAD)):
        if resampler is None or form != (frame.format.name, frame.layout.name, frame.sample_rate):
            yield from resampler.resample(None) if resampler else ()
            form = frame.format.name, frame.layout.name, frame.sample_rate
            resampler = av.AudioResampler("flt", layout, SAMPLE_RATE)
        frame.time_base = video.sound.time_base
        yield from resampler.resample(frame)
    if resampler is None and video.damage:
        damaged = f"its sound is damaged ({video.damage})"
        raise RefusedError(_UNSUPPORTED if video.unsupported else damaged)
    yield from resampler.resample(None) if resampler else ()


def _silence(count: int, width: int) -> Iterator[bytes]:
    return (bytes(width * min(SAMPLE_RATE, count - at)) for at in range(0, count, SAMPLE_RATE))

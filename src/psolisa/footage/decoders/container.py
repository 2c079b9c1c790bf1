"""An open video file: its picture track, its sound track, and their packets on one clock."""

import errno
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, BinaryIO

import av

_INDEXED = {"mov", "matroska"}  # these seek exactly
# A jump in a broadcast format's clock, as between recordings that were joined, in seconds.
_BACK, _FORWARD = Fraction(1, 10), 10
_MAY_JUMP = 0x200  # ffmpeg's AVFMT_TS_DISCONT
_USUAL_FPS = 25
# Tags may be in any encoding. PyAV 19 always tolerates that, and has dropped the option.
_ANY_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
)


class RefusedError(Exception):
    """Its message ends the sentence "cannot read NAME: "."""


class Container:
    """Times are seconds from the start of the file, whichever track is first."""

    def __init__(self, file: BinaryIO, sound_track: int | None = None) -> None:
        """`sound_track` is the index of one to take in place of the default."""
        # A playlist names other files. No protocol is allowed, so none of them can be opened.
        self._file: Any = av.open(
            file, container_options={"protocol_whitelist": "none"}, **_ANY_TAGS
        )
        streams, kinds = self._file.streams, av.stream.Disposition
        moving = [each for each in streams.video if not each.disposition & kinds.attached_pic]
        if not moving:
            raise RefusedError("it has no moving picture")
        pictures, sounds = (
            sorted(tracks, key=lambda each: not each.disposition & kinds.default)
            for tracks in (moving, streams.audio)
        )
        self.sound_tracks: dict[int, Any] = {each.index: each for each in sounds}  # default first
        self.picture: Any = pictures[0]
        self.sound: Any = next(iter(sounds), None) if sound_track is None else streams[sound_track]
        self.colour_tags: dict[str, int] = {  # now, since decoding writes over them
            name: getattr(self.picture.codec_context, name, 0)
            for name in ("colorspace", "color_primaries", "color_trc")
        }
        self.jumps = bool(self._file.format.flags & _MAY_JUMP)
        self.rate = Fraction(self.picture.guessed_rate or self.picture.average_rate or _USUAL_FPS)
        self._tracks = [track for track in (self.picture, self.sound) if track is not None]
        starts = [(track.start_time or 0) * track.time_base for track in self._tracks]
        # The start falls on a frame, so that none is half in.
        self._origin: Fraction = (
            starts[0] - math.floor((starts[0] - min(starts)) * self.rate) / self.rate
        )
        self.ends = dict.fromkeys(self._tracks, Fraction(0))  # of the packets so far
        self.damage: str | None = None
        self.unsupported = False  # whether a decoder met a kind of its codec that it lacks

    @property
    def stated_length(self) -> Fraction | None:
        return Fraction(self._file.duration or 0, av.time_base) or None

    def seconds(self, ticks: int, unit: Fraction) -> Fraction:
        return ticks * unit - self._origin

    def packets(self, track: Any, start: Fraction = Fraction(0)) -> Iterator[Any]:
        """One track's, from the last key frame before `start`."""
        if start > 0 and _INDEXED.intersection(self._file.format.name.split(",")):
            self._file.seek(
                int((start + self._origin) / self.picture.time_base), stream=self.picture
            )
        held: list[Any] | None = [] if start > 0 else None
        for packet in self._joined():
            if packet.stream is not track:
                continue
            if held is None:
                yield packet
            elif packet.pts is None or self.seconds(packet.pts, track.time_base) > start:
                yield from [*held, packet]
                held = None
            else:
                held = [] if packet.is_keyframe else held
                held.append(packet)
        yield from held or ()

    def decoded(self, decoder: Any, packets: Iterator[Any]) -> Iterator[Any]:
        """A packet that is damaged is noted and passed over."""
        for packet in itertools.chain(packets, [None]):
            try:
                yield from decoder.decode(packet)
            except av.FFmpegError as error:
                self.damage = self.damage or error.strerror
                if error.errno == errno.ENOSYS or isinstance(error, av.error.PatchWelcomeError):
                    self.unsupported = True

    def _joined(self) -> Iterator[Any]:
        """Both tracks. Where the clock jumps, they take one new offset, and so stay together."""
        latest, offsets = Fraction(0), dict.fromkeys(self._tracks, Fraction(0))
        due: dict[Any, Fraction] = {}
        for packet in self._demuxed():
            track, unit = packet.stream, packet.stream.time_base
            if self.jumps and packet.dts is not None:
                stamp = packet.dts * unit
                if track in due:
                    low, high = due[track] - _BACK, max(due.values()) + _FORWARD
                    if not low <= stamp + offsets[track] <= high:
                        if (
                            offsets[track] == latest
                            or abs(stamp + latest - max(due.values())) > _FORWARD
                        ):
                            latest = due[track] - stamp
                        offsets[track] = latest
                due[track] = stamp + offsets[track] + (packet.duration or 0) * unit
                packet.dts += (shift := round(offsets[track] / unit))
                packet.pts = None if packet.pts is None else packet.pts + shift
            if packet.pts is not None:
                end = self.seconds(packet.pts + (packet.duration or 0), unit)
                self.ends[track] = max(self.ends[track], end)
            yield packet

    def _demuxed(self) -> Iterator[Any]:
        try:
            yield from (packet for packet in self._file.demux(self._tracks) if packet.size)
        except av.FFmpegError as error:
            self.damage = self.damage or error.strerror
        except IndexError:  # PyAV's answer, at the very end, to a track that appeared midway
            pass

"""A video file, decoded by the ffmpeg that imageio ships.

imageio's own reader looks at neither ffmpeg's errors nor its exit code, so a file that breaks off
reads like one that ends. It also tells neither the exact frame rate nor the shape of the pixels.
"""

import contextlib
import itertools
import re
import subprocess
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO, Any, cast

from PIL import Image

from psolisa import limits
from psolisa.encoders import ffmpeg
from psolisa.encoders.ffmpeg import FfmpegProcess
from psolisa.footage.clip import Clip, Excerpt, Frames, exact_rate
from psolisa.picture import cicp
from psolisa.picture.shrink import fit
from psolisa.system.files import reason

_INDEXED = ("mov", "matroska")  # these seek exactly
_SOUND = {".mp4": "-f mp4 -c:a aac -movflags +faststart", ".webm": "-f webm -c:a libopus"}
_TIME_THE_SOUND = "-map 0:a:0 -c copy -progress pipe:1 -f null -"
_SCALING = "bicubic+accurate_rnd+full_chroma_int"  # without the last, all is two levels too dark
_ALPHA = re.compile(r"yuva|gbrap|ya\d|rgba|bgra|argb|abgr|pal8")
_HD_HEIGHT = 720  # players take untagged video for BT.709 from here up, and for BT.601 below
_H273_PRIMARIES = {"bt2020": 9, "smpte432": 12}
_H273_CURVES = {"smpte2084": 16, "arib-std-b67": 18}
_USUAL_FPS = 25

# Lines of ffmpeg's log. Their indents tell them from a file's tags.
_FORMAT = r"\[info\] Input #0, (\w+)"
_LENGTH = r"\[info\]   Duration: (\d+):(\d+):([\d.]+)"
_MEAN_RATE = r"\[info\]   Stream #0:.*: Video: .* ([\d.]+) fps"
_HAS_SOUND = r"\[info\]   Stream #0:\S+ Audio: "
_SHOWN = r"\[Parsed_showinfo[^]]*\] \[info\] "
_RATE = _SHOWN + r"config in .* frame_rate: ([1-9]\d*)/([1-9]\d*)"
_FRAME = _SHOWN + r"n: .* fmt:(\w+) .*sar:(\d+)/(\d+) s:(\d+)x(\d+) i:(\w)"
_COLOURS = _SHOWN + r"color_range:\S+ color_space:(\S+) color_primaries:(\S+) color_trc:(\S+)"


class Movie(Clip):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        ffmpeg.find("Reading a video", "use a GIF or a folder of frames")
        log = self._probe()

        def logged(pattern: str) -> tuple[str, ...]:
            found = re.search(f"^{pattern}", log, re.MULTILINE)
            return found.groups() or ("",) if found else ()

        pixels, across, down, width, height, scan = logged(_FRAME)
        stretch = int(across) / int(down) if int(across) and int(down) else 1
        # The side that grows is the one whose pixels are longer.
        self.size = round(int(width) * max(stretch, 1)), round(int(height) / min(stretch, 1))
        self._mode = "RGBA" if _ALPHA.match(pixels) else "RGB"
        self._interlaced = scan != "P"
        self._indexed = any(name in _INDEXED for name in logged(_FORMAT))
        self.has_sound = bool(logged(_HAS_SOUND))
        parts = map(Fraction, reversed(logged(_LENGTH)))
        self._length = sum((60**place * part for place, part in enumerate(parts)), Fraction(0))

        # Where the rate varies, ffmpeg offers one on which every frame falls. That can be huge.
        rates = [Fraction(*map(int, logged(_RATE)))]
        rates += [exact_rate(float(mean)) for mean in logged(_MEAN_RATE)]
        fair = [rate for rate in rates if 0 < rate <= limits.MAX_FPS]
        self.rate = next(iter(fair), rates[-1] or Fraction(_USUAL_FPS))

        matrix, primaries, curve = logged(_COLOURS) or ("", "", "")
        is_hd = min(int(width), int(height)) >= _HD_HEIGHT
        self._matrix = ":in_color_matrix=bt709" if matrix == "unknown" and is_hd else ""
        notes: list[str] = []
        codes = _H273_PRIMARIES.get(primaries, 1), _H273_CURVES.get(curve, 1)
        self._to_srgb = cicp.transform(*codes, notes)
        self.notes |= dict.fromkeys(notes)

    def seconds(self, rate: Fraction) -> Fraction | None:
        return self._length or None

    def frames(self, part: Excerpt, size: int) -> Frames:
        shape, image, count = fit(self.size, size), None, 0
        seek, skip = self._seeking(part)
        filters = [
            *["yadif=deint=interlaced"] * self._interlaced,
            f"fps={part.rate}:start_time={skip:f}",
            f"scale={shape[0]}:{shape[1]}:flags={_SCALING}{self._matrix}",
        ]
        pixels, length = {"RGB": "rgb24", "RGBA": "rgba"}[self._mode], len(self._mode)
        length *= shape[0] * shape[1]
        # If the filters began again where the size changes, they would count from 0 again.
        before = f"{seek} -reinit_filter 0"
        after = f"-map 0:V:0 -vf {','.join(filters)} -fps_mode passthrough -frames:v {part.most}"
        output = f"-f rawvideo -pix_fmt {pixels} -"
        try:
            with self._run(before, f"{after} {output}".split(), stdout=subprocess.PIPE) as run:
                while len(data := cast(IO[bytes], run.process.stdout).read(length)) == length:
                    image = Image.frombytes(self._mode, shape, data)
                    image = self._to_srgb(image) if self._to_srgb else image
                    count += 1
                    yield image
                code = run.process.wait()
                damage = run.first_error() or (code and f"ffmpeg ended with code {code}")
        except OSError as error:
            raise self.unreadable(reason(error)) from error
        if image is None:
            raise self.unreadable(damage or f"it has no frames after {float(part.start):g} s")
        if damage:
            self.note_damage(damage)
        elif self.has_sound and count < min(part.most, part.expected or 0):
            heard = int((self._sound_seconds() - part.start) * part.rate)
            yield from itertools.repeat(image, min(part.most, heard) - count)

    def add_sound(self, silent: Path, dubbed: Path, ending: str, part: Excerpt, count: int) -> None:
        """Copy a video, and add sound that is cut or padded to its length. May raise OSError."""
        seek, skip = self._seeking(part)
        filters = (
            "aresample=48000:async=1:first_pts=0,aformat=channel_layouts=mono|stereo|5.1|7.1,apad,"
            f"atrim=start={skip:f}:duration={float(count / part.rate):f},asetpts=PTS-STARTPTS"
        )
        # A phone's tags say where the video was taken, so they are left behind.
        options = f"-map 1:v -map 0:a:0 -map_metadata -1 -map_chapters -1 -c:v copy -af {filters}"
        options += f" {_SOUND[ending]} -fflags +bitexact -y"
        with self._run(seek, ["-i", f"file:{silent}", *options.split(), f"file:{dubbed}"]) as run:
            run.wait()

    def _seeking(self, part: Excerpt) -> tuple[str, float]:
        """Options that jump to the start if that is exact, and the seconds still to pass over."""
        if self._indexed and part.start:
            return f"-noaccurate_seek -ss {float(part.start):f}", 0
        return "", float(part.start)

    def _sound_seconds(self) -> float:
        """The last frame stays until the sound ends, which the file's stated length can miss."""
        with self._run("", _TIME_THE_SOUND.split()) as run:
            run.process.wait()
            times = re.findall(r"^out_time_us=(\d+)", run.log(), re.MULTILINE)
        return int(times[-1]) / 1e6 if times else 0

    def _probe(self) -> str:
        """What ffmpeg says of the file and of its first frame."""
        options = "-hide_banner -nostats -map 0:V:0 -vf showinfo -frames:v 1 -f null -"
        with self._run("", options.split(), level="info") as run:
            run.process.wait()
            log, why = run.log(), run.first_error() or "it has no frames"
        if re.search(f"^{_FRAME}", log, re.MULTILINE):
            return log
        if "Protocol not found" in log or not re.search(r"\[(info|error|fatal)\]", log):
            raise self.unreadable(f"{ffmpeg.find()} is not ffmpeg 6 or later")
        if "exceeds specified max pixel count" in log:
            limit = f"{limits.MAX_VIDEO_PIXELS / 1e6:.2g} megapixels"
            raise self.unreadable(f"its frames are past the limit of {limit}. Shrink it first")
        if "matches no streams" in log:
            raise self.unreadable("it has no moving picture")
        if "moov atom not found" in log:
            raise self.unreadable("it is cut short, and its index is lost. Copy it again")
        raise self.unreadable(f"it is damaged, or is no video ({why})")

    @contextlib.contextmanager
    def _run(self, before: str, after: list[str], **options: Any) -> Iterator[FfmpegProcess]:
        """ffmpeg gets the open file and never its name, and may open nothing on its behalf."""
        source = f"-nostdin {before} -max_pixels {limits.MAX_VIDEO_PIXELS} -protocol_whitelist fd"
        with (
            self.path.open("rb") as file,
            FfmpegProcess([*source.split(), "-i", "fd:", *after], stdin=file, **options) as run,
        ):
            yield run

"""Ordinary files that are easy to misread."""

import contextlib
from pathlib import Path

import numpy as np
import psutil
import pytest
from PIL import ExifTags, Image
from video_kit import animation, counting, ffmpeg, film, heard, numbers, pan, played, read, redraw

from psolisa import PsolisaError
from psolisa.footage.sources import open_clip

COLOURS = [(220, 30, 30), (0, 190, 0)], [(30, 30, 220), (230, 230, 20)]
QUARTERS = np.array(COLOURS, np.uint8).repeat(24, 0).repeat(32, 1)


def flash_and_beep(name, options=""):
    """Two seconds at 25 frames a second, with both at 1.4."""
    frames = [np.full((48, 64, 3), 250 if 35 <= n < 40 else 40, np.uint8) for n in range(50)]
    beep = "-f lavfi -i aevalsrc=between(t\\,1.4\\,1.6)*0.7*sin(3000*t):d=2:s=48000"
    return film(name, frames, f"{beep} -g 10 -sc_threshold 0 {options}", fps=25)


def onsets(loud, rate):
    """When each burst begins, in seconds."""
    times = np.flatnonzero(loud) / rate
    return times[np.diff(times, prepend=-1) > 0.3].tolist()


def assert_in_step(name, flashes=1, **options):
    report = redraw(name, triangles=1, size=8, **options)
    frames, sound = played("out.mp4"), heard("out.mp4")
    seen = onsets(frames.mean(axis=(1, 2, 3)) > 128, report.fps)
    assert len(seen) == flashes
    assert onsets(np.abs(sound) > 0.1, 8000) == pytest.approx(seen, abs=1 / 40)
    assert len(sound) / 8000 == pytest.approx(len(frames) / report.fps, abs=1 / 40)
    return seen


def joined(name, *parts):
    Path("list.txt").write_text("".join(f"file {part}\n" for part in parts))
    ffmpeg(f"-f concat -i list.txt -c copy {name}")
    return name


def quarters_of(image):
    width, height = image.size
    return [[image.getpixel((x * width // 4, y * height // 4)) for x in (1, 3)] for y in (1, 3)]


@pytest.mark.parametrize("ending", ["ts", "mpg", "mkv", "mp4"])
@pytest.mark.parametrize(
    "late", ["-vf trim=start=0.6 -fps_mode passthrough", "-af atrim=start=0.6"]
)
def test_tracks_that_start_apart(ending, late):
    name = flash_and_beep(f"a.{ending}", late)
    assert assert_in_step(name) == pytest.approx([1.4], abs=0.045)
    assert assert_in_step(name, start=1) == pytest.approx([0.4], abs=0.045)


def test_a_copy_cut():
    ffmpeg(f"-i {flash_and_beep('a.ts', '-c:v libx264 -c:a ac3')} -ss 0.3 -c copy cut.ts")
    assert_in_step("cut.ts")


@pytest.mark.parametrize("offset", [0, 500])
def test_recordings_joined_end_to_end(offset):
    parts = (
        flash_and_beep("1.ts", "-c:v libx264"),
        flash_and_beep("2.ts", f"-c:v libx264 -output_ts_offset {offset}"),
    )
    Path("both.ts").write_bytes(b"".join(Path(part).read_bytes() for part in parts))
    assert assert_in_step("both.ts", flashes=2) == pytest.approx([1.4, 3.4])
    assert assert_in_step("both.ts", start=3) == pytest.approx([0.4])


@pytest.mark.parametrize("channels", [(2, 6), (6, 1)])
def test_a_change_of_channels(channels):
    parts = [flash_and_beep(f"{n}.ts", f"-c:v libx264 -c:a ac3 -ac {n}") for n in channels]
    assert_in_step(joined("both.mkv", *parts), flashes=2)


def test_a_cover_is_not_the_picture():
    cover = "-f lavfi -i color=red:d=0.04 -map 1 -map 0 -c copy -c:v:0 mjpeg"
    flags = "-disposition:v:0 attached_pic -disposition:v:1 default"
    for name in ("a.mkv", "a.mp4"):
        ffmpeg(f"-i {flash_and_beep('in.mp4')} {cover} {flags} {name}")
        assert_in_step(name)


@pytest.mark.parametrize(
    ("options", "turn"),
    [("-c:v libx264 -bf 0", 90), ("-vf setfield=tff -flags +ildct+ilme -q:v 2", 0)],
)
def test_sizes_that_change_in_turned_or_interlaced_video(options, turn):
    sizes = "64x48", "1280x720", "32x32"
    name = joined(
        "all.ts", *(film(f"{s}.ts", [QUARTERS] * 8, f"-s {s} {options}", 25) for s in sizes)
    )
    if turn:
        ffmpeg(f"-display_rotation {turn} -i all.ts -c copy {(name := 'turned.mp4')}")
    frames, expected = read(name), np.rot90(COLOURS, turn // 90)
    assert len(frames) >= 24
    assert max(np.abs(quarters_of(frame) - expected).max() for frame in frames) <= 6


@pytest.mark.parametrize("flip", ["", "-display_hflip"])
@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_every_display_matrix(turn, flip):
    ffmpeg(f"-display_rotation {turn} {flip} -i {film('a.mp4', [QUARTERS] * 2)} -c copy b.mov")
    assert np.abs(np.asarray(read("b.mov")[0], int) - played("b.mov")[0]).mean() < 5


@pytest.mark.parametrize("codec", ["libvpx", "libvpx-vp9"])
def test_the_alpha_of_a_webm(codec):
    hidden = "format=rgba,drawbox=32:0:32:48:green@0:fill:replace=1"
    film("a.webm", [QUARTERS] * 3, f"-vf {hidden} -c:v {codec} -pix_fmt yuva420p -auto-alt-ref 0")
    (left, right), _ = quarters_of(read("a.webm")[2])
    assert (left, right[3]) == (pytest.approx((*COLOURS[0][0], 255), abs=6), 0)


@pytest.mark.parametrize("ending", ["mov", "mkv"])
@pytest.mark.parametrize("fps", [30, 120])
def test_a_recording_that_is_mostly_idle_keeps_its_motion(ending, fps):
    frames = counting(1) * (5 * fps) + counting(25)
    keep = f"-vf select=gte(n\\,{5 * fps})+not(mod(n\\,{fps - 1})) -fps_mode vfr"
    shown = numbers(read(film(f"a.{ending}", frames, keep, fps)))
    step = max(1, fps // 60)
    assert shown[5 * fps // step :][: 24 // step] == list(range(0, 24, step))


@pytest.mark.parametrize("delays", [[1230, 1010, 700], [30, 30, 40, 30, 30, 40, 1990]])
def test_uneven_delays_keep_their_times(delays):
    name = animation("a.gif", counting(len(delays)), delays)
    rate = open_clip(name).excerpt(0, None, None, 60).rate
    ends = np.cumsum(np.bincount(numbers(read(name)))) / float(rate)
    assert ends == pytest.approx(np.cumsum(delays) / 1000, abs=0.012)


@pytest.mark.parametrize(
    ("size", "matrix"), [("1280:536", "bt709"), ("406:720", "bt709"), ("720:576", "bt601")]
)
def test_untagged_colours(size, matrix):
    scale = f"scale={size}:out_color_matrix={matrix},setparams=colorspace=unknown"
    film("a.mp4", [QUARTERS], f"-vf {scale} -pix_fmt yuv420p")
    assert np.abs(np.subtract(quarters_of(read("a.mp4")[0]), COLOURS)).max() <= 3


@pytest.mark.parametrize("name", ["a.h264", "a.avi", "a.flv", "a.mpg"])
def test_frames_that_are_stored_out_of_order_or_with_no_times(name):
    codec = "-q:v 2" if name == "a.mpg" else "-c:v libx264"
    film(name, counting(25), f"{codec} -bf 2 -g 9", fps=25)
    late = 2 * (name == "a.avi")  # it has no way to say that the decoder's delay does not count
    assert numbers(read(name)) == [0] * late + list(range(25))
    assert numbers(read(name, start=0.6)) == list(range(15 - late, 25))


@pytest.mark.parametrize("ending", ["mkv", "mp4", "avi"])
def test_tags_that_are_not_in_utf_8(ending):
    tags = "-metadata title=cafe -metadata:s:v title=cafe -metadata:s:v handler_name=cafe"
    path = Path(film(f"a.{ending}", counting(3), f"{tags} -write_crc32 0"))
    assert path.read_bytes().count(b"cafe") >= 2
    path.write_bytes(path.read_bytes().replace(b"cafe", "café".encode("latin-1")))
    assert numbers(read(path)) == [0, 1, 2]


def test_motion_jpeg_with_exif():
    exif = Image.Exif()
    exif[ExifTags.Base.Make], exif[ExifTags.Base.Orientation] = "A camera", 1
    for number, frame in enumerate(counting(5)):
        Image.fromarray(frame).save(f"{number}.jpg", exif=exif)
    ffmpeg("-r 10 -i %d.jpg -c copy a.avi")
    assert numbers(read("a.avi")) == list(range(5))


def test_a_fade_from_black_is_no_failure_and_no_triumph():
    frames = []
    pictures = [
        np.uint8(picture * gain)
        for picture, gain in zip(pan(6), [0, 0, 0.2, 0.5, 0.8, 1], strict=True)
    ]
    report = redraw(film("a.mp4", pictures), callback=frames.append)
    assert report.notes == ()
    assert len(frames[-1].scene) == 8
    assert report.psnr == pytest.approx(np.mean([frame.psnr for frame in frames[2:]]))


def test_a_decoder_that_crashes_loses_no_finished_frame():
    def crash(frame):
        for child in psutil.Process().children(recursive=True) if frame.number == 3 else ():
            with contextlib.suppress(psutil.NoSuchProcess):  # on Windows, its console ends with it
                if "psolisa.footage.decoders" in child.cmdline():
                    child.kill()

    film("a.mp4", pan(40), "-s 320x240")
    with pytest.raises(PsolisaError, match="the decoder crashed"):
        redraw("a.mp4", size=320, callback=crash)
    assert 3 <= len(played("out.mp4")) < 40
    assert redraw("a.mp4", size=320, resume=True).frames == 40


def test_the_decoder_runs_no_file_from_the_current_folder():
    Path("av.py").write_text("raise SystemExit(3)")
    assert len(read(film("a.mp4", pan(2)))) == 2

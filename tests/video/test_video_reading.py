"""Every kind of footage gives the right frames at the right times, or a clear error."""

import os
import socket
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from pictures import landscape
from PIL import Image
from systems import WINDOWS, windows_lacks
from video_kit import animation, counting, ffmpeg, film, numbers, pan, read, redraw

from psolisa import PsolisaError, limits
from psolisa.footage import sources
from psolisa.footage.clip import EvenSample
from psolisa.footage.sources import open_clip
from psolisa.footage.video_file import Movie


@pytest.mark.parametrize("ending", ["mp4", "mkv", "webm", "avi", "ts", "nut"])
def test_a_part_of_a_video(ending):
    film(f"a.{ending}", counting(25), "-q:v 2 -g 7", fps=25)
    assert numbers(read(f"a.{ending}")) == list(range(25))
    assert numbers(read(f"a.{ending}", start=0.4, duration=0.2)) == [10, 11, 12, 13, 14]


def test_another_rate_keeps_the_length():
    film("a.mp4", counting(10))
    assert len(read("a.mp4", fps=5)) == 5
    assert numbers(read("a.mp4", fps=20)) == [number // 2 for number in range(20)]


@pytest.mark.parametrize(("given", "used"), [("30000/1001", "30000/1001"), ("240", "60")])
def test_the_rate_is_exact_and_within_the_limit(given, used):
    clip = open_clip(film("a.mp4", counting(12), fps=given))
    assert clip.excerpt(0, None, None, 60).rate == Fraction(used)


def test_a_varying_rate_keeps_each_frame_at_its_time():
    film("a.mp4", counting(12), "-vf select=not(between(n\\,3\\,7)) -fps_mode vfr -bf 0")
    assert numbers(read("a.mp4")) == [0, 1, 2, 2, 2, 2, 2, 2, 8, 9, 10, 11]
    assert numbers(read("a.mp4", start=0.5)) == [2, 2, 2, 8, 9, 10, 11]


def test_a_late_first_timestamp_adds_no_frames():
    film("a.mkv", counting(10), "-f lavfi -i sine=d=1 -output_ts_offset 100")
    assert numbers(read("a.mkv")) == list(range(10))


def test_interlaced_fields_are_merged():
    combed = np.zeros((48, 64, 3), np.uint8)
    combed[::2] = 255
    film("a.mkv", [combed, 255 - combed], "-vf setfield=tff -c:v ffv1")
    assert np.asarray(read("a.mkv")[0])[4:-4].std() < 40


def test_a_size_that_changes_midway():
    film("a.ts", counting(5), "-c:v libx264 -bf 0")
    film("b.ts", counting(10)[5:], "-c:v libx264 -bf 0 -s 32x32 -output_ts_offset 0.5")
    Path("c.ts").write_bytes(Path("a.ts").read_bytes() + Path("b.ts").read_bytes())
    assert numbers(read("c.ts")) == list(range(10))


def test_a_phone_video_is_turned_upright():
    film("flat.mp4", pan(2), "-crf 5")
    ffmpeg("-display_rotation 90 -i flat.mp4 -c copy phone.mov")
    assert np.abs(np.asarray(read("phone.mov")[0], int) - np.rot90(pan(1)[0])).mean() < 3


@pytest.mark.parametrize(("ratio", "size"), [("2", (128, 48)), ("1/2", (64, 96))])
def test_pixels_are_made_square(ratio, size):
    assert read(film("a.mp4", pan(2), f"-vf setsar={ratio}"))[0].size == size


@pytest.mark.parametrize(
    "options",
    [
        "-vf scale=out_color_matrix=bt601 -colorspace smpte170m",
        "-vf scale=out_color_matrix=bt709:out_range=pc -colorspace bt709 -color_range pc",
        "-vf scale=1280:720:out_color_matrix=bt709,setparams=colorspace=unknown",
    ],
)
def test_colours_are_read_as_a_player_shows_them(options):
    film("a.mp4", [np.full((48, 64, 3), (40, 200, 60), np.uint8)], f"{options} -pix_fmt yuv420p")
    assert read("a.mp4")[0].getpixel((9, 9)) == pytest.approx((40, 200, 60), abs=3)


def test_shrinking_does_not_darken():
    ramp = np.tile(np.arange(64, 192, dtype=np.uint8)[:, None], (48, 1, 3))
    film("a.mp4", [ramp], "-s 1280x720 -pix_fmt yuv420p -crf 0")
    assert np.mean(read("a.mp4")[0]) == pytest.approx(ramp.mean(), abs=0.5)


def test_hdr_is_brought_into_srgb():
    tags = "setparams=color_primaries=bt2020:color_trc=arib-std-b67"
    film("a.mp4", [np.full((48, 64, 3), 191, np.uint8)], f"-vf {tags} -pix_fmt yuv420p10le")
    # Three quarters is HLG's white of paper, which leaves room for highlights.
    assert read("a.mp4")[0].getpixel((9, 9)) == pytest.approx((213, 213, 213), abs=2)
    assert "HDR (HLG)" in redraw("a.mp4").notes[0]


@pytest.mark.parametrize("ending", ["gif", "png", "webp"])
def test_an_animation_keeps_its_delays(ending):
    animation(f"a.{ending}", counting(3), [100, 300, 200], lossless=True)
    assert open_clip(f"a.{ending}").rate == 10
    assert numbers(read(f"a.{ending}")) == [0, 1, 1, 1, 2, 2]
    assert numbers(read(f"a.{ending}", start=0.3, duration=0.2)) == [1, 2]


def test_rounded_and_missing_delays():
    assert open_clip(animation("a.gif", counting(6), [30, 30, 40] * 2)).rate == 30
    assert numbers(read("a.gif")) == list(range(6))
    assert open_clip(animation("b.gif", counting(3), 0)).rate == 10


def test_the_stand_in_picture_of_an_apng_is_no_frame():
    assert numbers(read(animation("a.png", counting(3), 100, default_image=True))) == [1, 2]


def test_a_folder_plays_in_the_order_of_its_numbers():
    Path("shot").mkdir()
    for name in ("f10.png", "f2.jpg", "f1.png", "cover.png"):
        Image.fromarray(landscape()).save(f"shot/{name}")
    Path("shot/notes-1.txt").write_text("no picture")
    assert [path.name for path in read("shot", fps=3)] == ["f1.png", "f2.jpg", "f10.png"]
    assert [path.name for path in read("shot", start=1, fps=2)] == ["f10.png"]
    assert "cover.png" in redraw("shot").notes[0]


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.gif", "a.png"])
def test_a_file_that_breaks_off_gives_its_frames_and_a_warning(name):
    frames = list(np.random.default_rng(0).integers(256, size=(12, 48, 64, 3), dtype=np.uint8))
    if name in ("a.gif", "a.png"):
        animation(name, frames, 100)
    else:
        film(name, frames, "-g 1 -movflags +faststart")
    assert not redraw(name).notes
    os.truncate(name, Path(name).stat().st_size * 6 // 10)
    report = redraw(name)
    assert 4 <= report.frames <= 8
    assert "damaged or cut short" in report.notes[0]


def _cut_short(name):
    os.truncate(name, Path(name).stat().st_size // 2)


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("a.mp4", lambda name: None, "No such file|File not found"),
        ("a.mp4", lambda name: Path(name).touch(), "it is empty"),
        ("a.txt", lambda name: Path(name).write_text("words\n" * 999), "is no video"),
        ("a.mp4", lambda name: _cut_short(film(name, pan(9))), "index is lost"),
        ("a.webp", lambda name: _cut_short(animation(name, pan(4), 100)), "truncated"),
        ("a.wav", lambda name: ffmpeg(f"-f lavfi -i sine=d=0.1 {name}"), "no moving picture"),
        ("a.jpg", lambda name: Image.new("RGB", (9, 9)).save(name), "psolisa approximate a.jpg"),
        ("a.gif", lambda name: Image.new("RGB", (9, 9)).save(name), "still picture"),
        ("a", lambda name: Path(name).mkdir(), "no numbered pictures"),
        ("a\0.mp4", lambda name: None, "null character"),
        pytest.param(
            "a.mp4", lambda name: os.mkfifo(name), "regular file", marks=windows_lacks("mkfifo")
        ),
    ],
)
def test_what_is_no_video_is_refused(name, make, words):
    make(name)
    with pytest.raises(PsolisaError, match=words):
        redraw(name)
    assert not Path("out.mp4").exists()


def test_the_limits_are_named(monkeypatch):
    film("a.mp4", pan(9))
    monkeypatch.setattr(limits, "MAX_FRAMES", 8)
    with pytest.raises(PsolisaError, match="9 frames, past the limit of 8"):
        redraw("a.mp4")
    monkeypatch.setattr(limits, "MAX_VIDEO_PIXELS", 1000)
    with pytest.raises(PsolisaError, match=r"past the limit of 0\.001 megapixels"):
        redraw("a.mp4")


@pytest.mark.parametrize(
    "name", ["-i", "%d 'x'", *([] if WINDOWS else ["concat:b.mp4|b.mp4", "pipe:0", "<video0>"])]
)
def test_a_name_is_only_a_name(name):
    film("b.mp4", counting(1))
    Path(film("a.mp4", counting(3), "-f lavfi -i sine=d=0.3")).rename(name)
    assert redraw(name, f"{name}.mp4").frames == 3
    assert len(read(f"{name}.mp4")) == 3


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.mp4", "ffconcat version 1.0\nfile b.ts\n"),
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nb.ts\n#EXT-X-ENDLIST\n"),
    ],
)
def test_a_playlist_is_not_followed(name, text):
    film("b.ts", counting(10), "-c:v libx264")
    Path(name).write_text(text)
    ffmpeg(f"-i {name} -f null -")  # left to itself, it would be
    with pytest.raises(PsolisaError, match="it is a playlist"):
        sources.open_clip(name)
    with pytest.raises(PsolisaError, match="no video"):
        Movie(Path(name))


def test_an_address_is_not_visited():
    with socket.create_server(("127.0.0.1", 0)) as server:
        with pytest.raises(PsolisaError, match="Download the video first"):
            redraw(f"http://127.0.0.1:{server.getsockname()[1]}/a.mp4")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_sample_spans_its_stream():
    assert EvenSample(4, range(100)).items == [0, 32, 64, 96]

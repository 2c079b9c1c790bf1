"""The outputs: their pictures, sound and timing, and what is left when something goes wrong."""

import json
import subprocess
import sys
import time
import weakref
from pathlib import Path

import numpy as np
import pytest
from pictures import cut_out, landscape
from PIL import Image, ImageSequence
from systems import AS_A_JOB, press_ctrl_c, program, words_of
from video_kit import FLAGS, animation, ffmpeg, film, heard, pan, played, read, redraw, with_sound

import psolisa
from psolisa import PsolisaError, Scene, footage
from psolisa.export.encoders.ffmpeg import find


def test_every_output_shows_the_scenes():
    frames, names = [], ["a.mp4", "a.webm", "a.gif", "frames"]
    film("in.mp4", pan(5, speed=3))
    report = redraw("in.mp4", names, output_size=128, shape="mixed", callback=frames.append)
    assert (report.frames, report.fps, report.outputs) == (5, 10, tuple(map(Path, names)))
    assert report.psnr == pytest.approx(np.mean([frame.psnr for frame in frames]))
    drawn = np.array([frame.scene.to_image() for frame in frames], int)
    for name in names[:3]:
        assert np.abs(played(name) - drawn).mean() < 3
    assert len(list(Path("frames").glob("0*"))) == 10
    assert Scene.load("frames/000005.json") == frames[-1].scene
    assert Path("frames/000005.svg").read_text() == frames[-1].scene.to_svg()
    assert "yuv420p(tv, bt709/bt709/iec61966-2-1" in ffmpeg("-i a.mp4 -f null -").stderr.decode()


def test_the_same_seed_gives_the_same_bytes_on_any_number_of_threads():
    with_sound("in.mp4", 4, 0.4)
    for threads in (1, 3):
        redraw("in.mp4", f"{threads}.mp4", threads=threads)
    assert Path("1.mp4").read_bytes() == Path("3.mp4").read_bytes()


@pytest.mark.parametrize(("size", "shape"), [((33, 17), (24, 46)), ((1, 1), (46, 46))])
def test_odd_sizes(size, shape):
    film("in.mkv", pan(3), "-c:v ffv1 -s {}x{}".format(*size))
    redraw("in.mkv", output_size=45)
    assert played("out.mp4").shape == (3, *shape, 3)


def test_scenes_are_not_held():
    alive, most = weakref.WeakValueDictionary(), []

    def watch(frame):
        alive[frame.number] = frame.scene
        most.append(len(alive))

    redraw(film("in.mp4", pan(80)), ["a.mp4", "a.gif"], callback=watch)
    assert max(most) < 40  # a GIF's colours are chosen from up to 32


def test_a_gifs_delays_add_up():
    redraw(film("in.mp4", pan(12), fps=60), "a.gif")
    with Image.open("a.gif") as gif:
        assert [f.info["duration"] for f in ImageSequence.Iterator(gif)] == [30, 40, 30] * 2


@pytest.mark.parametrize("name", ["a.mp4", "a.webm", "a.mov"])
@pytest.mark.parametrize(
    ("source", "sound", "options", "seconds"),
    [
        ("in.mp4", 1, {}, 1),
        ("in.mp4", 0.8, {}, 1),
        ("in.mkv", 1.5, {}, 1.5),
        ("in.mp4", 1, {"start": 0.4, "duration": 0.5}, 0.5),
        ("in.nut", 1, {"start": 0.4}, 0.6),
        ("in.mp4", 1, {"callback": lambda frame: frame.number == 8}, 0.8),
    ],
)
def test_sound_keeps_its_place_and_ends_with_the_picture(name, source, sound, options, seconds):
    redraw(with_sound(source, 10, sound), name, **options)
    samples = heard(name)
    assert len(played(name)) == round(10 * seconds)
    assert len(samples) / 8000 == pytest.approx(seconds, abs=1 / 40)
    onset = np.argmax(np.abs(samples) > 0.3) / 8000
    assert onset == pytest.approx(0.6 - options.get("start", 0), abs=0.03)


def test_sound_that_cannot_be_read_costs_no_picture():
    source = Path(film("in.mkv", pan(3), "-f lavfi -i sine=d=0.3 -c:a aac"))
    source.write_bytes(source.read_bytes().replace(b"A_AAC", b"A_ZZZ"))
    assert "out.mp4 has no sound" in redraw(source).notes[0]
    assert len(played("out.mp4")) == 3


def test_transparency_is_kept_where_a_format_has_it():
    animation("in.png", [np.roll(cut_out(), shift, axis=1) for shift in range(3)], 100)
    redraw("in.png", ["out.mp4", "frames/", "out.webm", "out.mov", "pixels/f%03d.png", "b.png"])
    drawn = Scene.load("frames/000003.json").to_image()
    assert Image.open("pixels/f003.png").tobytes() == drawn.tobytes()
    assert Image.open("b-000003.png").tobytes() == drawn.tobytes()
    for name, most in (("out.mov", 0.5), ("out.webm", 3)):
        pair = [np.asarray(each.convert("RGBa"), int) for each in (read(name)[2], drawn)]
        assert np.abs(pair[0] - pair[1]).mean() < most
    assert "prores (4444)" in ffmpeg("-i out.mov -f null -").stderr.decode()
    assert Scene.load("frames/000003.json").background is None
    assert played("out.mp4")[-1, 0, 0].min() > 240


@pytest.mark.parametrize(
    ("output", "options", "words"),
    [
        ("a.avi", {}, "end it in .mp4, .webm, .gif"),
        ("-", {}, "cannot tell the format"),
        ("in.mp4", {}, "overwrite an input"),
        (["a.mp4", "b/../a.mp4"], {}, "two outputs"),
        (["b.mp4", "b.mp4/c/"], {}, "folder of another"),
        ([], {}, "needs an output"),
        ("in.mp4/a.mp4", {}, "cannot write"),
        ("used", {}, "another run's frames"),
        ("used/##.png", {}, "another run's frames"),
        ("a.gif", {"fps": 60}, "at most 50"),
        ("a.mp4", {"fps": 0}, "fps must be"),
        ("a.mp4", {"start": 9}, "past the end"),
        ("a.mp4", {"duration": float("nan")}, "duration must be"),
        ("a.mp4", {"classic": True}, "cannot follow a video"),
        ("a.mp4", {"focus": "99,0,5,5"}, "outside the picture, which is 64 x 48"),
        ("a.mp4", {"mask": "absent.png"}, "cannot read absent.png"),
    ],
)
def test_a_wrong_request_is_refused_and_replaces_nothing(output, options, words):
    film("in.mp4", pan(3))
    Path("used").mkdir()
    for name in ("a.mp4", "used/000001.svg", "used/01.png"):
        Path(name).write_text("mine")
    with pytest.raises(PsolisaError, match=words):
        redraw("in.mp4", output, **options)
    assert Path("a.mp4").read_text() == Path("used/000001.svg").read_text() == "mine"
    assert not list(Path().glob(".*"))


def test_a_bad_picture_in_a_folder_leaves_the_frames_before_it():
    Path("in").mkdir()
    for number, size in enumerate([(64, 48), (30, 40)]):
        Image.fromarray(landscape(*size)).save(f"in/{number}.png")
    Path("in/2.png").write_text("damaged")
    with pytest.raises(PsolisaError, match=r"cannot read in.2\.png"):
        redraw("in")
    assert len(played("out.mp4")) == 2


def test_an_output_that_fails_costs_no_other(monkeypatch, tmp_path_factory):
    script = (
        "import subprocess, sys\n"
        "if '48x36' in ' '.join(sys.argv): sys.exit('[error] No space left')\n"
        f"sys.exit(subprocess.call([{find()!r}, *sys.argv[1:]]))"
    )
    film("in.mp4", pan(6))
    monkeypatch.setenv(
        "IMAGEIO_FFMPEG_EXE", program(tmp_path_factory.mktemp("bin") / "full", script)
    )
    with pytest.raises(PsolisaError, match=r"cannot write a\.mp4.*No space left"):
        redraw("in.mp4", ["a.mp4", "a.gif"])
    assert len(played("a.gif")) == 6
    assert sorted(path.name for path in Path().iterdir()) == ["a.gif", "a.gif.resume", "in.mp4"]


def test_ctrl_c_in_a_program_leaves_the_frames_so_far():
    def press(frame):
        if frame.number == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        redraw(film("in.mp4", pan(9)), callback=press)
    assert len(played("out.mp4")) == 3


def test_ctrl_c_leaves_playable_files():
    with_sound("in.mp4", 200, 20)
    line = "-m psolisa video in.mp4 -o a.mp4 -o a.gif -o frames/ --time-limit 0.2"
    command = [sys.executable, *line.split(), *FLAGS]
    with subprocess.Popen(command, stderr=subprocess.PIPE, **AS_A_JOB) as run:
        while run.poll() is None and not Path("frames/000002.svg").exists():
            time.sleep(0.02)
        press_ctrl_c(run)
        assert b"frames so far are saved" in run.stderr.read()
    assert run.returncode == 130
    count = len(list(Path("frames").glob("*.svg")))
    assert 2 <= count == len(played("a.mp4")) == len(played("a.gif")) < 200
    assert len(heard("a.mp4")) / 8000 == pytest.approx(count / 10, abs=1 / 40)


def test_the_command_sums_up(psolisa_command):
    done = psolisa_command("video", film("in.mov", pan(3)), "--json", *FLAGS)
    summary = json.loads(done.stdout)
    assert (summary["frames"], summary["outputs"]) == (3, [str(Path("output/in.mp4"))])
    assert "3 frames at 10 a second" in done.stderr


@pytest.mark.parametrize("line", ["approximate in/a.mp4", "batch in --output-dir made"])
def test_the_command_that_others_point_to_works(psolisa_command, line):
    Path("in").mkdir()
    film("in/a.mp4", pan(2))
    said = psolisa_command(*line.split(), code=2 if "approximate" in line else 1).stderr
    words = words_of(said.partition("Run: psolisa ")[2])
    psolisa_command(*words, *FLAGS)
    assert len(played(words[-1])) == 2


def test_the_public_names_import():
    assert psolisa.video is footage.video
    assert (footage.Frame.__name__, footage.Report.__name__) == ("Frame", "Report")


def test_a_gif_has_the_exact_background_however_little_of_it_shows():
    noise = np.random.default_rng(0).integers(256, size=(2, 48, 64, 3), dtype=np.uint8)
    redraw(animation("in.png", noise, 100), "a.gif", triangles=200, background="#fe01fd")
    with Image.open("a.gif") as gif:
        assert [0xFE, 0x01, 0xFD] in np.reshape(gif.getpalette(), (-1, 3)).tolist()


@pytest.mark.parametrize("when", ["pickle.dumps", "psolisa.export.encoders.gif.encode"])
def test_running_out_of_memory_for_one_output_costs_no_other(monkeypatch, when):
    def no_memory(*arguments):
        raise MemoryError

    film("in.mp4", pan(3))
    monkeypatch.setattr(when, no_memory)
    with pytest.raises(PsolisaError, match=r"out of memory for a\.gif"):
        redraw("in.mp4", ["a.gif", "a.mp4"])
    assert len(played("a.mp4")) == 3
    assert sorted(path.name for path in Path().iterdir()) == ["a.gif.resume", "a.mp4", "in.mp4"]


def test_a_callback_that_stops_the_video_by_accident_is_warned_of():
    with pytest.warns(UserWarning, match="the callback returned 'frame'") as caught:
        report = psolisa.video(film("in.mp4", pan(3)), "a/", 8, callback=lambda frame: "frame")
    assert report.frames == 1
    assert [warning.filename for warning in caught] == [__file__]

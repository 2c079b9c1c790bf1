"""Stopping and resuming a video, and drawing its saved frames again."""

import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from systems import WINDOWS
from video_kit import FLAGS, film, heard, pan, played, redraw, with_sound

from psolisa import PsolisaError, Scene
from psolisa.footage import journal
from psolisa.system import scratch_files

FIXTURES = Path(__file__).parents[1] / "fixtures"


def stop_at(number):
    return lambda frame: frame.number == number


def run_until(frame, number, *more):
    """Send the command a signal once it has written this frame."""
    line = "-m psolisa video in.mp4 -o a.mp4 -o frames/ --time-limit 0.03"
    with subprocess.Popen([sys.executable, *line.split(), *FLAGS, *more]) as run:
        while run.poll() is None and not Path(f"frames/{frame:06d}.svg").exists():
            time.sleep(0.005)
        run.kill() if number is None else run.send_signal(number)
    return run.returncode


def hidden():
    return sorted(path.name for path in Path().glob(".*"))


def test_a_run_that_is_killed_twice_ends_as_an_unbroken_one(psolisa_command):
    with_sound("in.mp4", 60, 6)
    run_until(18, None)
    early = Path("frames/000018.json").read_bytes()
    run_until(48, None, "--resume")
    written = len(list(Path("frames").glob("*.json")))
    assert not Path("a.mp4").exists()
    line = "video in.mp4 -o frames/ -o a.mp4 --time-limit 0.03 --resume --json"
    summary = json.loads(psolisa_command(*line.split(), *FLAGS).stdout)
    assert summary["frames"] == len(played("a.mp4")) == 60 > summary["resumed"] >= written >= 48
    assert Path("frames/000018.json").read_bytes() == early
    sound = heard("a.mp4")
    assert len(sound) / 8000 == pytest.approx(6, abs=1 / 40)
    assert np.argmax(np.abs(sound) > 0.3) / 8000 == pytest.approx(0.6, abs=0.01)
    assert sorted(os.listdir()) == ["a.mp4", "frames", "in.mp4"]  # noqa: PTH208


@pytest.mark.skipif(WINDOWS, reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_polite_kill_finishes_the_outputs(name):
    with_sound("in.mp4", 200, 20)
    assert run_until(2, getattr(signal, name)) == 130
    assert 2 <= len(played("a.mp4")) < 200
    assert hidden() == []


@pytest.mark.parametrize(
    "options", [{}, {"shape": "low-poly"}, {"shape": "mixed", "palette": 4, "crop": "1:1"}]
)
def test_the_picture_does_not_jump_at_a_join(options):
    def changes(folder):
        scenes = map(Scene.load, sorted(Path(folder).glob("*.json")))
        drawn = [np.asarray(scene.to_image(), int) for scene in scenes]
        return np.array([np.abs(a - b).mean() for a, b in itertools.pairwise(drawn)])

    def both_ways(seed):
        asked = options | {"triangles": 40, "size": 64, "start": 0.2, "seed": seed}
        whole, parts = f"whole-{seed}", f"parts-{seed}"
        redraw("in.mp4", whole, **asked)
        for last in (7, 19, None):
            outputs = [f"{seed}.gif", parts]
            report = redraw("in.mp4", outputs, resume=True, callback=stop_at(last), **asked)
        assert (report.frames, report.resumed, report.cuts) == (24, 19, 0)
        for name in (f"{number:06d}.json" for number in range(1, 8)):
            assert Scene.load(Path(whole, name)) == Scene.load(Path(parts, name))
        return changes(parts), changes(whole)

    film("in.mp4", pan(26), "-crf 1")
    # One step of one run varies by a tenth, so take the mean of a few runs. Some step has to be the
    # largest, so a join is judged against the unbroken runs.
    resumed, unbroken = np.mean([both_ways(seed) for seed in range(3)], axis=0)
    joins = resumed[[6, 18]]
    assert joins.max() <= unbroken.max()
    assert (joins <= 1.1 * unbroken[[6, 18]]).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"triangles": 9}, "--triangles was 8 and is now 9"),
        ({"palette": "red,blue"}, "--palette was left out and is now #ff0000,#0000ff"),
        ({"start": 0.1, "fps": 5}, "--start was 0 and is now 0.1; --fps was 10 and is now 5"),
        ({"mask": np.zeros((4, 4), np.uint8)}, "the mask has changed"),
        ({}, "the source has changed"),
    ],
)
def test_resuming_something_else_is_refused(change, words):
    redraw(film("in.mp4", pan(6)), callback=stop_at(2))
    saved = Path("out.mp4.resume").read_bytes()
    if not change:
        film("in.mp4", pan(6, speed=2))
    with pytest.raises(PsolisaError, match=words):
        redraw("in.mp4", resume=True, **change)
    assert Path("out.mp4.resume").read_bytes() == saved


def test_a_moved_source_other_threads_and_a_torn_record_are_no_obstacle():
    redraw(film("in.mp4", pan(6)), callback=stop_at(4))
    os.truncate("out.mp4.resume", Path("out.mp4.resume").stat().st_size - 9)
    shutil.copy("in.mp4", "copy.mp4")
    redraw("copy.mp4", resume=True, threads=1, alpha_limit=1, callback=stop_at(5))
    assert redraw("in.mp4", resume=True).resumed == 5


def test_forgetting_resume_loses_nothing():
    redraw(film("in.mp4", pan(9)), callback=stop_at(6))
    for _ in range(2):
        assert "add --resume" in redraw("in.mp4", callback=stop_at(1)).notes[0]
    assert redraw("in.mp4", resume=True).resumed == 6
    assert list(Path().glob("*.resume*")) == []


def test_a_journal_that_cannot_be_written_costs_no_output(monkeypatch):
    def full(*_):
        raise OSError("No space left")

    monkeypatch.setattr(journal.Journal, "_append", full)
    report = redraw(film("in.mp4", pan(3)))
    assert (report.frames, len(report.notes)) == (3, 1)
    assert "No space left" in report.notes[0]


def test_two_runs_cannot_share_an_output():
    def second(frame):
        redraw("in.mp4")

    with pytest.raises(PsolisaError, match=r"another run is writing out\.mp4"):
        redraw(film("in.mp4", pan(2)), callback=second)


def test_only_abandoned_part_files_are_cleared():
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    mine, theirs, old = (
        scratch_files.part_name(),
        ".psolisa-00000000-1-0123abcd.part",
        ".psolisa-0123456789ab.part",
    )
    for name in (mine, mine.replace(f"-{os.getpid()}-", f"-{ended.pid}-"), theirs, old, ".my.part"):
        Path(name).touch()
    for name in (old, ".my.part"):
        os.utime(name, (1e9, 1e9))
    redraw(film("in.mp4", pan(2)))
    assert hidden() == sorted([mine, theirs, ".my.part"])


def test_saved_frames_are_drawn_again_with_their_timing_and_sound(psolisa_command):
    Path("job").mkdir()
    redraw(with_sound("job/in.mp4", 12, 1.2), "job/frames/", start=0.2, fps=12.5)
    Path("job").rename("moved")
    psolisa_command(
        "render", "moved/frames", "-o", "big.mp4", "-o", "s/##.png", "--output-size", 200
    )
    expected = Scene.load("moved/frames/000012.json").to_image(200)
    assert played("big.mp4").shape == (12, 150, 200, 3)
    assert Image.open("s/12.png").tobytes() == expected.tobytes()
    sound = heard("big.mp4")
    assert len(sound) / 8000 == pytest.approx(12 / 12.5, abs=1 / 40)
    assert np.argmax(np.abs(sound) > 0.3) / 8000 == pytest.approx(0.4, abs=0.01)

    film("moved/in.mp4", pan(3))
    Path("moved/frames/000005.json").unlink()
    said = psolisa_command("render", "moved/frames", "-o", "b.mp4", "--fps", 25).stderr
    assert "has gone or changed" in said
    assert "Frames missing" in said
    assert len(played("b.mp4")) == 24
    assert "psolisa render" in psolisa_command("animate", "moved/frames", "-o", "c.gif").stderr


def test_a_folder_with_no_timing_needs_a_rate(psolisa_command):
    shutil.unpack_archive(FIXTURES / "video-frames-v0.zip", "frames")
    assert "Add --fps" in psolisa_command("render", "frames", "-o", "a.gif", code=2).stderr
    psolisa_command("render", "frames", "-o", "a.gif", "--fps", 12.5)
    with Image.open("a.gif") as gif:
        assert (gif.n_frames, gif.info["duration"]) == (3, 80)


def test_a_stopped_run_of_version_1(psolisa_command):
    shutil.unpack_archive(FIXTURES / "video-stopped-v1.zip")
    psolisa_command("render", "frames", "-o", "part.mp4")
    assert len(heard("part.mp4")) / 8000 == pytest.approx(0.3, abs=1 / 40)
    report = redraw("in.mp4", ["out.mp4", "frames/"], resume=True)
    assert (report.frames, report.resumed) == (6, 3)


@pytest.mark.parametrize("version", ["v1-mesh", "v2"])
def test_a_stopped_low_poly_run(version):
    shutil.unpack_archive(FIXTURES / f"video-stopped-{version}.zip")
    saved, options = Scene.load("frames/000003.json"), {"shape": "low-poly", "crop": "4:5"}
    Path("frames/000003.json").unlink()
    redraw("in.png", ["out.gif", "frames/"], resume=True, callback=stop_at(4), **options)
    assert redraw("in.png", ["out.gif", "frames/"], resume=True, **options).resumed == 4
    again = Scene.load("frames/000003.json")
    assert (again, again.details) == (saved, saved.details)

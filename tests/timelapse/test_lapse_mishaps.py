"""Ctrl-C, kill -9 and a full disk, each with a real process."""

import json
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from lapse_kit import contents, decode, random_scene, start
from PIL import Image

from psolisa import Scene

resource = pytest.importorskip("resource", reason="these need POSIX signals and limits")

RUN = ["approximate", "in.png", "--output-size", "90"]
ENDLESS = [*RUN, "--classic", "--iterations", "100000000", "--snapshot-dir", "shots"]


@pytest.fixture
def launch(studio):
    """Start a process as a shell's foreground job, and end it with the test."""
    processes = []

    def run(*arguments, room=None):
        def prepare():
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            if room is not None:
                resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        processes.append(start(*arguments, start_new_session=True, preexec_fn=prepare))
        return processes[-1]

    yield run
    for process in processes:
        with process:
            process.kill()


def wait_for(pattern, process):
    while not any(Path().glob(pattern)):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)


def press_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)


def test_ctrl_c_saves_the_work_so_far(launch):
    extras = "--timelapse", "t.png", "--plot", "p.png", "--json"
    process = launch(*ENDLESS, "--snapshot-every", 10, *extras)
    wait_for("shots/000020.png", process)
    press_ctrl_c(process)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "work so far is saved" in err
    scene = Scene.load("output/in.json")
    assert len(scene) == json.loads(out)["triangles"] > 0
    assert Scene.load(max(Path("shots").glob("*.json"))) == scene
    assert Path("output/in.svg").read_text() == scene.to_svg()
    assert np.array_equal(decode(Path("t.png"))[0][-1][..., :3], scene.to_image())
    Image.open("p.png").load()


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_while_a_video_is_encoded(launch, presses):
    process = launch(*RUN, "-n", 300, "--effort", "fast", "--timelapse", "t.mp4", "--duration", 200)
    wait_for("output/in.png", process)
    wait_for(".psolisa-*.part", process)
    press_ctrl_c(process)
    assert "Ctrl-C again" in process.stderr.readline()
    if presses == 2:
        press_ctrl_c(process)
    assert process.wait(timeout=60) == 130
    assert "Traceback" not in process.stderr.read()
    assert len(Scene.load("output/in.json")) == 300
    assert not list(Path().glob(".psolisa-*"))
    if presses == 1:
        assert len(decode(Path("t.mp4"))[0]) == 3000
    else:
        assert not Path("t.mp4").exists()


@pytest.mark.parametrize("moment", ["000003.json", "000008.png", "000021.json"])
def test_kill_9_leaves_whole_snapshots_that_resume(launch, command, moment):
    process = launch(*ENDLESS, "--snapshot-every", 1, "--output-size", 400)
    wait_for(f"shots/{moment}", process)
    process.kill()
    process.wait()
    for path in Path("shots").glob("*.png"):
        Image.open(path).load()
    assert command("animate shots -o a.svg").code == 0  # which reads the scene files
    latest = max(Path("shots").glob("*.json"))
    assert command(f"approximate in.png --resume {latest} -n 30 --effort fast").code == 0
    assert len(Scene.load("output/in.json")) == 30


def test_a_full_disk_leaves_earlier_time_lapses_intact(launch):
    random_scene(200).save("a.json")
    names = [f"a.{kind}" for kind in ("gif", "webp", "png", "mp4", "webm", "svg")]
    for name in names:
        Path(name).write_text("earlier")
    before = contents(".")
    process = launch("animate", "a.json", *(f"--output={name}" for name in names), room=3000)
    lines = process.communicate(timeout=60)[1].splitlines()
    assert process.returncode == 1
    for name, line in zip(names, lines, strict=True):
        assert line.startswith(f"error: cannot write {name}: ")
        assert "File too large" in line
    assert contents(".") == before


def test_failing_snapshots_and_time_lapses_cost_no_other_output(launch):
    wanted = "-o", "a.json", "--timelapse", "t.png", "--timelapse", "t.svg", "--snapshot-every", 5
    process = launch(*RUN, "-n", 20, "--output-size", 600, "--duration", 0.2, *wanted, room=9000)
    err = process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert "Wrote a.json, t.svg\n" in err
    assert "error: cannot write output/in-snapshots/" in err
    assert "error: cannot write t.png" in err
    assert len(Scene.load("a.json")) == 20
    assert not list(Path().rglob(".psolisa-*"))

"""Each command is stopped, killed and starved of disk at seeded points. No output may be lost.

PSOLISA_MISHAPS=N tries N times as many points.
"""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pictures import landscape, write_mp4
from PIL import Image

import psolisa
from psolisa.export.encoders import ffmpeg

pytest.importorskip("resource", reason="these need POSIX signals and limits")

SMALL = "--effort fast --size 32 --output-size 64 --focus none"
# A command, the options that make its earlier outputs differ, and its outputs.
COMMANDS = {
    "approximate": (
        f"photo.png -n 30 {SMALL} --timelapse a.gif --duration 0.5",
        "--seed 1",
        "output/photo.json output/photo.svg output/photo.png a.gif",
    ),
    "render": (
        "scene.json -o a.pdf -o a.jpg -o a.mp4 --duration 0.5",
        "--first 9",
        "a.pdf a.jpg a.mp4",
    ),
    "animate": ("scene.json -o a.gif -o a.webp --duration 0.5", "--fps 9", "a.gif a.webp"),
    "video": (f"in.mp4 -o a.mp4 -o a.gif -n 8 {SMALL}", "--seed 1", "a.mp4 a.gif"),
    "render frames": ("-o a.mp4 -o a.gif", "--first 4", "a.mp4 a.gif"),
    "batch": (
        f"photo.png -o out -n 30 --threads 1 --format png --format json {SMALL}",
        "--seed 1",
        "out/photo.png.png out/photo.png.json",
    ),
    "bench": (
        "--function sphere --motion inertia --runs 2 --evaluations 200 --csv a.csv",
        "--seed 1",
        "a.csv",
    ),
    "study": ("springs --runs 2 --steps 3", "--seed 1", "output/springs.csv output/springs.png"),
}
POINTS = 4 * int(os.environ.get("PSOLISA_MISHAPS", 1))
FAULTS = {"stopped": ("SIGINT", "SIGTERM", "SIGHUP"), "killed": ("SIGKILL",), "starved": ()}


def run(folder, line, fault="none", event="none", number=0):
    script = Path(__file__).with_name("mishap.py")
    command = [sys.executable, script, str(fault), event, str(number), *line.split()]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def contents(folder, names):
    return {name: (folder / name).read_bytes() for name in names if (folder / name).exists()}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    Image.fromarray(landscape()).save(folder / "photo.png")
    small = {"effort": "fast", "size": 32, "output_size": 64, "focus": "none"}
    psolisa.approximate(folder / "photo.png", 30, **small).scene.save(folder / "scene.json")
    frames = (np.roll(landscape(64, 48), shift, axis=1) for shift in range(6))
    write_mp4(frames, folder / "silent.mp4", 10)
    noise = np.random.default_rng(0).uniform(-1, 1, 28_800).astype("<f4").tobytes()
    ffmpeg.add_sound(folder / "silent.mp4", [noise], 48_000, "mono", folder / "in.mp4", ".mp4")
    psolisa.video(folder / "in.mp4", folder / "frames", 8, **small)
    return folder


@pytest.mark.parametrize("command", COMMANDS)
def test_the_earlier_output_or_the_whole_new_one_is_found(inputs, tmp_path, command):
    words, other, names = COMMANDS[command]
    line, names, chance = f"{command} {words}", names.split(), random.Random(command)
    used, whole = (shutil.copytree(inputs, tmp_path / name) for name in ("used", "whole"))
    assert run(used, f"{line} {other}").returncode == run(whole, line, "count").returncode == 0
    counts, new = json.loads((whole / "counts.json").read_text()), contents(whole, names)
    assert all(contents(used, names)[name] != new[name] for name in names)

    for kind, signals in FAULTS.items():
        codes = set()
        for point in range(POINTS):
            start = used if point % 2 else inputs
            folder = shutil.copytree(start, tmp_path / f"{kind}-{point}")
            event = "kernel" if point % 4 > 1 and "kernel" in counts else "file"
            if signals:
                fault, number = chance.choice(signals), chance.randint(1, counts[event])
            else:  # from soon after the start, or some runs would never feel it
                fault = chance.randrange(
                    min(map(len, new.values())) // 2, max(map(len, new.values()))
                )
                number = chance.randint(1, 1 + counts[event] // 2)
            done = run(folder, line, fault, event, number)
            case = f"{fault} at {event} {number} from {start.name}: {done.stderr}"
            check(folder, contents(start, names), new, kind, done, case)
            codes.add(done.returncode)
            if command == "video" and point < 2:
                assert run(folder, f"{line} --resume").returncode == 0, case
                assert all(
                    b"finished, 6 frames" in each for each in contents(folder, names).values()
                )
                assert not [*folder.glob("*.partial*"), *folder.glob("*.resume*")], case
        assert codes != {0}, f"no run was {kind}"


def check(folder, earlier, new, kind, done, case):
    found, code = contents(folder, new), done.returncode
    assert "Traceback" not in done.stderr, case
    assert code in (0, {"stopped": 130, "killed": -signal.SIGKILL, "starved": 1}[kind]), case
    assert code or found == new, case
    assert code != 1 or "error: " in done.stderr, case
    for name in new:
        if name in earlier or code != 130:
            assert found.get(name) in (earlier.get(name), new[name]), case
        part = Path(name).with_stem(f"{Path(name).stem}.partial")
        if (folder / part).exists() and kind != "killed":
            assert f"{name} is kept as it was. The unfinished work is in {part}" in done.stderr, (
                case
            )
    if kind != "killed":
        assert not list(folder.rglob(".psolisa-*.part*")), case

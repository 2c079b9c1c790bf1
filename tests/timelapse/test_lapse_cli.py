import json
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from lapse_kit import ROOT, contents, decode, random_scene
from PIL import Image

from psolisa import Scene
from psolisa.export.snapshots import reserve_folder

RUN = "approximate in.png -n 25 --effort fast --output-size 90"
FOLDER = Path("output/in-snapshots")


def steps_in(folder):
    return sorted(int(path.stem) for path in Path(folder).glob("0*.json"))


def test_recording_leaves_the_result_alone_and_ends_on_it(command):
    assert command(f"{RUN} -o plain.json").code == 0
    done = command(f"{RUN} --snapshot-every 10 --timelapse t.png --plot p.png --json")
    assert done.code == 0
    assert Path("output/in.json").read_bytes() == Path("plain.json").read_bytes()
    summary = json.loads(done.out)
    assert (summary["outputs"][3:], summary["snapshots"]) == (["t.png", "p.png"], str(FOLDER))

    last = summary["iterations"]
    assert steps_in(FOLDER) == [*range(10, last, 10), last]
    assert len(Scene.load(FOLDER / "000010.json")) == 10
    for kind in ("json", "png"):
        final = Path(f"output/in.{kind}").read_bytes()
        assert (FOLDER / f"{last:06d}.{kind}").read_bytes() == final
    frames, _ = decode(Path("t.png"))
    assert len(frames) >= 25
    assert np.array_equal(frames[-1][..., :3], Image.open("output/in.png"))
    assert Image.open("p.png").size == (1050, 600)

    assert command("render output/in.json -o again.svg").code == 0
    assert Path("again.svg").read_bytes() == Path("output/in.svg").read_bytes()


def test_animate_plays_a_folder_in_the_order_of_its_steps(command):
    scenes = {step: random_scene(seed=step) for step in (5, 999_999, 1_000_000)}
    for step, scene in scenes.items():
        scene.save(f"shots/{step:06d}.json")
    Path("shots/notes.json").write_text("not a scene")
    assert command("animate shots -o a.png -o a.gif --output-size 30 --duration 3").code == 0
    frames, delays = decode(Path("a.png"))
    assert np.array_equal(np.array(frames)[..., :3], [s.to_image(30) for s in scenes.values()])
    assert sum(delays) == pytest.approx(3000)
    assert len(decode(Path("a.gif"))[0]) == 3


def test_later_runs_get_folders_of_their_own(command):
    FOLDER.mkdir(parents=True)
    (FOLDER / "notes.txt").write_text("mine")
    command(f"{RUN} --snapshot-every 10")
    first = contents(FOLDER)
    assert first[FOLDER / "notes.txt"] == b"mine"
    assert command(f"{RUN} --snapshot-every 7 --seed 1").code == 0
    resumed = command(f"{RUN} --snapshot-every 5 --resume {FOLDER}/000010.json")
    assert f"{FOLDER}-3" in resumed.err
    assert contents(FOLDER) == first
    assert (steps_in(f"{FOLDER}-2")[0], steps_in(f"{FOLDER}-3")[0]) == (7, 15)


def test_simultaneous_runs_do_not_share_a_folder(command):
    with reserve_folder(FOLDER, or_next=True):
        assert command(f"{RUN} --snapshot-every 10").code == 0
    assert not list(FOLDER.iterdir())
    assert steps_in(f"{FOLDER}-2")


@pytest.mark.parametrize("size", [40, 60])
def test_resuming_never_raises_the_error(command, size):
    command(f"{RUN} --size 40 -o first.json")
    line = f"{RUN} --resume first.json --size {size} --json --timelapse t.gif --duration 1"
    start = json.loads(command(f"{line} --target-psnr 1").out)
    assert start["iterations"] == 0
    assert json.loads(command(line).out)["psnr"] >= start["psnr"]
    assert json.loads(command(f"{line} -n 40").out)["psnr"] > start["psnr"]


@pytest.mark.parametrize(("kind", "mark"), [("svg", b"<svg"), ("pdf", b"%PDF")])
def test_plots_repeat_byte_for_byte(command, kind, mark):
    for name in "ab":
        command(f"{RUN} --plot {name}.{kind}")
    assert Path(f"a.{kind}").read_bytes() == Path(f"b.{kind}").read_bytes()
    assert mark in Path(f"a.{kind}").read_bytes()


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        (f"{RUN} --duration 3", 2, "--timelapse"),
        (f"{RUN} --fps 0", 2, "--timelapse"),
        (f"{RUN} --snapshot-dir d", 2, "--snapshot-every"),
        (f"{RUN} --snapshot-every 0", 2, "at least 1"),
        (f"{RUN} --timelapse a.avi", 2, ".webm"),
        (f"{RUN} --timelapse a.gif --fps 60", 2, "at most 50"),
        (f"{RUN} --timelapse a.gif --duration nan", 2, "duration"),
        (f"{RUN} --timelapse a.webp --output-size 16384", 2, "16,383"),
        (f"{RUN} --timelapse a.gif --output-size 16385", 2, "16,384"),
        (f"{RUN} --timelapse in.png", 2, "overwrite an input"),
        (f"{RUN} --timelapse output/in.svg", 2, "two outputs"),
        (f"{RUN} --timelapse a.png --plot used/../a.png", 2, "two outputs"),
        (f"{RUN} --timelapse a.gif --plot a.gif/p.png", 2, "folder of another"),
        (f"{RUN} --timelapse in.png/a.gif", 1, "not a folder"),
        (f"{RUN} --timelapse a.mp4", 1, "'video' extra"),
        (f"{RUN} --plot a.png", 1, "'plot' extra"),
        (f"{RUN} --plot a.gif", 2, ".pdf"),
        (f"{RUN} --snapshot-every 5 --snapshot-dir used", 2, "another run's"),
        (f"{RUN} --snapshot-every 5 --snapshot-dir in.png", 1, "it is a file"),
        (f"{RUN} --snapshot-every 5 --snapshot-dir d -o d/000005.png", 2, "snapshot's name"),
        (f"{RUN} --snapshot-every 5 --snapshot-dir a.svg -o a.svg", 2, "snapshot folder"),
        ("animate used -o used/000005.png", 2, "belongs to the source"),
        ("animate used -o a.gif -o a.txt", 2, "a.txt"),
        ("animate used -o a.gif --output-size 0", 2, "output size"),
        ("animate . -o a.gif", 1, "no snapshots"),
        ("animate absent -o a.gif", 1, "absent"),
        ("animate in.png -o a.gif", 1, "not JSON"),
        ("animate damaged -o a.gif", 1, "000001.json"),
    ],
)
def test_mistakes_are_refused_before_any_work(command, monkeypatch, line, code, words):
    for folder in ("used", "damaged"):
        random_scene().save(f"{folder}/000005.json")
    Path("damaged/000001.json").write_text("{")
    if "extra" in words:
        monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
        monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delattr("psolisa.export.picture_run.Search")
    before = contents(".")
    refusal = command(line)
    assert (refusal.code, refusal.err.count("\n")) == (code, 1)
    assert words in refusal.err
    assert contents(".") == before


def test_a_plain_run_imports_none_of_this(studio, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    script = "import sys, psolisa.cli\ntry: psolisa.cli.main()\nfinally: print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, *RUN.split()], text=True)
    assert "psolisa.scene.formats.svg" in modules
    for name in (
        "export.timelapse",
        "export.snapshots",
        "export.error_plot",
        "matplotlib",
        "imageio",
    ):
        assert name not in modules


@pytest.mark.parametrize(
    ("script", "made"), [("timelapse.py", "in-search.gif"), ("resume.py", "in-300.svg")]
)
def test_the_examples_run(studio, monkeypatch, script, made):
    monkeypatch.setattr(sys, "argv", [script, "in.png"])
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / script), run_name="__main__")
    assert Path("output", made).stat().st_size > 1000

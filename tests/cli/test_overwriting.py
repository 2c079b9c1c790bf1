"""When a file may be replaced: the rule of export/overwrite.py, through each command."""

import errno
import io
import json
import os
import shutil
import signal
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from pictures import cut_out, landscape, write_mp4
from PIL import Image

import psolisa
from psolisa import Scene
from psolisa.cli import main
from psolisa.export.encoders import ffmpeg
from psolisa.export.own_files import is_own
from psolisa.paper import Page
from psolisa.scene.formats import png
from psolisa.search.run import Search
from psolisa.system import files

QUICK = "-n 6 --effort fast --size 48 --output-size 48"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a line in this process, beside p/cat.jpg and p/dog.png, and return what it said."""
    monkeypatch.chdir(tmp_path)
    Path("p").mkdir()
    Image.fromarray(landscape()).save("p/cat.jpg")
    Image.fromarray(landscape()[::-1]).save("p/dog.png")

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", ["psolisa", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        said = capsys.readouterr().err
        assert ending.value.code == code, said
        return said

    return run


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def clip(name, count=3):
    frames = [np.roll(landscape(64, 48), shift, axis=1) for shift in range(count)]
    first, *rest = map(Image.fromarray, frames)
    if name.endswith(".gif"):
        first.save(name, save_all=True, append_images=rest, duration=100, loop=0)
    else:  # by our own encoder, so that nothing but being the source can save it
        write_mp4(frames, Path(name), 10)


@pytest.mark.parametrize(
    "line",
    [
        "render output/dog.json -o p/",
        "render output/dog.json -o p/dog.png",
        "render output/dog.svg -o moved.png",
        "animate output/dog.json -o p/dog.png",
        "animate output/dog-snapshots -o p/dog.png",
        "render output/dog-snapshots/000006.json -o p/dog.png",
        "large.png --resume output/dog.json -o p/dog.png",
    ],
)
def test_a_scene_never_replaces_its_original(run, line):
    run(f"p/dog.png {QUICK} --snapshot-every 6")
    shutil.copy("p/dog.png", "moved.png")
    Image.open("p/dog.png").reduce(2).save("large.png")
    before = everything()
    assert "the original of this drawing" in run(line, 2)
    assert everything() == before


@pytest.mark.parametrize("source", ["clip.mp4", "clip.gif"])
@pytest.mark.parametrize("line", ["render frames", "animate frames", "render frames/000002.json"])
def test_frames_never_replace_their_clip(run, line, source):
    clip(source)
    run(f"video {source} -o frames/ {QUICK}")
    Path(source).rename(moved := f"p/{source}")
    before = everything()
    assert "the original of this drawing" in run(f"{line} -o {moved}", 2)
    assert everything() == before


@pytest.mark.parametrize(
    ("line", "theirs"),
    [
        *((f"p/cat.jpg {QUICK} -o p/", f"p/cat.{end}") for end in ("png", "json", "svg")),
        (f"p/cat.jpg {QUICK}", "output/cat.png"),
        (f"p/cat.jpg {QUICK} -o a.svg --timelapse p/", "p/cat.gif"),
        (f"p/cat.jpg {QUICK} -o a.svg --plot p/", "p/cat-error.png"),
        ("render cat.json -o p/", "p/cat.png"),
        ("render cat.json -o p/", "p/cat.json"),
        ("animate cat.json -o p/", "p/cat.gif"),
        (f"video clip.gif {QUICK}", "output/clip.mp4"),
        ("study springs --runs 1 --steps 3 --output-dir p", "p/springs.png"),
        ("study springs --runs 1 --steps 3 --output-dir p", "p/springs.csv"),
    ],
)
def test_a_name_that_we_chose_replaces_only_our_own_file(run, line, theirs):
    run(f"p/cat.jpg {QUICK} -o cat.json")
    clip("clip.gif")
    for _ in range(2):
        run(line)
    if theirs.endswith((".png", ".gif")):  # and our other files stay beside it
        Image.fromarray(landscape(48, 32)).save(theirs)
    else:
        Path(theirs).write_text('{"shapes": "mine"}')
    before = everything()
    assert f"would replace {Path(theirs)}" in run(line, 2)
    assert everything() == before


@pytest.mark.parametrize(
    "line", [f"p/cat.jpg {QUICK}", "render cat.json", "animate cat.json --duration 0.2"]
)
def test_a_file_that_is_named_is_replaced(run, line):
    run(f"p/cat.jpg {QUICK} -o cat.json")
    before = Path("p/dog.png").read_bytes()
    run(f"{line} -o p/dog.png")
    assert Path("p/dog.png").read_bytes() != before


def test_batch_goes_round_a_users_files_and_keeps_their_edits(run):
    line = f"batch p/cat.jpg -o p {QUICK} --format json --format jpg"
    Path("p/cat.jpg.json").write_text('{"caption": "mine"}')
    run(line)
    made = Path("p/cat.jpg~2.jpg").read_bytes()
    Path("p/cat.jpg~2.jpg").write_bytes(b"retouched")
    assert f"kept as {Path('p/cat.jpg~2.old.jpg')}" in run(line)
    assert Path("p/cat.jpg~2.jpg").read_bytes() == made
    run(f"{line} --seed 1")
    assert Path("p/cat.jpg.json").read_text() == '{"caption": "mine"}'
    assert {path.name: path.read_bytes() for path in Path("p").glob("*old*")} == {
        "cat.jpg~2.old.jpg": b"retouched"
    }


@pytest.mark.parametrize(
    ("picture", "options", "names"),
    [
        (landscape(), {}, "a.svg a.json a.png a.pdf a.geometrize.json"),
        (landscape(), {"output_size": "A5", "shape": "low-poly"}, "a.svg a.png a.pdf"),
        (cut_out(), {"output_size": 1, "shape": "mixed"}, "a.svg a.json a.png"),
        (landscape(), {"preset": "pen"}, "a.plot.svg"),
        (landscape(), {"shape": "low-poly", "palette": 3}, "a.cut.svg"),
    ],
)
def test_each_writers_file_is_known_for_ours(tmp_path, picture, options, names):
    scene = psolisa.approximate(picture, 60, effort="fast", size=48, **options).scene
    for name in names.split():
        scene.save(path := tmp_path / name)
        assert is_own(path), name
        path.unlink()


def test_a_png_is_not_ours_for_being_filtered_as_ours_are(tmp_path):
    pixels = np.tile(landscape(16, 16), (20, 20, 1))
    band = png.packed(np.asarray(Image.fromarray(pixels).convert("RGBA")), 0, "RGB")
    ours = b"".join(png.joined([band], Page((320, 320)), "RGB"))
    rows = np.diff(pixels.reshape(320, -1), axis=0, prepend=np.uint8(0))
    data = zlib.compress(np.pad(rows, ((0, 0), (1, 0)), constant_values=2).tobytes(), 1)
    theirs = png.header((320, 320), "RGB") + png.chunk(b"IDAT", data) + png.chunk(b"IEND")
    assert Image.open(io.BytesIO(theirs)).tobytes() == pixels.tobytes()
    huge = ours[:33] + struct.pack(">I", 2**32 - 1) + ours[37:]
    for contents in (ours, theirs, huge, ours[:20], ours[:60], b"x"):
        (path := tmp_path / "a.png").write_bytes(contents)
        assert is_own(path) == (contents is ours)


@pytest.mark.parametrize("edit", ["", "-c copy -movflags +faststart"])
def test_a_film_that_was_edited_is_no_longer_ours(run, edit):
    clip("a.mp4")
    subprocess.run(
        [ffmpeg.find(), "-i", "a.mp4", *edit.split(), "b.mp4"], check=True, capture_output=True
    )
    assert (is_own(Path("a.mp4")), is_own(Path("b.mp4"))) == (True, False)


def test_an_early_releases_png_is_known_by_its_pixels(run):
    run(f"p/cat.jpg {QUICK}")
    (drawn := Scene.load("output/cat.json").to_image()).save("output/cat.png")
    run(f"p/cat.jpg {QUICK}")
    drawn.paste("white", (0, 0, 2, 2))
    drawn.save("output/cat.png")
    run(f"p/cat.jpg {QUICK}", 2)


@pytest.mark.parametrize("resume", ["", "--resume output/cat.json"])
@pytest.mark.parametrize("stop", ["interrupt", "failure"])
def test_a_stopped_search_goes_beside_a_finished_one(run, monkeypatch, stop, resume):
    line = f"p/cat.jpg {QUICK} --preset pen -o output/ -o a.plot.svg -o a.gif --plot e.png"
    run(line)
    before, reports = everything(), Search.__iter__

    def stopped(search):
        yield from (next(each := reports(search)), next(each))
        if stop == "failure":
            raise psolisa.PsolisaError("the GPU is lost")
        signal.raise_signal(signal.SIGINT)
        yield from each

    monkeypatch.setattr(Search, "__iter__", stopped)
    said = run(f"{line} {resume} -n 90", 130 if stop == "interrupt" else 1)
    parts = {f"output/cat.partial.{end}" for end in ("svg", "png", "json")}
    parts |= {"a.partial.plot.svg", "a.partial.gif", "e.partial.png"}
    assert everything().items() > before.items()
    assert everything().keys() - before.keys() == set(map(Path, parts))
    assert all(str(Path(name)) in said for name in (*parts, "output/cat.json", "a.gif"))
    assert 0 < len(Scene.load("output/cat.partial.json")) < 90


@pytest.mark.parametrize("call", ["chmod", "fsync", "chown"])
def test_a_share_that_lacks_a_call_costs_no_file(tmp_path, monkeypatch, call):
    def unsupported(*arguments, **options):
        raise OSError(errno.EOPNOTSUPP, "Operation not supported")

    (path := tmp_path / "a.svg").write_bytes(b"old")
    monkeypatch.setattr(Path if call == "chmod" else os, call, unsupported, raising=False)
    files.write_bytes(path, b"new")
    assert path.read_bytes() == b"new"


@pytest.mark.parametrize("ending", ["svg", "json"])
def test_a_drawing_that_was_added_to_or_saved_again_is_the_users(run, ending):
    run(f"p/cat.jpg {QUICK}")
    text = (path := Path(f"output/cat.{ending}")).read_text()
    signed = text.replace("</svg>", "<text>Me</text>\n</svg>")
    path.write_text(signed if ending == "svg" else json.dumps(json.loads(text), indent=4))
    assert f"would replace {path}" in run(f"p/cat.jpg {QUICK}", 2)
    if ending == "json":  # but a scene that is resumed gets a copy
        assert "cat.old.json" in run(f"p/cat.jpg {QUICK} --resume {path}")


def test_batch_keeps_the_smallest_edit_and_never_draws_from_its_copy(run):
    line = f"batch p -o p {QUICK} --format svg --format png"
    run(line)
    for path in map(Path, ("p/cat.jpg.svg", "p/cat.jpg.png")):
        path.write_bytes(
            path.read_bytes().replace(b'fill="#', b'fill="#0', 1) + b"\n" * (path.suffix == ".png")
        )
    run(line)
    assert "0 converted" in run(line)
    assert {path.name for path in Path("p").glob("*old*")} == {"cat.jpg.old.svg", "cat.jpg.old.png"}


def test_batch_sees_no_edit_in_an_output_that_it_failed_to_replace(run, monkeypatch):
    def full(path, data):
        raise psolisa.PsolisaError("No space left")

    run(line := f"batch p/cat.jpg -o b {QUICK} --format jpg")
    with monkeypatch.context() as patch:
        patch.setattr("psolisa.batch.ledger.write_bytes", full)
        patch.setattr("tempfile.tempdir", ".")
        run(f"{line} --seed 1", 1)
    assert "changed" not in run(f"{line} --seed 1")


def test_a_frame_never_replaces_the_picture_that_it_shows(run):
    Path("in").mkdir()
    for number in (1, 2):
        Image.fromarray(np.roll(landscape(), number, axis=1)).save(f"in/{number}.png")
    run(f"video in -o frames/ {QUICK}")
    assert "the original of this drawing" in run("render frames/000002.json -o in/2.png", 2)

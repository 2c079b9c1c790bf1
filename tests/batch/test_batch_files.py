"""Which files are read, what their outputs are called, and what a rerun skips."""

import json
import os
import re
import shutil
import sys
from concurrent.futures import Future
from pathlib import Path

import pytest
from batch_support import TINY, batch, contents, invoke, picture, start
from systems import WINDOWS, needs_symlinks

from psolisa.batch import database, local
from psolisa.batch.task import convert
from psolisa.errors import PsolisaError, UsageError
from psolisa.system.shell import command_line

SVG = ("--format", "svg")


@pytest.fixture(autouse=True)
def threads_given(monkeypatch):
    """Convert in this process, which is quicker, and note each task's threads."""
    given = []

    def submit(self, task):
        given.append(task.threads)
        future = Future()
        future.set_result(convert(task))
        return future

    monkeypatch.setattr(local.LocalWorkers, "submit", submit)
    return given


def test_the_tree_is_mirrored_and_other_files_are_passed_over():
    for name in ("a.jpg", "a.png", "trip/b.png", ".thumbnails/c.png"):
        picture(f"in/{name}")
    Path("in/notes.txt").write_text("hello")
    summary = batch("in")
    assert (summary["converted"], summary["ignored"]) == (3, 1)
    names = ("a.jpg", "a.png", "trip/b.png")
    assert set(contents()) == {name + end for name in names for end in (".svg", ".json")}
    assert Path.cwd().name.encode() not in contents()["a.jpg.json"]


def test_bad_files_are_named_and_the_rest_go_on():
    Path("in/a.png").write_bytes(picture("in/a.png").read_bytes()[:90])
    picture("in/b.png")
    summary = batch("in", "missing.png", code=1)
    assert summary["converted"] == 1
    missing, damaged = summary["errors"]
    assert "missing.png" in missing
    assert "a.png" in damaged


def test_an_output_that_cannot_be_written_fails_alone():
    picture("in/a.png"), picture("in/b.png")
    Path("out/a.png.svg").mkdir(parents=True)
    summary = batch("in", code=1)
    assert summary["converted"] == 1
    assert "a.png.svg: it is a folder" in summary["errors"][0]


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        (("in", "--format", "gif"), UsageError, "format must be one of"),
        (("in", "--format", "webp", "--output-size", "16384"), UsageError, "WebP holds"),
        (("in", "--mask", "text/notes.txt"), PsolisaError, "cannot read the mask"),
        (("text",), PsolisaError, "found no pictures in text"),
        (("in", "--output-dir", "text/notes.txt"), PsolisaError, "is a file, not a folder"),
    ],
)
def test_what_would_fail_every_picture_is_refused_first(arguments, kind, words, threads_given):
    picture("in/a.png")
    Path("text").mkdir()
    Path("text/notes.txt").write_text("hello")
    with pytest.raises(kind, match=words):
        batch(*arguments)
    assert not threads_given


def test_names_that_clash_are_numbered_and_stay_put():
    picture("y/photos/a.png", 1), picture("z/photos/a.png", 2)
    picture("y/b.png", 3), picture("z/B.png", 4)
    batch("y/photos", "z/photos", "y/b.png", "z/B.png", *SVG)
    before = contents()
    assert set(before) == {"photos/a.png.svg", "photos~2/a.png.svg", "b.png.svg", "B.png~2.svg"}

    picture("x/photos/a.png", 5), picture("x/b.png", 6), picture("y/photos/a.jpg", 7)
    summary = batch("x/photos", "x/b.png", "z/B.png", "z/photos", "y/photos", *SVG)
    assert (summary["converted"], summary["skipped"]) == (3, 3)
    assert contents().items() > before.items()
    assert len({name.lower() for name in contents()}) == 7


def test_a_picture_given_twice_is_converted_once():
    picture("in/deep/a.png")
    assert batch("in", "in/deep", "in/deep/a.png", Path("in").absolute())["converted"] == 1


def test_a_deleted_pictures_outputs_are_not_given_to_another():
    batch(picture("x/a.png", 1), *SVG)
    shutil.rmtree("x")
    batch(picture("y/a.png", 2), *SVG)
    assert set(contents()) == {"a.png.svg", "a.png~2.svg"}


def test_moved_folders_are_not_converted_again():
    picture("x/one/a.png", 1), picture("x/two/a.png", 2)
    batch("x/one", "x/two")
    Path("x").rename("y")
    assert batch("y/one", "y/two")["skipped"] == 2


@pytest.mark.parametrize("out", ["in", "in/out"])
def test_outputs_among_the_inputs_are_not_read_back(out):
    picture("in/a.png")
    batch("in", "--format", "png", out=out)
    for paths in (["in"], list(Path("in").glob("[!.]*"))):
        summary = batch(*paths, "--format", "png", out=out)
        assert (summary["converted"], summary["skipped"]) == (0, 1)


def test_no_input_is_overwritten():
    picture("in/a.png", 1), picture("in/a.png.png", 2), picture("in/b.png", 3)
    Path("in/b.png.json").write_text("a sidecar")
    before = contents("in")
    assert batch("in", "--format", "png", "--format", "json", out="in")["converted"] == 3
    assert contents("in").items() > before.items()


def test_the_mask_is_not_overwritten():
    mask = picture("out/a.png.png", 1)
    before = mask.read_bytes()
    batch(picture("a.png"), "--mask", mask, "--format", "png")
    assert mask.read_bytes() == before


@pytest.mark.parametrize("link", [pytest.param(os.symlink, marks=needs_symlinks), os.link])
@pytest.mark.parametrize("victim", ["in/a.png", "in/b.png", "mask.png"])
@pytest.mark.parametrize("rerun", [False, True])
def test_no_input_is_overwritten_through_a_link(link, victim, rerun):
    picture("in/a.png", 1), picture("in/b.png", 2), picture("mask.png", 3)
    arguments = "in", "--mask", "mask.png", "--format", "png"
    Path("out").mkdir()
    if rerun:
        batch(*arguments)
        Path("out/a.png.png").unlink()
    before = Path(victim).read_bytes()
    link(Path(victim).absolute(), "out/a.png.png")
    batch(*arguments)
    assert Path(victim).read_bytes() == contents()["a.png.png"] == before
    assert "a.png~2.png" in contents()


@pytest.mark.parametrize("role", [(), ("--mask",)])
def test_no_output_differs_from_an_input_only_in_case(role):
    batch(picture("a.png"), *role, picture("out/A.PNG.png", 1), "--format", "png")
    assert "a.png~2.png" in contents()
    assert "a.png.png" not in contents()


def test_a_video_is_pointed_to_its_command():
    picture("in/a.png")
    Path("in/my clip.MOV").write_bytes(b"\0\0\0\x14ftypqt  ")
    video, output = Path("in/my clip.MOV"), Path("out/my clip-redrawn.mp4")
    line = command_line("psolisa", "video", video, "-o", output)
    for paths in (["in"], ["in/a.png", video]):
        result = invoke("batch", *paths, "-o", "out", *TINY)
        assert result.exit_code == 0
        assert f"{video} is a video, which batch passes over. Run: {line}" in result.stderr
    with pytest.raises(PsolisaError, match=re.escape(line)):
        batch(video)
    shutil.copy(video, "in/other.mp4")
    assert "2 files are videos" in invoke("batch", "in", "-o", "out", *TINY).stderr
    assert set(contents()) == {"a.png.svg", "a.png.json"}


@pytest.mark.skipif(sys.platform != "linux", reason="Wine and macOS lack Linux's capabilities")
def test_a_picture_that_this_user_may_not_read_fails_alone():
    picture("ok.png"), picture("locked.png").chmod(0)
    # Root becomes as others are by giving up the capabilities that override permissions.
    drop = "import ctypes; ctypes.CDLL(None).capset((ctypes.c_int * 2)(0x20080522), bytes(24))"
    process = start("ok.png", "locked.png", *TINY, prelude=drop)
    summary = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, summary["converted"]) == (1, 1)
    assert summary["errors"] == ["cannot read locked.png: Permission denied"]


@needs_symlinks
def test_links_are_followed_but_not_round_a_loop():
    picture("in/a.png"), picture("elsewhere/b.png"), picture("beside.png")
    links = {"in/more": "../elsewhere", "elsewhere/back": "../in", "in/up": "..", "in/me": "me"}
    for link, target in (links | {"in/same.png": "a.png", "in/gone.png": "nothing"}).items():
        Path(link).symlink_to(target)
    if not WINDOWS:
        os.mkfifo("in/pipe.png")
    [error] = batch("in", *SVG, code=1)["errors"]
    assert "gone.png" in error
    assert set(contents()) == {"a.png.svg", "same.png.svg", "more/b.png.svg"}


def test_awkward_names():
    accented = os.fsdecode(b"caf\xe9.png") if sys.platform == "linux" else "café 猫.png"
    names = (accented, "x" * 250 + "1.png", "x" * 250 + "2.png", "it's %s.png")
    for name in names:
        picture(f"in/{name}")
    assert batch("in", *SVG)["converted"] == len(contents()) == 4
    assert batch("in", *SVG)["skipped"] == 4


def test_an_unreadable_folder_is_named(monkeypatch):
    picture("in/a.png"), picture("in/locked/b.png")
    scandir = os.scandir

    def refusing(path):  # Permissions would not stop root.
        if Path(path).name == "locked":
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", refusing)
        summary = batch("in", code=1)
    assert summary["converted"] == 1
    assert summary["errors"] == [f"cannot read the folder {Path('in/locked')}: Permission denied"]


@pytest.mark.parametrize(
    ("change", "options", "redone"),
    [
        (lambda: Path("in/a.png").touch(), (), 0),
        (lambda: None, ("--threads", "2", "--alpha-limit", "1", "--background", "auto"), 0),
        (lambda: None, SVG, 0),
        (lambda: picture("in/a.png", 9), (), 1),
        (lambda: Path("out/a.png.svg").unlink(), (), 1),
        (lambda: Path("out/a.png.json").write_bytes(contents()["a.png.json"][::-1]), (), 1),
        (lambda: picture("mask.png", 9), (), 2),
        (lambda: None, ("--seed", "1"), 2),
        (lambda: None, ("--format", "png"), 2),
        (lambda: Path("out", database.FILE_NAME).write_text("rubbish" * 99), (), 2),
    ],
)
def test_a_rerun_redoes_only_what_changed(change, options, redone):
    picture("in/a.png", 1), picture("in/b.png", 2), picture("mask.png", 3)
    batch("in", "--mask", "mask.png")
    change()
    summary = batch("in", "--mask", "mask.png", *options)
    assert (summary["converted"], summary["skipped"]) == (redone, 2 - redone)


def test_a_format_left_from_other_settings_is_redone():
    picture("a.png")
    batch("a.png")
    batch("a.png", "--seed", "1", *SVG)
    assert batch("a.png", "--seed", "1")["converted"] == 1


@pytest.mark.parametrize(
    ("count", "cores", "expected"),
    [(1, 4, [4]), (3, 8, [2, 3, 3]), (2, 2, [1, 1]), (6, 4, [2, 2, 1, 1, 1, 1])],
)
def test_the_cores_are_shared_out(count, cores, expected, threads_given):
    batch(*(picture(f"{number}.png") for number in range(count)), "--threads", cores)
    assert threads_given == expected

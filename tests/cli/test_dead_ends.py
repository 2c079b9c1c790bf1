"""A wrong turn does the obvious thing, or names a command that works."""

import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from PIL import Image
from systems import WINDOWS, words_of

import psolisa
from psolisa import PsolisaError, Scene
from psolisa.cli.parsing_and_help import expand_wildcards
from psolisa.system.extras import require

QUICK = "-n", 6, "--effort", "fast", "--size", 48, "--output-size", 48
AWKWARD = "-it's 1% & (x)^;.png" if WINDOWS else "-it's $x.png"
USUAL = ["photo.json", "photo.png", "photo.svg"]


@pytest.fixture
def finished(psolisa_command, photo):
    psolisa_command("approximate", photo, *QUICK)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("words", [("photo.png", *QUICK), (*QUICK, "photo.png")])
def test_a_picture_alone_is_approximated(psolisa_command, photo, tmp_path, words):
    psolisa_command(*words)
    assert names_in(tmp_path / "output") == USUAL


def test_a_mistyped_command_is_not_taken_for_a_picture(psolisa_command):
    assert "Did you mean 'render'" in psolisa_command("rendr", code=2).stderr
    assert "cannot read absent.jpg" in psolisa_command("absent.jpg", code=1).stderr
    assert b"render [OPTIONS] SCENE" in psolisa_command("help", "render").stdout


def test_an_unfinished_line_gets_advice(psolisa_command):
    assert "For example: psolisa render" in psolisa_command("render", "a.json", code=2).stderr
    assert "Put quotes" in psolisa_command("a.jpg", "--palette", code=2).stderr
    assert "Add --help" in psolisa_command("a.jpg", "--colours", code=2).stderr


def test_a_name_with_no_extension_is_a_folder_in_every_command(psolisa_command, photo, tmp_path):
    psolisa_command(photo, *QUICK, "-o", "art", "--timelapse", "lapse", "--duration", 1)
    psolisa_command("render", "art/photo.json", "-o", "again")
    (tmp_path / "frames").mkdir()
    shutil.copy(photo, tmp_path / "frames/1.png")
    psolisa_command("video", "frames", *QUICK, "-o", "film")
    assert names_in(tmp_path / "art") == names_in(tmp_path / "again") == USUAL
    assert names_in(tmp_path / "lapse") == ["photo.gif"]
    assert names_in(tmp_path / "film") == [".psolisa-video", "000001.json", "000001.svg"]


def test_a_folder_as_the_output_gets_the_usual_files(psolisa_command, photo, tmp_path):
    (tmp_path / "old").mkdir()
    psolisa_command(photo, *QUICK, "-o", "new/deep/", "-o", "old", "--timelapse", "films/")
    psolisa_command("render", "old/photo.json", "-o", "again/", "-o", "old/")
    psolisa_command("animate", "old/photo.json", "-o", "more/")
    for folder in ("new/deep", "old", "again"):
        assert names_in(tmp_path / folder) == USUAL
    assert names_in(tmp_path / "films") == names_in(tmp_path / "more") == ["photo.gif"]
    for unclear in ("a.xyz", "", "new/.svg"):
        assert "/ for a folder" in psolisa_command(photo, "-o", unclear, code=2).stderr


@pytest.mark.parametrize("start", [("photo.png", *QUICK), ("render", "output/photo.json")])
def test_a_film_as_the_output_is_a_time_lapse(psolisa_command, finished, tmp_path, start):
    psolisa_command(*start, "-o", "a.GIF", "-o", "a.png", "--duration", 2, "--fps", 5)
    with Image.open(tmp_path / "a.GIF") as film, Image.open(tmp_path / "a.png") as still:
        assert (5 < film.n_frames <= 10, still.n_frames) == (True, 1)
    pytest.importorskip("imageio_ffmpeg")
    psolisa_command(*start, "-o", "a.mp4")
    assert (tmp_path / "a.mp4").read_bytes()[4:8] == b"ftyp"


@pytest.mark.parametrize(
    ("words", "made"),
    [
        (["my photos"], "output/photo.png.svg"),
        ([f"./{AWKWARD}", "photo.png"], f"output/{AWKWARD}.svg"),
        (["photo.png", "result.svg"], "result.svg"),
        (["a.json"], "output/a.png"),
        (["render", "shots", "-o", "a.png"], "output/shots.gif"),
    ],
    ids=str,
)
def test_the_command_that_a_refusal_names_works(psolisa_command, finished, tmp_path, words, made):
    for source, copy in [
        ("photo.png", "my photos/photo.png"),
        ("photo.png", AWKWARD),
        ("output/photo.json", "a.json"),
        ("output/photo.json", "shots/000006.json"),
    ]:
        (tmp_path / copy).parent.mkdir(exist_ok=True)
        shutil.copy(tmp_path / source, tmp_path / copy)
    advice = words_of(psolisa_command(*words, code=2).stderr.partition(": psolisa ")[2])
    psolisa_command(*advice, *(QUICK if advice[0] in ("approximate", "batch") else ()))
    assert (tmp_path / made).is_file()


def test_a_video_is_sent_to_the_video_command(psolisa_command, tmp_path):
    (tmp_path / "clip.MOV").write_bytes(b"\0\0\0\x14ftypqt  \0\0\0\0qt  ")
    assert "psolisa video clip.MOV -o " in psolisa_command("clip.MOV", code=2).stderr


def test_a_runs_svg_stands_for_its_scene(psolisa_command, finished, tmp_path):
    svg, scene = tmp_path / "output/photo.svg", tmp_path / "output/photo.json"
    psolisa_command("render", svg, "-o", "a.json")
    assert Scene.load(tmp_path / "a.json") == Scene.load(scene)
    psolisa_command("animate", svg, "-o", "a.gif")
    psolisa_command("photo.png", *QUICK, "--resume", svg, "-o", "b.json")
    for command in ("render", "animate"):
        assert "an input" in psolisa_command(command, svg, "-o", svg, code=2).stderr

    psolisa_command("photo.png", *QUICK, "--seed", 1, "-o", svg)
    assert f"Try {scene}" in psolisa_command("render", svg, "-o", "a.png", code=1).stderr
    scene.unlink()
    assert "psolisa approximate" in psolisa_command("render", svg, "-o", "a.png", code=1).stderr


def test_on_windows_only_stars_and_question_marks_are_patterns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("photo1.jpg", "photo[1].jpg", "photo[1].png"):
        Path(name).touch()
    literal = ["photo[1].jpg", "photo[12].jpg", "$PATH.jpg", "%PATH%.jpg", "*.gif", "out/"]
    assert list(expand_wildcards(literal)) == literal
    assert list(expand_wildcards(["photo[1].*"])) == ["photo[1].jpg", "photo[1].png"]
    assert list(expand_wildcards(["photo?.jpg"])) == ["photo1.jpg"]


def advice_for(extra):
    with pytest.raises(PsolisaError, match=f"'{extra}' extra") as refusal:
        require("a_module_that_is_absent", extra, "This")
    return words_of(str(refusal.value).partition("Run: ")[2].splitlines()[0])


class TestAMissingExtra:
    def test_is_installed_from_any_folder_without_psolisas_source(self, tmp_path):
        pytest.importorskip("pip")
        pytest.importorskip("matplotlib")
        command = advice_for("plot")
        assert command == [sys.executable, "-m", "pip", "install", "matplotlib>=3.9"]
        subprocess.run([*command, "--no-index", "--dry-run", "-q"], cwd=tmp_path, check=True)

    @pytest.mark.parametrize(
        ("uv", "start"), [("/bin/uv", ["uv", "pip"]), (None, [sys.executable, "-m", "ensurepip"])]
    )
    def test_is_installed_where_there_is_no_pip(self, monkeypatch, uv, start):
        monkeypatch.setitem(sys.modules, "pip", None)
        monkeypatch.setattr(shutil, "which", lambda name: uv)
        command = advice_for("heif")
        assert command[: len(start)] == start
        assert sys.executable in command

    def test_comes_from_the_checkout_if_pip_has_not_heard_of_it(self, monkeypatch):
        monkeypatch.setattr(metadata, "requires", lambda name: ["numpy"])
        checkout = Path(psolisa.__file__).parents[2]
        assert advice_for("plot")[-2:] == ["--editable", f"{checkout}[plot]"]

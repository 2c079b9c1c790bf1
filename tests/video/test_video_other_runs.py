"""A stopped run among finished ones: nothing is lost, and no two runs are joined."""

import os
import shutil
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
import video_kit
from PIL import Image
from systems import needs_symlinks, windows_lacks
from video_kit import FLAGS, film, heard, pan, played, redraw, with_sound

from psolisa import PsolisaError
from psolisa.export.encoders import ffmpeg
from psolisa.footage.decoders import process
from psolisa.footage.decoders.process import Decoder
from psolisa.footage.saved_frames import render_frames
from psolisa.system import digests


def stop_at(number):
    return lambda frame: frame.number == number


def names():
    return sorted(os.listdir())  # noqa: PTH208


@pytest.fixture(autouse=True)
def source(in_own_folder):
    with_sound("in.mp4", 8, 0.8)


@pytest.mark.parametrize("ending", [".mp4", ".webm", ".mov", ".gif"])
def test_a_stopped_run_goes_beside_a_finished_film_until_it_ends(ending):
    name, part = f"a{ending}", f"a.partial{ending}"
    redraw("in.mp4", name, seed=1)
    earlier = Path(name).read_bytes()
    for last in (2, 5):
        report = redraw("in.mp4", name, resume=True, callback=stop_at(last))
        assert (report.outputs, len(played(part))) == ((Path(part),), last)
        assert f"{name} is kept as it was. The unfinished work is in {part}" in report.notes
        assert Path(name).read_bytes() == earlier
    assert redraw("in.mp4", name, resume=True).resumed == 5
    assert (len(played(name)), names()) == (8, [name, "in.mp4"])
    assert Path(name).read_bytes() != earlier


def test_a_part_replaces_only_a_shorter_one_of_its_own():
    redraw("in.mp4", callback=stop_at(3))
    redraw("in.mp4", callback=stop_at(2))
    redraw("in.mp4", callback=stop_at(4), seed=1)
    lengths = [len(played(f"out{word}.mp4")) for word in ("", ".partial", ".partial-2")]
    assert lengths == [3, 2, 4]


def test_a_stopped_render_goes_beside_a_finished_film(psolisa_command):
    redraw("in.mp4", ["frames/", "a.mp4"])
    asked = {"fps": None, "duration": None, "watch": lambda done, total: done == 2}
    log = render_frames(Path("frames"), ["a.mp4", "b/"], lambda scene: scene, **asked)
    assert [len(played(name)) for name in ("a.mp4", log.files()[0])] == [8, 2]
    assert "--resume" not in psolisa_command("render", "frames", "-o", "b/", code=2).stderr


@pytest.mark.parametrize("where", ["writing", "reading"])
def test_a_full_disk_while_the_sound_is_added_costs_nothing(monkeypatch, where):
    def full(*arguments, **options):
        raise OSError(28, "No space left on device")

    def ask(decoder, want, real=Decoder.ask, **asked):
        yield from full() if want == "sound" else real(decoder, want, **asked)

    redraw("in.mp4", seed=1)
    earlier = Path("out.mp4").read_bytes()
    with monkeypatch.context() as patch, pytest.raises(PsolisaError, match="No space left"):
        patch.setattr(
            *((ffmpeg, "add_sound", full) if where == "writing" else (Decoder, "ask", ask))
        )
        redraw("in.mp4")
    assert Path("out.mp4").read_bytes() == earlier
    assert redraw("in.mp4", resume=True).resumed == 8
    assert np.abs(heard("out.mp4")).max() > 0.3


@pytest.mark.parametrize("frames", ["f/", "f/s##.png"])
@pytest.mark.parametrize("other", [{}, {"callback": stop_at(2)}])
def test_another_runs_frames_are_not_joined(frames, other):
    redraw("in.mp4", ["a.mp4", frames], callback=stop_at(4))
    shutil.rmtree("f")
    redraw("in.mp4", frames, seed=1, **other)
    before = {path: path.read_bytes() for path in Path("f").iterdir()}
    with pytest.raises(PsolisaError, match="cannot resume: something else has written f"):
        redraw("in.mp4", ["a.mp4", frames], resume=True)
    assert {path: path.read_bytes() for path in Path("f").iterdir()} == before
    assert redraw("in.mp4", "a.mp4", resume=True).resumed == 4


def test_a_stale_journal_leaves_a_later_film_alone():
    redraw("in.mp4", ["a.mp4", "b.mp4"], callback=stop_at(4))
    redraw("in.mp4", "b.mp4", seed=1)
    later = Path("b.mp4").read_bytes()
    with pytest.raises(PsolisaError, match=r"something else has written b\.mp4"):
        redraw("in.mp4", ["a.mp4", "b.mp4"], resume=True)
    assert redraw("in.mp4", "b.mp4", seed=1, resume=True).resumed == 8
    assert Path("b.mp4").read_bytes() == later


def test_finishing_an_output_ends_its_stopped_runs():
    redraw("in.mp4", "b.mp4", callback=stop_at(4))
    assert "add --resume" in redraw("in.mp4", ["a.gif", "b.mp4"], seed=1).notes[0]
    assert names() == ["a.gif", "b.mp4", "in.mp4"]


@pytest.mark.parametrize(
    ("before", "after"),
    [(["b.mp4"], ["a.gif", "b.mp4"]), (["a.gif", "b.mp4"], ["b.mp4"]), (["f/"], ["x/a.mp4", "f/"])],
)
def test_the_journal_is_found_whatever_outputs_come_and_go(before, after):
    redraw("in.mp4", before, callback=stop_at(3))
    assert redraw("in.mp4", after, resume=True, callback=stop_at(5)).resumed == 3
    assert redraw("in.mp4", after, resume=True).resumed == 5
    assert not list(Path().rglob("*.resume*"))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["a.mp4", "b.mp4"], "b.mp4"),
        (["a.mp4", "f/"], "f/../f/"),
        (["a.gif", "s##.png"], "s%02d.png"),
    ],
)
def test_every_output_is_locked(first, second):
    with pytest.raises(PsolisaError, match="another run is writing"):
        redraw("in.mp4", first, callback=lambda frame: redraw("in.mp4", second))


@pytest.mark.parametrize("name", ["a.mp4", "a.webm", "a.mov", "a.gif", "f/", "f/##.png"])
def test_a_finished_film_is_not_drawn_again(name):
    first, drawn = redraw("in.mp4", name), []
    again = redraw("in.mp4", name, resume=True, callback=drawn.append)
    assert (again.frames, again.resumed, again.outputs, drawn) == (8, 8, first.outputs, [])
    assert again.psnr == pytest.approx(first.psnr)
    if name.startswith("a"):
        assert redraw("in.mp4", name, resume=True, seed=1).resumed == 0


def test_the_command_says_that_it_is_finished(psolisa_command):
    redraw("in.mp4")
    said = psolisa_command("video", "in.mp4", "-o", "out.mp4", "--resume", *FLAGS).stderr
    assert said.strip() == "This film is finished already. To draw it again, leave out --resume."


@pytest.mark.parametrize("most_read", [1 << 30, 1000])
def test_one_changed_pixel_is_noticed(monkeypatch, most_read):
    monkeypatch.setattr(digests, "_MOST_READ", most_read)
    Path("in").mkdir()
    frame = Image.fromarray(pan(1)[0]).resize((640, 480))
    for number in range(3):
        frame.save(f"in/{number}.bmp")
    redraw("in", callback=stop_at(2))
    frame.putpixel((0, 30), (1, 2, 3))
    frame.save("in/1.bmp")
    os.utime("in/1.bmp", (1e9, 1e9))
    with pytest.raises(PsolisaError, match="the source has changed"):
        redraw("in", resume=True)


def test_a_users_file_with_a_journals_name_is_left_alone():
    Path("out.mp4.resume").write_text("my curriculum vitae, in a long line")
    assert "cannot resume from there" in redraw(film("in.mp4", pan(3))).notes[0]
    assert Path("out.mp4.resume").read_text().startswith("my curriculum")


@windows_lacks("a way to tell a kill from a crash")
def test_a_decoder_that_is_killed_as_the_sound_is_added_costs_nothing(monkeypatch):
    def send(child, request, real=process._Child.send):
        if request["want"] == "sound":
            child._process.kill()
        real(child, request)

    redraw("in.mp4", seed=1)
    earlier = Path("out.mp4").read_bytes()
    monkeypatch.setattr(process._Child, "send", send)
    with pytest.raises(PsolisaError, match="its sound could not be read"):
        redraw("in.mp4")
    assert (Path("out.mp4").read_bytes(), Path("out.mp4.resume").exists()) == (earlier, True)


@pytest.mark.parametrize("name", ["a.mp4", "a.webm", "a.mov", "a.gif"])
def test_the_mark_draws_no_complaint(name):
    redraw("in.mp4", name)
    assert b"PSOlisa run" in Path(name).read_bytes()
    assert video_kit.ffmpeg(f"-v warning -i {name} -an -f null -").stderr == b""


def test_an_unfinished_folder_or_another_films_part_replaces_nothing():
    def render(folder, last):
        asked = {"fps": None, "duration": None, "watch": lambda done, total: done == last}
        return render_frames(Path(folder), ["a.mp4"], lambda scene: scene, **asked)

    redraw("in.mp4", "one/")
    redraw("in.mp4", "other/", seed=1)
    redraw("in.mp4", "stopped/", callback=stop_at(5))
    render("one", 2), render("other", 3)
    assert "only part of the film" in render("stopped", None).notes[0]
    assert [len(played(f"a{word}.mp4")) for word in ("", ".partial", ".partial-2")] == [2, 3, 5]


@pytest.mark.parametrize("frames", [3, 6])
def test_a_journal_of_version_1_replaces_its_own_part_but_no_later_film(frames):
    shutil.unpack_archive(Path(__file__).parents[1] / "fixtures/video-stopped-v1.zip")
    os.utime("out.mp4.resume", (1e9, 1e9))
    film("out.mp4", pan(frames))
    with pytest.raises(PsolisaError, match="has written") if frames == 6 else nullcontext():
        assert redraw("in.mp4", ["out.mp4", "frames/"], resume=True).resumed == 3


@needs_symlinks
def test_a_links_part_goes_when_the_film_is_finished():
    redraw("in.mp4", "far/a.mp4", seed=1)
    Path("link.mp4").symlink_to("far/a.mp4")
    redraw("in.mp4", "link.mp4", callback=stop_at(2))
    redraw("in.mp4", "link.mp4", resume=True)
    assert os.listdir("far") == ["a.mp4"]  # noqa: PTH208

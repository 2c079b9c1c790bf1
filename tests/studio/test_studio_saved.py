"""What the studio keeps on disk, and the scenes that it opens."""

import contextlib
import errno
import json
import subprocess
import zipfile
from pathlib import Path

import pytest
from pictures import landscape
from studio_kit import DAB, SMALL, Client, Refused, assert_the_command_gives_the_download, png
from studio_rig import running_studio

import psolisa
from psolisa.scene.formats import to_bytes
from psolisa.studio import limits
from psolisa.studio.server import Server

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def started(tmp_path):
    """Start a studio, always on the same folder."""

    @contextlib.contextmanager
    def start():
        with Server(tmp_path / "kept") as server:
            studio = Client(server.address)
            studio.notes = server.notes
            yield studio

    return start


def test_the_next_start_has_everything(started, tmp_path):
    with started() as studio:
        picture = studio.upload(name="con: it's.png")
        first = studio.draw(picture, SMALL | {"crop": "4:5"}, strokes=[DAB])
        stopped = studio.draw_and_stop(picture)
        before, svg = studio.json("gallery"), studio.download(first, ".svg")
    with started() as studio:
        assert studio.json("gallery") == before
        assert before["works"] == [first, stopped]
        assert studio.download(first, ".svg") == svg
        assert studio.status(f"pictures/{picture['id']}/preview") == 200


def test_version_1_opens_and_can_be_added_to(started, tmp_path):
    zipfile.ZipFile(FIXTURES / "studio-v1.zip").extractall(tmp_path / "kept")
    with started() as studio:
        first, second, lone = studio.json("gallery")["works"]
        assert (first["count"], first["strokes"], first["settings"]["crop"]) == (12, [DAB], "1:1")
        assert (second["command"].count("--resume"), lone["repeatable"]) == (1, False)
        assert studio.download(lone, ".svg").count(b"<polygon") == lone["count"]
        settings = second["settings"] | {"triangles": "30"}
        assert studio.draw({"id": second["picture"]}, settings, resume=second["id"])["count"] == 30
        assert studio.notes == []


def test_no_result_drops_out(started, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNUSED_PICTURES", 1)
    with started() as studio:
        pictures = [studio.upload(name=f"{number}.png") for number in range(2)]
        assert studio.json("gallery")["pictures"] == pictures[1:]
        tiny = {"triangles": "1", "size": "8", "focus": "none", "effort": "fast"}
        works = [studio.draw(studio.upload(name=f"{number}.png"), tiny) for number in range(45)]
        works.append(studio.draw({"id": works.pop(0)["picture"]}, tiny))  # the same is kept once
        assert studio.json("gallery")["works"] == works


def test_deleting_and_undoing_it(started, tmp_path):
    with started() as studio:
        first = studio.draw(picture := studio.upload(), strokes=[DAB])
        second = studio.draw(picture, SMALL | {"triangles": "15"}, resume=first["id"])
        for work in (first, second):
            studio.read(f"works/{work['id']}/delete", b"")
        assert list((tmp_path / "kept").iterdir()) == []
        with pytest.raises(Refused, match="deleted last"):
            studio.read(f"works/{first['id']}/restore", b"")
        assert studio.json(f"works/{second['id']}/restore", b"") == second
    with started() as studio:
        assert studio.json("gallery")["works"] == [second]
        assert_the_command_gives_the_download(studio, second, tmp_path)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_disk_that_takes_nothing_loses_nothing(started, monkeypatch, code):
    def refuse(path, *_):
        raise OSError(code, "the disk says no")

    with started() as studio:
        with monkeypatch.context() as broken:
            broken.setattr(Path, "write_bytes", refuse)
            first = studio.draw(picture := studio.upload())
            assert not first["saved"]
            assert "the disk says no" in studio.json("gallery")["problem"]
            assert b"<polygon" in studio.download(first, ".svg")
        assert studio.draw(picture, SMALL | {"triangles": "15"}, resume=first["id"])["saved"]
        assert studio.json("gallery")["problem"] is None
    with started() as studio:
        assert [work["count"] for work in studio.json("gallery")["works"]] == [12, 15]


def test_the_command_names_its_folder_and_goes_on_without_it(photo):
    folder = photo / "kept"  # inside a file
    with running_studio("--folder", folder, stderr=subprocess.PIPE) as (address, process):
        said = [process.stderr.readline() for _ in range(3)]
        assert not Client(address).draw(Client(address).upload())["saved"]
    assert str(folder) in said[1]
    assert "nothing can be saved" in said[2]


@pytest.mark.parametrize(
    ("change", "why"),
    [({"version": 2}, "newer PSOlisa"), ({"steps": 1}, "damaged"), ({"settings": 1}, "object")],
)
def test_a_record_that_cannot_be_read_is_named_and_left(started, tmp_path, change, why):
    with started() as studio:
        bad, good = (studio.draw(studio.upload(), SMALL | {"seed": seed}) for seed in "12")
    (record,) = tmp_path.glob(f"kept/*/{bad['id']}/result.json")
    record.write_text(json.dumps(json.loads(record.read_text()) | change))
    with started() as studio:
        assert studio.json("gallery")["works"] == [good]
        assert why in studio.notes[0]
        studio.read(f"works/{good['id']}/delete", b"")
    assert record.exists()


@pytest.mark.parametrize("name", ["scene.json", "original.png", "preview", "0.png"])
def test_a_missing_file_is_named_and_deleting_can_still_be_undone(started, tmp_path, name):
    with started() as studio:
        work = studio.draw(studio.upload(), strokes=[DAB])
    (file,) = tmp_path.glob(f"kept/**/{name}")
    file.unlink()
    left = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    with started() as studio:
        assert [f"{file} is missing" in note for note in studio.notes] == [True]
        studio.read(f"works/{work['id']}/delete", b"")
        assert studio.json(f"works/{work['id']}/restore", b"") == work
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == left


@pytest.mark.parametrize("name", ["original.png", "preview"])
def test_opening_the_picture_again_puts_its_files_back(started, tmp_path, name):
    with started() as studio:
        work = studio.draw(picture := studio.upload())
        (file,) = tmp_path.glob(f"kept/*/{name}")
        file.unlink()
        if name != "preview":
            with pytest.raises(Refused, match=r"original\.png.*Open the picture again"):
                studio.draw(picture, resume=work["id"])
        studio.upload()
    assert file.exists()


def test_a_scene_without_its_record_is_named_and_left(started, tmp_path):
    with started() as studio:
        bad, good = (studio.draw(studio.upload(), SMALL | {"seed": seed}) for seed in "12")
    (record,) = tmp_path.glob(f"kept/*/{bad['id']}/result.json")
    record.unlink()
    with started() as studio:
        assert str(record) in "".join(studio.notes)
        studio.read(f"works/{good['id']}/delete", b"")
    assert record.with_name("scene.json").exists()
    (record := record.parents[1] / "picture.json").unlink()
    with started() as studio:
        assert str(record) in "".join(studio.notes)


def test_a_record_cannot_name_another_file(started, tmp_path):
    (secret := tmp_path / "secret.png").write_text("secret")
    with started() as studio:
        work = studio.draw(studio.upload(), strokes=[DAB])
    (record,) = tmp_path.glob("kept/*/*/result.json")
    record.write_text(json.dumps(json.loads(record.read_text()) | {"files": [str(secret)]}))
    with started() as studio:
        assert studio.read(f"works/{work['id']}/files/1").startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("ending", "options"),
    [
        (".json", {"crop": "1:1", "palette": 3}),
        (".json", {"shape": "low-poly"}),
        (".geometrize.json", {"shape": "circle"}),
    ],
)
def test_a_scene_opens_and_goes_on_once_it_has_its_picture(studio, tmp_path, ending, options):
    scene = psolisa.approximate(landscape(), 10, size=64, effort="fast", **options).scene
    (tmp_path / "a.json").write_bytes(data := to_bytes(scene, ending))
    opened = studio.upload(data, f"art{ending}")
    lone = opened["work"]
    assert opened["missing"]
    assert (
        studio.download(lone, ".svg").decode() == psolisa.Scene.load(tmp_path / "a.json").to_svg()
    )
    with pytest.raises(Refused, match="without its picture"):
        studio.draw(opened, resume=lone["id"])
    assert "work" not in studio.upload(png(landscape(40, 60)), scene=lone["id"])

    picture = studio.upload(png(landscape(192, 128)), scene=lone["id"])
    work = picture["work"]
    assert studio.json("gallery")["works"] == [work]
    more = work["settings"] | SMALL | {"triangles": "20"}
    work = studio.draw(picture, more, resume=work["id"])
    assert (work["count"] >= 19, work["crop"]) == (True, lone["crop"])
    assert_the_command_gives_the_download(studio, work, tmp_path)


def test_an_earlier_record_of_an_opened_scene_gains_its_page(started, tmp_path):
    page = {"output_size": "A4", "dpi": "100", "margin": "15mm"}
    scene = psolisa.approximate(landscape(), 3, size=32, effort="fast", **page).scene
    with started() as studio:
        settings = studio.upload(to_bytes(scene, ".json"), "art.json")["work"]["settings"]
    assert settings.items() >= page.items()
    (record,) = tmp_path.glob("kept/*/*/result.json")
    earlier = {name: text for name, text in settings.items() if name not in page}
    record.write_text(json.dumps(json.loads(record.read_text()) | {"settings": earlier}))
    with started() as studio:
        assert studio.json("gallery")["works"][0]["settings"] == settings


def test_other_files_are_told_where_to_go(studio):
    with pytest.raises(Refused, match=r"psolisa video .my clip\.MOV"):
        studio.upload(b"", "my clip.MOV")
    with pytest.raises(Refused, match=r"cannot read the scene notes\.json"):
        studio.upload(b'{"a": 1}', "notes.json")

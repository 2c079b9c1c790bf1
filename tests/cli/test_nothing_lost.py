"""No command replaces its input, and a replaced file stays its owner's."""

import contextlib
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest
from systems import needs_symlinks

from psolisa import PsolisaError, Scene
from psolisa.cli import main
from psolisa.system import files

QUICK = "--effort", "fast", "--size", "48", "--output-size", "48"
NOBODY, OTHER, TEAM = 65534, 65533, 65532

as_root = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0,
    reason="only root can act as other users, and Wine lacks them",
)


@pytest.fixture
def scene(psolisa_command, photo, tmp_path):
    psolisa_command(photo, "-n", 12, *QUICK)
    return tmp_path / "output/photo.json"


def test_a_resumed_scene_is_kept_each_time_it_is_replaced(psolisa_command, scene):
    first = scene.read_bytes()
    run = psolisa_command("photo.png", "--resume", scene, "-n", 5, "-q", "--json")
    assert Path(json.loads(run.stdout)["kept"]) == Path("output/photo.old.json")
    assert "photo.old.json" in run.stderr
    second = scene.read_bytes()
    psolisa_command("photo.png", "--resume", scene, "-n", 3)
    assert len(Scene.load(scene)) == 3
    assert scene.with_name("photo.old.json").read_bytes() == first
    assert scene.with_name("photo.old-2.json").read_bytes() == second


@needs_symlinks
@pytest.mark.parametrize(
    ("resume", "outputs", "kept"),
    [
        ("link.json", ["output/"], "photo.old.json"),
        ("output/photo.json", ["link.json"], "photo.old.json"),
        ("output/photo.json", ["link.gif"], "photo.old.json"),
        ("output/photo.svg", ["folder/"], "photo.old.json"),
        ("output/photo.json", ["output/", "output/photo.old.json"], "photo.old-2.json"),
    ],
    ids=str,
)
def test_it_is_kept_under_any_name(psolisa_command, scene, tmp_path, resume, outputs, kept):
    for link, target in {"link.json": scene, "link.gif": scene, "folder": scene.parent}.items():
        (tmp_path / link).symlink_to(target)
    before = scene.read_bytes()
    psolisa_command("photo.png", "--resume", resume, "-n", 5, *(f"-o{name}" for name in outputs))
    assert scene.with_name(kept).read_bytes() == before != scene.read_bytes()


def test_no_copy_is_made_unless_the_scene_is_replaced(psolisa_command, scene):
    psolisa_command("photo.png", "--resume", scene, "-o", "other.json")
    psolisa_command("photo.png", "--resume", scene, "--timelapse", "a.txt", code=2)
    assert not list(scene.parent.glob("*old*"))


@needs_symlinks
@pytest.mark.parametrize(
    "line",
    [
        "photo.png -o .",
        "photo.png --mask output/photo.png",
        "photo.png --resume shots/000012.json --snapshot-every 1 --snapshot-dir shots",
        "photo.png --resume link.svg --snapshot-every 1 --snapshot-dir shots",
        "render link.svg -o output/photo.json",
        "render output/photo.json -o link.svg",
        "animate output/photo.json -o link.svg",
        "animate shots -o link.svg",
    ],
)
def test_other_inputs_are_never_replaced(psolisa_command, scene, tmp_path, line):
    (tmp_path / "shots").mkdir()
    for link in ("link.svg", "shots/000012.json"):
        (tmp_path / link).symlink_to(scene)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    psolisa_command(*line.split(), code=2)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_a_folder_as_the_output_spares_the_pictures_neighbours(psolisa_command, photo, tmp_path):
    shutil.copy(photo, tmp_path / "photo.jpg")
    assert "would replace photo.png" in psolisa_command("photo.jpg", "-o", ".", code=2).stderr
    assert photo.read_bytes() == (tmp_path / "photo.jpg").read_bytes()
    photo.unlink()
    for _ in range(2):  # its own earlier files are no obstacle
        psolisa_command("photo.jpg", "-n", 3, *QUICK, "-o", ".")


def test_new_names_clash_where_the_disk_ignores_case(tmp_path, monkeypatch):
    names = tmp_path / "new/Été.png", tmp_path / "NEW/e\u0301te\u0301.PNG"
    (tmp_path / "probe").touch()
    assert files.same_file(*names) == (tmp_path / "PROBE").exists()

    def exists_in_any_case(path):
        return path.name.lower() in (other.name.lower() for other in path.parent.iterdir())

    monkeypatch.setattr(os.path, "lexists", exists_in_any_case)
    assert files.same_file(*names)
    assert not files.same_file(names[0], tmp_path / "new/ete.png")
    assert [path.name for path in tmp_path.iterdir()] == ["probe"]


@pytest.fixture
def shared():
    """A folder that every user can reach and write, which pytest's own is not."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        yield Path(folder)


@contextlib.contextmanager
def as_nobody():
    groups = os.getgroups()
    os.setgroups([TEAM])
    os.setresuid(NOBODY, NOBODY, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)
        os.setgroups(groups)


def owned(path, owner, mode):
    path.write_bytes(b"old")
    os.chown(path, owner, TEAM)
    path.chmod(mode)
    return path


@as_root
def test_a_replaced_file_keeps_its_owner_group_and_mode(shared):
    def replaced(path):
        files.write_bytes(path, b"new")
        return path.stat().st_uid, path.stat().st_gid, path.stat().st_mode & 0o777

    file = owned(shared / "a.svg", OTHER, 0o660)
    assert replaced(file) == (OTHER, TEAM, 0o660)
    with as_nobody():
        assert replaced(file) == (NOBODY, TEAM, 0o660)


@as_root
def test_anothers_file_in_a_sticky_folder_is_refused_early(shared):
    shared.chmod(0o1777)
    theirs, mine = owned(shared / "a.svg", OTHER, 0o666), owned(shared / "b.svg", NOBODY, 0o644)
    files.check_writable(theirs)
    with as_nobody():
        files.write_bytes(mine, b"new")
        with pytest.raises(PsolisaError, match="another user's"):
            files.check_writable(theirs)


@as_root
def test_a_locked_picture_is_left_for_its_command_to_report(shared, photo, monkeypatch):
    shutil.copy(photo, shared / "ok.png")
    locked = owned(shared / "locked.png", OTHER, 0o600)
    given = []
    monkeypatch.setattr("psolisa.batch.run.run_batch", lambda paths, *_, **__: given.extend(paths))
    words = ["psolisa", "batch", str(shared / "ok.png"), str(locked), "--output-dir", str(shared)]
    monkeypatch.setattr(sys, "argv", words)
    # Root goes first, and imports what nobody may be unable to read.
    for user in (contextlib.nullcontext, as_nobody):
        with user(), pytest.raises(SystemExit, match="0"):
            main()
    assert given == 2 * [shared / "ok.png", locked]

"""Installing where there is no compiler and no make: the PATH holds little but git."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from uv import find_uv_bin

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def git_url(tmp_path_factory):
    """A repository of the files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    git = ["git", f"--git-dir={folder}/.git", "-c", "user.name=test", "-c", "user.email=test@test"]
    subprocess.run(["git", "init", "--quiet", folder], check=True)
    for words in (["add", "--all"], ["commit", "--quiet", "--message=All"]):
        subprocess.run([*git, f"--work-tree={ROOT}", *words], cwd=ROOT, check=True)
    return f"git+{folder.as_uri()}"


@pytest.fixture
def run(tmp_path):
    (tools := tmp_path / "tools").mkdir()
    for name in ("git", "git-upload-pack", "basename", "sed", "uname"):  # git calls the rest
        (tools / name).symlink_to(shutil.which(name))
    places = {"PATH": tools, "UV_TOOL_DIR": tmp_path / "uv", "UV_TOOL_BIN_DIR": tmp_path / "bin"}
    places["ZIG_GLOBAL_CACHE_DIR"] = tmp_path / "zig"  # empty, as on a new machine
    environment = os.environ | {name: str(place) for name, place in places.items()}

    def run(*words):
        return subprocess.check_output(words, cwd=tmp_path, env=environment)

    return run


def assert_it_finds_a_face(run, program):
    summary = json.loads(run(program, ROOT / "examples/camera.png", "-n", "20", "--json"))
    assert (summary["triangles"], summary["faces"]) == (20, 1)


@pytest.mark.parametrize("source", ["git", "wheel"])
def test_pip(run, git_url, tmp_path, source):
    run(sys.executable, "-m", "venv", "venv")
    wheel = ROOT.glob(f"dist/*linux*{os.uname().machine}.whl")
    run(tmp_path / "venv/bin/pip", "install", *([git_url] if source == "git" else wheel))
    assert_it_finds_a_face(run, tmp_path / "venv/bin/psolisa")


def test_uv(run, git_url, tmp_path):
    run(
        find_uv_bin(), "tool", "install", "--python", sys.executable, f"psolisa[studio] @ {git_url}"
    )
    assert_it_finds_a_face(run, tmp_path / "bin/psolisa")

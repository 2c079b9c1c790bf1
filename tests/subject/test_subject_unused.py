"""Runs that look for no subject."""

import subprocess
import sys

import pytest

WATCHED = """
import sys

def watch(event, details):
    name = details[0] if event == "import" else event
    if name.startswith(("socket.", "urllib.Request", "onnxruntime")) or ".subject" in name:
        print(name, flush=True)

sys.addaudithook(watch)
from psolisa.__main__ import run
run()
"""


def noticed(photo, *more):
    command = [sys.executable, "-c", WATCHED, photo, "-n", "8", "--size", "48", *more]
    return subprocess.run(command, cwd=photo.parent, capture_output=True, text=True)


@pytest.mark.parametrize("more", [[], ["--preset", "low-poly", "--mask", "photo.png"]])
def test_a_plain_run_imports_none_of_it_and_opens_no_connection(photo, more):
    done = noticed(photo, *more)
    assert (done.returncode, done.stdout) == (0, "")


def test_such_an_import_would_be_noticed(photo):
    assert "psolisa.picture.subject" in noticed(photo, "--cut-out").stdout


@pytest.mark.parametrize("option", ["--cut-out", "--focus subject"])
def test_video_refuses_it_with_the_reason(psolisa_command, photo, option):
    said = psolisa_command("video", photo.parent, "-o", "a.gif", *option.split(), code=2).stderr
    assert f"{option} is for still pictures" in said

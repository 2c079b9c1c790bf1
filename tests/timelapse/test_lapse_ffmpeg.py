"""An ffmpeg that warns, fails, is wrong, or behaves as on Windows."""

import errno
import io
import subprocess
import sys
from pathlib import Path

import pytest
from lapse_kit import decode, random_scene

import psolisa
from psolisa.export.encoders import ffmpeg
from psolisa.search.run import Search

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="wraps ffmpeg in a shell script")


@pytest.fixture
def wrap(studio, monkeypatch):
    """Put a script in ffmpeg's place. It can run the real one as $REAL."""
    monkeypatch.setenv("REAL", ffmpeg.find())
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(studio / "wrapper"))

    def write(script):
        Path("wrapper").write_text(f"#!/bin/sh\n{script}\n")
        Path("wrapper").chmod(0o755)

    return write


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(Search, "__init__", lambda *_: pytest.fail("the search began"))


@pytest.mark.parametrize("name", ["a.mp4", "a.webm"])
def test_a_warning_costs_no_video(wrap, name):
    wrap('echo "libtinfo.so.6: no version information available" >&2; exec "$REAL" "$@"')
    psolisa.animate(random_scene(), name, duration=1, fps=5)
    assert len(decode(Path(name))[0]) == 5


def test_a_failed_write_counts_whatever_the_exit_code(wrap):
    wrap('echo noise; "$REAL" "$@"; echo "[out#0 @ 0x1] [error] Error closing file: Disk full" >&2')
    with pytest.raises(OSError, match=r"failed \(Error closing file: Disk full\)"):
        ffmpeg.encode([bytes(6)], Path("a.mp4"), ".mp4", (2, 2), 1)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (None, "No such file"),
        ("exit 0", "before the video was made"),
        ("exit 3", "exit code 3"),
        ('exec "$REAL" $(echo "$@" | sed s/libx264/absent/)', "Unknown encoder"),
    ],
)
def test_a_wrong_ffmpeg_is_refused_before_the_search(wrap, command, no_search, script, words):
    if script is not None:
        wrap(script)
    done = command("approximate in.png --timelapse a.mp4")
    assert done.code == 1
    assert words in done.err
    assert "IMAGEIO_FFMPEG_EXE is" in done.err


@pytest.mark.parametrize("name", ["a.mp4", "a.webm"])
def test_too_large_a_video_is_refused_before_the_search(command, no_search, name):
    random_scene(height=60).to_image(60).save("square.png")
    done = command(f"approximate square.png --timelapse {name} --output-size 16255")
    assert done.code == 2
    assert "--output-size to 16254 or less" in done.err


@pytest.mark.parametrize(
    "shape", [(16254, 16254), (16256, 16256), (16384, 16128), (16384, 16130), (16130, 16384)]
)
def test_the_largest_size_is_ffmpegs_own(shape):
    source = "-f rawvideo -s {}x{} -i - -f null -".format(*shape).split()
    said = subprocess.run([ffmpeg.find(), *source], input=b"", capture_output=True).stderr
    assert ffmpeg._fits(*shape) == (b"is invalid" not in said)


def test_as_on_windows(wrap, monkeypatch):
    """There, a flag keeps Ctrl-C away, and writing to a closed pipe raises EINVAL."""
    flags = []

    class ClosedPipe(io.BytesIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    class Popen(subprocess.Popen):
        def __init__(self, command, creationflags=0, **options):
            super().__init__(command, **options)
            flags.append(creationflags)
            self.stdin.close()
            self.stdin = ClosedPipe()

    wrap('echo "[error] No space left on device" >&2; exit 1')
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x8000000, raising=False)
    monkeypatch.setattr(subprocess, "Popen", Popen)
    with pytest.raises(OSError, match="No space left on device"):
        ffmpeg.encode([bytes(6)], Path("a.mp4"), ".mp4", (2, 2), 1)
    assert flags == [0x8000000]

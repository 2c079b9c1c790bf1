import os
import re
import subprocess
import sys
from pathlib import Path

from systems import windows_lacks
from video_kit import film, pan

ROOT = Path(__file__).parents[2]


@windows_lacks("wait4, with which the script measures memory")
def test_the_benchmark_prints_its_figures():
    film("a.mp4", pan(4), "-f lavfi -i sine=d=0.16", fps=25)
    words = "a.mp4 a.mp4 --first 0 1 --frames 2"
    small = {"PYTHONPATH": str(ROOT / "tests/docs/small"), "PATH": ""}  # so, with no browser
    said = subprocess.check_output(
        [sys.executable, ROOT / "benchmarks/video.py", *words.split()],
        env=os.environ | small,
        text=True,
    )
    for figure in (
        r"`video` \| \d+\.\d\d \|",
        "of a default",
        "afresh",
        "times as long",
        "sound ends",
    ):
        assert re.search(figure, said)

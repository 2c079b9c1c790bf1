"""Measuring one psolisa command as a whole process, on Linux or macOS."""

import os
import subprocess
import sys
import time
from pathlib import Path

PHOTO = Path(__file__).parents[1] / "examples" / "rocket.jpg"


def measure(*words: str | Path, python: str = sys.executable) -> tuple[float, float]:
    """The seconds, and the peak megabytes of the process or of its largest child."""
    command = [python, "-P", "-m", "psolisa", *words, "--quiet"]
    began = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit("the run failed")
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)

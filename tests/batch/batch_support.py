"""Pictures to convert, and the command that converts them."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from PIL import Image
from systems import AS_A_JOB
from typer.testing import CliRunner

import psolisa
from psolisa.cli import make_app

TINY = ("-n", "6", "--effort", "fast", "--output-size", "48")
ENDLESS = ("-n", "20000", "--effort", "best", "--output-size", "48")
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(psolisa.__file__).parent.parent)}


def picture(path, seed=0, side=24):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    noise = np.random.default_rng(seed).integers(0, 256, (side, side, 3), np.uint8)
    Image.fromarray(noise).save(path)
    return path


def invoke(*arguments):
    return CliRunner().invoke(
        make_app([]), [str(part) for part in arguments], catch_exceptions=False
    )


def batch(*arguments, out="out", code=0):
    """Run in this process, and return the summary."""
    result = invoke("batch", "--output-dir", out, "--json", "--threads", "1", *TINY, *arguments)
    assert result.exit_code == code, result.output
    return json.loads(result.stdout)


def start(*arguments, prelude=""):
    """Run in a process group of its own, as a shell would."""
    program = f"{prelude}\nfrom psolisa.cli import main; main()"
    return subprocess.Popen(
        [sys.executable, "-c", program, "batch", "--output-dir", "out", "--json", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=ENVIRONMENT,
        **AS_A_JOB,
    )


def contents(folder="out"):
    files = (path for path in Path(folder).rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found

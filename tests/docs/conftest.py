import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from manual import ROOT
from pictures import cut_out, landscape, write_mp4
from PIL import Image

import psolisa

# What an example may take for granted, besides examples/ and the scene output/photo.json.
PICTURES = "photo.jpg mask.png cover.jpg big.jpg photos/a.jpg photos/trip/b.jpg frames/1.png"


@pytest.fixture
def shell(tmp_path):
    """Run a shell command among a reader's files, with every search made small."""
    if sys.platform == "win32":
        pytest.skip("the examples are for a POSIX shell")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name in PICTURES.split():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(landscape()).save(tmp_path / name)
    Image.fromarray(cut_out()).save(tmp_path / "cut-out.png")
    scene = psolisa.approximate(landscape(), 8, size=48, output_size=64, effort="fast").scene
    scene.save(tmp_path / "output/photo.json")
    frames = (np.roll(landscape(64, 48), shift, axis=1) for shift in range(4))
    write_mp4(frames, tmp_path / "clip.mp4", 2)
    (tmp_path / "docs/images").mkdir(parents=True)
    for script in (ROOT / "docs").glob("*.py"):
        shutil.copy(script, tmp_path / "docs")
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")

    programs = [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), os.environ["PATH"]]
    environment = os.environ | {
        "PATH": os.pathsep.join(programs),
        "PYTHONPATH": str(Path(__file__).with_name("small")),
        "OPENBLAS_NUM_THREADS": "1",
    }

    def run(command, text=""):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=tmp_path,
            env=environment,
            input=text,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        assert "Traceback" not in done.stderr
        assert "sitecustomize" not in done.stderr
        return done.stdout

    return run

"""The scripts behind docs/swarm-benchmarks.md."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("bbob.py --dimensions 2 --evaluations 90 --instances 1", r"dimensions( \| 0\.\d+){3} \|"),
        ("swarm_speed.py --repeats 1", r"rastrigin( \| [\d.]+){7} \|"),
    ],
)
def test_a_script_prints_its_table_and_leaves_no_file(tmp_path, line, row):
    script, *options = line.split()
    command = [sys.executable, BENCHMARKS / script, *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert re.search(row, done.stdout)
    assert not list(tmp_path.iterdir())

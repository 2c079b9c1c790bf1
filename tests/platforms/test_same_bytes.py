"""Another platform's wheel, run by the command in OTHER_PYTHON, draws what this machine does."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from fingerprints import LOOKS


def report(*python):
    script = Path(__file__).with_name("fingerprints.py")
    return json.loads(subprocess.check_output([*python, script]))


@pytest.fixture(scope="module")
def here():
    return report(sys.executable)


@pytest.fixture(scope="module")
def there():
    return report(*shlex.split(os.environ["OTHER_PYTHON"]))


def test_it_chooses_its_tuned_kernels(here, there):
    wanted = os.environ["OTHER_KERNELS"]
    assert there["kernels"] == (here["kernels"] if wanted == "AVX2" else wanted)


@pytest.mark.parametrize("look", LOOKS)
def test_the_same_seed_gives_the_same_bytes(here, there, look):
    assert there["drawn"][look] == here["drawn"][look]

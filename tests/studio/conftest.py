import sys
from pathlib import Path

import pytest
from studio_kit import Client

from psolisa.studio.server import Server

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))  # for studio_rig


@pytest.fixture
def studio():
    with Server() as server:
        yield Client(server.address)

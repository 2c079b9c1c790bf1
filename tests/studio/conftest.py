import sys
from pathlib import Path

import pytest
from studio_kit import Client

from psolisa.studio.server import Server

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))  # for studio_rig


@pytest.fixture
def studio(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("studio")) as server:
        yield Client(server.address)

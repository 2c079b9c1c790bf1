import sys
from types import SimpleNamespace

import pytest
from lapse_kit import random_scene

from psolisa.cli import main


@pytest.fixture
def studio(tmp_path, monkeypatch):
    """An empty current folder, but for in.png."""
    monkeypatch.chdir(tmp_path)
    random_scene(200).to_image(60).save("in.png")
    return tmp_path


@pytest.fixture
def command(studio, monkeypatch, capsys):
    """Run a command line in this process."""

    def run(line):
        monkeypatch.setattr(sys, "argv", ["psolisa", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err)

    return run

import importlib
import sys
from pathlib import Path

import pytest

from psolisa.cli import main

pytest.register_assert_rewrite("style_contract", "style_kit")
sys.path.append(str(Path(__file__).parents[1] / "studio"))  # for studio_kit


@pytest.fixture
def toy_style(monkeypatch):
    """In this process, and in those that it starts."""
    folder = str(Path(__file__).with_name("toy"))
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", folder, prepend=":")
    importlib.import_module("stripes").add_to_tables(monkeypatch.setitem)


@pytest.fixture
def run(photo, monkeypatch, capsys):
    """Run a line in this process, beside photo.png. Return what it said, and any refusal's code."""
    monkeypatch.chdir(photo.parent)

    def run(line, codes=(0,)):
        monkeypatch.setattr(sys, "argv", ["psolisa", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        said = capsys.readouterr().err
        assert ending.value.code in codes, f"{line}\n{said}"
        return said

    return run

"""The scripts behind docs/performance.md still run, and print their tables."""

import ast
import re
import sys
import tomllib

import pytest
from manual import ROOT
from pictures import landscape
from PIL import Image

PACKAGES = {"PIL": "pillow", "resvg_py": "resvg-py", "imageio_ffmpeg": "imageio-ffmpeg"}
# primitive is no Python package, so this takes its arguments and writes an SVG.
STAND_IN = '#!/bin/sh\nexec psolisa "$2" -o "$4" -n "$6" -q\n'


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("against_primitive.py frames primitive --plot a.png", r"500 \| `--effort best` \| \d"),
        ("against_release.py frames python --efforts fast", r"fast \| \d+\.\d\d \|"),
        ("outputs.py frames python --jobs GIF --pairs 1", r"GIF \| \d.* MB.*\n.*dB: \[\d"),
        ("time_limit.py frames --efforts fast", r"`fast` \| \d+ \| \d+%"),
        ("against_primeval.py strip.png strip.png", r"1,000 \| \d+\.\d\d \| 9\.45"),
        ("low_poly.py strip.png --pairs 1", r"cells takes \d.* for 5,000"),
        ("pens.py frames", r"stipple` \| \d+\.\d\d dB \| [1-9]"),
        ("scaling.py photo.jpg", r"the same bytes: True"),
        ("timelapse_sizes.py photo.jpg", r"`\.webm` .* [1-9]\d* MB"),
        ("batch_scaling.py --pictures 3 --fewer 2", r"Two cores are \d"),
    ],
)
def test_a_benchmark_runs(shell, tmp_path, line, row):
    Image.fromarray(landscape(128, 8)).save(tmp_path / "strip.png")  # small even at 1024 px wide
    (tmp_path / "primitive").write_text(STAND_IN)
    (tmp_path / "primitive").chmod(0o755)
    assert re.search(row, shell(f"python benchmarks/{line}"))


def test_the_bench_extra_has_all_that_the_scripts_import():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["bench"]]
    for inner in re.findall(r"psolisa\[(.*?)\]", " ".join(extras["bench"])):
        wanted += [line for extra in inner.split(",") for line in extras[extra.strip()]]

    scripts, imported = list((ROOT / "benchmarks").glob("*.py")), set()
    for node in (node for script in scripts for node in ast.walk(ast.parse(script.read_bytes()))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            imported.add(getattr(node, "module", node.names[0].name).split(".")[0])
    imported -= {*sys.stdlib_module_names, *(script.stem for script in scripts)}
    installed = {re.match(r"[\w-]+", line)[0] for line in wanted}
    assert {PACKAGES.get(name, name) for name in imported} <= installed

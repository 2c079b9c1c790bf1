"""Seeded mixtures of style, options, picture and output. Each is refused, or all its files agree.

PSOLISA_COMBINATIONS=N tries N of them.
"""

import os
import random
import re
from pathlib import Path

import numpy as np
import pytest
from pictures import cut_out, landscape
from PIL import Image
from style_kit import assert_alike, assert_files_agree, frames, levels

from psolisa import Scene

SHAPES = ["triangle", "mixed", "line,curve", "circle", "low-poly", "low-poly", "low-poly"]
SHAPES += ["sketch", "stipple", "cells", "cells"]
OPTIONS = [
    *("--alpha-limit 0.3", "--opaque", "--inside", "--pen-order", "--classic --iterations 12"),
    *("--palette 3", "--palette navy,gold", "--background ivory", "--background none"),
    *("--min-angle 20", "--min-angle 40", "--min-size 40", "--max-size 200", "--stroke-width 9"),
    *("--crop 1:1", "--crop 3:2", "--crop 4,2,30,20", "--focus 5,5,20,9", "--mask photo.png"),
    *("--preset soft", "--preset bold", "--preset pen", "--output-size A6 --dpi 60"),
    *(
        "--plot-time 20s",
        "--shade",
        "--outline navy",
        "--margin 16",
        "--stroke-width 3mm --output-size A6 --dpi 60",
    ),
]
PICTURES = {
    "photo": landscape(),
    "cut-out": cut_out(),
    "grey": landscape()[..., 0],
    "flat": np.full((40, 60, 3), 90, np.uint8),
    "wide": landscape(192, 24),
    "faint": np.dstack([landscape(), np.full((64, 96), 200, np.uint8)]),
}
MORE_OUTPUTS = ["", "", "-o a.jpg", "-o a.webp", "-o a.geometrize.json", "-o a.plot.svg"]
MORE_OUTPUTS += ["-o a.cut.svg"]


def combinations(count):
    chance = random.Random(0)
    for _ in range(count):
        options = [f"--shape {chance.choice(SHAPES)}", *chance.sample(OPTIONS, 2)]
        yield chance.choice(list(PICTURES)), " ".join([*options, chance.choice(MORE_OUTPUTS)])


@pytest.mark.parametrize(
    ("picture", "options"), list(combinations(int(os.environ.get("PSOLISA_COMBINATIONS", 80))))
)
def test_it_is_refused_with_its_reason_or_its_files_agree(run, picture, options):
    Image.fromarray(PICTURES[picture]).save("in.png")
    line = f"in.png -n 24 --effort fast --size 96 --output-size 320 {options}"
    said = run(f"{line} -o a.json -o a.png -o a.svg -o a.pdf -o a.apng --duration 1", [0, 2])
    if "error: " in said:
        typed = re.findall(r"(?:--|-o )([\w.-]+)", options)
        assert any(word in said for word in typed), said
        assert not list(Path().glob("a.*"))
        return

    assert_files_agree("a")
    scene, png = Scene.load("a.json"), Image.open("a.png")
    run("render a.json -o b.png -o b.svg -o b.pdf -o b.json -o b.apng --duration 1")
    for ending in (".png", ".svg", ".pdf", ".json"):
        assert Path(f"b{ending}").read_bytes() == Path(f"a{ending}").read_bytes()
    for film in map(frames, ("a.apng", "b.apng")):
        picture_alone = scene.to_image(max(film[-1].size)) if film[-1].size != png.size else png
        assert_alike(film[-1], picture_alone, 0.5)
    # A build-up closes in on its last frame, and does not jump there from some other picture.
    away = [np.abs(levels(frame) - levels(film[-1])).mean() for frame in film]
    assert len(away) < 4 or away[-2] <= 0.7 * max(away)

    reports = run("in.png --resume a.json --effort fast --iterations 1 -o c.json -o c.png")
    resumed = Scene.load("c.json")
    assert "Changed" not in reports
    assert [layer.tiled for layer in resumed.layers] == [layer.tiled for layer in scene.layers]
    for key in ("crop", "print_size", "output_size"):
        assert resumed.details.get(key) == scene.details.get(key)
    assert len(resumed) >= len(scene) - 1
    assert Image.open("c.png").size == png.size

"""Print, as JSON, which kernels this Python uses and a hash of each file that it draws.

It uses only public names, so it can also compare two releases.
"""

import hashlib
import itertools
import json
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageSequence

import psolisa
from psolisa.defaults import KINDS
from psolisa.native import INSTRUCTION_SETS, kernels

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = {"triangles": 40, "size": 128, "focus": "none", "effort": "fast"}  # qemu is slow
MESH = SMALL | {"shape": "low-poly"}
LOOKS = {
    "default": {"focus": "none", "size": 256},
    **{kind: SMALL | {"shape": kind} for kind in (*KINDS, "mixed")},
    "faint": SMALL | {"alpha_limit": 0.04},
    "bold": SMALL | {"palette": 5, "min_angle": 20, "inside": True, "max_size": 500},
    "transparent": SMALL | {"background": "none", "motion": "paks"},
    "box": SMALL | {"focus": "300,100,200,200"},
    "low-poly": MESH,
    "shaded": MESH | {"shade": True, "outline": "navy"},
    "cells": SMALL | {"shape": "cells", "shade": True},
    "cut-out": MESH | {"picture": "cut-out", "palette": 4},
    "print": SMALL | {"crop": "4:5", "output_size": "A6", "dpi": 50},
    "pens": SMALL | {"preset": "pen", "palette": 3},
    "sketch": {
        "shape": "sketch",
        "stroke_width": 12,
        "palette": 3,
        "effort": "fast",
        "size": 128,
        "focus": "none",
    },
    "stipple": SMALL | {"shape": "stipple", "triangles": 300},
    "face": {"picture": "camera.png", "triangles": 40, "size": 256},
}
MORE_STILLS = dict.fromkeys(("pens", "sketch", "stipple"), ".plot.svg")
MORE_STILLS |= dict.fromkeys(("circle", "print"), ".geometrize.json")
MOVING = ("mixed", "low-poly", "cut-out")  # these also get time-lapses and a video
RESUMED = (*MOVING, "pens", "faint", "sketch", "cells")


def picture(name):
    if name != "cut-out":
        return Image.open(EXAMPLES / name)
    image = Image.open(EXAMPLES / "kingfisher.jpg").resize((256, 192))
    image.putalpha(Image.radial_gradient("L").resize(image.size).point(lambda x: 255 * (x < 150)))
    return image


def digest(path):
    """Of the pixels where a file's bytes depend on a library's version."""
    data = path.read_bytes()
    if path.suffix in (".png", ".gif"):
        with Image.open(path) as image:
            frames = ImageSequence.Iterator(image)
            data = b"".join(b"%d" % f.info.get("duration", 0) + f.tobytes() for f in frames)
    return hashlib.sha256(data).hexdigest()


def fingerprint(name, folder):
    options, reports = {"seed": 7} | LOOKS[name], []
    image = picture(options.pop("picture", "kingfisher.jpg"))
    scene = psolisa.approximate(image, callback=reports.append, **options).scene
    for ending in (".json", ".svg", ".pdf", MORE_STILLS.get(name, ".svg")):
        scene.save(folder / f"still{ending}")
    scene.save(folder / "still.png", 301)
    if name in RESUMED:
        more = {"resume": folder / "still.json", "effort": "fast", "size": 100}
        psolisa.approximate(image, 55, **more).scene.save(folder / "resumed.json")
    if name in MOVING:
        pairs = itertools.pairwise(reports)
        steps = [
            new.scene_at(n + 1) for old, new in pairs for n in range(old.iteration, new.iteration)
        ]
        for ending in (".svg", ".gif"):
            psolisa.animate(scene, folder / f"build-up{ending}", duration=1, size=96)
        psolisa.animate(steps, folder / "search.svg", duration=1, size=96)
        small = np.asarray(image.resize((96, 72)))
        (folder / "in").mkdir()
        for number in range(4):  # uncompressed, since the scenes hold a digest of their bytes
            Image.fromarray(np.roll(small, 2 * number, 1)).save(folder / f"in/{number}.tif")
        outputs, options = [folder / "film.gif", folder / "film"], options | {"output_size": 96}
        for stop in (lambda frame: frame.number == 2, None):
            psolisa.video(folder / "in", outputs, resume=True, callback=stop, **options)
    files = sorted([*folder.glob("*.*"), *folder.glob("film/0*")])
    return {path.relative_to(folder).as_posix(): digest(path) for path in files}


if __name__ == "__main__":
    drawn = {}
    for look in LOOKS:
        with tempfile.TemporaryDirectory() as scratch:
            drawn[look] = fingerprint(look, Path(scratch))
    print(json.dumps({"kernels": INSTRUCTION_SETS[kernels().instruction_set()], "drawn": drawn}))

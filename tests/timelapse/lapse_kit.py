"""Scenes to animate, decoders to read the results back, and ways to run the command."""

import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import imageio.v2 as imageio
import numpy as np
from PIL import Image, ImageSequence

import psolisa

ROOT = Path(psolisa.__file__).parent.parent
SVG = "{http://www.w3.org/2000/svg}"


def random_scene(count=40, background="#204060", seed=0, width=60, height=41):
    """Triangles that shrink towards the top, as those of a search do."""
    random = np.random.default_rng(seed)
    reach = width / np.sqrt(np.arange(1, count + 1))[:, None, None]
    centres = random.uniform(0, (width, height), (count, 1, 2))
    corners = (centres + reach * random.uniform(-1, 1, (count, 3, 2))).reshape(count, 6).round(1)
    colours = random.integers(256, size=(count, 3)) / 255
    triangles = np.column_stack([corners, colours, np.full(count, 0.5)])
    return psolisa.Scene(width, height, background, triangles, {"output_size": 120})


def decode(path):
    """Each frame as RGBA, and its time on screen in milliseconds."""
    frames, delays = [], []
    if path.suffix in (".mp4", ".webm"):
        with imageio.get_reader(path, "FFMPEG") as reader:
            frames = [np.asarray(Image.fromarray(frame).convert("RGBA")) for frame in reader]
            return frames, [1000 / reader.get_meta_data()["fps"]] * len(frames)
    with Image.open(path) as image:
        for frame in ImageSequence.Iterator(image):
            frames.append(np.asarray(frame.convert("RGBA")))
            delays.append(frame.info.get("duration"))
    return frames, delays


def shapes_of(svg, percent=None):
    """The attributes of the shapes that an SVG shows, at some point of its animation."""
    root = ElementTree.fromstring(svg)
    style = "".join(element.text for element in root.iter(SVG + "style"))
    rules = dict(re.findall(r"@keyframes ([\w-]+)\{(.*)\}", style))

    def visible(element):
        if percent is None or element.get("class") is None:
            return element.get("visibility") != "hidden"
        keys = re.findall(r"([\d.]+)%\{visibility:(\w+)\}", rules[element.get("class")])
        return [state for at, state in keys if float(at) <= percent][-1] == "visible"

    def walk(parent):
        for element in parent:
            if element.tag == SVG + "g" and visible(element):
                yield from walk(element)
            elif element.tag.removeprefix(SVG) not in ("g", "clipPath", "style"):
                yield element.attrib

    return list(walk(root))


def start(*arguments, **options):
    """Run psolisa in a process of its own, in the current folder."""
    return subprocess.Popen(
        [sys.executable, "-m", "psolisa", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}

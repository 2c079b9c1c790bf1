"""The cutter's file, as svgelements reads it."""

import io
import sys
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import pytest
from pictures import cut_out, landscape, random_shapes, with_rows

import psolisa
from psolisa import PsolisaError, Scene, reframe
from psolisa.batch.task import BatchOptions
from psolisa.export.settings_for_formats import refusal
from psolisa.options.settings import Settings
from psolisa.scene import formats
from psolisa.scene.colours import from_hex

shapely = pytest.importorskip("shapely")
svgelements = pytest.importorskip("svgelements")

RED, GREEN, BLUE = "#ff0000", "#00ff00", "#0000ff"
QUICK = "--size", 48, "--effort", "fast", "-n", 30
LOOKS = {
    "low-poly": {"shape": "low-poly", "palette": 5},
    "cells": {"shape": "cells", "palette": 5},
    "leaded": {"shape": "cells", "palette": 3, "outline": "black", "stroke_width": 12},
    "bold": {"preset": "bold", "palette": 4},
    "circles": {"shape": "circle", "opaque": True, "palette": 4},
    "low-poly cut-out": {"shape": "low-poly", "palette": 4},
    "bold cut-out": {"preset": "bold", "palette": 4},
}


class Cut(NamedTuple):
    """In millimetres."""

    size: tuple[float, float]
    pieces: dict[str, list]
    marks: list

    @property
    def every(self):
        return [piece for pieces in self.pieces.values() for piece in pieces]

    @property
    def areas(self):
        return {key: [round(p.area, 1) for p in pieces] for key, pieces in self.pieces.items()}


def read(data):
    document = svgelements.SVG.parse(io.BytesIO(data), ppi=96)
    scale, pieces, marks = 25.4 / 96, {}, []
    for layer in document:
        for path in layer:
            assert path.values["fill-rule"] == "evenodd"
            rings = [
                [(step.end.x * scale, step.end.y * scale) for step in ring]
                for ring in path.as_subpaths()
            ]
            rings = [np.round(ring, 3) for ring in rings]
            if path.values.get("class") == "registration":
                marks.append(shapely.MultiPolygon(list(map(shapely.Polygon, rings))))
            else:
                pieces.setdefault(path.fill.hexrgb, []).append(shapely.Polygon(rings[0], rings[1:]))
    return Cut((document.width * scale, document.height * scale), pieces, marks)


def cut(scene, **changes):
    return read(formats.to_bytes(reframe(scene, **changes), ".cut.svg"))


@cache
def drawn(look):
    picture = cut_out() if "cut-out" in look else landscape()
    return psolisa.approximate(picture, 100, size=64, effort="fast", **LOOKS[look]).scene


def boxes(background, *placed):
    """On a frame of 100 mm. Each is a colour, left, top, width and height."""
    scene = Scene(100, 100, background).with_shapes(
        {"kind": "rectangle", "centre": [x + w / 2, y + h / 2], "size": [w, h]}
        | {"fill": fill, "opacity": 1}
        for fill, x, y, w, h in placed
    )
    return reframe(scene, output_size="10cm")


def faults(scene, file, limit=2):
    """Check the pieces. Returns the shares of the drawing with the wrong cover and colour."""
    every = file.every
    assert shapely.is_valid(every).all()
    whole = shapely.union_all(every)
    assert whole.area == pytest.approx(shapely.area(every).sum(), abs=0.01)
    assert shapely.area(every).min() >= limit**2
    assert not shapely.is_empty(shapely.buffer(every, -limit / 2)).any()
    for pieces in file.pieces.values():
        assert len(shapely.get_parts(shapely.union_all(pieces))) == len(pieces), "not welded"

    image = np.asarray(scene.to_image().convert("RGBA"))[1::3, 1::3] / 255
    pixels, step = np.array(scene.to_image().size), 25.4 / 96
    left, top = (file.size - pixels * step) / 2
    assert shapely.box(left, top, *(left, top) + pixels * step).buffer(0.02).contains(whole)
    y, x = (np.indices(image.shape[:2]) * 3 + 1.5) * step + [[[top]], [[left]]]
    seen = np.zeros_like(image)
    for colour, pieces in file.pieces.items():
        seen[shapely.intersects_xy(shapely.union_all(pieces), x, y)] = *from_hex(colour), 1
    covered = image[..., 3] > 0.5
    colours = np.array([from_hex(colour) for colour in file.pieces])
    unmixed = (image[..., 3] == 1) & (abs(image[..., None, :3] - colours).max(-1).min(-1) < 0.002)
    assert unmixed.sum() > 0.8 * covered.sum()
    wrong = unmixed & (abs(seen - image).max(axis=-1) > 0.002)
    return (covered != seen[..., 3]).sum() / covered.sum(), wrong.sum() / covered.sum()


@pytest.mark.parametrize("look", LOOKS)
def test_the_layers_are_what_the_scene_shows(look):
    cover, colour = faults(drawn(look), cut(drawn(look)))
    assert cover < 0.005
    assert colour < 0.01


@pytest.mark.parametrize("look", ["low-poly", "bold"])
def test_a_cropped_scene_stays_inside_its_frame(look):
    scene = reframe(drawn(look), crop="20,10,48,32", output_size=900)
    assert max(faults(scene, cut(scene))) < 0.005


@pytest.mark.parametrize("background", [None, "#ffffff"])
def test_later_shapes_of_every_kind_hide_earlier_ones(background):
    random = np.random.default_rng(5)
    rows = random_shapes(random, 90, 96, 64)
    rows[:, 8:12] = np.column_stack([np.eye(3)[random.integers(3, size=90)], np.ones(90)])
    scene = reframe(with_rows(Scene(96, 64, background), rows), output_size=960)
    assert max(faults(scene, cut(scene, min_piece="0"), limit=0)) < 0.002
    assert faults(scene, cut(scene, min_piece="6mm"), limit=6)[1] > 0.002


def test_a_small_piece_joins_the_neighbour_with_the_longest_border():
    halves = (RED, 0, 0, 50, 100), (GREEN, 50, 0, 50, 100)
    thin, specks = (BLUE, 49.5, 10, 1.5, 40), [(BLUE, 10, 10, 1, 1), (BLUE, 20, 20, 2.1, 2.1)]
    scene = boxes(None, *halves, thin, *specks)
    assert cut(scene).areas == {GREEN: [5020], RED: [4975.6], BLUE: [4.4]}
    assert cut(scene, min_piece="0.3cm").areas == {GREEN: [5020], RED: [4980]}
    assert cut(scene, min_piece="0").areas[BLUE] == [60, 4.4, 1]


def test_a_disc_that_holds_the_circle_can_still_lack_the_area():
    discs = [{"centre": [x, 50], "radius": radius} for x, radius in ((20, 1.1), (60, 1.2))]
    scene = boxes(RED).with_shapes(
        d | {"kind": "circle", "fill": BLUE, "opacity": 1} for d in discs
    )
    assert cut(scene).areas[BLUE] == [4.5]


def test_small_holes_are_filled_and_lone_specks_go():
    sides = (RED, 0, 0, 20, 10), (RED, 0, 11, 20, 9), (RED, 0, 0, 9, 20), (RED, 10, 0, 10, 20)
    on_the_edge, alone = (BLUE, 20, 5, 1, 1), (BLUE, 50, 50, 1, 1)
    assert cut(boxes(None, *sides, on_the_edge, alone)).areas == {RED: [401]}
    with pytest.raises(PsolisaError, match=r"nothing to cut.*--min-piece"):
        cut(boxes(None, alone))


@pytest.mark.parametrize(
    ("page", "size", "picture"),
    [
        ({"output_size": "A4", "margin": "10mm"}, (210, 297), 190),
        ({"output_size": "A4"}, (210, 297), 210),
        ({"output_size": "10cm"}, (100, 116), 100),
        ({"output_size": 960}, (254, 270), 254),
        ({"output_size": "10cm", "bleed": "3mm"}, (106, 128), 106),
        ({"output_size": "10cm", "margin": "8mm", "bleed": "3mm"}, (106, 106), 84),
        ({"output_size": "5mm"}, (10, 21), 5),
    ],
)
def test_the_size_is_true_and_the_marks_lie_outside_the_picture(page, size, picture):
    file = cut(boxes(RED, (BLUE, 0, 0, 50, 100)), **page)
    whole, (marks, others) = shapely.union_all(file.every), file.marks
    assert file.size == pytest.approx(size, abs=0.01)
    assert whole.area == pytest.approx(picture**2)
    assert (marks, len(marks.geoms), marks.area) == (others, 3, pytest.approx(48))
    assert marks.distance(whole) > 1.99
    assert shapely.box(0, 0, *size).covers(marks)


def test_it_holds_only_named_layers_of_plain_paths():
    root = ElementTree.fromstring(formats.to_bytes(drawn("bold cut-out"), ".cut.svg"))
    inkscape = "{http://www.inkscape.org/namespaces/inkscape}"
    assert root.get("width") == f"{root.get('viewBox').split()[2]}mm"
    assert {each.tag.split("}")[1] for each in root.iter()} == {"svg", "g", "path"}
    used = reduce(set.union, (set(path.attrib) for layer in root for path in layer))
    assert used == {"d", "fill", "fill-rule", "id", "class"}
    for number, layer in enumerate(root, 1):
        name = {
            f"{inkscape}groupmode": "layer",
            f"{inkscape}label": f"{number} {layer[0].get('fill')}",
        }
        assert layer.attrib == {"id": f"layer{number}", **name}


def test_an_outline_too_thin_to_cut_is_left_out_with_a_warning():
    wide, thin = drawn("leaded"), reframe(drawn("leaded"), stroke_width=3)
    assert "#000000" in cut(wide).pieces
    assert formats.warning(".cut.svg", wide) is None
    assert cut(thin) == cut(wide, outline="none")
    assert "0.79 mm wide" in formats.warning(".cut.svg", thin)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({}, "with --opaque and a --palette"),
        ({"palette": 4}, "with --opaque"),
        ({"shape": "cells", "palette": 17}, "with a --palette of up to 16"),
        ({"shape": "low-poly", "shade": True}, "in place of --shade"),
        ({"shape": "sketch"}, "--shape low-poly"),
    ],
)
def test_what_cannot_be_cut_is_refused_with_the_remedy(options, advice):
    assert advice in refusal(".cut.svg", Settings(**options))


def test_a_missing_extra_is_known_before_the_search(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    why = refusal(".cut.svg", Settings(shape="low-poly", palette=3))
    assert "needs the 'cutter' extra. Run: " in why


@pytest.mark.parametrize("bad", [2, "2px", "-1mm", "wide", [1]])
def test_the_limit_must_be_a_length(bad, tmp_path):
    with pytest.raises(PsolisaError, match="min-piece must be a length"):
        Settings(min_piece=bad)
    with pytest.raises(PsolisaError, match='"min_piece" must be a length'):
        replace(boxes(RED), settings={"min_piece": bad}).save(tmp_path / "a.cut.svg")


def test_only_another_limit_redoes_a_batch():
    unset, usual, other = (
        BatchOptions(Settings(min_piece=each), None, ()).fingerprint()
        for each in (None, "2mm", "3mm")
    )
    assert unset == usual != other


def test_every_command_writes_the_same(psolisa_command, photo, tmp_path):
    look, limit = (*QUICK, "--shape", "low-poly", "--palette", 4), ("--min-piece", "30mm")
    psolisa_command(photo, *look, *limit, "-o", "a.cut.svg", "-o", "a.json")
    psolisa_command("batch", photo, *look, *limit, "-o", "out", "--format", "cut")
    psolisa_command("render", "a.json", "--min-piece", "1mm", "-o", "fine.cut.svg")
    Scene.load(tmp_path / "a.json").save(tmp_path / "b.cut.svg")
    names = "a.cut.svg", "b.cut.svg", "out/photo.png.cut.svg"
    (data,) = {(tmp_path / name).read_bytes() for name in names}
    assert len(read(data).every) < len(read((tmp_path / "fine.cut.svg").read_bytes()).every)
    assert "--opaque" in psolisa_command(photo, "-o", "no.cut.svg", "-o", "no.json", code=2).stderr
    assert not (tmp_path / "no.json").exists()

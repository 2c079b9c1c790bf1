"""Every kind of shape, in the scene and in the vector formats."""

import json
import pickle
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from pictures import awkward_shapes, cut_out, landscape, random_shapes, with_rows
from renderers import by_pdf, by_svg, image_psnr

import psolisa
from psolisa import Scene
from psolisa.defaults import KINDS
from psolisa.scene import formats
from psolisa.scene.model import first_shapes

FIXTURE = Path(__file__).parents[1] / "fixtures/scene-v2.json"
EVERY_KIND = Scene.load(FIXTURE)


def scene_of(rows):
    blank = Scene(24, 16, "#204060", np.empty((0, 10)))
    return with_rows(blank, np.array(rows, float).round(5))


def assert_drawn_alike(scene, size):
    ours = scene.to_image(size)
    assert image_psnr(by_svg(scene, size), ours) >= 38
    assert image_psnr(by_pdf(scene, size), ours) >= 38


@pytest.mark.parametrize(
    ("picture", "options"),
    [
        *((landscape(), {"shape": kind}) for kind in KINDS),
        (landscape(), {"alpha_limit": 0.2}),
        (landscape(), {"shape": "mixed", "opaque": True}),
        (landscape(), {"shape": "line", "stroke_width": 1, "output_size": 600}),
        (landscape(20, 13), {"shape": "mixed", "size": 160}),  # enlarged, so with more decimals
        (cut_out(), {}),
        (cut_out(), {"shape": "mixed"}),
    ],
)
def test_a_searched_scene_is_saved_exactly_and_drawn_alike(tmp_path, picture, options):
    scene = psolisa.approximate(picture, 60, effort="fast", **{"size": 96} | options).scene
    assert_drawn_alike(scene, 600)
    scene.save(tmp_path / "a.json")
    again = Scene.load(tmp_path / "a.json")
    assert again == scene
    assert again.to_svg() == scene.to_svg()
    version = 1 if options.get("shape", "triangle") == "triangle" else 2
    assert json.loads((tmp_path / "a.json").read_text())["version"] == version


def test_faint_shapes_are_drawn_alike_in_the_svg():
    """PDFium rounds each layer down, which darkens these; see docs/other-programs.md."""
    scene = psolisa.approximate(landscape(), 120, effort="fast", alpha_limit=0.1).scene
    assert image_psnr(by_svg(scene, 600), scene.to_image(600)) >= 38


def test_thin_curves_are_drawn_alike_in_the_pdf():
    """resvg cuts curves into pieces too coarse for this; docs/other-programs.md has the figure."""
    options = {"shape": "curve", "stroke_width": 2, "size": 96, "output_size": 600}
    scene = psolisa.approximate(landscape(), 60, effort="fast", **options).scene
    assert image_psnr(by_pdf(scene), scene.to_image()) >= 38


@pytest.mark.parametrize("kind", KINDS)
def test_bold_shapes_are_drawn_alike(kind):
    assert_drawn_alike(scene_of(random_shapes(np.random.default_rng(1), 8, 24, 16, [kind])), 480)


@pytest.mark.parametrize("row", awkward_shapes(24, 16))
def test_an_awkward_shape_is_drawn_alike(row):
    scene = scene_of([row])
    scene = scene.with_shapes(scene.shapes)  # so the scene file takes it too
    assert_drawn_alike(scene, 480)
    if len(scene.to_image(480).getcolors(1 << 24)) == 1:
        assert len(by_pdf(scene, 480).getcolors(1 << 24)) == 1, "a hairline"


def test_each_kind_is_its_native_svg_element():
    group = ElementTree.fromstring(EVERY_KIND.to_svg())[2]
    tags = " ".join(element.tag.partition("}")[2] for element in group)
    assert tags == "polygon rect rect circle polygon ellipse ellipse polygon line path"
    assert (group[1].get("x"), group[3].get("r")) == ("1.9", "5.125")
    assert group[9].get("d") == "M17,21Q24,28 35,23"


def test_the_pdf_is_one_page_of_paths_as_large_as_the_svg_prints(tmp_path):
    EVERY_KIND.save(tmp_path / "a.PDF", 960)
    assert (tmp_path / "a.PDF").read_bytes() == formats.to_bytes(EVERY_KIND, ".pdf", 960)
    with pypdfium2.PdfDocument(tmp_path / "a.PDF") as document:
        (page,) = document
        assert page.get_size() == (720, 480)
        types = [each.type for each in page.get_objects()]
    assert types == [pypdfium2.raw.FPDF_PAGEOBJ_PATH] * (1 + len(EVERY_KIND))


def test_shapes_are_those_of_the_file():
    assert list(EVERY_KIND.shapes) == json.loads(FIXTURE.read_text())["shapes"]
    assert {shape["kind"] for shape in EVERY_KIND.shapes} == set(KINDS)
    assert repr(EVERY_KIND) == "<Scene of 10 shapes, 40 x 27>"


def test_shapes_can_be_edited_into_a_new_scene():
    shapes = EVERY_KIND.shapes
    assert EVERY_KIND.with_shapes(shapes) == EVERY_KIND
    shapes[3]["radius"] = 2
    edited = EVERY_KIND.with_shapes(shapes)
    assert edited != EVERY_KIND
    assert (edited.shapes[3]["radius"], EVERY_KIND.shapes[3]["radius"]) == (2, 5.125)
    with pytest.raises(psolisa.PsolisaError, match='shape 1: "centre" is missing'):
        EVERY_KIND.with_shapes([{"kind": "circle"}])


def test_triangles_keep_their_meaning_among_other_kinds():
    scene = EVERY_KIND
    assert scene.triangles[:, 9].tolist() == [0.1, 0.55]
    assert pickle.loads(pickle.dumps(scene)) == scene
    bare = Scene(scene.width, scene.height, scene.background, scene.triangles)
    assert bare == scene.with_shapes([scene.shapes[0], scene.shapes[4]])
    assert repr(bare) == "<Scene of 2 triangles, 40 x 27>"
    fewer = replace(scene, triangles=scene.triangles[:1])
    assert fewer.shapes == scene.shapes[:4] + scene.shapes[5:]


@pytest.mark.parametrize("triangles", range(3))
def test_the_lowest_shapes_are_the_first(triangles):
    scene = replace(EVERY_KIND, triangles=EVERY_KIND.triangles[:triangles])
    for count in range(len(scene) + 1):
        assert first_shapes(scene, count).shapes == scene.shapes[:count]

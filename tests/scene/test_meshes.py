"""A low-poly scene in each format: no seams, smooth edges, and one polygon for each facet."""

import io
import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
import resvg_py
from pictures import cut_out, landscape
from PIL import Image, ImageFilter, ImageSequence

import psolisa
from psolisa import PsolisaError, Scene
from psolisa.scene.formats import to_bytes
from psolisa.styles.table import build_up


def in_resvg(scene, size):
    return Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=scene.to_svg(size)))))


def in_pdfium(scene, size):
    page = pypdfium2.PdfDocument(to_bytes(scene, ".pdf", size))[0]
    return page.render(4 / 3, fill_color=(0, 0, 0, 0)).to_pil()


viewers = pytest.mark.parametrize("view", [Scene.to_image, in_resvg, in_pdfium])


def mesh_of(picture):
    return psolisa.approximate(picture, 100, shape="low-poly", size=96, effort="fast").scene


def in_white(scene):
    return scene.with_shapes(shape | {"fill": "#fff"} for shape in scene.shapes)


@pytest.fixture(scope="module")
def mesh():
    return mesh_of(landscape())


@viewers
@pytest.mark.parametrize("size", [48, 300, 2400])
def test_the_background_never_shows(mesh, view, size):
    scene = replace(in_white(mesh), background="#000000")
    assert np.asarray(view(scene, size).convert("L")).min() >= 248
    assert np.asarray(view(replace(scene, details={}), size).convert("L")).min() < 200


@viewers
def test_edges_are_smooth(mesh, view):
    first, *others = in_white(mesh).shapes
    image = np.asarray(
        view(mesh.with_shapes([first | {"fill": "#000"}, *others]), 600).convert("L")
    )
    assert len(np.unique(image // 64)) == 4
    assert ((image > 50) & (image < 205)).sum() > 100


@viewers
def test_a_cut_out_is_solid_inside_and_smooth_outside(view):
    scene = mesh_of(cut_out())
    exact, alpha = scene.to_image(384).getchannel("A"), view(scene, 384).getchannel("A")
    inside = np.asarray(exact.filter(ImageFilter.MinFilter(5))) == 255
    outside = np.asarray(exact.filter(ImageFilter.MaxFilter(5))) == 0
    alpha = np.asarray(alpha)
    assert (alpha[inside].min() >= 248, alpha[outside].max()) == (True, 0)
    soft = [((each > 50) & (each < 205)).sum() for each in (alpha, np.asarray(exact))]
    assert soft[0] > soft[1] / 3 > 100  # the copies make it crisper, and jagged would be 0


def test_each_facet_is_one_polygon(mesh):
    polygons = ElementTree.fromstring(mesh.to_svg()).findall(".//{*}polygon")
    assert [len(each.get("points").split()) for each in polygons] == [3] * len(mesh)


def test_a_saved_mesh_opens_and_is_drawn_the_same():
    file = Path(__file__).parents[1] / "fixtures/scene-v1-mesh.json"
    scene = Scene.load(file)
    assert json.loads(to_bytes(scene, ".json")) == json.loads(file.read_text())
    assert len(psolisa.approximate(cut_out(), 30, resume=scene, effort="fast").scene) in (29, 30)


@pytest.mark.parametrize("damage", [1, {}, {"holes": [[1, 2]]}, {"holes": [["a"] * 6]}], ids=str)
def test_damaged_holes_are_named(mesh, tmp_path, damage):
    saved = json.loads(to_bytes(mesh, ".json"))
    (tmp_path / "a.json").write_text(json.dumps(saved | {"mesh": damage}))
    with pytest.raises(PsolisaError, match=r"holes|coordinate"):
        Scene.load(tmp_path / "a.json")


@pytest.mark.parametrize("live", [True, False])
def test_a_time_lapse_shows_it_refining(psolisa_command, photo, tmp_path, live):
    options = "--shape", "low-poly", "-n", 80, "--size", 96, "--output-size", 96, "-oa.json"
    psolisa_command(photo, *options, *(["-oa.apng", "--snapshot-every", 20] if live else []))
    if not live:
        psolisa_command("animate", "a.json", "-o", "a.apng")
    with Image.open(tmp_path / "a.apng") as film:
        frames = [np.asarray(frame.convert("RGB"), float) for frame in ImageSequence.Iterator(film)]
    errors = [abs(frame - landscape()).mean() for frame in frames]
    assert len(frames) > 8
    assert np.mean([later < earlier for earlier, later in pairwise(errors)]) > 0.7
    assert (frames[-1] == Scene.load(tmp_path / "a.json").to_image()).all()


ADDED = {"kind": "triangle", "points": [[9, 9], [80, 20], [30, 60]], "fill": "#f00", "opacity": 1}
# With the first, it makes a quad. The two meet side to side, yet are no part of the mesh.
BESIDE = ADDED | {"points": [[80, 20], [90, 60], [30, 60]]}


@pytest.mark.parametrize("saved", ["with_shapes", "file", "edited file"])
@viewers
def test_solid_triangles_that_are_added_lie_on_top(mesh, view, tmp_path, saved):
    scene, path = mesh.with_shapes([*mesh.shapes, ADDED, BESIDE]), tmp_path / "a.json"
    if saved != "with_shapes":
        edited = json.loads(to_bytes(mesh, ".json")) | {"shapes": scene.shapes}
        path.write_bytes(
            to_bytes(scene, ".json") if saved == "file" else json.dumps(edited).encode()
        )
        assert Scene.load(path) == scene
    image = view(scene, 96).convert("RGB")
    assert image.getpixel((35, 28)) == image.getpixel((70, 48)) == (255, 0, 0)


@viewers
@pytest.mark.parametrize("place", [0, 50, 100])
def test_a_translucent_shape_brings_back_no_seams(mesh, view, place):
    shapes = list(in_white(mesh).shapes)
    shapes.insert(place, ADDED | {"fill": "#fff", "opacity": 0.5})
    scene = replace(mesh, background="#000000").with_shapes(shapes)
    assert np.asarray(view(scene, 300).convert("L")).min() >= 240


def test_a_mesh_that_is_mirrored_or_thinned_stays_tiled(mesh):
    mirrored = [s | {"points": [[mesh.width - x, y] for x, y in s["points"]]} for s in mesh.shapes]
    for shapes in (mirrored, mesh.shapes[::3]):
        assert [layer.tiled for layer in mesh.with_shapes(shapes).layers] == [True]


def test_scenes_differ_by_their_holes_and_their_tiling():
    scene = mesh_of(cut_out())
    without_holes = replace(scene, details={"mesh": {"holes": []}})
    assert scene == replace(scene, details=scene.details) != without_holes
    assert without_holes != replace(scene, details={})


def test_a_mesh_that_is_no_longer_called_one_is_resumed_as_triangles(mesh):
    bare = replace(mesh, details={k: v for k, v in mesh.details.items() if k != "mesh"})
    scene = psolisa.approximate(landscape(), 110, resume=bare, effort="fast").scene
    assert (len(scene), "mesh" in scene.details) == (110, False)


@pytest.mark.parametrize("crop", ["1:1", "30,20,48,32"])
def test_a_cropped_mesh_builds_up_from_its_own_picture(crop):
    scene = psolisa.approximate(landscape(), 100, shape="low-poly", crop=crop, effort="fast").scene
    stages, last = build_up(scene), np.asarray(scene.to_image(96), float)
    assert len(stages) > 8
    assert all(stage.crop == scene.crop for stage in stages)
    assert abs(np.asarray(stages[-2].to_image(96)) - last).mean() < 3  # another part gives over 20
    assert len(build_up(replace(scene, settings={"min_angle": "x"}))) > 8
    assert not build_up(scene.with_shapes(scene.shapes[1:]))


def moved(shapes, right, scale=1):
    return [
        s | {"points": [[scale * x + right, scale * y] for x, y in s["points"]]} for s in shapes
    ]


EDITS = {
    "some swapped for one": lambda shapes: [*shapes[30:], ADDED],
    "one under all": lambda shapes: [ADDED, *shapes],
    "one moved": lambda shapes: [*shapes[1:], *moved(shapes[:1], 15)],
    "all moved": lambda shapes: moved(shapes, 10),
    "two copies": lambda shapes: [*moved(shapes, 0, 0.5), *moved(shapes, 30, 0.6)],
    "some faded": lambda shapes: [
        s | {"opacity": 1 - 0.5 * (n % 10 == 5)} for n, s in enumerate(shapes)
    ],
    "none left": lambda shapes: [],
}


@pytest.mark.parametrize("picture", [landscape(), cut_out()], ids=["photo", "cut-out"])
@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_mesh_is_the_same_in_its_file_and_in_a_viewer(picture, edit, tmp_path):
    mesh = mesh_of(picture)
    scene = mesh.with_shapes(shapes := EDITS[edit](mesh.shapes))
    by_hand = json.loads(to_bytes(mesh, ".json")) | {"shapes": shapes}
    for data in (to_bytes(scene, ".json"), json.dumps(by_hand).encode()):
        (tmp_path / "a.json").write_bytes(data)
        assert Scene.load(tmp_path / "a.json") == scene
    ours, theirs = (
        np.asarray(view(scene, 384).convert("RGBA").convert("RGBa").reduce(4), int)
        for view in (Scene.to_image, in_resvg)
    )
    assert np.abs(ours - theirs).max() < 40


def test_two_copies_of_a_mesh_both_stay_tiled(mesh):
    layers = mesh.with_shapes(EDITS["two copies"](mesh.shapes)).layers
    assert all(layer.tiled for layer in layers)


def test_a_mesh_with_shapes_on_top_still_builds_up_by_dividing(mesh):
    stages = build_up(scene := mesh.with_shapes([*mesh.shapes, ADDED, BESIDE]))
    assert (stages[-1], stages[-3], len(stages[0]) < 5) == (scene, mesh, True)

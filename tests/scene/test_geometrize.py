import json
from dataclasses import replace

import numpy as np
import pytest
from pictures import landscape, rows_of
from renderers import by_geometrize, image_psnr, resvg

import psolisa
from psolisa import PsolisaError, Scene
from psolisa.backends.records import measure
from psolisa.defaults import KINDS
from psolisa.scene import formats
from psolisa.scene.formats.drawing_traits import Drawing

HELD = [kind for kind in KINDS if kind != "quad"]
# Each type's data, and the same shape as SVG, by the conventions of Geometrize's own export.
SAMPLES = {
    1: ([10, 20, 51, 45], '<rect x="10" y="20" width="41" height="25"'),
    2: ([60, 20, 121, 40, 30], '<path d="M60 20H121V40H60Z" transform="rotate(30 90.5 30)"'),
    4: ([130, 5, 190, 30, 150, 70], '<polygon points="130,5 190,30 150,70"'),
    8: ([30, 80, 25, 10], '<ellipse cx="30" cy="80" rx="25" ry="10"'),
    16: ([90, 80, 30, 8, 300], '<circle r="1" transform="translate(90 80)rotate(300)scale(30 8)"'),
    32: ([160, 90, 20], '<circle cx="160" cy="90" r="20"'),
    64: ([5, 110, 90, 100], '<path d="M5 110L90 100"'),
    128: ([100, 115, 130, 60, 195, 110], '<path d="M100 115Q130 60 195 110"'),
}
PAPER = {"type": 1, "data": [0, 0, 200, 120], "color": [0, 32, 64, 255]}
ENTRIES = [
    {"type": code, "data": data, "color": [255, 128, 0, 204]} for code, (data, _) in SAMPLES.items()
]


@pytest.fixture
def load(tmp_path):
    def run(*entries, bare=False):
        (tmp_path / "theirs.json").write_text(json.dumps(entries if bare else {"shapes": entries}))
        return Scene.load(tmp_path / "theirs.json")

    return run


def written(scene, size=None):
    return json.loads(formats.to_bytes(scene, ".geometrize.json", size))["shapes"]


def test_a_file_is_drawn_as_geometrize_means_it(load):
    elements = [
        element + (' fill="#ff8000"' if code < 64 else ' fill="none" stroke="#ff8000"')
        for code, (_, element) in SAMPLES.items()
    ]
    theirs = resvg(
        '<svg xmlns="http://www.w3.org/2000/svg" width="800" height="480" viewBox="0 0 200 120">'
        '<rect width="200" height="120" fill="#002040"/>'
        + "".join(f'{element} opacity=".8"/>' for element in elements)
        + "</svg>"
    )
    assert image_psnr(load(PAPER, *ENTRIES).to_image(800), theirs) >= 42


def test_a_file_is_written_as_it_was_read(load):
    entries = written(load(PAPER, *ENTRIES))
    scores = [entry.pop("score") for entry in entries]
    assert entries == [PAPER, *ENTRIES]
    assert scores == sorted(set(scores), reverse=True)
    assert 0 < scores[-1] < scores[0] < 1


def test_the_web_page_numbers_its_types_in_order(load):
    entries = [entry | {"type": entry["type"].bit_length() - 1} for entry in (PAPER, *ENTRIES)]
    assert load(*entries, bare=True) == load(PAPER, *ENTRIES)


def test_a_polyline_becomes_lines(load):
    scene = load(PAPER, ENTRIES[0] | {"type": 256, "data": [1, 2, 3, 4, 5, 9]})
    assert [shape["points"] for shape in scene.shapes] == [[[1, 2], [3, 4]], [[3, 4], [5, 9]]]


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        (PAPER, (200, 120, "#002040", 1)),
        (PAPER | {"color": [255, 0, 255, 0]}, (200, 120, None, 1)),
        (PAPER | {"color": [255, 0, 255, 99]}, (200, 120, None, 2)),
        (PAPER | {"color": [255, 0, 255, 0], "data": [0, 0, 1, 1]}, (180, 110, None, 1)),
        (ENTRIES[2], (190, 110, None, 2)),
    ],
)
def test_the_first_shape_gives_the_frame_if_it_can(load, first, expected):
    scene = load(first, ENTRIES[5])
    assert (scene.width, scene.height, scene.background, len(scene)) == expected


def test_no_background_is_a_clear_first_shape(load):
    scene = replace(load(PAPER), background=None)
    assert written(scene, 100) == [
        PAPER | {"data": [0, 0, 100, 60], "color": [0] * 4, "score": 0.5}
    ]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"type": 3}, "shape 2: its type, 3, is not"),
        ({"type": [1]}, "shape 2: its type"),
        ({"data": [1, 2]}, 'shape 2: "data" must be a list of 3'),
        ({"data": [1, 2, -3]}, 'shape 2: "radius"'),
        ({"data": [1, 2, None]}, "shape 2: a coordinate"),
        ({"color": [0, 0, 256, 9]}, 'shape 2: each of "color"'),
        ({"type": 256}, "shape 2: a polyline"),
    ],
)
def test_a_bad_shape_gets_its_fault_named(load, change, fault):
    with pytest.raises(PsolisaError, match=fault):
        load(PAPER, ENTRIES[5] | change)


def test_a_huge_frame_is_refused(load):
    with pytest.raises(PsolisaError, match="the limit is 16,384"):
        load(PAPER | {"data": [0, 0, 20_000, 9]})


@pytest.mark.parametrize("kind", HELD)
def test_a_search_is_written_in_whole_output_pixels_and_stays_inside(load, kind):
    pen = 1 if kind in ("line", "curve") else None
    options = {"shape": kind, "stroke_width": pen, "inside": True, "size": 96}
    scene = psolisa.approximate(landscape(), 40, effort="fast", **options).scene
    entries = written(scene)
    assert (entries[0]["data"], len(entries)) == ([0, 0, 1024, 683], 41)
    assert {type(n) for entry in entries for n in entry["data"] + entry["color"]} == {int}
    if "points" in scene.shapes[0]:
        exact = np.array([shape["points"] for shape in scene.shapes]) * (1024 / 96, 683 / 64)
        whole = [entry["data"] for entry in entries[1:]]
        assert np.abs(whole - exact.reshape(40, -1)).max() < 0.501
    else:
        assert image_psnr(by_geometrize(scene), scene.to_image()) >= 33

    for size in (1024,) if pen else (1024, 301, 60):
        back = load(*written(scene, size))
        found = measure(rows_of(back).astype(np.float32))
        slack = 1e-3 + (pen or 0)  # a stroke's points stay inside, but its pen may not
        assert found["low"].min() >= -slack
        assert (found["high"] <= np.add((back.width, back.height), slack)).all()


def test_nothing_is_rounded_away(load):
    speck = {"centre": [200, 60], "fill": "#fff", "opacity": 0.001}
    shapes = [{"kind": "circle", "radius": 0.2}, {"kind": "rectangle", "size": [0.2, 0.2]}]
    _, circle, box = written(load(PAPER).with_shapes(speck | shape for shape in shapes))
    assert (circle["data"], circle["color"][3]) == ([200, 60, 1], 1)
    assert box["data"] == [199, 60, 200, 61]


def test_what_the_format_cannot_hold_is_refused(load, tmp_path):
    scene, path = load(PAPER, *ENTRIES), tmp_path / "a.Geometrize.JSON"
    assert formats.scene_refusal(".geometrize.json", scene) is None
    with pytest.raises(PsolisaError, match="one of 2 at this output size"):
        scene.save(path, 400)
    quad = {"kind": "quad", "points": [[0, 0], [9, 0], [9, 9], [0, 9]], "fill": "#fff"}
    with pytest.raises(PsolisaError, match="no quads"):
        scene.with_shapes([quad | {"opacity": 1}]).save(path)
    assert not path.exists()
    assert formats.refusal(".geometrize.json", Drawing(HELD, None, 1)) is None
    assert formats.scene_refusal(".pdf", scene.with_shapes([quad | {"opacity": 1}])) is None

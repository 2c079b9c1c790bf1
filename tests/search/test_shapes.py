"""Every kind of shape, with every control, in every state of a search."""

import numpy as np
import pytest
import reference
from pictures import cut_out, landscape, rows_of, shape
from psnr import psnr

import psolisa
from psolisa.defaults import KINDS
from psolisa.scene.colours import premultiplied, to_hex
from psolisa.scene.kernel_rows import COLOUR, OPACITY

PICTURE = landscape()
WIDTH, HEIGHT = 96, 64
EVERY_KIND = pytest.mark.parametrize("kind", KINDS)


def search(count=12, picture=PICTURE, **options):
    """The result, and every distinct shape of every state."""
    seen = []
    options = {"effort": "fast", "size": WIDTH, "output_size": 10 * WIDTH} | options
    result = psolisa.approximate(picture, count, callback=seen.append, **options)
    assert len(result.scene) == count
    return result, np.unique(np.concatenate([rows_of(each.scene) for each in seen]), axis=0)


@EVERY_KIND
@pytest.mark.parametrize("options", [{}, {"effort": "balanced"}, {"classic": True}], ids=str)
def test_the_result_describes_shapes_of_that_kind(kind, options):
    result, rows = search(shape=kind, **options)
    assert {reference.kind(row) for row in rows} == {kind}
    scene = result.scene
    image = reference.render(rows_of(scene), premultiplied(scene.background), WIDTH, HEIGHT)
    drawn = psnr(255 * image[..., :3], PICTURE)
    assert result.psnr == pytest.approx(drawn, abs=0.01)
    assert drawn > (15 if "classic" in options else 21)
    if kind == "circle":
        assert (rows[:, 2] == rows[:, 3]).all()
    if kind in ("rectangle", "circle", "ellipse"):
        assert not rows[:, 4].any()


@EVERY_KIND
@pytest.mark.parametrize("enlarged", [False, True])
def test_inside_and_sizes_hold(kind, enlarged):
    options = {
        "inside": True,
        "min_size": 150,
        "max_size": 400,
        "size": None if enlarged else WIDTH,
    }
    _, rows = search(shape=kind, **options)
    boxes = np.array([reference.box(row) for row in rows])
    assert (boxes >= 0).all()
    assert (boxes <= [WIDTH, HEIGHT] * 2).all()
    extents = [10 * reference.extent(row) for row in rows]
    assert min(extents) > 149  # the reference's outline falls a little short of a round end
    assert 300 < max(extents) <= 400


@EVERY_KIND
def test_opaque_palette_and_angle_hold(kind):
    _, rows = search(shape=kind, opaque=True, palette="#102030,f80,white,green", min_angle=35)
    assert set(rows[:, OPACITY]) == {1}
    assert set(map(to_hex, rows[:, COLOUR])) <= {"#102030", "#ff8800", "#ffffff", "#008000"}
    if kind in reference.POLYGONS:
        assert reference.smallest_angles(rows).min() >= 35
    if "ellipse" in kind or "rectangle" in kind:
        assert (rows[:, 2:4].min(axis=1) > 0.55 * rows[:, 2:4].max(axis=1)).all()


@EVERY_KIND
def test_a_faint_cut_out_with_a_mask(kind):
    result, rows = search(30, cut_out(), shape=kind, alpha_limit=0.3, mask=PICTURE)
    alpha = np.asarray(result.scene.to_image(96))[..., 3]
    assert rows[:, OPACITY].max() <= 0.3
    assert alpha[48, 48] > 200
    assert alpha[0, 0] < 20


@pytest.mark.parametrize("width", [1, 25])
def test_a_pen_keeps_its_width(width):
    _, rows = search(shape="line,curve", stroke_width=width, inside=True)
    assert set(rows[:, 6]) == {width / 10}
    assert min(reference.box(row).min() for row in rows) >= 0


def test_equal_limits_give_one_size():
    _, rows = search(shape="circle", min_size=100, max_size=100)
    np.testing.assert_allclose(rows[:, 2], 5, atol=0.03)


def test_a_mixture_picks_the_kind_that_fits():
    planted = [
        shape("circle", [24, 32, 17, 17]),
        shape("rectangle", [70, 32, 15, 22], [0, 0, 1, 1]),
    ]
    picture = reference.render(planted, np.ones(4), WIDTH, HEIGHT)
    result, _ = search(2, picture, shape="triangle, circle,rectangle", effort="best")
    assert sorted(each["kind"] for each in result.scene.shapes) == ["circle", "rectangle"]
    assert result.psnr > 35


def test_resuming_keeps_the_look_and_can_change_it():
    first, _ = search(shape="ellipse", opaque=True, inside=True, max_size=500)
    more, rows = search(16, resume=first.scene, output_size=None)
    assert more.scene.details["settings"] == first.scene.details["settings"] | {"triangles": 16}
    assert {(reference.kind(row), row[OPACITY]) for row in rows} == {("ellipse", 1)}
    other, _ = search(16, resume=first.scene, shape="quad", alpha_limit=0.5, inside=False)
    assert {each["kind"] for each in other.scene.shapes} == {"ellipse", "quad"}
    assert rows_of(other.scene)[:, OPACITY].max() == 0.5


def test_inherited_sizes_follow_the_output_and_give_way_to_new_ones():
    first, _ = search(shape="line", stroke_width=20, max_size=400)
    larger, _ = search(resume=first.scene, output_size=40 * WIDTH)
    assert larger.notes == ()
    assert larger.psnr >= first.psnr
    assert larger.scene.details["settings"]["max_size"] == 1600
    tiny, _ = search(resume=first.scene, shape="circle", max_size=30)
    assert "stroke_width" not in tiny.scene.details["settings"]


def test_a_long_shape_fits_inside_lengthwise():
    _, rows = search(4, shape="line", inside=True, min_size=700)
    assert min(map(reference.extent, rows)) > 69.9


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"shape": "star"}, "shape must be one of triangle"),
        ({"shape": "circle,"}, "shape must be"),
        ({"shape": []}, "shape must be"),
        ({"shape": 3}, "shape must be"),
        ({"opaque": True, "alpha_limit": 0.5}, "opaque shapes cannot"),
        ({"opaque": "no"}, "opaque must be True or False"),
        ({"min_size": 50, "max_size": 20}, "min-size is more than max-size"),
        ({"min_size": 800, "inside": True, "shape": "circle"}, "too large .* 1024 x 683"),
        ({"max_size": 2, "output_size": 4096}, "Raise it to 9 or more"),
        ({"max_size": 0}, "max-size must be"),
        ({"stroke_width": 2}, "Add --shape sketch, line"),
        ({"shape": "line", "stroke_width": 9, "max_size": 10}, "twice stroke-width"),
    ],
    ids=str,
)
def test_a_wrong_control_is_explained(wrong, message):
    with pytest.raises(psolisa.PsolisaError, match=message):
        psolisa.approximate(PICTURE, **wrong)

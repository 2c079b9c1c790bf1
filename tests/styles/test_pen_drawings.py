"""Sketch and stipple: their tone, their pens, their limits and their plots."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from pictures import cut_out, landscape
from PIL import Image
from style_kit import assert_alike, assert_files_agree, blurred_error, frames, in_resvg, levels

import psolisa
from psolisa import PsolisaError, Scene
from psolisa.options.settings import Settings
from psolisa.scene.plotting import plot_of

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
CMYK = "cyan,magenta,yellow,black"
both = pytest.mark.parametrize("shape", ["sketch", "stipple"])


def draw(picture=None, shape="sketch", **options):
    picture = landscape() if picture is None else picture
    options = {"stroke_width": 8, "focus": "none"} | options
    return psolisa.approximate(picture, shape=shape, **options)


def flat(colour):
    return Image.new("RGB", (96, 64), colour)


def ink(scene, blocks):
    return 1 - np.asarray(scene.to_image().convert("L").resize(blocks, Image.Resampling.BOX)) / 255


@both
@pytest.mark.parametrize("colour", ["orange", "#ff8000", "#4080c0"])
def test_four_pens_mix_a_flat_colour(shape, colour):
    scene = draw(flat(colour), shape, palette=CMYK, stroke_width=6).scene
    assert np.abs(blurred_error(scene, flat(colour), 4)[120:-120, 120:-120]).max() < 12


def test_a_plain_area_gets_straight_even_hatching_or_none():
    shapes = draw(flat("#b0b0b0")).scene.shapes
    chords = [np.subtract(*np.array(each["points"])[[-1, 0]]) for each in shapes]
    slopes = [np.degrees(np.arctan(down / across)) for across, down in chords if abs(across) > 10]
    assert len(slopes) > 0.7 * len(shapes)
    assert np.ptp(slopes) < 5
    pale = draw(flat("#f0f0f0"))
    assert not len(pale.scene)
    assert "dark --background" in pale.notes[-1]


def test_strokes_follow_edges_and_stay_in_the_frame():
    y, x = np.mgrid[-64:64, -64:64] + 0.5
    scene = draw(np.uint8(110 + 70 * np.sin(np.hypot(x, y) / 3))).scene
    points = [np.array(each["points"]) for each in scene.shapes]
    steps = np.concatenate([np.diff(each, axis=0) for each in points])
    outwards = np.concatenate([(each[1:] + each[:-1]) / 2 - 64 for each in points])
    cosines = (steps * outwards).sum(axis=1) / np.hypot(*steps.T) / np.hypot(*outwards.T)
    assert np.abs(cosines).mean() < 0.12
    assert np.abs(np.concatenate(points) - 64).max() <= 64 - 0.49


@both
@pytest.mark.parametrize("picture", [flat("grey"), landscape()], ids=["flat", "landscape"])
def test_with_fewer_marks_it_is_lighter_and_still_whole(shape, picture):
    whole = draw(picture, shape, stroke_width=4).scene
    fewer = draw(picture, shape, stroke_width=4, triangles=len(whole) // 3).scene
    assert 0.28 * len(whole) < len(fewer) <= len(whole) // 3
    shares = ink(fewer, (3, 2)) / ink(whole, (3, 2))
    assert 0.1 < shares.min() <= shares.max() < 0.8


def test_the_look_does_not_follow_the_photos_resolution():
    photo = Image.open(EXAMPLES / "kingfisher.jpg")
    small, large = (draw(photo.resize((side, side * 3 // 4))).scene for side in (200, 1600))
    assert plot_of(small).line == pytest.approx(plot_of(large).line, rel=0.04)
    assert len(small) == pytest.approx(len(large), rel=0.2)


def test_a_box_and_a_mask_get_more_of_the_strokes():
    photo, mask = Image.open(EXAMPLES / "camera.png"), np.zeros((512, 512), np.uint8)
    mask[60:220, 140:300] = 255

    def inside(**options):
        scene = draw(photo, stroke_width=4, triangles=300, **options).scene
        middles = np.array([np.mean(each["points"], axis=0) for each in scene.shapes], int)
        return (mask[middles[:, 1], middles[:, 0]] > 0).sum()

    assert min(inside(mask=mask), inside(focus="140,60,160,160")) > 1.3 * inside()


@both
@pytest.mark.parametrize(
    "paper", [{"background": "navy"}, {"palette": "white"}, {"palette": "white,gold"}]
)
def test_a_light_pen_draws_the_light_on_dark_paper(shape, paper):
    ramp = np.tile(np.linspace(0, 255, 96).astype(np.uint8), (64, 1))
    dark, middle, light = 1 - ink(draw(ramp, shape, **paper).scene, (3, 1))[0]
    assert dark + 0.2 < middle < light - 0.2


@pytest.mark.parametrize("look", [{"shape": "sketch"}, {"preset": "pen", "triangles": 30}])
@pytest.mark.parametrize("paper", ["#ffffff", "#000000"])
def test_no_pen_that_is_picked_is_the_papers_colour(look, paper):
    picture = landscape()
    picture[:, :30], picture[:, -20:] = 255, 0
    options = {"palette": 3, "background": paper, "stroke_width": 16, "size": 96} | look
    pens = psolisa.approximate(picture, **options).scene.settings["palette"]
    assert len(pens) == 3
    for pen in pens:
        assert np.abs(np.subtract(*(list(bytes.fromhex(c[1:])) for c in (pen, paper)))).max() > 60


def test_a_pen_of_the_papers_colour_is_left_out_or_refused():
    assert "Left out the pen #ffffff" in draw(palette="white,black").notes[0]
    with pytest.raises(PsolisaError, match="would not show"):
        draw(palette="ivory", background="ivory")


@both
@pytest.mark.parametrize("paper", [None, "#1f4e5a", "#fff0c0"])
def test_clear_ground_gets_no_ink(shape, paper):
    image = levels(draw(cut_out(), shape, background=paper).scene.to_image(384))
    y, x = np.mgrid[-194:190, -194:190]
    assert len(np.unique(image[np.hypot(x, y) > 122], axis=0)) == 1
    assert image[np.hypot(x, y) < 100].std(axis=0).max() > 50


@both
@pytest.mark.parametrize("paper", ["white", "#fff0c0", "none"])
def test_pens_multiply_in_every_format(run, shape, paper):
    flat("#30c030").save("in.png")
    outputs = "-o a.json -o a.png -o a.svg -o a.pdf -o a.plot.svg --timelapse film.svg"
    pens = "--palette #40e0ff,#ffe040 --stroke-width 40"
    run(f"in.png --shape {shape} {pens} --background {paper} {outputs}")
    assert_files_agree("a")
    png = Image.open("a.png")
    commonest = max(png.convert("RGB").getcolors(10**6))[1]
    assert commonest == pytest.approx((64, 185, 48) if paper[0] == "#" else (64, 197, 64), abs=1)
    assert_alike(png, in_resvg(Path("film.svg").read_text(), png.width))
    if paper != "#fff0c0":
        assert_alike(png, in_resvg(Path("a.plot.svg").read_text(), png.width))
    assert Scene.load("a.json").to_svg() == Path("a.svg").read_text()


def test_an_edited_drawing_is_still_ink_and_can_be_resumed(tmp_path):
    scene = draw(palette="cyan,yellow").scene
    assert scene.with_shapes(scene.shapes) == scene
    dot = {"kind": "circle", "centre": [9, 9], "radius": 4, "fill": "#ff0000", "opacity": 0.5}
    scene.with_shapes([*scene.shapes[:20], dot]).save(tmp_path / "a.json")
    edited = Scene.load(tmp_path / "a.json")
    assert [layer.ink for layer in edited.layers] == [True, False]
    with pytest.raises(PsolisaError, match="add --shape curve"):
        psolisa.approximate(landscape(), resume=edited)
    result = psolisa.approximate(landscape(), resume=edited, shape="curve", iterations=2)
    assert not any(layer.ink for layer in result.scene.layers)
    assert not any("Dropped" in note for note in result.notes)


def test_resuming_keeps_a_pen_that_was_edited():
    scene = draw().scene
    edited = scene.with_shapes(each | {"fill": "#800000", "width": 1.5} for each in scene.shapes)
    resumed = psolisa.approximate(landscape(), resume=edited).scene
    assert {(each["fill"], each["width"]) for each in resumed.shapes} == {("#800000", 1.5)}


@both
def test_the_tone_is_the_same_at_any_size(shape):
    scene = draw(shape=shape, stroke_width=6).scene
    large, *small = (levels(scene.to_image(side))[..., 0].mean() for side in (2048, 300, 150, 48))
    assert small == pytest.approx([large] * 3, abs=9)


def test_the_shortest_time_limit_still_gives_a_whole_drawing():
    assert ink(draw(time_limit=0.001).scene, (3, 2)).min() > 0.05


def test_a_resumed_plot_says_that_time_is_its_limit():
    first = draw(plot_time="1min").scene
    assert "Raise --plot-time" in psolisa.approximate(landscape(), 900, resume=first).notes[-1]


def test_a_resumed_drawing_takes_a_new_pen_and_a_new_cap():
    first = draw(triangles=40).scene
    more = psolisa.approximate(landscape(), 100_000, resume=first, palette="navy")
    assert {each["fill"] for each in more.scene.shapes} == {"#000080"}
    assert ink(more.scene, (1, 1)) > 1.3 * ink(first, (1, 1))
    assert "The tone is complete" in more.notes[-1]


def test_a_time_lapse_only_adds_strokes(run):
    Image.fromarray(landscape()).save("in.png")
    run("in.png --preset sketch --stroke-width 3 --output-size 200 -o a.png -o a.apng --duration 2")
    film = [levels(frame) for frame in frames("a.apng")]
    assert len(film) > 15
    assert np.diff(film, axis=0).max() <= 0
    assert np.array_equal(film[-1], levels(Image.open("a.png")))


@both
def test_a_plot_keeps_to_its_time_and_vpype_agrees(psolisa_command, run, shape):
    vpype_cli = pytest.importorskip("vpype_cli")
    pens = "--palette gold,crimson,navy --stroke-width 1mm --output-size A5 --plot-time 6min"
    ran = psolisa_command("photo.png", *f"--shape {shape} {pens} -o a.plot.svg --json".split())
    summary = json.loads(ran.stdout)
    assert 0.85 * 360 < summary["plot_seconds"] <= 360
    assert re.search(r"dB when blurred.*\n.* 1 mm pen, .*about [56] min .* 40 mm/s", ran.stderr)
    ours, best = (vpype_cli.execute(f"read a.plot.svg {more}") for more in ("", "linesort"))
    assert [layer.property("vp_color").as_hex() for layer in ours.layers.values()] == [
        *("#ffd700", "#dc143c", "#000080")
    ]
    assert sum(map(len, ours.layers.values())) == summary["triangles"]
    assert ours.layers[1].property("vp_pen_width") * 25.4 / 96 == pytest.approx(1, abs=0.005)
    assert ours.pen_up_length() < 1.2 * best.pen_up_length()
    line, travel = (25.4 / 96 * each for each in (ours.length(), ours.pen_up_length()))
    seconds = line / 40 + travel / 150 + 0.25 * summary["triangles"]
    assert seconds == pytest.approx(summary["plot_seconds"], rel=0.01)


@pytest.mark.parametrize(
    ("words", "shape"),
    [
        ("", ["sketch"]),
        ("--plot-time 1h --palette 2", ["sketch"]),
        ("--preset stipple", ["stipple"]),
        ("--preset pen", ["line", "curve"]),
        ("--shape curve", ["curve"]),
        ("--min-size 50", ["line", "curve"]),
    ],
)
def test_the_look_that_a_plotters_file_brings(run, words, shape):
    Image.fromarray(landscape()).save("in.png")
    run(f"in.png -n 12 --size 64 --effort fast {words} -o a.plot.svg -o a.json")
    assert Scene.load("a.json").settings["shape"] == shape


@pytest.mark.parametrize("shape", ["sketch", "line"])
def test_a_true_width_needs_a_true_size(shape):
    options = {"shape": shape, "triangles": 9, "size": 64, "stroke_width": "2mm"}
    first = psolisa.approximate(landscape(), output_size="24cm", **options).scene
    again = psolisa.approximate(landscape(), resume=first, **options | {"stroke_width": ".4 cm"})
    for scene, millimetres in ((first, 2), (again.scene, 4)):
        assert scene.shapes[-1]["width"] * 240 / scene.width == pytest.approx(millimetres, rel=0.01)
    with pytest.raises(PsolisaError, match="needs a true size"):
        psolisa.approximate(landscape(), **options)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("45min", 45), ("1h30", 90), ("1.5 h", 90), ("90s", 1.5), ("2m30s", 2.5), ("20", 20), (7, 7)],
)
def test_spellings_of_a_time(text, minutes):
    assert Settings(shape="sketch", plot_time=text).plot_time == minutes


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"plot_time": "soon"}, "such as 45min"),
        ({"plot_time": "1.2.3h"}, "such as 45min"),
        ({"plot_time": "1h", "shape": None, "stroke_width": None}, "Add --shape sketch"),
        ({"stroke_width": "thin"}, "such as 0.5mm"),
        ({"stroke_width": 0.1}, "too fine"),
        ({"stroke_width": 400}, "too narrow"),
        ({"palette": 25}, "at most 24 pens"),
    ],
)
def test_bad_options_are_named(options, why):
    with pytest.raises(PsolisaError, match=why):
        draw(**options)


def test_a_saved_drawing_of_version_3_opens_whole():
    path = Path(__file__).parents[1] / "fixtures/scene-v3-sketch.json"
    scene = Scene.load(path)
    assert list(scene.shapes) == json.loads(path.read_text())["shapes"]
    assert scene.to_svg().count("multiply") == 1
    assert len(psolisa.approximate(landscape(), resume=scene).scene) >= 0.8 * len(scene)


def test_the_guides_commands_give_hpgl_and_gcode(tmp_path, monkeypatch):
    vpype_cli = pytest.importorskip("vpype_cli")
    monkeypatch.chdir(tmp_path)
    scene = draw(output_size="A4", stroke_width="2mm").scene
    scene.save("art.plot.svg")
    for command in re.findall(r"^vpype (.*)", (ROOT / "docs/pens.md").read_text(), re.MULTILINE):
        vpype_cli.execute(command)
    assert Path("art.hpgl").read_text().count("PD") == len(scene)
    assert Path("art.gcode").read_text().count("G00") == len(scene)


def test_a_real_pen_is_no_wider_on_larger_paper():
    first = draw(output_size="10cm", stroke_width="1mm").scene
    larger = psolisa.approximate(landscape(), resume=first, output_size="15cm").scene
    assert larger.shapes[0]["width"] * 150 / larger.width == pytest.approx(1, rel=0.01)


def test_render_warns_of_paper_that_hides_the_pen(run):
    draw(triangles=20).scene.save("a.json")
    assert "hardly shows" in run("render a.json --background #000020 -o a.png")
    assert "hardly shows" not in run("render a.json --background ivory -o a.png")

"""Each ordinary spelling gives what the plain one does, or a message that asks what was meant."""

import io
import json

import numpy as np
import pytest
import typer
from pictures import landscape
from PIL import Image

import psolisa
from psolisa import PsolisaError, Scene, spellings
from psolisa.batch.task import BatchOptions
from psolisa.cli import make_app
from psolisa.options.settings import Settings

DOT = {"kind": "circle", "centre": [20, 15], "radius": 10, "fill": "#ff0000", "opacity": 1}
WIDE = Scene(60, 40, "#ffffff", picture_size=(600, 400)).with_shapes([DOT])
QUICK = {"effort": "fast", "size": 32, "focus": "none"}

# For each option, the saved value and its spellings, parted by |.
SPELLINGS = {
    "output_size": {
        3840: "4k|4K|4 K|UHD|Ultra HD",
        7680: "8K",
        1920: "1920|1,920|1 920|1920 px|1,920 pixels",
        "720p": "720p|720P",
        "1080p": "1080p|Full HD|FHD",
        "original": "original|Original|original size",
        "1920x1080": "1920x1080px|1920 \u00d7 1080 px|1920px x 1080px|1,920*1,080|1920 by 1080"
        "|1080x1920 landscape|1920 pixels x 1080 pixels",
        "A4": "a4|A 4|DIN A4",
        "A4 landscape": "A4 landscape|landscape a4|A4 (Landscape)|a4_horizontal",
        "A4 portrait": "a4-portrait|A4, portrait",
        "letter landscape": "Letter Landscape|US Letter landscape",
        "30.5cm": "30,5cm|30.5 CM|30,5 centimetres|0.305m",
        "12in": "12 inches|12\"|12\u201d|12\u2033|12''|12 in.",
        "0.5in": ".5in|1/2 inch",
        "8x10in": '8x10"|8 x 10 in|8"x10"|8\u201d \u00d7 10\u201d|8 by 10 inches',
        "8.5x11in": '8.5x11in|8 1/2 x 11 in|8½x11"|8,5 x 11 inch',
        "10x8in": "10x8in",
        "8x10px": "8x10px|8 x 10 pixels",
        "32x32": "32x32",
        "8x10in landscape": "8x10in landscape",
        "21x29.7cm": "21cm x 29.7cm|21 x 29,7 cm",
        "210x297mm": "21cm x 297mm",
        "20x30cm": "20\u00d730cm|20X30 cm",
    },
    "crop": {
        "16:9": "16x9|16/9|16 : 9|16 by 9|16\u00d79|9:16 landscape",
        "1:1": "square|Square",
        "4:5": "4x5",
        "1.5:1": "1.5:1|1,5:1",
        "1920:1080": "1920x1080|1,920 x 1,080 px",
        "8x10in": '8x10in|8 x 10"',
        "297:210": "A4 landscape",
        "none": "None|original",
        (1, 2, 300, 400): "1,2,300,400|1, 2, 300, 400",
    },
    "margin": {
        "1.5cm": "1,5 cm",
        "0.125in": '1/8"|0,125 inches|⅛in',
        "5%": "5 %|5 percent",
        "20px": "20|20 pixels",
        "0": "none|0 inches",
    },
    "min_piece": {"2.5mm": "2,5 millimeters"},
    "stroke_width": {2.5: "2,5|2.5 px|2.5 Pixels"},
    "min_size": {12.0: "12|12px"},
    "size": {1024: "1,024 px|1K"},
    "dpi": {1200: "1,200|1200 DPI"},
    "triangles": {2500: "2500|2,500|2.5k|2_500"},
    "min_angle": {22.5: "22,5°|22.5 degrees"},
    "target_psnr": {30.0: "30 dB"},
    "alpha_limit": {0.125: "0,125|12,5 %", "auto": "Auto"},
    "shape": {
        ("low-poly",): "lowpoly|Low Poly|low_poly",
        ("triangle", "circle"): "Circles, triangles",
        ("rotated-ellipse",): "Rotated Ellipses",
        ("cells",): "cell",
        ("sketch",): "Sketches",
    },
    "effort": {"best": "BEST| best"},
    "motion": {"kalman-p": "Kalman P", "paks": "PAKS"},
    "focus": {("subject",): "Subject"},
    "background": {"#add8e6": "Light Blue|light-blue"},
    "time_limit": {
        5.0: "5|5s|5 Seconds|5e0",
        0.5: "500ms|0,5|0:00.5|00:00:00,500|.5 s",
        90.0: "1m30s|1 min 30 sec|1:30|1m30|1,5 min|1 minute and 30 seconds",
        120.0: "2m",
        3723.0: "1:02:03|1h2m3s",
    },
    "plot_time": {90.0: "90|1h30|1h 30min|1,5 hours|1:30:00|5400s"},
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_is_saved_as_the_plain_one(name):
    for plain, others in SPELLINGS[name].items():
        for text in (plain, *others.split("|")):
            assert repr(getattr(Settings(**{name: text}), name)) == repr(plain), text


def test_a_batch_knows_the_same_run_however_it_is_spelt():
    def fingerprint(**options):
        return BatchOptions(Settings(**options), None, (".svg",)).fingerprint()

    typed = {"output_size": '8 x 10"', "stroke_width": "0,05 cm", "time_limit": "1m"}
    plain = {"output_size": "8x10in", "stroke_width": "0.5mm", "time_limit": 60}
    assert fingerprint(preset="Stained Glass", **typed) == fingerprint(
        preset="stained-glass", **plain
    )


@pytest.mark.parametrize(
    ("name", "texts", "message"),
    [
        ("output_size", "8.5x11|8,5 \u00d7 11", "8.5x11 needs its unit, as in 8.5x11in"),
        ("output_size", "1.920|30,5|8x10|36 by 24|50x70|4x6 landscape", "needs its unit"),
        ("output_size", "1,250mm|1,250 x 900 mm", "could mean 1250 or 1.25"),
        ("output_size", "HD", "720p or 1080p"),
        ("output_size", "0p|99999p|3k|landscape|30cm landscape|A4 landscape portrait", "must be"),
        ("output_size", "8cm x 10px|0x5in|1x2x3cm|x|in|-5cm|5%|16:9|1/0in|99999x5", "must be"),
        ("margin", "1,920|1,920px", "could mean 1920 or 1.92"),
        ("margin", "-1mm|1,2,3mm|nan|60 percent", "must be a length"),
        ("stroke_width", "1,500", "could mean"),
        ("stroke_width", "5%|0mm|thin", "must be a number"),
        ("min_size", "2mm", "output pixels"),
        ("crop", "4,5|0x5|4:5:6|16x|nan:1|30cm|landscape", "must be a box"),
        ("crop", "1,414:1", "could mean"),
        ("triangles", "1,5|1.500|2.5555k|1,50,0", "whole number"),
        ("time_limit", "1,500|1,500s", "could mean"),
        ("time_limit", "1:75|1:2:3:4|5s2m|1m1m|1 30|1s500|soon|5px|-5s|", "such as 1m30s"),
        ("time_limit", "0s|nan|inf", "at least 0.001"),
        ("plot_time", "1:30", "1h30min or 1min30s"),
        ("shape", "s|tri|low", "must be one of"),
    ],
)
def test_nothing_is_guessed(name, texts, message):
    for text in texts.split("|"):
        with pytest.raises(PsolisaError, match=message):
            Settings(**{name: text})


def test_rates():
    plain = {"29,97": 29.97, "23,976": 23.976, "30000/1001": 30000 / 1001, "24 FPS": 24, "25p": 25}
    assert {text: spellings.rate("fps", text) for text in plain} == plain
    for text in ("30/0", "1/2/3", "fast", "1,000", ""):
        with pytest.raises(PsolisaError, match="fps"):
            spellings.rate("fps", text)


@pytest.mark.parametrize(
    ("options", "pixels"),
    [
        ({"output_size": "original"}, (600, 400)),
        ({"output_size": "original", "crop": "square"}, (400, 400)),
        ({"output_size": "120p"}, (180, 120)),
        ({"output_size": "180p", "crop": "9x16", "margin": 10}, (180, 320)),
        ({"output_size": "120p", "margin": 10}, (170, 120)),
        ({"output_size": "120p", "margin": "10%"}, (168, 120)),
        ({"output_size": "A4 portrait", "dpi": 10}, (83, 117)),
        ({"output_size": "8x10in", "crop": "8x10in", "dpi": 10}, (100, 80)),
    ],
)
def test_a_search_and_a_saved_scene_get_the_page(tmp_path, options, pixels):
    drawn = psolisa.approximate(landscape(600, 400), 2, **QUICK, **options).scene
    for scene in (drawn, psolisa.reframe(WIDE, **options)):
        scene.save(tmp_path / "a.json")
        assert Scene.load(tmp_path / "a.json").to_image().size == pixels


def test_a_crop_to_paper_turns_as_the_page_does():
    scene = psolisa.reframe(WIDE, crop="A4", output_size="A4 portrait")
    assert scene.details["picture_size"] == [283, 400]


def test_the_original_size_draws_what_its_pixels_do():
    Image.fromarray(landscape(600, 400)).save(file := io.BytesIO(), "JPEG")
    one, other = (
        psolisa.approximate(Image.open(file), 9, preset="Dots", output_size=size, **QUICK).scene
        for size in ("original", 600)
    )
    assert (one.shapes, one.details) == (other.shapes, other.details)


def test_a_size_that_follows_the_picture_keeps_to_the_limit():
    with pytest.raises(PsolisaError, match="past the limit"):
        WIDE.to_svg("64000p")


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "frames").mkdir()
    for number in range(12):
        Image.fromarray(landscape(90, 60)).save(tmp_path / "frames" / f"{number}.png")

    def run(line):
        words = line.split()
        make_app(words)(words, prog_name="psolisa", standalone_mode=False)

    return run


def test_the_commands_read_them(command, tmp_path):
    quick = "-q --effort Fast --size 32px --focus None"
    command(f"approximate frames/0.png -n 3 --shape Circles --output-size original {quick}")
    assert Image.open("output/0.png").size == (90, 60)
    for name in ("animate", "render"):
        command(f"{name} output/0.json -o a.apng --duration 0:01 --fps 4fps --output-size 30p -q")
        assert Image.open("a.apng").size == (45, 30)
    command(f"batch frames/0.png -o all -n 3 --format PNG --output-size original {quick}")
    assert Image.open("all/0.png.png").size == (90, 60)
    with pytest.raises(typer.BadParameter, match="duration must be a number of seconds"):
        command("animate output/0.json -o a.gif --duration long")
    command("animate output/0.json -o a.gif --fps 30000/1001 --output-size 30 -q")
    assert Image.open("a.gif").n_frames > 1


def test_a_video_reads_them(command, tmp_path):
    span = "--start 0:00.1 --duration 100ms --fps 30000/1001 --output-size original"
    command(f"video frames -o typed/ -n 3 {span} -q --effort fast --size 32 --focus none")
    span = {"start": "0,1 s", "duration": 0.1, "fps": "29,97", "output_size": 90}
    report = psolisa.video("frames", "plain/", shapes=3, **span, **QUICK)
    assert (report.frames, report.fps) == (3, 30000 / 1001)
    typed, plain = ((tmp_path / name / "000003.json").read_text() for name in ("typed", "plain"))
    assert json.loads(typed) == json.loads(plain)


def test_shapes_is_another_name_for_triangles():
    assert len(psolisa.approximate(landscape(), shapes=4, **QUICK).scene) == 4
    with pytest.raises(PsolisaError, match="Give only one"):
        psolisa.approximate(landscape(), 4, shapes=5)
    with pytest.raises(PsolisaError, match="To choose their kind, use shape"):
        psolisa.approximate(landscape(), shapes="circles")


@pytest.mark.parametrize(
    "given",
    [
        *({"fill": red} for red in ("red", "Red", "ff0000", (255, 0, 0), np.array([1.0, 0, 0]))),
        {"fill": np.array([255, 0, 0], np.uint8), "kind": "Circle"},
        {"centre": np.array([20, 15]), "radius": np.float32(10), "opacity": np.array(1.0)},
    ],
)
def test_with_shapes_takes_names_and_arrays(given):
    assert WIDE.with_shapes([DOT | given]).shapes == WIDE.shapes


def test_with_shapes_takes_arrays_of_points():
    points = np.array([[0, 0], [9, 0], [0, 9]], np.float32)
    gradient = {"points": points[:2], "colours": ["red", np.array([0, 0, 1], np.uint8)]}
    shape = {"kind": "triangle", "fill": "navy", "opacity": 1, "gradient": gradient}
    for made in WIDE.with_shapes(shape | {"points": each} for each in (points, [*points])).shapes:
        assert made["points"] == points.tolist()
        assert made["gradient"]["colours"] == ["#ff0000", "#000001"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"fill": (1, 0, 0)}, "out of 1 or out of 255"),
        ({"fill": (0, 0, 300)}, "from 0 to 255"),
        ({"fill": "reddish"}, "needs an opaque colour"),
        ({"centre": np.array([np.nan, 0])}, "a coordinate must be"),
        ({"centre": np.zeros(3)}, "must be a list of 2"),
    ],
)
def test_with_shapes_names_a_fault(given, message):
    with pytest.raises(PsolisaError, match=f"shape 1: .*{message}"):
        WIDE.with_shapes([DOT | given])

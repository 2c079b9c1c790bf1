"""The plotter's file, as vpype reads it."""

import io

import numpy as np
import pytest
import resvg_py
from pictures import landscape
from PIL import Image
from psnr import psnr

import psolisa
from psolisa import Scene

PENS = "#f0c030", "#d03020", "#102040"  # from light to dark
QUICK = "--preset", "pen", "-n", 150, "--stroke-width", 24, "--size", 96, "--effort", "fast"


def seen(path, paper="white"):
    png = resvg_py.svg_to_bytes(svg_path=str(path), background=paper)
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB"))


def scattered(count):
    random = np.random.default_rng(3)
    starts = random.uniform(20, 180, (count, 1, 2))
    return Scene(200, 200, "#ffffff", np.empty((0, 10))).with_shapes(
        {"kind": "curve" if place % 2 else "line", "points": points[: 2 + place % 2].tolist()}
        | {"width": 3, "fill": PENS[place % 3], "opacity": 1}
        for place, points in enumerate(starts + random.uniform(-15, 15, (count, 3, 2)))
    )


def test_the_pen_travels_little(tmp_path, monkeypatch):
    vpype_cli = pytest.importorskip("vpype_cli")
    monkeypatch.chdir(tmp_path)
    scattered(1800).save("a.plot.svg", "A4")
    ours, best = (vpype_cli.execute(f"read a.plot.svg {more}") for more in ("", "linesort"))
    assert [len(layer) for layer in ours.layers.values()] == [600] * 3
    assert [layer.property("vp_color").as_hex() for layer in ours.layers.values()] == list(PENS)
    np.testing.assert_allclose(np.array(ours.page_size) * 25.4 / 96, (210, 297), rtol=1e-4)
    assert ours.pen_up_length() < 1.2 * best.pen_up_length()


@pytest.mark.parametrize("more", [(), ("--alpha-limit", 0.6)])
def test_the_picture_that_is_reported_is_the_one_that_is_plotted(
    psolisa_command, photo, tmp_path, more
):
    outputs = "-o", "a.plot.svg", "-o", "a.svg", "-o", "a.json"
    psolisa_command(photo, *QUICK, "--palette", ",".join(PENS), *more, *outputs)
    text, scene = (tmp_path / "a.plot.svg").read_text(), Scene.load(tmp_path / "a.json")
    assert "<rect" not in text
    assert text.count("groupmode") == len({shape["fill"] for shape in scene.shapes}) > 1
    fills = [PENS.index(shape["fill"]) for shape in scene.shapes]
    assert (len(fills), fills) == (150, sorted(fills))
    assert psnr(seen(tmp_path / "a.plot.svg"), seen(tmp_path / "a.svg")) > 45


def test_searching_in_pen_order_beats_sorting_afterwards():
    options = {"preset": "pen", "palette": PENS, "stroke_width": 40, "size": 96, "effort": "fast"}
    free = psolisa.approximate(landscape(), 200, pen_order=False, **options).scene
    ordered = psolisa.approximate(landscape(), 200, **options)
    afterwards = psolisa.approximate(landscape(), resume=free, callback=lambda _: True, **options)
    assert ordered.psnr == pytest.approx(
        psnr(np.asarray(ordered.scene.to_image(96)), landscape()), abs=0.05
    )
    assert ordered.psnr > afterwards.psnr


def test_render_shows_what_the_pens_will_draw(psolisa_command, tmp_path):
    scattered(300).save(tmp_path / "a.json", 400)
    said = psolisa_command("render", "a.json", "-o", "a.plot.svg", "-o", "a.svg").stderr
    assert "overlap differently" in said
    assert psnr(seen(tmp_path / "a.plot.svg"), seen(tmp_path / "a.svg")) > 40


def test_what_no_plotter_can_draw_is_refused(psolisa_command, photo, tmp_path):
    for words, message in [(["--shape", "circle"], "only lines"), (["--palette", 40], "a pen")]:
        assert message in psolisa_command(photo, *words, "-o", "a.plot.svg", code=2).stderr
    with pytest.raises(psolisa.PsolisaError, match="only lines"):
        psolisa.approximate(landscape(), 2, size=32).scene.save(tmp_path / "a.plot.svg")
    assert not list(tmp_path.glob("*.svg"))

"""Pen drawings and cells, as the page paints them and as its controls choose them."""

import pytest
from page_kit import (
    assert_the_command_gives_the_download,
    change,
    difference,
    give,
    on_canvas,
    start,
)
from pictures import landscape
from playwright.sync_api import expect
from studio_rig import FINISHED

import psolisa


@pytest.mark.parametrize(
    "look",
    [
        {"shape": "sketch", "palette": "#40e0ff,#ffe040,crimson", "stroke_width": 30},
        {"shape": "stipple", "background": "navy", "stroke_width": 30},
        {"preset": "stained-glass", "triangles": 30, "shade": True, "stroke_width": 12},
    ],
    ids=["sketch", "stipple", "stained-glass"],
)
def test_it_is_painted_as_its_png_is(page, tmp_path, look):
    scene = psolisa.approximate(landscape(), effort="fast", **look).scene
    scene.save(path := tmp_path / "a.json")
    give(page, path.name, path.read_bytes())
    page.wait_for_selector(f"#drawing[data-shapes='{len(scene)}']")
    seen = on_canvas(page)
    assert difference(seen, scene.to_image(max(seen.size)).resize(seen.size)) < 2


def test_a_sketch_for_a_real_pen_and_then_another_look(page, tmp_path):
    start(page)
    page.click("#looks button[value=sketch]")
    change(page, output_size="A6", stroke_width="2mm", plot_time="1h")
    expect(page.locator("#psnr")).to_contain_text("dB blurred")
    expect(page.locator("#more")).to_be_disabled()
    plot = assert_the_command_gives_the_download(page, tmp_path, "Plotter SVG")
    assert 'width="148mm"' in plot.read_text()
    page.click("#looks button[value=standard]")
    page.wait_for_selector(FINISHED)
    expect(page.locator("#count")).to_have_text("500 shapes")

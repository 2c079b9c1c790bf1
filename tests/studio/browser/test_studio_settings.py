"""Settings: how they may be typed, and that none changes or stays on unseen."""

import io
import re
from dataclasses import replace

import pytest
from page_kit import (
    assert_the_command_gives_the_download,
    change,
    download,
    give,
    reload,
    show,
)
from pictures import cut_out, landscape
from PIL import Image
from playwright.sync_api import expect
from studio_kit import png
from studio_rig import FINISHED

import psolisa
from psolisa import Scene
from psolisa.scene.formats import to_bytes
from psolisa.system.digests import quick_digest

HOLD_RUNS = """() => {
  const prompt = fetch;
  window.fetch = (path, options) =>
    path.startsWith("runs") ? new Promise(() => {}) : prompt(path, options);
}"""


def open_with_its_picture(page, scene, name, picture):
    give(page, "art.json", to_bytes(scene, ".json"))
    expect(page.locator("#add-picture")).to_be_visible()
    give(page, name, picture)
    expect(page.locator("#name")).to_have_text(name)
    page.wait_for_selector(FINISHED)


def newest(page, studio):
    page.wait_for_selector(FINISHED)
    return studio.json("gallery")["works"][-1]


def test_an_opened_scene_keeps_its_page_and_its_pen(page, studio, tmp_path):
    asked = {"shape": "sketch", "output_size": "A4", "margin": "15mm", "stroke_width": "4mm"}
    scene = psolisa.approximate(landscape(), 5, effort="fast", **asked).scene
    open_with_its_picture(page, scene, "photo.png", png())
    expect(page.locator("#rest summary")).to_contain_text("Pen width 4mm · Size A4 · Margin 15mm")
    page.click("#brush")
    page.click("#stage")
    page.get_by_label("Try another variation").click()
    expect(page.locator("#command")).to_contain_text(re.compile("--seed.*--mask"))
    again = Scene.load(download(page, "Scene", tmp_path))
    assert (again.print_size, again.page_layout) == (scene.print_size, scene.page_layout)
    assert again.settings["stroke_width"] == pytest.approx(scene.settings["stroke_width"])
    page.keyboard.press("Escape")
    page.click("#looks [value=dots]")
    expect(page.locator("#min_size")).to_have_value("41.1")  # as --preset dots gives at A4


def test_a_scene_that_was_drawn_squashed_is_added_to(page, studio):
    scan, squashed = io.BytesIO(), landscape()[::2]
    Image.fromarray(squashed).save(scan, "TIFF", dpi=(200, 100))
    scene = psolisa.approximate(squashed, 5, size=32, effort="fast").scene
    scene = replace(scene, source=quick_digest(scan.getvalue()))
    open_with_its_picture(page, scene, "scan.tif", scan.getvalue())
    expect(page.locator("#command")).to_contain_text("psolisa render")  # it did not start afresh
    page.click("#more")
    assert newest(page, studio)["count"] == 15
    assert {".psd", ".dng", ".nef"} < set(page.get_attribute("#file", "accept").split(","))


def test_a_reopened_crop_keeps_its_proportion(page, studio):
    show(page, studio, 3)
    page.click("#crop-tool")
    page.select_option("#proportion", "4:5")
    expect(page.locator("#crop-size")).to_contain_text("51")
    page.click("#crop-done")
    expect(page.locator("#stage")).to_be_focused()
    page.wait_for_selector(FINISHED)
    reload(page)
    page.wait_for_selector(FINISHED)
    page.click("#crop-tool")
    expect(page.locator("#proportion")).to_have_value("4:5")
    for _ in range(4):
        page.keyboard.press("Shift+ArrowUp")
    expect(page.locator("#crop-size")).to_have_text("48 × 60")  # noqa: RUF001


def test_colours_stay_with_a_look_but_paper_does_not_fill_a_cut_out(page, studio):
    show(page, studio, 3)
    page.evaluate(HOLD_RUNS)  # the controls tell all, so nothing need be searched
    pressed = page.locator("#controls .segments [aria-pressed=true]")
    page.click("#looks [value=pen]")
    page.click("#looks [value=bold]")
    expect(pressed).to_have_text(["Any", "Auto", "Fast"])  # the pen's own went with it
    for mode in ("own", "colour"):
        page.click(f".segments [value={mode}]")
    page.click("#looks [value=soft]")
    expect(pressed).to_have_text(["Own", "Colour", "Fast"])
    expect(page.locator("#looks [aria-pressed=true]")).to_have_text("Soft")

    page.check("#cut_out")
    expect(pressed).to_have_text(["Own", "Auto", "Fast"])
    expect(page.get_by_role("alert")).to_have_text("Set aside for now: Background.")
    page.uncheck("#cut_out")
    expect(pressed).to_have_text(["Own", "Colour", "Fast"])

    page.click("#brush")
    page.click("#erase")
    give(page, "logo.png", png(cut_out()))
    expect(page.locator("#name")).to_have_text("logo.png")
    expect(pressed).to_have_text(["Own", "Auto", "Fast"])
    expect(page.locator("#erase")).to_have_attribute("aria-pressed", "false")


def test_a_refused_value_is_marked_and_blocks_no_run(page, studio):
    show(page, studio, 3)
    change(page, output_size="8.5x11")
    expect(page.get_by_role("alert")).to_contain_text("Size 8.5x11 needs its unit")
    page.click("#rest summary")
    page.click(".kinds [value=line]")
    assert newest(page, studio)["settings"]["shape"] == "line"

    change(page, stroke_width="2mm")
    expect(page.locator("[aria-invalid=true]")).to_have_count(2)
    expect(page.locator("#output_size")).to_have_value("8.5x11")
    expect(page.locator("#stroke_width-help")).to_contain_text("Not used")
    change(page, output_size="A6")  # which is all that the pen lacked
    expect(page.locator("#command")).to_contain_text("--stroke-width 2mm")
    expect(page.locator("[aria-invalid=true]")).to_have_count(0)


def test_ordinary_spellings(page, studio, tmp_path):
    show(page, studio, 3)
    change(page, triangles="0,01k", crop="16x9", output_size="30,5cm", time_limit="50ms")
    assert [newest(page, studio)[fact] for fact in ("count", "outputSize")] == [10, "30.5cm"]

    page.click("#save")
    assert page.locator("#downloads [inputmode]").count() == 0
    page.click("#page-fields summary")
    for field, text, words in [
        ("still-size", "4k", "--output-size 3840"),
        ("still-size", "A4 landscape", "A4 landscape"),
        ("still-size", "8 1/2 x 11 inches", "8.5x11in"),
        ("still-size", "21cm x 29,7cm", "21x29.7cm"),
        ("page-crop", "square", "--crop square"),
    ]:
        page.fill(f"#{field}", text)
        page.dispatch_event(f"#{field}", "change")
        expect(page.locator("#command")).to_contain_text(words)
    for field, text in (("size", "48p"), ("length", "1s"), ("rate", "30000/1001")):
        page.fill(f"#moving-{field}", text)
    with Image.open(assert_the_command_gives_the_download(page, tmp_path, "GIF")) as gif:
        assert gif.size == (48, 48)
    expect(page.locator("#command")).to_contain_text("--duration 1.0 --fps 29.97")

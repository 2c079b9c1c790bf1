"""Real work on the page: keeping it, reopening it, cropping it and choosing between results."""

import re
from pathlib import Path

import numpy as np
import pytest
from page_kit import (
    DRAWING,
    assert_the_command_gives_the_download,
    change,
    choose,
    difference,
    download,
    drag,
    give,
    on_canvas,
    point,
    recall_slowly,
    shown,
    start,
)
from pictures import landscape
from PIL import Image
from playwright.sync_api import expect
from studio_kit import PATIENCE, png
from studio_rig import FINISHED, running_studio

import psolisa
from psolisa import Scene
from psolisa.scene.formats import to_bytes
from psolisa.styles.table import build_up


@pytest.mark.also_in_firefox
def test_a_killed_studio_has_it_all_at_its_next_start(browser, tmp_path):
    with browser.new_context() as context:
        context.set_default_timeout(1000 * PATIENCE)
        with running_studio("--folder", tmp_path / "kept") as (address, process):
            page = context.new_page()
            page.goto(address)
            page.wait_for_selector("#example")
            start(page)
            change(page, seed=7)
            page.click("#brush")
            page.click("#stage")
            expect(page.locator("#command")).to_contain_text("--mask")
            expect(page.locator("#results [aria-current=true]")).to_have_count(1)
            before = on_canvas(page), on_canvas(page, "paint")
            results = page.locator("#results button").count()
            process.kill()
        with running_studio("--folder", tmp_path / "kept") as (address, _):
            page.goto(address)
            page.wait_for_selector(FINISHED)
            assert page.locator("#results button").count() == results >= 3
            assert (page.input_value("#triangles"), page.input_value("#seed")) == ("20", "7")
            assert before[1].getbbox() is not None
            assert difference(on_canvas(page), before[0]) == 0
            assert difference(on_canvas(page, "paint"), before[1]) == 0
            page.click("#more")
            page.wait_for_selector(FINISHED)
            assert page.text_content("#count") == "30 shapes"
            assert_the_command_gives_the_download(page, tmp_path)


def test_a_result_is_deleted_and_brought_back(page):
    start(page)
    change(page, triangles=9)
    expect(page.locator("#results [aria-current=true]")).to_have_text("9")
    results = page.locator("#results button")
    count = results.count()
    recall_slowly(page)
    page.click("#delete")
    expect(results).to_have_count(count - 1)
    page.click("#take-back")
    expect(page.locator("#results [aria-current=true]")).to_have_text("9")
    for left in reversed(range(count)):
        results.first.press("Delete")
        expect(results).to_have_count(left)
    expect(page.locator("#example")).to_be_visible()


def test_a_result_deleted_on_its_way_to_the_stage_stays_off_it(page):
    start(page)
    for count in (9, 5):
        change(page, triangles=count)
    current = page.locator("#results [aria-current=true]")
    expect(current).to_have_text("5")
    recall_slowly(page)
    page.locator("#results button[aria-label^='9 shapes']").click()
    page.keyboard.press("Delete")
    expect(current).to_have_text("20")
    assert page.text_content("#count") == "20 shapes"
    expect(page.locator("#take-back")).to_be_visible()


def test_a_held_key_or_a_double_click_deletes_one_result(page, studio):
    """Undo brings back only one."""
    start(page)
    for count in (9, 5, 3):
        change(page, triangles=count)
    current = page.locator("#results [aria-current=true]")
    expect(current).to_have_text("3")
    current.focus()
    for _ in range(2):  # the second is a repeat
        page.keyboard.down("Delete")
        expect(current).to_have_text("5")
    page.keyboard.up("Delete")
    page.hover("#delete")
    for click in (1, 2):
        page.mouse.down(click_count=click)
        page.mouse.up(click_count=click)
        expect(current).to_have_text("9")
    page.click("#take-back")
    expect(current).to_have_text("5")
    assert [work["count"] for work in studio.json("gallery")["works"]][-3:] == [20, 9, 5]


def test_a_result_that_cannot_be_saved_says_so(page, studio, tmp_path):
    folder = Path(studio.json("gallery")["folder"])
    folder.rmdir()
    folder.touch()
    start(page)
    expect(page.get_by_role("alert")).to_contain_text("This result is not saved: cannot write")
    assert len(Scene.load(download(page, "Scene", tmp_path))) == 20


@pytest.mark.also_in_firefox
def test_a_dropped_scene_is_shown_and_continued(page, tmp_path):
    scene = psolisa.approximate(landscape(), 10, shape="circle", crop="1:1", effort="fast").scene
    give(page, "clip.mp4", b"frames")
    expect(page.get_by_role("alert")).to_contain_text("psolisa video clip.mp4")
    give(page, "art.json", to_bytes(scene, ".json"))
    page.wait_for_selector(FINISHED)
    assert difference(on_canvas(page), scene.to_image(on_canvas(page).width)) < 1
    assert download(page, "SVG", tmp_path).read_text() == scene.to_svg()
    page.keyboard.press("Escape")
    with page.expect_file_chooser():
        page.click("#add-picture")
    choose(page, "photo.png", png())
    page.click("#more")
    expect(page.locator("#count")).to_have_text("20 shapes")
    page.wait_for_selector(FINISHED)
    more = Scene.load(assert_the_command_gives_the_download(page, tmp_path, "Scene"))
    assert more.details["crop"] == scene.details["crop"]
    assert {shape["kind"] for shape in more.shapes} == {"circle"}


@pytest.mark.also_in_firefox
def test_cropping_by_hand_keeps_the_paint_in_place(page, tmp_path):
    start(page)
    page.click("#crop-tool")
    page.select_option("#proportion", "1:1")
    expect(page.locator("#crop-size")).to_have_text("64 × 64")  # noqa: RUF001
    drag(page, point(page, '[data-x="-1"][data-y="-1"]'), point(page, "#cropper", 0.5, 0.5))
    drag(page, point(page, "#crop-box"), point(page, "#cropper", 0.99, 0.75))
    page.click("#crop-done")
    expect(page.locator("#command")).to_contain_text("--crop 64,32,32,32")
    page.click("#brush")
    page.click("#drawing", force=True)
    expect(page.locator("#command")).to_contain_text("--mask")
    assert_the_command_gives_the_download(page, tmp_path)
    (mask,) = map(Image.open, tmp_path.glob("*-mask-*.png"))
    rows, columns = np.nonzero(np.asarray(mask) > 128)
    assert (columns.mean() / 256 * 96, rows.mean() / 256 * 96) == pytest.approx((80, 48), abs=1)

    page.click("#brush")
    page.click("#compare")
    page.press("#wipe", "End")
    part = Image.fromarray(landscape()[32:, 64:])
    assert difference(shown(page).resize(part.size), part) < 3

    page.press("#stage", "x")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Escape")
    assert not page.is_visible(DRAWING)
    page.press("#stage", "x")
    page.select_option("#proportion", "")
    for key in ("ArrowLeft", "Shift+ArrowUp", "Enter"):
        page.press("#crop-box", key)
    expect(page.locator("#command")).to_contain_text("--crop 63,32,32,31")


def test_two_results_are_compared(page):
    start(page)
    change(page, triangles=2)
    page.wait_for_selector("#results [aria-current=true]")
    rough = shown(page)
    change(page, triangles=60)
    fine = shown(page)
    page.locator("#results button[aria-label^='2 shapes']").click(modifiers=["Shift"])
    page.press("#wipe", "End")
    assert difference(shown(page), rough) < 1 < 3 < difference(rough, fine)
    assert page.text_content("#count") == "60 shapes"


def test_a_look_sets_the_controls_and_none_is_lost_on_the_way(page):
    start(page)
    change(page, iterations=20)
    command = page.locator("#command")
    page.click("#looks [value=pen]")
    expect(command).to_contain_text("--preset pen")
    page.click(".kinds [value=circle]")
    expect(command).not_to_contain_text(re.compile("--preset|--stroke-width"))
    page.click(".kinds [value=line]")
    expect(command).to_contain_text("--stroke-width 2")

    page.click("#looks [value=soft]")
    expect(page.locator("#alpha_limit")).to_have_value("10%")
    expect(page.locator("#looks [aria-pressed=true]")).to_have_text("Soft")
    change(page, alpha_limit=30)
    page.check("#opaque")
    expect(command).to_contain_text("--opaque")
    page.uncheck("#opaque")
    expect(command).to_contain_text("--alpha-limit 30%")


def test_the_bar_plays_a_low_poly_result_as_its_time_lapse_does(page, tmp_path):
    start(page)
    page.click("#controls .kinds button[value=low-poly]")
    change(page, triangles=60)
    stages = build_up(Scene.load(download(page, "Scene", tmp_path)))
    page.keyboard.press("Escape")
    page.locator("#scrub").fill("150")
    expect(page.locator("#psnr")).to_have_text(f"of {len(stages[-1])}")
    count = int(page.text_content("#count").split()[0])
    (stage,) = (each for each in stages if len(each) == count)
    page.wait_for_selector(f"#drawing[data-shapes='{count}']")
    seen = on_canvas(page)
    assert difference(seen, stage.to_image().resize(seen.size)) < 1.5
    page.click("#save")
    expect(page.locator("#psnr")).to_contain_text("dB")
    page.keyboard.press("Escape")
    page.press("#play", "Enter")
    expect(page.locator("#psnr")).to_contain_text("of")
    expect(page.locator("#psnr")).to_contain_text("dB")


def test_a_scene_of_several_layers_is_painted_as_its_png_is(page, tmp_path):
    mesh = psolisa.approximate(landscape(), 20, shape="low-poly", effort="fast").scene
    disc = {"kind": "circle", "centre": [40, 30], "radius": 25, "fill": "#f00", "opacity": 0.3}
    mesh.with_shapes([*mesh.shapes[:19], disc]).save(path := tmp_path / "a.json")
    give(page, path.name, path.read_bytes())
    page.wait_for_selector("#drawing[data-shapes='20']")
    seen = on_canvas(page)
    assert difference(seen, Scene.load(path).to_image(max(seen.size)).resize(seen.size)) < 1

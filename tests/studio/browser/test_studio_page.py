"""The page, used as an artist would use it."""

import io
import json
from dataclasses import replace

import numpy as np
import pypdfium2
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
    shown,
    start,
    start_endless,
)
from pictures import cut_out, landscape
from PIL import Image, ImageSequence
from playwright.sync_api import expect
from studio_kit import png
from studio_rig import FINISHED

from psolisa import Scene
from psolisa.defaults import KINDS
from psolisa.studio import limits, upload


@pytest.mark.also_in_firefox
def test_the_example_is_drawn_live(page, tmp_path):
    page.evaluate("""() => {
      const drawing = document.getElementById("drawing");
      window.seen = new Set();
      const watcher = new MutationObserver(() => seen.add(drawing.dataset.shapes));
      watcher.observe(drawing, { attributeFilter: ["data-shapes"] });
    }""")
    page.click("#example")
    page.wait_for_selector(FINISHED)
    assert page.text_content("#count") == "500 shapes"
    assert float(page.text_content("#psnr").removesuffix(" dB")) > 20
    assert page.evaluate("seen.size") > 1
    assert_the_command_gives_the_download(page, tmp_path)


@pytest.mark.parametrize("how", ["drop", "paste"])
def test_a_picture_arrives_and_its_name_stays_text(page, how):
    name = "<img src=x onerror=alert(1)> & 'b'.png"
    give(page, name, png(), how)
    expect(page.locator("#name")).to_have_text(name)
    change(page, size=48, triangles=5)
    assert page.text_content("#needs button") == name
    assert page.locator("img[src=x]").count() == 0


def test_a_change_in_mid_run_starts_again(page, studio):
    start(page)
    start_endless(page)
    expect(page.locator("#save")).to_be_disabled()
    change(page, triangles=9, iterations="")
    assert page.text_content("#count") == "9 shapes"
    studio.wait_until_idle()
    assert all("iterations" not in work["settings"] for work in studio.json("gallery")["works"])


def test_the_last_of_200_quick_changes_wins(page, studio):
    start(page)
    page.evaluate("""async () => {
      const seed = document.getElementById("seed");
      for (let value = 1; value <= 200; value++) {
        seed.value = value;
        seed.dispatchEvent(new Event("change"));
        await new Promise((resolve) => setTimeout(resolve));
      }
    }""")
    page.wait_for_selector(FINISHED)
    assert "--seed 200 " in page.text_content("#command")
    studio.wait_until_idle()


def test_closing_the_tab_ends_the_search(page, studio):
    start(page)
    start_endless(page)
    assert studio.json("gallery")["searches"] > 0
    page.close()
    studio.wait_until_idle()


def test_every_control_in_front_reaches_the_command(page, tmp_path):
    start(page, "it's a $photo.png")

    def gives(words, absent="never"):
        page.wait_for_selector(FINISHED)
        command = page.text_content("#command")
        assert words in command
        assert absent not in command

    page.get_by_role("slider", name="Number of shapes").press("ArrowRight")
    gives("-n 25 ")
    page.get_by_role("button", name="Circle").click()
    page.get_by_role("button", name="Quad").click(modifiers=["Shift"])
    gives("--shape circle,quad")
    page.check("#opaque")
    gives("--opaque")
    page.get_by_role("slider", name="Opacity limit").fill("40")
    gives("--alpha-limit 40%", absent="--opaque")
    page.get_by_role("button", name="Picked").click()
    gives("--palette 6")
    page.get_by_label("Colour 1").fill("#123456")
    gives("--palette '#123456,#")
    page.get_by_role("button", name="Colour", exact=True).click()
    page.get_by_label("Background colour").fill("#abcdef")
    gives("--background '#abcdef'")
    page.get_by_role("button", name="Fast").click()
    gives("--effort fast")
    page.get_by_label("Try another variation").click()
    gives("--seed ")
    page.select_option("#motion", "constricted")
    gives("--motion constricted")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click("#copy")
    expect(page.locator("#copy")).to_have_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == page.text_content("#command")
    assert_the_command_gives_the_download(page, tmp_path)
    page.click("#save")
    expect(page.get_by_role("button", name="Geometrize has no quads")).to_be_disabled()


def test_the_page_draws_every_kind_as_the_renderer_does(page, tmp_path):
    start(page, pixels=cut_out())
    for kind in KINDS:
        page.click(f".kinds [value={kind}]")
        page.wait_for_selector(FINISHED)
        drawn, scene = on_canvas(page), Scene.load(download(page, "Scene", tmp_path))
        page.keyboard.press("Escape")
        assert {shape["kind"] for shape in scene.shapes} == {kind}
        assert difference(drawn, scene.to_image(drawn.width)) < 0.6, kind


@pytest.mark.also_in_firefox
def test_the_brush_paints_a_mask_that_spares_the_faces(page, tmp_path, monkeypatch):
    monkeypatch.setattr(upload, "find_faces", lambda pixels: [(64, 8, 20, 20)])
    start(page)
    plain = page.text_content("#command")
    page.click("#brush")
    drag(page, point(page, "#drawing", 0.1, 0.8), point(page, "#drawing", 0.4, 0.8))
    page.wait_for_selector("#needs button:nth-of-type(2)")
    assert page.text_content("#face-count") == "1 face"
    expect(page.locator("#faces")).to_have_css("opacity", "0.9")
    assert_the_command_gives_the_download(page, tmp_path)
    (mask,) = map(Image.open, tmp_path.glob("*-mask-*.png"))
    stroke, face, elsewhere = map(mask.getpixel, [(64, 137), (197, 45), (64, 40)])
    assert (stroke, elsewhere) == (255, 0)
    assert face > 50
    painted = page.text_content("#command")
    page.click("#clear")
    expect(page.locator("#command")).to_have_text(plain)
    page.click("#undo")
    expect(page.locator("#command")).to_have_text(painted)
    page.click("#undo")
    expect(page.locator("#command")).to_have_text(plain)


@pytest.mark.also_in_firefox
def test_every_download(page, studio, tmp_path):
    start(page)
    scene = Scene.load(download(page, "Scene", tmp_path))
    page.fill("#still-size", "1,500")
    assert download(page, "SVG", tmp_path).read_text() == scene.to_svg(1500)
    for title, most in (("PNG", 0), ("WebP", 0), ("JPEG", 1)):
        assert difference(Image.open(download(page, title, tmp_path)), scene.to_image(1500)) <= most
    assert len(json.loads(download(page, "Geometrize JSON", tmp_path).read_text())["shapes"]) == 21
    page.fill("#moving-size", "120")
    page.fill("#moving-length", "2")
    frames = ImageSequence.Iterator(Image.open(download(page, "GIF", tmp_path)))
    assert sum(frame.info["duration"] for frame in frames) == 2000
    assert download(page, "MP4", tmp_path).read_bytes()[4:8] == b"ftyp"
    assert len(list(tmp_path.iterdir())) + 1 == page.locator("#downloads button:enabled").count()

    results = studio.json("gallery")["works"]
    page.fill("#still-size", "A4")
    pdf = assert_the_command_gives_the_download(page, tmp_path, "PDF")
    assert pypdfium2.PdfDocument(pdf)[0].get_size() == pytest.approx((841.89, 595.28), abs=0.01)
    assert studio.json("gallery")["works"] == results


def test_a_download_is_placed_on_its_page_and_reveals_the_photo(page, tmp_path):
    start(page)
    page.click("#save")
    page.click("#page-fields summary")
    for field, text in (("margin", "10"), ("crop", "1:1"), ("background", "navy")):
        page.fill(f"#page-{field}", text)
    page.fill("#still-size", "100")
    page.fill("#moving-size", "90x160")
    page.check("#moving-reveal")
    with Image.open(assert_the_command_gives_the_download(page, tmp_path, "PNG")) as image:
        assert (image.size, image.getpixel((5, 5))) == ((100, 100), (0, 0, 128))
    with Image.open(assert_the_command_gives_the_download(page, tmp_path, "GIF")) as gif:
        assert gif.size == (90, 160)
    expect(page.locator("#command")).to_contain_text("--reveal photo.png")


@pytest.mark.also_in_firefox
def test_a_download_holds_what_is_on_the_screen(page, tmp_path):
    start(page)
    page.locator("#scrub").fill("170")
    expect(page.locator("#count")).to_have_text("13 shapes")
    assert assert_the_command_gives_the_download(page, tmp_path).read_text().count("<polygon") == 13


def test_a_white_logo_is_warned_of(page, tmp_path):
    start(page, pixels=np.dstack([np.full((96, 96, 3), 255, np.uint8), cut_out()[..., 3]]))
    page.click("#save")
    expect(page.locator("#downloads .warned")).to_have_count(3)
    download(page, "JPEG", tmp_path)
    expect(page.get_by_role("alert")).to_contain_text("with a dark Background")


def test_bad_input_is_explained_and_the_result_stays(page, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 100_000)
    page.reload()
    page.wait_for_selector("#example")
    start(page)
    before, message = on_canvas(page), page.get_by_role("alert")
    choose(page, "<b>notes.png", b"some words")
    expect(message).to_contain_text("cannot read <b>notes.png")
    choose(page, "huge.png", bytes(100_001))
    expect(message).to_contain_text("up to 0.1 MB")
    change(page, triangles="lots")
    expect(message).to_contain_text("Number of shapes must be a whole number")
    assert difference(on_canvas(page), before) == 0
    expect(page.locator("#save")).to_be_enabled()


@pytest.mark.also_in_firefox
def test_stop_and_keep_then_add_more(page, tmp_path):
    start(page)
    start_endless(page)
    page.click("#stop")
    page.wait_for_selector(FINISHED)
    assert page.text_content("#command").startswith("psolisa render ")
    page.click("#more")
    page.wait_for_selector(FINISHED)
    assert page.text_content("#count") == "57 shapes"
    assert_the_command_gives_the_download(page, tmp_path)


@pytest.mark.also_in_firefox
def test_a_reload_loses_nothing(page):
    start(page)
    page.click("#brush")
    page.click("#stage")
    expect(page.locator("#command")).to_contain_text("--mask")
    earlier, command = on_canvas(page), page.text_content("#command")
    start(page, "other.png", landscape(40, 60))
    page.locator("#results button").filter(has=page.locator(f"[src*='{command[-12:-4]}']")).click()
    expect(page.locator("#name")).to_have_text("photo.png")

    page.reload()
    page.wait_for_selector(FINISHED)
    assert page.text_content("#command") == command
    assert page.input_value("#triangles") == "20"
    assert page.locator("#results button").count() >= 3
    assert on_canvas(page, "paint").getbbox() is not None
    assert difference(on_canvas(page), earlier) == 0

    start_endless(page)
    page.reload()
    page.wait_for_selector(f"{DRAWING} #drawing[data-shapes='37']")


@pytest.mark.also_in_firefox
def test_compare_zoom_and_replay_by_keyboard(page, tmp_path):
    start(page)
    scene, whole = Scene.load(download(page, "Scene", tmp_path)), on_canvas(page)
    page.keyboard.press("Escape")

    page.press("#stage", "c")
    page.keyboard.press("End")
    left = shown(page)
    original = Image.fromarray(landscape()).resize(left.size, Image.Resampling.BILINEAR)
    assert difference(left, original) < 0.7 * difference(whole.resize(left.size), original)
    page.keyboard.press("c")

    page.press("#scrub", "Home")
    assert len(on_canvas(page).getcolors()) == 1
    page.press("#play", "Enter")
    expect(page.locator("#count")).to_have_text("20 shapes")
    assert difference(on_canvas(page), whole) == 0

    for key in ["+"] * 4 + ["ArrowLeft", "ArrowUp"]:
        page.press("#stage", key)
    assert page.text_content("#fit") == "4×"  # noqa: RUF001
    detail = on_canvas(page, "detail")
    drawing, stage = (page.locator(name).bounding_box() for name in ("#drawing", "#stage"))
    left, top = stage["x"] - drawing["x"], stage["y"] - drawing["y"]
    part = left, top, left + detail.width, top + detail.height
    assert difference(detail, scene.to_image(round(drawing["width"])).crop(part)) < 1.5


def test_it_fits_a_phone_in_either_theme(page):
    page.set_viewport_size({"width": 360, "height": 740})
    start(page, f"{'long ' * 30}.png")
    page.click("#brush")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.locator("#command").scroll_into_view_if_needed()
    expect(page.locator("#drawing")).to_be_in_viewport(ratio=1)

    def brightness():
        return np.mean(Image.open(io.BytesIO(page.locator("#reproduce").screenshot())).convert("L"))

    assert brightness() > 200
    page.emulate_media(color_scheme="dark")
    assert brightness() < 70
    page.click("#theme")
    page.reload()
    assert brightness() > 200


def test_low_poly_has_no_seams_on_the_page_or_in_its_svg(page, browser, tmp_path):
    start(page)
    page.click(".kinds button[value=low-poly]")
    change(page, triangles=80)
    scene = Scene.load(download(page, "Scene", tmp_path))
    assert "mesh" in scene.details
    drawn = on_canvas(page).convert("RGB")
    expected = scene.to_image(max(drawn.size)).resize(drawn.size)
    assert difference(drawn, expected) < 0.25

    white = scene.with_shapes(shape | {"fill": "#fff"} for shape in scene.shapes)
    with browser.new_context() as context:
        viewer = context.new_page()
        for size in (60, 600):
            viewer.set_content(replace(white, background="#000000").to_svg(size))
            shot = Image.open(io.BytesIO(viewer.locator("svg").screenshot()))
            assert np.asarray(shot.convert("L")).min() >= 248

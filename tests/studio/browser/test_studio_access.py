"""The page for everyone: any screen, the keyboard alone, and axe-core's rules."""

import itertools
import sys
from pathlib import Path

import numpy as np
import pytest
from page_kit import change, choose, point, screenshot, show, start, start_endless
from playwright.sync_api import expect
from studio_kit import png
from studio_rig import FINISHED, type_in

AXE = Path(sys.prefix, "node_modules/axe-core/axe.min.js")
VIOLATIONS = """async () => (await axe.run()).violations.map(
  ({ id, nodes }) => [id, nodes.map((node) => node.target + node.failureSummary)])"""
HOLD_RUNS = """() => {
  const prompt = fetch;
  const allowed = new Promise((resolve) => { window.allowRuns = resolve; });
  window.fetch = async (path, options) => {
    if (path.startsWith("runs")) await allowed;
    return prompt(path, options);
  };
}"""


@pytest.mark.also_in_firefox
@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing(page, scheme):
    def check():
        page.wait_for_function("() => !document.getAnimations().length")
        assert page.evaluate(VIOLATIONS) == []

    page.evaluate(f"() => {{ {AXE.read_text()} }}")
    page.evaluate("(scheme) => { document.documentElement.dataset.theme = scheme; }", scheme)
    check()
    start(page)
    change(page, triangles="lots")
    for tool in ("#compare", "#brush"):
        page.click(tool)
    check()
    page.click("#crop-tool")
    page.click("#save")
    check()
    page.keyboard.press("Escape")
    page.click("#crop-done")
    start_endless(page)
    check()


@pytest.mark.also_in_firefox
def test_every_icon_shows_during_a_run(page):
    start(page)
    start_endless(page)
    screen = screenshot(page).convert("L")
    for icon in page.locator("header .icon:visible, main .icon:visible").all():
        x, y, width, height = (icon.bounding_box()[key] for key in ("x", "y", "width", "height"))
        assert np.ptp(screen.crop((x + 2, y + 2, x + width - 2, y + height - 2))) > 20


@pytest.mark.also_in_firefox
def test_a_click_on_a_setting_counts_though_the_run_ends_during_it(page):
    page.evaluate(HOLD_RUNS)
    choose(page, "photo.png", png())
    page.locator("#rest summary").scroll_into_view_if_needed()
    across, down = point(page, "#rest summary")
    page.mouse.move(across, down)
    page.mouse.down()
    page.evaluate("allowRuns()")
    page.wait_for_selector(FINISHED)
    page.mouse.up()
    assert page.evaluate("rest.open")
    expect(page.locator("#command")).to_be_in_viewport(ratio=1)
    assert page.locator("#reproduce").bounding_box()["y"] < down  # it would have taken the click


@pytest.mark.also_in_firefox
def test_a_click_on_a_result_counts_though_a_new_one_comes_during_it(page, studio):
    show(page, studio, 5)
    page.evaluate(HOLD_RUNS)
    type_in(page, triangles=7)
    page.mouse.move(*point(page, "#results button"))
    page.mouse.down()
    page.evaluate("allowRuns()")
    page.wait_for_selector(FINISHED)
    page.evaluate("async () => { await (await fetch('gallery')).json(); }")  # after the page's own
    page.mouse.up()
    expect(page.locator("#results button")).to_have_count(2)
    expect(page.locator("#count")).to_have_text("5 shapes")


def test_many_results_fit_any_screen_and_are_one_stop(page):
    start(page)
    for seed in range(1, 8):
        change(page, seed=seed)
    page.click("#more")
    expect(page.locator("#command")).to_contain_text("--resume")
    page.set_viewport_size({"width": 1366, "height": 768})
    expect(page.locator("#reproduce")).to_be_in_viewport(ratio=1)
    assert page.evaluate("command.scrollHeight <= command.clientHeight")

    page.focus("#delete")
    for key in ("Tab", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#command")).not_to_contain_text("--resume")
    page.keyboard.press("Tab")
    expect(page.locator("#looks button").first).to_be_focused()

    page.set_viewport_size({"width": 390, "height": 800})
    boxes = [image.bounding_box() for image in page.locator("#results img").all()]
    assert all(a["x"] + a["width"] < b["x"] for a, b in itertools.pairwise(boxes))

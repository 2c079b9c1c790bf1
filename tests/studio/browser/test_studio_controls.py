"""Controls stay under the pointer, in reach of the keyboard and in sight."""

from page_kit import DRAWING, give, point, show, start_endless
from pictures import landscape
from playwright.sync_api import expect
from studio_kit import DAB, ENDLESS, png
from studio_rig import FINISHED

import psolisa
from psolisa.scene.formats import to_bytes

PHONE = {"width": 390, "height": 700}
IS_ON_TOP = """(element) => {
  const { x, y, width, height } = element.getBoundingClientRect();
  return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
}"""


def test_a_double_click_presses_one_button(page, studio):
    show(page, studio, 3, strokes=[DAB])
    for tool in ("#crop-tool", "#crop-done", "#brush"):  # each moves the tools
        page.mouse.dblclick(*point(page, tool))
    expect(page.locator("#stage")).to_have_class("brushing")
    expect(page.locator("#clear")).to_be_enabled()

    page.set_viewport_size(PHONE)
    start_endless(page)
    page.locator("#stop").scroll_into_view_if_needed()
    place = point(page, "#stop")
    for _ in range(2):  # too slowly for a double click
        page.mouse.click(*place)
        page.wait_for_selector(FINISHED)
    assert page.text_content("#count") == "37 shapes"
    page.mouse.dblclick(*point(page, "#more"))
    page.wait_for_selector(FINISHED)
    assert page.text_content("#count") == "57 shapes"


def test_the_keyboard_reaches_the_tools_and_a_phone_hides_nothing(page, studio):
    show(page, studio, 3)
    page.press("#opaque", "c")
    expect(page.locator("#wipe")).to_be_focused()
    page.press("#opaque", "b")
    for key in ("ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#command")).to_contain_text("--mask")

    page.set_viewport_size(PHONE)
    page.focus("#copy")
    for _ in range(20):
        page.keyboard.press("Shift+Tab")
        assert page.locator(":focus").evaluate(IS_ON_TOP)

    page.click("#save")
    page.fill("#still-size", "8.5x11")
    page.keyboard.press("Enter")
    error = page.get_by_role("alert")
    expect(error).to_contain_text("needs its unit")
    assert error.evaluate(IS_ON_TOP)


def test_the_strip_follows_the_result_and_undo_stays(page, studio):
    page.set_viewport_size(PHONE)
    show(page, studio, *range(1, 9))
    results, current = page.locator("#results button"), page.locator("[aria-current=true]")
    results.last.click()
    expect(current).to_have_text("1")
    page.click("#more")
    expect(current).to_have_text("11")
    expect(current).to_be_in_viewport(ratio=1)

    page.click("#delete")
    expect(results).to_have_count(8)
    results.nth(2).click()
    expect(current).to_have_text("6")
    expect(current).to_have_attribute("data-number", "6")
    expect(page.locator("#compared option").nth(3)).to_contain_text("6: 6 shapes")
    page.click("#undo-delete")
    expect(current).to_have_text("11")
    expect(page.locator("#undo-delete")).to_be_hidden()


def test_a_tab_goes_on_after_another_has_changed_its_result(page, studio):
    scene = psolisa.approximate(landscape(), 10, size=64, effort="fast").scene
    give(page, "art.json", to_bytes(scene, ".json"))
    page.wait_for_selector(FINISHED)
    (lone,) = studio.json("gallery")["works"]
    completed = studio.upload(scene=lone["id"])["work"]
    with studio.run({"id": completed["picture"]}, ENDLESS):  # so the page's run has to wait
        with page.expect_response("**/pictures?*") as answer:
            give(page, "other.png", png(landscape(40, 60)))
        assert "another tab" in answer.value.json()["note"]
        page.wait_for_selector(DRAWING)
        page.click("#stop")
        expect(page.get_by_role("alert")).to_contain_text("Stopped before the first shape")
    expect(page.locator("#photo")).to_be_visible()
    page.get_by_role("button", name="Draw", exact=True).click()
    expect(page.locator("#results [aria-current=true]")).to_have_count(1)
    expect(page.locator("#name")).to_have_text("other.png")

    studio.read(f"works/{studio.json('gallery')['works'][-1]['id']}/delete", b"")
    page.click("#more")
    expect(page.get_by_role("alert")).to_contain_text("in another tab")
    expect(page.locator("#name")).to_have_text("photo.png")

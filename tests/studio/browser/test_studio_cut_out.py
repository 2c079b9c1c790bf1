"""Cutting out the subject on the page, and mending it with the brush."""

from page_kit import (
    assert_the_command_gives_the_download,
    change,
    choose,
    drag,
    on_canvas,
    point,
)
from playwright.sync_api import expect
from studio_rig import FINISHED
from subject_kit import BRANCH, BREAST, KINGFISHER, SKY, at, needs_model


def paint(page, job, place):
    before = page.text_content("#command")
    page.select_option("#brush-job", job)
    drag(page, point(page, "#drawing", *place), point(page, "#drawing", place[0] + 0.02, place[1]))
    expect(page.locator("#command")).not_to_have_text(before)
    page.wait_for_selector(FINISHED)


def solid_at(page, *places):
    drawn = on_canvas(page).convert("RGBA")
    return [at(drawn, place)[3] > 127 for place in places]


@needs_model
def test_the_brush_mends_a_cut_out(page, tmp_path):
    choose(page, "bird.jpg", KINGFISHER.read_bytes())
    expect(page.locator("#name")).to_have_text("bird.jpg")
    change(page, size=128, triangles=60, focus="subject")
    page.click("#brush")
    expect(page.locator("#brush-job")).to_be_hidden()
    page.check("#cut_out")
    expect(page.locator("#command")).to_contain_text("--cut-out")
    assert solid_at(page, BREAST, BRANCH) == [True, False]

    paint(page, "keep", BRANCH)
    paint(page, "remove", BREAST)
    assert solid_at(page, BREAST, BRANCH, SKY) == [False, True, False]
    expect(page.locator("#command")).to_contain_text("--focus subject")
    paint(page, "", BRANCH)
    assert solid_at(page, BREAST, BRANCH, SKY) == [False, True, False]
    assert_the_command_gives_the_download(page, tmp_path)

    page.reload()
    page.wait_for_selector(FINISHED)
    change(page, triangles=61)
    assert solid_at(page, BREAST, BRANCH) == [False, True]
    page.uncheck("#cut_out")
    expect(page.locator("#command")).not_to_contain_text("--cut-out")
    assert solid_at(page, BREAST, SKY) == [True, True]

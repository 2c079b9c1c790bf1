"""The page, once results have been deleted or their files have gone."""

from pathlib import Path

import pytest
from page_kit import DRAWING, change, give, reload, show, start, start_endless
from pictures import landscape
from playwright.sync_api import expect
from studio_kit import DAB, png
from studio_rig import FINISHED

import psolisa
from psolisa.scene.formats import to_bytes


def saved(studio, pattern):
    return sorted(Path(studio.json("gallery")["folder"]).glob(pattern))


def test_a_deleted_picture_is_not_drawn_again(page, studio):
    show(page, studio, 5)
    other_tab = page.context.new_page()
    other_tab.goto(studio.address)
    other_tab.wait_for_selector(FINISHED)
    page.click("#delete")
    expect(page.locator("#take-back")).to_be_visible()
    assert [reload(other_tab), reload(other_tab)] == ["empty", "empty"]
    assert saved(studio, "*") == []
    page.click("#take-back")
    expect(page.locator("#count")).to_have_text("5 shapes")


@pytest.mark.parametrize("name", ["photo.png", "other.png"])
def test_a_result_deleted_in_another_tab_gives_way_to_the_newest(page, studio, name):
    show(page, studio, 5)
    (deleted,) = show(page, studio, 7, name=name)
    studio.read(f"works/{deleted['id']}/delete", b"")
    assert reload(page) == "done"
    assert page.text_content("#count") == "5 shapes"


def test_a_run_starts_again_though_its_pictures_last_result_is_deleted(page, studio):
    start(page)
    start_endless(page)
    for work in studio.json("gallery")["works"]:
        studio.read(f"works/{work['id']}/delete", b"")
    page.reload()
    page.wait_for_selector(f"{DRAWING} #drawing[data-shapes='37']")


def test_a_picture_that_was_just_opened_is_drawn_though_it_was_once_deleted(page, studio):
    (work,) = show(page, studio, 5)
    studio.read(f"works/{work['id']}/delete", b"")
    studio.upload()
    page.reload()
    expect(page.locator("#results button")).to_have_count(1)


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_text("{")])
def test_a_lost_scene_is_named_and_the_other_results_work(page, studio, spoil):
    *_, lost = show(page, studio, 5, 7)
    (scene,) = saved(studio, f"*/{lost['id']}/scene.json")
    spoil(scene)
    files, alert = saved(studio, "**/*.*"), page.get_by_role("alert")
    assert reload(page) == "done"
    expect(alert).to_contain_text(str(scene))
    page.click("#results button[aria-label^='5 shapes']")
    expect(page.locator("#count")).to_have_text("5 shapes")
    expect(alert).to_be_hidden()
    page.click("#results button[aria-label^='7 shapes']", modifiers=["Shift"])
    expect(alert).to_contain_text(str(scene))
    assert saved(studio, "**/*.*") == files

    page.click("#delete")  # and the lost one takes its place
    expect(alert).to_contain_text("The result is deleted")
    expect(alert).to_contain_text(str(scene))
    page.click("#delete")
    expect(page.locator("#example")).to_be_visible()


@pytest.mark.parametrize("pattern", ["*/original.png", "*/preview", "*/*/0.png"])
def test_a_missing_file_is_named_and_opening_the_picture_still_works(page, studio, pattern):
    show(page, studio, 5, strokes=[DAB])
    (file,) = saved(studio, pattern)
    file.unlink()
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text(f"{file} is missing")
    assert page.text_content("#count") == "5 shapes"
    give(page, "photo.png", png())
    expect(page.locator("#results button")).to_have_count(2)
    page.wait_for_function("() => document.getElementById('photo').naturalWidth")
    change(page, triangles=6)
    assert page.text_content("#count") == "6 shapes"


def test_an_unrelated_picture_starts_afresh_and_the_scene_is_kept(page):
    scene = psolisa.approximate(landscape(), 10, size=64, effort="fast").scene
    give(page, "art.json", to_bytes(scene, ".json"))
    page.wait_for_selector(FINISHED)
    give(page, "other.png", png(landscape()[::-1]))
    expect(page.get_by_role("alert")).to_contain_text("does not look like")
    expect(page.locator("#results button")).to_have_count(2)
    page.locator("#results button").last.click()
    expect(page.locator("#add-picture")).to_be_visible()

"""What an artist does on the page."""

import base64
import contextlib
import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect
from studio_kit import ENDLESS, SMALL, eventually, png, written_by
from studio_rig import FINISHED, type_in

DRAWING = "body[data-state=drawing]"
GIVE_FILE = """([how, name, data]) => {
  const files = new DataTransfer();
  files.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
  const part = how === "drop" ? "dataTransfer" : "clipboardData";
  dispatchEvent(Object.assign(new Event(how), { [part]: files }));
}"""
NOTE_DOWNLOAD = """() => {
  window.savedAs = null;
  HTMLAnchorElement.prototype.click = function () {
    window.savedAs = this.download;
    HTMLElement.prototype.click.call(this);
  };
}"""
DELAY_SHAPES = """() => {
  const prompt = fetch;
  window.fetch = async (path, options) => {
    const answer = await prompt(path, options);
    if (path.includes("/shapes")) await new Promise((resolve) => setTimeout(resolve, 400));
    return answer;
  };
}"""
downloads = None  # the browsers' folder, which conftest.py sets


def choose(page, name, data):
    page.set_input_files("#file", {"name": name, "mimeType": "image/png", "buffer": data})


def change(page, **settings):
    type_in(page, **settings)
    page.wait_for_selector(FINISHED)


def start(page, name="photo.png", pixels=None):
    """Open a picture, and leave a quick result of 20 shapes."""
    choose(page, name, png(pixels))
    expect(page.locator("#name")).to_have_text(name)
    change(page, size=96, triangles=20)


def reload(page):
    """Return the state that the page starts in."""
    page.reload()
    return page.wait_for_selector("body:not([data-state=loading])").get_attribute("data-state")


def show(page, studio, *counts, name="photo.png", **more):
    """Draw these results, and have the page show the last."""
    picture = studio.upload(name=name)
    works = [studio.draw(picture, SMALL | {"triangles": str(count)}, **more) for count in counts]
    page.evaluate("sessionStorage.clear()")  # as in a new tab
    assert reload(page) == "done"
    return works


def start_endless(page):
    type_in(page, iterations=ENDLESS["iterations"], triangles=37)
    page.wait_for_selector(f"{DRAWING} #drawing[data-shapes='37']")


def recall_slowly(page):
    """An earlier result is slow to arrive, as a large one is, so the next action overlaps it."""
    page.evaluate(DELAY_SHAPES)


def on_canvas(page, name="whole"):
    page.wait_for_selector("#drawing[aria-busy=false]")
    address = page.evaluate("(id) => document.getElementById(id).toDataURL()", name)
    return Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))


def screenshot(page, **options):
    """Playwright would hide the caret with a style that the page's policy forbids."""
    return Image.open(io.BytesIO(page.screenshot(caret="initial", **options)))


def shown(page):
    page.wait_for_function(
        "() => [...document.querySelectorAll('#stage img')].every((each) => each.complete)"
    )
    return screenshot(page, clip=page.locator("#drawing").bounding_box())


def difference(one, other):
    """Between two pictures, in mean levels of premultiplied colour."""
    one, other = (np.asarray(each.convert("RGBA").convert("RGBa"), float) for each in (one, other))
    return np.abs(one - other).mean()


def saved_by_firefox(page, control):
    """Firefox tells Playwright of no blob, so wait for the file that the page names.

    It writes under temporary names, and keeps the real one empty until the file is whole.
    """
    for stale in downloads.iterdir():  # a name that is taken would get a number
        stale.unlink(missing_ok=True)
    page.evaluate(NOTE_DOWNLOAD)
    control.click()
    file = downloads / page.wait_for_function("() => window.savedAs").json_value()

    def is_whole():
        with contextlib.suppress(FileNotFoundError):
            return file.stat().st_size > 0
        return False

    eventually(is_whole)
    return file


def save(page, control, folder):
    if page.context.browser.browser_type.name == "firefox":
        file = saved_by_firefox(page, control)
        return file.replace(folder / file.name)
    with page.expect_download() as download:
        control.click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def download(page, title, folder):
    if not page.is_visible("#downloads"):
        page.click("#save")
    return save(page, page.locator(f"#downloads button:has(span:text-is('{title}'))"), folder)


def assert_the_command_gives_the_download(page, folder, title="SVG"):
    page.keyboard.press("Escape")
    for link in page.locator("#needs button").all():
        save(page, link, folder)
    downloaded = download(page, title, folder)
    command = page.text_content("#command[aria-busy=false]")
    assert written_by(command, folder) == downloaded.read_bytes()
    page.keyboard.press("Escape")
    return downloaded


def give(page, name, data, how="drop"):
    page.evaluate(GIVE_FILE, [how, name, base64.b64encode(data).decode()])


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def point(page, selector, across=0.5, down=0.5):
    box = page.locator(selector).bounding_box()
    return round(box["x"] + across * box["width"]), round(box["y"] + down * box["height"])

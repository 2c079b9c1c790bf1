"""Redraw the studio's thumbnails and screenshots. It needs what `make test-studio` installs."""

import io
import sys
from pathlib import Path

from PIL import Image

import psolisa
from psolisa.options.presets import PRESETS

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "benchmarks"))

from studio_rig import FINISHED, chromium, running_studio, type_in  # noqa: E402

# Each leaves a result in the strip: a count, and the buttons to press.
LOOKS = [
    (20, ["Triangle"]),
    (60, ["Circle"]),
    (80, ["Rectangle"]),
    (300, ["Curve", "Own"]),
    (150, ["Rotated ellipse", "Picked"]),
    (400, ["Triangle", "Any"]),
]


def draw_looks() -> None:
    for name in PRESETS:
        scene = psolisa.approximate(ROOT / "examples/kingfisher.jpg", preset=name).scene
        head = scene.to_image(1024).crop((370, 110, 610, 290))
        thumbnail = head.resize((176, 132), Image.Resampling.LANCZOS)
        thumbnail.save(ROOT / "src/psolisa/studio/page" / f"look-{name}.webp", quality=85)


def take_screenshots() -> None:
    with (
        running_studio(ROOT / "examples/kingfisher.jpg") as (address, _),
        chromium() as browser,
    ):
        viewport = {"width": 1320, "height": 820}
        page = browser.new_page(viewport=viewport, device_scale_factor=1.25, color_scheme="dark")
        page.set_default_timeout(300_000)

        def press(name: str) -> None:
            page.get_by_role("button", name=name, exact=True).click()

        def save(name: str) -> None:
            page.wait_for_selector(FINISHED)
            page.evaluate("() => document.activeElement.blur()")
            page.evaluate("() => document.querySelectorAll('*').forEach(e => e.scrollTo(0, 0))")
            page.mouse.move(0, 0)
            page.wait_for_timeout(1000)  # for thumbnails and fades
            shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
            shot.save(ROOT / "docs/images" / name, quality=88, subsampling=0)

        page.goto(address)
        for count, buttons in LOOKS:
            type_in(page, triangles=count)
            for name in buttons:
                press(name)
            page.wait_for_selector(FINISHED)
        save("studio.jpg")

        page.emulate_media(color_scheme="light")
        press("Rotated ellipse")
        press("Brush")
        drawing = page.locator("#drawing").bounding_box()
        page.mouse.move(
            drawing["x"] + 0.44 * drawing["width"], drawing["y"] + 0.19 * drawing["height"]
        )
        page.mouse.down()
        page.mouse.move(
            drawing["x"] + 0.63 * drawing["width"], drawing["y"] + 0.24 * drawing["height"]
        )
        page.mouse.up()
        save("studio-brush.jpg")


if __name__ == "__main__":
    draw_looks()
    take_screenshots()

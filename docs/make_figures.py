"""Redraw the pictures of the README and the guides: python docs/make_figures.py"""

import io
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import resvg_py
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps, ImageSequence

import psolisa
from psolisa.defaults import KINDS
from psolisa.options.presets import PRESETS
from psolisa.scene.formats import to_bytes

IMAGES = Path(__file__).parent / "images"
EXAMPLES = Path(__file__).parents[1] / "examples"
PHOTO = Image.open(EXAMPLES / "kingfisher.jpg")
WIDTH, HEIGHT, GAP, CAPTION = 440, 330, 6, 38

Panel = tuple[str, Image.Image]


def painted(triangles: int = 500, picture: Image.Image = PHOTO, **options: Any) -> Panel:
    """A result, labelled with what to type for it."""
    words = [f"-n {triangles}"]
    for name, value in options.items():
        shown = "mask.png" if name == "mask" else f'"{value}"' if "#" in str(value) else value
        words.append(f"--{name.replace('_', '-')} {shown}".removesuffix(" True"))
    scene = psolisa.approximate(picture, triangles, **options).scene
    return " ".join(words), scene.to_image(2 * WIDTH)


def save(name: str, *panels: Panel, across: int = 3) -> None:
    """Put panels in rows, on a chequerboard that shows where they are transparent."""
    size = across * (WIDTH + GAP) - GAP, -(-len(panels) // across) * (HEIGHT + CAPTION)
    sheet = Image.new("RGB", size, "white")
    squares = (np.indices((HEIGHT, WIDTH)) // 10).sum(axis=0) % 2
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(20)
    for index, (label, picture) in enumerate(panels):
        left, top = index % across * (WIDTH + GAP), index // across * (HEIGHT + CAPTION)
        board = Image.fromarray(np.uint8(255 - 35 * squares)).convert("RGBA")
        board.alpha_composite(picture.convert("RGBA").resize(board.size, Image.Resampling.LANCZOS))
        sheet.paste(board, (left, top))
        pen.text((left + WIDTH / 2, top + HEIGHT + CAPTION / 2), label, "black", font, anchor="mm")
    sheet.save(IMAGES / f"{name}.jpg", quality=88)


def save_focus() -> None:
    man, head = Image.open(EXAMPLES / "camera.png"), (600, 280, 1320, 820)
    panels = [("The photo, close up", man.resize((2048, 2048)).crop(head))]
    for label, focus in (("--focus none", "none"), ("The default", "auto")):
        panels.append(
            (label, psolisa.approximate(man, focus=focus).scene.to_image(2048).crop(head))
        )
    save("focus", *panels)


def oval(left: float, top: float, right: float, bottom: float) -> Image.Image:
    shape = Image.new("L", PHOTO.size)
    box = np.array([left, top, right, bottom]) * np.tile(PHOTO.size, 2)
    ImageDraw.Draw(shape).ellipse(box.tolist(), fill=255)
    return shape


def save_timelapse() -> None:
    scenes: list[psolisa.Scene] = []

    def keep_each_step(progress: psolisa.Progress) -> None:
        done = scenes[-1].details["iteration"] if scenes else 0
        steps = range(done + 1, progress.iteration)
        scenes.extend([*map(progress.scene_at, steps), progress.scene])

    psolisa.approximate(PHOTO, callback=keep_each_step)
    psolisa.animate(scenes, IMAGES / "timelapse.gif", size=520)


def save_pens() -> None:
    """Close up, since finer lines would shimmer at this size."""

    def drawn(label: str, **options: Any) -> Panel:
        close = {"shape": "sketch", "crop": "150,60,600,450", "stroke_width": 4}
        return label, psolisa.approximate(PHOTO, **close | options).scene.to_image(2 * WIDTH)

    dots = drawn("--preset stipple", shape="stipple", stroke_width=6)
    save("pens", drawn("--preset sketch"), dots, drawn("--preset sketch -n 150", triangles=150))
    process = drawn("Cyan, magenta, yellow and black", palette="cyan,magenta,yellow,black")
    save("inks", process, drawn("--palette 4", palette=4), drawn("On navy", background="navy"))


def save_cut_out() -> None:
    teal = psolisa.approximate(PHOTO, cut_out=True, shape="low-poly", background="#1f4e5a").scene
    dotted = psolisa.approximate(PHOTO, cut_out=True, preset="dots").scene
    save(
        "cut-out",
        ("The photo", PHOTO),
        ("--cut-out, in low-poly on a colour", teal.to_image(2 * WIDTH)),
        ("--cut-out --preset dots", dotted.to_image(2 * WIDTH)),
    )


def save_cutter() -> None:
    """The layers are drawn from the cutter's file itself."""
    scene = psolisa.approximate(PHOTO, shape="low-poly", palette=5).scene
    root = ElementTree.fromstring(to_bytes(scene, ".cut.svg", "20cm"))
    layers, panels = list(root), []
    across, down = map(float, root.attrib["viewBox"].split()[2:])
    wide = down * WIDTH / HEIGHT
    root.attrib |= {"width": f"{2 * WIDTH}", "height": f"{2 * HEIGHT}"}
    root.attrib["viewBox"] = f"{(across - wide) / 2} 0 {wide} {down}"
    for number, shown in enumerate([layers, *([layer] for layer in layers)]):
        root[:] = shown
        png = resvg_py.svg_to_bytes(ElementTree.tostring(root, "unicode"))
        label = f"Layer {number}" if number else "--shape low-poly --palette 5"
        panels.append((label, Image.open(io.BytesIO(bytes(png)))))
    save("cutter", *panels)


def save_tilings() -> None:
    glass = psolisa.approximate(PHOTO, preset="stained-glass").scene.to_image(2 * WIDTH)
    cells = painted(shape="cells"), painted(shape="cells", shade=True)
    save("cells", *cells, ("--preset stained-glass", glass))
    mesh = psolisa.approximate(PHOTO, shape="low-poly").scene
    bare = mesh.with_shapes(each | {"fill": "#ffffff"} for each in mesh.shapes)
    lined = (
        psolisa.reframe(each, outline=colour, stroke_width=1.5)
        for each, colour in ((mesh, "white"), (bare, "black"))
    )
    labels = "--outline white --stroke-width 1.5", "As a plotter draws it"
    outlined = [
        (label, each.to_image(2 * WIDTH)) for label, each in zip(labels, lined, strict=True)
    ]
    save("outlines", painted(shape="low-poly", shade=True), *outlined)


def save_portrait() -> None:
    look: dict[str, Any] = {"cut_out": True, "shape": "low-poly", "background": "#e9b44c"}
    page: dict[str, Any] = {"crop": "A3", "output_size": "A3", "margin": "20mm", "bleed": "3mm"}
    scene = psolisa.approximate(EXAMPLES / "camera.png", **look, **page).scene
    scene.to_image(640).save(IMAGES / "portrait.jpg", quality=88)


def save_poster() -> None:
    page: dict[str, Any] = {"crop": "A2", "output_size": "A2", "margin": "30mm"}
    poster = psolisa.approximate(PHOTO, alpha_limit=0.1, **page).scene.to_image(900)
    ImageOps.expand(poster, 24, "#d8d8d8").save(IMAGES / "poster.jpg", quality=88)


def save_reveal() -> None:
    scene, sheet = psolisa.approximate(PHOTO, crop="9:16").scene, Image.new("RGB", (1338, 288))
    sheet.paste("white", (0, 0, *sheet.size))
    psolisa.animate(scene, path := IMAGES / "reveal.apng", size="162x288", reveal=PHOTO)
    with Image.open(path) as lapse:
        frames = [
            copy
            for frame in ImageSequence.Iterator(lapse)
            for copy in [frame.convert("RGB")] * round(frame.info["duration"] * 15 / 1000)
        ]
    path.unlink()
    for index, tick in enumerate((0, 16, 30, 45, 60, 80, 104, 149)):
        sheet.paste(frames[tick], (index * (162 + GAP), 0))
    sheet.save(IMAGES / "reveal.jpg", quality=90)


def main() -> None:
    plain = painted(100)
    save("overview", ("The photo", PHOTO), painted(500), painted(500, shape="low-poly"))
    looks = {name: psolisa.approximate(PHOTO, preset=name).scene for name in PRESETS}
    save("looks", *((f"--preset {name}", each.to_image(2 * WIDTH)) for name, each in looks.items()))
    meshes = [painted(count, shape="low-poly") for count in (100, 2000)]
    save("low-poly", *meshes, painted(500, shape="low-poly", min_angle=25))
    save("triangles", painted(20), plain, painted(2000))
    solid = painted(100, shape="circle", opaque=True)
    kinds = [painted(100, shape=kind) for kind in (*KINDS, "mixed")]
    save("shapes", *kinds, solid, painted(100, shape="circle,line"))
    dots = painted(900, shape="circle", max_size=40)
    save(
        "sizes",
        dots,
        painted(900, shape="curve", stroke_width=5),
        painted(60, inside=True, min_size=300),
    )
    save_focus()
    save_pens()
    save_tilings()
    save("alpha-limit", painted(250), painted(250, alpha_limit=0.3), painted(250, alpha_limit=0.1))
    save("min-angle", plain, painted(100, min_angle=20), painted(100, min_angle=45))
    save("palette", plain, painted(100, palette=8), painted(100, palette="navy,orange,ivory"))
    mask = oval(0.33, 0.05, 0.72, 0.4).filter(ImageFilter.GaussianBlur(12))
    save("mask", plain, ("mask.png", mask), painted(100, mask=mask))
    cut_out = PHOTO.copy()
    cut_out.putalpha(oval(0.12, 0.02, 0.76, 0.98))
    backed = painted(100, cut_out, background="#14213d")
    save("transparency", ("A cut-out", cut_out), painted(100, cut_out), backed)
    save_cut_out()
    save_cutter()
    save_timelapse()
    save_portrait()
    save_poster()
    save_reveal()


if __name__ == "__main__":
    main()

"""A time-lapse that can be posted: its page, the photo, and a face that comes early."""

import re
from dataclasses import replace

import numpy as np
import pytest
from lapse_kit import decode, random_scene
from PIL import Image

import psolisa
from psolisa import Scene
from psolisa.export.timelapse.pacing import pace
from psolisa.export.timelapse.sources import scenes_of
from psolisa.export.timelapse.timeline import Timing
from psolisa.paper import Page
from psolisa.scene import focus_map

PHOTO = Image.linear_gradient("L").rotate(90).resize((120, 82)).convert("RGB")


def difference(frame, image):
    return np.abs(frame[..., :3].astype(int) - np.asarray(image.convert("RGB"))).mean()


@pytest.mark.parametrize(("ending", "most"), [("apng", 0), ("webp", 0), ("gif", 5), ("mp4", 5)])
def test_it_opens_on_the_photo_and_ends_on_the_piece(tmp_path, ending, most):
    path, scene = tmp_path / f"a.{ending}", random_scene()
    psolisa.animate(scene, path, duration=3, fps=10, size="120x200", reveal=PHOTO)
    frames, delays = decode(path)
    photo = Image.new("RGB", (120, 200), "white")
    photo.paste(PHOTO, (0, 59))
    piece = scene.to_image("120x200")
    assert sum(delays) == pytest.approx(3000)
    assert difference(frames[0], photo) <= most
    assert difference(frames[-1], piece) <= most
    left, right = (0, 0, 30, 200), (90, 0, 120, 200)
    assert any(
        difference(frame[:, :30], piece.crop(left)) <= most
        and difference(frame[:, 90:], photo.crop(right)) <= most
        for frame in frames[len(frames) // 2 :]
    )


def test_an_svg_holds_the_photo_and_hides_it_at_the_end(tmp_path):
    psolisa.animate(random_scene(), tmp_path / "a.svg", reveal=PHOTO)
    text = (tmp_path / "a.svg").read_text()
    assert re.search('<image [^>]*visibility="hidden"[^>]*data:image/jpeg', text)
    hidden = list(map(float, re.findall(r"inset\(0 0 0 ([\d.]+)%", text)))
    assert (hidden[0], hidden[-1], hidden.count(0)) == (0, 100, 2)
    assert "10000ms" in text


@pytest.mark.parametrize("shape", ["triangle", "low-poly"])
def test_the_photo_is_cropped_as_the_scene_is(command, studio, shape):
    PHOTO.save("in.png")
    search = f"in.png -n 8 --shape {shape} --size 60 --effort fast --output-size 60"
    lapse = "--duration 1 -o a.apng --reveal"
    assert command(f"{search} --crop 60,0,60,80 -o a.json {lapse}").code == 0
    assert (
        difference(decode(studio / "a.apng")[0][0], PHOTO.crop((60, 0, 120, 80)).resize((45, 60)))
        < 1
    )

    line = f"render a.json --crop 70,0,40,40 --output-size 50 --margin 5 {lapse} in.png -o b.png"
    assert command(line).code == 0
    frames = decode(studio / "a.apng")[0]
    assert difference(frames[0][5:45, 5:45], PHOTO.crop((70, 0, 110, 40))) < 1
    assert difference(frames[-1], Image.open("b.png")) == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("in.png --reveal", "Add --timelapse"),
        ("render a.json -o a.png --reveal in.png", "Add -o NAME.gif"),
        ("animate a.json -o a.gif --reveal none.png", "cannot read none.png"),
        ("animate a.json -o a.gif --reveal tall.png", "is 9 x 30, but the scene"),
        ("animate a.json -o a.gif --reveal in.png --duration 0.5", "too short"),
        ("animate a.json -o in.png --reveal in.png", "overwrite an input"),
        ("render a.json -o a.gif -o in.png --reveal in.png", "overwrite an input"),
    ],
)
def test_a_bad_reveal_is_refused(command, studio, line, message):
    random_scene().save("a.json")
    Image.new("RGB", (9, 30)).save("tall.png")
    before = (studio / "in.png").read_bytes()
    result = command(line)
    assert result.code
    assert message in " ".join(result.err.split())
    assert (studio / "in.png").read_bytes() == before


def test_a_print_animates_at_a_screens_size_unless_told(command, studio):
    random_scene(2).save("a.json", "A0")
    for line, size in (
        ("animate a.json", 1024),
        ("render a.json --output-size A1 -o a.pdf", 1024),
        ("in.png -n 2 --effort fast --output-size A0 -o a.pdf", 1024),
        ("render a.json --output-size 10cm", 1181),
        ("animate a.json --output-size 1100", 1100),
    ):
        assert command(f"{line} -o a.gif --duration 0.1").code == 0
        with Image.open("a.gif") as gif:
            assert gif.width == size


def test_a_video_has_exactly_the_pixels_asked_for(studio):
    (studio / "clip").mkdir()
    for number in range(2):
        PHOTO.save(f"clip/{number}.png")
    page = {"output_size": "60x100", "margin": 6, "background": "navy"}
    psolisa.video("clip", ["a.mp4", "a.gif"], 4, effort="fast", size=48, **page)
    for name in ("a.mp4", "a.gif"):
        frame = decode(studio / name)[0][-1]
        assert frame.shape[:2] == (100, 60)
        assert frame[50, 1, :3] == pytest.approx([0, 0, 128], abs=6)


def test_what_the_search_favoured_arrives_early():
    large = random_scene(60).triangles
    small = random_scene(60, seed=1).triangles * [*[0.25] * 6, 1, 1, 1, 2]
    rest = random_scene(260, seed=2).triangles[200:]
    weights = np.ones((41, 60), np.float32)
    weights[:10, :15] = 10
    scene = Scene(60, 41, "#204060", np.vstack([large, small[:20], rest]))

    def arrival(scene):
        timing = Timing.of(None, None)
        lapse = pace(scenes_of(scene, timing), timing, Page((60, 41)))
        return next(at for frame, at in enumerate(lapse.cuts(1000)) if len(lapse.scene(frame)) > 64)

    assert arrival(scene) > 3000
    assert arrival(replace(scene, focus_map=focus_map.from_weights(weights))) < 2400

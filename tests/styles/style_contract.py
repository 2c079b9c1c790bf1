"""What every style must do. Each has a class in test_styles.py that inherits these tests."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pictures import cut_out, landscape
from PIL import Image
from studio_kit import Client, assert_the_command_gives_the_download
from style_kit import assert_alike, assert_files_agree, frames, levels

import psolisa
from psolisa import PsolisaError, Scene
from psolisa.options.settings import Settings
from psolisa.options.styles import STYLES, shape_words
from psolisa.studio.server import Server

COUNT = 16
SMALL = {"effort": "fast", "size": 96, "output_size": 384, "focus": "none"}
FLAGS = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in SMALL.items())
# A value for each option that only some styles take.
SAMPLES = {"alpha_limit": 0.5, "palette": 3, "min_angle": 15, "min_size": 20, "max_size": 300}
SAMPLES |= {"stroke_width": 4, **dict.fromkeys(("classic", "opaque", "inside", "pen_order"), True)}
SAMPLES |= {"plot_time": "1h", "shade": True, "outline": "navy"}


class StyleContract:
    shape: str
    more = ()  # switches that are always on
    takes_a_pen = False
    resuming_costs = 0.01  # dB

    def counts(self, asked):
        """How many shapes it may draw."""
        return asked - 1, asked

    def score_of(self, scene):
        error = np.mean((np.asarray(scene.to_image(96), float) - landscape()) ** 2)
        return 10 * np.log10(255**2 / error)

    @property
    def style(self):
        return Settings(shape=self.shape).style

    def draw(self, picture=None, count=COUNT, **options):
        picture = landscape() if picture is None else picture
        look = {"shape": self.shape, **dict.fromkeys(self.more, True)}
        return psolisa.approximate(picture, count, **SMALL | look | options)

    def line(self, more):
        switches = "".join(f" --{name}" for name in self.more)
        return f"-n {COUNT} --shape {self.shape}{switches} {FLAGS} {more}"

    def test_the_command_writes_one_drawing_in_every_format(self, psolisa_command, run):
        outputs = "-o a.json -o a.svg -o a.png -o a.pdf -o a.apng --json"
        summary = json.loads(psolisa_command("photo.png", *self.line(outputs).split()).stdout)
        assert summary["triangles"] in self.counts(COUNT)
        assert Scene.load("a.json") == self.draw().scene
        assert_files_agree("a")
        run("render a.json -o b.svg -o b.apng")
        assert Path("b.svg").read_bytes() == Path("a.svg").read_bytes()
        for film in map(frames, ("a.apng", "b.apng")):
            assert len(film) > 3
            assert np.array_equal(levels(film[-1]), levels(Image.open("a.png")))

    def test_its_score_is_that_of_its_picture_and_rises_with_more_shapes(self):
        few, result = self.draw(count=4), self.draw()
        assert result.psnr == pytest.approx(self.score_of(result.scene), abs=0.15)
        assert result.psnr > few.psnr + 0.5

    def test_threads_change_nothing(self):
        assert self.draw(threads=1).scene == self.draw(threads=3).scene

    def test_each_report_has_a_scene_for_every_step(self):
        reports = []
        result = self.draw(callback=reports.append)
        assert reports[-1].scene == result.scene
        for before, after in pairwise(reports):
            assert after.fraction >= before.fraction
            assert len(after.scene) == after.triangles <= COUNT
            for step in range(before.iteration + 1, after.iteration + 1):
                assert after.scene_at(step).details["iteration"] == step

    def test_it_stops_when_told(self):
        assert 5 <= len(self.draw(count=60, callback=lambda p: p.triangles >= 5).scene) < 59
        assert self.draw(iterations=5).iterations == 5
        assert "was reached" in self.draw(count=60, target_psnr=self.draw().psnr - 1).notes[-1]

    @pytest.mark.parametrize("count", [6, COUNT, 30])
    def test_it_resumes_from_its_file_with_no_word_of_its_style(self, tmp_path, count):
        first, reports = self.draw(crop="1:1"), []
        first.scene.save(tmp_path / "a.json")
        more = {"resume": tmp_path / "a.json", "shape": None, "callback": reports.append}
        result = self.draw(count=count, **more)
        assert len(result.scene) in self.counts(count)
        for key in ("crop", "output_size"):
            assert result.scene.details[key] == first.scene.details[key]
        assert result.scene.settings.get("shape") == first.scene.settings.get("shape")
        if count >= COUNT:
            assert_alike(reports[0].scene.to_image(), first.scene.to_image(), 1)
            assert result.psnr >= first.psnr - self.resuming_costs

    def test_no_other_style_resumes_it(self):
        scene = self.draw().scene
        for other in (each for each in STYLES.values() if each != self.style):
            with pytest.raises(PsolisaError, match="Leave out --shape"):
                self.draw(resume=scene, shape=shape_words(other)[0], **dict.fromkeys(self.more))

    def test_a_cut_out_keeps_its_clear_ground(self):
        scene = self.draw(cut_out(), 50).scene
        assert (scene.background, scene.to_image().getpixel((2, 2))[3]) == (None, 0)

    def test_each_option_is_taken_or_refused_by_name(self):
        assert SAMPLES.keys() >= {name for each in STYLES.values() for name in each.takes}
        for name, value in SAMPLES.items():
            clashes = name == "palette" and "shade" in self.more
            if (
                self.style.refuses(name)
                or clashes
                or (name == "stroke_width" and not self.takes_a_pen)
            ):
                with pytest.raises(PsolisaError, match=name.replace("_", "-")):
                    self.draw(**{name: value})
            else:
                assert len(self.draw(iterations=8, **{name: value}).scene)

    def test_a_video_is_drawn_or_refused(self, run):
        Path("in").mkdir()
        for number in range(3):
            Image.fromarray(np.roll(landscape(), number, axis=1)).save(f"in/{number}.png")
        if why := self.style.not_in_video.get("shape"):
            assert why in run(f"video in -o out/ {self.line('')}", [2])
            return
        run(f"video in -o out/ {self.line('')}")
        still, last = self.draw(np.roll(landscape(), 2, axis=1)), Scene.load("out/000003.json")
        error = np.mean((levels(last.to_image(96))[..., :3] - np.roll(landscape(), 2, axis=1)) ** 2)
        assert 10 * np.log10(255**2 / error) > still.psnr - 2

    def test_batch_writes_what_the_command_does(self, psolisa_command, run):
        psolisa_command("batch", "photo.png", *self.line("-o out").split())
        run(f"photo.png {self.line('-o a.json')}")
        assert Path("out/photo.png.json").read_bytes() == Path("a.json").read_bytes()

    def test_the_studio_offers_it_and_draws_what_its_command_does(self, tmp_path):
        with Server(tmp_path / "studio") as server:
            studio = Client(server.address)
            (control,) = (c for c in studio.json("setup")["controls"] if c["name"] == "shape")
            assert self.shape in control["choices"]
            settings = {"shape": self.shape, "triangles": "12", "size": "64", "effort": "fast"}
            work = studio.draw(picture := studio.upload(), settings)
            more = studio.draw(picture, settings | {"triangles": "20"}, resume=work["id"])
            assert more["count"] in self.counts(20)
            assert_the_command_gives_the_download(studio, more, tmp_path)

"""What keeps the finished picture as it was meant: blunt ends, and faint shapes in 8 bits."""

import io

import numpy as np
import pytest
import reference
from pictures import landscape, rows_of, shape
from PIL import Image
from psnr import psnr

import psolisa
from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.options.settings import Settings
from psolisa.styles.stack.climber import StackClimber
from psolisa.styles.stack.constraints import ShapeConstraints
from psolisa.styles.stack.trim import TipTrimmer


@pytest.mark.parametrize("overshoots", [True, False])
def test_only_a_tip_that_strays_over_a_plain_area_gets_a_partner(overshoots):
    black, white = (0, 0, 0, 1), np.ones(4)
    needle = shape("triangle", [180, 30, 10, 24, 10, 36], black)
    bar = shape("rectangle", [80, 30, 70, 3], black)
    pixels = reference.render([bar if overshoots else needle], white, 200, 60)
    pixels[50:, :, :3] *= np.random.default_rng(0).random((10, 200, 1))  # no picture is perfect
    spare = shape("triangle", [0, 0, 5, 0, 0, 5], (1, 1, 1, 1))

    settings, target = Settings(), Target(pixels)
    constraints = ShapeConstraints(settings, (), (200, 60), 200)
    start, trimmer = (np.array([needle, *[spare] * 99]), "#ffffff"), TipTrimmer()
    shapes = trimmer.trimmed(
        StackClimber(target, CpuBackend(target, 1), constraints, settings, start)
    )
    assert (trimmer.mobility(shapes) == 0).sum() == overshoots
    assert len(shapes) == 100
    dark = shapes[shapes[:, 8] == 0]
    assert len(dark) == 1 + overshoots
    image = reference.render(dark, white, 200, 60)
    assert (image[:, 157:, 0].min() == 1) == overshoots
    assert image[30, 140, 0] == 0


@pytest.mark.parametrize("cap", [0.025, 0.1])
def test_faint_shapes_need_no_rounding_in_a_viewer(cap):
    triangles = psolisa.approximate(landscape(), 40, alpha_limit=cap, effort="fast").scene.triangles
    bytes_ = 255 * triangles[:, 9:] * np.column_stack([triangles[:, 6:9], np.ones(40)])
    np.testing.assert_allclose(bytes_, np.rint(bytes_), atol=0.07)


def test_very_faint_shapes_are_chosen_for_what_a_viewer_draws(monkeypatch):
    picture = np.rint(255 * (landscape(150, 100) / 255) ** 4).astype(np.uint8)

    def in_a_viewer():
        result = psolisa.approximate(picture, 500, alpha_limit=0.025, effort="fast", size=150)
        assert result.psnr == pytest.approx(psnr(result.scene.to_image(150), picture), abs=0.05)
        resvg_py = pytest.importorskip("resvg_py", reason="Wine cannot load resvg's library")
        png = resvg_py.svg_to_bytes(svg_string=result.scene.to_svg(150))
        layers = sum(reference.coverage(row, 150, 100).mean() for row in rows_of(result.scene))
        return psnr(Image.open(io.BytesIO(bytes(png))).convert("RGB"), picture), layers

    careful, few = in_a_viewer()
    monkeypatch.setattr("psolisa.styles.stack.rounding._FAINT", (0, 0))
    careless, many = in_a_viewer()
    assert careful > careless
    assert few < 0.9 * many

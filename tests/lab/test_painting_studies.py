import csv
from itertools import islice

import numpy as np
import pytest
import reference
from pictures import landscape
from PIL import Image

from psolisa.backends.target import Target
from psolisa.lab import baselines as baselines
from psolisa.lab.studies import painting, race, run_study
from psolisa.picture import load_picture
from psolisa.scene.kernel_rows import from_triangles


def study(name, folder, runs=1):
    Image.fromarray(landscape(36, 24)).save(folder / "small.png")
    options = {"runs": runs, "steps": None, "seed": 0, "threads": 2, "backend": "cpu"}
    image = folder / "small.png"
    plot, table, finding = run_study(name, folder, image=image, progress=lambda *_: None, **options)
    with Image.open(plot) as picture, table.open() as file:
        assert picture.width >= 700
        assert " dB" in finding
        return list(csv.DictReader(file))


def test_a_low_alpha_limit_needs_more_triangles(tmp_path, monkeypatch):
    monkeypatch.setattr(painting, "ALPHA_LIMITS", (1, 0.05))
    monkeypatch.setattr(painting, "COUNTS", (50, 500))
    rows = study("alpha", tmp_path)
    psnr = {(row["alpha_limit"], row["triangles"]): float(row["psnr"]) for row in rows}
    assert psnr["0.05", "50"] < min(psnr["1", "50"], psnr["0.05", "500"])


def test_every_motion_is_ranked(tmp_path, monkeypatch):
    monkeypatch.setattr(painting, "MOTION_TRIANGLES", 8)
    rows = study("motions", tmp_path, runs=2)
    scores = [float(row["psnr"]) for row in rows]
    assert all(float(row["standard_error"]) > 0 for row in rows)
    assert len(set(scores)) == 11
    assert scores == sorted(scores, reverse=True)


def test_the_race_has_a_rising_curve_for_each_painter(tmp_path, monkeypatch):
    monkeypatch.setattr(race, "SECONDS", 0.2)
    curves = np.array([float(row["psnr"]) for row in study("race", tmp_path)]).reshape(4, 40)
    assert np.diff(curves).min() >= 0


@pytest.mark.parametrize("baseline", [baselines.mutating_climber, baselines.single_swarm])
def test_the_rivals_improve_and_report_their_true_error(baseline):
    pixels, grey = load_picture(landscape(36, 24), 36).pixels, np.float32([0.5, 0.5, 0.5, 1])
    first, *_, (triangles, error) = islice(baseline(Target(pixels), grey, 5, 0), 400)
    assert len(triangles) == 5
    assert error < 0.7 * first[1]
    assert error == pytest.approx(
        reference.error(from_triangles(triangles), grey, pixels), rel=1e-3
    )

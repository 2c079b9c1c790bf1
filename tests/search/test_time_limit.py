"""A time limit is planned for. The clock here counts work, so nothing depends on the machine."""

import itertools
import time

import numpy as np
import pytest
from pictures import landscape
from PIL import Image

import psolisa
from psolisa.backends.cpu import CpuBackend

_NOISE = np.random.default_rng(0).integers(0, 90, (14, 20, 3), np.uint8)
PICTURE = landscape(300, 200) // 2 + Image.fromarray(_NOISE).resize((300, 200))


@pytest.fixture(autouse=True)
def _counting_clock(monkeypatch):
    now = [0.0]

    def charge(method, seconds_each):
        original = getattr(CpuBackend, method)

        def charged(self, items, *rest):
            now[0] += seconds_each * len(items)
            return original(self, items, *rest)

        monkeypatch.setattr(CpuBackend, method, charged)

    charge("propose", 2e-4)
    charge("polish", 1e-3)
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])


def run(**options):
    return psolisa.approximate(PICTURE, 100, **options)


@pytest.mark.parametrize("fits", ["fast", "balanced"])
@pytest.mark.parametrize("asked", ["fast", "best"])
def test_it_is_about_as_good_as_the_effort_that_fits(fits, asked):
    rival = run(effort=fits)
    result = run(effort=asked, time_limit=rival.seconds)
    assert len(result.scene) == 100
    assert 0.9 * rival.seconds < result.seconds < 1.1 * rival.seconds
    assert result.psnr > rival.psnr - 0.3
    assert result.notes == ()


def test_placing_every_shape_comes_before_polish():
    result = run(time_limit=0.75 * run(effort="fast").seconds)
    assert len(result.scene) == 100


def test_too_little_time_still_places_every_shape_and_says_so():
    result = run(time_limit=0.005)
    assert len(result.scene) == 100
    assert "time limit of 0.005 s" in result.notes[0]
    assert result.iterations == 100
    assert result.seconds < 0.75 * run(effort="fast").seconds


@pytest.mark.parametrize(
    "options",
    [{}, {"shape": "mixed"}, {"shape": "low-poly"}, {"shape": "cells"}, {"iterations": 10**9}],
)
def test_every_shape_is_placed_though_reading_the_picture_took_all_the_time(monkeypatch, options):
    monkeypatch.setattr(time, "perf_counter", itertools.count().__next__)
    result = psolisa.approximate(PICTURE, 20, time_limit="50ms", **options)
    assert len(result.scene) in ((19, 20) if "low-poly" in options.values() else (20,))
    assert "time limit of 0.05 s" in result.notes[0]


def test_a_resumed_scene_uses_the_time_too():
    first = run(effort="fast")
    result = run(resume=first.scene, time_limit=1)
    assert 0.9 < result.seconds < 1.1
    assert result.psnr > first.psnr + 0.3


def test_it_ends_early_when_nothing_can_help():
    flat = Image.new("RGB", (300, 200), "teal")
    result = psolisa.approximate(flat, time_limit=1e6, backend="cpu")
    assert "no more would help" in result.notes[0]

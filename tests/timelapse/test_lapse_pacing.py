from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lapse_kit import random_scene

import psolisa
from psolisa.export import error_plot as plot
from psolisa.export.timelapse import recorder
from psolisa.export.timelapse.pacing import pace
from psolisa.export.timelapse.sources import scenes_of
from psolisa.export.timelapse.timeline import Timing
from psolisa.paper import Page


def film_of(source, duration=None, fps=None):
    timing = Timing.of(duration, fps)
    return pace(scenes_of(source, timing), timing, Page((60, 41)))


@pytest.fixture(scope="module")
def reports():
    seen = []
    psolisa.approximate(random_scene(300).to_image(60), 150, effort="fast", callback=seen.append)
    return seen


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 60), st.floats(0.1, 4), st.integers(1, 60))
def test_a_film_fills_its_time_and_ends_on_the_whole_scene(count, duration, fps):
    scene = random_scene(count)
    lapse = film_of(scene, duration, fps)
    assert sum(lapse.ticks) == max(1, round(duration * fps))
    assert min(lapse.ticks) >= 1
    assert lapse.shown == sorted(set(lapse.shown))
    assert lapse.scene(-1) == scene


def test_the_opening_does_not_flash_by():
    lapse = film_of(random_scene(2000))
    counts = [len(lapse.scene(frame)) for frame in range(len(lapse))]
    assert counts[0] == 0
    # An even pace would pass 20 triangles within one tick.
    assert sum(ticks for ticks, count in zip(lapse.ticks, counts, strict=True) if count <= 20) >= 7


def test_a_larger_change_stays_longer():
    triangles = random_scene(3).triangles.copy()
    triangles[:, :6] = [0, 0, 4, 0, 0, 4], [0, 0, 60, 0, 60, 41], [0, 41, 4, 41, 0, 37]
    scene = replace(random_scene(), triangles=triangles)
    _, small, large, _ = film_of(scene).ticks
    assert large > 5 * small


@pytest.mark.parametrize("source", [[], None, 3, ["a.json"], b"a.json"])
def test_a_source_of_no_scenes(tmp_path, source):
    with pytest.raises(psolisa.PsolisaError, match="at least one Scene"):
        psolisa.animate(source, tmp_path / "a.gif")


def test_scenes_of_two_pictures(tmp_path):
    with pytest.raises(psolisa.PsolisaError, match="one picture"):
        psolisa.animate([random_scene(), random_scene(height=60)], tmp_path / "a.gif")


def recorded(reports, timing):
    keeper = recorder.Recorder(timing)
    for progress in reports:
        keeper.record(progress)
        assert len(keeper.scenes) <= timing.candidates
        assert sum(map(len, keeper.scenes)) <= recorder.MAX_KEPT_SHAPES
        assert (keeper.scenes[0], keeper.scenes[-1]) == (reports[0].scene, progress.scene)
    return keeper.scenes


def test_recording_sees_the_steps_inside_a_batch(reports):
    assert len({progress.triangles for progress in reports}) < 100
    assert {len(scene) for scene in recorded(reports, Timing.of(60, 30))} == set(range(151))


def test_recording_is_bounded_and_favours_the_opening(reports, monkeypatch):
    counts = [len(scene) for scene in recorded(reports, Timing.of(1, 10))]
    assert len(counts) > 15
    assert counts[len(counts) // 2] < 50
    monkeypatch.setattr(recorder, "MAX_KEPT_SHAPES", 600)
    assert len(recorded(reports, Timing.of(60, 30))) > 5


def test_the_plot_follows_the_error_in_bounded_memory(reports):
    chart = plot.ErrorPlot("a.png")
    for step in range(30_001):
        chart.record(replace(reports[0], iteration=step, psnr=20 + step / 1500))
    steps, errors = chart.figure().axes[0].lines[0].get_data()
    assert plot.MAX_POINTS / 4 < len(steps) <= plot.MAX_POINTS + 1
    assert (steps[0], steps[-1]) == (0, 30_000)
    assert 10_000 < steps[len(steps) // 2] < 20_000
    assert (errors[0], errors[-1]) == pytest.approx((25.5, 2.55))

"""The search from frame to frame: what moves, what stays, and when it starts afresh."""

import itertools

import numpy as np
import pytest
import reference
from pictures import landscape, random_shapes, rows_of
from PIL import Image, ImageFilter
from psnr import psnr
from video_kit import animation, redraw

import psolisa
from psolisa.backends.target import Target
from psolisa.boxes import View
from psolisa.defaults import KINDS
from psolisa.footage.shots import FrameDrawer
from psolisa.options.settings import Settings
from psolisa.search.face_tracker import FaceTracker
from psolisa.search.optical_flow import OpticalFlow, blurred, grey_pyramid
from psolisa.search.problem import Problem
from psolisa.styles.stack.style import StackStyle
from psolisa.styles.stack.video_follower import StackFollower, moved_along
from psolisa.styles.table import style_for

WIDTH, HEIGHT = 160, 96


def clouds(seed=0, width=WIDTH):
    """Something to see everywhere, so that motion shows everywhere."""
    blobs = np.random.default_rng(seed).integers(256, size=(8, width // 12, 3), dtype=np.uint8)
    image = Image.fromarray(blobs).resize((width, HEIGHT), Image.Resampling.BICUBIC)
    return np.array(image.filter(ImageFilter.GaussianBlur(1)))


def panning(count, speed):
    wide = clouds(width=WIDTH + count * speed)
    return [wide[:, frame * speed :][:, :WIDTH] for frame in range(count)]


def with_square(left):
    picture = landscape(WIDTH, HEIGHT)
    picture[8:28, left : left + 20] = 200, 0, 0
    return picture


def rgba(picture):
    return np.dstack([picture / 255, np.ones(picture.shape[:2])]).astype(np.float32)


def follow(pictures, mask=None, **options):
    settings = Settings(**{"triangles": 60, "size": WIDTH, "focus": "none"} | options)
    shots = FrameDrawer(settings, View.all_of((WIDTH, HEIGHT)), mask)
    return list(shots.draw_all(pictures, lambda: False))


def drawn(frames):
    return np.array([frame.scene.to_image(WIDTH) for frame in frames], float)


def alone(picture, effort):
    return psolisa.approximate(picture, 60, size=WIDTH, focus="none", effort=effort)


def test_blurring_is_a_mean_over_a_square():
    plane = np.random.default_rng(0).random((7, 9), np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(plane, 2, "edge"), (5, 5))
    assert blurred(plane, 2) == pytest.approx(windows.mean(axis=(2, 3)), abs=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_the_flow_carries_a_shape_along_with_a_pan(kind):
    flow = flow_between(*panning(2, 5))
    shapes = random_shapes(np.random.default_rng(0), 9, 60, 40, [kind])
    is_x = np.array([role == "x" for role in psolisa.scene.kernel_rows.LAYOUTS[kind].ljust(13)])
    is_y = np.roll(is_x, 1)
    shapes += 50 * is_x + 28 * is_y
    moves = moved_along(shapes, flow, np.ones((1, 1), np.float32)) - shapes
    assert np.median(moves[:, is_x]) == pytest.approx(-5, abs=0.5)
    assert np.median(abs(moves[:, is_y])) < 0.5
    assert not moves[:, ~is_x & ~is_y].any()


def test_a_shot_opens_as_a_still_picture_would():
    assert follow([clouds()])[0].scene == alone(clouds(), "balanced").scene


def test_a_pan_is_followed_without_decay_and_its_psnr_is_true():
    pictures = panning(24, 4)
    frames = follow(pictures)
    assert [frame.fresh for frame in frames] == [True] + [False] * 23
    assert {len(frame.scene) for frame in frames} == {60}
    assert frames[-1].psnr > alone(pictures[-1], "fast").psnr - 0.5
    assert frames[-1].psnr == pytest.approx(psnr(drawn(frames)[-1], pictures[-1]), abs=0.01)


def test_a_repeated_frame_is_drawn_the_same():
    compressed = with_square(14) ^ np.random.default_rng(0).integers(2, size=(HEIGHT, WIDTH, 3))
    frames = follow([with_square(10), with_square(14), with_square(14), compressed.astype("u1")])
    assert frames[0].scene != frames[1].scene == frames[2].scene == frames[3].scene
    assert frames[3].psnr != frames[2].psnr


def test_grain_does_not_make_the_shapes_boil():
    random = np.random.default_rng(1)
    pictures = [(clouds() + random.normal(0, 4, (HEIGHT, WIDTH, 3))).clip(0, 255) for _ in range(8)]
    pictures = [picture.astype(np.uint8) for picture in pictures]
    flicker = np.abs(np.diff(drawn(follow(pictures)), axis=0)).mean()
    boiling = np.abs(np.diff(drawn([alone(p, "fast") for p in pictures[:2]]), axis=0)).mean()
    assert 0 < flicker < boiling / 20  # enough grain that no frame passes for a repeat


def test_a_moving_thing_leaves_no_ghost_and_stirs_nothing_far_away():
    images = drawn(follow([with_square(left) for left in range(4, 70, 8)]))
    trail = np.abs(images[-1] - with_square(68))[8:28, 4:66]
    assert trail.max() < 40  # the square is 200 from the sky
    assert trail.mean() < 8
    assert np.abs(images[-1, 10:26, 70:86] - (200, 0, 0)).mean() < 10
    assert np.abs(np.diff(images[:, 60:], axis=0)).mean() < 0.3


@pytest.mark.parametrize("gains", [np.linspace(1, 0.85, 40), np.linspace(0, 1, 20)])
def test_a_fade_is_followed(gains):
    pictures = [np.rint(gain * landscape(WIDTH, HEIGHT)).astype(np.uint8) for gain in gains]
    frames = follow(pictures)
    assert np.abs((drawn(frames) - pictures).mean(axis=(1, 2, 3))).max() < 0.5
    assert frames[-1].psnr > alone(pictures[-1], "fast").psnr - 0.5
    assert sum(frame.fresh for frame in frames) == 1


def test_a_cut_starts_afresh():
    frames = follow([*panning(2, 2), with_square(0), with_square(3)], effort="fast")
    assert [frame.fresh for frame in frames] == [True, False, True, False]
    assert frames[2].scene == alone(with_square(0), "fast").scene


@pytest.mark.parametrize("shape", ["triangle", "mixed"])
def test_the_art_controls_hold_in_every_frame(shape):
    options = {"palette": "navy,gold,white", "alpha_limit": 0.5, "min_angle": 25, "inside": True}
    pictures = panning(4, 6)
    for picture, frame in zip(pictures, follow(pictures, shape=shape, **options), strict=True):
        fills = {each["fill"] for each in frame.scene.shapes} | {frame.scene.background}
        assert fills <= {"#000080", "#ffd700", "#ffffff"}
        # Resuming says so if it has to change a shape to fit the limits.
        assert not psolisa.approximate(picture, resume=frame.scene, callback=lambda _: True).notes


def test_a_picked_palette_suits_the_whole_video():
    pictures = [np.full((24, 32, 3), colour, np.uint8) for colour in ((200, 0, 0), (0, 0, 200))]
    frames = []
    redraw(animation("a.gif", pictures, 100), "b.gif", palette=2, callback=frames.append)
    assert [frame.scene.background for frame in frames] == ["#c80000", "#0000c8"]
    assert all(f.scene.details["settings"]["palette"] == ["#0000c8", "#c80000"] for f in frames)


def test_iterations_and_a_target_apply_to_each_frame():
    assert [len(f.scene) for f in follow(panning(3, 1), iterations=7)] == [7, 14, 21]
    frames = follow(panning(6, 1), triangles=400, target_psnr=18)
    assert all(frame.psnr > 17.5 and len(frame.scene) < 150 for frame in frames)


def test_a_time_limit_is_spent_on_each_frame(monkeypatch):
    clock, rounds, one_round = itertools.count(), [], StackFollower._round
    monkeypatch.setattr("time.perf_counter", lambda: len(rounds) + next(clock) / 1000)
    monkeypatch.setattr(StackFollower, "_round", lambda *both: rounds.append(1) or one_round(*both))
    follow(panning(3, 1), time_limit=5)
    assert len(rounds) == 2 * 5


@pytest.mark.parametrize("way", ["mask", "box"])
def test_detail_stays_where_it_is_asked_for(way):
    mask = np.zeros((HEIGHT, WIDTH), np.uint8)
    mask[:, :40] = 255
    pictures, options = panning(12, 4), {"mask": mask} if way == "mask" else {"focus": "0,0,40,96"}
    plain, focused = (
        np.mean((drawn(frames)[-1] - pictures[-1])[:, :40] ** 2)
        for frames in (follow(pictures), follow(pictures, **options))
    )
    assert focused < 0.7 * plain


def face_tracker(monkeypatch, picture, find_faces, **options):
    monkeypatch.setattr("psolisa.picture.faces.find_faces", find_faces)
    monkeypatch.setattr("psolisa.search.face_tracker.find_faces", find_faces)
    style = style_for(Problem(picture, Settings(size=WIDTH, **options)))
    return FaceTracker(style), style.weights(style.problem.faces)


def flow_between(*pictures):
    return OpticalFlow(*(grey_pyramid(rgba(picture)) for picture in pictures), (WIDTH, HEIGHT))


def test_focus_on_a_face_is_steady_and_then_fades(monkeypatch):
    sightings = iter([[(40, 30, 30, 30)], [], [(46, 26, 34, 32)], [], [], [], []])
    tracker, first = face_tracker(monkeypatch, clouds(), lambda pixels: next(sightings))
    flow = flow_between(clouds(), clouds())
    weights = [first, *(tracker.follow(rgba(clouds()), flow) for _ in range(55))]
    on_face = np.array(weights)[:, 43, 56]
    assert on_face[:16] == pytest.approx(on_face[0])  # through one miss
    assert on_face[:40].min() > 2.5
    assert np.abs(np.diff(on_face)).max() < on_face[0] / 4
    assert on_face[-1] == pytest.approx(1, abs=0.1)


def test_focus_moves_with_a_face_between_detections(monkeypatch):
    pictures = panning(7, 6)
    tracker, weights = face_tracker(monkeypatch, pictures[0], lambda pixels: [(90, 30, 30, 30)])
    for before, after in itertools.pairwise(pictures):
        weights = tracker.follow(rgba(after), flow_between(before, after))
    assert weights.max(axis=0).argmax() == pytest.approx(105 - 36, abs=10)


def test_a_small_video_is_enlarged_as_a_small_picture_is():
    frames = follow(panning(2, 1), size=None, effort="fast")
    assert (frames[1].scene.width, frames[1].scene.height) == (WIDTH, HEIGHT)
    assert np.median(rows_of(frames[1].scene)[:, 0]) < WIDTH
    assert frames[1].psnr > frames[0].psnr - 0.5


def test_very_faint_shapes_get_the_corrections_that_stills_get(monkeypatch):
    there = [(255 * (picture / 255) ** 4).astype(np.uint8) for picture in panning(16, 4)]
    options = {"triangles": 200, "alpha_limit": 0.025, "effort": "fast", "size": 80}
    target, penalties = StackStyle.target, []

    def layers():
        """Over a long pan and several seeds, since one short run varies by 3%."""
        total = 0
        for seed in range(3):
            penalties.clear()
            frames = follow(2 * (there + there[::-1]), seed=seed, **options)
            total += sum(reference.coverage(r, 80, 48).mean() for r in rows_of(frames[-1].scene))
        return total

    def penalised_only_at_first(problem, pixels, weights):
        penalties.append(target(problem, pixels, weights).coverage_penalty)
        return target(problem, pixels, weights) if len(penalties) == 1 else Target(pixels, weights)

    few = layers()
    monkeypatch.setattr(StackStyle, "target", penalised_only_at_first)
    assert few < 0.97 * layers()
    assert len(penalties) == 61  # the frames at the three turns only repeat
    assert min(penalties) > 0


def test_faces_weigh_less_in_every_frame_under_very_faint_shapes(monkeypatch):
    def weight(alpha_limit):
        tracker, weights = face_tracker(
            monkeypatch, clouds(), lambda pixels: [(40, 30, 30, 30)], alpha_limit=alpha_limit
        )
        for _ in range(20):
            weights = tracker.follow(rgba(clouds()), flow_between(clouds(), clouds()))
        return weights.max() / weights.min()

    assert weight(0.03) == pytest.approx(weight(1) ** 0.25, rel=1e-3)

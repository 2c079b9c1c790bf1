"""The kernels of cells and of shading, against plain NumPy."""

from contextlib import closing

import numpy as np
import pytest
from pictures import landscape
from scipy.linalg import eigh
from scipy.ndimage import gaussian_filter

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.options.settings import Settings
from psolisa.search.swarm_rules import swarm_rules
from psolisa.search.tiling import TileRules
from psolisa.styles.cells.mosaic import Mosaic

WIDTH, HEIGHT, UNITS, FINE = 96, 64, 1000, 6
PIXELS = gaussian_filter(landscape() / 255, 1.5, axes=(0, 1))
WEIGHTS = 0.2 + 6 * np.linspace(0, 1, WIDTH) ** 4 * np.ones((HEIGHT, 1))
SITES = np.random.default_rng(0).uniform(0, 1, (14, 2)) * (WIDTH * UNITS, HEIGHT * UNITS)


@pytest.fixture(params=[False, True], ids=["flat", "shaded"])
def mosaic(request):
    rgba = np.dstack([PIXELS, np.ones((HEIGHT, WIDTH))]).astype(np.float32)
    target, frame = Target(rgba, WEIGHTS.astype(np.float32)), (WIDTH * UNITS, HEIGHT * UNITS)
    rules = TileRules(frame, 0, 0, np.inf, 1, np.empty((0, 3), np.float32), False, request.param)
    with closing(CpuBackend(target, 2)) as backend:
        made = Mosaic(target, backend, rules, SITES)
        made.resolve(np.inf)
        yield made


def plain_fits(sites, shade):
    """Each cell's error, its samples' places and the colours that it gives them."""
    y, x = (np.mgrid[: HEIGHT * FINE, : WIDTH * FINE].reshape(2, -1) + 0.5) / FINE
    places, at = np.column_stack([x, y]), (y.astype(int), x.astype(int))
    owners = ((places[:, None] - sites / UNITS) ** 2).sum(axis=2).argmin(axis=1)
    for own in (owners == cell for cell in range(len(sites))):
        colours, weights = PIXELS[at][own], WEIGHTS[at][own, None] / FINE**2
        offsets, misses = (v - (v * weights).sum(0) / weights.sum() for v in (places[own], colours))
        if shade:
            spread, both = (weights * offsets).T @ offsets, (weights * offsets).T @ misses
            way = eigh(both @ both.T, spread)[1][:, -1]
            misses = misses - np.outer(offsets @ way, way @ both)
        yield (weights * misses**2).sum(), places[own], colours - misses


def total(mosaic, sites):
    mosaic.load(sites)
    return mosaic.fits["error"].sum(dtype=float)


def test_each_cell_has_the_error_of_its_best_fill(mosaic):
    errors = [error for error, _, _ in plain_fits(SITES, mosaic.rules.shade)]
    np.testing.assert_allclose(mosaic.fits["error"], errors, rtol=0.02, atol=0.01)


def test_a_gradient_gives_those_colours(mosaic):
    cells, gradients = mosaic.snapped(UNITS)
    assert (gradients is not None) == mosaic.rules.shade
    for k, (_, places, colours) in enumerate(plain_fits(mosaic.sites, mosaic.rules.shade)):
        drawn = mosaic.fits["colour"][k]
        if gradients is not None:
            start, end, first, last = np.split(gradients[k], [2, 4, 7])
            t = (places * UNITS - start) @ (end - start) / ((end - start) ** 2).sum()
            assert t.min() < 0.1 < 0.9 < t.max()
            drawn = first + t.clip(0, 1)[:, None] * (last - first)
        beyond = np.abs(colours - colours.clip(0, 1)).max()  # which two stops can only approach
        assert np.abs(drawn - colours.clip(0, 1)).mean() < 0.002 + 0.15 * beyond
        corners = cells[k : k + 1].points
        assert np.abs(corners.min(axis=0) - places.min(axis=0)).max() < 1


def test_worths_and_swarms_foretell_the_change_in_error(mosaic):
    worths, whole = mosaic.worths(), total(mosaic, SITES)
    rises = [total(mosaic, np.delete(SITES, k, axis=0)) - whole for k in range(len(SITES))]
    np.testing.assert_allclose(worths, rises, atol=0.01)
    for moves in (False, True):
        mosaic.load(SITES)
        reach, swarm = np.full(5, 0.4, np.float32), swarm_rules(Settings(), 5, 3)
        places, changes = mosaic.best_places(np.arange(5), reach, swarm, 1, moves=moves)
        others = [np.delete(SITES, k, axis=0) if moves else SITES for k in range(5)]
        found = [total(mosaic, np.vstack(pair)) for pair in zip(others, places, strict=True)]
        np.testing.assert_allclose(changes, np.array(found) - whole, atol=0.01)
        assert changes.sum() < -1


def test_a_step_of_descent_goes_down_the_slope(mosaic):
    nudges = 150 * np.eye(SITES.size).reshape(-1, *SITES.shape)
    slopes = [total(mosaic, SITES + each) - total(mosaic, SITES - each) for each in nudges]
    slopes = np.reshape(slopes, SITES.shape)
    mosaic.load(SITES)
    mosaic.descend(1, (0.01, 0.01), 0, np.ones(len(SITES), np.float32))
    steps = mosaic.sites - SITES
    assert (slopes * steps / np.hypot(*steps.T)[:, None]).sum() < -0.98 * np.hypot(*slopes.T).sum()

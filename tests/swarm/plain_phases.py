"""The phases of `auto` in plain NumPy, drawing the same random numbers as the engine.

Each yields the positions of every step, in the unit cube. Axes come from `numpy.linalg.eigh`.
"""

from itertools import count

import numpy as np
from swarm.plain_swarm import NOISE, PLACE, PULL, SPEED, Draws, derive


def _start(key, shape):
    draws = Draws(derive(key, 0), shape)
    steps = (Draws(derive(derive(key, 1), step), shape) for step in count(1))
    return draws.uniform(PLACE), 2 * draws.uniform(SPEED) - 1, steps


def _reflected(x):
    return (2 * x.clip(0, 1) - x).clip(0, 1)


def _principal(covariance, earlier, rotates):
    """Variances, and axes as rows, in the order and sense of the earlier axes.

    In two dimensions that is just what the engine's one rotation gives.
    """
    if not rotates:
        return np.diag(covariance), earlier
    variances, axes = np.linalg.eigh(covariance)
    order = abs(earlier @ axes).argmax(axis=1)
    axes = axes.T[order]
    return variances[order], axes * np.sign((axes * earlier).sum(axis=1, keepdims=True))


def aligned(function, key, shape, rotates):
    (n, dims), (x, v, steps) = shape, _start(key, shape)
    p, remembered = x.copy(), np.full(n, np.inf)
    covariance, axes = np.eye(dims), np.eye(dims)
    ring = (np.arange(n)[:, None] + np.arange(-2, 3)) % n
    for step, draws in enumerate(steps, 1):
        yield x
        better = function(x) < remembered
        p[better], remembered[better] = x[better], function(x)[better]
        if step % (1 + dims // 6) == 0:
            seen = np.cov(p[remembered.argsort(kind="stable")[: 2 * n // 3]].T)
            covariance = 0.75 * covariance / covariance.trace() + 0.25 * seen / seen.trace()
            _, axes = _principal(covariance, axes, rotates)
        g = p[ring[np.arange(n), remembered[ring].argmin(axis=1)]]
        first, second = draws.pair(PULL)
        v = 0.6 * v + 1.6 * (first * ((p - x) @ axes.T) + second * ((g - x) @ axes.T)) @ axes
        x, v = _reflected(x + v), np.where((x + v < 0) | (x + v > 1), -v, v)


def _folded(u, margin=0.03):
    span = 1 + 2 * margin
    t = span - abs((u + margin) % (2 * span) - span)
    near, far = t**2 / (4 * margin), 1 - (span - t) ** 2 / (4 * margin)
    return np.where(t < 2 * margin, near, np.where(span - t < 2 * margin, far, t - margin))


def cma_es(function, key, shape, rotates, size=0.3):
    (n, dims), (x, _, steps) = shape, _start(key, shape)
    yield x
    line = np.linspace(-0.03, 1.03, 100_000)
    centre, mu = np.interp(x[function(x).argmin()], _folded(line), line), n // 2
    raw = np.log((n + 1) / 2 / np.arange(1, n + 1))
    good = raw[:mu] / raw[:mu].sum()
    mass = 1 / (good**2).sum()
    path_mass = mass * (n - 1) / (n - mass)
    cs, cc = (mass + 2) / (dims + mass + 3), (4 + mass / dims) / (dims + 4 + 2 * mass / dims)
    damping = 1 + cs + 2 * max(np.sqrt((mass - 1) / (dims + 1)) - 1, 0)
    haste = 1.5 if rotates else 1.5 * (dims + 2) / 3
    c1 = min(haste * 2 / ((dims + 1.3) ** 2 + mass), 0.4)
    cmu = min(haste * 2 * (mass - 1.75 + 1 / mass) / ((dims + 2) ** 2 + mass), 0.9 - c1)
    against = min(c1 + cmu, (1 - c1 - cmu) / (dims if rotates else 4)) / cmu
    weights = np.r_[good, -against * raw[mu:] / raw[mu:].sum()]
    covariance, axes, variances = np.eye(dims), np.eye(dims), np.ones(dims)
    ps = pc = np.zeros(dims)
    for draws in steps:
        half = draws.normal(NOISE)[: n - mu]
        z = np.vstack([half, -half[:mu]])
        y = z * np.sqrt(variances) @ axes
        u = centre + size * y
        yield _folded(u)
        places = function(_folded(u)).argsort(kind="stable").argsort() / n
        extent = size**2 * variances.sum() + 0.0025 * dims
        order = (places + 3 * ((u - u.clip(0, 1)) ** 2).sum(axis=1) / extent).argsort()
        z, y = z[order], y[order]
        ps = (1 - cs) * ps + np.sqrt(cs * (2 - cs) * path_mass) * good @ z[:mu] @ axes
        excess = np.linalg.norm(ps) / (np.sqrt(dims) * (1 - 1 / (4 * dims))) - 1
        steady = excess < 0.4 + 2 / (dims + 1)
        pc = (1 - cc) * pc + steady * np.sqrt(cc * (2 - cc) * path_mass) * good @ y[:mu]
        centre = centre + size * good @ y[:mu]
        fair = np.where(np.arange(n) < mu, 1, dims / (z**2).sum(axis=1))
        covariance = (1 - c1 - cmu * weights.sum()) * covariance + c1 * np.outer(pc, pc)
        covariance += cmu * (y.T * weights * fair) @ y
        variances, axes = _principal(covariance, axes, rotates)
        size = min(size * np.exp(min(cs / damping * excess, 1)), 0.4 / np.sqrt(variances.max()))


def coordinate_search(function, key, shape, rotates):
    (n, dims), (x, _, steps) = shape, _start(key, shape)
    best, varied = x[0], None
    for step, draws in enumerate(steps):
        yield x
        values, record = function(x), function(best[None])[0]
        best = x[values.argmin()] if values.min() < record else best
        base = best
        if varied is not None and values[0] <= record:
            base = x[0].copy()
            for i in sorted(np.flatnonzero(values < values[0]), key=lambda i: -values[i]):
                base[varied[i]] = x[i, varied[i]]
        varied = (step * (n - 1) + np.arange(n) - 1) % dims
        (u, side), kind = draws.pair(PULL, (n,)), draws.uniform(NOISE, (n,))
        leaps = np.select([kind < 0.7, kind < 0.85], [u / 4, u], np.exp(-9 * u))
        x = np.tile(base, (n, 1))
        x[np.arange(1, n), varied[1:]] += np.where(side < 0.5, -leaps, leaps)[1:]
        x = _reflected(x)

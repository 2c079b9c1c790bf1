"""Two other ways to paint with triangles, on the same kernels, for PSOlisa to be measured against.

Each yields, for ever, the best stack so far and its squared error.
"""

from collections.abc import Iterator

import numpy as np

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.records import EDIT, Floats
from psolisa.backends.target import Target
from psolisa.scene.kernel_rows import from_triangles
from psolisa.swarm import Swarm

Attempts = Iterator[tuple[Floats, float]]

_MUTANTS = 16  # mutants made at once, so that Python's overhead does not decide the race


def mutating_climber(target: Target, background: Floats, count: int, seed: int) -> Attempts:
    """After Alsing's EvoLisa: a mutant replaces its parent if it is closer."""
    random, host = np.random.default_rng(seed), CpuBackend(target, 1)
    extent = _extent(target)
    triangles: Floats = np.empty((0, 10), np.float32)
    host.load(from_triangles(triangles), background)
    error = float(host.errors(0).sum())
    while True:
        edits = np.zeros(_MUTANTS, EDIT)
        adding = len(triangles) < count and (not len(triangles) or random.random() < 0.1)
        if adding:
            newcomers = random.random((_MUTANTS, 10))
            newcomers[:, :6] = np.tile(newcomers[:, :2], 3) + random.normal(0, 0.1, (_MUTANTS, 6))
            edits["depth"], mutants = len(triangles), newcomers * extent
        else:
            edits["depth"], edits["replaces"] = random.integers(len(triangles), size=_MUTANTS), 1
            sizes = random.choice([0.01, 0.05, 0.3], (_MUTANTS, 1))
            change = random.normal(0, sizes, (_MUTANTS, 10)) * (random.random((_MUTANTS, 10)) < 0.2)
            mutants = np.clip(triangles[edits["depth"]] + change * extent, 0, extent)
        edits["shape"] = from_triangles(mutants)
        gains = host.gains(edits)[:, 0]
        # One change alters what the others are worth, so the later ones are measured again.
        for rank, index in enumerate(np.argsort(-gains)[: 1 if adding else (gains > 0).sum()]):
            gain = host.gains(edits[index : index + 1])[0, 0] if rank else gains[index]
            if gain > 0:
                (depth, replaces, _), triangle = edits[index], mutants[index].astype(np.float32)
                triangles = np.vstack([triangles[:depth], triangle, triangles[depth + replaces :]])
                host.load(from_triangles(triangles), background)
                error -= gain
        yield triangles, error


def single_swarm(target: Target, background: Floats, count: int, seed: int) -> Attempts:
    """One swarm over all the triangles' numbers at once, which Ding and Robb tried first."""
    host, extent = CpuBackend(target, 1), _extent(target)
    swarm = Swarm([(0, 1)] * (10 * count), seed=seed)
    best: tuple[Floats, float] = np.empty((0, 10), np.float32), np.inf
    while True:
        errors = []
        for position in swarm.ask():
            triangles = (position.reshape(count, 10) * extent).astype(np.float32)
            host.load(from_triangles(triangles), background)
            errors.append(float(host.errors(0).sum()))
            if errors[-1] < best[1]:
                best = triangles, errors[-1]
        swarm.tell(errors)
        yield best


def _extent(target: Target) -> Floats:
    return np.array([target.width, target.height] * 3 + [1] * 4, np.float32)

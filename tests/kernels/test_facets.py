"""The low-poly kernels, against counting points in NumPy."""

import numpy as np
import pytest
from pictures import cut_out, landscape

from psolisa.backends.cpu import CpuBackend
from psolisa.backends.target import Target
from psolisa.native import kernels
from psolisa.scene.kernel_rows import from_triangles
from psolisa.search.tiling import TileRules
from psolisa.styles.mesh.fitness import FOLDED, Fitness
from psolisa.styles.mesh.mesh import Mesh
from psolisa.swarm.rules import make_rules

SIDE, FRAME, FINE = 48, (480, 480), 8
NO_PALETTE, INKS = np.empty((0, 3), np.float32), np.float32([[0, 0, 0.5], [1, 0.8, 0]])


def jittered():
    mesh = Mesh.grid(FRAME, 4, 4)
    moves = np.random.default_rng(0).integers(-40, 40, mesh.vertices.shape) * ~mesh.on_border(FRAME)
    return mesh.with_vertices((mesh.vertices + moves).astype(np.int32))


def coverage(corners):
    y, x = (np.indices((SIDE * FINE,) * 2) + 0.5) * FRAME[0] / (SIDE * FINE)
    inside = np.ones_like(x, bool)
    for (ax, ay), (bx, by) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        inside &= (bx - ax) * (y - ay) >= (by - ay) * (x - ax)
    return inside.reshape(SIDE, FINE, SIDE, FINE).mean(axis=(1, 3))


def fitness_of(picture, weights=None, palette=NO_PALETTE, portable=False, shade=False):
    straight = np.dstack([picture, np.full((SIDE, SIDE), 255)])[..., :4] / 255
    pixels = np.dstack([straight[..., :3] * straight[..., 3:], straight[..., 3]])
    target = Target(pixels.astype(np.float32), weights)
    rules = TileRules(FRAME, 20, 0, np.inf, 1, palette, picture.shape[2] == 4, shade)
    fitness = Fitness(target, CpuBackend(target, 2, portable=portable), rules)
    fitness.resolve(32, 70)
    return fitness, straight


@pytest.mark.parametrize("picture", [landscape(SIDE, SIDE), cut_out(SIDE)], ids=["photo", "cut"])
@pytest.mark.parametrize("palette", [NO_PALETTE, INKS], ids=["free", "inks"])
def test_a_facets_colour_and_error(picture, palette):
    """The kernel takes each row at its middle, so the two differ a little along a flat side."""
    picture = picture ^ np.random.default_rng(0).integers(0, 128, picture.shape, np.uint8)
    weights = np.linspace(0.5, 2, SIDE * SIDE, dtype=np.float32).reshape(SIDE, SIDE)
    (fitness, straight), mesh = fitness_of(picture, weights, palette), jittered()
    fits = fitness.fits(mesh.vertices, mesh.facets)
    for fit, corners in zip(fits, mesh.vertices[mesh.facets], strict=True):
        share = coverage(corners) * weights
        solid, clear = share * straight[..., 3], (share * (1 - straight[..., 3])).sum()
        assert fit["solid"] == (solid.sum() >= clear)
        colour = np.einsum("ij,ijk->k", solid, straight[..., :3]) / max(solid.sum(), 1e-9)
        if len(palette):
            colour = min(palette, key=lambda ink: ((ink - colour) ** 2).sum())
        error = (solid * ((straight[..., :3] - colour) ** 2).sum(axis=2)).sum()
        assert fit["error"] == pytest.approx(error + min(solid.sum(), clear), rel=0.08)
        assert not fit["solid"] or fit["colour"] == pytest.approx(colour, abs=0.01)


def test_violations():
    fitness, _ = fitness_of(landscape(SIDE, SIDE))
    vertices = np.int32([[0, 0], [400, 0], [400, 150], [400, 140]])  # 20.6 and 19.3 degrees
    violations = fitness.fits(vertices, np.int32([[0, 1, 2], [0, 1, 3], [0, 2, 1]]))["violation"]
    assert violations[0] == 0 < violations[1] < 1 < FOLDED < violations[2]
    for bad, facet in ((vertices, [0, 1, 4]), (vertices + 99, [0, 1, 2])):
        with pytest.raises(ValueError, match="vertex"):
            fitness.fits(bad, np.int32([facet]))


@pytest.mark.parametrize("shade", [False, True])
def test_a_sweep_lowers_the_error_alike_on_every_processor(shade):
    mesh, results = Mesh.grid(FRAME, 4, 4), []
    reach = np.float32([0.3, 0.3, 0, 0.3, 0.3] * 5)
    for portable in (False, True):
        fitness, _ = fitness_of(landscape(SIDE, SIDE), portable=portable, shade=shade)
        moved = fitness.relaxed(mesh, reach, make_rules("inertia", particles=5, steps=5), 1)
        before, after = (fitness.fits(each.vertices, each.facets) for each in (mesh, moved))
        assert after["error"].sum() < 0.9 * before["error"].sum()
        assert (moved.tiles(FRAME), after["violation"].any()) == (True, False)
        assert (moved.vertices == mesh.vertices)[reach == 0].all()
        results.append(moved.vertices.tobytes())
    assert results[0] == results[1]


@pytest.mark.parametrize("shade", [False, True])
def test_a_vertex_moves_only_to_gain_the_share_asked_for(shade):
    """Its swarm sums each side of the fan once, which must agree with fitting facet by facet."""
    (fitness, _), mesh = fitness_of(landscape(SIDE, SIDE), shade=shade), jittered()
    swarm, before = (
        make_rules("inertia", particles=5, steps=5),
        fitness.fits(mesh.vertices, mesh.facets),
    )
    checked = 0
    for vertex, reach in enumerate(0.3 * np.eye(len(mesh.vertices), dtype=np.float32)):
        fan = (mesh.facets == vertex).any(axis=1)
        moved = fitness.relaxed(mesh, reach, swarm, 1)
        after = fitness.fits(moved.vertices, moved.facets)
        gain = 1 - after["error"][fan].sum() / before["error"][fan].sum()
        if gain > 0.02 and not before["violation"][fan].any():
            checked += 1
            for least, expected in ((gain - 0.01, moved), (gain + 0.01, mesh)):
                result = fitness.relaxed(mesh, reach, swarm, 1, least)
                assert (result.vertices == expected.vertices).all()
    assert checked >= 12


def test_a_mesh_is_drawn_as_the_mean_of_its_facets():
    mesh, solid = jittered(), 20
    corners, colours = mesh.vertices[mesh.facets], np.random.default_rng(1).random((32, 3))
    rows = from_triangles(np.column_stack([corners.reshape(-1, 6) / 10, colours, np.ones(32)]))
    image = np.empty((SIDE, SIDE, 4), np.uint8)
    kernels().draw_mesh(
        rows.astype(np.float32),
        solid,
        np.empty((0, 10), np.float32),
        np.float32([0, 0, 0, 1]),
        0,
        image,
    )
    expected = sum(coverage(corners[k])[..., None] * colours[k] for k in range(solid))
    misses = abs(image[..., :3] / 255 - expected)
    assert (misses.mean() < 0.003, misses.max() < 0.15) == (True, True)

import numpy as np
import pytest

from psolisa.lab.functions import (
    DOMAINS,
    FRACTAL_DEVIATION,
    MODES,
    Roughness,
    evaluate,
    instance,
    landscape,
)
from psolisa.lab.runs import budgeted_rules, make_batch, run_batch, run_keys
from psolisa.swarm.rules import usual_particles

FORMULAS = {
    "sphere": lambda x, i: (x**2).sum(1),
    "dejong-f4": lambda x, i: (i * x**4).sum(1),
    "rosenbrock": lambda x, i: (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(
        1
    ),
    "griewank": lambda x, i: (x**2).sum(1) / 4000 - np.cos(x / np.sqrt(i)).prod(1) + 1,
    "rastrigin": lambda x, i: (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(1),
}


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("dims", [2, 30, 67])
@pytest.mark.parametrize("shifted", [False, True])
def test_functions_match_their_formulas(name, dims, shifted):
    rng = np.random.default_rng(dims)
    table = instance(name, dims, rng, shifted=shifted)
    shift, (lower, upper) = table[:dims], DOMAINS[name]
    assert shift.any() == shifted
    assert np.abs(shift).max() <= (upper - lower) / 4
    offsets = rng.uniform(lower, upper, (100, dims)) * np.logspace(-4, 0, 100)[:, None]
    offsets[0] = name == "rosenbrock"
    values = evaluate(name, table, offsets + shift)
    expected = FORMULAS[name](offsets, np.arange(1, dims + 1))
    np.testing.assert_allclose(values, expected, rtol=1e-10, atol=1e-12)
    assert 0 <= values[0] < 1e-12


@pytest.mark.parametrize("dims", [1, 6])
def test_fractal_is_a_sum_of_sines(dims):
    rng = np.random.default_rng(0)
    table, points = landscape(rng, dims), rng.random((2000, dims))
    phases, frequencies = table[:MODES], table[MODES:].reshape(dims, MODES)
    heights = np.sin(2 * np.pi * (phases + points @ frequencies)).sum(axis=1)
    np.testing.assert_allclose(evaluate("fractal", table, points), -heights, atol=1e-10)
    assert heights.std() == pytest.approx(FRACTAL_DEVIATION, rel=0.3)


def test_roughness_scales_the_frequencies():
    def lengths(*roughness):
        table = landscape(np.random.default_rng(0), 3, Roughness(*roughness))
        return np.linalg.norm(table[MODES:].reshape(3, MODES), axis=0)

    np.testing.assert_allclose(lengths(np.inf, 0), 1)
    assert np.median(lengths(1, 4, True)) == pytest.approx(1 + 4 * 1, rel=0.2)  # Lomax median: 1


# Medians of 50 runs of an independent implementation, on Sphere and on Rastrigin.
@pytest.mark.parametrize(
    ("motion", "options", "medians"),
    [
        ("constricted", {"scalar_random": True}, (1490, 175)),
        ("constricted", {}, (1e-8, 86)),
        ("inertia", {}, (0.002, 51)),
        ("kalman", {"zero_mean": True}, (0.15, 71)),
        ("kalman-2005", {}, (1.2, 235)),
        ("kalman-p", {}, (0.51, 125)),
        ("paks", {"gain": 0.45, "noise": 0.05}, (3580, 231)),
        ("paks", {}, (8e-29, 92)),
        ("barebones", {}, (2e-12, 76)),
        ("noisy", {}, (1e-32, 86)),
        ("tribes", {}, (9e-6, 102)),
        ("pfo", {}, (0.002, 101)),
        ("damped", {}, (1e-7, 91)),
        ("damped", {"relative_reduction": 0.01}, (4e-8, 49)),
    ],
)
def test_results_agree_with_an_independent_implementation(motion, options, medians):
    rules = budgeted_rules(motion, usual_particles(motion), 20_000, options)
    for function, median in zip(("sphere", "rastrigin"), medians, strict=True):
        batch = make_batch(rules, function, 30, np.zeros(30), run_keys(0, 24))
        values = run_batch(batch, threads=2, progress=lambda done: None).values
        assert np.quantile(values, 0.1) < median < np.quantile(values, 0.9)


@pytest.mark.parametrize("motion", ["paks", "tribes"])
def test_a_long_curve_is_thinned_but_ends_on_the_result(motion):
    batch = make_batch(
        budgeted_rules(motion, 3, 10_001, {}), "sphere", 9, np.zeros(9), run_keys(0, 2)
    )
    outcome = run_batch(batch, threads=1, progress=lambda done: None)
    assert batch.spent[-1] == (10_001 if motion == "tribes" else 9999)
    assert 500 < len(batch.spent) <= 1000
    assert (np.diff(outcome.curves) <= 0).all()
    np.testing.assert_allclose(outcome.values, (outcome.best**2).sum(axis=1))

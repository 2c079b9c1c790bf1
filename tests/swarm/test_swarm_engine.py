import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from swarm.contract import CASES, CHECKS, FLOWN, Case, fly, matches_the_reference
from swarm.plain_swarm import Draws, Reference, derive

from psolisa.lab import runs
from psolisa.lab.runs import run_batch
from psolisa.native import NativeObject, kernels
from psolisa.swarm.rules import LAYOUT, make_rules


@pytest.mark.parametrize("case", CASES, ids=str)
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_contract(check, case):
    check(run_batch, case)


def test_pfo_noise_cools_after_100_steps():
    calm = Case("pfo", {"springs": 0, "noise": 0.5, "temperature": 1e-3})
    matches_the_reference(run_batch, calm, steps=110)


@pytest.mark.parametrize(
    ("motion", "published"),
    [("kalman", [[0.6944, 0.0793], [0.0793, 0.5939]]), ("kalman-2005", [[0.8218], [0.4221]])],
)
def test_full_kalman_matrices_reach_the_known_gain(motion, published):
    reference = Reference(motion, {}, lambda x: x[:, 0] ** 2, (-1, 1), (3, 1), 50, key=0)
    reference.trail()
    np.testing.assert_allclose(reference.gain, published, atol=1e-4)


@pytest.mark.parametrize("motion", [*FLOWN, "tribes"])
def test_portable_build_agrees_to_the_bit(motion, monkeypatch):
    _, usual = fly(run_batch, Case(motion, {}), "griewank", 200)
    monkeypatch.setattr(runs, "kernels", lambda: kernels(portable=True))
    _, portable = fly(run_batch, Case(motion, {}), "griewank", 200)
    np.testing.assert_array_equal(usual.curves, portable.curves)


def test_random_numbers_are_uniform_normal_and_unrelated():
    steps = [Draws(derive(5, step), (1000,)) for step in range(200)]
    streams = np.array([[*s.pair(0), s.uniform(3), s.normal(1), s.normal(2)] for s in steps])
    flat = streams.transpose(1, 0, 2).reshape(5, -1)
    np.testing.assert_allclose(flat.mean(axis=1), [0.5, 0.5, 0.5, 0, 0], atol=0.01)
    np.testing.assert_allclose(flat.var(axis=1), [1 / 12] * 3 + [1, 1], rtol=0.02)
    lagged = np.vstack([flat, np.roll(flat, 1, axis=1), np.roll(flat, 1000, axis=1)])
    np.testing.assert_allclose(np.corrcoef(lagged), np.eye(15), atol=0.01)


def test_python_knows_the_size_of_the_storage():
    rules = make_rules("paks", particles=7, steps=1)
    others = np.zeros(3), np.ones(3), 0, False
    NativeObject(kernels(), "stepper", rules.record, np.zeros(rules.storage(3)), *others)
    with pytest.raises(ValueError, match="wrong size"):
        NativeObject(kernels(), "stepper", rules.record, np.zeros(rules.storage(3) + 1), *others)


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
def test_team_size_does_not_change_a_flight(tmp_path):
    here, program = Path(__file__).parent, tmp_path / "teams"
    include = f"-I{here.parents[1] / 'kernels'}"
    command = ["g++", "-std=c++20", "-pthread", include, here / "teams.cpp", "-o", program]
    subprocess.run(command, check=True)
    records = b"".join(make_rules(m, particles=5, steps=8, **o).record for m, o in CASES)
    lines = subprocess.run([program], input=records, capture_output=True, check=True).stdout
    for case, line in zip(CASES, lines.splitlines(), strict=True):
        flights = line.split()
        assert len(flights) == 1 + 3 + 7
        assert len(set(flights)) == 1, case


def test_the_layout_of_the_rules_is_that_of_their_struct():
    header = (Path(__file__).parents[2] / "kernels/swarm/rules.h").read_text()
    body = re.sub(r"//.*", "", header.partition("struct Rules {")[2])
    declared = [
        (name.strip(), "f" if kind == "float" else "i")
        for kind, names in re.findall(r"(\w+) ([\w, ]+);", body)
        for name in names.split(",")
    ]
    assert declared == list(LAYOUT.items())

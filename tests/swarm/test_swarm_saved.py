"""A pickled Swarm opens in every later release, and goes on as it would have.

Each archive has swarms that one version of the state saved, and the results that they then reached.
"""

import json
import pickle
import pickletools
import zipfile
from pathlib import Path

import numpy as np
import pytest

from psolisa import PsolisaError
from psolisa.swarm import Swarm
from psolisa.swarm.ask_tell import STATE_VERSION

ARCHIVES = [
    zipfile.Path(Path(__file__).parents[1] / f"fixtures/swarms-v{version}.zip")
    for version in range(STATE_VERSION + 1)
]
PICKLES = [file for archive in ARCHIVES for file in archive.iterdir() if file.suffix == ".pickle"]


class Noted(Swarm):
    pass


def ridge(points):
    bumps = 3 * abs(points - np.rint(points)).sum(axis=1)
    return (points * points).sum(axis=1) + (points[:, 0] - points[:, 1] * points[:, 2]) ** 2 + bumps


@pytest.mark.parametrize("file", PICKLES, ids=lambda file: file.stem)
@pytest.mark.parametrize("saved_again", [False, True])
def test_a_saved_swarm_goes_on_as_it_would_have(file, saved_again):
    swarm = pickle.loads(file.read_bytes())
    if saved_again:
        swarm = pickle.loads(pickle.dumps(swarm))
    while not swarm.done:
        swarm.tell(ridge(swarm.ask()))
    result = swarm.result
    found = [result.x.tolist(), result.fun, result.nfev, result.nit, result.message]
    expected = json.loads((file.parent / "results.json").read_text())[file.stem]
    assert [*found, len(result.history or ())] == expected


@pytest.mark.parametrize("motion", ["auto", "tribes"])
def test_the_state_names_none_of_our_classes(motion):
    swarm = Swarm([(-5, 5)] * 3, motion=motion, history=True, constraints=np.negative)
    swarm.tell(ridge(swarm.ask()))
    words = [str(argument) for _, argument, _ in pickletools.genops(pickle.dumps(swarm, 2))]
    assert [word for word in words if "psolisa" in word] == ["psolisa.swarm.ask_tell Swarm"]


def test_a_users_own_attributes_are_kept():
    swarm = Noted([(0, 1)])
    swarm.xtol, swarm._batch = "Tuesday", 4
    restored = pickle.loads(pickle.dumps(swarm))
    assert (type(restored), restored.xtol, restored._batch) == (Noted, "Tuesday", 4)


def test_a_swarm_from_a_later_release_is_refused():
    state = Swarm([(0, 1)]).__getstate__() | {"version": STATE_VERSION + 1}
    with pytest.raises(PsolisaError, match="newer PSOlisa"):
        Swarm.__new__(Swarm).__setstate__(state)

"""Opening a `Swarm` that PSOlisa 0.2 pickled, before its state had a version.

Such a pickle names this module and its classes, and also Flight, Space, Constraints, _Constraint,
_Best and Iteration. None of them may move.
"""

from typing import Any

from psolisa.swarm.rules import unpack

_RENAMED = {"turns": "rotates", "few": "small", "legs": "phases", "middle": "median"}
_MOTIONS = {"aligned": "aligned", "cloud": "cma_es", "probe": "coordinate_search"}
Itinerary, _Review = type("Itinerary", (), {}), type("_Review", (), {})


class Leg(tuple[Any, ...]):
    def __new__(cls, *fields: Any) -> "Leg":
        return super().__new__(cls, fields)


def upgraded(attributes: dict[str, Any]) -> dict[str, Any]:
    """Version 1 of the state, from the swarm's attributes."""
    state = _fields(attributes)
    space, flight = state["space"], state["flight"]
    state["space"] = list(zip(*space._given, strict=True)), space.whole
    state["constraints"] = state["constraints"]._all
    state["flight"] = _schedule(flight) if isinstance(flight, Itinerary) else _flight(flight)
    return state | {"version": 1, "others": attributes}  # only the user's own will be kept


def _schedule(itinerary: Any) -> dict[str, Any]:
    saved = _fields(vars(itinerary))
    due = [(_MOTIONS[motion], *rest) for motion, *rest in (saved["leg"], *saved["waiting"])]
    saved |= {"earlier_best": saved["best"], "earlier_value": saved["record"], "phases_due": due}
    return saved | {"flight": _flight(saved["flight"]), "monitor": _fields(vars(saved["review"]))}


def _flight(flight: Any) -> dict[str, Any]:
    (record, *arguments), _, numbers = flight.unversioned
    return {"rules": unpack(record), "arguments": arguments, "numbers": numbers}


def _fields(attributes: dict[str, Any]) -> dict[str, Any]:
    private = {name[1:]: value for name, value in attributes.items() if name[0] == "_"}
    return {_RENAMED.get(name, name): value for name, value in private.items()}

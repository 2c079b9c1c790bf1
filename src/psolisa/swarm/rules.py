"""Motions, topologies and their options, packed for the engine (kernels/swarm/rules.h).

Every command loads this module, so it imports nothing heavy.
"""

import struct
from collections.abc import Iterable
from typing import Any, NamedTuple

from psolisa.errors import UsageError, check_choice, check_integer, check_number

MAX_PARTICLES = 100_000
MAX_TRIBES_PARTICLES = 1000  # their links are a square table
MAX_STEPS = 2**31 - 2
MAX_EVALUATIONS = 1_000_000_000
MAX_STORAGE = 2**28  # numbers in one swarm

# In the order of the engine's enums.
TOPOLOGIES = ("star", "non-reflexive", "ring", "wheel", "next")
BOUNDARIES = ("free", "invisible", "clamp", "soft", "reflect", "wrap")
_LIMITS = ("none", "coordinate", "norm")
_NOISE_SHAPES = ("mean", "norm", "coordinate")
_KERNELS = (
    *("classical", "kalman", "kalman-2005", "kalman-p"),
    *("paks", "barebones", "noisy", "pfo", "tribes"),
    *("aligned", "cma_es", "coordinate_search"),
)
# The fields of the engine's Rules, in order: "i" is an int or an enum, and "f" a float.
LAYOUT = {
    "particles": "i", "steps": "i", "patience": "i", "motion": "i", "topology": "i",
    "neighbours": "i", "boundary": "i", "limit": "i", "limit_low": "f", "limit_high": "f",
    "constriction": "f", "inertia_first": "f", "inertia_last": "f", "own_spring": "f",
    "social_spring": "f", "scalar_random": "i", "noise": "f", "gain": "f", "balance": "f",
    "zero_mean": "i", "noise_shape": "i", "temperature": "f", "knows_minimum": "i",
    "known_minimum": "f", "copy_best": "i", "reduction": "f", "relative_reduction": "f",
    "perturbation": "f", "reinitialise": "f", "radius": "f",
}  # fmt: skip
_FORMAT = "=" + "".join(LAYOUT.values())

_LARGEST = 1e38  # the record holds 32-bit floats

# The options that every motion but TRIBES takes, with their defaults.
_COMMON: dict[str, Any] = {
    "topology": "star",
    "neighbours": None,
    "boundary": "free",
    "velocity_limit": None,
    "limit_on": "coordinate",
    "patience": 0,
    "reduction": 0,
    "relative_reduction": 0,
    "perturbation": 0,
    "reinitialise": 0,
    "radius": 0,
}
_PULLED = _COMMON | {"springs": 2, "scalar_random": False}
_LEADERLESS = _COMMON | {"topology": "non-reflexive"}

_DEFAULTS: dict[str, dict[str, Any]] = {
    "original": _PULLED | {"velocity_limit": 0.1},
    "inertia": _PULLED | {"inertia": (0.9, 0.4), "velocity_limit": 0.5},
    "constricted": _PULLED | {"springs": 2.05, "constriction": None},
    "damped": _PULLED
    | {"dampening": 0.9, "springs": 0.7, "velocity_limit": (0, 1)}
    | {"topology": "next", "boundary": "invisible"},
    "kalman": _COMMON | {"noise": 1e-4, "zero_mean": False},
    "kalman-2005": _LEADERLESS | {"noise": 1e-3, "zero_mean": False},
    "kalman-p": _LEADERLESS | {"noise": 1e-3, "zero_mean": False, "balance": 0.5},
    "paks": _LEADERLESS | {"gain": 0.55, "balance": 0.5, "noise": 1.5, "noise_shape": "mean"},
    "barebones": _LEADERLESS,
    "noisy": _LEADERLESS | {"constriction": 0.7144, "noise": 0.25, "noise_shape": "mean"},
    "pfo": _PULLED
    | {"inertia": 0.5, "springs": 2.05, "noise": 1e-3}
    | {"temperature": None, "known_minimum": None, "copy_best": True},
    "tribes": {"boundary": "free", "patience": 0},
}
MOTIONS = tuple(_DEFAULTS)

# The motions that only `auto` flies (restarts.py), and only on the CPU.
_PHASES: dict[str, dict[str, Any]] = {
    "aligned": {"inertia": 0.6, "springs": 1.6, "gain": 0.25, "topology": "ring", "neighbours": 4},
    "cma_es": {"gain": 1.5},
    "coordinate_search": {},
}

# What the record holds for an option that a motion does not have.
_NEUTRAL: dict[str, Any] = (
    _COMMON
    | {"constriction": 1, "inertia": 1, "springs": 0, "scalar_random": False}
    | {"noise": 0, "gain": 0, "balance": 0, "zero_mean": False, "noise_shape": "mean"}
    | {"temperature": None, "known_minimum": None, "copy_best": False}
)


class Rules(NamedTuple):
    """How a swarm flies. It evaluates its particles once, and again after each of its steps."""

    motion: str
    particles: int
    steps: int
    record: bytes

    def storage(self, dimensions: int) -> int:
        return storage_size(self.particles, dimensions)


def storage_size(particles: int, dimensions: int) -> int:
    """How many numbers the swarm's state takes: the engine's Swarm::storage."""
    count = (4 * particles + 3) * dimensions + 3 * particles + 1
    if count > MAX_STORAGE:
        raise UsageError(
            f"{particles:,} particles in {dimensions:,} dimensions pass the limit of "
            f"{MAX_STORAGE:,} numbers in a swarm. Use fewer of either."
        )
    return count


def usual_particles(motion: str) -> int:
    """The published size of the swarm. For TRIBES it is a ceiling, seldom reached."""
    return {"pfo": 100, "tribes": 200}.get(motion, 20)


def default_options(motion: str) -> dict[str, Any]:
    """The options that a motion takes, with their defaults."""
    return dict(_DEFAULTS[check_choice("motion", motion, MOTIONS)])


def check_options(motion: str, names: Iterable[str]) -> None:
    known = default_options(motion)
    for name in names:
        if name not in known:
            raise UsageError(
                f"the {motion} motion has no option {name!r}. It takes {', '.join(known)}."
            )


def make_rules(
    motion: str, *, particles: int, steps: int, topology: str | None = None, **options: Any
) -> Rules:
    """Check a motion's options, which docs/swarm-reference.md lists, and pack them."""
    if topology is not None:
        options["topology"] = topology
    check_options(motion, options)
    most = MAX_TRIBES_PARTICLES if motion == "tribes" else MAX_PARTICLES
    particles = check_integer("particles", particles, 1, most)
    steps = check_integer("steps", steps, 0, MAX_STEPS)
    return _checked_rules(motion, particles, steps, _NEUTRAL | _DEFAULTS[motion] | options)


def phase_rules(motion: str, particles: int, size: float) -> Rules:
    """Rules for a phase of `auto`. `size` is CMA-ES's first step size, as a share of each width."""
    chosen = _NEUTRAL | _PHASES[motion] | {"boundary": "reflect", "noise": size}
    return _checked_rules(motion, particles, MAX_STEPS, chosen)


def _checked_rules(motion: str, particles: int, steps: int, chosen: dict[str, Any]) -> Rules:
    def number(name: str, low: float = 0, high: float = _LARGEST) -> float:
        return check_number(name, chosen[name], low, high)

    def optional(name: str, low: float) -> float:
        return 0.0 if chosen[name] is None else number(name, low)

    def flag(name: str) -> bool:
        if not isinstance(chosen[name], bool):
            raise UsageError(f"{name} must be True or False, not {chosen[name]!r}")
        return bool(chosen[name])

    def index(name: str, choices: tuple[str, ...]) -> int:
        return choices.index(check_choice(name, chosen[name], choices))

    springs = _pair("springs", chosen["springs"], 0, 100)
    inertia = "dampening" if motion == "damped" else "inertia"
    given = chosen["constriction"] is not None
    fields = {
        "particles": particles,
        "steps": steps,
        "patience": check_integer("patience", chosen["patience"], 0, MAX_STEPS),
        "motion": _KERNELS.index(motion) if motion in _KERNELS else 0,
        "topology": index("topology", TOPOLOGIES),
        "neighbours": _neighbours(chosen["topology"], chosen["neighbours"], particles),
        "boundary": index("boundary", BOUNDARIES),
        "constriction": number("constriction") if given else _constriction(sum(springs)),
        "gain": number("gain", 0, 2),
        "noise_shape": index("noise_shape", _NOISE_SHAPES),
        "temperature": optional("temperature", 1e-37),
        "knows_minimum": chosen["known_minimum"] is not None,
        "known_minimum": optional("known_minimum", -_LARGEST),
    }
    fields |= _limit(chosen["velocity_limit"], chosen["limit_on"])
    fields["inertia_first"], fields["inertia_last"] = _pair(inertia, chosen[inertia], -10, 10)
    fields["own_spring"], fields["social_spring"] = springs
    fields |= {name: flag(name) for name in ("scalar_random", "zero_mean", "copy_best")}
    fields |= {name: number(name) for name in ("noise", "reduction", "relative_reduction")}
    shares = "balance", "perturbation", "reinitialise", "radius"
    fields |= {name: number(name, 0, 1) for name in shares}
    return Rules(motion, particles, steps, pack(fields))


def pack(fields: dict[str, Any]) -> bytes:
    return struct.pack(_FORMAT, *(fields[name] for name in LAYOUT))


def unpack(record: bytes) -> dict[str, Any]:
    return dict(zip(LAYOUT, struct.unpack(_FORMAT, record), strict=True))


def _pair(name: str, value: object, low: float, high: float) -> tuple[float, float]:
    """An option given as one number or as two."""
    both = value if isinstance(value, tuple | list) else (value, value)
    if len(both) != 2:
        raise UsageError(f"{name} must be one number or two, not {value!r}")
    return check_number(name, both[0], low, high), check_number(name, both[1], low, high)


def _neighbours(topology: str, wanted: object, particles: int) -> int:
    """A neighbourhood larger than the swarm is the whole swarm."""
    if wanted is None:
        wanted = 2 if topology == "ring" else 4
    count = check_integer("neighbours", wanted, 1)
    if topology == "ring" and count % 2:
        raise UsageError(f"a ring needs an even number of neighbours, half a side; not {count}")
    return min(count, particles)


def _limit(share: object, limit_on: object) -> dict[str, float]:
    kind = _LIMITS.index(check_choice("limit_on", limit_on, _LIMITS[1:]))
    if share is None:
        return {"limit": 0, "limit_low": 0, "limit_high": 0}
    low, high = _pair("velocity_limit", share, 0, 1000)
    if low > high or high == 0:
        raise UsageError(f"velocity_limit must be above 0, or a range (low, high); not {share!r}")
    return {"limit": kind, "limit_low": low, "limit_high": high}


def _constriction(total: float) -> float:
    """Clerc and Kennedy's coefficient for springs that add up to `total`."""
    if total <= 4:
        raise UsageError(
            f"constricted springs must add up to more than 4, not {total:g}. "
            "Raise them, or give the constriction too."
        )
    return float(2 / abs(2 - total - (total * total - 4 * total) ** 0.5))

"""The inner swarm's settings."""

from typing import Any

from psolisa.backends.records import SwarmSettings
from psolisa.options.settings import Settings
from psolisa.search.efforts import Effort
from psolisa.swarm.rules import make_rules

# A swarm here has a dozen steps at most, where the engine's defaults are made for a thousand.
_TUNED: dict[str, dict[str, Any]] = {
    "inertia": {"inertia": 0.63, "springs": 1.5, "velocity_limit": None}
}

# Ding and Robb's own settings.
_PUBLISHED_MOTION = {"dampening": 0.85, "springs": 0.7}
_PUBLISHED: dict[str, Any] = {"boundary": "free", "velocity_limit": (0.05, 0.25), "patience": 150}


def swarm_settings(settings: Settings, effort: Effort) -> SwarmSettings:
    if settings.classic:
        return _published(settings)
    motion = settings.motion or "inertia"
    rules = make_rules(
        motion,
        particles=settings.particles or effort.particles,
        steps=effort.steps,
        topology=settings.topology,
        boundary="free",  # the objective clamps
        **_TUNED.get(motion, {}),
    )
    return SwarmSettings(rules, effort.samples, spread=0.125)


def _published(settings: Settings) -> SwarmSettings:
    motion, topology = settings.motion or "damped", settings.topology or "next"
    options = _PUBLISHED | (_PUBLISHED_MOTION if motion == "damped" else {})
    if topology == "next":
        options["neighbours"] = 12
    particles = settings.particles or 30
    rules = make_rules(motion, particles=particles, steps=1000, topology=topology, **options)
    return SwarmSettings(rules, published=True)

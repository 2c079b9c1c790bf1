"""The rules by which a search's small swarms fly."""

from typing import Any

from psolisa.options.settings import Settings
from psolisa.swarm.rules import Rules, make_rules

# A swarm here has a dozen steps at most, where the engine's defaults are made for a thousand.
_TUNED: dict[str, dict[str, Any]] = {
    "inertia": {"inertia": 0.63, "springs": 1.5, "velocity_limit": None}
}

# Ding and Robb's own settings.
_PUBLISHED_MOTION = {"dampening": 0.85, "springs": 0.7}
_PUBLISHED: dict[str, Any] = {"boundary": "free", "velocity_limit": (0.05, 0.25), "patience": 150}


def swarm_rules(settings: Settings, particles: int, steps: int) -> Rules:
    """The user's own settings come before the effort's."""
    if settings.classic:
        return _published(settings)
    motion = settings.motion or "inertia"
    return make_rules(
        motion,
        particles=settings.particles or particles,
        steps=steps,
        topology=settings.topology,
        boundary="free",  # the objective clamps
        **_TUNED.get(motion, {}),
    )


def _published(settings: Settings) -> Rules:
    motion, topology = settings.motion or "damped", settings.topology or "next"
    options = _PUBLISHED | (_PUBLISHED_MOTION if motion == "damped" else {})
    if topology == "next":
        options["neighbours"] = 12
    particles = settings.particles or 30
    return make_rules(motion, particles=particles, steps=1000, topology=topology, **options)

"""What a user asks of a search, checked once and in one place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from psolisa import defaults, limits
from psolisa.colours import parse_colour
from psolisa.errors import PsolisaError, UsageError, check_choice, check_integer, check_number
from psolisa.swarm.rules import MOTIONS, TOPOLOGIES

AlphaLimit = float | Literal["auto"]
Palette = str | int | Sequence[str]

TRIANGLE_MOTIONS = tuple(motion for motion in MOTIONS if motion != "tribes")

# A resumed search keeps these unless it is told otherwise.
_INHERITED = ("triangles", "alpha_limit", "background", "palette", "min_angle")
_RANGES: dict[str, tuple[Any, ...]] = {
    "triangles": (check_integer, 1, limits.MAX_TRIANGLES),
    "iterations": (check_integer, 1),
    "time_limit": (check_number, 0.001),
    "target_psnr": (check_number, 1, 100),
    "size": (check_integer, 1, limits.MAX_WORKING_SIZE),
    "output_size": (check_integer, 1, limits.MAX_OUTPUT_SIZE),
    "threads": (check_integer, 1, limits.MAX_THREADS),
    "motion": (check_choice, TRIANGLE_MOTIONS),
    "topology": (check_choice, TOPOLOGIES),
    "particles": (check_integer, 2, limits.MAX_PARTICLES),
    "min_angle": (check_number, 0, limits.MAX_MIN_ANGLE),
}


@dataclass(frozen=True)
class Settings:
    """The options of `approximate`. None leaves the choice to the effort or a resumed scene."""

    triangles: int | None = None
    alpha_limit: AlphaLimit | None = None
    effort: str = "balanced"
    iterations: int | None = None
    time_limit: float | None = None
    target_psnr: float | None = None
    size: int | None = None
    output_size: int | None = None
    seed: int = 0
    threads: int | None = None
    backend: str = "auto"
    motion: str | None = None
    topology: str | None = None
    particles: int | None = None
    classic: bool = False
    background: str | None = None
    palette: Palette | None = None
    min_angle: float | None = None

    def __post_init__(self) -> None:
        checked = {
            name: check(name.replace("_", "-"), getattr(self, name), *allowed)
            for name, (check, *allowed) in _RANGES.items()
            if getattr(self, name) is not None
        }
        checked |= {
            "effort": check_choice("effort", self.effort, defaults.EFFORTS),
            "backend": check_choice("backend", self.backend, defaults.BACKENDS),
            "seed": check_integer("seed", self.seed, 0, 2**64 - 1),
            "alpha_limit": _alpha_limit(self.alpha_limit),
            "background": _background(self.background),
            "palette": _palette(self.palette),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def count(self) -> int:
        return self.triangles or defaults.TRIANGLES

    @property
    def cap(self) -> float:
        """The highest opacity allowed."""
        if self.alpha_limit == "auto" or (self.alpha_limit is None and self.classic):
            return min(1, 50 / self.count)
        return self.alpha_limit or 1

    def inheriting(self, saved: Mapping[str, Any]) -> "Settings":
        unset: dict[str, Any] = {
            key: saved.get(key) for key in _INHERITED if getattr(self, key) is None
        }
        if isinstance(count := unset.get("triangles"), float) and count.is_integer():
            unset["triangles"] = int(count)  # as another program may have saved it
        try:
            return replace(self, **unset)
        except UsageError as error:
            raise PsolisaError(f'the scene\'s "settings" are damaged: {error}') from error


def _alpha_limit(value: object) -> object:
    if value is None or value == "auto":
        return value
    try:
        return check_number("", float(value) if isinstance(value, str) else value, 0.0001, 1)
    except ValueError:
        raise UsageError(
            f"alpha-limit must be auto or a number from 0.0001 to 1, not {value!r}"
        ) from None


def _background(value: object) -> object:
    return value if value in (None, "auto", "none") else parse_colour("background", value)


def _palette(value: object) -> int | tuple[str, ...] | None:
    if value is None:
        return None
    if isinstance(value, str):
        # Six digits are a colour; up to three are a count.
        is_count = value.strip().removeprefix("-").isdecimal() and len(value.strip()) < 6
        value = int(value) if is_count else value.split(",")
    if not isinstance(value, Sequence):
        return check_integer("a palette's count", value, 1, limits.MAX_PALETTE)
    check_integer("a palette's length", len(value), 1, limits.MAX_PALETTE)
    return tuple(dict.fromkeys(parse_colour("palette", colour) for colour in value))

"""Each style's name and noun, the options that it takes, and its reasons for refusing others."""

import math
from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from psolisa import defaults, limits

_NONE: Mapping[str, Any] = MappingProxyType({})


class Range(NamedTuple):
    low: float
    high: float
    why: str


class StyleOptions(NamedTuple):
    name: str  # the --shape that chooses it, unless it is chosen by its kinds of shape
    noun: str  # for one of its shapes, in a message
    help: str
    kinds: tuple[str, ...]  # that it draws, unless --shape names others
    tiled: bool = False  # its shapes meet side to side, and cover the picture
    ink: bool = False  # it fits pens' marks to the blurred picture, and ends when the tone is right
    takes: Collection[str] = ()  # of the options that not every style has
    reasons: Mapping[str, str] = _NONE  # for some that it does not take
    ranges: Mapping[str, Range] = _NONE  # narrower than an option's own
    not_in_video: Mapping[str, str] = _NONE  # "shape" stands for the style
    recrops: bool = False  # whether it can be resumed with another crop

    def score(self, psnr: float) -> str:
        return f"{psnr:.2f} dB{' when blurred' * self.ink}"

    def refuses(self, option: str) -> bool:
        return option not in self.takes and any(option in each.takes for each in STYLES.values())

    def refusal(self, given: Mapping[str, Any]) -> str | None:
        """Why it cannot draw with these options, if it cannot."""
        for name, value in given.items():
            if self.refuses(name):
                flag = name.replace("_", "-")
                return self.reasons.get(name, f"{self.name} has no use for {flag}. Leave it out.")
            amount = len(value) if isinstance(value, tuple) else value
            if (span := self.ranges.get(name)) and not span.low <= amount <= span.high:
                return span.why
        return None

    def resume_refusal(self, asked: "StyleOptions", look: str | None) -> str:
        """For its scene, given another style's shape or a look that it cannot have."""
        if asked != self:
            other = f"is {self.name}, which takes no other shape"
            return f"is not {asked.name}" if self is STACK else other
        return f"is {self.name}, which cannot have the look {look}"

    def video_refusal(self, given: Mapping[str, Any]) -> str | None:
        return next((why for name, why in self.not_in_video.items() if name in given), None)


NEEDS_STROKES = "stroke-width is for pens, lines and curves. Add --shape sketch, line or curve."
_NEEDS_PENS = "plot-time is for a sketch or a stipple. Add --shape sketch or stipple."
_NEEDS_TILES = "is for facets and cells. Add --shape low-poly or cells."
NEEDS_OUTLINE = "stroke-width is the width of the tiles' outline. Add --outline black."
_LIMITS = ("palette", "min_angle", "min_size", "max_size")

STACK = StyleOptions(
    "stack",
    "shape",
    f"{', '.join(defaults.KINDS)}; several with commas; mixed for all",
    kinds=("triangle",),
    takes=(*_LIMITS, "alpha_limit", "classic", "stroke_width", "opaque", "inside", "pen_order"),
    reasons={"plot_time": _NEEDS_PENS}
    | {name: f"{name} {_NEEDS_TILES}" for name in ("shade", "outline")},
    not_in_video={"classic": "classic draws each frame from nothing, so it cannot follow a video"},
    recrops=True,
)
LOW_POLY = StyleOptions(
    "low-poly",
    "facet",
    "low-poly for a mesh of solid triangles",
    kinds=("triangle",),
    tiled=True,
    # Tiles keep the last three by themselves.
    takes=(*_LIMITS, "shade", "outline", "stroke_width", "opaque", "inside", "pen_order"),
    reasons={
        "alpha_limit": "low-poly facets are solid and never overlap. Leave out alpha-limit.",
        "classic": "classic is a method for overlapping shapes, not for low-poly",
    },
    ranges={
        "triangles": Range(2, math.inf, "low-poly needs at least 2 facets to cover the picture"),
        # A mesh can seldom do better.
        "min_angle": Range(
            0, 30, "low-poly's facets must fit together, so min-angle is at most 30"
        ),
    },
)
CELLS = StyleOptions(
    "cells",
    "cell",
    "cells for a mosaic",
    kinds=("polygon",),
    tiled=True,
    takes=LOW_POLY.takes,
    reasons={"alpha_limit": "cells are solid and never overlap. Leave out alpha-limit."},
)
_NO_SIZES = "a pen's marks have no {}. Set its width with stroke-width."
SKETCH = StyleOptions(
    "sketch",
    "stroke",
    "sketch for a pen's long strokes",
    kinds=("curve",),
    ink=True,
    takes=("palette", "stroke_width", "plot_time", "opaque", "inside", "pen_order"),
    reasons={
        "alpha_limit": "a pen's ink is solid. Leave out alpha-limit, or give a paler palette.",
        "min_size": _NO_SIZES.format("min-size"),
        "max_size": _NO_SIZES.format("max-size"),
    },
    ranges={"palette": Range(1, limits.MAX_PENS, f"a palette has at most {limits.MAX_PENS} pens")},
    not_in_video={
        "shape": "a pen drawing's marks would all change from one frame to the next, and flicker. "
        "For a video in strokes, use --preset pen"
    },
)
STIPPLE = SKETCH._replace(
    name="stipple", noun="dot", help="stipple for its dots", kinds=("circle",)
)
STYLES = {style.name: style for style in (STACK, LOW_POLY, CELLS, SKETCH, STIPPLE)}


def shape_words(style: StyleOptions) -> tuple[str, ...]:
    """The values of --shape that choose it."""
    return (*defaults.KINDS, "mixed") if style is STACK else (style.name,)


def style_for(shape: object) -> StyleOptions:
    return next(
        (each for each in STYLES.values() if shape in (each.name, (each.name,), [each.name])), STACK
    )


def shapes_that_take(option: str) -> list[str]:
    """The values of --shape that can go with an option."""
    words = [w for each in STYLES.values() if not each.refuses(option) for w in shape_words(each)]
    strokeless = {*defaults.KINDS, *(each.name for each in STYLES.values() if each.tiled)}
    strokeless -= set(defaults.STROKES)
    return [word for word in words if option != "stroke_width" or word not in strokeless]

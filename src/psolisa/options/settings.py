"""What a user asks of a search. Each option is declared and checked here, and nowhere else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, cast

from psolisa import defaults, limits, paper, spellings
from psolisa.boxes import Box, Size
from psolisa.errors import PsolisaError, UsageError
from psolisa.options import values
from psolisa.options.option import SWITCH, Option, Values, number, one_of, option, whole
from psolisa.options.presets import PRESETS
from psolisa.options.styles import NEEDS_OUTLINE, NEEDS_STROKES, STYLES, StyleOptions, style_for
from psolisa.paper_sizes import read_pixels

AlphaLimit = float | Literal["auto"]
Palette = str | int | Sequence[str]
Focus = str | Sequence[float] | Sequence[str | Sequence[float]]

# The headings of --help, in order.
GROUPS = "Look", "Shapes", "Search", "Output", "Inner swarm", "Machine"
LOOK, SHAPES, SEARCH, OUTPUT, SWARM, MACHINE = GROUPS
_DEGREES = "°", "º", "deg", "degrees"


def _motions() -> tuple[str, ...]:
    from psolisa.swarm.rules import MOTIONS

    return tuple(motion for motion in MOTIONS if motion != "tribes")


def _topologies() -> tuple[str, ...]:
    from psolisa.swarm.rules import TOPOLOGIES

    return tuple(TOPOLOGIES)


@dataclass(frozen=True)
class Settings:
    """The options of `approximate`. None leaves the choice to the effort or a resumed scene."""

    # fmt: off
    triangles: int | None = option(
        LOOK, "N", "How many shapes; in a pen drawing, the most.",
        whole(1, limits.MAX_TRIANGLES, spellings.count), str(defaults.TRIANGLES),
        flags=("--triangles", "--shapes", "-n"), inherited=True)
    alpha_limit: AlphaLimit | None = option(
        LOOK, "A", "Highest opacity; 0.1 or 10% is soft, and auto is 50/N.", values.ALPHA_LIMIT,
        "1", inherited=True)
    effort: str = option(
        SEARCH, "NAME", "fast, balanced or best.", one_of(lambda: defaults.EFFORTS), "balanced",
        default="balanced")
    iterations: int | None = option(
        SEARCH, "N", "Steps; each places or revisits a shape.", whole(1, read=spellings.count),
        "by effort")
    time_limit: float | None = option(
        SEARCH, "TIME", "Place every shape, then improve them until this time is up: seconds, or "
        "such as 2m.", values.SECONDS)
    target_psnr: float | None = option(
        SEARCH, "DB", "Stop when this close.", number(1, 100, ["db"]))
    size: int | None = option(
        SEARCH, "PX", "Long side of the working image.",
        whole(1, limits.MAX_WORKING_SIZE, read_pixels), "by effort")
    output_size: paper.OutputSize | None = option(
        OUTPUT, "SIZE", "The long side in pixels, both sides such as 1080x1920, 4K, 1080p, "
        "original, a length such as 30cm, or a paper such as A4.", values.OUTPUT_SIZE,
        str(defaults.OUTPUT_SIZE))
    seed: int = option(
        SEARCH, "N", "The same seed draws the same.", whole(0, 2**64 - 1), "0", default=0)
    threads: int | None = option(MACHINE, "N", "Cores to use.", whole(1, limits.MAX_THREADS), "all")
    backend: str = option(
        MACHINE, "NAME", "auto, cpu or cuda.", one_of(lambda: defaults.BACKENDS), "auto",
        default="auto")
    motion: str | None = option(
        SWARM, "NAME", "constricted, damped, kalman, paks and more.", one_of(_motions), "inertia")
    topology: str | None = option(
        SWARM, "NAME", "star, non-reflexive, ring, wheel or next.", one_of(_topologies))
    particles: int | None = option(
        SWARM, "N", "Size of each swarm.", whole(2, limits.MAX_PARTICLES_PER_SHAPE), "by effort")
    classic: bool = option(
        SWARM, None, "The slow, original method of Ding and Robb's paper, Particle Swarm "
        "Optimization (2009).", SWITCH, default=False)
    background: str | None = option(
        LOOK, "COLOR", "A colour, transparent, or auto to follow the picture.", values.BACKGROUND,
        "auto", inherited=True)
    palette: Palette | None = option(
        LOOK, "COLORS", "Hex colours with commas, or how many to pick from the picture.",
        values.PALETTE, inherited=True)
    min_angle: float | None = option(
        SHAPES, "DEG", "No sharper corners than this, and no slivers; 20 is bold.",
        number(0, limits.MAX_MIN_ANGLE, _DEGREES),
        f"about 3; {defaults.MIN_FACET_ANGLE} in low-poly", inherited=True)
    shape: str | Sequence[str] | None = option(
        LOOK, "KIND", f"{'; or '.join(style.help for style in STYLES.values())}.",
        values.SHAPE, "triangle", inherited=True)
    focus: Focus | None = option(
        LOOK, "WHERE", "Where detail goes: auto finds faces; subject; none; or a box X,Y,W,H in "
        "the picture's pixels. Repeatable.", values.FOCUS, "auto", inherited=True)
    opaque: bool | None = option(LOOK, None, "Make every shape solid.", SWITCH, inherited=True)
    inside: bool | None = option(
        SHAPES, None, "Keep every shape within the frame.", SWITCH, inherited=True)
    min_size: float | None = option(
        SHAPES, "PX", "No shape is shorter than this, in output pixels.", values.SHAPE_SIZE,
        inherited=True)
    max_size: float | None = option(
        SHAPES, "PX", "No shape is longer than this, in output pixels.", values.SHAPE_SIZE,
        inherited=True)
    stroke_width: float | None = option(
        SHAPES, "WIDTH", "Of the pen, or every line and curve: output pixels, or such as 0.5mm.",
        values.STROKE_WIDTH, "2 in a sketch, 3.5 in a stipple, 3 in an outline, else fitted",
        inherited=True)
    preset: str | None = option(
        LOOK, "NAME", f"A look: {', '.join(PRESETS)}. Other options override it.",
        one_of(lambda: tuple(PRESETS)))
    crop: str | Sequence[float] | None = option(
        LOOK, "BOX", "X,Y,W,H in the picture's pixels; or a proportion such as 1:1, 4:5 or A4, "
        "which keeps the faces.", values.CROP)
    dpi: int | None = option(
        OUTPUT, "N", "Pixels to the inch, in print.", values.DPI,
        f"{defaults.DPI} for a length or a paper")
    pen_order: bool | None = option(
        SHAPES, None, "Finish each colour of the palette before the next, as a plotter does.",
        SWITCH, inherited=True)
    plot_time: float | None = option(
        SHAPES, "TIME", "Lighten a sketch or stipple until it plots in this time, such as 45min.",
        values.MINUTES, inherited=True)
    cut_out: bool | None = option(
        LOOK, None, "Remove the background from around a person, pet or thing.", SWITCH,
        inherited=True)
    margin: str | None = option(
        OUTPUT, "SIZE", "A border inside the page: a length such as 15mm, pixels, or a percentage.",
        Values(str, paper.check_margin), "none; 10mm for a plot on paper")
    bleed: str | None = option(
        OUTPUT, "LENGTH", "Extra on every side, for a printer to trim off, such as 3mm.",
        Values(str, paper.check_bleed), "none")
    shade: bool | None = option(
        LOOK, None, "Give each facet or cell a gradient.", SWITCH, inherited=True)
    outline: str | None = option(
        LOOK, "COLOR", "Draw the sides of facets or cells, as wide as --stroke-width.",
        values.OUTLINE, "none", inherited=True)
    min_piece: str | None = option(
        SHAPES, "LENGTH", "In a .cut.svg, a smaller piece joins its neighbour.",
        Values(str, paper.check_bleed), "2mm", inherited=True)
    # fmt: on
    plotted: bool | None = field(default=None, compare=False)  # if an output is a plotter's file
    pen_millimetres: float | None = None  # a true stroke_width, until the output has a true size
    true_pen: float | None = field(default=None, compare=False)  # the same, from then on
    # A preset, once it has been turned into options, and the names of those that it set.
    look: tuple[str, tuple[str, ...]] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        self._take({name: getattr(self, name) for name in OPTIONS})
        self._convert_pen()
        scale = self.long_side / defaults.OUTPUT_SIZE
        if self.preset:  # it becomes plain options, so that equal looks are equal settings
            look = {
                name: round(value * scale, 1) or 0.1 if name in defaults.LENGTHS else value
                for name, value in PRESETS[self.preset].items()
            }
            if self.shape and not self._has_strokes:
                look.pop("stroke_width", None)
            look = self._open_to(look)
            object.__setattr__(self, "look", (self.preset, tuple(look)))
            self._take(look | {"preset": None})
        if self.output_size and (self.margin or self.bleed):
            side = limits.MAX_OUTPUT_SIZE // 2  # large, in case its size is the output's
            paper.lay_out((side, side), *self.layout)  # or a batch finds this out for each picture
        if self.opaque and self.alpha_limit not in (None, 1):
            raise UsageError("opaque shapes cannot have an alpha-limit. Leave one of them out.")
        if self.shade and self.palette:
            raise UsageError("shade blends colours that a palette lacks. Leave one of them out.")
        if self.max_size and (self.min_size or 0) > self.max_size:
            raise UsageError(f"min-size is more than max-size, which is {self.max_size:g}")
        if self.max_size and 2 * (self.stroke_width or 0) > self.max_size:
            raise UsageError("max-size must be at least twice stroke-width")
        if why := self.shape and self.style.refusal(self.in_use):
            raise UsageError(why)

    def _take(self, given: Mapping[str, Any]) -> None:
        for name, value in given.items():
            if value is not None or getattr(Settings, name) is not None:
                value = OPTIONS[name].values.check(name.replace("_", "-"), value)
            object.__setattr__(self, name, value)

    def _convert_pen(self) -> None:
        if isinstance(width := cast(object, self.stroke_width), str):
            vars(self).update(stroke_width=None, pen_millimetres=paper.millimetres(width))
        if self.pen_millimetres and (dpi := paper.true_dpi(self.output_size, self.dpi)):
            pixels = self.pen_millimetres / paper.INCH * dpi
            self._take({"stroke_width": round(pixels, 4)})
            vars(self).update(pen_millimetres=None, true_pen=self.pen_millimetres)

    @property
    def style(self) -> StyleOptions:
        return style_for(self.shape)

    @property
    def in_use(self) -> dict[str, Any]:
        """The options that ask for something."""
        given = {name: getattr(self, name) for name in OPTIONS}
        given["alpha_limit"] = None if self.alpha_limit == 1 else self.alpha_limit
        return {key: each for key, each in given.items() if each is not None and each is not False}

    @property
    def layout(self) -> paper.Layout:
        proportion = self.crop if isinstance(self.crop, str) and self.crop != "none" else None
        layout = paper.Layout(self.output_size, self.dpi, self.margin, self.bleed, proportion)
        return paper.for_plot(layout) if self.plotted else layout

    @property
    def long_side(self) -> int:
        """Of the outputs' page, in pixels."""
        return paper.long_side(self.output_size, self.dpi)

    @property
    def count(self) -> int:
        return self.triangles or (limits.MAX_MARKS if self.style.ink else defaults.TRIANGLES)

    @property
    def _saved_count(self) -> int | None:
        return self.triangles if self.style.ink else self.count

    @property
    def max_alpha(self) -> float:
        """The highest opacity allowed."""
        if self.opaque:
            return 1
        if self.alpha_limit == "auto" or (self.alpha_limit is None and self.classic):
            return min(1, 50 / self.count)
        return self.alpha_limit or 1

    @property
    def mixes_colours(self) -> bool:
        """By translucent layers, or by fine strokes side by side."""
        return not self.style.tiled and (not self.opaque or self._has_strokes)

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(word for word in self.shape or () if word not in STYLES) or self.style.kinds

    @property
    def _has_strokes(self) -> bool:
        if self.style.tiled:
            return self.outline is not None
        return self.style.ink or any(kind in defaults.STROKES for kind in self.kinds)

    @property
    def boxes(self) -> list[Box]:
        return [cast(Box, place) for place in self.focus or () if not isinstance(place, str)]

    @property
    def finds_faces(self) -> bool:
        return self.favours_subject or (not self.classic and "auto" in (self.focus or ["auto"]))

    @property
    def favours_subject(self) -> bool:
        return not self.classic and "subject" in (self.focus or ())

    def spelt_out(self) -> "Settings":
        """Equal for settings that draw the same, whether or not a default is given."""
        return replace(
            self,
            threads=None,
            look=None,
            plotted=None,
            true_pen=None,
            triangles=self._saved_count,
            alpha_limit=self.max_alpha,
            background=self.background or "auto",
            shape=None if self.shape == ("triangle",) else self.shape,
            focus=None if self.focus == ("auto",) else self.focus,
            opaque=self.opaque or None,
            pen_order=self.pen_order or None,
            inside=self.inside or None,
            cut_out=self.cut_out or None,
            shade=self.shade or None,
            min_piece=None if self.min_piece == OPTIONS["min_piece"].usual else self.min_piece,
            output_size=self.output_size or defaults.OUTPUT_SIZE,
        )

    def at_size(self, size: paper.OutputSize, dpi: int | None) -> "Settings":
        """With this output size unless one was given, and any look's lengths grown to suit it."""
        if self.output_size or not (self.look or self.pen_millimetres):
            return self
        return self._resized(size, self.dpi or dpi)

    def for_picture(self, size: Size) -> "Settings":
        """As if a size such as original had been typed in pixels, for this cropped picture."""
        return self._resized(paper.for_picture(size, self.layout).size, self.dpi)

    def _resized(self, size: paper.OutputSize | None, dpi: int | None) -> "Settings":
        preset, filled = self.look or (None, ())
        unset = cast(dict[str, Any], dict.fromkeys(filled))
        return replace(self, **unset, preset=preset, output_size=size, dpi=dpi)

    def origin(self, option: str) -> str:
        """For the end of a refusal, if the option that it names came with a look."""
        look, filled = self.look or ("", ())
        return f" The look {look} sets {option}." if option.replace("-", "_") in filled else ""

    def check_against(self, asked: "Settings") -> None:
        """Call this once the style and the size are known, as they are after inheriting."""
        if (asked.stroke_width or asked.pen_millimetres) and not self._has_strokes:
            raise UsageError(NEEDS_OUTLINE if self.style.tiled else NEEDS_STROKES)
        if self.pen_millimetres:
            raise UsageError(
                f"a stroke-width of {self.pen_millimetres:g} mm needs a true size. Add one such as "
                "--output-size A4, or give the width in pixels."
            )
        if why := self.style.refusal(asked.in_use):
            raise UsageError(why)

    def saved(self, palette: Sequence[str], boxes: Sequence[Box], faces: bool) -> dict[str, Any]:
        """The "settings" of a scene file. Any other inherited option is saved if it is set."""
        words = ["auto"] * faces + ["subject"] * self.favours_subject
        saved = {
            "triangles": self._saved_count,
            "alpha_limit": self.max_alpha,
            "background": self.background or "auto",
            "palette": list(palette) or None,
            "min_angle": self.min_angle,
            "effort": "classic" if self.classic else self.effort,
            "seed": self.seed,
            "focus": [*words, *map(list, boxes)] or "none",
        }
        given = vars(self) | {
            "shape": self.shape not in (None, ("triangle",)) and list(self.shape or ())
        }
        for name, declared in OPTIONS.items():
            if declared.inherited and given[name] is not None and given[name] is not False:
                saved.setdefault(name, given[name])
        return saved | (
            {"pen_millimetres": self.true_pen} if self.true_pen and self.style.ink else {}
        )

    def inheriting(self, saved: Mapping[str, Any]) -> "Settings":
        """Fill in what is left open from a scene's settings."""
        unset = {
            name: saved.get(name)
            for name, declared in OPTIONS.items()
            if declared.inherited and getattr(self, name) is None
        }
        if isinstance(count := unset.get("triangles"), float) and count.is_integer():
            unset["triangles"] = int(count)  # as another program may have saved it
        try:
            Settings(**cast(dict[str, Any], unset))
        except UsageError as error:
            raise PsolisaError(f'the scene\'s "settings" are damaged: {error}') from error
        return replace(self, **self._open_to(unset))

    def _open_to(self, offered: Mapping[str, Any]) -> dict[str, Any]:
        """Those offered values that neither replace nor contradict one that is given."""
        unset = {name: value for name, value in offered.items() if getattr(self, name) is None}
        style = style_for(self.shape or unset.get("shape"))
        unset = {name: value for name, value in unset.items() if not style.refuses(name)}
        if self.shade or self.palette:
            unset.pop("palette" if self.shade else "shade", None)
        if self.opaque:
            unset.pop("alpha_limit", None)
        if self.alpha_limit not in (None, 1):
            unset.pop("opaque", None)
        if self.max_size and (unset.get("min_size") or 0) > self.max_size:
            del unset["min_size"]
        if self.max_size and 2 * (unset.get("stroke_width") or 0) > self.max_size:
            del unset["stroke_width"]
        needed = max(self.min_size or 0, 2 * (self.stroke_width or 0))
        if (unset.get("max_size") or needed) < needed:
            del unset["max_size"]
        return unset


OPTIONS: dict[str, Option] = {f.name: f.metadata["option"] for f in fields(Settings) if f.metadata}

"""What each study found, in a sentence or two worked out from the rows of its CSV."""

import math
from collections.abc import Sequence
from typing import Any

Rows = Sequence[Any]  # of lab.output.Row, whose types each function knows


def _groups(rows: Rows, column: str) -> dict[Any, Rows]:
    return {row[column]: [it for it in rows if it[column] == row[column]] for row in rows}


def _best(rows: Rows, column: str = "mean") -> Any:
    return max(rows, key=lambda row: row[column])


def _level_with_best(rows: Rows, setting: str, column: str = "mean") -> str:
    """Name the settings that these runs cannot tell from the best."""
    best = _best(rows, column)
    if math.isnan(best["standard_error"]):
        return "One run cannot show whether that is chance: raise --runs."
    level = [
        str(row[setting])
        for row in rows
        if row is not best
        and best[column] - row[column]
        <= 2 * math.hypot(best["standard_error"], row["standard_error"])
    ]
    if not level:
        return "The best leads the rest by more than two standard errors."
    who = "all the rest" if len(level) == len(rows) - 1 else ", ".join(level)
    return f"Within two standard errors of the best: {who}."


def landscapes(rows: Rows) -> str:
    shares = (f"{bins[-1]['share_of_runs']:.0%}" for bins in _groups(rows, "falloff").values())
    return (
        "From the smoothest landscape to the roughest, the share of runs that end within 2% of "
        f"the best is {', '.join(shares)}."
    )


def dampening(rows: Rows) -> str:
    winners = (
        f"{_best(line)['dampening']} for {steps:,} steps"
        for steps, line in _groups(rows, "steps").items()
    )
    return f"The dampening that climbs highest is {', '.join(winners)}."


def neighbourhood(rows: Rows) -> str:
    winners = (
        f"{_best(column)['neighbours']} for {size} particles"
        for size, column in _groups(rows, "particles").items()
    )
    return f"The best number of neighbours is {', '.join(winners)}."


def springs(rows: Rows) -> str:
    best = _best(rows)
    return (
        f"Springs of {best['springs']} climb highest, to {best['mean']:.1f} on average. "
        f"{_level_with_best(rows, 'springs')}"
    )


def dimensions(rows: Rows) -> str:
    first, last = rows[0], rows[-1]
    return (
        f"In {first['dimensions']} dimensions {first['share_near_best']:.0%} of runs end on the "
        f"best run's peak, and in {last['dimensions']} dimensions {last['share_near_best']:.0%}. "
        "The best run itself is one of them."
    )


def heatmaps(rows: Rows) -> str:
    shares = [
        f"{row['share_along_axes']:.0%} ({row['variant']})"
        for row in rows
        if row["share_along_axes"] is not None
    ]
    if not shares:
        return "Too few visits came near the busiest peak to show a pattern: raise --steps."
    return (
        "Of the visits around the busiest peak, the share within 5 degrees of an axis is "
        f"{', '.join(shares)}. An even spread would give 11%."
    )


def reduction(rows: Rows) -> str:
    winners = (
        f"{_best(line)['tweak']} ({_best(line)['mean']:+.0f}%) in {count} dimensions"
        for count, line in _groups(rows, "dimensions").items()
    )
    return f"Against the plain swarm, the best tweak is {', '.join(winners)}."


def alpha(rows: Rows) -> str:
    count, line = max(_groups(rows, "triangles").items())
    best, worst = _best(line, "psnr"), min(line, key=lambda row: row["psnr"])
    return (
        f"With {count:,} triangles an alpha limit of {best['alpha_limit']} fits best, at "
        f"{best['psnr']:.2f} dB, and {worst['alpha_limit']} worst, at {worst['psnr']:.2f} dB."
    )


def motions(rows: Rows) -> str:
    best, worst = rows[0], rows[-1]
    return (
        f"{best['motion']} paints best, at {best['psnr']:.2f} dB, and {worst['motion']} worst, at "
        f"{worst['psnr']:.2f} dB. {_level_with_best(rows, 'motion', 'psnr')}"
    )


def race(rows: Rows) -> str:
    ends = sorted(
        (curve[-1] for curve in _groups(rows, "painter").values()), key=lambda row: -row["psnr"]
    )
    scores = (f"{row['painter']} {row['psnr']:.1f} dB" for row in ends)
    return f"After {ends[0]['seconds']:.3g} s each: {', '.join(scores)}."

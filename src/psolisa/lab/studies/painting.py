"""How the alpha limit and the motion change a painting."""

from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from psolisa.backends.records import Floats
from psolisa.lab.csv_tables import Row, mean_and_error
from psolisa.lab.studies.setup import Setup
from psolisa.options.settings import OPTIONS
from psolisa.picture import load_picture
from psolisa.scene import Scene
from psolisa.search.background import flattened
from psolisa.search.progress import Result
from psolisa.styles.api import approximate

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.gridspec import SubplotSpec

_SIZE = 256
ALPHA_LIMITS, COUNTS = (1, 0.5, 0.25, 0.1, 0.05), (50, 100, 250, 500, 1000)
MOTION_TRIANGLES = 200


def small_picture(setup: Setup) -> Floats:
    assert setup.image is not None
    return flattened(load_picture(setup.image, _SIZE).pixels, "#ffffff").clip(0, 1)


def _paint(setup: Setup, pixels: Floats, **options: Any) -> list[Result]:
    usual: dict[str, Any] = {"threads": setup.threads, "backend": setup.backend, "effort": "fast"}
    seeds = range(setup.seed, setup.seed + setup.runs)
    return [approximate(pixels[..., :3], seed=seed, **(usual | options)) for seed in seeds]


def _mean_psnr(results: list[Result]) -> float:
    return float(np.mean([result.psnr for result in results]))


def show_scene(figure: "Figure", place: "SubplotSpec", scene: Scene, title: str) -> None:
    axes = figure.add_subplot(place, xticks=[], yticks=[])
    axes.imshow(scene.to_image(400))
    axes.set_title(title, fontsize=9)


def alpha(setup: Setup, figure: "Figure") -> list[Row]:
    pixels = small_picture(setup)
    limits, counts = ALPHA_LIMITS, COUNTS
    results = {
        (limit, count): _paint(setup, pixels, alpha_limit=limit, triangles=count)
        for limit, count in setup.each(list(product(limits, counts)))
    }
    figure.set_size_inches(9, 5.5)
    grid = figure.add_gridspec(2, len(limits), height_ratios=(3, 1))
    axes = figure.add_subplot(grid[0, :], xlabel="triangles", ylabel="PSNR, dB", xscale="log")
    for column, limit in enumerate(limits):
        scores = [_mean_psnr(results[limit, count]) for count in counts]
        axes.plot(counts, scores, marker="o", label=f"alpha limit {limit}")
        show_scene(figure, grid[1, column], results[limit, 500][0].scene, f"500 at {limit}")
    axes.set_xticks(counts, [str(count) for count in counts])
    axes.grid(alpha=0.3)
    axes.legend()
    return [
        {"alpha_limit": limit, "triangles": count, "psnr": _mean_psnr(runs)}
        for (limit, count), runs in results.items()
    ]


def motions(setup: Setup, figure: "Figure") -> list[Row]:
    pixels = small_picture(setup)
    found = {}
    for motion in setup.each(OPTIONS["motion"].values.choices()):
        results = _paint(
            setup, pixels, triangles=MOTION_TRIANGLES, motion=motion, effort="balanced"
        )
        found[motion] = mean_and_error(np.array([result.psnr for result in results]))
    ranked = sorted(found, key=lambda motion: found[motion]["mean"])
    means, errors = np.array([list(found[motion].values()) for motion in ranked]).T
    axes = figure.add_subplot(
        xlabel=f"PSNR with {MOTION_TRIANGLES} triangles, dB (higher is closer to the picture)",
        title=f"Mean over seeds ({setup.runs}), with one standard error",
    )
    axes.errorbar(means, ranked, xerr=errors, fmt="o", capsize=3)
    axes.grid(alpha=0.3)
    return [
        {"motion": ranked[i], "psnr": float(means[i]), "standard_error": float(errors[i])}
        for i in reversed(range(len(ranked)))
    ]

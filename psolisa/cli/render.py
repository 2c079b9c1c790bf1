"""psolisa render"""

from pathlib import Path
from typing import Annotated

import typer

from psolisa.cli.options import OUTPUT, Quiet, option
from psolisa.cli.outputs import STANDARD, check_destinations, write_stills
from psolisa.cli.terminal import say


def render(
    scene: Annotated[Path, typer.Argument(metavar="SCENE", help="The .json file of a run.")],
    output: Annotated[
        list[Path],
        option(OUTPUT, "PATH", "A .svg, .png, .jpg, .webp or .json; repeatable.", "--output", "-o"),
    ],
    output_size: Annotated[
        int | None, option(OUTPUT, "PX", "Long side of the outputs.", default="as in the run")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Export a saved scene at any size."""
    from psolisa.export import check_format
    from psolisa.scene import Scene, output_shape

    loaded = Scene.load(scene)
    size = max(output_shape(loaded, output_size))
    files = [path for path in output if path != STANDARD]
    for path in files:
        check_format(path, size)
    check_destinations(files, [scene])
    write_stills(loaded, output, output_size)
    if files and not quiet:
        say(f"Wrote {', '.join(map(str, files))}")

"""A matplotlib figure on its way to a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from psolisa.errors import unknown_format
from psolisa.system.extras import require
from psolisa.system.files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each format, and what keeps the clock out of its file.
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


def new_figure(path: Path, dpi: int = 100) -> "Figure":
    """A blank figure for `path`. A wrong extension or a missing extra fails before the work."""
    if path.suffix.lower() not in _METADATA:
        raise unknown_format(f"the plot {path}", _METADATA)
    require("matplotlib", "plot", "Plotting")
    from matplotlib.figure import Figure

    return Figure(figsize=(7, 4), dpi=dpi, layout="constrained")


def save_figure(figure: "Figure", path: Path) -> None:
    """The same figure gives the same bytes."""
    from matplotlib import rc_context

    extension = path.suffix.lower()
    with rc_context({"svg.hashsalt": "psolisa"}), replacing(path) as scratch:
        figure.savefig(scratch, format=extension[1:], metadata=_METADATA[extension])

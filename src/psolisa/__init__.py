"""Redraw a picture with translucent triangles.

>>> result = psolisa.approximate("mona.png", triangles=500, alpha_limit=0.1)
>>> result.scene.save("mona.svg")
"""

import importlib
from typing import TYPE_CHECKING

from psolisa.errors import PsolisaError

if TYPE_CHECKING:
    from psolisa.export.timelapse import animate
    from psolisa.footage import video
    from psolisa.options.reframing import reframe
    from psolisa.scene import Scene
    from psolisa.search.progress import Progress, Result
    from psolisa.styles.api import approximate

__version__ = "0.3.0"
__all__ = [
    "Progress",
    "PsolisaError",
    "Result",
    "Scene",
    "animate",
    "approximate",
    "reframe",
    "video",
]

# These load on first use, so that `psolisa --help` need not wait for NumPy.
_HOMES = {
    "animate": "export.timelapse",
    "approximate": "styles.api",
    "Progress": "search.progress",
    "reframe": "options.reframing",
    "Result": "search.progress",
    "Scene": "scene",
    "video": "footage",
}

if not TYPE_CHECKING:  # a checker would take it to mean that any name is fine

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'psolisa' has no attribute {name!r}")
        return getattr(importlib.import_module(f"psolisa.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

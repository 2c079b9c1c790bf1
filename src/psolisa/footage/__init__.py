"""Video. A clip gives frames, a style follows them, and writers take the scenes.

It cannot be called `video`, which would hide the function of that name.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from psolisa.footage.api import Frame, Report, video
else:  # The decoding process passes through here, and should not wait for the search to load.

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module("psolisa.footage.api"), name)


__all__ = ["Frame", "Report", "video"]

"""Named looks. Their lengths are for the default output size, and grow with a larger one."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "standard": {},
    "soft": {"alpha_limit": 0.1},
    "bold": {"triangles": 120, "opaque": True, "min_angle": 20},
    "dots": {"triangles": 1500, "shape": "circle", "opaque": True, "min_size": 12, "max_size": 64},
    "sketch": {"shape": "sketch"},
    "stipple": {"shape": "stipple"},
    "low-poly": {"shape": "low-poly"},
    "stained-glass": {"shape": "cells", "triangles": 400, "outline": "#1c1a1f"},
    "pen": {
        "triangles": 3000,
        "shape": "line,curve",
        "stroke_width": 2,
        "opaque": True,
        "inside": True,
        "palette": "#000000",
        "background": "#ffffff",
        "pen_order": True,
    },
}

"""A scene on its way to the page."""

import json
from typing import Any

from psolisa.scene.ink import is_pen_drawing, multiplying, paper_for, pen_of
from psolisa.scene.model import SceneData
from psolisa.scene.packed import pack
from psolisa.scene.released_rows import rows_for_the_page
from psolisa.scene.tiles import UNDERCOATS
from psolisa.studio.result import crop_of


def message(head: dict[str, Any], scene: SceneData | None = None, layers: bool = True) -> bytes:
    """Two lengths, then that much JSON and that much of the shapes. All is little-endian."""
    shapes = b""
    if scene is not None:
        frame = {name: getattr(scene, name) for name in ("width", "height", "background")}
        frame["crop"] = crop_of(scene)
        frame["undercoats"] = UNDERCOATS if any(layer.tiled for layer in scene.layers) else 0
        if layers:
            heads, shapes = pack(scene.layers, "<f4")
            pairs = zip(heads, multiplying(scene), strict=True)
            frame["layers"] = [head | {"multiply": multiply} for head, multiply in pairs]
            frame["outline"] = scene.outline and scene.outline._asdict()
            frame["blurred"] = is_pen_drawing(scene)
            if is_pen_drawing(scene) and scene.background is None:  # or a dark page would hide it
                frame["background"] = paper_for(filter(None, map(pen_of, scene.layers)))
        else:
            shapes = rows_for_the_page(scene)
        head = head | {"scene": frame}
    parts = json.dumps(head).encode(), shapes
    return b"".join([*(len(part).to_bytes(4, "little") for part in parts), *parts])

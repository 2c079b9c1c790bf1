"""The scenes that a time-lapse chooses its frames from."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from psolisa.errors import UsageError
from psolisa.export.snapshots import scene_files
from psolisa.export.timelapse.timeline import Timing
from psolisa.scene.formats.scene_file import read_scene
from psolisa.scene.model import SceneData, first_shapes
from psolisa.scene.reframing import Reframing
from psolisa.scene.sizes import picture_alone
from psolisa.styles.table import build_up
from psolisa.system.files import StrPath

Source = SceneData | StrPath | Iterable[SceneData]

# Early steps change the most, so step t ** CURVE is sampled at even intervals of t.
CURVE = 3


def scenes_of(source: Source, timing: Timing) -> Sequence[SceneData]:
    if isinstance(source, str | os.PathLike):
        if os.path.isdir(source):  # noqa: PTH112, since Path.is_dir can raise
            files = scene_files(Path(source))
            return _SceneFiles([files[i] for i in _sample(len(files), timing)])
        source = read_scene(source)
    if isinstance(source, SceneData):
        if stages := stages_of(source):
            return stages
        counts = _sample(len(source) + 1, timing)
        return [first_shapes(source, count) for count in counts]
    scenes = list(source) if isinstance(source, Iterable) else []
    if not scenes or not all(isinstance(scene, SceneData) for scene in scenes):
        raise UsageError(
            "the source of a time-lapse must be a Scene, a scene file, a snapshot folder "
            "or a sequence of at least one Scene"
        )
    return [scenes[i] for i in _sample(len(scenes), timing)]


def stages_of(scene: SceneData) -> list[SceneData]:
    """Those that its style has, if any. A style knows nothing of pages."""
    stages = build_up(picture_alone(scene))
    return [replace(s, page_layout=scene.page_layout, print_size=scene.print_size) for s in stages]


def reframed_source(saved: SceneData, asked: Reframing, timing: Timing) -> Source:
    """Tiles that overhang a crop have no stages, so theirs are found first and cropped after."""
    if asked.crop is None or not any(layer.tiled for layer in saved.layers):
        return asked.of(saved)
    change = asked.alike()
    return [*map(change, reversed(scenes_of(saved, timing)))][::-1]


def _sample(length: int, timing: Timing) -> list[int]:
    """Places in a sequence, with the first and the last, closest together at the start."""
    count = min(length, timing.candidates)
    skipped = np.rint(np.linspace(0, 1, count) ** CURVE * (length - count)).astype(int)
    places: list[int] = (np.arange(count) + skipped).tolist()
    return places


class _SceneFiles(Sequence[SceneData]):
    """Read on demand: a folder of large scenes would not fit in memory."""

    def __init__(self, paths: list[Path]) -> None:
        self._paths = paths

    def __len__(self) -> int:
        return len(self._paths)

    def __getitem__(self, index: Any) -> Any:
        return read_scene(self._paths[index])

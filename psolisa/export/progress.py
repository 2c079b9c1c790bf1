"""What snapshots, plots and time-lapses need from each of a search's reports."""

from typing import Protocol

from psolisa.drawing import Drawing


class Progress(Protocol):
    @property
    def iteration(self) -> int: ...

    @property
    def psnr(self) -> float: ...

    @property
    def scene(self) -> Drawing: ...

    def scene_at(self, iteration: int) -> Drawing: ...

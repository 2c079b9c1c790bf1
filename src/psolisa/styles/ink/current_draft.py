"""A pen drawing at one moment of its search."""

from dataclasses import dataclass, replace

from psolisa.scene import Scene
from psolisa.scene.model import Layer
from psolisa.scene.shapes import NO_SHAPES, Shapes


@dataclass(frozen=True)
class InkDraft:
    pens: tuple[Shapes, ...]
    plain_error: float  # of the blurred drawing, against the blurred picture
    strength: float  # the share of the picture's tone that it aims at
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return sum(map(len, self.pens))

    def on(self, blank: Scene) -> Scene:
        used = [marks for marks in self.pens if len(marks)] or [NO_SHAPES]
        layers = tuple(Layer(marks, ink=True) for marks in used)
        return replace(blank, layers=layers, style_data={"strength": round(self.strength, 4)})

    def first(self, count: int) -> "InkDraft":
        """About so many marks: each pen's earliest."""
        share = count / max(1, len(self))
        return replace(self, pens=tuple(each[: round(share * len(each))] for each in self.pens))

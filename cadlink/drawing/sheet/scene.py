"""A finished sheet, and how its paper relates to the mechanism's coordinates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from cadlink.drawing.layers import LAYERS, Layer
from cadlink.drawing.shapes import Dimension, Plain, Shape, Symbol
from cadlink.drawing.sheet.template import SheetTemplate
from cadlink.drawing.symbols import explode
from cadlink.mechanism.model import MILLIMETRES


@dataclass(frozen=True)
class View:
    units: str
    scale: float
    """Length on paper over true length."""
    corner: complex
    """The place at the paper's lower left corner, measured from `origin`."""
    origin: complex
    decimals: int

    @classmethod
    def of_paper(cls) -> "View":
        """For a chart, which is drawn in mm of paper."""
        return cls("mm", 1, 0, 0, 1)

    @property
    def zoom(self) -> float:
        """The mm on paper for one unit of the mechanism."""
        return self.scale * MILLIMETRES[self.units]

    def to_paper(self, place: complex) -> complex:
        return (place - self.corner) * self.zoom

    def to_model(self, point: complex) -> complex:
        return point / self.zoom + self.corner + self.origin


@dataclass(frozen=True)
class Scene:
    title: str
    paper: complex
    view: View
    shapes: tuple[Shape, ...]
    warnings: tuple[str, ...] = ()
    template: SheetTemplate | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    """The values of the blank's placeholders."""

    @cached_property
    def layers(self) -> Mapping[str, Layer]:
        return {**LAYERS, **self.template.layers} if self.template else LAYERS

    def ordered(self) -> list[Shape]:
        """Bottom layer first."""
        order = {name: index for index, name in enumerate(LAYERS)}
        return sorted(self.shapes, key=lambda shape: order[shape.layer])

    def plain(self) -> Iterator[Plain]:
        """With symbols and dimensions taken apart, for formats that have neither."""
        yield from self.template.filled(self.fields) if self.template else ()
        for shape in self.ordered():
            if isinstance(shape, Symbol):
                yield from explode(shape)
            elif isinstance(shape, Dimension):
                yield from shape.parts
            else:
                yield shape

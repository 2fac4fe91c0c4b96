"""A finished sheet: its views, each at its own scale, and what is written round them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from cadlink.drawing.layers import LAYERS, Layer
from cadlink.drawing.marks import Mark, Subject
from cadlink.drawing.shapes import Dimension, Plain, Shape, Stamp, Symbol
from cadlink.drawing.sheet.template import SheetTemplate
from cadlink.drawing.symbols import explode
from cadlink.mechanism.model import MILLIMETRES


@dataclass(frozen=True)
class View:
    """How the mechanism's coordinates lie on the paper."""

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

    def centred(self, place: complex, on_paper: complex) -> "View":
        """At the same scale, with a place of the mechanism at a point of the paper."""
        return View(self.units, self.scale, place - on_paper / self.zoom, self.origin, self.decimals)

    def to_paper(self, place: complex) -> complex:
        return (place - self.corner) * self.zoom

    def to_model(self, point: complex) -> complex:
        return point / self.zoom + self.corner + self.origin


@dataclass(frozen=True)
class DrawnView:
    view: View
    drawn: tuple[tuple[Mark, Shape], ...] = ()
    """Each shape, after the mark that it came from."""

    def showing(self, subject: Subject) -> list[Shape]:
        return [shape for mark, shape in self.drawn if mark.shows == subject]


@dataclass(frozen=True)
class Scene:
    title: str
    paper: complex
    views: tuple[DrawnView, ...]
    """The first is the main one. In DXF, model space is true size for it."""
    writing: tuple[Shape, ...] = ()
    """What belongs to the paper, and to no view: tables, charts, titles and the frame."""
    warnings: tuple[str, ...] = ()
    template: SheetTemplate | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    """The values of the template's placeholders."""

    @property
    def view(self) -> View:
        return self.views[0].view

    @cached_property
    def layers(self) -> Mapping[str, Layer]:
        return {**LAYERS, **self.template.layers} if self.template else LAYERS

    def ordered(self) -> list[Shape]:
        """Every shape, the bottom layer first."""
        order = {name: index for index, name in enumerate(LAYERS)}
        shapes = [shape for view in self.views for _, shape in view.drawn]
        return sorted([*shapes, *self.writing], key=lambda shape: order[shape.layer])

    def plain(self) -> Iterator[Plain]:
        """With symbols and dimensions taken apart, for formats that have neither."""
        if self.template:
            yield from self.template.filled(self.fields)
        for shape in self.ordered():
            if isinstance(shape, Symbol):
                yield from explode(shape)
            elif isinstance(shape, Stamp):
                yield from shape.exploded()
            elif isinstance(shape, Dimension):
                yield from shape.parts
            else:
                yield shape

"""A diagram: the marks and the words of one sheet, before it has a paper."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, TypeAlias

from cadlink.drawing.lettering import literal
from cadlink.drawing.marks import LinkName, Mark, Name
from cadlink.drawing.shapes import Shape
from cadlink.geometry.bounds import Bounds

Table: TypeAlias = list[tuple[str, ...]]
"""The first row is the heading."""

_LAYERS_OF_PARTS = {
    "construction": ("CONSTRUCTION",),
    "other": ("LINKS-ALT", "JOINTS-ALT"),
    "parts": ("PARTS", "PARTS-LIGHT"),
    "dimensions": ("DIMENSIONS",),
    "labels": ("LABELS", "LINK-LABELS"),
    "link-labels": ("LINK-LABELS",),
}


NAMES_OF_LINKS = "names of links"
"""A part that is hidden when links are to have their numbers instead."""


def bounds_of(marks: Sequence[Mark]) -> Bounds:
    return Bounds.around([point for mark in marks for point in mark.extremes()])


def without_parts(marks: Sequence[Mark], parts: Collection[str]) -> list[Mark]:
    layers = {layer for part in parts for layer in _LAYERS_OF_PARTS.get(part, ())}
    shown = (mark for mark in marks if mark.layer not in layers)
    shown = (mark for mark in shown if not isinstance(mark, LinkName) or mark.is_number == (NAMES_OF_LINKS in parts))
    return [mark for mark in shown if not (isinstance(mark, Name) and mark.hidden_with in layers)]


class Filler(Protocol):
    """Something without a scale, which fills whatever area it is given."""

    @property
    def rows(self) -> int:
        """How many parts it has, one above another."""

    def shapes(self, area: Bounds) -> list[Shape]: ...


@dataclass(frozen=True)
class SideView:
    """A further view beside the mechanism, which gets a scale of its own."""

    title: str
    marks: Sequence[Mark]
    least: float = 60
    """The mm on paper that its longer side should have."""
    unit: str | None = None
    """Of what it shows, such as mm/s, if that is not the mechanism itself. Empty if it has no scale at all."""
    most: float = math.inf
    """The mm on paper beyond which it gains nothing."""
    arrows: tuple[float, str] | None = None
    """If it has arrows to a scale of their own: how much one unit of length stands for, and of what."""


@dataclass
class Diagram:
    subtitle: str = ""
    marks: list[Mark] = field(default_factory=list)
    side_views: list[SideView] = field(default_factory=list)
    table: Table = field(default_factory=list)
    further_tables: list[Table] = field(default_factory=list)
    data: Table = field(default_factory=list)
    """The sizes of the links."""
    procedure: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    stages: dict[Mark, int] = field(default_factory=dict)
    """For a series of steps, the sentence of the procedure at which each mark appears, counted from 0."""
    chart: Filler | None = None
    """In place of marks."""
    focus: Sequence[complex] = ()
    """The places that the sheet is about. If they come out small, they get a detail view."""
    least_link: float = 50
    """The mm on paper that the longest link should have. For less, the sheet goes up to A3 or Tabloid."""
    has_details: bool = True
    """Whether a crowded spot may be shown again, larger."""

    @property
    def tables(self) -> list[Table]:
        return [each for each in (self.table, *self.further_tables, self.data) if len(each) > 1]

    def without(self, parts: Collection[str]) -> "Diagram":
        marks = without_parts(self.marks, parts)
        numbered = (mark for mark in marks if isinstance(mark, LinkName) and mark.is_number)
        key = ", ".join(f"{mark.text}\xa0{literal(mark.shows.name)}" for mark in numbered if mark.shows)
        return replace(
            self,
            marks=marks,
            side_views=[replace(view, marks=without_parts(view.marks, parts)) for view in self.side_views],
            table=[] if "table" in parts else self.table,
            further_tables=[] if "table" in parts else self.further_tables,
            data=[] if "table" in parts else self.data,
            procedure=[] if "procedure" in parts else self.procedure,
            remarks=[] if "remarks" in parts else [*self.remarks, *([f"Links: {key}."] if key else [])],
        )

"""How much room a set of diagrams needs, and how a paper is divided for them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from cadlink.drawing.marks import Bounds, Diagram, Glyph, Name
from cadlink.drawing.sheet import panel
from cadlink.drawing.sheet.paper import PAPERS, usual_papers
from cadlink.mechanism.model import MILLIMETRES, Linkage

_BORDER = 10.0
_MARGIN = 15.0
"""Room around the mechanism for symbols, dimensions and labels."""
_NARROWEST_PANEL = 92.0
_NAMES_ON_SMALL_PAPER = 9


@dataclass
class SpaceNeeded:
    """The most room that any diagram of a set takes."""

    bounds: Bounds
    table_width: float
    wordiest: Diagram
    names: int

    @classmethod
    def of(cls, diagrams: Iterable[Diagram]) -> "SpaceNeeded":
        corners: list[complex] = []
        width, names, words, wordiest = 0.0, 0, -1.0, Diagram()
        for diagram in diagrams:
            bounds = diagram.bounds()
            bounds = Bounds.around([*corners, bounds.low, bounds.high])
            corners = [bounds.low, bounds.high]
            width = max(width, sum(panel.column_widths(diagram.table)))
            kinds = [type(mark) for mark in diagram.marks]
            names = max(names, kinds.count(Name), min(kinds.count(Glyph) // 2, 2 * _NAMES_ON_SMALL_PAPER))
            length = 45 * len(diagram.table) + sum(len(each) + 25 for each in diagram.procedure + diagram.remarks)
            if length > words:
                words, wordiest = length, diagram
        return cls(Bounds.around(corners), width, wordiest, names)

    def papers(self, units: str) -> list[str]:
        """The usual papers, but for those too small for so many joints."""
        names, crowd = usual_papers(units), math.log(max(self.names / _NAMES_ON_SMALL_PAPER, 1), 2.5)
        return names[min(math.ceil(crowd), len(names) - 1) :]


@dataclass(frozen=True)
class Page:
    """A paper, divided between the drawing and a panel: on its right, or for a wide drawing along the bottom."""

    name: str
    paper: complex
    frame: Bounds
    table_width: float
    written: bool
    """Whether the panel has more in it than the title block."""
    hide: frozenset[str]
    band: float = 0
    """The panel's height, if it is along the bottom."""

    @classmethod
    def standard(cls, name: str, needs: SpaceNeeded, hide: frozenset[str]) -> list["Page"]:
        return cls.plans(name, PAPERS[name], Bounds(0j, PAPERS[name]).inset(_BORDER), needs, hide)

    @classmethod
    def plans(cls, name: str, paper: complex, frame: Bounds, needs: SpaceNeeded, hide: frozenset[str]) -> list["Page"]:
        """The ways to divide it, the usual one first."""
        diagram, widest = needs.wordiest, 0.5 * frame.size.real
        written = bool(diagram.table or diagram.procedure or diagram.remarks)
        side = cls(name, paper, frame, min(max(_NARROWEST_PANEL, needs.table_width), widest), written, hide)
        while not side.holds(diagram) and side.table_width < widest:
            side = replace(side, table_width=min(side.table_width + 10, widest))
        bottom = cls(name, paper, frame, needs.table_width, written, hide, band=1)
        if not written or bottom.prose_box(diagram).size.real < 0.8 * _NARROWEST_PANEL:
            return [side]
        # Another sheet of the set may need one line more than the wordiest.
        band = max(panel.table_height(diagram.table), bottom.prose_depth(diagram) + panel.LEADING, side.foot)
        return [side, *[replace(bottom, band=band)] * (band < 0.4 * frame.size.imag)]

    @property
    def foot(self) -> float:
        return panel.TITLE_HEIGHT * ("title" not in self.hide) + panel.BAR_HEIGHT * ("scalebar" not in self.hide)

    @property
    def foot_box(self) -> Bounds:
        """For the title block, and the scale bar above it."""
        wide = _NARROWEST_PANEL * bool(self.foot) if self.band else self.table_width
        corner = complex(self.frame.high.real, self.frame.low.imag)
        return Bounds(corner - wide, corner + 1j * self.foot)

    @property
    def table_box(self) -> Bounds:
        if self.band:
            return Bounds(self.frame.low, self.frame.low + complex(self.table_width, self.band))
        return Bounds(self.foot_box.low + 1j * self.foot, self.frame.high)

    def prose_box(self, diagram: Diagram) -> Bounds:
        if self.band:
            return Bounds(self.frame.low + self.table_width, self.foot_box.low + 1j * self.band)
        return Bounds(self.table_box.low, self.frame.high - 1j * panel.table_height(diagram.table))

    def prose_depth(self, diagram: Diagram) -> float:
        prose = panel.prose_shapes(diagram.procedure, diagram.remarks, self.prose_box(diagram).size.real)
        return panel.depth_of(prose[-1]) if prose else 0

    @property
    def drawing(self) -> Bounds:
        if self.written and not self.band:
            return Bounds(self.frame.low, complex(self.foot_box.low.real, self.frame.high.imag))
        return Bounds(self.frame.low + 1j * (self.band or self.foot), self.frame.high)

    @property
    def rules(self) -> list[tuple[complex, complex]]:
        """The lines that divide it."""
        corner, low = self.foot_box.low, self.frame.low
        if not self.band:
            return [(corner, complex(corner.real, self.frame.high.imag))] * self.written
        uprights = [(foot, foot + 1j * self.band) for foot in (low + self.table_width, corner)]
        return [(self.drawing.low, self.drawing.low + self.frame.size.real), *uprights]

    def holds(self, diagram: Diagram) -> bool:
        table = complex(sum(panel.column_widths(diagram.table)), panel.table_height(diagram.table))
        spare = self.table_box.size - table
        return min(spare.real, spare.imag, self.prose_box(diagram).size.imag - self.prose_depth(diagram)) > -1e-6

    def largest_scale(self, needs: SpaceNeeded, linkage: Linkage) -> float:
        room, size = self.drawing.inset(_MARGIN).size, needs.bounds.size
        # A diagram may be a single point or a single line.
        least = 0.2 * linkage.size
        return min(room.real / max(size.real, least), room.imag / max(size.imag, least)) / MILLIMETRES[linkage.units]

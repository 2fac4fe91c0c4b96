"""How much room a set of diagrams needs, and how a paper is divided for them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from cadlink.drawing import panel
from cadlink.drawing.marks import Bounds, Diagram, Glyph, Name
from cadlink.drawing.paper import PAPERS, usual_papers
from cadlink.mechanism.model import MILLIMETRES, Linkage

_BORDER = 10.0
_MARGIN = 15.0
"""Room around the mechanism for symbols, dimensions and labels."""
_NARROWEST_PANEL = 92.0
_NAMES_ON_SMALL_PAPER = 9


@dataclass
class Needs:
    """The most room that any diagram of a set takes."""

    bounds: Bounds
    table_width: float
    wordiest: Diagram
    names: int

    @classmethod
    def of(cls, diagrams: Iterable[Diagram]) -> "Needs":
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
    """A paper, divided between the drawing and the panel on its right."""

    name: str
    paper: complex
    frame: Bounds
    panel_width: float
    written: bool
    """Whether the panel has more in it than the title block."""
    hide: frozenset[str]

    @classmethod
    def standard(cls, name: str, needs: Needs, hide: frozenset[str]) -> "Page":
        return cls.plan(name, PAPERS[name], Bounds(0j, PAPERS[name]).inset(_BORDER), needs, hide)

    @classmethod
    def plan(cls, name: str, paper: complex, frame: Bounds, needs: Needs, hide: frozenset[str]) -> "Page":
        diagram, widest = needs.wordiest, 0.5 * frame.size.real
        written = bool(diagram.table or diagram.procedure or diagram.remarks)
        page = cls(name, paper, frame, min(max(_NARROWEST_PANEL, needs.table_width), widest), written, hide)
        while not page.holds(diagram) and page.panel_width < widest:
            page = replace(page, panel_width=min(page.panel_width + 10, widest))
        return page

    @property
    def panel(self) -> Bounds:
        return Bounds(complex(self.frame.high.real - self.panel_width, self.frame.low.imag), self.frame.high)

    @property
    def foot(self) -> float:
        return panel.TITLE_HEIGHT * ("title" not in self.hide) + panel.BAR_HEIGHT * ("scalebar" not in self.hide)

    @property
    def drawing(self) -> Bounds:
        if self.written:
            return Bounds(self.frame.low, complex(self.panel.low.real, self.frame.high.imag))
        return Bounds(self.frame.low + 1j * self.foot, self.frame.high)

    def holds(self, diagram: Diagram) -> bool:
        prose = panel.prose_shapes(diagram.procedure, diagram.remarks, self.panel_width)
        depth = panel.table_height(diagram.table) + (panel.depth_of(prose[-1]) if prose else 0)
        wide = sum(panel.column_widths(diagram.table))
        return depth <= self.panel.size.imag - self.foot and wide <= self.panel_width + 1e-6

    def largest_scale(self, needs: Needs, linkage: Linkage) -> float:
        room, size = self.drawing.inset(_MARGIN).size, needs.bounds.size
        # A diagram may be a single point or a single line.
        least = 0.2 * linkage.size
        return min(room.real / max(size.real, least), room.imag / max(size.imag, least)) / MILLIMETRES[linkage.units]

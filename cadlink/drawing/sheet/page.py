"""How much room a set of diagrams needs, and how a paper is divided for them. Sizes are in mm on paper."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from cadlink.drawing.diagram import Diagram, bounds_of
from cadlink.drawing.marks import Glyph, Name
from cadlink.drawing.sheet import panel
from cadlink.drawing.sheet.paper import PAPERS, usual_papers
from cadlink.geometry.bounds import Bounds
from cadlink.mechanism.model import MILLIMETRES, Linkage

ROUNDING = 1e-6
"""What fits but for this, fits."""

LEAST_EXTENT = 0.2
"""In the mechanism's size. A diagram may be a single point or a single line, and is scaled as if it were this large."""

_BORDER = 10.0
_MARGIN = 15.0
"""Room around the mechanism for symbols, dimensions and labels."""

_NARROWEST_PANEL = 92.0
_PANEL_STEP = 10.0
_WIDEST_PANEL, _TALLEST_BAND, _SIDE_VIEWS = 0.5, 0.4, 0.4
"""As shares of the frame, and of the drawing's width."""

_NAMES_ON_SMALL_PAPER = 9
_MORE_NAMES_FOR_EACH_SIZE = 2.5


def _wordiness(diagram: Diagram) -> int:
    """In letters. A row of the table takes the room of a line, and each paragraph half a line more."""
    return 45 * len(diagram.table) + sum(len(each) + 25 for each in diagram.procedure + diagram.remarks)


def _names(diagram: Diagram) -> int:
    """Unnamed joints crowd a sheet too, up to a point."""
    glyphs = sum(isinstance(mark, Glyph) for mark in diagram.marks)
    return max(sum(isinstance(mark, Name) for mark in diagram.marks), min(glyphs // 2, 2 * _NAMES_ON_SMALL_PAPER))


@dataclass(frozen=True)
class SpaceNeeded:
    """The most room that any diagram of a set takes."""

    bounds: Bounds
    side_views: tuple[Bounds, ...]
    table_width: float
    wordiest: Diagram
    names: int

    @classmethod
    def of(cls, diagrams: Iterable[Diagram]) -> "SpaceNeeded":
        """Only one diagram at a time is kept, since there may be thousands."""
        each = (cls._of_one(diagram) for diagram in diagrams)
        total = next(each)
        for other in each:
            total = cls(
                total.bounds.joined(other.bounds),
                tuple(a.joined(b) for a, b in zip(total.side_views, other.side_views, strict=True)),
                max(total.table_width, other.table_width),
                max(total.wordiest, other.wordiest, key=_wordiness),
                max(total.names, other.names),
            )
        return total

    @classmethod
    def _of_one(cls, diagram: Diagram) -> "SpaceNeeded":
        sides = tuple(bounds_of(view.marks) for view in diagram.side_views)
        return cls(bounds_of(diagram.marks), sides, sum(panel.column_widths(diagram.table)), diagram, _names(diagram))

    def papers(self, units: str) -> list[str]:
        """The usual papers, but for those too small for so many joints."""
        papers = usual_papers(units)
        too_small = math.ceil(math.log(max(self.names / _NAMES_ON_SMALL_PAPER, 1), _MORE_NAMES_FOR_EACH_SIZE))
        return papers[min(too_small, len(papers) - 1) :]


def largest_scale(area: Bounds, bounds: Bounds, least: float, units: str) -> float:
    """At which something fits in an area of the paper, with its margin. It counts as at least `least` each way."""
    room, size = area.inset(_MARGIN).size, bounds.size
    return min(room.real / max(size.real, least), room.imag / max(size.imag, least)) / MILLIMETRES[units]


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
    side_views: int = 0
    band: float = 0
    """The panel's height, if it is along the bottom."""

    @classmethod
    def standard(cls, name: str, needs: SpaceNeeded, hide: frozenset[str]) -> list["Page"]:
        return cls.divisions(name, PAPERS[name], Bounds(0j, PAPERS[name]).inset(_BORDER), needs, hide)

    @classmethod
    def divisions(
        cls, name: str, paper: complex, frame: Bounds, needs: SpaceNeeded, hide: frozenset[str]
    ) -> list["Page"]:
        """The ways to divide it, the usual one first."""
        diagram, widest = needs.wordiest, _WIDEST_PANEL * frame.size.real
        written = bool(diagram.table or diagram.procedure or diagram.remarks)
        width = min(max(_NARROWEST_PANEL, needs.table_width), widest)
        side = cls(name, paper, frame, width, written, hide, len(needs.side_views))
        while not side.holds(diagram) and side.table_width < widest:
            side = replace(side, table_width=min(side.table_width + _PANEL_STEP, widest))

        # Any height will do, to find how wide the prose is there.
        bottom = replace(side, table_width=needs.table_width, band=1)
        if not written or bottom.prose_box(diagram).size.real < 0.8 * _NARROWEST_PANEL:
            return [side]
        # Another sheet of the set may need one line more than the wordiest.
        band = max(panel.table_height(diagram.table), bottom.prose_depth(diagram) + panel.LEADING, side.foot)
        if band >= _TALLEST_BAND * frame.size.imag:
            return [side]
        return [side, replace(bottom, band=band)]

    @property
    def foot(self) -> float:
        """The height of the title block, and the scale bar above it."""
        heights = {"title": panel.TITLE_HEIGHT, "scalebar": panel.BAR_HEIGHT}
        return sum(height for part, height in heights.items() if part not in self.hide)

    @property
    def foot_box(self) -> Bounds:
        width = self.table_width
        if self.band:
            width = _NARROWEST_PANEL if self.foot else 0
        return Bounds(self.frame.bottom_right - width, self.frame.bottom_right + 1j * self.foot)

    @property
    def table_box(self) -> Bounds:
        if self.band:
            return Bounds(self.frame.low, self.frame.low + complex(self.table_width, self.band))
        return Bounds(self.foot_box.top_left, self.frame.high)

    def prose_box(self, diagram: Diagram) -> Bounds:
        if self.band:
            return Bounds(self.frame.low + self.table_width, self.foot_box.low + 1j * self.band)
        return Bounds(self.table_box.low, self.frame.high - 1j * panel.table_height(diagram.table))

    def prose_depth(self, diagram: Diagram) -> float:
        prose = panel.prose_shapes(diagram.procedure, diagram.remarks, self.prose_box(diagram).size.real)
        return panel.depth_of(prose[-1]) if prose else 0

    @property
    def _all_views(self) -> Bounds:
        if self.written and not self.band:
            return Bounds(self.frame.low, complex(self.foot_box.low.real, self.frame.high.imag))
        return Bounds(self.frame.low + 1j * (self.band or self.foot), self.frame.high)

    @property
    def drawing(self) -> Bounds:
        """For the main view."""
        whole = self._all_views
        if not self.side_views:
            return whole
        return Bounds(whole.low, whole.high - _SIDE_VIEWS * whole.size.real)

    @property
    def side_areas(self) -> list[Bounds]:
        """In a column on the right of the main view, from the top down."""
        column = Bounds(self.drawing.bottom_right, self._all_views.high)
        drops = [1j * column.size.imag * index / self.side_views for index in range(self.side_views)]
        height = 1j * column.size.imag / max(self.side_views, 1)
        return [Bounds(column.top_left - drop - height, column.high - drop) for drop in drops]

    @property
    def rules(self) -> list[tuple[complex, complex]]:
        """The lines that divide it."""
        if self.band:
            feet = self.frame.low + self.table_width, self.foot_box.low
            uprights = [(foot, foot + 1j * self.band) for foot in feet]
            return [(self._all_views.low, self._all_views.bottom_right), *uprights]
        if self.written:
            return [(self._all_views.bottom_right, self._all_views.high)]
        return []

    def holds(self, diagram: Diagram) -> bool:
        table = complex(sum(panel.column_widths(diagram.table)), panel.table_height(diagram.table))
        spare = self.table_box.size - table
        return min(spare.real, spare.imag, self.prose_box(diagram).size.imag - self.prose_depth(diagram)) > -ROUNDING

    def largest_scale(self, needs: SpaceNeeded, linkage: Linkage) -> float:
        return largest_scale(self.drawing, needs.bounds, LEAST_EXTENT * linkage.size, linkage.units)

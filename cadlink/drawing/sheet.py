"""Choose paper, scale and origin for a set of diagrams, and lay each one out as a sheet."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from cadlink.drawing import lettering, panel
from cadlink.drawing.compose import Composer
from cadlink.drawing.marks import Bounds, Diagram, Glyph, Name
from cadlink.drawing.paper import PAPERS, paper_named, read_scale, scale_text, standard_scale, usual_papers
from cadlink.drawing.scene import Scene, View
from cadlink.drawing.shapes import Shape, Text, line, rectangle
from cadlink.errors import InputError, listing, suggest
from cadlink.mechanism.model import MILLIMETRES, Linkage

PARTS = ("construction", "other", "dimensions", "labels", "table", "procedure", "frame", "title", "scalebar")
"""What can be hidden."""

_BORDER = 10.0
_MARGIN = 15.0
"""Room around the mechanism for symbols, dimensions and labels."""
_NARROWEST_PANEL = 92.0
_NAMES_ON_SMALL_PAPER = 9


def check_parts(names: Collection[str]) -> frozenset[str]:
    for name in names:
        if name not in PARTS:
            raise InputError(f'A sheet has no part "{name}" to hide. {suggest(name, PARTS)}')
    return frozenset(names)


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


@dataclass(frozen=True)
class Page:
    """A paper, divided between the drawing and the panel on its right."""

    name: str
    panel_width: float
    written: bool
    """Whether the panel has more in it than the title block."""
    hide: frozenset[str]

    @classmethod
    def plan(cls, name: str, needs: Needs, hide: frozenset[str]) -> "Page":
        diagram, paper = needs.wordiest, PAPERS[name]
        written = bool(diagram.table or diagram.procedure or diagram.remarks)
        widest = 0.46 * paper.real
        page = cls(name, min(max(_NARROWEST_PANEL, needs.table_width), widest), written, hide)
        while not page.holds(diagram) and page.panel_width < widest:
            page = replace(page, panel_width=min(page.panel_width + 10, widest))
        return page

    @property
    def frame(self) -> Bounds:
        return Bounds(0j, PAPERS[self.name]).inset(_BORDER)

    @property
    def panel(self) -> Bounds:
        return Bounds(complex(self.frame.high.real - self.panel_width, _BORDER), self.frame.high)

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


@dataclass(frozen=True)
class Layout:
    title: str
    page: Page
    view: View

    @classmethod
    def choose(
        cls,
        linkage: Linkage,
        needs: Needs,
        paper: str | None,
        scale: str | float | None,
        hide: frozenset[str],
        decimals: int,
    ) -> "Layout":
        names = [paper_named(paper)] if paper else usual_papers(linkage.units)
        if not paper:
            crowd = math.log(max(needs.names / _NAMES_ON_SMALL_PAPER, 1), 2.5)
            names = names[min(math.ceil(crowd), len(names) - 1) :]
        pages = [Page.plan(name, needs, hide) for name in names]
        pages = [page for page in pages if page.holds(needs.wordiest)] or pages[-1:]
        if scale is None:
            page = pages[0]
            ratio = standard_scale(page.largest_scale(needs, linkage))
            # Larger paper is no use unless it allows a larger scale.
            smaller = (Page.plan(name, needs, hide) for name in usual_papers(linkage.units) if not paper)
            page = next(
                (p for p in smaller if p.holds(needs.wordiest) and p.largest_scale(needs, linkage) >= ratio), page
            )
        else:
            ratio = read_scale(scale)
            page = next((page for page in pages if ratio <= page.largest_scale(needs, linkage)), pages[-1])
            if ratio > (most := page.largest_scale(needs, linkage)):
                raise InputError(
                    f"At {scale_text(ratio)} the drawing does not fit on {page.name}. Use the scale "
                    f"{scale_text(standard_scale(most))}{'' if page.name == 'A0' else ', or larger paper'}."
                )
        corner = needs.bounds.middle - page.drawing.middle / (ratio * MILLIMETRES[linkage.units])
        return cls(
            lettering.literal(linkage.title),
            page,
            View(linkage.units, ratio, corner, linkage.origin, decimals),
        )

    @classmethod
    def for_chart(cls, linkage: Linkage, paper: str | None, hide: frozenset[str]) -> "Layout":
        """A chart is drawn in mm of paper."""
        page = Page(paper_named(paper or usual_papers(linkage.units)[0]), _NARROWEST_PANEL, False, hide)
        return cls(lettering.literal(linkage.title), page, View("mm", 1, 0, 0, 1))

    def scene(self, diagram: Diagram, number: int = 1, count: int = 1) -> Scene:
        page, box = self.page, self.page.panel
        composer = Composer(self.view, page.drawing.inset(1))
        composer.compose(diagram.marks)
        shapes = (diagram.chart(page.drawing.inset(4)) if diagram.chart else composer.shapes) + self._writing(diagram)
        if "frame" not in page.hide:
            shapes.append(rectangle("FRAME", page.frame.low, page.frame.high))
            if page.written:
                shapes.append(line("SHEET", box.low, complex(box.low.real, box.high.imag)))
        if "title" not in page.hide:
            cells = [
                f"Scale {scale_text(self.view.scale)}",
                self.view.units,
                page.name,
                f"Sheet {number}/{count}",
            ]
            cells = cells[2:] if diagram.chart else cells
            if sum(map(lettering.width, cells)) + 8 > page.panel_width:
                cells = [cell.rpartition(" ")[2] for cell in cells]
            block = Bounds(box.low, complex(box.high.real, box.low.imag + panel.TITLE_HEIGHT))
            shapes += panel.title_shapes(block, self.title, diagram.subtitle, cells)
        if "scalebar" not in page.hide:
            shapes += panel.scale_bar_shapes(box.low + 1j * (page.foot - panel.BAR_HEIGHT), page.panel_width, self.view)
        warnings = []
        if composer.left_out:
            warnings.append(f"There was no room to label {listing(composer.left_out[:8])}. Try larger paper.")
        if not page.holds(diagram):
            warnings.append(f"The table and procedure do not fit on {page.name}, and were cut short. Try larger paper.")
        return Scene(self.title, PAPERS[page.name], self.view, tuple(shapes), tuple(warnings))

    def _writing(self, diagram: Diagram) -> list[Shape]:
        """The table and the prose, cut short if they must be."""
        box = self.page.panel
        corner, room = complex(box.low.real, box.high.imag), box.size.imag - self.page.foot
        shapes: list[Shape] = []
        table = diagram.table
        if panel.table_height(table) > room:
            table = [*table[: int((room - 3) / panel.ROW) - 1], ("...",) * len(table[0])]
        if table:
            shapes += panel.table_shapes(table, corner, box.size.real)
        corner, room = corner - 1j * panel.table_height(table), room - panel.table_height(table)
        for paragraph in panel.prose_shapes(diagram.procedure, diagram.remarks, box.size.real):
            if panel.depth_of(paragraph) > room:
                if panel.depth_of(paragraph[:1]) <= room:
                    shapes.append(Text("SHEET", "...", corner + paragraph[0].at, align="left"))
                break
            shapes += [replace(text, at=corner + text.at) for text in paragraph]
        return shapes

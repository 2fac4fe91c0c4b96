"""The ways to divide a paper between the drawing and the panel of tables and words. Sizes are in mm on paper."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cadlink.drawing.diagram import Diagram
from cadlink.drawing.sheet import panel
from cadlink.drawing.sheet.columns import ROUNDING, flow, total_height
from cadlink.drawing.sheet.needs import SpaceNeeded
from cadlink.geometry.bounds import Bounds

BORDER = 10.0
_NARROWEST_COLUMN = 88.0
_PANEL_STEP = 10.0
_WIDEST_PANEL, _TALLEST_BAND = 0.5, 0.5
"""As shares of the frame."""


@dataclass(frozen=True)
class Page:
    name: str
    paper: complex
    frame: Bounds
    hide: frozenset[str]
    drawing: Bounds
    """For all the views."""
    foot_box: Bounds
    """For the title block, and the scale bar above it."""
    columns: tuple[Bounds, ...] = ()
    rules: tuple[tuple[complex, complex], ...] = ()
    """The lines that divide it."""

    @classmethod
    def of_figure(cls, paper: complex, drawing: Bounds, hide: frozenset[str]) -> "Page":
        return cls("figure", paper, drawing, hide, drawing, Bounds(0j, 0j))

    def holds(self, diagram: Diagram) -> bool:
        written = flow(diagram, self.columns)
        return written.complete and panel.widest_table(diagram) <= written.width + ROUNDING


def _foot(hide: frozenset[str]) -> float:
    heights = {"title": panel.TITLE_HEIGHT, "scalebar": panel.BAR_HEIGHT}
    return sum(height for part, height in heights.items() if part not in hide)


def _with_panel(page: Page, box: Bounds, count: int) -> Page:
    """With so many columns in a box at the frame's lower right. The last stands on the title block."""
    frame, width = page.frame, box.size.real / count
    columns = [Bounds(box.low + width * index, box.top_left + width * (index + 1)) for index in range(count)]
    rules = [(column.low, column.top_left) for column in columns if column.low != frame.low]
    foot_box = Bounds(columns[-1].low, box.bottom_right + 1j * _foot(page.hide))
    columns[-1] = Bounds(foot_box.top_left, box.high)
    if box.low == frame.low:
        drawing = Bounds(box.top_left, frame.high)
        rules.append((box.top_left, box.high))
    else:
        drawing = Bounds(frame.low, box.top_left)
    return replace(page, drawing=drawing, foot_box=foot_box, columns=tuple(columns), rules=tuple(rules))


def _side_panel(blank: Page, needs: SpaceNeeded) -> Page:
    """On the right, as narrow as will do. Failing that, as wide as is allowed."""
    frame, widest = blank.frame, _WIDEST_PANEL * blank.frame.size.real
    narrowest = min(max(_NARROWEST_COLUMN, needs.table_width), widest)
    width = narrowest
    while True:
        count = int((width + ROUNDING) / narrowest)
        page = _with_panel(blank, Bounds(frame.bottom_right - width, frame.high), count)
        if width >= widest or page.holds(needs.wordiest):
            return page
        width = min(width + _PANEL_STEP, (count + 1) * narrowest, widest)


def _bottom_panel(blank: Page, needs: SpaceNeeded) -> Iterator[Page]:
    """Along the bottom, as low as will do. None, if it would take too much of the paper."""
    frame, diagram, foot = blank.frame, needs.wordiest, _foot(blank.hide)
    if not (count := int(frame.size.real / max(_NARROWEST_COLUMN, needs.table_width))):
        return

    def band(height: float) -> Page:
        return _with_panel(blank, Bounds(frame.low, frame.bottom_right + 1j * height), count)

    height = max(foot, (total_height(diagram, frame.size.real / count) + foot) / count)
    while height < _TALLEST_BAND * frame.size.imag:
        if band(height).holds(diagram):
            # Another sheet of the set may need a line more than the wordiest.
            yield band(height + panel.ROW)
            return
        height += panel.LEADING


def divisions(name: str, paper: complex, frame: Bounds, needs: SpaceNeeded, hide: frozenset[str]) -> list[Page]:
    """The usual one first."""
    diagram, foot = needs.wordiest, _foot(hide)
    width = min(_NARROWEST_COLUMN, _WIDEST_PANEL * frame.size.real)
    foot_box = Bounds(frame.bottom_right - width, frame.bottom_right + 1j * foot)
    blank = Page(name, paper, frame, hide, Bounds(frame.low + 1j * foot, frame.high), foot_box)
    if not (diagram.tables or diagram.procedure or diagram.remarks):
        return [blank]
    pages = [_side_panel(blank, needs), *_bottom_panel(blank, needs)]
    return pages[::-1] if frame.size.imag > frame.size.real else pages

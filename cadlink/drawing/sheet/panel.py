"""The boxed parts of a sheet: its tables, the title block and the scale bar."""

import math
from collections.abc import Sequence

from cadlink import tolerances
from cadlink.drawing import lettering
from cadlink.drawing.diagram import Diagram, Table
from cadlink.drawing.shapes import Fill, Shape, Text, line, rectangle, straight_ring
from cadlink.drawing.sheet.scene import View
from cadlink.geometry.bounds import Bounds
from cadlink.words import plain

PAD = 2.5
ROW = 5.0
LEADING = 4.4
TITLE_HEIGHT = 25.0
BAR_HEIGHT = 13.0

_SHEET = "SHEET"
_ROUND_THE_HEADING = 3
_NARROWEST_NAMES = 20
_CELLS_HEIGHT = 7
_LONGEST_BAR, _BESIDE_THE_BAR = 70, 26


def column_widths(table: Table) -> list[float]:
    return [max(map(lettering.width, column)) + 2 * PAD - 0.6 for column in zip(*table, strict=True)]


def table_height(table: Table) -> float:
    return ROW * len(table) + _ROUND_THE_HEADING if table else 0


def widest_table(diagram: Diagram) -> float:
    return max((sum(column_widths(table)) for table in diagram.tables), default=0)


def table_shapes(table: Table, corner: complex, width: float) -> list[Shape]:
    """A boxed table that hangs from its top left corner."""
    widths = column_widths(table)
    if sum(widths) > width:
        # Numbers stay whole: names give way first, and then the last columns.
        while len(widths) > 2 and sum(widths[1:]) + min(widths[0], _NARROWEST_NAMES) > width:
            widths.pop()
        widths[0] = width - sum(widths[1:])
    widths = [each + (width - sum(widths)) / len(widths) for each in widths]
    bottom = corner - 1j * table_height(table)
    shapes: list[Shape] = [rectangle(_SHEET, bottom, corner + width)]
    shapes.append(line(_SHEET, corner - 1j * (ROW + 1.5), corner + width - 1j * (ROW + 1.5)))
    left = 0.0
    for column, wide in enumerate(widths):
        if column:
            shapes.append(line(_SHEET, corner + left, bottom + left))
        for row, cells in enumerate(table):
            at = corner + left - 1j * (ROW * (row + 0.5) + (2.3 if row else 0.8))
            if column == 0 and cells[0]:
                shapes.append(Text(_SHEET, lettering.shorten(cells[0], wide - PAD - 1), at + PAD, align="left"))
            elif cells[column]:
                shapes.append(Text(_SHEET, cells[column], at + wide - PAD - 0.5, align="right"))
        left += wide
    return shapes


def _title_lines(title: str, subtitle: str, room: float) -> list[tuple[str, float, float]]:
    """Each line, its height, and how far up the block it stands. A long title or subtitle gets two small lines."""
    if lettering.width(subtitle) > room >= lettering.width(title):
        first, *rest = lettering.wrap_text(subtitle, room)
        return [(title, lettering.SMALL, 21), (first, lettering.SMALL, 15.5), (" ".join(rest), lettering.SMALL, 10.8)]
    if lettering.width(title, lettering.LARGE) <= room:
        return [(title, lettering.LARGE, 19.5), (subtitle, lettering.SMALL, 12)]
    first, *rest = lettering.wrap_text(title, room)
    return [(first, lettering.SMALL, 21), (" ".join(rest), lettering.SMALL, 16.3), (subtitle, lettering.SMALL, 10.8)]


def title_shapes(box: Bounds, title: str, subtitle: str, cells: Sequence[tuple[str, str]]) -> list[Shape]:
    """Each cell along its foot is a heading and a value. A narrow block has the values alone."""
    room, rule = box.size.real - 2 * PAD, 1j * _CELLS_HEIGHT
    shapes: list[Shape] = [rectangle(_SHEET, box.low, box.high), line(_SHEET, box.low + rule, box.bottom_right + rule)]
    for words, height, up in _title_lines(title, subtitle, room):
        if words:
            shortened = lettering.shorten(words, room, height)
            shapes.append(Text(_SHEET, shortened, box.low + complex(PAD, up), height, "left"))

    texts = [heading + value for heading, value in cells]
    if sum(map(lettering.width, texts)) + 8 > box.size.real:
        texts = [value for _, value in cells]
    spare, left = (box.size.real - sum(map(lettering.width, texts))) / len(texts), box.low
    for index, text in enumerate(texts):
        wide = lettering.width(text) + spare
        if index:
            shapes.append(line(_SHEET, left, left + rule))
        shapes.append(Text(_SHEET, text, left + (wide + rule) / 2))
        left += wide
    return shapes


def scale_bar_shapes(corner: complex, room: float, view: View, unit: str) -> list[Shape]:
    """A chequered bar of a round length, from its lower left corner."""
    most = min(room - _BESIDE_THE_BAR - max(0, lettering.width(unit) - 8), _LONGEST_BAR) / view.zoom
    decade = 10.0 ** math.floor(math.log10(most))
    factor = max(step for step in (1, 2, 4, 5) if step * decade <= most * (1 + tolerances.AT_LIMIT))
    parts, total = 5 if factor in (1, 5) else 4, factor * decade
    start, step = corner + complex(2 * PAD, 3), total * view.zoom / parts
    shapes: list[Shape] = [rectangle(_SHEET, start, start + step * parts + 1.5j)]
    for part in range(0, parts, 2):
        cell = rectangle(_SHEET, start + step * part, start + step * (part + 1) + 1.5j)
        shapes.append(Fill(_SHEET, (straight_ring(*cell.points),)))
    numbers = [plain(total * part / parts, 12) for part in range(parts + 1)]
    shown = range(parts + 1) if max(map(lettering.width, numbers)) + 2 < step else (0, parts)
    shapes += [Text(_SHEET, numbers[part], start + step * part + 4.6j) for part in shown]
    return [*shapes, Text(_SHEET, unit, start + step * parts + 2 + 0.75j, align="left")]

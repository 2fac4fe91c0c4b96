"""Run a sheet's tables and paragraphs down the columns of its panel. Sizes are in mm on paper."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from cadlink.drawing import lettering
from cadlink.drawing.diagram import Diagram, Table
from cadlink.drawing.shapes import Shape, Text
from cadlink.drawing.sheet.panel import LEADING, PAD, ROW, table_height, table_shapes
from cadlink.geometry.bounds import Bounds

ROUNDING = 1e-6
"""What fits but for this, fits."""

_BETWEEN_PARAGRAPHS, _RIGHT_MARGIN = 1.2, 1.5
_FEWEST_LINES = 3
"""Of a table or a paragraph that runs on into the next column."""


@dataclass(frozen=True)
class _Rows:
    """A table, or a part of one under the same heading."""

    table: Table

    def __len__(self) -> int:
        return len(self.table) - 1

    def part(self, lines: slice) -> "_Rows":
        return _Rows([self.table[0], *self.table[1:][lines]])

    def lines_within(self, room: float) -> int:
        return int((room - table_height(self.table[:1])) / ROW)

    @property
    def height(self) -> float:
        return table_height(self.table)

    def shapes(self, corner: complex, width: float) -> list[Shape]:
        return table_shapes(self.table, corner, width)


@dataclass(frozen=True)
class _Paragraph:
    lines: tuple[str, ...]
    number: str
    indent: float

    def __len__(self) -> int:
        return len(self.lines)

    def part(self, lines: slice) -> "_Paragraph":
        return replace(self, lines=self.lines[lines], number="" if lines.start else self.number)

    def lines_within(self, room: float) -> int:
        return int((room - 2 * _BETWEEN_PARAGRAPHS) / LEADING)

    @property
    def height(self) -> float:
        return LEADING * len(self.lines) + _BETWEEN_PARAGRAPHS

    def shapes(self, corner: complex, width: float) -> list[Shape]:
        top = corner - 1j * (_BETWEEN_PARAGRAPHS + LEADING / 2)
        places = [(self.number, top + PAD)] if self.number else []
        places += [(words, top + self.indent - 1j * LEADING * row) for row, words in enumerate(self.lines)]
        return [Text("SHEET", words, at, align="left") for words, at in places]


@lru_cache(maxsize=1024)
def _paragraph(words: str, number: str, indent: float, width: float) -> _Paragraph:
    return _Paragraph(tuple(lettering.wrap_text(words, width - indent - _RIGHT_MARGIN)), number, indent)


def _blocks(diagram: Diagram, width: float, steps: int | None) -> Iterator[_Rows | _Paragraph]:
    yield from map(_Rows, diagram.tables)
    indent = PAD + lettering.width(f"{len(diagram.procedure)}.") + 1.2
    for number, words in enumerate(diagram.procedure[:steps], 1):
        yield _paragraph(words, f"{number}.", indent, width)
    for words in diagram.remarks:
        yield _paragraph(words, "", PAD, width)


class Flow(NamedTuple):
    placed: list[tuple[_Rows | _Paragraph, complex]]
    """Each block, with its top left corner."""
    width: float
    complete: bool

    def shapes(self) -> list[Shape]:
        placed = list(self.placed)
        if placed and not self.complete:
            last, corner = placed.pop()
            if isinstance(last, _Rows):
                placed.append((_Rows([*last.table[:-1], ("...",) * len(last.table[0])]), corner))
            else:
                placed.append((replace(last, lines=(*last.lines[:-1], "...")), corner))
        return [shape for block, corner in placed for shape in block.shapes(corner, self.width)]


def flow(diagram: Diagram, columns: Sequence[Bounds], steps: int | None = None) -> Flow:
    """The columns are of one width. With `steps`, only so many of the procedure's are given."""
    width = columns[0].size.real if columns else 0
    waiting, placed = list(_blocks(diagram, width, steps)), []
    for column in columns:
        corner = column.top_left
        while waiting:
            block, count = waiting[0], waiting[0].lines_within(corner.imag - column.low.imag + ROUNDING)
            if count < len(block):
                if count >= (1 if column == columns[-1] else _FEWEST_LINES):
                    placed.append((block.part(slice(count)), corner))
                    waiting[0] = block.part(slice(count, None))
                break
            placed.append((waiting.pop(0), corner))
            corner -= 1j * block.height
    return Flow(placed, width, not waiting)


def total_height(diagram: Diagram, width: float) -> float:
    return sum(block.height for block in _blocks(diagram, width, None))

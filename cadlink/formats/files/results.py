"""Solved poses as CSV."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

from cadlink.geometry.plane import Array


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def write_csv(stream: TextIO, blocks: Iterable[Mapping[str, Array | Sequence[str]]]) -> None:
    """Write blocks of columns as they come, under the first one's headings. NaN is an empty cell."""
    writer = csv.writer(stream, lineterminator="\n")
    for number, block in enumerate(blocks):
        if number == 0:
            writer.writerow(map(as_text, block))
        writer.writerows(zip(*map(_cells, block.values()), strict=True))


def _cells(column: Array | Sequence[str]) -> list[object]:
    if isinstance(column, Sequence):
        return [as_text(cell) for cell in column]
    # Adding zero turns -0 into 0.
    return ["" if math.isnan(value) else value for value in (column + 0).tolist()]

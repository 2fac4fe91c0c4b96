"""Solved poses as CSV."""

import codecs
import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TextIO

from cadlink.formats.text import MEGABYTE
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


def save_csv(path: Path, blocks: Iterable[Mapping[str, Array | Sequence[str]]]) -> None:
    """Excel reads a file as UTF-8 only if it starts with a byte-order mark. One that is all ASCII is left without."""
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, blocks)
    with path.open("rb") as file:
        is_ascii = all(chunk.isascii() for chunk in iter(partial(file.read, MEGABYTE), b""))
    if not is_ascii:
        path.write_bytes(codecs.BOM_UTF8 + path.read_bytes())


def _cells(column: Array | Sequence[str]) -> list[object]:
    if isinstance(column, Sequence):
        return [as_text(cell) for cell in column]
    # Adding zero turns -0 into 0.
    return ["" if math.isnan(value) else value for value in (column + 0).tolist()]

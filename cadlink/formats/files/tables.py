"""Tables of quantities as people save them: CSV, TSV or a spreadsheet, in any encoding and locale."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from cadlink.errors import InputError, listing
from cadlink.formats.arithmetic import number, tidy, unit_named
from cadlink.formats.givens import check_values, given_table, match_name
from cadlink.formats.text import MEGABYTE, decode, read_bytes
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.quantities import Quantity

LARGEST_TABLE = 20 * MEGABYTE
MOST_CELLS = 5_000_000
_HEADER_WITHIN = 30
"""How many lines of titles and blanks may stand above the header."""


@dataclass(frozen=True)
class Table:
    columns: dict[str, Array]
    names: list[str] | None
    warnings: list[str]

    def crossed(self, lists: Mapping[str, Array]) -> tuple[dict[str, Array], list[str] | None]:
        """Each row, with every combination of the values in some lists: the columns, and the names."""
        count = len(next(iter(self.columns.values())))
        rows, *others = given_table({"": np.arange(count), **lists}, ["", *lists], grid=True).T
        columns = {name: column[rows.astype(int)] for name, column in self.columns.items()}
        return columns | dict(zip(lists, others, strict=True)), self.names and [self.names[int(row)] for row in rows]


def _heading(cell: str, linkage: Linkage) -> tuple[Quantity, str | None] | None:
    """The quantity of a heading such as "θ2 (deg)", and the unit that it states."""
    if name := match_name(cell, linkage.quantities):
        return linkage.quantities[name], None
    for pattern in (r"(.+?)\s*[(\[](.*)[)\]]", r"(.+?)\s*[\s_/,]\s*(?:in )?([^\s_/,]+)", "(.+)(°)"):
        match = re.fullmatch(pattern, tidy(cell))
        if match and (name := match_name(match[1], linkage.quantities)):
            if unit := unit_named(match[2]):
                return linkage.quantities[name], unit
            if cell.strip().endswith((")", "]")):
                raise InputError(
                    f'the heading "{cell}" has a unit that is not known. Use deg, rad, mm, cm, m, in or ft.'
                )
    return None


def _refuse_vast(data: bytes) -> None:
    """A small file can unpack to a huge one, and one far cell makes a sheet as large as all that it spans."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        vast = sum(member.file_size for member in archive.infolist()) > LARGEST_TABLE
        for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/") and not vast):
            cells = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d{1,9})"', archive.read(name))
            columns = (sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])) for letters in {k for k, _ in cells})
            vast |= max(columns, default=0) * max((int(row) for _, row in cells), default=0) > MOST_CELLS
    if vast:
        raise InputError(
            f"is a spreadsheet of more than {LARGEST_TABLE // MEGABYTE} MB unpacked, or {MOST_CELLS:,} cells. "
            "Delete any stray cells far from the table, or save it as CSV."
        )


def _spreadsheet(data: bytes) -> list[list[list[str]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _refuse_vast(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names]
    except (CalamineError, ValueError, OSError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"is not a spreadsheet that can be read ({error}). Save it as .xlsx or CSV.") from None
    return [
        [[repr(c).removesuffix(".0") if isinstance(c, float) else str(c) for c in row] for row in rows]
        for rows in sheets
    ]


def _split(text: str, delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " "))
    except csv.Error as error:
        raise InputError(f"is not a table that can be read ({error}). Save it as CSV.") from None


def _header(rows: Sequence[Sequence[str]], linkage: Linkage) -> tuple[int, int]:
    """How many quantities the best header names, and its row."""
    counts = [
        (sum(_heading(c, linkage) is not None for c in row[:1000] if len(c) < 100), i)
        for i, row in enumerate(rows[:_HEADER_WITHIN])
    ]
    best = max((count for count, _ in counts), default=0)
    index = next((i for count, i in counts if count == best), 0)
    return best, index


def _content(path: Path) -> bytes | tuple[str, list[str]]:
    """A spreadsheet's bytes, or a text with its warnings."""
    data = read_bytes(path, LARGEST_TABLE)
    return data if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) else decode(data, path)


def _rows(
    content: bytes | tuple[str, list[str]], path: Path, linkage: Linkage
) -> tuple[list[list[str]], str, list[str]]:
    """The cells, the delimiter that was found, and warnings."""
    if isinstance(content, bytes):
        sheets = [rows for rows in _spreadsheet(content) if _header(rows, linkage)[0]] or [[]]
        return (
            sheets[0],
            "",
            [f"{path}: has {len(sheets)} sheets with values. Only the first was read."] * (len(sheets) > 1),
        )
    text, warnings = content
    top = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])

    def score(delimiter: str) -> tuple[int, int]:
        rows = _split(top, delimiter)
        count, index = _header(rows, linkage)
        return count, len(rows[index]) if rows else 0

    # With one column nothing marks the delimiter, and a comma in it can only be a decimal one.
    delimiter = max(";\t,|", key=score)
    return _split(text, delimiter), delimiter, warnings


def _decimal_points(cells: Sequence[tuple[int, str]], delimiter: str) -> list[tuple[int, str]]:
    """Numbers with decimal commas, rewritten. 1,234 and 1.234 are refused where either reading is possible."""
    grouped = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}(?!\d)")
    commas = [cell for cell in cells if "," in cell[1]]
    if not commas:
        return list(cells)
    points = [cell for cell in cells if re.search(r"\d\.\d", cell[1])]
    if points or (all(grouped.match(text) for _, text in commas) and delimiter != ";"):
        line, text = (commas if not points or grouped.match(commas[0][1]) else points)[0]
        raise InputError(
            f'line {line}: in "{text}" the mark could be a decimal one or set off thousands. '
            "Use one decimal mark throughout, and none for thousands."
        )
    return [(line, text.replace(",", ".")) for line, text in cells]


def read_table(path: Path, linkage: Linkage, blanks: bool = False) -> Table:
    """One column for each quantity that the header names. With `blanks`, an empty or unreadable cell is NaN."""
    content = _content(path)
    try:
        return _read(content, path, linkage, blanks)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read(content: bytes | tuple[str, list[str]], path: Path, linkage: Linkage, blanks: bool) -> Table:
    rows, delimiter, warnings = _rows(content, path, linkage)
    count, start = _header(rows, linkage)
    if not count:
        first = next((listing(f'"{c[:30]}"' for c in row[:5]) for row in rows if any(row)), "nothing")
        raise InputError(
            f"has no heading that names a quantity: it starts with {first}. "
            f"Use {listing(list(linkage.quantities)[:6], 'or')}."
        )
    header = [tidy(cell) for cell in rows[start]]
    body = [(line, row) for line, row in enumerate(rows[start + 1 :], start + 2) if any(tidy(c) for c in row)]
    body = [(line, row) for line, row in body if not row[0].startswith("# ") and [tidy(c) for c in row] != header]
    if body and body[-1][1][0].strip().casefold() in ("total", "totals", "sum", "average", "mean"):
        warnings.append(f"{path}: ignored line {body.pop()[0]}, which is a summary and no configuration.")
    if not body:
        raise InputError("has a header but no rows. Add one row for each configuration.")
    while header and not header[-1]:
        header.pop()
    for line, row in body:
        if any(tidy(cell) for cell in row[len(header) :]):
            raise InputError(
                f"line {line} has more cells than the header. Head each column, and quote any cell with a comma."
            )

    def cells(column: int) -> list[tuple[int, str]]:
        return [(line, tidy(row[column]) if column < len(row) else "") for line, row in body]

    headings = {column: found for column, cell in enumerate(header) if (found := _heading(cell, linkage))}
    units = {column: unit_named(cells(column)[0][1].strip("()[]")) for column in headings}
    if len(body) > 1 and all(units.values()):
        headings = {column: (quantity, units[column]) for column, (quantity, _) in headings.items()}
        body.pop(0)
    numbers = iter(_decimal_points([cell for column in headings for cell in cells(column)], delimiter))
    columns: dict[str, Array] = {}
    for quantity, unit in headings.values():
        if quantity.name in columns:
            raise InputError(f"has two columns for {quantity.name}. Keep one.")
        values = []
        for line, text in (next(numbers) for _ in body):
            try:
                if not text and not blanks:
                    raise InputError("the cell is empty. Fill it, or remove the row.")
                values.append(number(text, linkage.unit_of(quantity), unit) if text else np.nan)
            except InputError as error:
                if not blanks:
                    raise InputError(f"line {line}, {quantity.name}: {error}") from None
                warnings.append(f"{path}: line {line}, {quantity.name}: {error} It counts as blank.")
                values.append(np.nan)
        columns[quantity.name] = np.array(values)
        if not blanks:
            check_values(quantity, columns[quantity.name])
    others = {column: cell for column, cell in enumerate(header) if column not in headings}
    named = next((column for column, cell in others.items() if cell.casefold() == "name"), None)
    ignored = [cell or f"column {column + 1}" for column, cell in others.items() if column != named]
    _refuse_misspelt(ignored, [name for name in linkage.quantities if name not in columns])
    if ignored:
        warnings.append(
            f"{path}: ignored {listing(f'{cell!r}' for cell in ignored)}: not a quantity of this mechanism."
        )
    return Table(
        columns,
        None if named is None else [row[named].strip() if named < len(row) else "" for _, row in body],
        warnings,
    )


def _refuse_misspelt(ignored: Sequence[str], unused: Sequence[str]) -> None:
    """To ignore a misspelt input would leave it at the sketch's value."""
    for heading in ignored:
        if close := get_close_matches(heading, unused, 1, 0.8):
            raise InputError(
                f'the heading "{heading}" is not a quantity. Did you mean "{close[0]}"? If it is a note, rename it.'
            )

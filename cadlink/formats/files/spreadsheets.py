"""The visible sheets of a workbook, as text."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from cadlink.errors import InputError
from cadlink.formats.text import MEGABYTE

LARGEST_UNPACKED = 20 * MEGABYTE
MOST_CELLS = 5_000_000

UNSAVED_FORMULA = "#UNSAVED!"
"""Stands in a cell whose formula has never been worked out, as when a script wrote the workbook."""

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    name: str
    rows: list[list[str]]


class Workbook(NamedTuple):
    sheets: list[Sheet]
    hidden: list[str]
    shows_errors: bool
    """If not, a cell with an error cannot be told from an empty one."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def _column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def cell_name(line: int, column: int) -> str:
    """Such as B3, for a line counted from 1 and a column from 0."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{line}"


def _is_vast(archive: zipfile.ZipFile) -> bool:
    """A small file can unpack to a huge one, and one far cell makes a sheet as large as all that it spans."""
    if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
        return True
    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
        cells = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d{1,9})"', archive.read(name))
        columns = max((_column_number(letters.decode()) for letters in {letters for letters, _ in cells}), default=0)
        if columns * max((int(row) for _, row in cells), default=0) > MOST_CELLS:
            return True
    return False


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in an .xlsx file each sheet is, by its name."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {each.get("Id"): posixpath.normpath(posixpath.join("/xl", each.get("Target", ""))) for each in relations}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        relation = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), None)
        parts[sheet.get("name", "")] = targets.get(relation, "").lstrip("/")
    return parts


def _lost_cells(part: bytes) -> Iterator[tuple[int, int, str]]:
    """The row, the column and the text of each cell that calamine gives as empty although it is not."""
    if not re.search(rb"""t=["']e["']|<(\w+:)?f[ />]""", part):
        return
    line = 0
    for row in ElementTree.fromstring(part).iterfind(".//{*}row"):
        line, column = int(row.get("r", line + 1)), 0
        for cell in row.iterfind("{*}c"):
            column = _column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
            value = cell.findtext("{*}v")
            if cell.get("t") == "e":
                yield line - 1, column - 1, value or "#ERROR!"
            elif cell.find("{*}f") is not None and not value and (value is None or cell.get("t") != "str"):
                yield line - 1, column - 1, UNSAVED_FORMULA


def _put(rows: list[list[str]], row: int, column: int, text: str) -> None:
    rows += [[] for _ in range(row + 1 - len(rows))]
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = text


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _read(data: bytes) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
    if archive and _is_vast(archive):
        raise InputError(
            f"is a spreadsheet of more than {LARGEST_UNPACKED // MEGABYTE} MB unpacked, or {MOST_CELLS:,} cells. "
            "Delete any stray cells far from the table, or save it as CSV."
        )
    parts = _sheet_parts(archive) if archive and "xl/workbook.xml" in archive.namelist() else {}
    book, sheets, hidden = CalamineWorkbook.from_filelike(io.BytesIO(data)), [], []
    for about in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        if about.visible != SheetVisibleEnum.Visible:
            hidden.append(about.name)
            continue
        rows = [list(map(_text, row)) for row in book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)]
        for cell in _lost_cells(archive.read(parts[about.name])) if archive and parts else ():
            _put(rows, *cell)
        sheets.append(Sheet(about.name, rows))
    return Workbook(sheets, hidden, shows_errors=bool(parts))


def read_workbook(data: bytes) -> Workbook:
    from python_calamine import CalamineError

    broken = (CalamineError, ElementTree.ParseError, zipfile.BadZipFile, zlib.error)
    try:
        return _read(data)
    except (*broken, ValueError, KeyError, OSError, RuntimeError, EOFError) as error:
        raise InputError(f"is not a spreadsheet that can be read ({error}). Save it as .xlsx or CSV.") from None

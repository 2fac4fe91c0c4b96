"""Tables of quantities as people save them: CSV, TSV or a spreadsheet, in any encoding and locale."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cadlink.errors import InputError, listing
from cadlink.formats.files.headings import (
    Heading,
    count_headings,
    name_columns,
    read_heading,
    refuse_misspelt,
    unit_in_heading,
)
from cadlink.formats.files.spreadsheets import UNSAVED_FORMULA, cell_name, is_workbook, read_workbook
from cadlink.formats.givens import ANY_NUMBER, Limit, check_values, given_table, given_units, needs_a_unit, refuse_bare
from cadlink.formats.numbers import number, tidy
from cadlink.formats.text import MEGABYTE, decode, read_bytes
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage

LARGEST_TABLE = 20 * MEGABYTE

_HEADER_WITHIN = 30
"""How many lines of titles and blanks may stand above the header."""

_SUMMARIES = ("total", "totals", "sum", "average", "mean")
_PLAIN_NUMBER = re.compile(r"-?\d{1,14}(\.\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}(?!\d)")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|#+|Err:\d+")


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


class _Row(NamedTuple):
    line: int
    cells: list[str]
    """Tidied, to be read as numbers."""
    typed: list[str]

    def name(self, columns: Sequence[int]) -> str:
        parts = (self.typed[column].strip() for column in columns if column < len(self.typed))
        return " ".join(filter(None, parts))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def _split(text: str, delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " "))
    except csv.Error as error:
        raise InputError(f"is not a table that can be read ({error}). Save it as CSV.") from None


@dataclass
class _Reader:
    path: Path
    linkage: Linkage
    blanks: bool
    limit: Limit
    warnings: list[str]
    delimiter: str = ""
    sheet: str | None = None
    _shows_errors: bool = field(default=True, init=False)

    def _warn(self, words: str) -> None:
        self.warnings.append(f"{self.path}: {words}")

    def _header(self, rows: Sequence[Sequence[str]]) -> tuple[int, int]:
        """How many quantities the best header names, and its row."""
        counts = [count_headings(row, self.linkage) for row in rows[:_HEADER_WITHIN]] or [0]
        return max(counts), counts.index(max(counts))

    def workbook_rows(self, data: bytes) -> list[list[str]]:
        """Of the first visible sheet that has a table."""
        book = read_workbook(data)
        tables = [sheet for sheet in book.sheets if self._header(sheet.rows)[0]]
        if not book.sheets:
            raise InputError("has no visible sheet. Unhide the one with the table.")
        self.sheet, rows = (tables or book.sheets)[0]
        self._shows_errors = book.shows_errors
        if len(tables) > 1:
            self._warn(f'has {len(tables)} sheets with values. Only the first was read: "{self.sheet}".')
        elif book.hidden:
            self._warn(f'the sheet "{self.sheet}" was read, and no hidden one.')
        return rows

    def text_rows(self, text: str) -> list[list[str]]:
        # Counting lines is quick, and reading them is not.
        if text.count("\n") > 2 * self.limit.most + _HEADER_WITHIN:
            lines = sum(1 for line in text.split("\n") if line.strip(' ,;\t|"'))
            self.limit.check(lines - 1 if lines > self.limit.most + _HEADER_WITHIN else 0)
        top = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])

        def score(delimiter: str) -> tuple[int, int]:
            rows = _split(top, delimiter)
            count, index = self._header(rows)
            return count, len(rows[index]) if rows else 0

        # With one column nothing marks the delimiter, and a comma in it can only be a decimal one.
        self.delimiter = max(";\t,|", key=score)
        return _split(text, self.delimiter)

    def _body(self, rows: list[list[str]], start: int, header: list[str]) -> list[_Row]:
        """Without blank lines, comments, repeats of the header and a last line of totals."""
        every = [_Row(line, list(map(tidy, cells)), cells) for line, cells in enumerate(rows[start + 1 :], start + 2)]
        blank = next((row.line for row in every if not any(row.cells)), None)
        if blank and not self._shows_errors:
            self._warn(f"line {blank} is empty, or has only errors, and was skipped. Save as .xlsx to see which.")
        body = [row for row in every if any(row.cells) and row.cells != header and not row.cell(0).startswith("# ")]
        if body and body[-1].cell(0).casefold() in _SUMMARIES:
            self._warn(f"ignored line {body.pop().line}, which is a summary and no configuration.")
        if not body:
            raise InputError("has a header but no rows. Add one row for each configuration.")
        return body

    def _has_decimal_commas(self, body: list[_Row], columns: Sequence[int]) -> bool:
        """1,234 and 1.234 are refused where either reading is possible."""
        cells = [(row.line, row.cell(column)) for column in columns for row in body]
        commas = [(line, text) for line, text in cells if "," in text]
        if not commas:
            return False
        points = [(line, text) for line, text in cells if re.search(r"\d\.\d", text)]
        may_be_thousands = all(_THOUSANDS.match(text) for _, text in commas) and self.delimiter != ";"
        if not points and not may_be_thousands:
            return True
        line, text = commas[0] if not points or _THOUSANDS.match(commas[0][1]) else points[0]
        raise InputError(
            f'line {line}: in "{text}" the mark could be a decimal one or set off thousands. '
            "Use one decimal mark throughout, and none for thousands."
        )

    def _value(self, text: str, wanted: str | None, stated: str | None) -> float:
        if not text:
            if self.blanks:
                return np.nan
            raise InputError("the cell is empty. Fill it, or remove the row.")
        if text == UNSAVED_FORMULA:
            raise InputError("the cell has a formula with no saved value. Open the workbook, and save it again.")
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise InputError(f"the cell has the error {text}. Correct it.")
        return number(text, wanted, stated)

    def _column(self, body: list[_Row], column: int, heading: Heading, decimal_commas: bool) -> Array:
        wanted, values = given_units(self.linkage)[heading.name], np.full(len(body), np.nan)
        needs_no_converting = heading.unit in (None, wanted)
        needs_its_own = heading.unit is None and needs_a_unit(self.linkage, heading.name)
        for index, row in enumerate(body):
            text = row.cell(column).replace(",", ".") if decimal_commas else row.cell(column)
            try:
                if needs_its_own:
                    refuse_bare(text, wanted)
                is_plain = needs_no_converting and _PLAIN_NUMBER.fullmatch(text)
                values[index] = float(text) if is_plain else self._value(text, wanted, heading.unit)
            except InputError as error:
                cell = f' (cell {cell_name(row.line, column)} of "{self.sheet}")' if self.sheet else ""
                words = f"line {row.line}, {heading.name}{cell}: {error}"
                if not self.blanks:
                    raise InputError(words) from None
                self._warn(f"{words} It counts as blank.")
        if not self.blanks:
            check_values(self.linkage, heading.name, values)
        return values

    def _names(self, body: list[_Row], others: Mapping[int, str], used: Mapping[str, Array]) -> list[str] | None:
        """From the columns that are no quantities. The rest of those are ignored, with a warning."""
        named = name_columns(others)
        ignored = [heading or f"column {column + 1}" for column, heading in others.items() if column not in named]
        linkage = self.linkage
        unknown = [heading for heading in ignored if not read_heading(heading, linkage)]
        rates = linkage.rates if any("." in heading for heading in unknown) else ()
        refuse_misspelt(unknown, [n for n in (*linkage.quantities, *linkage.parameters, *rates) if n not in used])
        if ignored:
            self._warn(f"ignored {listing(map(repr, ignored))}: not a quantity of this mechanism.")
        return [row.name(named) for row in body] if named else None

    def table(self, rows: list[list[str]]) -> Table:
        count, start = self._header(rows)
        if not count:
            first = next((listing(f'"{cell[:30]}"' for cell in row[:5]) for row in rows if any(row)), "nothing")
            examples = listing(list(self.linkage.quantities)[:6], "or")
            raise InputError(f"has no heading that names a quantity: it starts with {first}. Use {examples}.")
        header = list(map(tidy, rows[start]))
        body = self._body(rows, start, header)
        while not header[-1]:
            header.pop()
        if too_long := next((row for row in body if any(row.cells[len(header) :])), None):
            raise InputError(
                f"line {too_long.line} has more cells than the header. "
                "Head each column, and quote any cell with a comma."
            )

        headings = {column: found for column, cell in enumerate(header) if (found := read_heading(cell, self.linkage))}
        if not self.blanks:
            # These are givens, so a column of results is a note.
            results = self.linkage.readings.keys() - self.linkage.rates.keys()
            headings = {column: each for column, each in headings.items() if each.name not in results} or headings
        units = {
            column: unit_in_heading(body[0].cell(column).strip("()[]"), heading.name, self.linkage)
            for column, heading in headings.items()
        }
        if len(body) > 1 and all(units.values()):
            headings, body = {column: Heading(each.name, units[column]) for column, each in headings.items()}, body[1:]
        self.limit.check(len(body))

        decimal_commas, columns = self._has_decimal_commas(body, list(headings)), dict[str, Array]()
        for column, heading in headings.items():
            if heading.name in columns:
                raise InputError(f"has two columns for {heading.name}. Keep one.")
            columns[heading.name] = self._column(body, column, heading, decimal_commas)
        others = {column: cell for column, cell in enumerate(header) if column not in headings}
        return Table(columns, self._names(body, others, columns), self.warnings)


def read_table(
    path: Path, linkage: Linkage, blanks: bool = False, encoding: str | None = None, limit: Limit = ANY_NUMBER
) -> Table:
    """A column for each quantity or parameter in the header. With `blanks`, an empty or unreadable cell is NaN."""
    data = read_bytes(path, LARGEST_TABLE)
    advice = "name its encoding, as in --encoding gbk, or save it as UTF-8"
    text, warnings = (None, []) if is_workbook(data) else decode(data, path, encoding, advice)
    reader = _Reader(path, linkage, blanks, limit, warnings)
    try:
        return reader.table(reader.workbook_rows(data) if text is None else reader.text_rows(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None

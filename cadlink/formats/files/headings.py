"""What the headings of a table stand for: quantities, parameters, and the names of the rows."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from cadlink.errors import InputError
from cadlink.formats.givens import given_units, match_given
from cadlink.formats.numbers import tidy, unit_named
from cadlink.formats.units import si_unit
from cadlink.mechanism.model import Linkage

_WITH_A_UNIT = (
    r"(.+?)\s*[(\[](.*)[)\]]",
    r"(.+?)\s*[\s_/,]\s*(?:in )?([^\s_/,]+)",
    "(.+)(°)",
    r"(.+?)[\s_,]+(?:in )?(\S+/\S+)",
)
_LONGEST_HEADING, _MOST_HEADINGS = 100, 1000

_WHOLE_NAMES = "name names fullname student studentname candidate candidatename participant pupil learner displayname"
_WHOLE_NAMES += " 姓名 名前 氏名 이름 фио студент naam nome"
_PARTS_OF_NAMES = "lastname last surname familyname firstname first givenname givennames forename nachname vorname"
_PARTS_OF_NAMES += " familienname nom prenom nombre apellido apellidos cognome фамилия имя"
_CODES = "id studentid studentnumber studentno idnumber candidatenumber matrikelnummer username userid login 学号"
_CODES += " email emailaddress"


class Heading(NamedTuple):
    name: str
    """Of a quantity or a parameter."""
    unit: str | None = None
    """If the heading states one."""


def unit_in_heading(text: str, name: str, linkage: Linkage) -> str | None:
    """One that is made of others counts only for what has such a unit, since s_min may well be a note."""
    wanted, typed = given_units(linkage)[name], tidy(text)
    return unit_named(text) or (typed if wanted and si_unit(wanted) and si_unit(typed) else None)


def read_heading(cell: str, linkage: Linkage) -> Heading | None:
    """Such as "θ2 (deg)"."""
    if name := match_given(cell, linkage):
        return Heading(name)
    for pattern in _WITH_A_UNIT:
        match = re.fullmatch(pattern, tidy(cell))
        if match and (name := match_given(match[1], linkage)):
            if unit := unit_in_heading(match[2], name, linkage):
                return Heading(name, unit)
            if cell.strip().endswith((")", "]")):
                usual = linkage.readings[name].unit if name in linkage.readings else "deg, rad, mm, cm, m, in or ft"
                raise InputError(f'the heading "{cell}" has a unit that is not known. Use {usual}.')
    return None


def count_headings(row: Sequence[str], linkage: Linkage) -> int:
    cells = (cell for cell in row[:_MOST_HEADINGS] if len(cell) < _LONGEST_HEADING)
    return sum(read_heading(cell, linkage) is not None for cell in cells)


def _folded(heading: str) -> str:
    """Small letters alone, without accents."""
    letters = (letter for letter in unicodedata.normalize("NFD", heading.casefold()) if letter.isalpha())
    return unicodedata.normalize("NFC", "".join(letters))


def name_columns(others: Mapping[int, str]) -> list[int]:
    """Of the columns that are no quantities, those that make a row's name: a whole name, its parts, or a code."""
    whole, parts, codes = (
        [column for column, heading in others.items() if _folded(heading) in words.split()]
        for words in (_WHOLE_NAMES, _PARTS_OF_NAMES, _CODES)
    )
    plain = [column for column, heading in others.items() if heading.casefold() == "name"]
    return plain[:1] or whole[:1] or parts or codes[:1]


def refuse_misspelt(ignored: Sequence[str], unused: Sequence[str]) -> None:
    """To ignore a misspelt input would leave it at the sketch's value."""
    for heading in ignored:
        if close := get_close_matches(heading, unused, 1, 0.8):
            raise InputError(
                f'the heading "{heading}" is not a quantity. Did you mean "{close[0]}"? If it is a note, rename it.'
            )

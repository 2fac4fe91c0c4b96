"""The points of a measured profile, from a table or a drawing."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from cadlink.errors import InputError
from cadlink.formats.files.spreadsheets import is_workbook, read_workbook
from cadlink.formats.numbers import number, split_unit
from cadlink.formats.text import MEGABYTE, decode, read_bytes
from cadlink.geometry.plane import Array
from cadlink.geometry.spline import Spline

MOST_POINTS, FEWEST_POINTS = 10_000, 16
_LARGEST_FILE = 5 * MEGABYTE
_CARTESIAN, _POLAR = (r"x\b", r"y\b"), (r".*(angle|theta|phi|θ|φ|deg|winkel)", r"(r|radius)\b")


def _rows(path: Path) -> list[list[str]]:
    data = read_bytes(path, _LARGEST_FILE)
    if is_workbook(data):
        return next((sheet.rows for sheet in read_workbook(data).sheets), [])
    lines = decode(data, path, None, "save it as UTF-8")[0].splitlines()
    if delimiter := next((each for each in ";\t" if any(each in line for line in lines)), None):
        return [line.replace(",", ".").split(delimiter) for line in lines]
    return [line.split(",") if "," in line else line.split() for line in lines]


def _unit_in(heading: str) -> str | None:
    found = re.search(r"[(\[](.+)[)\]]", heading)
    parts = split_unit(f"1 {found[1]}") if found else None
    return parts and parts[1]


def _columns(headings: list[str]) -> tuple[int, int] | None:
    """Those of x and y, or of an angle and a radius, if the headings say."""
    for patterns in (_CARTESIAN, _POLAR):
        found = [[n for n, each in enumerate(headings) if re.match(pattern, each, re.I)] for pattern in patterns]
        if all(len(each) == 1 for each in found):
            return found[0][0], found[1][0]
    return None


def table_points(path: Path, units: str, centre: complex) -> Array:
    """x and y; or, if a heading says so, an angle and a radius about the cam's centre."""
    rows = [(line, [cell.strip(' "') for cell in row]) for line, row in enumerate(_rows(path), 1)]
    rows = [(line, cells) for line, cells in rows if any(cells)]
    first = next((n for n, (_, cells) in enumerate(rows) if any(map(split_unit, cells[:2]))), len(rows))
    if not FEWEST_POINTS <= (count := len(rows) - first) <= MOST_POINTS + 1:
        raise InputError(f"{path}: has {count:,} points, and a profile takes {FEWEST_POINTS} to {MOST_POINTS:,}.")
    headings = rows[first - 1][1] if first else []
    named = _columns(headings)
    titles = [headings[n] if n < len(headings) else "" for n in named or (0, 1)]
    wanted = ["deg" if re.match(_POLAR[0], each, re.I) else units for each in titles]
    values = np.empty((count, 2))
    for index, (line, cells) in enumerate(rows[first:]):
        try:
            if len(cells) <= max(named or (0, 1)) or (not named and any(cells[2:])):
                raise InputError("two numbers are needed. With more columns, head them x and y, or angle and radius.")
            typed = zip(named or (0, 1), wanted, titles, strict=True)
            values[index] = [number(cells[n], unit, _unit_in(title)) for n, unit, title in typed]
        except InputError as error:
            raise InputError(f"{path}: line {line}: {error}") from None
    if "deg" in wanted:
        angles, radii = values.T if wanted[0] == "deg" else values.T[::-1]
        return np.asarray(centre + radii * np.exp(1j * np.radians(angles)))
    return np.asarray(values @ [1, 1j])


def file_points(path: Path, units: str, centre: complex, layer: str | None) -> Array:
    if path.suffix.casefold() not in (".dxf", ".dwg"):
        return table_points(path, units, centre)
    from cadlink.formats.dxf.profiles import profile_points

    return profile_points(path, units, centre, layer)


@lru_cache(maxsize=8)
def smoothed(points: bytes, tolerance: float) -> tuple[Spline, float]:
    """A file is read again for each value of its parameters."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return Spline.smoothing(np.frombuffer(points, complex), tolerance)

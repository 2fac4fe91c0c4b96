"""Lists of given values: from arrays, and as typed on a command line."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cadlink.errors import InputError, listing
from cadlink.formats.numbers import LARGEST, kind_of, number, split_unit, tidy
from cadlink.formats.units import KINDS, may_be_bare
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.quantities import Length
from cadlink.mechanism.readings import Force
from cadlink.words import GREEK

Values: TypeAlias = dict[str, Array]
"""A list of values for each of some quantities."""


_SPELT_OUT = {ord(letter): name for name, letter in GREEK.items()}


class Limit(NamedTuple):
    """How many configurations some work takes, so that more are refused before they are even read."""

    most: int
    advice: str

    def check(self, count: float) -> None:
        if count > self.most:
            raise InputError(f"That is {count:,.0f} configurations, and the most is {self.most:,}. {self.advice}")


ANY_NUMBER = Limit(20_000_000, "Use a larger step.")


def given_column(name: str, values: ArrayLike) -> Array:
    try:
        column = np.array(values, ndmin=1, copy=None)
        if column.dtype.kind == "c":
            raise TypeError
        column = column.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, or a list of numbers.") from None
    if column.ndim > 1 or not len(column):
        raise InputError(f"{name} must be a number, or a flat list of one or more.")
    if not -LARGEST < column.item(column.argmin()) <= column.item(column.argmax()) < LARGEST:
        raise InputError(f"{name} has a value that is not a usable number. Give finite ones, smaller than {LARGEST:g}.")
    return column


def given_table(given: Mapping[str, ArrayLike], order: Sequence[str], grid: bool) -> Array:
    """One row for each configuration, with the columns in `order`. In a grid, the last list runs fastest."""
    columns = {name: given_column(name, values) for name, values in given.items()}
    lengths = {name: len(column) for name, column in columns.items() if len(column) > 1}
    if not grid and len(set(lengths.values())) > 1:
        counts = listing(f"{name} has {count} values" for name, count in lengths.items())
        raise InputError(
            f"Lists run side by side, but {counts}. Make them as long as each other, or cross them in a grid."
        )
    count = math.prod(lengths.values()) if grid else max(lengths.values(), default=1)
    ANY_NUMBER.check(count)
    table = np.empty((len(order), count))
    for row, name in enumerate(order):
        if grid and name in lengths:
            axes = [length if each == name else 1 for each, length in lengths.items()]
            table[row].reshape(list(lengths.values()))[...] = columns[name].reshape(axes)
        else:
            table[row] = columns[name]
    return table.T


def _folded(name: str) -> str:
    name = unicodedata.normalize("NFKC", tidy(name)).casefold()
    return re.sub(r"[\s_.]", "", name.translate(_SPELT_OUT))


def match_name(typed: str, names: Collection[str]) -> str | None:
    """The name that was meant, whatever its letter case or spacing, and with θ for theta."""
    if tidy(typed) in names:
        return tidy(typed)
    matches = [name for name in names if _folded(name) == _folded(typed)]
    if len(matches) > 1:
        raise InputError(f'"{typed}" could be {listing(matches, "or")}. Spell it as the mechanism file does.')
    return matches[0] if matches else None


def given_units(linkage: Linkage) -> dict[str, str | None]:
    """Each quantity, parameter and reading, with its unit."""
    units = {name: linkage.unit_of(quantity) for name, quantity in linkage.quantities.items()}
    parameters = {name: unit for name, unit in linkage.parameter_units.items() if name not in units}
    return {**units, **parameters, **{name: reading.unit for name, reading in linkage.readings.items()}}


def match_given(typed: str, linkage: Linkage) -> str | None:
    """A quantity, or else a parameter, or else a reading."""
    if tidy(typed) in linkage.parameters or tidy(typed) in linkage.readings:
        return tidy(typed)
    for names in (linkage.quantities, linkage.parameters, linkage.readings):
        if found := match_name(typed, names):
            return found
    return None


def typed_name(linkage: Linkage, typed: str) -> str:
    return match_given(typed, linkage) or linkage.quantity(typed.strip()).name


def needs_a_unit(linkage: Linkage, name: str) -> bool:
    """Whether a bare number for a force could be in pounds as well as in newtons."""
    reading = linkage.readings.get(name)
    unit = reading.unit if isinstance(reading, Force) else linkage.parameter_units.get(name) or ""
    return unit in KINDS and not unit.startswith(("rad/s", "m/s")) and not may_be_bare(unit, linkage.units)


def refuse_bare(text: str, unit: str | None) -> None:
    """Of a list too. In a range, the unit of its end serves all."""
    for item in (each.partition(":")[0].rpartition("..")[2] for each in text.split(",")):
        if (parts := split_unit(item)) and (parts[0] or ".." in text) and not parts[1]:
            raise InputError(f"{item} needs a unit: it is {kind_of(unit)}.")


def check_values(linkage: Linkage, name: str, values: Array) -> None:
    if isinstance(linkage.quantities.get(name), Length) and values.min() <= 0:
        raise InputError(f"{name} is the length of a cylinder, and must be more than zero, not {values.min():g}.")


def is_a_range(values: str) -> bool:
    """One with no step says how far an input goes, and lists no configurations."""
    return ".." in values and not {":", ","} & set(values)


def read_ends(text: str, unit: str | None) -> tuple[float, float]:
    """The two ends of "FROM..TO". A unit after the second serves both."""
    start, _, stop = text.partition("..")
    typed = split_unit(stop)
    return number(start, unit, typed[1] if typed else None), number(stop, unit)


def _range(text: str, unit: str | None, limit: Limit) -> Array:
    ends, _, step_text = text.partition(":")
    if "..." in ends or not step_text.strip():
        raise InputError(f'"{text}" is not a range. Write FROM..TO:STEP, such as 0..360:30.')
    start, stop = read_ends(ends, unit)
    typed = split_unit(ends.partition("..")[2])
    step = number(step_text, unit, typed[1] if typed else None)
    if step == 0:
        raise InputError(f'"{text}" has a step of zero. Give the distance between values, as in 0..360:30.')
    if step < 0 and stop > start:
        raise InputError(f'"{text}" steps away from its end. Make the step positive.')
    steps = abs((stop - start) / step)
    limit.check(math.floor(steps) + 1)
    values = start + math.copysign(step, stop - start) * np.arange(math.floor(steps * (1 + 1e-12) + 1e-9) + 1)
    # 0.1 × 3 was meant as 0.3.
    return np.round(values, 14 - math.floor(math.log10(max(abs(start), abs(stop), abs(step), 1e-30)))) + 0.0


def _refuse_comma_in_a_number(text: str, unit: str | None) -> None:
    """A comma parts the values of a list, so 1,000 would be two of them. Nobody lists 1 and 000, or 1 and 500 mm."""
    padded = re.search(r"(?<!\d)(?<!\d\.)(0|[1-9]\d{0,2}),(0\d+)", text)
    thousands = re.fullmatch(r"[+-]?([1-9]),(\d{3})(?:\.\d+)?\s*\D*", text)
    if thousands and unit == "deg" and int(thousands[2]) <= 360:
        thousands = None
    if found := padded or thousands:
        whole, rest = found[1], found[2]
        raise InputError(
            f'"{whole},{rest}" is ambiguous. Write {whole}{rest} or {whole}.{rest} for one number, '
            f"or {whole}.0,{int(rest)} for two."
        )


def read_values(text: str, unit: str | None, limit: Limit = ANY_NUMBER) -> Array:
    """Numbers and ranges with commas between: "10,40,75" or "0..360:30"."""
    _refuse_comma_in_a_number(tidy(text), unit)
    pieces, count = [], 0
    for item in tidy(text).split(","):
        if ".." in item:
            pieces.append(_range(item, unit, limit))
        elif ":" in item:
            parts = [part.strip() for part in item.split(":")]
            meant = f"{parts[0]}..{parts[2]}:{parts[1]}" if len(parts) == 3 else "0..360:30"
            raise InputError(f'"{item}" is not a range. Write FROM..TO:STEP, such as {meant}.')
        else:
            pieces.append(np.array([number(item, unit)]))
        count += len(pieces[-1])
        limit.check(count)
    return np.concatenate(pieces)


def starts_at_zero(turn: str) -> bool:
    """Whether angles are wanted from 0 to 360."""
    typed = re.sub(r"[\s°+]", "", tidy(turn))
    if typed not in ("0..360", "-180..180"):
        raise InputError(f'Angles are reported in "0..360" or "-180..180", and not "{turn}".')
    return typed == "0..360"


def read_place(text: str, unit: str | None) -> tuple[float, float]:
    parts = text.strip("()[] ").split(",")
    if len(parts) != 2:
        raise InputError(f'"{text}" is not a place. Write X,Y, such as 5200,-500.')
    return number(parts[0], unit), number(parts[1], unit)

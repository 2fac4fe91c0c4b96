"""What the typed arguments come to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

import cadlink
from cadlink.cli.console import tell
from cadlink.errors import InputError
from cadlink.formats.givens import ANY_NUMBER, Limit, Values, read_ends
from cadlink.formats.numbers import number


def comma_list(items: Sequence[str] | None) -> list[str]:
    """A flag that is repeated, or that lists its values with commas."""
    return [part.strip() for item in items or () for part in item.split(",") if part.strip()]


def assignments(items: Sequence[str] | None, flag: str, example: str) -> list[tuple[str, str]]:
    """Split each NAME=VALUE."""
    pairs = []
    for item in items or ():
        name, equals, value = item.partition("=")
        if not (equals and name.strip() and value.strip()):
            raise InputError(f'{flag} "{item}" needs a name and a value, as in {flag} {example}.')
        pairs.append((name.strip(), value.strip()))
    return pairs


def optional_number(text: str | None, unit: str) -> float | None:
    return None if text is None else number(text, unit)


def open_mechanism(
    source: str, settings: Sequence[str] | None, ground: str | None, angles: str | None
) -> "cadlink.Mechanism":
    mechanism = cadlink.load(source, **dict(assignments(settings, "--set", "l1=3.5")))
    if angles:
        mechanism = mechanism.with_angles(angles)
    for warning in mechanism.warnings:
        tell(f"{source}: {warning}")
    return mechanism.inverted(ground) if ground else mechanism


def read_circuits(items: Sequence[str] | None) -> list[int] | None:
    """None for all of them."""
    typed = comma_list(items)
    if not typed or "all" in typed:
        return None
    if not all(each.isascii() and each.isdigit() and len(each) < 10 for each in typed):
        raise InputError(f"--circuit {','.join(typed)}: give numbers such as 1 or 1,2, or else all.")
    return list(map(int, typed))


def read_at(
    mechanism: "cadlink.Mechanism", items: Sequence[str] | None, flag: str = "--at", limit: Limit = ANY_NUMBER
) -> Values:
    given: Values = {}
    for typed, text in assignments(items, flag, "theta2=40"):
        try:
            name = mechanism.name_of(typed)
            if name in given:
                raise InputError(f"{name} is given twice. List its values with commas, as in 10,40,75.")
            given[name] = mechanism.read_values(name, text, limit=limit)
        except InputError as error:
            raise InputError(f"{flag} {typed}={text[:40]}: {error}") from None
    return given


def read_held(mechanism: "cadlink.Mechanism", items: Sequence[str] | None, flag: str = "--at") -> dict[str, float]:
    held = read_at(mechanism, items, flag, Limit(1000, "Give one number."))
    for name, values in held.items():
        if len(values) > 1:
            raise InputError(f"{flag} {name} takes one number here. Use a point for decimals.")
    return {name: float(values[0]) for name, values in held.items()}


class Working(TypedDict):
    """The keywords by which a question is told the inputs' working ranges."""

    ranges: dict[str, tuple[float, float]]
    free: list[str]


def read_working(mechanism: "cadlink.Mechanism", ranges: Sequence[str] | None, free: Sequence[str] | None) -> Working:
    found = {}
    for typed, text in assignments(ranges, "--range", "Z1=1100..1800"):
        name = mechanism.name_of(typed)
        if ".." not in text or name in found:
            raise InputError(f"--range {typed}={text}: give each input one range, as in {typed}=1100..1800.")
        found[name] = read_ends(text, mechanism.quantities.get(name))
    return Working(ranges=found, free=[mechanism.name_of(name) for name in comma_list(free)])


@dataclass(frozen=True)
class Configurations:
    """Those of --at and --configs together."""

    given: Values
    grid: bool
    """Whether the lists have still to be crossed."""
    row_names: list[str] | None
    inputs: list[Path]
    """The files that were read, which no output may overwrite."""

    @classmethod
    def read(
        cls,
        mechanism: "cadlink.Mechanism",
        at: Sequence[str] | None,
        configs: Path | None,
        encoding: str | None,
        limit: Limit,
        grid: bool = False,
    ) -> "Configurations":
        given, inputs = read_at(mechanism, at, limit=limit), [*mechanism.files, *filter(None, [configs])]
        if not configs and given.keys().isdisjoint(mechanism.quantities):
            given = mechanism.configurations | given
            limit.check(max(map(len, given.values()), default=1))
        combinations = math.prod(map(len, given.values())) if grid else 1
        limit.check(combinations)
        if configs is None:
            return cls(given, grid, None, inputs)
        table = mechanism.read_table(configs, encoding=encoding, limit=limit)
        for warning in table.warnings:
            tell(warning)
        if both := given.keys() & table.columns.keys():
            raise InputError(f"{configs}: has a column for {min(both)}, which --at gives too. Keep one.")
        limit.check(combinations * max(map(len, table.columns.values())))
        given, names = table.crossed(given) if grid else (table.columns | given, table.names)
        return cls(given, False, names, inputs)

    def solve(
        self, mechanism: "cadlink.Mechanism", flip: Sequence[str] | None, tolerance: str | None
    ) -> "cadlink.Solution":
        slack = optional_number(tolerance, mechanism.units)
        return mechanism.solve(self.given, grid=self.grid, flip=comma_list(flip), tolerance=slack)

    def names(self, count: int) -> list[str] | None:
        """A table of one row lends its name to every value of a list."""
        if self.row_names and len(self.row_names) == 1:
            return self.row_names * count
        return self.row_names

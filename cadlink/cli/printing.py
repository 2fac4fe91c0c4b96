"""Solutions and checks, as tables for the terminal."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import cadlink
from cadlink.cli.console import print_table, tell
from cadlink.force_units import ForceUnits
from cadlink.words import decimals_for, fixed, plain, significant, unit_words, value_text

if TYPE_CHECKING:
    from cadlink.api.check_reports import CheckReport

_MOST_DECIMALS = 9


def _decimals_by_unit(columns: Mapping[str, Sequence[Any]], units: Mapping[str, str]) -> dict[str, int]:
    """Six figures of a large value of each unit. Not of the largest, which may be on its way to a toggle."""
    sizes: dict[str, list[float]] = {}
    for heading in columns.keys() & units.keys():
        values = sorted(abs(value) for value in columns[heading] if not math.isnan(value))
        sizes.setdefault(units[heading], []).extend(values[len(values) * 3 // 4 :][:1])
    return {unit: min(decimals_for(max(each, default=0) or 1, 6), _MOST_DECIMALS) for unit, each in sizes.items()}


def _print_centres(centres: Mapping[str, tuple[str, str]], columns: dict[str, list[str]]) -> None:
    """Of one configuration. Their columns are the last, three to each."""
    cells, lines = iter(list(columns.values())[-3 * len(centres) :]), []
    for name, links in centres.items():
        places = []
        for x, y, direction in zip(next(cells), next(cells), next(cells), strict=True):
            at_infinity = "no relative motion" if direction == "-" else f"at infinity, at {direction}°"
            places.append(at_infinity if x == "-" else f"{x}, {y}")
        lines.append((name, " and ".join(links), *places))
    print("\nInstant centres")
    print_table(lines, left=2)


def print_listing(
    listing: "cadlink.Listing",
    mechanism: "cadlink.Mechanism",
    count: int,
    named: bool,
    centres: Mapping[str, tuple[str, str]],
) -> None:
    """One configuration goes down the page, with a column for each assembly. A list has a line for each."""
    blocks, units, readings = list(listing.blocks()), mechanism.quantities, mechanism.readings
    values = {heading: [value for block in blocks for value in block[heading]] for heading in blocks[0]}
    decimals = _decimals_by_unit(values, readings)

    def cell(heading: str, value: float | str) -> str:
        if isinstance(value, str):
            return value
        if math.isnan(value):
            return "-"
        if heading in readings:
            return fixed(value, decimals[readings[heading]])
        if heading not in units and heading in mechanism.parameters:
            return plain(value, 6)
        is_angle = units.get(heading.removesuffix(".misfit")) == "deg" or heading.endswith((".rotation", ".direction"))
        return fixed(value, 3 if is_angle else decimals_for(mechanism.size, 6))

    columns = {heading: [cell(heading, value) for value in column] for heading, column in values.items()}
    length = unit_words(mechanism.units)
    rates = f"; rates in {length} or rad, and seconds" if decimals else ""
    print(f"{mechanism.title} (lengths in {length}, angles in degrees{rates})")
    if count == 1:
        lines = [[heading, *cells] for heading, cells in columns.items()]
        print_table(lines[: len(lines) - 3 * len(centres)])
        if centres:
            _print_centres(centres, columns)
        return
    columns = {heading: cells for heading, cells in columns.items() if not heading.endswith(".rotation")}
    print_table([list(columns), *zip(*columns.values(), strict=True)], left=1 if named else 0)


def print_marking(marking: "cadlink.Marking") -> None:
    columns = marking.summary
    print_table([list(columns), *zip(*columns.values(), strict=True)], left=len(columns))
    print(f"{columns['result'].count('passed')} of {len(marking.rows)} passed.")
    for warning in dict.fromkeys(each for row in marking.rows if row.report for each in row.report.flat_crossings):
        tell(warning)


def print_check(report: "CheckReport", mechanism: "cadlink.Mechanism") -> None:
    size, readings = mechanism.size, mechanism.readings

    def cell(name: str, value: float | list[float] | None, absent: str = "not found") -> str:
        if value is None:
            return absent
        if name in readings and isinstance(value, float):
            unit, factor = ForceUnits(report.units).of(readings[name])
            return f"{significant(value / factor, 5)} {unit}".strip()
        numbers = value if isinstance(value, list) else [value]
        return ", ".join(plain(number, max(2, decimals_for(size, 5))) for number in numbers)

    length, angle = value_text(report.tolerance.length, report.units, size), report.tolerance.angle
    print(*report.summary, f"The tolerance is {length} and {angle:g}° (scale {report.tolerance.scale}).", sep="\n")
    if share := report.relative_tolerance:
        print(f"For a rate or a force it is {share:g}%, or {share / 2:g}% of the largest of its kind.")
    lines = [("", "yours", "exact", "error", "")]
    for finding in report.findings:
        verdict = "ok" if finding.passed else "WRONG"
        # A drawing's causes only repeat the numbers beside them.
        if finding.cause and finding.kind == "answer":
            verdict += f": {finding.cause}"
        name = finding.name
        lines.append(
            (name, cell(name, finding.found), cell(name, finding.exact), cell(name, finding.error, ""), verdict)
        )
    print_table(lines, left=len(lines[0]))
    for warning in report.warnings:
        tell(warning)

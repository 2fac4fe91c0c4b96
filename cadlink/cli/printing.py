"""Solutions and checks, as tables for the terminal."""

import math

import cadlink
from cadlink.api.check_reports import CheckReport
from cadlink.cli.console import print_table, tell
from cadlink.words import decimals_for, fixed, plain, value_text


def print_listing(listing: "cadlink.Listing", mechanism: "cadlink.Mechanism", count: int, named: bool) -> None:
    """One configuration goes down the page, with a column for each assembly. A list has a line for each."""
    blocks, units = list(listing.blocks()), mechanism.quantities

    def cell(heading: str, value: float | str) -> str:
        if isinstance(value, str):
            return value
        if math.isnan(value):
            return "-"
        if heading not in units and heading in mechanism.parameters:
            return plain(value, 6)
        # What is no quantity, nor the misfit of one, is a link's rotation.
        is_angle = units.get(heading.removesuffix(".misfit"), "deg") == "deg"
        return fixed(value, 3 if is_angle else decimals_for(mechanism.size, 6))

    columns = {heading: [cell(heading, value) for block in blocks for value in block[heading]] for heading in blocks[0]}
    print(f"{mechanism.title} (lengths in {mechanism.units}, angles in degrees)")
    if count == 1:
        print_table([[heading, *cells] for heading, cells in columns.items()])
        return
    columns = {heading: cells for heading, cells in columns.items() if not heading.endswith(".rotation")}
    print_table([list(columns), *zip(*columns.values(), strict=True)], left=1 if named else 0)


def print_marking(marking: "cadlink.Marking") -> None:
    columns = marking.summary
    print_table([list(columns), *zip(*columns.values(), strict=True)], left=len(columns))
    print(f"{columns['result'].count('passed')} of {len(marking.rows)} passed.")
    for warning in dict.fromkeys(each for row in marking.rows if row.report for each in row.report.flat_crossings):
        tell(warning)


def print_check(report: CheckReport, size: float) -> None:
    def cell(value: float | list[float] | None, absent: str = "not found") -> str:
        if value is None:
            return absent
        numbers = value if isinstance(value, list) else [value]
        return ", ".join(plain(number, max(2, decimals_for(size, 5))) for number in numbers)

    length, angle = value_text(report.tolerance.length, report.units, size), report.tolerance.angle
    print(*report.summary, f"The tolerance is {length} and {angle:g}° (scale {report.tolerance.scale}).", sep="\n")
    lines = [("", "yours", "exact", "error", "")]
    for finding in report.findings:
        verdict = "ok" if finding.passed else "WRONG"
        # A drawing's causes only repeat the numbers beside them.
        if finding.cause and finding.kind == "answer":
            verdict += f": {finding.cause}"
        lines.append((finding.name, cell(finding.found), cell(finding.exact), cell(finding.error, ""), verdict))
    print_table(lines, left=len(lines[0]))
    for warning in report.warnings:
        tell(warning)

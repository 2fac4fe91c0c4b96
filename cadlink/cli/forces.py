"""`cadlink forces`."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Annotated, Any

import typer

import cadlink
from cadlink.cli import options
from cadlink.cli.console import FAILED, print_json, print_table, tell, tell_files, tell_outcome
from cadlink.cli.sheets import SheetFlags, draws
from cadlink.cli.solve import MOST_UNSTREAMED, results_format, write_results
from cadlink.errors import InputError
from cadlink.force_units import ForceUnits
from cadlink.words import plain, significant

_MOST_CONFIGURATIONS = 2_000_000


class _Printer:
    """All values of one kind are printed in one unit, and to the same decimal."""

    def __init__(self, forces: "cadlink.Forces", mechanism: "cadlink.Mechanism", names: Sequence[str] | None) -> None:
        self.forces, self.units, self.title = forces, forces.units, mechanism.title
        self.columns: dict[str, Any] = dict(forces.columns(names).items())
        results = self.units.keys() - mechanism.parameters.keys()
        self._givens = list(takewhile(lambda each: each not in results, self.columns))
        self._largest: dict[str, float] = {}
        for name, unit in self.units.items():
            sizes = sorted(abs(value) for value in self.columns[name] if math.isfinite(value))
            self._largest[unit] = max([self._largest.get(unit, 0), *sizes[len(sizes) // 2 :][:1]])
        self._shown = {unit: ForceUnits(mechanism.units).of(unit, most) for unit, most in self._largest.items()}

    def number(self, value: float, unit: str) -> str:
        if not math.isfinite(value):
            return "-" if math.isnan(value) else "no limit"
        size = self._shown[unit][1]
        return significant(value / size, 6, self._largest[unit] / size / 10)

    def cell(self, heading: str, index: int) -> str:
        value = self.columns[heading][index]
        if isinstance(value, str):
            return value
        return self.number(value, self.units[heading]) if heading in self.units else plain(value, 6)

    def unit(self, heading: str) -> str:
        return self._shown[self.units[heading]][0] if heading in self.units else ""

    def one(self) -> None:
        print_table([[heading, self.cell(heading, 0), self.unit(heading)] for heading in self.columns])
        if "N" in self._shown and self.forces.pins:
            lines = [
                (f"{point} on {body}", *(self.number(part, "N") for part in force[0].tolist()))
                for point, bodies in self.forces.pins.items()
                for body, force in bodies.items()
            ]
            print()
            print_table([(f"Each pin's force ({self._shown['N'][0]})", "x", "y"), *lines])

    def many(self) -> None:
        headings = list(self.columns)
        lines = [[self.cell(heading, index) for heading in headings] for index in range(len(self.forces))]
        print_table([headings, list(map(self.unit, headings)), *lines], left="name" in self.columns)
        givens = [each for each in self._givens if len(set(self.columns[each])) > 1]

        def peak(heading: str, index: int) -> tuple[str, str]:
            where = ", ".join(f"{name} = {self.cell(name, index)}" for name in givens)
            return f"{self.cell(heading, index)} {self.unit(heading)}", where

        peaks = [(name, *peak(name, least), *peak(name, most)) for name, (least, most) in self.forces.peaks.items()]
        print()
        print_table([("Peaks", "least", "at", "most", "at"), *peaks])


@draws
def forces(
    source: options.Source,
    at: options.At = None,
    configs: options.Configs = None,
    encoding: options.Encoding = None,
    grid: options.Grid = False,
    settings: options.Set = None,
    ground: options.Ground = None,
    angles: options.Angles = None,
    flip: options.Flip = None,
    tolerance: options.Tolerance = None,
    friction: Annotated[bool, typer.Option("--friction/--no-friction", help="Use the file's [friction].")] = True,
    capacity: Annotated[
        str | None, typer.Option(metavar="POINT", help="Find the largest force there. A sheet is its load chart.")
    ] = None,
    direction: Annotated[str | None, typer.Option(metavar="ANGLE", help="Of that force. Default: -90, down.")] = None,
    as_json: options.Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the results as CSV.")] = False,
    *,
    sheet: SheetFlags,
) -> None:
    """Find each drive's effort and each joint's reaction.

    Example: cadlink forces shaper --at theta2=0..330:30
    """
    from cadlink.cli.reading import Configurations, open_mechanism
    from cadlink.formats.files.results import write_csv
    from cadlink.formats.givens import Limit
    from cadlink.formats.numbers import number

    output = sheet.output if sheet.output and sheet.output.suffix.casefold() in (".csv", ".json") else None
    as_json, as_csv = results_format(output, as_json, as_csv)
    wants_chart = (replace(sheet, output=None) if output else sheet).wanted
    if wants_chart and (output or not capacity):
        raise InputError("Its only sheet is the load chart of --capacity. For free bodies, use draw --show forces.")
    if direction and not capacity:
        raise InputError("--direction goes with --capacity POINT.")
    mechanism, degrees = open_mechanism(source, settings, ground, angles), number(direction or "-90", "deg")
    limit = (
        Limit(_MOST_CONFIGURATIONS, "Use a larger step.") if as_csv else Limit(MOST_UNSTREAMED, "Past that, add --csv.")
    )
    configurations = Configurations.read(mechanism, at, configs, encoding, limit, grid)
    solution = configurations.solve(mechanism, flip, tolerance)
    names, found = (
        configurations.names(len(solution)),
        solution.forces(friction=friction, capacity=capacity, direction=degrees),
    )
    if wants_chart:
        if len(solution) > 1 or flip:
            raise InputError(
                "A load chart runs the inputs itself. Hold any with --at, at one value, and leave out --flip."
            )
        held = {name: float(values[0]) for name, values in configurations.given.items()}
        tell_files(sheet.save(mechanism.zone(capacity, at=held).draw(capacity=degrees, **sheet.options())))

    if output:
        write_results(
            output, configurations.inputs, as_csv, lambda: [found.columns(names)], lambda: found.to_dict(names)
        )
    elif as_json:
        print_json(found.to_dict(names))
    elif as_csv:
        write_csv(sys.stdout, [found.columns(names)])
    elif found.solved.any():
        printer = _Printer(found, mechanism, names)
        print(mechanism.title)
        if len(found) == 1:
            printer.one()
        else:
            printer.many()
    tell_outcome(solution.listing(names=names))
    for message in found.messages(names):
        tell(message)
    if not found.solved.any():
        raise typer.Exit(FAILED)

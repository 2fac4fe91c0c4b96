"""Diagrams of displacements, rates and their ratios along a motion."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cadlink.analysis.displacement import displacement, usual_outputs
from cadlink.analysis.forces.equilibrium import LOCKED
from cadlink.analysis.series import SAMPLES, Peak, Sample, Series, peaks, usual_size
from cadlink.analysis.timing import TIME, Timing, timed_input
from cadlink.api.listing import or_null
from cadlink.errors import InputError, listing, suggest
from cadlink.force_units import ForceUnits
from cadlink.formats.givens import given_table, match_given, typed_name
from cadlink.geometry.plane import Array
from cadlink.geometry.search import runs
from cadlink.kinematics.circuits import Circuit, CircuitTracer, pick_circuits
from cadlink.kinematics.drive import find_drive, needs_rates, rates_among, unit_drive
from cadlink.kinematics.motion import impact_note
from cadlink.kinematics.ranges import WorkingRanges, out_of_reach
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Quantity
from cadlink.mechanism.readings import Force, Magnitude, Rate

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions
    from cadlink.drawing.diagram import Diagram

MOST_CHARTS = 4

_JUMP = 0.1
"""In the mechanism's size: a change in a follower's lift for each radian, between two samples, that is not smooth."""


def _names_in(linkage: Linkage, typed: str) -> list[str]:
    """One, or the two of a ratio."""
    if match_given(typed, linkage):
        return [typed_name(linkage, typed)]
    return [typed_name(linkage, part) for part in typed.strip().removeprefix("-").split("/", 1)]


def _series(linkage: Linkage, typed: str) -> Series:
    first, *second = (Series.named(linkage, name) for name in _names_in(linkage, typed))
    series = first.over(second[0]) if second else first
    return series.negated() if typed.strip().startswith("-") and not match_given(typed, linkage) else series


class Plot:
    """Curves along a motion. `Mechanism.plot` makes one."""

    def __init__(
        self,
        solver: Solver,
        source: Path,
        x: str | None,
        y: Sequence[str] | None,
        working: WorkingRanges,
        numbers: Sequence[int] | None,
    ) -> None:
        linkage, problem = solver.linkage, solver.forward
        self._solver, self._linkage, self._source = solver, linkage, source
        rates = {name: working.held[name] for name in rates_among(linkage, working.held)}
        self._drive = find_drive(solver, {name: given_table(rates, [name], False)[:, 0] for name in rates})
        working = replace(working, held={name: value for name, value in working.held.items() if name not in rates})
        is_timed = x is not None and x.casefold() in (TIME, "t") and not match_given(x, linkage)
        if y is not None and not 1 <= len(y) <= MOST_CHARTS:
            raise InputError(f"A plot needs an input that is left to run, and 1 to {MOST_CHARTS} quantities to show.")
        across = _series(linkage, x) if x and not is_timed else None
        driver = self._choose_driver(working, across, is_timed)

        typed = [each.name for each in usual_outputs(problem, driver)[:MOST_CHARTS]] if y is None else y
        named = [name for each in (*typed, *([x] if x and across else [])) for name in _names_in(linkage, each)]
        if self._drive is None and any(isinstance(linkage.readings.get(name), Rate | Magnitude) for name in named):
            if any(isinstance(linkage.readings.get(name), Force) for name in named):
                # A rate of 1 would bring inertia that nobody asked for.
                raise needs_rates(linkage, "A plot of both rates and forces")
            self._drive = unit_drive(solver, driver, problem.plan.givens)
        if numbers is None and not all(name in linkage.quantities for name in named):
            numbers = [1]
        self._timing: Timing | None = None
        with quietly():
            self._circuits = self._follow(driver, working, numbers, is_timed)
            if is_timed and self._drive:
                self._timing = Timing(self._drive, next(iter(self._circuits.values())))
                across = self._timing.series
            self._series = [across or Series.named(linkage, driver.name), *(_series(linkage, each) for each in typed)]
            self._curves = [displacement(each, self._sample, self._series) for each in self._circuits.values()]
            first = next(iter(self._circuits.values()))
            found = {each.name: peaks(first, self._sample, each) for each in self._series[1:] if not each.is_position}
            self._peaks = {
                name: [(self._x_of(each), each.value) for each in both] for name, both in found.items() if both
            }

    def _choose_driver(self, working: WorkingRanges, across: Series | None, is_timed: bool) -> Quantity:
        linkage, givens = self._linkage, self._solver.forward.plan.givens
        drivers = [given.name for given in givens]
        for name in working.held:
            if name not in drivers:
                raise InputError(f'"{name}" is not an input, so it cannot be held. {suggest(name, drivers)}')
        working.check(givens)
        running = [name for name in drivers if name not in working.held]
        if is_timed:
            if self._drive is None:
                raise needs_rates(linkage, "A plot against time")
            running = [name for name in running if name == timed_input(self._drive).name]
        if not running:
            raise InputError(f"A plot needs an input that is left to run, and 1 to {MOST_CHARTS} quantities to show.")
        if across and across.name not in running and len(running) > 1:
            raise InputError(
                f"{across.name} depends on {listing(running)}. Hold all but one of them, or plot against one."
            )
        return linkage.quantity(across.name if across and across.name in running else running[0])

    def _follow(
        self, driver: Quantity, working: WorkingRanges, numbers: Sequence[int] | None, is_timed: bool
    ) -> dict[int, Circuit]:
        """By their numbers. Time runs along one: for a cycle, or from toggle to toggle."""
        problem = self._solver.forward
        plan, column = problem.plan, problem.plan.givens.index(driver)
        values = [
            working.held.get(each.name, value) for each, value in zip(plan.givens, problem.route.start, strict=True)
        ]
        tracer = CircuitTracer(problem, np.array(values, float), column)
        circuits = list(tracer.circuits())
        if not circuits:
            raise InputError("The mechanism assembles in no position, so there is nothing to plot.")
        indices = pick_circuits(len(circuits), numbers)
        picked = {index + 1: circuits[index] for index in (indices[:1] if is_timed else indices)}
        ends = working.stated(self._linkage, driver)
        if is_timed and not ends:
            circuit, reach = circuits[indices[0]], float(plan.reaches[column])
            ends = (
                (0, 360 * len(circuit.legs))
                if circuit.turns_fully
                else (values[column] - reach, values[column] + reach)
            )
        if ends:
            picked = {number: part for number, each in picked.items() if (part := tracer.stretch(each, ends))}
            if not picked:
                raise out_of_reach(self._linkage, driver, ends)
        if is_timed and self._drive:
            ((number, stretch),) = picked.items()
            if shorter := Timing(self._drive, stretch).until_it_stops:
                picked[number] = tracer.stretch(circuits[indices[0]], shorter) or stretch
        return picked

    def _sample(self, values: Array, pose: Pose) -> Sample:
        return Sample(self._solver, values, pose, self._timing.drive_at(values) if self._timing else self._drive)

    def _x_of(self, peak: Peak) -> float:
        """In the turn that the first curve has."""
        across, along = self._series[0], self._curves[0][0]
        x = float(across.of(peak.sample)[0])
        if across.wraps:
            circuit = next(iter(self._circuits.values()))
            if circuit.is_stretch and across.name == circuit.problem.plan.givens[circuit.column].name:
                return float(peak.sample.values[0, circuit.column])
            x += 360 * round(((along.min() + along.max()) / 2 - x) / 360)
        return x

    @property
    def curves(self) -> list[dict[str, Array]]:
        """For each circuit, the sketch's first, or each of a family: the quantities along it. Angles do not wrap."""
        names = [series.name for series in self._series]
        return [dict(zip(names, rows.copy(), strict=True)) for rows in self._curves]

    @property
    def family(self) -> tuple[str, list[float]] | None:
        """For a family of curves: what differs between them, and its value for each."""
        return None

    @property
    def peaks(self) -> dict[str, tuple[tuple[float, float], ...]]:
        """For all but positions, (x, value) where the first curve is least, and most. If unbounded, it is infinite."""
        return {name: tuple(both) for name, both in self._peaks.items()}

    @property
    def given(self) -> dict[str, float]:
        """The rates that the curves are for. If they need one and none was given, the input's is 1."""
        return {name: float(values[0]) for name, values in self._drive.given.items()} if self._drive else {}

    def _locks(self, circuit: Circuit, values: Array, poses: Pose) -> list[str]:
        linkage, driver = self._linkage, self._solver.forward.plan.givens[circuit.column]
        if not linkage.loading.has_friction or not any(each.unit.startswith(("N", "W", "Pa")) for each in self._series):
            return []
        found, along = runs(self._sample(values, poses).reader.forces[LOCKED]), values[:, circuit.column]
        if circuit.closed and len(found) > 1 and (found[0][0], found[-1][1]) == (0, len(values) - 1):
            found = [(found[-1][0], found[0][1]), *found[1:-1]]
        if circuit.turns_fully:
            along = linkage.reported(along)
        spans = (" to ".join(linkage.value_text(driver, float(f"{along[end]:.3g}")) for end in each) for each in found)
        return [f"Friction locks the mechanism from about {driver.name} = {each}." for each in spans]

    @property
    def notes(self) -> list[str]:
        """What the curves do not show: an impact at a corner, where friction locks it, and what is indeterminate."""
        circuit, notes = next(iter(self._circuits.values())), []
        if self._drive:
            with quietly():
                values, poses = circuit.at(circuit.places(SAMPLES))
                notes += self._locks(circuit, values, poses)
                for joint in self._linkage.declared_joints:
                    if (np.abs(np.diff(joint.lift_rate(poses))) > _JUMP * self._linkage.size).any():
                        notes.append(f"{impact_note(joint.name)} The curves and their peaks leave that out.")
        blank = [name for name, values in self.curves[0].items() if np.isnan(values).all()]
        return notes + [
            f"{name} has no one value anywhere: it is indeterminate, or the mechanism locks." for name in blank
        ]

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink plot --json` prints.

        Returns:
            The units, the curves as lists, the given rates and the peaks.
        """
        circuits = [{name: or_null(values) for name, values in curve.items()} for curve in self.curves]
        found = {
            name: {
                end: {"at": x, "value": value if math.isfinite(value) else None}
                for end, (x, value) in zip(("least", "most"), both, strict=True)
            }
            for name, both in self._peaks.items()
        }
        return {
            "units": self._linkage.units,
            "circuits": circuits,
            "given": self.given,
            "peaks": found,
            "notes": self.notes,
        }

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """Lay out one chart for each quantity.

        Args:
            **options: Those of every sheet, but for `scale`: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If an option is wrong.
        """
        from cadlink.api.drawing import draw_diagram

        return draw_diagram(self._linkage, self._source, "plot", options, lambda _: self._diagram())

    def _diagram(self) -> "Diagram":
        from cadlink.drawing.diagram import Diagram
        from cadlink.drawing.diagrams.charts import Chart, Variable
        from cadlink.drawing.lettering import literal
        from cadlink.drawing.numbers import rates_text

        units, first = ForceUnits(self._linkage.units), self._curves[0]
        shown = [units.of(each.unit, usual_size(row)) for each, row in zip(self._series, first, strict=True)]
        sizes = np.array([size for _, size in shown])
        variables = [
            Variable.of(each._replace(unit=unit), [(x / sizes[0], y / size) for x, y in self._peaks.get(each.name, ())])
            for each, (unit, size) in zip(self._series, shown, strict=True)
        ]
        chart = Chart(variables, [rows / sizes[:, None] for rows in self._curves], list(self._circuits))
        is_displacement = all(each.is_position for each in self._series)
        subtitle = "Displacement diagram" if is_displacement else rates_text(self._linkage, self.given)
        return Diagram(subtitle, chart=chart, remarks=list(map(literal, self.notes)))

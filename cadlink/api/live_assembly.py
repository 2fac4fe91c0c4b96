"""One assembly of a `Live` mechanism: its motion as one driver runs, and its marks in any pose."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from cadlink.analysis.series import usual_size
from cadlink.api.model import Model
from cadlink.api.solution import Solution
from cadlink.construction.steps.step import Step
from cadlink.drawing.diagram import without_parts
from cadlink.drawing.diagrams.charts import Axis, Variable
from cadlink.drawing.diagrams.moves import JUMP
from cadlink.drawing.diagrams.positions import PositionSheets
from cadlink.drawing.diagrams.screen import arrow_marks
from cadlink.drawing.marks import Glyph, Mark, path_strokes
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.drawing.worked import WorkedConstruction
from cadlink.force_units import ForceUnits
from cadlink.geometry.plane import Array
from cadlink.geometry.search import runs
from cadlink.kinematics.by_hand import Hand
from cadlink.kinematics.choices import flip_names
from cadlink.kinematics.diagnosis import Diagnosis
from cadlink.kinematics.routes import LineRoute
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.words import significant

_IN_A_SWEEP, _IN_A_SLOW_SWEEP = 181, 31
_ARROW, _LONGEST_ARROW, _SHORTEST_ARROW = 0.35, 1.0, 0.004
"""In the mechanism's size."""

_ENDLESS_TRAVEL = 3
"""In the mechanism's size: how far a travel is followed each way."""


class Sweep(NamedTuple):
    """One driver runs as far as it can, and the others are held."""

    values: Array
    poses: Pose
    comes_round: bool


class LiveAssembly:
    def __init__(self, model: Model, flips: Sequence[str]) -> None:
        self.names, self.flips = [each.name for each in model.solver.forward.plan.givens], flips
        self._model, (self.solver, hinges) = model, model.flipped(self.names, flips)
        self.problem, self.linkage = self.solver.problem(self.names, hinges), self.solver.linkage
        self.hand = Hand(self.problem, Diagnosis(self.problem, self.solver, hinges))
        self._sweep, self.chart = lru_cache(8)(self._find_sweep), lru_cache(4)(self._find_chart)
        self._paths, self._usual_speed = lru_cache(4)(self._find_paths), lru_cache(4)(self._find_usual_speed)

    def _held(self, values: Array, column: int) -> tuple[float, ...]:
        """What a sweep depends on. A single driver goes through the same poses from wherever it is."""
        start = self.problem.route.start
        if len(values) == 1 and self.problem.assembles(start[None])[0]:
            return tuple(start.tolist())
        at_start = np.where(np.arange(len(values)) == column, start, values)
        return tuple((at_start if self.hand.move(values, at_start).stop is None else values).tolist())

    def sweep(self, values: Array, column: int) -> Sweep:
        return self._sweep(self._held(values, column), column)

    def _find_sweep(self, held: tuple[float, ...], column: int) -> Sweep:
        start, route, given = np.array(held), self.problem.route, self.problem.plan.givens[column]
        way = (np.arange(len(start)) == column) * (360 if given.is_angle else _ENDLESS_TRAVEL * self.linkage.size)
        low, high = (self.hand.move(start, start + sign * way) for sign in (-1, 1))
        if given.is_angle and not low.stop and not high.stop:
            turns = (route.period or 360) / 360 if isinstance(route, LineRoute) else 1
            first = start - way * start[column] / 360
            values = np.linspace(first, first + way * turns, _IN_A_SWEEP * round(turns))
            return Sweep(values, self.problem.primary(values), self.linkage.wraps(given))
        # Things move fastest near a limit.
        shares = (1 - np.cos(np.linspace(0, np.pi, _IN_A_SLOW_SWEEP if self.hand.is_slow else _IN_A_SWEEP)))[
            :, None
        ] / 2
        values = low.values + shares * (high.values - low.values)
        return Sweep(values, self.problem.primary(values), False)

    @cached_property
    def usual_sweeps(self) -> list[Sweep]:
        return [self._sweep(tuple(self.problem.route.start.tolist()), column) for column in range(len(self.names))]

    @cached_property
    def sheets(self) -> PositionSheets:
        """Its guides are long enough for the usual motion."""
        start, sweeps = self.problem.route.start[None], self.usual_sweeps
        values = np.concatenate([start, *(each.values[::10] for each in sweeps)])
        numbers, poses = Numbers.usual(self.linkage), self.problem.primary(values)
        return PositionSheets(self.problem, values, poses, self.solver, self.hand.diagnosis, numbers, frozenset(), ())

    @cached_property
    def _snapshots(self) -> list[Snapshot]:
        poses = self.sheets.poses
        return [Snapshot.of(poses.row(row)) for row in np.flatnonzero(poses.assembled()).tolist()]

    def marks(self, work: WorkedConstruction, show: Collection[str]) -> list[Mark]:
        hidden = {"construction", "other"} if "construction" not in show else set()
        fixed = self.sheets.bodies.fixed([work.snapshot, *self._snapshots])
        marks = [*fixed, *self.sheets.pose_marks(work, measured=False)]
        # A sheet shows a pivot only once something is hinged to it, but here it may be waiting for that.
        waiting = (point for point in self.linkage.ground.points if point not in self.sheets.bodies.ringed)
        marks += [Glyph("GROUND", "PIVOT", self.linkage.ground.shape[point]) for point in waiting]
        return without_parts(marks, hidden | ({"parts"} - set(show)))

    @cached_property
    def flip_names(self) -> dict[Step, str]:
        """A step's first name is its own point."""
        return {step: name for name, step in reversed(flip_names(self.problem.plan).items())}

    def other_intersections(self, work: WorkedConstruction) -> Iterator[dict[str, Any]]:
        names = self.flip_names
        for step, other in work.others.items():
            if step in names and other.points:
                at = other.snapshot.points[names[step] if names[step] in other.points else other.points[0]]
                at += self.linkage.origin
                yield {"flip": names[step], "place": [at.real, at.imag], "closes": other.closes}

    @cached_property
    def traced(self) -> list[str]:
        """The points that are no hinges; or else those that do more than swing about a pivot."""
        linkage, pivots = self.linkage, self.linkage.ground.points
        swinging = {p for link in linkage.moving if any(map(link.holds, pivots)) for p in link.points}
        floating = [point for point in linkage.moving_points if point not in swinging]
        free = [point for point in floating if point not in self.sheets.bodies.ringed]
        return free or floating or list(linkage.moving_points)

    def paths(self, values: Array, column: int, points: Sequence[str]) -> list[Mark]:
        return self._paths(self._held(values, column), column, tuple(points))

    def _find_paths(self, held: tuple[float, ...], column: int, points: tuple[str, ...]) -> list[Mark]:
        poses, longest = self._sweep(held, column).poses, JUMP * self.linkage.size
        return [mark for point in points for mark in path_strokes("PATHS", poses.points[point], longest)]

    def rates(self, column: int) -> dict[str, float]:
        """None if the file has speeds. Else one driver has a round one."""
        if any(each.speed is not None for each in self.linkage.inputs.values()):
            return {}
        speeds = [1.0 if each.is_angle else float(f"{self.linkage.size / 10:.0e}") for each in self.problem.plan.givens]
        names = [self.linkage.rate(each, 1).name for each in self.problem.plan.givens]
        return {name: speed * (index == column) for index, (name, speed) in enumerate(zip(names, speeds, strict=True))}

    def solve(self, values: Array, rates: dict[str, float]) -> Solution:
        given = dict(zip(self.names, values.T, strict=True))
        return Solution(self._model.solve({**given, **rates}, flips=self.flips))

    def _find_usual_speed(self, column: int) -> float:
        velocities = self.solve(self.usual_sweeps[column].values, self.rates(column)).velocities.points
        return usual_size(np.max([np.hypot(*velocities[point].T) for point in self.linkage.moving_points], axis=0))

    def _arrows(
        self, layer: str, pose: Snapshot, vectors: dict[str, complex], usual: float, unit: str
    ) -> Iterator[Mark]:
        for point, vector in vectors.items():
            if usual and _SHORTEST_ARROW < _ARROW * abs(vector) / usual < np.inf:
                arrow = vector / abs(vector) * min(_ARROW * abs(vector) / usual, _LONGEST_ARROW) * self.linkage.size
                yield from arrow_marks(layer, pose.points[point], arrow, f"{significant(abs(vector), 3)} {unit}")

    def velocities(self, work: WorkedConstruction, column: int) -> tuple[list[Mark], list[tuple[str, float, str]]]:
        """The arrows, and each answer's name, value and unit."""
        found, linkage = self.solve(work.values[None], self.rates(column)), self.linkage
        vectors = {point: complex(*found.velocities.points[point][0]) for point in linkage.moving_points}
        arrows = self._arrows("VELOCITY", work.snapshot, vectors, self._usual_speed(column), f"{linkage.units}/s")
        names = [*self.names, *(f"{link.name}.angle" for link in linkage.moving), *linkage.tracks]
        rates = [linkage.rate(linkage.quantities[name], 1) for name in dict.fromkeys(names)]
        return list(arrows), [(each.name, float(found[each.name][0]), each.unit) for each in rates]

    def forces(self, work: WorkedConstruction) -> tuple[list[Mark], list[tuple[str, float, str]], str | None]:
        """As `velocities`, with any problem. Each pin's arrow is the largest force that it exerts on a moving link."""
        found, units = self.solve(work.values[None], {}).forces(friction=False), ForceUnits(self.linkage.units)
        on_links = {p: [complex(*f[0]) for body, f in each.items() if body != GROUND] for p, each in found.pins.items()}
        vectors = {point: max(each, key=abs) for point, each in on_links.items() if each and np.isfinite(each).all()}
        largest = max(map(abs, vectors.values()), default=0)
        unit, size = units.of("N", largest)
        arrows = self._arrows("FORCES", work.snapshot, {p: f / size for p, f in vectors.items()}, largest / size, unit)
        answers = [(f"{point}.force", abs(force) / size, unit) for point, force in vectors.items()]
        for name, values in reversed(found.efforts.items()):
            unit, size = units.of(found.units[f"{name}.effort"], abs(np.nan_to_num(values[0])))
            answers.insert(0, (f"{name}.effort", float(values[0]) / size, unit))
        return list(arrows), answers, found.problem()

    def chart_at(self, values: Array, column: int, name: str) -> dict[str, Any]:
        """Places are shares of the axes."""
        chart, along, curve = self.chart(self._held(values, column), column, name)
        x = values[column]
        if self.sweep(values, column).comes_round:
            x = along[0] + (x - along[0]) % (along[-1] - along[0])
        cursor = [float(np.interp(x, along, part(curve))) for part in (np.real, np.imag)]
        return chart | {"cursor": cursor if np.isfinite(cursor).all() else None}

    def _find_chart(self, held: tuple[float, ...], column: int, name: str) -> tuple[dict[str, Any], Array, Array]:
        linkage, values = self.linkage, self._sweep(held, column).values
        is_position = name in linkage.quantities
        y = self.solve(values, self.rates(column) if name in linkage.rates or name[-2:] in (".v", ".a") else {})[name]
        unit = linkage.unit_of(linkage.quantities[name]) if is_position else linkage.readings[name].unit
        if is_position and unit == "deg":
            y[np.isfinite(y)] = np.unwrap(y[np.isfinite(y)], period=360)
        elif not is_position:
            y[np.abs(y) > 8 * (usual_size(y) or np.inf)] = np.nan
        across = Axis.over(Variable("", self.problem.plan.givens[column].is_angle), values[:, column], 0.1)
        up = Axis.over(Variable("", unit == "deg"), y, 0.25)
        curve = across.share(values[:, column]) + 1j * up.share(y)
        lines = [
            [[round(z.real, 4), round(z.imag, 4)] for z in curve[a : b + 1].tolist()]
            for a, b in runs(np.isfinite(curve))
        ]
        chart = {"x": self.names[column], "unit": unit, "across": across.numbers(), "up": up.numbers(), "lines": lines}
        return chart, values[:, column], curve

"""The diagram of a mechanism's extreme positions, with the construction that finds them."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.analysis.limits import CircuitLimits
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.data import data_table
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.diagrams.limit_steps import Construction, LimitSteps, arms_of
from cadlink.drawing.joints.joint import HEAVY, LIGHT
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, PAST, Distance, Mark, Name, Sweep, Turn, of_joint, of_link
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.procedure import ground_sentence
from cadlink.drawing.snapshot import Snapshot
from cadlink.errors import InputError, listing
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Quantity, Travel
from cadlink.words import plain

_HEAVY_POSITIONS = 2
"""Those of the first output. Any others are light."""


def _name_of(output: Quantity) -> str:
    return literal(output.link) if isinstance(output, Angle) else typeset(output.name)


@dataclass
class LimitSheet:
    limits: CircuitLimits
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.outputs = self.limits.linkage, self.limits.outputs()
        if not self.outputs:
            raise InputError("Nothing on the frame rocks or slides to a limit: every pivoted link turns fully.")
        places = [place for output in self.outputs for place in self.limits.spans[output.name].places or ()]
        values, self._poses = self.limits.circuit.at(np.array(places))
        self._values = values[:, self.limits.circuit.column].tolist()
        # Two outputs often have their extremes together.
        self._same_as = [self._first_like(row) for row in range(len(places))]
        self._positions = {row: Snapshot.of(self._poses.row(row)) for row in self._same_as}
        self._number = {row: number for number, row in enumerate(self._positions, 1)}

    def _first_like(self, row: int) -> int:
        return int(np.argmax(self._poses.distance(self._poses.row(row), self.linkage.size) < tolerances.COINCIDENT))

    def _swings(self) -> Iterator[Construction]:
        """The arc on which each arm's hinge moves."""
        marks: list[Mark] = []
        circles = []
        for link, pivot, hinge in arms_of(self.linkage):
            radius, angle_in_link = cmath.polar(link.shape[hinge] - link.shape[pivot])
            low, high, _ = self.limits.spans[f"{link.name}.angle"]
            start, sweep = math.radians(low) + angle_in_link, math.radians(high - low)
            centre, captions = self.linkage.ground.shape[pivot], self.numbers.radius_captions(radius)
            marks.append(Sweep(CONSTRUCTION, centre, radius, start, sweep, PAST, captions, shows=of_link(link.name)))
            circles.append(f"{self.numbers.length(radius)} about {typeset(pivot)}")
        if circles:
            yield Construction(marks, f"Swing {listing(dict.fromkeys(circles))}.")

    def _construction(self, row: int) -> Construction:
        problem, value = self.limits.circuit.problem, self._values[row]
        steps = LimitSteps(problem.generic, self._poses.row(row), self._number[row], self.numbers)
        if self._is_end_of_range(value):
            return steps.at_a_value(problem.plan, self._end_of_range(value))
        return steps.at_a_standstill(self.limits.driver)

    def diagram(self) -> Diagram:
        numbers, driver, linkage = self.numbers, self.limits.driver, self.linkage
        bodies = Bodies(linkage, self._poses.row(0), poses=())
        diagram = Diagram("Limit positions", [*bodies.fixed(self._positions.values()), *bodies.ground_names()])
        diagram.table, diagram.data = [("Position", typeset(driver.name))], data_table(linkage, numbers)
        diagram.procedure.append(ground_sentence(linkage, numbers))
        for marks, words in (*self._swings(), *map(self._construction, self._positions)):
            diagram.marks += marks
            diagram.procedure.append(words)

        for row, snapshot in self._positions.items():
            number, is_heavy = self._number[row], self._number[row] <= _HEAVY_POSITIONS
            diagram.marks += bodies.moving(snapshot, HEAVY if is_heavy else LIGHT, hatch=is_heavy)
            if number == 1:
                diagram.marks += bodies.link_names(snapshot)
            diagram.marks += [Name.of(p, snapshot.points[p], number, small=not is_heavy) for p in linkage.moving_points]
            # A working range keeps the turn in which it was typed.
            wraps = linkage.wraps(driver) and not self.limits.circuit.is_stretch
            shown = float(linkage.reported(self._values[row])) if wraps else self._values[row]
            diagram.table.append((str(number), numbers.value(driver, shown)))

        diagram.procedure.append("Measure each swing and stroke between its two positions.")
        for index, output in enumerate(self.outputs):
            self._add_output(diagram, output, *self._same_as[2 * index : 2 * index + 2])
        return diagram

    def _add_output(self, diagram: Diagram, output: Quantity, first: int, last: int) -> None:
        numbers, name, (low, high, _) = self.numbers, _name_of(output), self.limits.spans[output.name]
        kind = "swing" if output.is_angle else "stroke"
        diagram.table.append((f"{kind} of {name}", numbers.change(output, high - low)))
        diagram.marks.append(self._dimension(output, self._positions[first], self._positions[last], high - low))
        if not (ends := self.limits.dead_centres(output)):
            return
        out, driver = (ends[1] - ends[0]) % 360, self.limits.driver
        slow, quick = sorted((out, 360 - out), reverse=True)
        ratio, start, end = plain(slow / quick, 4), self._number[first], self._number[last]
        turns = [
            (f"turn from {start} to {end}", numbers.angle(out)),
            (f"turn from {end} to {start}", numbers.angle(360 - out)),
        ]
        if turns[0] not in diagram.table and turns[1] not in diagram.table:
            diagram.table += turns
            diagram.procedure.append(
                f"Measure how far {typeset(driver.name)} turns from {start} to {end}: {turns[0][1]}. That leaves "
                f"{turns[1][1]} for the return, so the time ratio is {slow:.1f} / {quick:.1f}."
            )
            if isinstance(driver, Angle) and any(
                map(self.linkage.ground.holds, self.linkage.links[driver.link].points)
            ):
                diagram.marks.append(self._dimension(driver, self._positions[first], self._positions[last], out))
        diagram.table.append((f"time ratio of {name}", ratio))

    def _end_of_range(self, value: float) -> float:
        return min(self.limits.spans[self.limits.driver.name][:2], key=lambda end: abs(end - value))

    def _is_end_of_range(self, value: float) -> bool:
        circuit, (low, high, _) = self.limits.circuit, self.limits.spans[self.limits.driver.name]
        near = tolerances.COINCIDENT * (high - low)
        is_toggle = any(abs(toggle.value - value) < near for toggle in circuit.toggles())
        return circuit.is_stretch and abs(value - self._end_of_range(value)) < near and not is_toggle

    def _dimension(self, output: Quantity, first: Snapshot, last: Snapshot, extent: float) -> Mark:
        if isinstance(output, Travel):
            point = output.slider.point if output.slider.on == GROUND else output.slider.foot
            # Along a curved slot, the stroke is longer than this.
            prefix = "stroke " if output.slider.name in self.linkage.guides else "chord "
            return Distance(first.points[point], last.points[point], prefix, shows=of_joint(output.slider.name))
        assert isinstance(output, Angle)
        link = self.linkage.links[output.link]
        pivot = first.points[next(filter(self.linkage.ground.holds, link.points))]
        arm = max((first.points[point] - pivot for point in link.points), key=abs)
        start = cmath.phase(arm or first.turns[link.name])
        return Turn(pivot, start, math.radians(extent), abs(arm), both_drawn=True, shows=of_link(link.name))

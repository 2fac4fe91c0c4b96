"""The diagram of a mechanism's extreme positions, with the construction that finds them."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.analysis.limits import CircuitLimits
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.joints.joint import HEAVY
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, PAST, Distance, Mark, Name, Stroke, Sweep, Turn, of_joint, of_link
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import wrap
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Quantity, Travel
from cadlink.words import plain

_IN_LINE = tolerances.SAME_AFTER_SEARCH
_SPREAD = 0.15
"""In radians, each way from a point that an arc fixes."""


class _Arm(NamedTuple):
    """A link that is pivoted on the frame, with its pivot and a hinge that it carries."""

    link: Link
    pivot: str
    hinge: str


class _Construction(NamedTuple):
    marks: list[Mark]
    sentence: str


@dataclass
class LimitSheet:
    limits: CircuitLimits
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.outputs = self.limits.linkage, self.limits.outputs()
        if not self.outputs:
            raise InputError("Nothing on the frame rocks or slides to a limit: every pivoted link turns fully.")
        places = [place for output in self.outputs for place in self.limits.spans[output.name].places or ()]
        self._values, self._poses = self.limits.circuit.at(np.array(places))
        # Two outputs often have their extremes together.
        self._same_as = [self._first_like(row) for row in range(len(places))]
        self._positions = {row: Snapshot.of(self._poses.row(row)) for row in self._same_as}

    def _first_like(self, row: int) -> int:
        return int(np.argmax(self._poses.distance(self._poses.row(row), self.linkage.size) < tolerances.COINCIDENT))

    @property
    def _arms(self) -> list[_Arm]:
        linkage, pins = self.linkage, self.linkage.hinges
        return [
            _Arm(link, pivot, hinge)
            for link in linkage.moving
            for pivot in filter(linkage.ground.holds, link.points)
            for hinge in link.points
            if hinge != pivot and hinge in pins
        ]

    def _swings(self) -> Iterator[_Construction]:
        """The arc on which each arm's hinge moves."""
        marks: list[Mark] = []
        circles = []
        for link, pivot, hinge in self._arms:
            radius, angle_in_link = cmath.polar(link.shape[hinge] - link.shape[pivot])
            low, high, _ = self.limits.spans[f"{link.name}.angle"]
            start, sweep = math.radians(low) + angle_in_link, math.radians(high - low)
            centre, captions = self.linkage.ground.shape[pivot], self.numbers.radius_captions(radius)
            marks.append(Sweep(CONSTRUCTION, centre, radius, start, sweep, PAST, captions, shows=of_link(link.name)))
            circles.append(f"{self.numbers.length(radius)} about {typeset(pivot)}")
        if circles:
            yield _Construction(marks, f"Swing {listing(circles)}.")

    def diagram(self) -> Diagram:
        numbers, driver, linkage = self.numbers, self.limits.driver, self.linkage
        bodies = Bodies(linkage, self._poses.row(0), poses=())
        diagram = Diagram("Limit positions", [*bodies.fixed(self._positions.values()), *bodies.ground_names()])
        diagram.table = [("Position", typeset(driver.name))]

        def construct(constructions: Iterator[_Construction]) -> None:
            for marks, sentence in constructions:
                diagram.marks += marks
                diagram.procedure.append(sentence)

        construct(self._swings())
        for number, (row, snapshot) in enumerate(self._positions.items(), 1):
            diagram.marks += bodies.moving(snapshot, HEAVY, hatch=True)
            if number == 1:
                diagram.marks += bodies.link_names(snapshot)
            diagram.marks += [Name.of(point, snapshot.points[point], number) for point in linkage.moving_points]
            value = float(self._values[row, self.limits.circuit.column])
            # A working range keeps the turn in which it was typed.
            wraps = linkage.wraps(driver) and not self.limits.circuit.is_stretch
            shown = float(wrap(value)) if wraps else value
            diagram.table.append((str(number), numbers.value(driver, shown)))
            if self._is_end_of_range(value):
                given = numbers.given(driver, value)
                diagram.procedure.append(f"For position {number}, set {given}: an end of its range.")
            for arm in self._arms:
                construct(self._in_line(arm, snapshot, number))
            for slider in linkage.sliders.values():
                construct(self._tangent(slider, snapshot, number))

        for index, output in enumerate(self.outputs):
            first, last = (self._positions[row] for row in self._same_as[2 * index : 2 * index + 2])
            low, high, _ = self.limits.spans[output.name]
            name = literal(output.link) if isinstance(output, Angle) else typeset(output.name)
            kind = "swing" if output.is_angle else "stroke"
            diagram.table.append((f"{kind} of {name}", numbers.value(output, high - low)))
            if ratio := self.limits.time_ratio(output):
                diagram.table.append((f"time ratio of {name}", plain(ratio, 4)))
            diagram.marks.append(self._dimension(output, first, last, high - low))
        diagram.procedure.append("Measure each swing and stroke between its two positions.")
        return diagram

    def _is_end_of_range(self, value: float) -> bool:
        circuit, (low, high, _) = self.limits.circuit, self.limits.spans[self.limits.driver.name]
        near = tolerances.COINCIDENT * (high - low)
        is_toggle = any(abs(toggle.value - value) < near for toggle in circuit.toggles())
        return circuit.is_stretch and min(value - low, high - value) < near and not is_toggle

    def _dimension(self, output: Quantity, first: Snapshot, last: Snapshot, extent: float) -> Mark:
        if isinstance(output, Travel):
            point = output.slider.point if output.slider.on == GROUND else output.slider.foot
            return Distance(first.points[point], last.points[point], "stroke ", shows=of_joint(output.slider.name))
        assert isinstance(output, Angle)
        link = self.linkage.links[output.link]
        pivot = first.points[next(filter(self.linkage.ground.holds, link.points))]
        arm = max((first.points[point] - pivot for point in link.points), key=abs)
        start = cmath.phase(arm or first.turns[link.name])
        return Turn(pivot, start, math.radians(extent), abs(arm), both_drawn=True, shows=of_link(link.name))

    def _in_line(self, arm: _Arm, snapshot: Snapshot, number: int) -> Iterator[_Construction]:
        """Two links in line act as one, whose length is their sum or their difference."""
        linkage, points, length = self.linkage, snapshot.points, self.numbers.length
        pivot, hinge = points[arm.pivot], points[arm.hinge]
        for other in (linkage.links[name] for name in linkage.owners[arm.hinge] if name != arm.link.name):
            for far in (point for point in other.points if point in linkage.moving_points and points[point] != hinge):
                turn = (points[far] - hinge) / (hinge - pivot)
                is_on_the_pivot = abs(points[far] - pivot) < tolerances.COINCIDENT * linkage.size
                if abs(turn.imag) > _IN_LINE * abs(turn) or is_on_the_pivot:
                    continue
                shorter, longer = sorted((abs(hinge - pivot), abs(points[far] - hinge)))
                total = f"{length(longer)} {'+' if turn.real > 0 else '-'} {length(shorter)}"
                radius, angle = cmath.polar(points[far] - pivot)
                captions = f"R {total}", f"R {length(radius)}"
                yield _Construction(
                    [Sweep(CONSTRUCTION, pivot, radius, angle - _SPREAD, 2 * _SPREAD, PAST, captions)],
                    f"Put {literal(arm.link.name)} and {literal(other.name)} in line: swing {total} about "
                    f"{typeset(arm.pivot)} to get {typeset(far, position=number)}.",
                )

    def _tangent(self, slider: Slider, snapshot: Snapshot, number: int) -> Iterator[_Construction]:
        """A pivoted guide stops where it touches its pin's circle, and the pin where it meets the offset circle."""
        points, tiny = snapshot.points, _IN_LINE * self.linkage.size
        pivot = next(filter(self.linkage.ground.holds, self.linkage.links[slider.on].points), None)
        centre = next((arm.pivot for arm in self._arms if arm.hinge == slider.point), None)
        if slider.on == GROUND or pivot is None or centre is None:
            return
        along, pin, name = snapshot.along(slider), points[slider.point], typeset(slider.point, position=number)
        local = (pin - points[pivot]) / along
        # Rounded, so that every position gives the very same circle, which is then drawn once.
        offset = round(abs(local.imag), 12)
        marks: list[Mark] = []
        if offset > tiny:
            marks.append(Sweep(CONSTRUCTION, points[pivot], offset, captions=self.numbers.radius_captions(offset)))
        circle = f"the circle of {self.numbers.length(offset)} about {typeset(pivot)}"

        if abs(((pin - points[centre]) / along).real) < tiny:
            line = f"a common tangent of {circle} and" if marks else f"a tangent from {typeset(pivot)} to"
            marks.append(Stroke(CONSTRUCTION, (pin - along * local.real, pin + along * tiny), past=(14, 14)))
            yield _Construction(marks, f"Draw {line} the circle about {typeset(centre)}. It touches at {name}.")
        elif abs(local.real) < tiny:
            yield _Construction(marks, f"The circle about {typeset(centre)} crosses {circle} at {name}.")

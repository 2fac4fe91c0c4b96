"""The diagram of a mechanism's extreme positions, with the construction that finds them."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink.analysis.limits import CircuitLimits
from cadlink.drawing.bodies import HEAVY, Bodies, Snapshot
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Diagram, Distance, Mark, Name, Stroke, Sweep, Turn
from cadlink.drawing.numbers import Numbers
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import wrap
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Quantity, Travel
from cadlink.words import plain

_LAYER = "CONSTRUCTION"
_IN_LINE = 1e-5


@dataclass
class LimitSheet:
    motion: CircuitLimits
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.outputs = self.motion.linkage, self.motion.outputs()
        if not self.outputs:
            raise InputError("Nothing on the frame rocks or slides to a limit: every pivoted link turns fully.")
        places = [place for output in self.outputs for place in self.motion.spans[output.name].places or ()]
        self.values, poses = self.motion.circuit.at(np.array(places))
        self.rows: list[int] = []
        """The row of each distinct position. Two outputs often have their extremes together."""
        self.ends: list[int] = []
        for row in range(len(places)):
            same = (
                poses.rows(np.array(self.rows, int)).distance(poses.rows(slice(row, row + 1)), self.linkage.size) < 1e-4
            )
            self.ends.append(int(np.argmax(same)) if same.any() else len(self.rows))
            self.rows += [row] * (not same.any())
        self.snapshots = [Snapshot.of(poses.rows(slice(row, row + 1))) for row in self.rows]
        self.pivots = self.linkage.links[GROUND].points

    def _arms(self) -> Iterator[tuple[Link, str, str]]:
        """Each link that is pivoted on the frame, with its pivot and a hinge that it carries."""
        pins = {slider.point for slider in self.linkage.sliders.values()}
        for link in self.linkage.moving:
            for pivot in (p for p in link.points if p in self.pivots):
                yield from (
                    (link, pivot, p)
                    for p in link.points
                    if p != pivot and (len(self.linkage.owners[p]) > 1 or p in pins)
                )

    def diagram(self) -> Diagram:
        bodies, numbers, driver = (
            Bodies(self.linkage, dict.fromkeys(self.linkage.sliders, (0, 0)), self.snapshots[0]),
            self.numbers,
            self.motion.driver,
        )
        diagram = Diagram("Limit positions", list(bodies.fixed(self.snapshots)))
        diagram.marks += [Name(typeset(p), self.snapshots[0].points[p]) for p in self.pivots]
        circles = []
        for link, pivot, hinge in self._arms():
            centre, radius = self.snapshots[0].points[pivot], abs(link.shape[hinge] - link.shape[pivot])
            low, high, _ = self.motion.spans[f"{link.name}.angle"]
            start = math.radians(low) + cmath.phase(link.shape[hinge] - link.shape[pivot])
            diagram.marks.append(
                Sweep(_LAYER, centre, radius, start, math.radians(high - low), 9, (f"R {numbers.length(radius)}",))
            )
            circles.append(f"{numbers.length(radius)} about {typeset(pivot)}")
        diagram.procedure += [f"Swing {listing(circles)}."] * bool(circles)
        diagram.table = [("Position", typeset(driver.name))]
        for number, (snapshot, row) in enumerate(zip(self.snapshots, self.rows, strict=True), 1):
            diagram.marks += bodies.moving(snapshot, HEAVY)
            diagram.marks += [
                Name(typeset(p, position=number), snapshot.points[p])
                for p in self.linkage.points
                if p not in self.pivots
            ]
            value = float(self.values[row, self.motion.circuit.column])
            diagram.table.append((str(number), numbers.value(driver, float(wrap(value)) if driver.is_angle else value)))
            found = [*self._in_line(snapshot, number), *self._tangents(snapshot, number)]
            diagram.marks += [mark for marks, _ in found for mark in marks]
            diagram.procedure += [words for _, words in found]
        for index, output in enumerate(self.outputs):
            first, last = (self.snapshots[end] for end in self.ends[2 * index : 2 * index + 2])
            low, high, _ = self.motion.spans[output.name]
            name = literal(output.link) if isinstance(output, Angle) else typeset(output.name)
            diagram.table.append(
                (f"{'swing' if output.is_angle else 'stroke'} of {name}", numbers.value(output, high - low))
            )
            if ratio := self.motion.time_ratio(output):
                diagram.table.append((f"time ratio of {name}", plain(ratio, 4)))
            diagram.marks += self._dimension(output, first, last, high - low)
        diagram.procedure.append("Measure each swing and stroke between its two positions.")
        return diagram

    def _dimension(self, output: Quantity, first: Snapshot, last: Snapshot, extent: float) -> Iterator[Mark]:
        if isinstance(output, Travel):
            point = output.slider.point if output.slider.on == GROUND else output.slider.foot
            yield Distance(first.points[point], last.points[point], "stroke ")
        elif isinstance(output, Angle):
            link = self.linkage.links[output.link]
            pivot = next(p for p in link.points if p in self.pivots)
            arm = max((first.points[p] - first.points[pivot] for p in link.points), key=abs)
            yield Turn(
                first.points[pivot],
                cmath.phase(arm or first.turns[link.name]),
                math.radians(extent),
                abs(arm),
                both_drawn=True,
            )

    def _in_line(self, snapshot: Snapshot, number: int) -> Iterator[tuple[list[Mark], str]]:
        """Two links in line act as one, whose length is their sum or their difference."""
        points, length = snapshot.points, self.numbers.length
        for link, pivot, hinge in self._arms():
            for other in (self.linkage.links[name] for name in self.linkage.owners[hinge] if name != link.name):
                for far in (p for p in other.points if points[p] != points[hinge] and p not in self.pivots):
                    first, second = points[hinge] - points[pivot], points[far] - points[hinge]
                    if abs((second / first).imag) > _IN_LINE * abs(second / first):
                        continue
                    reach, lengths = first + second, sorted((abs(first), abs(second)), reverse=True)
                    sum_text = f"{length(lengths[0])} {'+' if (second / first).real > 0 else '-'} {length(lengths[1])}"
                    arc = Sweep(
                        _LAYER,
                        points[pivot],
                        abs(reach),
                        cmath.phase(reach) - 0.15,
                        0.3,
                        9,
                        (f"R {sum_text}", f"R {length(abs(reach))}"),
                    )
                    yield (
                        [arc],
                        (
                            f"Put {literal(link.name)} and {literal(other.name)} in line: swing {sum_text} about "
                            f"{typeset(pivot)} to get {typeset(far, position=number)}."
                        ),
                    )

    def _tangents(self, snapshot: Snapshot, number: int) -> Iterator[tuple[list[Mark], str]]:
        """A pivoted guide stops where it touches its pin's circle, and the pin where it meets the offset circle."""
        points, tiny = snapshot.points, _IN_LINE * self.linkage.size
        for slider in self.linkage.sliders.values():
            owner = self.linkage.links[slider.on]
            pivot = next((p for p in owner.points if p in self.pivots), None)
            crank = next((centre for _, centre, hinge in self._arms() if hinge == slider.point), None)
            if slider.on == GROUND or pivot is None or crank is None:
                continue
            along, pin, name = snapshot.along(slider), points[slider.point], typeset(slider.point, position=number)
            local = (pin - points[pivot]) / along
            offset = self.numbers.length(abs(local.imag))
            circle: list[Mark] = (
                [Sweep(_LAYER, points[pivot], round(abs(local.imag), 12), captions=(f"R {offset}",))]
                if abs(local.imag) > tiny
                else []
            )
            target = f"the circle of {offset} about {typeset(pivot)}"
            if abs(((pin - points[crank]) / along).real) < tiny:
                tangent = Stroke(_LAYER, (pin - along * local.real, pin + along * tiny), past=(14, 14))
                start = f"a common tangent of {target} and" if circle else f"a tangent from {typeset(pivot)} to"
                yield [*circle, tangent], f"Draw {start} the circle about {typeset(crank)}. It touches at {name}."
            elif abs(local.real) < tiny:
                yield circle, f"The circle about {typeset(crank)} crosses {target} at {name}."

"""Which lengths and angles of a pose are dimensioned, and which go in the table of answers."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from cadlink.construction.groups import Group
from cadlink.construction.loci import Arc
from cadlink.construction.steps import CrossArcLine, CrossArcs, Tangent
from cadlink.drawing.bodies import Snapshot
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Distance, Mark, Turn
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.worked import WorkedConstruction
from cadlink.geometry.plane import bearing, one
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Angle, Coordinate, Direction, Quantity


def _simple(linkage: Linkage) -> bool:
    """A larger mechanism has its lengths and found angles dimensioned only where there is room."""
    return len(linkage.moving) + len(linkage.cylinders) <= 3


def _sides(work: WorkedConstruction, link: Link) -> list[tuple[str, str]]:
    """All the sides of a bar or triangle; of a larger plate, those stated or swung."""
    if link.stated or len(link.points) > 3:
        arcs = [a for s in work.steps if isinstance(s, CrossArcs | CrossArcLine) for a in (s.first, s.second)]
        swung = [(a.centre, a.point) for a in arcs if isinstance(a, Arc) and {a.centre, a.point} <= set(link.points)]
        sides = [*link.stated, *swung] or [(link.points[0], link.points[1])]
        return [(a, b) for a, b in {frozenset(side): side for side in sides}.values()]
    if all(abs(link.shape[p].imag) < 1e-6 * work.linkage.size for p in link.points):
        return list(pairwise(sorted(link.points, key=lambda p: link.shape[p].real)))
    return list(combinations(link.points, 2))


def length_marks(work: WorkedConstruction) -> Iterator[Mark]:
    """The lengths that the mechanism is made of."""
    linkage, points = work.linkage, work.snapshot.points
    needed = _simple(linkage)
    for link in linkage.moving:
        if work.snapshot.shows(link):
            stated = bool(link.stated) and len(linkage.points) <= 7
            yield from (Distance(points[a], points[b], needed=needed or stated) for a, b in _sides(work, link))
    for a, b in pairwise(linkage.links[GROUND].points):
        yield Distance(points[a], points[b], needed=needed)
    circles = {step.guide.source for step in work.steps if isinstance(step, Tangent)}
    for slider in linkage.sliders.values():
        if slider.foot in points and work.snapshot.shows(on := linkage.links[slider.on]):
            yield Distance(points[on.points[0]], points[slider.foot], needed=needed and slider not in circles)


def answer_marks(work: WorkedConstruction) -> Iterator[Mark]:
    """The angles and travels of this pose."""
    linkage, snapshot = work.linkage, work.snapshot
    needed = _simple(linkage)
    shown = set()
    for name, declared in linkage.inputs.items():
        angle = declared.quantity
        if isinstance(angle, Angle | Direction) and (turn := _input_turn(angle, linkage, snapshot)):
            corner, start, sweep, arm = turn
            # An angle given as 250° is shown so, and not as -110°.
            sweep += math.tau * (sweep < -1e-9 and name in work.seen.values and work.seen.values[name][0] > 0)
            yield Turn(
                corner,
                start,
                sweep,
                arm,
                prefix=f"{typeset(name)} = ",
                needed=needed or angle in work.plan.givens,
            )
            shown.add(angle.ends or (angle.link if isinstance(angle, Angle) and angle.base == GROUND else None))
    sliding = {slider.link for slider in linkage.sliders.values()}
    for link in linkage.moving:
        ends = link.points[:2]
        given = f"{link.name}.angle" in work.seen.values
        if snapshot.shows(link) and len(ends) == 1 and given:
            yield Turn(snapshot.points[ends[0]], 0, _radians(snapshot.turns[link.name]), 0)
        elif snapshot.shows(link) and len(ends) == 2 and ends not in shown and link.name not in sliding:
            line = snapshot.points[ends[1]] - snapshot.points[ends[0]]
            yield Turn(snapshot.points[ends[0]], 0, _radians(line), abs(line), needed=needed or given)
    for slider in linkage.sliders.values():
        if (travel := snapshot.travel(slider)) is not None:
            prefix = f"{typeset(slider.name)} = {'-' * (travel < 0)}"
            yield Distance(snapshot.points[slider.foot], snapshot.points[slider.point], prefix, needed)
    for cylinder in linkage.cylinders:
        if set(cylinder.ends) <= snapshot.points.keys():
            barrel, rod = (snapshot.points[p] for p in cylinder.ends)
            yield Distance(barrel, rod, f"{typeset(cylinder.name)} = ")


def _radians(line: complex) -> float:
    return math.radians(bearing(one(line))[0])


def _input_turn(
    angle: Angle | Direction, linkage: Linkage, snapshot: Snapshot
) -> tuple[complex, float, float, float] | None:
    if angle.ends:
        if not set(angle.ends) <= snapshot.points.keys():
            return None
        corner, end = (snapshot.points[p] for p in angle.ends)
        return corner, 0, _radians(end - corner), abs(end - corner)
    assert isinstance(angle, Angle)
    base, link = linkage.links[angle.base], linkage.links[angle.link]
    if not (snapshot.shows(base) and snapshot.shows(link)):
        return None
    hinge = next((p for p in link.points if p in base.points), link.points[0])
    arm = max(
        z.real - link.shape[hinge].real
        for z in link.shape.values()
        if abs(z.imag - link.shape[hinge].imag) < 1e-9 * linkage.size
    )
    line = snapshot.turns[link.name] * angle.line / snapshot.turns[base.name]
    along_link = abs(angle.line * angle.datum - 1) < 1e-9
    return (
        snapshot.points[hinge],
        cmath.phase(snapshot.turns[base.name] * angle.datum),
        _radians(line),
        arm * along_link,
    )


def _label(linkage: Linkage, quantity: Quantity) -> str:
    if isinstance(quantity, Angle) and quantity.name not in linkage.inputs:
        ends = linkage.links[quantity.link].points[:2]
        return literal(quantity.link) + (f", {typeset(ends[0])} to {typeset(ends[1])}" if len(ends) == 2 else "")
    return typeset(quantity.name)


def scalar_answers(linkage: Linkage, givens: Sequence[Quantity]) -> list[Quantity]:
    """The inputs, travels and link angles that were found, each once."""
    driven = {
        q.link
        for each in linkage.inputs.values()
        if isinstance(q := each.quantity, Angle) and q.base == GROUND and q.line == 1
    }
    driven |= {slider.link for slider in linkage.sliders.values() if slider.on == GROUND and slider.link}
    return [
        q
        for q in linkage.quantities.values()
        if q not in givens
        and not isinstance(q, Coordinate)
        and (q.name in linkage.inputs or not isinstance(q, Angle) or q.link not in driven)
    ]


def answer_table(work: WorkedConstruction, numbers: Numbers, sketch: Pose | None, other: bool) -> list[tuple[str, ...]]:
    """Each answer; beside it, its value at the other intersection, and its change since the sketch."""
    linkage = work.linkage
    others = list(work.others.values()) if other else []
    rows = [(f"Answers ({linkage.units})", "primary" if others else "value", "other", "change")]
    for quantity in scalar_answers(linkage, work.plan.givens):
        points, links = quantity.needs
        value = float(quantity.measure(work.pose)[0])
        change = float(quantity.misfit(work.pose, quantity.measure(sketch))[0]) if sketch else 0
        second = [
            numbers.value(quantity, float(quantity.measure(each.pose)[0]))
            for each in others
            if set(points) <= each.snapshot.points.keys() and set(links) <= each.snapshot.turns.keys()
            if not set(points).isdisjoint(each.points) or not set(links).isdisjoint(each.links)
        ]
        rows.append(
            (
                _label(linkage, quantity),
                numbers.value(quantity, value),
                "".join(second[:1]),
                numbers.value(quantity, change),
            )
        )
    choosing = {step.point for step in work.plan.forks}
    choosing |= {point for step in work.steps if isinstance(step, Group) for point in step.points}
    for point in linkage.points:
        if GROUND not in linkage.owners[point]:
            second = [
                numbers.cell(each.snapshot.points[point])
                for each in others
                if point in each.points and (len(others) == 1 or point in choosing)
            ]
            rows.append((f"{typeset(point)} x, y", numbers.cell(work.snapshot.points[point]), "".join(second), ""))
    columns = [0, 1, *([2] if others else []), *([3] if sketch else [])]
    return [tuple(row[column].replace("\xa0", " ") for column in columns) for row in rows]


def positions_table(
    works: Sequence[WorkedConstruction], numbers: Numbers, traced: Sequence[str]
) -> list[tuple[str, ...]]:
    """One row for each position of an overlay: what was given, then what was found."""
    linkage, givens = works[0].linkage, works[0].plan.givens
    found = [linkage.quantities[name] for p in traced for axis in "xy" if (name := f"{p}.{axis}") in linkage.quantities]
    found = [q for q in found + scalar_answers(linkage, givens) if q not in givens][: max(1, 5 - len(givens))]
    rows = [("", *(typeset(q.name.removesuffix(".angle")) for q in (*givens, *found)))]
    for number, work in enumerate(works, 1):
        answers = [numbers.value(q, float(q.measure(work.pose)[0])) if work.assembled else "-" for q in found]
        rows.append((str(number), *map(numbers.value, givens, work.values), *answers))
    return rows

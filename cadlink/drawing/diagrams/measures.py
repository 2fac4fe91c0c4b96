"""Which lengths and angles of a pose are dimensioned."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, pairwise

from cadlink import tolerances
from cadlink.drawing.lettering import typeset
from cadlink.drawing.marks import Distance, Mark, Turn, of_joint, of_link
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.drawing.steps.kinds import step_drawing
from cadlink.drawing.worked import WorkedConstruction
from cadlink.geometry.plane import bearing, one
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Direction

_MOST_POINTS_WITH_STATED_LENGTHS = 7


def _is_simple(linkage: Linkage) -> bool:
    """A larger mechanism has its lengths and found angles dimensioned only where there is room."""
    return len(linkage.moving) + len(linkage.cylinders) <= 3


def _sides(work: WorkedConstruction, link: Link) -> list[tuple[str, str]]:
    """All the sides of a bar or triangle; of a larger plate, those stated or swung."""
    if link.stated or len(link.points) > 3:
        arcs = [arc for step in work.plan.intersections if step in work.steps for arc in step.arcs]
        swung = [(arc.centre, arc.point) for arc in arcs if link.holds(arc.centre, arc.point)]
        sides = [*link.stated, *swung] or [(link.points[0], link.points[1])]
        return list({frozenset(side): side for side in sides}.values())
    if all(abs(link.shape[point].imag) < tolerances.SAME * work.linkage.size for point in link.points):
        return list(pairwise(sorted(link.points, key=lambda point: link.shape[point].real)))
    return list(combinations(link.points, 2))


def length_marks(work: WorkedConstruction, numbers: Numbers) -> Iterator[Distance]:
    """The lengths that the mechanism is made of."""
    linkage, snapshot, points = work.linkage, work.snapshot, work.snapshot.points
    simple, few_points = _is_simple(linkage), len(linkage.points) <= _MOST_POINTS_WITH_STATED_LENGTHS
    for link in filter(snapshot.shows, linkage.moving):
        needed = simple or (few_points and bool(link.stated))
        for a, b in _sides(work, link):
            yield Distance(points[a], points[b], needed=needed, shows=of_link(link.name))
    for a, b in pairwise(linkage.ground.points):
        yield Distance(points[a], points[b], needed=simple, shows=of_link(GROUND))

    circled = [guide for step in work.steps for guide in step_drawing(step, work, numbers).offsets_shown]
    for slider in linkage.sliders.values():
        on = linkage.links[slider.on]
        if snapshot.shows(on):
            needed = simple and slider not in circled
            yield Distance(points[on.points[0]], points[slider.foot], needed=needed, shows=of_joint(slider.name))


def _radians(line: complex) -> float:
    return math.radians(bearing(one(line))[0])


def _angle_of_line(snapshot: Snapshot, ends: tuple[str, ...]) -> Turn:
    corner, end = (snapshot.points[point] for point in ends)
    return Turn(corner, 0, _radians(end - corner), abs(end - corner))


def _angle_between_links(angle: Angle, linkage: Linkage, snapshot: Snapshot) -> Turn:
    base, link = linkage.links[angle.base], linkage.links[angle.link]
    hinge = next(filter(base.holds, link.points), link.points[0])
    # It ends on the link's own x axis, if that is the line measured, as far as the link has points on it.
    local = [place - link.shape[hinge] for place in link.shape.values()]
    on_axis = [place.real for place in local if abs(place.imag) < tolerances.AT_LIMIT * linkage.size]
    arm = max(on_axis) if abs(angle.line * angle.datum - 1) < tolerances.AT_LIMIT else 0
    start = cmath.phase(snapshot.turns[base.name] * angle.datum)
    sweep = _radians(snapshot.turns[link.name] * angle.line / snapshot.turns[base.name])
    return Turn(snapshot.points[hinge], start, sweep, arm)


def _input_turn(angle: Angle | Direction, work: WorkedConstruction) -> Turn | None:
    linkage, snapshot = work.linkage, work.snapshot
    if angle.ends and snapshot.has(*angle.ends):
        turn = _angle_of_line(snapshot, angle.ends)
    elif (
        isinstance(angle, Angle) and not angle.ends and all(snapshot.shows(linkage.links[k]) for k in angle.needs.links)
    ):
        turn = _angle_between_links(angle, linkage, snapshot)
    else:
        return None
    given = work.seen.values.get(angle.name)
    if given is not None and given[0] > 0 and turn.sweep < -tolerances.AT_LIMIT:
        # An angle given as 250° is shown so, and not as -110°.
        turn = replace(turn, sweep=turn.sweep + math.tau)
    return replace(
        turn,
        prefix=f"{typeset(angle.name)} = ",
        needed=_is_simple(linkage) or angle in work.plan.givens,
        shows=of_link(angle.link) if isinstance(angle, Angle) else None,
    )


def _angle_marks(work: WorkedConstruction) -> Iterator[Mark]:
    linkage, snapshot = work.linkage, work.snapshot
    dimensioned: set[tuple[str, ...] | None] = set()
    for angle in (each.quantity for each in linkage.inputs.values()):
        if isinstance(angle, Angle | Direction) and (turn := _input_turn(angle, work)):
            dimensioned.add(angle.ends)
            yield turn

    sliding = {slider.link for slider in linkage.sliders.values()}
    for link in filter(snapshot.shows, linkage.moving):
        ends, is_given, subject = link.points[:2], f"{link.name}.angle" in work.seen.values, of_link(link.name)
        if len(ends) == 1 and is_given:
            yield Turn(snapshot.points[ends[0]], 0, _radians(snapshot.turns[link.name]), 0, shows=subject)
        elif len(ends) == 2 and ends not in dimensioned and link.name not in sliding:
            yield replace(_angle_of_line(snapshot, ends), needed=_is_simple(linkage) or is_given, shows=subject)


def answer_marks(work: WorkedConstruction) -> Iterator[Mark]:
    """The angles and travels of this pose."""
    linkage, snapshot = work.linkage, work.snapshot
    yield from _angle_marks(work)
    for slider in linkage.sliders.values():
        if (travel := snapshot.travel(slider)) is not None:
            prefix = f"{typeset(slider.name)} = {'-' if travel < 0 else ''}"
            foot, pin = snapshot.points[slider.foot], snapshot.points[slider.point]
            yield Distance(foot, pin, prefix, _is_simple(linkage), shows=of_joint(slider.name))
    for cylinder in linkage.cylinders:
        if snapshot.has(*cylinder.ends):
            barrel, rod = (snapshot.points[point] for point in cylinder.ends)
            yield Distance(barrel, rod, f"{typeset(cylinder.name)} = ", shows=of_joint(cylinder.name))

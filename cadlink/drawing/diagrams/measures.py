"""Which lengths and angles of a pose are dimensioned.

The givens and the answers are: inputs, travels, cylinders, and the angles of links that turn on the frame. A length
that is an arc's radius is not. The other lengths are if they are few, and else they are all in the table of data.
"""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, pairwise

from cadlink import tolerances
from cadlink.drawing.lettering import typeset
from cadlink.drawing.marks import Distance, Mark, Subject, Turn, of_joint, of_link
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.drawing.steps.kinds import step_drawing
from cadlink.drawing.steps.step import Side
from cadlink.drawing.worked import WorkedConstruction
from cadlink.geometry.plane import bearing, one
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Direction

_MOST_LENGTHS = 4


def _is_simple(linkage: Linkage) -> bool:
    """A larger mechanism has its lengths, and the angles of its floating links, only in the tables."""
    return len(linkage.moving) + len(linkage.cylinders) <= 3


def _sides(linkage: Linkage, link: Link) -> list[tuple[str, str]]:
    """Those that fix its shape, or more."""
    if len(link.stated) >= 2 * len(link.points) - 3:
        return list(link.stated)
    if all(abs(link.shape[point].imag) < tolerances.SAME * linkage.size for point in link.points):
        return list(pairwise(sorted(link.points, key=lambda point: link.shape[point].real)))
    return list(combinations(link.points, 2))


def dimensioned_lengths(work: WorkedConstruction, numbers: Numbers, with_radii: bool) -> dict[Side, Subject] | None:
    """Those of the links and guides, but for any that the arcs state `with_radii`. None if they are too many."""
    linkage = work.linkage
    if not _is_simple(linkage):
        return None
    sides = {side: of_link(link.name) for link in linkage.moving for side in _sides(linkage, link)}
    sides |= dict.fromkeys(pairwise(linkage.ground.points), of_link(GROUND))
    for slider in linkage.sliders.values():
        on = linkage.links[slider.on]
        if on.distance(on.points[0], slider.foot) > tolerances.SAME * linkage.size:
            sides[on.points[0], slider.foot] = of_joint(slider.name)
    drawings = [step_drawing(step, work, numbers) for step in work.steps if with_radii and work.in_place(step)]
    stated = {frozenset(side) for drawing in drawings for side in drawing.radii_shown}
    sides = {side: subject for side, subject in sides.items() if frozenset(side) not in stated}
    return sides if len(sides) <= _MOST_LENGTHS else None


def length_marks(lengths: Mapping[Side, Subject] | None, snapshot: Snapshot) -> Iterator[Distance]:
    for (first, second), subject in (lengths or {}).items():
        if snapshot.has(first, second):
            yield Distance(snapshot.points[first], snapshot.points[second], shows=subject)


def _radians(linkage: Linkage, line: complex) -> float:
    return math.radians(linkage.reported(bearing(one(line)))[0])


def _angle_of_line(linkage: Linkage, snapshot: Snapshot, ends: tuple[str, ...]) -> Turn:
    corner, end = (snapshot.points[point] for point in ends)
    return Turn(corner, 0, _radians(linkage, end - corner), abs(end - corner))


def _angle_between_links(angle: Angle, linkage: Linkage, snapshot: Snapshot) -> Turn:
    base, link = linkage.links[angle.base], linkage.links[angle.link]
    hinge = next(filter(base.holds, link.points), link.points[0])
    # It ends on the link's own x axis, if that is the line measured, as far as the link has points on it.
    local = [place - link.shape[hinge] for place in link.shape.values()]
    on_axis = [place.real for place in local if abs(place.imag) < tolerances.AT_LIMIT * linkage.size]
    arm = max(on_axis) if abs(angle.line * angle.datum - 1) < tolerances.AT_LIMIT else 0
    start = cmath.phase(snapshot.turns[base.name] * angle.datum)
    sweep = _radians(linkage, snapshot.turns[link.name] * angle.line / snapshot.turns[base.name])
    return Turn(snapshot.points[hinge], start, sweep, arm)


def _input_turn(angle: Angle | Direction, work: WorkedConstruction) -> Turn | None:
    linkage, snapshot = work.linkage, work.snapshot
    if angle.ends and snapshot.has(*angle.ends):
        turn = _angle_of_line(linkage, snapshot, angle.ends)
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
    subject = of_link(angle.link) if isinstance(angle, Angle) else None
    return replace(turn, prefix=f"{typeset(angle.name)} = ", shows=subject)


def _angle_marks(work: WorkedConstruction) -> Iterator[Mark]:
    linkage, snapshot = work.linkage, work.snapshot
    inputs = [each.quantity for each in linkage.inputs.values()]
    for angle in inputs:
        if isinstance(angle, Angle | Direction) and (turn := _input_turn(angle, work)):
            yield turn
    settled = {each.link for each in inputs if isinstance(each, Angle) and each.base == GROUND}
    settled |= {slider.link for slider in linkage.sliders.values() if slider.link}
    for link in filter(snapshot.shows, linkage.moving):
        ends, is_given, subject = link.points[:2], f"{link.name}.angle" in work.seen.values, of_link(link.name)
        is_answer = link.name not in settled and (_is_simple(linkage) or any(map(linkage.ground.holds, link.points)))
        if len(ends) == 1 and is_given:
            yield Turn(snapshot.points[ends[0]], 0, _radians(linkage, snapshot.turns[link.name]), 0, shows=subject)
        elif len(ends) == 2 and (is_given or is_answer):
            yield replace(_angle_of_line(linkage, snapshot, ends), shows=subject)


def answer_marks(work: WorkedConstruction) -> Iterator[Mark]:
    """The angles and travels of this pose."""
    linkage, snapshot = work.linkage, work.snapshot
    yield from _angle_marks(work)
    for slider in linkage.sliders.values():
        if (travel := snapshot.travel(slider)) is not None:
            prefix = f"{typeset(slider.name)} = {'-' if travel < 0 else ''}"
            foot, pin = snapshot.points[slider.foot], snapshot.points[slider.point]
            yield Distance(foot, pin, prefix, shows=of_joint(slider.name))
    for cylinder in linkage.cylinders:
        if snapshot.has(*cylinder.ends):
            barrel, rod = (snapshot.points[point] for point in cylinder.ends)
            yield Distance(barrel, rod, f"{typeset(cylinder.name)} = ", shows=of_joint(cylinder.name))

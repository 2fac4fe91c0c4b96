"""Rigid sub-chains, and the vector equation of a loop."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from cadlink import tolerances
from cadlink.construction.generic_pose import GenericPose
from cadlink.geometry.newton import null_space
from cadlink.mechanism.chain import Loop
from cadlink.mechanism.joints.joint import Fact, SlidingPair
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.words import decimals_for, plain, significant, value_text


def rigid_subchains(generic: GenericPose) -> list[list[str]]:
    """The sets of links that move as one in every motion that the mechanism has."""
    if not generic.closes:
        return []
    linkage, motions = generic.linkage, null_space(generic.jacobian())
    velocities = generic.laid().velocities(motions)

    # Two links move as one if they have the same ω, and would give the origin the same velocity.
    twists = {GROUND: np.zeros((2, len(motions)), complex)}
    for link in linkage.moving:
        first, omega = link.points[0], velocities.angles[link.name]
        at_origin = velocities.points[first] - 1j * omega * generic.pose.points[first]
        twists[link.name] = np.array([at_origin / linkage.size, omega])

    groups: list[list[str]] = []
    for name, twist in twists.items():
        for group in groups:
            if np.abs(twists[group[0]] - twist).max(initial=0) < tolerances.REGULAR:
                group.append(name)
                break
        else:
            groups.append([name])
    return [group for group in groups if len(group) > 1]


def _term(size: str, link: str, direction: complex) -> str:
    """A vector that is fixed in a link. One that points backwards is subtracted."""
    degrees, sign = round(math.degrees(cmath.phase(direction)), 3), "+"
    if abs(degrees) > 90:
        degrees, sign = degrees - math.copysign(180, degrees), "-"
    if link == GROUND:
        angle = f"{plain(degrees, 3)}°" if degrees else ""
    elif degrees:
        angle = f"{link} {'+' if degrees > 0 else '-'} {plain(abs(degrees), 3)}°"
    else:
        angle = link
    return f"{sign} {size} e^i({angle})" if angle else f"{sign} {size}"


def loop_equation(linkage: Linkage, loop: Loop) -> str:
    """In e^i(crank), the link's name stands for its angle."""
    decimals, terms = decimals_for(linkage.size, 5), []
    for body, entry, leaving in loop.spans():
        if link := linkage.links.get(body):
            vector = link.shape[leaving.point_on(body)] - link.shape[entry.point_on(body)]
            if abs(vector) > linkage.slack.miss:
                terms.append(_term(plain(abs(vector), decimals), body, vector))
        if isinstance(leaving, SlidingPair):
            line, direction = leaving.axis
            terms.append(_term(leaving.name, line, direction * (1 if body == leaving.bodies[0] else -1)))
    return " ".join(terms).removeprefix("+ ") + " = 0"


def facts_text(linkage: Linkage, facts: Sequence[Fact]) -> str:
    words = []
    for name, value, is_angle, at in facts:
        size = value_text(value, "deg", 1) if is_angle else f"{significant(value, 5)} {linkage.units}"
        words.append(f"{name} {size}" + ("" if at is None else f" at {plain(at, 1)}°"))
    return "; ".join(words)

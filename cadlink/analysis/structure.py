"""Rigid sub-chains, and the vector equation of a loop."""

import cmath
import math

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations, null_space
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.state import State
from cadlink.mechanism.chain import Joint, Loop, barrel_of
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pairs import Slider
from cadlink.mechanism.pose import GROUND
from cadlink.words import decimals_for, plain


def rigid_subchains(generic: GenericPose) -> list[list[str]]:
    """The sets of links that move as one in every motion that the mechanism has."""
    linkage, free = generic.linkage, null_space(generic.jacobian())
    columns = LoopEquations.whole(State.start(linkage, {})).columns
    twists = {GROUND: np.zeros((2, len(free)), complex)}
    for link in linkage.moving:
        x, y, spin = free[:, columns[link.name]].T
        twists[link.name] = np.array(
            [x + 1j * y - 1j * spin * generic.pose.points[link.points[0]][0] / linkage.size, spin]
        )
    groups: list[list[str]] = []
    for name, twist in twists.items():
        same = (g for g in groups if np.abs(twists[g[0]] - twist).max(initial=0) < 10 * tolerances.RANK)
        if group := next(same, None):
            group.append(name)
        else:
            groups.append([name])
    return [group for group in groups if len(group) > 1] if generic.closes else []


def _place(joint: Joint, body: str) -> str:
    """The point at which a body has a joint."""
    if isinstance(joint, str):
        return joint
    if isinstance(joint, Slider):
        return joint.foot if body == joint.on else joint.point
    return joint.ends[body != barrel_of(joint)]


def _term(size: float | str, link: str, direction: complex, decimals: int) -> str:
    """A vector of a size, fixed in a link or else along a cylinder."""
    degrees, sign = round(math.degrees(cmath.phase(direction)), 3), "+"
    if abs(degrees) > 90:
        degrees, sign = degrees - math.copysign(180, degrees), "-"
    angle = [link] * (link != GROUND) + [f"{plain(degrees, 3)}°"] * bool(degrees)
    turned = f" e^i({' + '.join(angle).replace('+ -', '- ')})" if angle else ""
    return f"{sign} {size if isinstance(size, str) else plain(size, decimals)}{turned}"


def loop_equation(linkage: Linkage, loop: Loop) -> str:
    """In e^i(crank), the link's name stands for its angle."""
    decimals, terms = decimals_for(linkage.size, 5), []
    for body, first, last in loop.spans():
        start, end = _place(first, body), _place(last, body)
        if (
            body in linkage.links
            and abs(vector := linkage.links[body].shape[end] - linkage.links[body].shape[start]) > linkage.slack.miss
        ):
            terms.append(_term(abs(vector), body, vector, decimals))
        if isinstance(last, Slider):
            terms.append(_term(last.name, last.on, last.direction * (1 if body == last.on else -1), decimals))
        elif not isinstance(last, str):
            terms.append(
                _term(last.name, f"{last.ends[0]} to {last.ends[1]}", 1 if body == barrel_of(last) else -1, decimals)
            )
    return " ".join(terms).removeprefix("+ ") + " = 0"

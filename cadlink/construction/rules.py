"""The planning rules. Each says whether a closed-form step can come next on a tracing, and which.

A rule strikes off any equation that its step uses other than as a locus. `Progress.take` does the rest.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.loci import Arc, Line
from cadlink.construction.progress import Progress
from cadlink.construction.steps.cross_arc_line import CrossArcLine
from cadlink.construction.steps.cross_arcs import CrossArcs
from cadlink.construction.steps.cross_lines import CrossLines
from cadlink.construction.steps.lay_off_angle import KeepAngle, LayOffAngle
from cadlink.construction.steps.lay_off_travel import LayOffTravel
from cadlink.construction.steps.overlay import Orient, Overlay
from cadlink.construction.steps.roll import CountTurns, Roll
from cadlink.construction.steps.step import CrossLoci, Step
from cadlink.construction.steps.tangent import Tangent
from cadlink.mechanism.joints.gears import Gearing, Mesh
from cadlink.mechanism.joints.slider import NoTurning, Slider
from cadlink.mechanism.pose import GROUND, hidden, is_hidden
from cadlink.mechanism.quantities import Angle, Travel


def _count_turns(progress: Progress, base: str) -> Step | None:
    if base != GROUND:
        return None
    for link in progress.generic.linkage.geared:
        if link in progress.ground.turns and link not in progress.spun:
            progress.spun.add(link)
            return CountTurns(GROUND, link)
    return None


def _overlay(progress: Progress, base: str) -> Step | None:
    """A tracing is fixed by two known points, or by one and a known direction."""
    known = progress.tracings[base]
    for name, other in progress.others(base):
        shared = [point for point in known.points if point in other.points]
        new = tuple(point for point in other.points if point not in known.points)
        via = progress.shared_direction(base, name)
        if via and shared:
            return Overlay(base, name, shared[0], None, via, new, tuple(other.links))
        if via and (turns := tuple(link for link in other.turns if link not in known.turns)):
            return Orient(base, name, via, turns)
        if pairs := [pair for pair in combinations(shared, 2) if progress.apart(*pair)]:
            exact = [pair for pair in pairs if (name, frozenset(pair)) in progress.swung]
            pivot, towards = (exact or pairs)[0]
            return Overlay(base, name, pivot, towards, None, new, tuple(other.links), exact=bool(exact))
    return None


def _lay_off_angle(progress: Progress, base: str) -> Step | None:
    for tie in progress.pending:
        if not isinstance(tie, Angle | NoTurning):
            continue
        unknown = progress.tracings[base].turns_lacking(tie)
        if len(unknown) != 1 or unknown == [GROUND]:
            continue
        progress.pending.remove(tie)
        if isinstance(tie, NoTurning):
            return KeepAngle(base, unknown[0], tie)
        if tie.base == GROUND:
            progress.spun.add(tie.link)
        return LayOffAngle(base, unknown[0], tie)
    return None


def _lay_off_travel(progress: Progress, base: str) -> Step | None:
    known = progress.tracings[base]
    for travel in progress.pending:
        if isinstance(travel, Travel) and travel.slider in progress.pending and not known.turns_lacking(travel):
            unknown = known.points_lacking(travel)
            if len(unknown) == 1:
                progress.pending.remove(travel)
                progress.pending.remove(travel.slider)
                return LayOffTravel(base, unknown[0], travel)
    return None


def _roll(progress: Progress, base: str) -> Step | None:
    """A mesh gives the one term of its sum that is unknown: a link's spin, or the rack's travel."""
    if base != GROUND:
        return None
    for mesh in progress.pending:
        if not isinstance(mesh, Gearing):
            continue
        unspun = [link for link in mesh.geared if link not in progress.spun]
        if isinstance(mesh, Mesh) and mesh.rack and not progress.ground.covers(mesh.rack.slider):
            if not unspun:
                # From here on, the rack's travel is as good as given.
                travel = Travel(hidden(mesh.name), mesh.rack.slider)
                progress.generic.values[travel.name] = travel.measure(progress.generic.ground)
                progress.pending.remove(mesh)
                progress.pending.append(travel)
                return Roll(GROUND, mesh, None)
        elif len(unspun) == 1 and mesh.gives(unspun[0]):
            progress.pending.remove(mesh)
            progress.spun.add(unspun[0])
            return Roll(GROUND, mesh, unspun[0])
    return None


class _Cost(NamedTuple):
    """Why one crossing is worse than another, the gravest reason first."""

    grazes: bool
    has_two_results: bool
    finds_hidden_point: bool
    hops: int


def _crossing_of(base: str, point: str, first: Arc | Line, second: Arc | Line) -> CrossLoci:
    if isinstance(first, Arc):
        if isinstance(second, Arc):
            return CrossArcs(base, point, first, second)
        return CrossArcLine(base, point, first, second)
    assert isinstance(second, Line), "arcs come first"
    return CrossLines(base, point, first, second)


def _cost(progress: Progress, step: CrossLoci) -> _Cost | None:
    """None if the loci never give a point: an arc of no radius, arcs about one centre, or parallel lines."""
    generic, size = progress.generic, progress.generic.linkage.size
    circles = [arc.at(generic, step.base) for arc in step.arcs]
    if any(radius[0] <= tolerances.CLOSE * size for _, radius in circles):
        return None
    centres = [centre[0] for centre, _ in circles]
    if len(centres) == 2 and not abs(centres[0] - centres[1]) > tolerances.SAME * size:
        return None
    sine = abs(float(np.sin(step.crossing_angle(generic))[0]))
    if not circles and not sine > tolerances.RANK:
        return None
    hops = sum(len(locus.hops) for locus in step.loci)
    return _Cost(sine < tolerances.GRAZING, bool(circles), is_hidden(step.point), hops)


def _cross(progress: Progress, base: str) -> Step | None:
    costs = {}
    for point, loci in progress.loci(base).items():
        arcs_first = sorted(loci, key=lambda locus: isinstance(locus, Line))
        for first, second in combinations(arcs_first, 2):
            step = _crossing_of(base, point, first, second)
            if cost := _cost(progress, step):
                costs[step] = cost
    return min(costs, key=costs.__getitem__, default=None)


def _tangent(progress: Progress, base: str) -> Step | None:
    """A link that is pivoted on a known point has a guide on which a known pin lies."""
    known = progress.tracings[base]
    with_guides = {each.on for each in progress.pending if isinstance(each, Slider)}
    for name, other in progress.others(base):
        pivot = progress.shared_point(base, name)
        if pivot is None or with_guides.isdisjoint(other.turns):
            continue
        for pin, loci in progress.loci(name).items():
            if pin not in known.points or not progress.apart(pin, pivot):
                continue
            for guide in loci:
                if isinstance(guide, Line) and all(hop.tracing != base for hop in guide.hops):
                    return Tangent(base, pin, name, pivot, guide)
    return None


RULES: tuple[Callable[[Progress, str], Step | None], ...] = (
    _count_turns,
    _overlay,
    _lay_off_angle,
    _lay_off_travel,
    _roll,
    _cross,
    _tangent,
)
"""In order of preference: steps with one result come before those with two."""


def _next_step(progress: Progress, idle: set[str]) -> Step | None:
    """On the ground; or, for a sub-chain that is rigid in itself, on one of its own links.

    They take their turns in the file's order, on which the default sides depend. `idle` gathers those with no step.
    """
    for base in progress.tracings:
        if base == GROUND or (base not in idle and progress.can_join(base)):
            for rule in RULES:
                if step := rule(progress, base):
                    return step
            idle.add(base)
    return None


def advance(progress: Progress) -> None:
    """Take closed-form steps while there are any."""
    progress.drop_marked_pins()
    idle: set[str] = set()
    while progress.loose and (step := _next_step(progress, idle)):
        progress.take(step)
        # A step on the ground only takes tracings away, so it gives no sub-chain anything new.
        if step.base != GROUND:
            idle.clear()
        progress.drop_marked_pins()

"""Say in words why a configuration has no pose, or what is special about the one that it has."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from cadlink import tolerances
from cadlink.construction.groups import Group
from cadlink.construction.loci import Arc, Line
from cadlink.construction.plan import Plan
from cadlink.construction.state import State
from cadlink.construction.steps import CrossArcLine, CrossArcs, CrossLines, Followed, Step, Tangent
from cadlink.errors import listing
from cadlink.geometry.plane import Array, cross
from cadlink.geometry.search import edge, runs
from cadlink.kinematics.best_fit import BestFit, conflicting
from cadlink.kinematics.routes import LineRoute
from cadlink.kinematics.solver import Problem, quietly
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pairs import Slider
from cadlink.mechanism.pose import Pose, is_hidden
from cadlink.mechanism.quantities import Coordinate, Length, Quantity
from cadlink.words import decimals_for, plain

OTHERS_MAY_CLOSE = " Another assembly may close: ask for all of them."

_BEYOND = "That is beyond a limit position. "
_MOST_SEARCHES = 100
"""Ranges are searched for this many different failures of one list. The rest only get their cause."""


def given_text(plan: Plan, values: Array, only: tuple[Quantity, ...] | None = None) -> str:
    return ", ".join(
        f"{given.name} = {plain(value, 6)}{'°' if given.is_angle else ' ' + plan.linkage.units}"
        for given, value in zip(plan.givens, values, strict=True)
        if only is None or given in only
    )


def failure_text(plan: Plan, values: Array) -> str:
    """How the explanation of a failed configuration starts."""
    return f"{given_text(plan, values)}: " if plan.givens else ""


def point_text(name: str) -> str:
    return f"the foot of guide {name[1:]}" if is_hidden(name) else name


def failing_step(plan: Plan, state: State) -> Step | None:
    """The first step that found nothing in a single configuration."""
    for step in plan.steps:
        if step in state.found and np.isnan(state.found[step]).any():
            return step
        if isinstance(step, Tangent) and np.isnan(state.frames[step.base].turns[step.frame]).any():
            return step
        crossing = isinstance(step, CrossArcs | CrossArcLine | CrossLines)
        if crossing and np.isnan(state.frames[step.base].points[step.point]).any():  # type: ignore[attr-defined]
            return step
    return None


def _line_text(line: Line) -> str:
    if isinstance(line.source, Slider):
        return f"guide {line.source.name}"
    return f"the line of {line.source.name}"


def _centre_text(arc: Arc) -> str:
    return point_text(arc.centre) + (" (shifted)" if arc.hops else "")


def _miss(step: Step, state: State) -> str:
    """What keeps a step's loci from crossing."""
    linkage, gap = state.linkage, abs(float(state.gaps.get(step, [1])[0]))

    def length(value: float) -> str:
        """With digits enough to show the gap."""
        shown = decimals_for(gap, 2) if linkage.slack.miss < gap < 1e-3 * linkage.size else 0
        return f"{plain(value, max(shown, decimals_for(linkage.size, 5)))} {linkage.units}"

    if isinstance(step, CrossArcs):
        (a, ra), (b, rb) = ((c[0], r[0]) for c, r in (arc.at(state, step.base) for arc in (step.first, step.second)))
        arcs = f"the arcs of {length(ra)} and {length(rb)} that fix {point_text(step.point)}"
        apart = f"{_centre_text(step.first)} is {length(abs(a - b))} from {_centre_text(step.second)}"
        if state.gaps[step][0] >= -state.linkage.slack.miss:
            return f"{apart}, so {arcs} coincide, and it could be anywhere on them"
        if abs(a - b) > ra + rb:
            return f"{apart}, but {arcs} reach only {length(ra + rb)}"
        return f"{apart}, but {arcs} need at least {length(abs(ra - rb))}"
    if isinstance(step, CrossArcLine):
        (centre, radius), (anchor, along) = step.first.at(state, step.base), step.second.at(state, step.base)
        distance = length(abs(cross(along, centre - anchor)[0]))
        return (
            f"{_centre_text(step.first)} is {distance} from {_line_text(step.second)}, "
            f"but the arc that fixes {point_text(step.point)} reaches only {length(radius[0])}"
        )
    if isinstance(step, Tangent):
        points, offset = state.frames[step.base].points, abs(step.offset(state)[0])
        distance = abs(points[step.point][0] - points[step.pivot][0])
        if offset <= state.linkage.slack.miss:
            return f"{step.point} lies on {step.pivot}, so {_line_text(step.guide)} could point anywhere"
        return f"{point_text(step.point)} is {length(distance)} from {step.pivot}, inside the {length(offset)} offset"
    if isinstance(step, CrossLines):
        lines = f"{_line_text(step.first)} and {_line_text(step.second)}"
        return f"{lines} are parallel, so they do not fix {point_text(step.point)}"
    what = listing(step.links or step.points) if isinstance(step, Group) else "the gears"
    return f"{what} cannot move there from the sketch without passing a limit position"


def _misfit(plan: Plan, values: Array, pose: Pose) -> str:
    """The equation that the steps did not use, and that their pose breaks most."""
    linkage, named = plan.linkage, plan.named(values[None])
    length = linkage.length_text
    faults = [(0.0, "the loops do not close")]
    for link in linkage.links.values():
        for a, b in combinations(link.points, 2):
            actual, rigid = abs(pose.points[a][0] - pose.points[b][0]), abs(link.shape[a] - link.shape[b])
            text = f"{a} and {b} would be {length(actual)} apart, but {link.name} holds them {length(rigid)} apart"
            faults.append((abs(actual - rigid) / linkage.size, text))
    for condition in (*linkage.conditions, *plan.givens):
        error = abs(float(condition.error(pose, named, linkage.size)[0]))
        text = f"{condition.name} would be out by {length(error * linkage.size)}"
        if isinstance(condition, Quantity):
            found, wanted = (
                linkage.value_text(condition, v[0]) for v in (condition.measure(pose), named[condition.name])
            )
            text = f"the others make {condition.name} {found}, not {wanted}"
        faults.append((error, text))
    return max((fault for fault in faults if np.isfinite(fault[0])), key=lambda fault: fault[0])[1]


def _spans(linkage: Linkage, given: Quantity, ranges: list[tuple[float, float]]) -> str:
    def span(low: float, high: float) -> str:
        if np.isinf(low) or np.isinf(high):
            return (
                f"up to {linkage.value_text(given, high)}"
                if np.isinf(low)
                else f"from {linkage.value_text(given, low)} up"
            )
        return f"from {linkage.value_text(given, low)} to {linkage.value_text(given, high)}"

    return listing(span(*ends) for ends in ranges)


def working_ranges(problem: Problem, values: Array, column: int) -> list[tuple[float, float]]:
    """The ranges of one given in which the primary assembly exists, while the others keep their values."""
    plan, route, linkage = problem.plan, problem.route, problem.linkage
    given, reference = plan.givens[column], route.reference[column]
    cyclic = given.is_angle and not linkage.meshes
    reach = 360.0 if given.is_angle else 2 * linkage.size * len(linkage.links)
    if isinstance(route, LineRoute) and plan.followed:
        return [route.span(min(values[0], reference - reach), max(values[0], reference + reach))]

    def holds(_: Array, x: Array) -> Array:
        table = np.tile(values, (len(x), 1))
        table[:, column] = x
        return problem.primary(table).assembled()

    x = np.linspace(reference - reach, reference + reach, 2881)
    if cyclic:
        turn = np.append(values[column] + np.linspace(0, 360, 1441), reference)
        works = holds(turn, turn)
        if works.all():
            return [(-np.inf, np.inf)]
        # Starting from a value that fails, no range is cut in two.
        start = turn[np.argmin(works)]
        x = np.sort(np.append(start + np.linspace(0, 360, 1441), start + (reference - start) % 360))
    ends = np.array(runs(holds(x, x)), int).reshape(-1, 2)
    outside = np.clip(ends + np.array([-1, 1]), 0, len(x) - 1)
    found = edge(holds, ends.ravel(), x[ends.ravel()], x[outside.ravel()]).reshape(-1, 2)
    found = np.where(outside == ends, [-np.inf, np.inf], found)
    if cyclic:
        found -= 360 * np.floor((found.mean(axis=1, keepdims=True) + 90) / 360)
    return sorted((low, high) for low, high in found.tolist())


@dataclass
class Diagnosis:
    problem: Problem
    _ranges: dict[tuple[float, ...], str] = field(default_factory=dict)

    def problem_of(self, values: Array) -> str:
        """Why one row of values has no primary assembly, and what would work."""
        plan = self.problem.plan
        with quietly():
            state = plan.run(values[None], self.problem.route.choices(values[None]))
            step = failing_step(plan, state)
            cause = _miss(step, state) if step else _misfit(plan, values, state.ground)
            for given, value in zip(plan.givens, values, strict=True):
                if isinstance(given, Length) and value <= 0:
                    cause = f"a cylinder's length must be positive, and {given.name} is not"
            if "anywhere" in cause:
                advice = "These values do not fix the pose: give slightly different ones."
                return f"{failure_text(plan, values)}{cause}. {advice}"
            if self.problem.fit and not step:
                return self._disagreement(self.problem.fit, values, cause)
            return f"{failure_text(plan, values)}{cause}. {self._way_out(values, step)}".strip().replace(".  ", ". ")

    def _disagreement(self, fit: BestFit, values: Array, cause: str) -> str:
        plan, linkage = self.problem.plan, self.problem.linkage
        tied = conflicting(self.problem.generic, plan.givens)
        if not self.problem.generic.mobility:
            return f"{given_text(plan, values)}: {cause}. These lengths make a structure, which cannot move."
        names = dict.fromkeys(given.point if isinstance(given, Coordinate) else given.name for given in tied)
        misfit = np.fmin.reduce(fit.candidates(values[None], self.problem.route.first)[2])
        least = f" The least misfit is {linkage.length_text(misfit)}, and" if np.isfinite(misfit) else ""
        return (
            f"{given_text(plan, values, tied)}: {listing(names)} disagree: {cause}.{least} "
            f"{'the' if least else 'The'} tolerance is {linkage.length_text(fit.tolerance)}. "
            "Correct a value, leave one out, or raise the tolerance."
        )

    def _way_out(self, values: Array, step: Step | None) -> str:
        plan = self.problem.plan
        others = OTHERS_MAY_CLOSE
        if step is None or (step is plan.forks[0] if plan.forks and not plan.followed else not plan.followed):
            others = ""
        if not plan.givens or self.problem.fit or (plan.followed and len(plan.givens) > 1):
            return ("" if self.problem.generic.closes else self._never()) + others
        key = tuple(values) if len(values) > 1 else ()
        if key not in self._ranges and len(self._ranges) < _MOST_SEARCHES:
            self._ranges[key] = self._what_works(values)
        works = self._ranges.get(key, "")
        # A group's cause has said this already.
        works = works.removeprefix(_BEYOND) if isinstance(step, Followed) else works
        return works + (others if self.problem.generic.closes else "")

    def _never(self) -> str:
        return "The mechanism never closes: these lengths fit together in no position."

    def _what_works(self, values: Array) -> str:
        plan = self.problem.plan
        found = [(given, working_ranges(self.problem, values, i)) for i, given in enumerate(plan.givens)]
        spans = {given.name: _spans(plan.linkage, given, ranges) for given, ranges in found if ranges}
        if not spans and not self.problem.generic.closes:
            return self._never()
        if len(plan.givens) == 1:
            if not spans:
                return "This assembly closes in no position."
            return f"{_BEYOND}It assembles {spans[plan.givens[0].name]}."
        if not spans:
            return "That is beyond a limit position, and no one value alone can mend it."
        options = "; or ".join(f"{name} {text}" for name, text in spans.items())
        return f"{_BEYOND}With the rest held, it assembles with {options}."

    def notes(self, values: Array, poses: Pose) -> list[list[str]]:
        """For each row, what a user should know about its primary assembly."""
        plan, linkage = self.problem.plan, self.problem.linkage
        notes: list[list[str]] = [[] for _ in values]
        rows = np.flatnonzero(poses.assembled())
        if not len(rows):
            return notes
        with quietly():
            for row in rows[~self.problem.route.reached(values[rows])]:
                notes[row].append(
                    "It assembles on the sketch's side, but cannot be reached from the sketch without taking it apart."
                    if len(plan.givens) == 1
                    else "It assembles on the sketch's side, but no way was found to reach it from the sketch: "
                    "it may have to be taken apart."
                )
            if not self.problem.fit:
                raw = plan.run(values[rows], self.problem.route.choices(values[rows])).ground
                for row in rows[~np.broadcast_to(raw.assembled(), len(rows))]:
                    notes[row].append(
                        "This is a change point at which the pose is indeterminate. It is the limit of smooth motion."
                    )
            named = plan.named(values)
            if self.problem.fit:
                misfits = np.abs([given.error(poses, named, linkage.size) for given in plan.givens])
                for row in rows[misfits.max(axis=0)[rows] > tolerances.CONSISTENT]:
                    given = plan.givens[np.argmax(misfits[:, row])]
                    misfit = linkage.value_text(given, abs(given.misfit(poses, named[given.name])[row]))
                    notes[row].append(
                        f"There are more givens than freedoms. The largest misfit is {misfit}, in {given.name}."
                    )
            for name, declared in linkage.inputs.items():
                if declared.range:
                    (low, high), quantity = declared.range, declared.quantity
                    value = named.get(name, quantity.measure(poses))
                    slack = tolerances.CHANGE_POINT * (360 if quantity.is_angle else linkage.size)
                    past = (
                        (value - low + slack) % 360 if quantity.is_angle and not linkage.meshes else value - low + slack
                    )
                    for row in rows[((past < 0) | (past > high - low + 2 * slack))[rows]]:
                        notes[row].append(
                            f"{name} = {linkage.value_text(quantity, value[row])} is outside its range, "
                            f"{_spans(linkage, quantity, [(low, high)])}."
                        )
        return notes

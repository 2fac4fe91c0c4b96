"""Why a configuration has no primary assembly, and what would work."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from cadlink.construction.failures import Failure
from cadlink.construction.plan import Plan
from cadlink.construction.steps.step import Followed, Step
from cadlink.errors import listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.best_fit import BestFit, conflicting
from cadlink.kinematics.flips import best_flips
from cadlink.kinematics.ranges import assembly_ranges, range_text
from cadlink.kinematics.scan import Range
from cadlink.kinematics.solver import Problem, Solver, quietly
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Coordinate, Length, Quantity
from cadlink.words import plain

_NEVER_CLOSES = "The mechanism never closes: these lengths fit together in no position."
_MOST_ASSEMBLIES = 1024
_MOST_SEARCHES = 100
"""Ranges are searched for this many different failures of one list. The rest only get their cause."""


def given_text(plan: Plan, values: Array, only: tuple[Quantity, ...] | None = None) -> str:
    parts = []
    for given, value in zip(plan.givens, values, strict=True):
        if only is None or given in only:
            unit = "°" if given.is_angle else f" {plan.linkage.units}"
            parts.append(f"{given.name} = {plain(value, 6)}{unit}")
    return ", ".join(parts)


@dataclass(frozen=True)
class NegativeLength(Failure):
    cylinder: str

    def sentence(self, linkage: Linkage) -> str:
        return f"a cylinder's length must be positive, and {self.cylinder} is not"


@dataclass(frozen=True)
class Unmet(Failure):
    """Every step found its result, but the pose breaks an equation that none of them used."""

    plan: Plan
    values: Array
    pose: Pose

    def sentence(self, linkage: Linkage) -> str:
        """The equation that it breaks most."""
        pose, named, length = self.pose, self.plan.named(self.values[None]), linkage.length_text
        faults = [(0.0, "the loops do not close")]
        for link in linkage.links.values():
            for a, b in combinations(link.points, 2):
                actual, rigid = abs(pose.points[a][0] - pose.points[b][0]), link.distance(a, b)
                text = f"{a} and {b} would be {length(actual)} apart, but {link.name} holds them {length(rigid)} apart"
                faults.append((abs(actual - rigid) / linkage.size, text))
        for constraint in linkage.constraints:
            error = abs(float(constraint.error(pose, named, linkage.size)[0]))
            faults.append((error, f"{constraint.name} would be out by {length(error * linkage.size)}"))
        for given in self.plan.givens:
            error = abs(float(given.error(pose, named, linkage.size)[0]))
            found, wanted = (linkage.value_text(given, each[0]) for each in (given.measure(pose), named[given.name]))
            faults.append((error, f"the others make {given.name} {found}, not {wanted}"))
        return max((fault for fault in faults if np.isfinite(fault[0])), key=lambda fault: fault[0])[1]


@dataclass(frozen=True)
class Explanation:
    givens: str
    """The values that are at fault."""
    cause: str
    advice: tuple[str, ...] = ()
    blames_all_givens: bool = True
    other_assembly: str | None = None
    """How to ask for another assembly that closes, if one does or may."""

    def text(self, *, with_givens: bool = True, all_were_listed: bool = False) -> str:
        """Without givens it is for a place that shows them all already, and still names those that disagree."""
        start = f"{self.givens}: " if self.givens and (with_givens or not self.blames_all_givens) else ""
        sentences = [f"{start}{self.cause}.", *self.advice]
        if self.other_assembly and not all_were_listed:
            sentences.append(self.other_assembly)
        return " ".join(sentences)


@dataclass
class Diagnosis:
    problem: Problem
    solver: Solver
    flips: Collection[str] = ()
    """Those that the problem has."""
    _flips_sought: int = 0
    _obstacles_sought: int = 0
    _ranges: dict[tuple[float, ...], dict[Quantity, list[Range]]] = field(default_factory=dict)

    def explain(self, values: Array) -> Explanation:
        """For one row of values that has no primary assembly."""
        plan = self.problem.plan
        with quietly():
            step, failure = self._failure(values)
            givens, cause = given_text(plan, values), failure.sentence(plan.linkage)
            if failure.indeterminate:
                return Explanation(givens, cause, ("These values do not fix the pose: give slightly different ones.",))
            if self.problem.fit and step is None:
                return self._disagreement(self.problem.fit, values, cause)
            advice = self._way_out(values, failure)
            return Explanation(givens, cause, advice, other_assembly=self._other_assembly(step, values))

    def cause(self, values: Array) -> str:
        """Alone, without the search for what would work."""
        with quietly():
            return self._failure(values)[1].sentence(self.problem.linkage)

    def _failure(self, values: Array) -> tuple[Step | None, Failure]:
        plan = self.problem.plan
        state = plan.run(values[None], self.problem.route.choices(values[None]))
        step, failure = plan.first_failure(state) or (None, Unmet(plan, values, state.ground))
        has_ends = any(track.ends for track in plan.linkage.tracks.values())
        if isinstance(step, Followed) and has_ends and plan.givens and self._obstacles_sought < _MOST_SEARCHES:
            self._obstacles_sought += 1
            obstacle = self.problem.route.obstacle(values)
            failure = (obstacle and obstacle.on_the_way) or failure
        for given, value in zip(plan.givens, values, strict=True):
            if isinstance(given, Length) and value <= 0:
                failure = NegativeLength(given.name)
        return step, failure

    def _others_may_close(self, step: Step | None) -> bool:
        """Only if some choice was made before the step that failed, or it was itself followed."""
        plan = self.problem.plan
        if step is None or not self.problem.generic.closes:
            return False
        return bool(plan.followed) or (bool(plan.forks) and step is not plan.forks[0])

    def _other_assembly(self, step: Step | None, values: Array) -> str | None:
        if not self._others_may_close(step):
            return None
        self._flips_sought += 1
        if self._flips_sought > _MOST_SEARCHES or self.problem.plan.most_assemblies > _MOST_ASSEMBLIES:
            return "Another assembly may close: ask for all of them."
        others = self.problem.assemblies(values[None], self.problem.primary(values[None]))[1]
        if not (count := len(others.assembled())):
            return None
        found = best_flips(self.solver, self.problem.plan, values, [others.row(row) for row in range(count)])
        if found is None:
            return "Another assembly closes: ask for all of them."
        flags = " ".join(f"--flip {name}" for name in found.names)
        way = f"With {flags}{' alone' if self.flips else ''}" if flags else "Without --flip"
        return f"{way}, it assembles here{', and turns fully' if found.turns_fully else ''}."

    def _disagreement(self, fit: BestFit, values: Array, cause: str) -> Explanation:
        plan, linkage = self.problem.plan, self.problem.linkage
        if not self.problem.generic.mobility:
            return Explanation(given_text(plan, values), cause, ("These lengths make a structure, which cannot move.",))
        tied = conflicting(self.problem.generic, plan.givens)
        names = dict.fromkeys(given.point if isinstance(given, Coordinate) else given.name for given in tied)
        least = np.fmin.reduce(fit.candidates(values[None], self.problem.route.first)[2])
        tolerance = f"tolerance is {linkage.length_text(fit.tolerance)}."
        if np.isfinite(least):
            figures = f"The least misfit is {linkage.length_text(least)}, and the {tolerance}"
        else:
            figures = f"The {tolerance}"
        advice = figures, "Correct a value, leave one out, or raise the tolerance."
        cause = f"{listing(names)} disagree: {cause}"
        return Explanation(given_text(plan, values, tied), cause, advice, blames_all_givens=tied == plan.givens)

    def _way_out(self, values: Array, failure: Failure) -> tuple[str, ...]:
        plan, closes = self.problem.plan, self.problem.generic.closes
        # With several givens, a group would have to be followed to every sample.
        if not plan.givens or self.problem.fit or (plan.followed and len(plan.givens) > 1):
            return () if closes else (_NEVER_CLOSES,)
        ranges = self._ranges_at(values)
        if ranges is None:
            return ()
        if not ranges and not closes:
            return (_NEVER_CLOSES,)
        if not ranges and len(plan.givens) == 1:
            return ("This assembly closes in no position.",)
        if not ranges:
            return ("That is beyond a limit position, and no one value alone can mend it.",)

        texts = {q.name: listing(range_text(plan.linkage, q, ends) for ends in each) for q, each in ranges.items()}
        if len(plan.givens) == 1:
            works = f"It assembles {texts[plan.givens[0].name]}."
        else:
            options = "; or ".join(f"{name} {text}" for name, text in texts.items())
            works = f"With the rest held, it assembles with {options}."
        return (works,) if failure.names_limit else ("That is beyond a limit position.", works)

    def _ranges_at(self, values: Array) -> dict[Quantity, list[Range]] | None:
        """Of each given that has any, with the others held. None once too many have been searched."""
        key = tuple(values) if len(values) > 1 else ()
        if key not in self._ranges and len(self._ranges) < _MOST_SEARCHES:
            found = {q: assembly_ranges(self.problem, values, i) for i, q in enumerate(self.problem.plan.givens)}
            self._ranges[key] = {given: ranges for given, ranges in found.items() if ranges}
        return self._ranges.get(key)

"""Search a plan's choices, and the hands of its links, for the assembly that lies nearest a partial sketch.

It is a beam search. All candidates take each step together, as the rows of one state. With few choices it tries
every one; with many, it keeps the best of those that differ in anything that later steps will use.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from cadlink import tolerances
from cadlink.construction.plan import NO_CHOICE, Choices, Plan
from cadlink.construction.state import State
from cadlink.construction.steps.step import Fork, Step
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.pose import GROUND, Pose

_WIDTH, _WIDTH_WITH_A_GROUP = 1024, 96
"""How many candidates are kept. A group has a search of its own for each."""

_WORTH_A_DEPARTURE = 1.02
"""To leave a default side, a candidate must lower the misfit by this factor."""

_AGAINST_THE_SKETCH = 70
"""To leave a side that is sketched counts as so many departures: the misfit must fall to a quarter."""


def sketch_distances(linkage: Linkage, pose: Pose) -> dict[str, Array]:
    """From each moving point that is sketched to its sketch, in the mechanism's size."""
    sketched = (point for point in linkage.moving_points if point in linkage.sketch)
    return {point: np.abs(pose.points[point] - linkage.sketch[point]) / linkage.size for point in sketched}


def far_points(linkage: Linkage, pose: Pose) -> dict[str, float]:
    """Those that a single pose puts far from their sketch, each with that distance."""
    distances = {point: float(each[0]) for point, each in sketch_distances(linkage, pose).items()}
    return {point: distance for point, distance in distances.items() if distance > tolerances.FAR_FROM_SKETCH}


def score(misfit: Array | float, departures: Array | float) -> Array:
    """The least is the best. Among equal misfits, and where there are none, the defaults win."""
    return np.asarray((misfit + tolerances.SAME**2) * _WORTH_A_DEPARTURE**departures)


@dataclass(frozen=True)
class Fit:
    """One assembly."""

    linkage: Linkage
    values: Array
    pose: Pose
    departures: int = 0
    """How many of its choices are not the default."""
    hands: Mapping[str, int] = field(default_factory=dict)

    @property
    def misfit(self) -> float:
        return sum(float(each[0]) ** 2 for each in sketch_distances(self.linkage, self.pose).values())

    @property
    def is_far(self) -> bool:
        return bool(far_points(self.linkage, self.pose))

    @property
    def score(self) -> float:
        return float(score(self.misfit, self.departures))


@dataclass
class _Candidates:
    state: State
    values: Array
    misfits: Array
    departures: Array
    hands: dict[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Array) -> "_Candidates":
        hands = {name: numbers[rows] for name, numbers in self.hands.items()}
        return _Candidates(self.state.take(rows), self.values[rows], self.misfits[rows], self.departures[rows], hands)

    @property
    def best_first(self) -> Array:
        return np.argsort(score(self.misfits, self.departures), kind="stable")


def _give_hands(tracing: Pose, link: Link, numbers: Array) -> None:
    for point in link.points:
        tracing.points[point] = np.array([hand[point] for hand in link.hands])[numbers]


@dataclass(frozen=True)
class NearestSearch:
    plan: Plan
    default: Choices
    handed: Collection[str] = ()
    """The links whose other hands are tried too."""

    def best(self, values: Array) -> Fit | None:
        """At any of these rows of values. None if no choice assembles."""
        plan, linkage = self.plan, self.plan.linkage
        candidates = _Candidates(plan.start(values).copy(), values, np.zeros(len(values)), np.zeros(len(values), int))
        sketch, waiting = plan.seen_in(linkage.rough_pose, values[:1]), list(self.handed)
        for step in plan.steps:
            for name in [name for name in waiting if self._needs_shape(step, linkage.links[name], candidates.state)]:
                candidates = self._pruned(self._with_each_hand(candidates, linkage.links[name]))
                waiting.remove(name)
            candidates = self._after(step, candidates, sketch)
            if not len(candidates):
                return None
            candidates = self._pruned(candidates)

        candidates = candidates.take(np.flatnonzero(self._valid(candidates)))
        if not len(candidates):
            return None
        best = candidates.take(candidates.best_first[:1])
        hands = {name: int(numbers[0]) for name, numbers in best.hands.items() if numbers[0]}
        return Fit(linkage, best.values[0], best.state.ground, int(best.departures[0]), hands)

    @staticmethod
    def _needs_shape(step: Step, link: Link, state: State) -> bool:
        points, links, tracings = step.finds
        if link.name in (step.base, *links, *tracings, *(hop.tracing for locus in step.loci for hop in locus.hops)):
            return True
        return any(map(link.holds, points)) and any(map(link.holds, state.tracings[step.base].points))

    @staticmethod
    def _with_each_hand(candidates: _Candidates, link: Link) -> _Candidates:
        rows, numbers = np.divmod(np.arange(len(candidates) * len(link.hands)), len(link.hands))
        candidates = candidates.take(rows)
        candidates.hands[link.name] = numbers
        candidates.departures += numbers > 0
        _give_hands(candidates.state.tracings[link.name], link, numbers)
        return candidates

    def _after(self, step: Step, candidates: _Candidates, sketch: State) -> _Candidates:
        """Each result of a step, for each candidate, less those that fail."""
        linkage, default = self.plan.linkage, self.default.get(step, NO_CHOICE)
        results = step.results(candidates.state, len(candidates), default)
        if step.most_results > 1:
            candidates = candidates.take(results.rows)
            if not len(candidates):
                return candidates
        step.run(candidates.state, results.choice)

        tracing, good = candidates.state.tracings[step.base], np.ones(len(candidates), bool)
        found = [tracing.points[point] for point in step.finds.points]
        for array in (*found, *(tracing.turns[link] for link in step.finds.links if link in tracing.turns)):
            good &= np.isfinite(array)
        sketched = [point for point in step.finds.points if point in linkage.sketch and step.base == GROUND]
        distances = [np.abs(tracing.points[point] - linkage.sketch[point]) / linkage.size for point in sketched]
        candidates.misfits = candidates.misfits + sum(distance**2 for distance in distances)

        if step.most_results > 1:
            # A side or a group's unknowns, in which whole turns make no difference.
            apart = np.abs(np.exp(1j * results.choice) - np.exp(1j * default)).reshape(len(candidates), -1)
            departs = apart.max(axis=1) > tolerances.COINCIDENT
            if isinstance(step, Fork) and self._is_sketched(step, sketch):
                # A rough sketch may put a nearly straight hinge on the wrong side, but not a bent one.
                good &= ~departs | (distances[0] < tolerances.FAR_FROM_SKETCH if distances else False)
                candidates.departures += _AGAINST_THE_SKETCH * departs
            else:
                candidates.departures += departs
        return candidates if good.all() else candidates.take(np.flatnonzero(good))

    def _is_sketched(self, fork: Fork, sketch: State) -> bool:
        """Whether the sketch shows its side. It does not show the direction of a link whose hand is open."""
        guides = (link for locus in fork.loci if locus.constraint for link in locus.constraint.needs.links)
        if not set(self.handed).isdisjoint([*fork.carries, *guides]):
            return False
        return bool(abs(fork.lean(sketch)[0]) > tolerances.SAME * self.plan.linkage.size)

    def _still_needed(self, candidates: _Candidates) -> list[Array]:
        """Whatever a later step may use: the known parts of each link and constraint that has unknown ones."""
        linkage, state = self.plan.linkage, candidates.state
        ground, needed = state.ground, []
        parts = [(link.points, (link.name,)) for link in linkage.moving]
        for points, links in (*parts, *(each.needs for each in (*linkage.constraints, *self.plan.givens))):
            known = [ground.points.get(point) for point in points] + [ground.turns.get(link) for link in links]
            if any(array is None for array in known):
                needed += [array for array in known if array is not None]
        for name, tracing in state.tracings.items():
            if name not in ground.turns or not all(point in ground.points for point in tracing.points):
                needed += tracing.points.values()
        return [array for array in (*needed, *state.values.values()) if len(array) > 1]

    def _pruned(self, candidates: _Candidates) -> _Candidates:
        width = _WIDTH_WITH_A_GROUP if self.plan.followed else _WIDTH
        if len(candidates) <= width:
            return candidates
        # One number that differs between two candidates if anything that is still needed does.
        mixture = np.zeros(len(candidates))
        for number, array in enumerate(self._still_needed(candidates), 1):
            mixture += (array * np.exp(1j * number)).real
        keys = np.round(mixture / (tolerances.SAME * self.plan.linkage.size))
        order = candidates.best_first
        first_of_each = np.sort(np.unique(keys[order], return_index=True)[1])
        return candidates.take(order[first_of_each[:width]])

    def _valid(self, candidates: _Candidates) -> Array:
        plan, count = self.plan, len(candidates)
        if not plan.checked:
            return np.ones(count, bool)
        start = plan.start(candidates.values).copy()
        for name, numbers in candidates.hands.items():
            _give_hands(start.tracings[name], plan.linkage.links[name], numbers)
        return plan.closes(candidates.values, candidates.state.ground.spread(count), start)


def with_default_sides(plan: Plan, fit: Fit, choices: Choices) -> Fit:
    """Put back each side that does no good. A default depends on the points before it, so they go in order."""
    values, choices = fit.values[None], dict(choices)
    state, sketch = plan.start(values), plan.seen_in(plan.linkage.rough_pose, values)
    for step in plan.steps:
        if isinstance(step, Fork) and (default := step.choice_like(state, sketch, False)) != choices[step]:
            tried = replace(fit, pose=plan.run(values, choices | {step: default}).ground)
            if plan.valid(values, tried.pose)[0] and score(tried.misfit, 0) <= score(fit.misfit, 1):
                fit, choices[step] = tried, default
        step.run(state, choices.get(step, NO_CHOICE))
    return fit

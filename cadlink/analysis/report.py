"""What `info` reports of a mechanism. The fields are the keys of its JSON, in order."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.analysis.grashof import CategoryRange, FourLinks, category_ranges
from cadlink.analysis.limits import FULL_TURN, CircuitLimits, Span
from cadlink.analysis.structure import loop_equation, rigid_subchains
from cadlink.construction.generic_pose import find_generic_pose
from cadlink.construction.steps.step import Intersection
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import wrap
from cadlink.kinematics.circuits import CircuitTracer, Event, pick_circuits
from cadlink.kinematics.ranges import WorkingRanges, motion_limits
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.chain import Chain, Loop
from cadlink.mechanism.joints.hinge import Hinge
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Quantity

Ends: TypeAlias = list[float | None]
"""[from, to]. An open end is None, since JSON has no infinity."""

Resize: TypeAlias = Callable[[str, float], Linkage]
"""Reads a linkage again, with another value of one parameter."""


@dataclass(frozen=True)
class LoopReport:
    """An independent loop: its links in order, and its vector equation."""

    links: list[str]
    equation: str


@dataclass(frozen=True)
class FourLinkReport:
    """A loop of four links, of the kind "4R" or "3R-1P". `inversions` has its category with each link fixed."""

    links: list[str]
    kind: str
    inequality: str
    grashof: bool
    category: str | None
    turn_fully: list[str]
    inversions: dict[str, str | None]


@dataclass(frozen=True)
class EventReport:
    """A toggle or a change point: the input's value there, and the hinge or the links at which it happens."""

    value: float
    at: str


@dataclass(frozen=True)
class CircuitReport:
    """One circuit of a mechanism with one freedom, or the part of it in a working range. `range` is the input's."""

    number: int

    range: Ends
    swings: dict[str, Ends]
    turn_fully: list[str]
    strokes: dict[str, Ends]
    toggles: list[EventReport]
    change_points: list[EventReport]
    time_ratios: dict[str, float]
    transmission_angles: dict[str, Ends]


@dataclass(frozen=True)
class FactReport:
    """A size of a joint, such as a belt's length. `at` is the degrees of a cam's turn at which it falls, or None."""

    name: str
    value: float
    unit: str
    at: float | None


@dataclass(frozen=True)
class InfoReport:
    """All that `cadlink info` prints. The manual's page of commands describes each field, as a key of the JSON."""

    title: str
    units: str
    links: int
    pairs: int
    higher_pairs: int
    multiple_hinges: dict[str, int]
    mobility: int
    true_mobility: int | None
    rigid_subchains: list[list[str]]
    loops: list[LoopReport]
    plan: list[str]
    category: str | None
    four_link_loops: list[FourLinkReport]
    limits: dict[str, list[Ends]]
    circuits: list[CircuitReport]
    circuit_count: int
    working: dict[str, CircuitReport | None]
    joints: dict[str, list[FactReport]] = field(default_factory=dict)


def as_document(report: InfoReport) -> dict[str, Any]:
    """In JSON, an event has its value under the name of the input."""
    document = asdict(report)
    circuits = [(next(iter(report.limits)), circuit) for circuit in document["circuits"]]
    for driver, circuit in (*circuits, *document["working"].items()):
        for key in ("toggles", "change_points") if circuit else ():
            circuit[key] = [{driver: event["value"], "at": event["at"]} for event in circuit[key]]
    return document


class Varied(NamedTuple):
    links: tuple[str, ...]
    ranges: list[CategoryRange]


def _facts(joint: Joint, linkage: Linkage) -> list[FactReport]:
    return [FactReport(f.name, f.value, "deg" if f.is_angle else linkage.units, f.at) for f in joint.facts()]


def _ends(span: Span) -> Ends:
    return [None if math.isinf(end) else end + 0.0 for end in (span.low, span.high)]


def _reported(linkage: Linkage, quantity: Quantity, span: Span) -> Span:
    return Span(*linkage.reported_range(span.low, span.high)) if quantity.is_angle else span


def _distinct(spans: Sequence[Span]) -> list[Ends]:
    kept: list[Span] = []
    for span in spans:
        if not any(np.allclose(span[:2], other[:2], rtol=tolerances.CHANGE_POINT, atol=0) for other in kept):
            kept.append(span)
    return list(map(_ends, kept))


def _once_each(events: Iterable[EventReport], limits: CircuitLimits) -> list[EventReport]:
    """A circuit may cross itself at a change point, and so pass it twice."""
    near, kept = tolerances.COINCIDENT * limits.plan.scales[limits.circuit.column], list[EventReport]()
    for event in events:
        apart = np.array([event.value - other.value for other in kept if other.at == event.at])
        if not (np.abs(wrap(apart) if limits.driver.is_angle else apart) < near).any():
            kept.append(event)
    return kept


def _circuit_report(limits: CircuitLimits, number: int) -> CircuitReport:
    spans, driver, linkage = limits.spans, limits.driver, limits.linkage

    def event_report(event: Event) -> EventReport:
        value, step = event
        at = step.point if isinstance(step, Intersection) else listing(step.finds.links)
        return EventReport(float(linkage.reported(value)) if driver.is_angle else value, at)

    # A working range keeps the turn in which it was typed.
    whole = _reported(linkage, driver, spans[driver.name]) if not limits.circuit.is_stretch else spans[driver.name]
    swings = {link.name: spans[f"{link.name}.angle"] for link in linkage.moving}
    ratios = {each.name.removesuffix(".angle"): limits.time_ratio(each) for each in limits.outputs()}
    return CircuitReport(
        number=number,
        range=_ends(whole),
        swings={link: _ends(Span(*linkage.reported_range(span.low, span.high))) for link, span in swings.items()},
        turn_fully=[link for link, span in swings.items() if span == FULL_TURN],
        strokes={name: _ends(spans[name]) for name in linkage.tracks},
        toggles=list(map(event_report, limits.circuit.toggles())),
        change_points=_once_each(map(event_report, limits.circuit.change_points()), limits),
        time_ratios={name: ratio for name, ratio in ratios.items() if ratio},
        transmission_angles={point: _ends(span) for point, span in limits.transmission_angles.items()},
    )


def _four_link_report(four: FourLinks) -> FourLinkReport:
    return FourLinkReport(
        links=list(four.links),
        kind="4R" if four.offset is None else "3R-1P",
        inequality=four.inequality,
        grashof=four.is_grashof,
        category=four.category(),
        turn_fully=four.turning(),
        inversions={link: four.category(link) for link in four.links},
    )


class Survey:
    """Works out the report. Following the circuits takes longest, so that waits until they are asked for."""

    def __init__(self, solver: Solver, working: WorkingRanges, numbers: Sequence[int] | None) -> None:
        self.solver, self.linkage, self.working, self._numbers = solver, solver.linkage, working, numbers
        self.chain, self.rigid = Chain(self.linkage), rigid_subchains(solver.generic)
        self._merged = Chain(self.linkage, {name: group[0] for group in self.rigid for name in group})
        found = {loop: FourLinks.of(self.linkage, loop, solver.generic.pose) for loop in self._merged.four_link_loops}
        self._fours = {loop: four for loop, four in found.items() if four}

    @property
    def true_mobility(self) -> int | None:
        return len(self.solver.reference.plan.givens) if self.solver.generic.closes else None

    @property
    def category(self) -> str | None:
        if len(self._merged.bodies) != 4 or not self._fours:
            return None
        return next(iter(self._fours.values())).category()

    @cached_property
    def circuits(self) -> list[CircuitLimits]:
        if self.true_mobility != 1:
            return []
        problem = self.solver.forward
        return [CircuitLimits(circuit) for circuit in CircuitTracer(problem, problem.route.start, 0).circuits()]

    @property
    def picked(self) -> list[int]:
        """The indices of the circuits that were asked for."""
        return pick_circuits(len(self.circuits), self._numbers)

    @cached_property
    def stretches(self) -> dict[str, CircuitLimits | None]:
        """For each input with a range, the motion within it, on the first picked circuit and with the others held."""
        found: dict[str, CircuitLimits | None] = {}
        if not self.true_mobility or self.solver.reference.pose is None:
            return found
        problem = self.solver.forward
        for column, driver in enumerate(problem.plan.givens):
            if not (ends := self.working.stated(self.linkage, driver)):
                continue
            tracer = CircuitTracer(problem, problem.route.start, column)
            whole = self.circuits[self.picked[0]].circuit if self.circuits else next(tracer.circuits(every=False))
            covers_it = whole.turns_fully and ends[1] - ends[0] >= 360 * len(whole.legs)
            part = whole if covers_it else tracer.stretch(whole, ends)
            found[driver.name] = CircuitLimits(part) if part else None
        return found

    def _input_limits(self) -> dict[str, list[Ends]]:
        if self.circuits:
            driver = self.circuits[0].driver
            spans = [_reported(self.linkage, driver, circuit.spans[driver.name]) for circuit in self.circuits]
            return {driver.name: _distinct(spans)}
        if not self.true_mobility or self.solver.reference.pose is None:
            return {name: [] for name in self.linkage.inputs}
        limits, problem = {}, self.solver.forward
        for given, ends in zip(problem.plan.givens, motion_limits(problem), strict=True):
            span = Span(*ends).in_first_turn() if given.is_angle else Span(*ends)
            limits[given.name] = [_ends(_reported(self.linkage, given, span))]
        return limits

    def report(self, plan: list[str]) -> InfoReport:
        """`plan` is the procedure in words."""
        chain, linkage, picked = self.chain, self.linkage, self.picked
        first = picked[0] + 1 if picked else 1
        return InfoReport(
            title=linkage.title,
            units=linkage.units,
            links=len(chain.bodies),
            pairs=chain.pairs,
            higher_pairs=chain.higher_pairs,
            multiple_hinges={joint.name: len(bodies) for joint, bodies in chain.joints.items() if len(bodies) > 2},
            mobility=chain.mobility,
            true_mobility=self.true_mobility,
            rigid_subchains=self.rigid,
            loops=[LoopReport(list(loop.bodies), loop_equation(linkage, loop)) for loop in chain.independent_loops],
            plan=plan,
            category=self.category,
            four_link_loops=list(map(_four_link_report, self._fours.values())),
            limits=self._input_limits(),
            circuits=[_circuit_report(self.circuits[index], index + 1) for index in picked],
            circuit_count=len(self.circuits),
            working={name: _circuit_report(part, first) if part else None for name, part in self.stretches.items()},
            joints={joint.name: facts for joint in linkage.declared_joints if (facts := _facts(joint, linkage))},
        )

    def vary(self, name: str, resize: Resize) -> list[Varied]:
        """For each four-link loop on the frame, its category as a parameter or a length such as A-B changes."""
        loops = [loop for loop in self._fours if GROUND in loop.bodies]
        if not loops:
            raise InputError("Only a four-link loop on the frame has a category, and this mechanism has none.")
        sides: dict[str, set[str]] = {}
        for _, entry, leaving in (span for loop in loops for span in loop.spans()):
            if isinstance(entry, Hinge) and isinstance(leaving, Hinge):
                a, b = entry.name, leaving.name
                sides[f"{a}-{b}"] = sides[f"{b}-{a}"] = {a, b}

        if name in self.linkage.parameters:
            chain_at = partial(self._with_parameter, resize, name)
        elif name in sides:
            chain_at = partial(self._with_length, sides[name])
        else:
            valid = ", ".join([*self.linkage.parameters, *sides])
            raise InputError(f'"{name}" is neither a parameter nor a length of such a loop. Choose from {valid}.')
        return [Varied(loop.bodies, category_ranges(partial(chain_at, loop), self.linkage.size)) for loop in loops]

    def _with_length(self, ends: set[str], loop: Loop, length: float) -> FourLinks | None:
        four = self._fours[loop]
        lengths = list(four.lengths)
        for index, (_, entry, leaving) in enumerate(loop.spans()):
            if {entry.name, leaving.name} == ends and lengths[index] < math.inf:
                lengths[index] = length
        return replace(four, lengths=tuple(lengths))

    def _with_parameter(self, resize: Resize, name: str, loop: Loop, value: float) -> FourLinks | None:
        try:
            linkage = resize(name, value)
        except InputError:
            return None
        # The same file gives the same joints in the same order, with their new sizes.
        resized = dict(zip(self.chain.joints, Chain(linkage).joints, strict=True))
        loop = loop._replace(joints=tuple(resized[joint] for joint in loop.joints))
        # Only a rigid sub-chain is measured on the pose.
        generic = find_generic_pose(linkage) if self.rigid else self.solver.generic
        return FourLinks.of(linkage, loop, generic.pose)

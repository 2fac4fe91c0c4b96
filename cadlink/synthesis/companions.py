"""Designs that are made from a four-bar: its cognates, and a dyad to drive it."""

import cmath
import math
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError, suggest
from cadlink.geometry.plane import Array, bearing
from cadlink.kinematics.circuits import CircuitTracer
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Angle
from cadlink.synthesis.briefs import Cognates, Driver, QuickReturn
from cadlink.synthesis.outcome import Build, Layout, Measured
from cadlink.synthesis.quick_return import four_link_layouts, measured, ranked

Z = TypeVar("Z", complex, Array)

_SAMPLES = 180
_PIN_AT = (0.6, 1)
"""How far along the rocked link the driver takes hold."""


class FourBar(NamedTuple):
    """The names of a four-bar's hinges, from the input's pivot round."""

    o2: str
    a: str
    b: str
    o4: str
    coupler: str

    @classmethod
    def of(cls, linkage: Linkage) -> "FourBar":
        hinges = {link.name: [p for p in link.points if p in linkage.hinges] for link in linkage.moving}
        arms = [sorted(pair, key=linkage.ground.holds, reverse=True) for pair in hinges.values()]
        arms = [pair for pair in arms if len(pair) == 2 and linkage.ground.holds(pair[0])]
        couplers = [name for name, pair in hinges.items() if set(pair) == {pin for _, pin in arms}]
        if len(hinges) != 3 or len(arms) != 2 or len(couplers) != 1 or linkage.declared_joints or linkage.cylinders:
            raise InputError(f'"of" must be a four-bar, with four links and four hinges, and {linkage.title} is not.')
        driven = [each.quantity.link for each in linkage.inputs.values() if isinstance(each.quantity, Angle)]
        (o2, a), (o4, b) = sorted(arms, key=lambda arm: not any(linkage.links[link].holds(*arm) for link in driven))
        return cls(o2, a, b, o4, couplers[0])


def roberts(o2: Z, a: Z, b: Z, o4: Z, p: Z) -> tuple[tuple[Z, Z, Z, Z], tuple[Z, Z, Z, Z]]:
    """The two cognates, from pivot to pivot. The second starts at the link that turns with O2-A."""
    shape = (p - a) / (b - a)
    third, near, far = o2 + shape * (o4 - o2), o2 + p - a, o4 + p - b
    return (o2, near, near + shape * (a - o2), third), (third, p + shape * (o4 - b), far, o4)


def _places(solver: Solver, pose: Pose) -> dict[str, complex]:
    if not pose.assembled()[0]:
        raise InputError(f"{solver.linkage.title} never closes.")
    return {name: complex(pose.points[name][0]) + solver.linkage.origin for name in solver.linkage.points}


def tracing_point(brief: Cognates, linkage: Linkage) -> str:
    bar = FourBar.of(linkage)
    points = [point for point in linkage.links[bar.coupler].points if point not in (bar.a, bar.b)]
    if not points:
        raise InputError(f"Cognates trace a coupler point's curve, and {bar.coupler} has no third point. Add one.")
    if (brief.point or points[0]) not in points or (len(points) > 1 and not brief.point):
        raise InputError(f'"point" must say which point of {bar.coupler} traces the curve. {suggest("", points)}')
    return brief.point or points[0]


def _four_bar(o2: complex, a: complex, b: complex, o4: complex, p: complex) -> Layout:
    """Driven from a link that turns fully, if either does."""
    frame, first, coupler, second = map(abs, (o4 - o2, a - o2, b - a, b - o4))
    if second < min(frame, first, coupler):
        o2, a, b, o4 = o4, b, a, o2
    links = {GROUND: ["O2", "O4"], "input": ["O2", "A"], "coupler": ["A", "B", "P"], "output": ["O4", "B"]}
    return Layout({"O2": o2, "O4": o4, "A": a, "B": b, "P": p}, links)


def cognates(brief: Cognates, solver: Solver, build: Build) -> list[Measured]:
    """Each one's `error` is how far the solver finds its curve from the four-bar's."""
    linkage, problem = solver.linkage, solver.forward
    names = (*FourBar.of(linkage)[:4], tracing_point(brief, linkage))
    sketch = [_places(solver, solver.reference.pose or solver.sketch_pose)[name] for name in names]
    if min(abs(sketch[4] - each) for each in sketch[1:3]) < tolerances.COINCIDENT * linkage.size:
        raise InputError(f"{names[4]} lies on a hinge, so it traces a circle, and there are no cognates.")
    circuit = next(iter(CircuitTracer(problem, problem.route.start, 0).circuits(every=False)))
    poses = circuit.at((np.arange(_SAMPLES * len(circuit.legs)) + 0.37) / _SAMPLES)[1]
    moving = [poses.points[name] + linkage.origin for name in names]

    designs = []
    for start, (first, near, far, last) in zip(roberts(*sketch), roberts(*moving), strict=True):
        layout = _four_bar(*start, sketch[4])
        found = Measured(layout, Solver(build(layout)), brief.require)
        values = bearing(near - first if layout.points["O2"] == start[0] else far - last)[:, None]
        own = found.solver.forward
        rows, assemblies = own.assemblies(values, own.primary(values))
        misses = np.full(len(values), np.inf)
        np.minimum.at(misses, rows, np.abs(assemblies.points["P"] + own.linkage.origin - moving[4][rows]))
        found.error = float(misses[np.isfinite(misses)].max())
        designs.append(found)
    return designs


def rocked(solver: Solver) -> Angle:
    linkage, (given, *others) = solver.linkage, solver.reference.plan.givens or (None,)
    if others or not isinstance(given, Angle) or given.base != GROUND or linkage.declared_joints or linkage.cylinders:
        raise InputError(f'"of" must have only hinges, and one input that is an angle. {linkage.title} does not.')
    if not any(map(linkage.ground.holds, linkage.links[given.link].points)):
        raise InputError(f"{given.name} must turn a link that is pivoted on the frame.")
    return given


def _fresh(names: str, taken: Container[str]) -> str:
    options = (f"{name}{number or ''}" for number in range(1000) for name in names.split())
    return next(each for each in options if each not in taken)


def _driven_layouts(brief: Driver, solver: Solver, between: tuple[float, float]) -> Iterator[Layout]:
    linkage, link = solver.linkage, solver.linkage.links[rocked(solver).link]
    values = np.linspace(*between, _SAMPLES)[:, None]
    poses = solver.forward.primary(values)
    if not (poses.assembled() & solver.forward.route.reached(values)).all():
        raise InputError(f"{linkage.title} cannot move from {between[0]:g}° to {between[1]:g}°: see `cadlink info`.")
    # A crank-rocker is laid out at the clockwise end of its swing.
    points, swing = (
        _places(solver, poses.row(int(between[1] < between[0]) * (_SAMPLES - 1))),
        abs(between[1] - between[0]),
    )
    pivot = next(filter(linkage.ground.holds, link.points))
    tip = max((name for name in link.points if name in linkage.hinges), key=lambda name: link.distance(pivot, name))
    new = {own: _fresh(names, points) for own, names in (("O2", "O6 O8"), ("A", "F G H"), ("B", "E D C"))}
    links = {name: list(each.points) for name, each in linkage.links.items()}

    for share in _PIN_AT:
        arm, pin = share * (points[tip] - points[pivot]), new["B"] if share < 1 else tip
        turn = arm / cmath.rect(abs(arm), math.radians(90 - swing / 2))
        require = brief.require
        # The region is in the mechanism's axes, so it is tested afterwards.
        wanted = QuickReturn("", "", replace(require, region=None), brief.count, brief.time_ratio, swing, abs(arm))
        for each in four_link_layouts(wanted):
            own = {new[name]: points[pivot] + turn * each.points[name] for name in ("O2", "A", "B")[: 2 + (share < 1)]}
            more = {GROUND: [*links[GROUND], new["O2"]], link.name: list(dict.fromkeys([*link.points, pin]))}
            more |= {_fresh("motor", links): [new["O2"], new["A"]], _fresh("driver", links): [new["A"], pin]}
            yield Layout(points | own, links | more, crank=(new["O2"], new["A"]), form="driver dyad")


def drivers(brief: Driver, solver: Solver, between: tuple[float, float] | None, build: Build) -> list[Measured]:
    """`between` is for a task that names no positions."""
    given, linkage = rocked(solver), solver.linkage
    declared = linkage.inputs.get(given.name)
    between = brief.between or (declared and declared.range) or between
    if between is None:
        raise InputError(f'needs "between": the two values of {given.name} to rock {given.link} between.')
    if not 0 < (swing := abs(between[1] - between[0])) < 180:
        low, high = sorted(between)
        other_way = f" For the other way round, write [{high - 360:g}, {low:g}]." if 180 < swing < 360 else ""
        raise InputError(
            f"A dyad can rock a link through more than 0° and less than 180°, and this is {swing:g}°.{other_way}"
        )
    output = f"{given.link}.angle"
    layouts = _driven_layouts(brief, solver, between)
    found = (measured(each, build, brief.require, output, swing, brief.time_ratio) for each in layouts)
    return ranked(list(filter(None, found)))[: brief.count]

"""The loop equations of some tracings as one system, for what no compass can do: rank, rates and Newton's method."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.state import State
from cadlink.geometry.newton import Estimate, newton
from cadlink.geometry.plane import Array
from cadlink.mechanism.constraints import Constraint
from cadlink.mechanism.joints.hinge import OnPin, as_carried
from cadlink.mechanism.joints.slider import NoTurning
from cadlink.mechanism.pose import GROUND, Pose, is_hidden
from cadlink.mechanism.rates import Rates


class _Carried(NamedTuple):
    """What one tracing has put in a pose."""

    columns: slice
    arms: dict[str, Array]
    """From its first point to each of its points."""
    links: list[str]


@dataclass
class Laid:
    """The ground's tracing with the others laid on it. Where two have one point or link, each has its own copy."""

    pose: Pose
    size: float
    carried: list[_Carried] = field(default_factory=list)
    shared: list[Constraint] = field(default_factory=list)
    """That each copy agrees with the first: the hinges, and the directions that two tracings know."""

    def lay(self, name: str, state: State, unknowns: Array, columns: slice) -> None:
        tracing, pose = state.tracings[name], self.pose
        own = unknowns[:, columns]
        carried = _Carried(columns, {}, [])
        self.carried.append(carried)

        rotation: Array = np.ones(1)
        if tracing.turns:
            links, spin = state.linkage.links, own[:, 2]
            spun = np.exp(1j * spin)
            rotation = spun * (links[name].start * tracing.turns[name].conj())
            for link, local in tracing.turns.items():
                copy = link
                if link in pose.turns:
                    copy = as_carried(link, name)
                    self.shared.append(NoTurning(link, link, copy))
                pose.turns[copy] = rotation * local
                carried.links.append(copy)
                if copy in state.linkage.geared:
                    pose.spins[link] = spin + np.angle(pose.turns[link] / (spun * links[link].start))

        origin, first = self._origin(own), next(iter(tracing.points.values()))
        for point, local in tracing.points.items():
            copy = point
            if point in pose.points:
                copy = as_carried(point, name)
                self.shared.append(OnPin(point, name))
            carried.arms[copy] = rotation * (local - first)
            pose.points[copy] = origin + carried.arms[copy]

    def _origin(self, own: Array) -> Array:
        return np.asarray((own[..., 0] + 1j * own[..., 1]) * self.size)

    def without_copies(self) -> Pose:
        pose = self.pose.copy()
        for constraint in self.shared:
            points, links = constraint.needs
            for copy in points[1:]:
                del pose.points[copy]
            for copy in links[1:]:
                del pose.turns[copy]
        return pose

    def velocities(self, changes: Array) -> Rates:
        """How the pose moves when the unknowns change at these rates, which lie along the last axis."""
        rates = Rates.at_rest(self.pose)
        for columns, arms, links in self.carried:
            own = changes[..., columns]
            omega = own[..., 2] if links else np.zeros(1)
            origin, turning = self._origin(own), 1j * omega
            rates.angles |= dict.fromkeys(links, omega)
            rates.points |= {point: origin + turning * arm for point, arm in arms.items()}
        return rates

    def accelerations(self, changes: Array, second_changes: Array) -> Rates:
        """The tangential parts have the form of velocities. The normal part is ω²r towards the tracing's origin."""
        rates = self.velocities(second_changes)
        for columns, arms, links in self.carried:
            if links:
                omega = changes[..., columns][..., 2]
                rates.points |= {point: rates.points[point] - omega**2 * arm for point, arm in arms.items()}
        return rates


def _columns(parts: Iterable[Array], shape: tuple[int, ...]) -> Array:
    """Side by side, along a new last axis. A complex part is two columns."""
    reals: list[Array] = []
    for part in parts:
        reals += (part.real, part.imag) if part.dtype == complex else (part,)
    result = np.empty((*np.broadcast_shapes(shape, *{part.shape for part in reals}), len(reals)))
    for column, part in enumerate(reals):
        result[..., column] = part
    return result


@dataclass(frozen=True)
class LoopEquations:
    """The unknowns are x, y and spin for each tracing (a lone pin has no spin), one row per configuration.

    The equations are the points and directions that tracings share, then `constraints` in order. Unknowns and
    errors are fractions of the mechanism's size, or radians.
    """

    tracings: tuple[str, ...]
    constraints: tuple[Constraint, ...]

    @classmethod
    def whole(cls, state: State, givens: tuple[Constraint, ...] = ()) -> "LoopEquations":
        """Of a mechanism for which no step has been taken."""
        return cls(tuple(name for name in state.tracings if name != GROUND), state.linkage.constraints + givens)

    @cached_property
    def columns(self) -> dict[str, slice]:
        found, start = {}, 0
        for name in self.tracings:
            found[name] = slice(start, start + (2 if is_hidden(name) else 3))
            start = found[name].stop
        return found

    def locate(self, state: State, pose: Pose) -> Array:
        """The unknowns that put the tracings where a pose has them."""
        parts = []
        for name in self.tracings:
            first = next(iter(state.tracings[name].points))
            parts.append(np.asarray(pose.points[first] / state.linkage.size, complex))
            if not is_hidden(name):
                turned = np.angle(pose.turns[name] / state.linkage.links[name].start)
                parts.append(pose.spins.get(name, turned))
        return _columns(parts, (1,))

    def lay(self, state: State, unknowns: Array) -> Laid:
        laid = Laid(state.ground.copy(), state.linkage.size)
        for name, columns in self.columns.items():
            laid.lay(name, state, unknowns, columns)
        return laid

    def pose(self, state: State, unknowns: Array) -> Pose:
        """A shared point is where the first tracing that has it puts it."""
        return self.lay(state, unknowns).without_copies()

    def _errors(self, state: State, laid: Laid, count: int) -> Array:
        every = (*laid.shared, *self.constraints)
        return _columns((each.error(laid.pose, state.values, laid.size) for each in every), (count,))

    def errors(self, state: State, unknowns: Array) -> Array:
        return self._errors(state, self.lay(state, unknowns), len(unknowns))

    def linearise(self, state: State, unknowns: Array) -> Estimate:
        """The errors and their exact Jacobian. Its columns are their rates as each unknown changes alone."""
        laid, count = self.lay(state, unknowns), unknowns.shape[1]
        errors = self._errors(state, laid, len(unknowns))
        velocities = laid.velocities(np.eye(count)[:, None, :])
        every = (*laid.shared, *self.constraints)
        rates = (each.first_derivative(laid.pose, velocities) * each.weight(laid.size) for each in every)
        return Estimate(unknowns, errors, np.moveaxis(_columns(rates, (count, len(errors))), 0, -1))

    def second_derivatives(self, state: State, unknowns: Array, changes: Array, second_changes: Array) -> Array:
        """Of the errors, while the unknowns change with these first and second derivatives."""
        laid = self.lay(state, unknowns)
        motion = laid.pose, laid.velocities(changes), laid.accelerations(changes, second_changes)
        every = (*laid.shared, *self.constraints)
        return _columns((each.second_derivative(*motion) * each.weight(laid.size) for each in every), (len(unknowns),))

    def solve(self, state: State, seeds: Array, rounds: int) -> tuple[Array, Array]:
        """The solution near each seed, NaN where none is reached, and the last Jacobian."""

        def linearise(rows: Array, unknowns: Array) -> Estimate:
            return self.linearise(state if len(rows) == len(seeds) else state.take(rows), unknowns)

        found = newton(linearise, seeds, rounds)
        equations, unknowns = found.jacobian.shape[1:]
        allowed = tolerances.CONSISTENT if equations > unknowns else tolerances.CLOSE
        found.unknowns[~(found.worst <= allowed)] = np.nan
        return found.unknowns, found.jacobian

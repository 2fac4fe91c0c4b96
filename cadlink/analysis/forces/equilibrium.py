"""The forces in some poses: every effort and reaction in SI units, with NaN for whatever has no one value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.analysis.forces.actions import NOTHING, Action
from cadlink.analysis.forces.applied import INERTIA, Situation
from cadlink.analysis.forces.friction import dependents, sizes_of
from cadlink.analysis.forces.reactions import CONTACT, EFFORT, GUIDE, PIN, Key, is_couple
from cadlink.analysis.forces.statics import Equations, Results, Statics
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array, cross, dot
from cadlink.kinematics.drive import needs_rates, unit_drive
from cadlink.kinematics.kept import BATCH, batches
from cadlink.kinematics.motion import motion_of
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.joints.joint import HigherPair
from cadlink.mechanism.loads import Loading
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.rates import Rates
from cadlink.words import plural

SPRING, RUBBING, POWER, SHAKING, STATE = "spring", "friction", "power", "shaking", "state"

UNKNOWN = "unknown"
"""Is 1 where a joint cannot say how it bears."""

SINGULAR, LOCKED, HOLDS = Key(STATE, "singular"), Key(STATE, "locked"), Key(STATE, "holds")
"""Where the joints' equations fail; where friction stops the motion; where it keeps the loads from driving it."""


def statics_of(solver: Solver) -> Statics:
    linkage, freedoms = solver.linkage, solver.generic.mobility
    if Statics not in solver.kept:
        if (
            tuple(each.name for each in solver.reference.plan.givens) != tuple(linkage.inputs)
            or len(linkage.inputs) != freedoms
        ):
            count = len(linkage.inputs)
            way_out = (
                "how they share a load is unknown. Keep one for each"
                if count > freedoms
                else "nothing holds it. Give it one for each"
            )
            raise InputError(
                f"The mechanism has {freedoms} {plural('freedom', freedoms)} "
                f"and {count} {plural('input', count)}, so {way_out}."
            )
        with quietly():
            solver.kept[Statics] = Statics.of(solver.generic, solver.reference.plan)
    statics = solver.kept[Statics]
    assert isinstance(statics, Statics)
    return statics


def _power(actions: Sequence[Action], situation: Situation, velocities: Rates) -> Array:
    linkage, pose, total = situation.solver.linkage, situation.pose, NOTHING
    guides = {slider.block: slider.on for slider in linkage.sliders.values() if not slider.link}
    for _, body, amount, place, point in actions:
        if place is None:
            total = total + amount * velocities.angles[guides.get(body, body)]
        elif point and body not in linkage.links:
            total = total + dot(amount, velocities.points[point])
        else:
            first = linkage.links[body].points[0]
            total = total + dot(
                amount, velocities.points[first] + 1j * velocities.angles[body] * (place - pose.points[first])
            )
    return total


@dataclass(frozen=True)
class Balance:
    """Of one batch of poses."""

    situation: Situation
    loading: Loading

    @property
    def linkage(self) -> Linkage:
        return self.situation.solver.linkage

    @cached_property
    def equations(self) -> Equations:
        return Equations(statics_of(self.situation.solver), self.situation.pose)

    @cached_property
    def _applied(self) -> list[Action]:
        return self.situation.applied(self.loading)

    @cached_property
    def _plain(self) -> Results:
        return self.equations.solve(self._applied)

    @cached_property
    def _dependents(self) -> list[tuple[Key, list[Action], Array, Array]]:
        """Each with its actions at full size, that size, and the way in which it slips."""
        found = dependents(self.situation, self.loading)
        unknown = self.equations.statics.indeterminate
        if loose := dict.fromkeys(each.key.subject for each in found if each.key in unknown):
            raise InputError(
                f"Friction and the thrust of gears depend on the force at {listing(loose)}, which redundant links "
                "leave unknown. Leave them out there, or remove a redundant link."
            )
        sizes = sizes_of(self.equations, self._plain, found) if found else []
        return [
            (each.key, [a.times(size) for a in each.actions], size, each.way)
            for each, size in zip(found, sizes, strict=True)
        ]

    @cached_property
    def known_actions(self) -> list[Action]:
        return [*self._applied, *(action for _, actions, _, _ in self._dependents for action in actions)]

    @cached_property
    def raw(self) -> Results:
        """With moments in N times the unit of length, and any one value for what is indeterminate."""
        return self.equations.solve(self.known_actions) if self._dependents else self._plain

    def _by_virtual_work(self, rows: Array, name: str) -> Array:
        """At a change point the pins' forces are unbounded, but smooth motion still fixes an effort."""
        there, solver = self.situation.take(rows), self.situation.solver
        drive = unit_drive(solver, self.linkage.quantities[name], solver.reference.plan.givens)
        motion = motion_of(there.problem, drive, there.values, there.pose)
        return -_power(there.applied(self.loading), there, motion.velocities)

    def _with_motion(self, results: Results, plain: Results) -> Iterator[tuple[Key, Array]]:
        linkage, motion = self.linkage, self.situation.motion
        assert motion is not None
        speeds = {
            name: motion.velocities.quantities[name] * (1 if each.quantity.is_angle else linkage.metres)
            for name, each in linkage.inputs.items()
        }
        with_friction, without = (
            sum((each[Key(EFFORT, n)] * v for n, v in speeds.items()), NOTHING) for each in (results, plain)
        )
        yield HOLDS, (without < -tolerances.STILL * with_friction) & (with_friction > 0)
        yield from ((Key(POWER, name), results[Key(EFFORT, name)] * speed) for name, speed in speeds.items())
        inertia = [each for each in self._applied if each.source == INERTIA]
        yield Key(SHAKING, "force"), sum((each.amount for each in inertia if each.place is not None), NOTHING + 0j)
        moments = (each.amount if each.place is None else cross(each.place, each.amount) for each in inertia)
        yield Key(SHAKING, "moment"), sum(moments, NOTHING) * linkage.metres

    def _in_si(self, raw: Results) -> Results:
        linkage, unknown = self.linkage, self.equations.statics.indeterminate
        factors = {key: np.nan if key in unknown else linkage.metres if is_couple(key, linkage) else 1 for key in raw}
        return {key: value * factors[key] for key, value in raw.items()}

    def results(self) -> Results:
        linkage, situation, count = self.linkage, self.situation, len(self.situation.values)
        results, assembled = self._in_si(self.raw), np.broadcast_to(situation.pose.assembled(), count)
        firmness = np.min(
            np.broadcast_arrays(*(each.firmness for each in self.equations.inverses), np.ones(count)), axis=0
        )
        singular = assembled & (firmness <= tolerances.RANK)
        if singular.any() and not self.loading.has_friction:
            for name, each in linkage.inputs.items():
                effort = results[Key(EFFORT, name)] = np.array(np.broadcast_to(results[Key(EFFORT, name)], count))
                rows = np.flatnonzero(singular & np.isnan(effort))
                if len(rows):
                    effort[rows] = self._by_virtual_work(rows, name) * (linkage.metres if each.quantity.is_angle else 1)

        results |= {Key(SPRING, each.name): situation.spring_effort(each) for each in self.loading.springs}
        locked = np.zeros(count, bool)
        for key, _, size, way in self._dependents:
            locked |= np.isnan(size) & np.isfinite(self._plain[key] + way)
            if key.kind == GUIDE:
                results[Key(RUBBING, key.subject)] = -way * self.loading.guide_friction[key.subject].coefficient * size
            if key.kind != CONTACT:
                results[Key(STATE, key.subject, "still")] = results.get(Key(STATE, key.subject, "still"), False) | (
                    way == 0
                )
        if situation.motion:
            results |= dict(self._with_motion(results, self._in_si(self._plain)))
        for pair in (each for each in linkage.declared_joints if isinstance(each, HigherPair)):
            unknown, pins, _ = pair.unknown_at(situation.pose)
            if pins:
                results[Key(UNKNOWN, pair.name)] = np.where(unknown, 1.0, 0)
            for key in [
                each
                for each in results
                if each == Key(CONTACT, pair.name) or (each.kind == PIN and each.subject in pins)
            ]:
                results[key] = results[key] * np.where(unknown, np.nan, 1)
        results |= {SINGULAR: singular, LOCKED: locked}
        missing = np.where(assembled, 0, np.nan)
        return {
            key: each & assembled if key.kind == STATE else each + missing * (1 + 1j if each.dtype == complex else 1)
            for key, each in results.items()
        }


def check_loading(situation: Situation, loading: Loading) -> None:
    if loading.is_empty:
        raise InputError(
            "The mechanism has no loads, so every force is zero. Add [loads], [masses] or [springs] to its file."
        )
    if loading.has_friction and situation.motion is None:
        error = needs_rates(situation.solver.linkage, "Friction depends on the direction of motion, so it")
        raise InputError(f"{error} A very small one brings no inertia. `forces --no-friction` leaves friction out.")


def equilibrium(situation: Situation, loading: Loading) -> Results:
    """Each array has a value for every pose."""
    with quietly():
        parts = [Balance(situation.take(rows), loading).results() for rows in batches(len(situation.values), BATCH)]
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def pin_force(results: Results, point: str) -> Array:
    """The largest that the pin exerts on any body."""
    return np.asarray(np.max([np.abs(each) for key, each in results.items() if key[:2] == (PIN, point)], axis=0))


def advantage(situation: Situation, name: str) -> Array:
    """A load over the effort that it alone needs, without friction. NaN where it needs none."""
    linkage = situation.solver.linkage
    ((driver, declared),) = linkage.inputs.items()
    (load,) = (each for each in linkage.loading.loads if each.name == name)
    effort = np.abs(equilibrium(replace(situation, motion=None), Loading(loads=(load,)))[Key(EFFORT, driver)])
    size, lever = abs(load.force or load.torque), linkage.size * linkage.metres
    usual = size * lever ** (declared.quantity.is_angle - (load.point is None))
    with quietly():
        return np.where(effort > tolerances.STILL * usual, size / effort, np.nan)

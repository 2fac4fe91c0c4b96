"""The largest force that the drives can hold at a point: in given poses, and over the zone."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.analysis.forces.applied import Situation
from cadlink.analysis.forces.equilibrium import equilibrium
from cadlink.analysis.forces.reactions import EFFORT, Key
from cadlink.analysis.zones.input_box import InputBox
from cadlink.errors import InputError, listing
from cadlink.geometry.newton import Estimate, newton, plain_step
from cadlink.geometry.plane import Array
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.loads import Load, Loading

_SAMPLES = 40_000
_NEAREST, _STRONGEST = 3, 6
"""How many samples near each place of a chart are moved on to it."""

_NUDGE, _ROUNDS = 1e-6, 25


class Capacity(NamedTuple):
    force: Array
    """In N. Infinite where no drive feels it, and NaN where one gives way without it."""
    limited_by: Array
    """The name of a drive, or None."""


def capacity(situation: Situation, point: str, direction: complex) -> Capacity:
    """On top of the weights and the other loads, without friction. It takes the place of any load at that point."""
    linkage = situation.solver.linkage
    if linkage.ground.holds(point):
        raise InputError(f"{point} is fixed, so no drive feels a load there. Name a point that moves.")
    if weak := [name for name, each in linkage.inputs.items() if each.strength.most is None]:
        raise InputError(
            f"A capacity needs the strength of {listing(weak)}. "
            "In [inputs], give a cylinder its bore, rod and pressure, or any drive its max_effort."
        )
    if not linkage.inputs:
        raise InputError("A capacity is limited by the drives, and this mechanism has none.")
    loading = linkage.loading.without_friction()
    without = equilibrium(
        situation, replace(loading, loads=tuple(each for each in loading.loads if each.point != point))
    )
    probe = Loading(loads=(Load("load", linkage.carriers[point][0], point, direction),))
    for_each_newton = equilibrium(replace(situation, motion=None), probe)

    limits = []
    with quietly():
        for name, declared in linkage.inputs.items():
            idle, gain, strength = without[Key(EFFORT, name)], for_each_newton[Key(EFFORT, name)], declared.strength
            lever = linkage.size * linkage.metres if declared.quantity.is_angle else 1
            assert strength.least is not None and strength.most is not None
            room = np.where(gain > 0, strength.most, strength.least) - idle
            limit = np.where(np.abs(gain) <= tolerances.STILL * lever, np.inf, room / gain)
            limits.append(np.where((idle < strength.least) | (idle > strength.most), -1, limit))
    least, names = np.min(limits, axis=0), np.array(list(linkage.inputs), object)
    limited_by = np.where(np.isfinite(least), names[np.argmin(limits, axis=0)], np.array(None))
    return Capacity(np.where(least < 0, np.nan, least), limited_by)


@dataclass(frozen=True)
class LoadChart:
    """Where several poses reach a place, it has the strongest of those that were tried."""

    box: InputBox
    point: str
    direction: complex

    def _situation(self, shares: Array) -> Situation:
        solver, values = self.box.solver, self.box.values(shares)
        return Situation(solver, solver.forward, values, solver.forward.primary(values), None)

    def _places(self, shares: Array) -> Array:
        return self._situation(shares).pose.points[self.point]

    def _moved_to(self, places: Array, seeds: Array) -> Array:
        """The inputs near each seed that put the point at its place, within their ranges. NaN if there are none."""
        size, count = self.box.solver.linkage.size, seeds.shape[1]

        def linearise(rows: Array, shares: Array) -> Estimate:
            here, steps = self._places(shares), np.where(shares > 0.5, -_NUDGE, _NUDGE)
            slopes = np.column_stack(
                [(self._places(shares + steps * axis) - here) / (steps @ axis) for axis in np.eye(count)]
            )
            misses = (here - places[rows]) / size
            return Estimate(
                shares, np.column_stack([misses.real, misses.imag]), np.stack([slopes.real, slopes.imag], axis=1) / size
            )

        found = newton(linearise, seeds, _ROUNDS, step=lambda estimate: np.clip(plain_step(estimate), 0, 1))
        return np.where(found.worst[:, None] < tolerances.COINCIDENT, found.unknowns, np.nan)

    def at(self, places: Array, spacing: float) -> tuple[Array, Capacity]:
        """Those of some places that are reached, and the capacity at each."""
        count = len(self.box.drivers)
        axis = np.linspace(0, 1, math.floor(_SAMPLES ** (1 / count)))
        samples = np.stack(np.meshgrid(*[axis] * count), axis=-1).reshape(-1, count)
        sampled = self._situation(samples)
        strength = np.nan_to_num(capacity(sampled, self.point, self.direction).force, nan=-1)
        seeds, owners = [], []
        for index, place in enumerate(places):
            distances = np.abs(sampled.pose.points[self.point] - place)
            near = np.flatnonzero(distances < spacing / 2)
            chosen = {*near[np.argsort(distances[near])[:_NEAREST]], *near[np.argsort(-strength[near])[:_STRONGEST]]}
            seeds += sorted(chosen)
            owners += [index] * len(chosen)
        if not seeds:
            return places[:0], Capacity(np.zeros(0), np.zeros(0))
        shares = self._moved_to(places[owners], samples[seeds])
        reached = np.isfinite(shares).all(axis=1)
        found, indices = (
            capacity(self._situation(shares[reached]), self.point, self.direction),
            np.array(owners)[reached],
        )
        best_first = np.lexsort((-np.nan_to_num(found.force, nan=-1), indices))
        kept, firsts = np.unique(indices[best_first], return_index=True)
        return places[kept], Capacity(*(each[best_first[firsts]] for each in found))

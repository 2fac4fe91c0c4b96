"""What a plot can show along a motion, and where each such series peaks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.analysis.readings import Reader
from cadlink.geometry.plane import Array
from cadlink.geometry.search import lowest
from cadlink.kinematics.circuits import Circuit
from cadlink.kinematics.drive import Drive
from cadlink.kinematics.motion import Motion, motion_of
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.readings import Magnitude, Rate, Reading

SAMPLES = 720
"""In each leg of a circuit."""

_MOST_RIVALS = 6
_BESIDE_A_POLE, _FAR_ABOVE_USUAL, _BEYOND_ANY_PEAK = 1e-7, 20, 1e5
_USUAL_PERCENTILE = 60
"""Samples crowd towards a toggle, so the usual size of a series is taken well below its top."""


@dataclass(frozen=True)
class Sample:
    """Some poses of a circuit."""

    solver: Solver
    values: Array
    pose: Pose
    drive: Drive | None

    @cached_property
    def motion(self) -> Motion | None:
        return motion_of(self.solver.forward, self.drive, self.values, self.pose) if self.drive else None

    @cached_property
    def reader(self) -> Reader:
        return Reader(self.solver, self.solver.forward, self.values, lambda: self.pose, lambda: self.motion)

    def without_rounding(self, reading: Reading) -> Array:
        """A chart would blow up the rounding of a rate that is always zero."""
        value, size = self.reader.value(reading), self.solver.linkage.size
        if not isinstance(reading, Rate | Magnitude) or self.motion is None:
            return value
        usual = np.maximum(
            self.motion.of_order(reading.order).largest(size), self.motion.velocities.largest(size) ** reading.order
        )
        # Beside a toggle the largest rate is no measure of the others.
        usual = np.minimum(usual, np.nanmedian(usual) if np.isfinite(usual).any() else 0)
        return np.where(
            np.abs(value) < tolerances.SAME * usual * (1 if reading.unit.startswith("rad") else size), 0, value
        )

    @property
    def on_two_branches(self) -> Array:
        """At a change point a pose alone does not show which way the circuit goes, so its rates are left out."""
        if self.motion is None:
            return np.zeros(len(self.values), bool)
        return np.asarray(self.motion.bounded & self.motion.is_singular)


Sampler = Callable[[Array, Pose], Sample]


class Series(NamedTuple):
    name: str
    unit: str
    of: Callable[[Sample], Array]
    is_position: bool = False

    @property
    def wraps(self) -> bool:
        return self.is_position and self.unit == "deg"

    @classmethod
    def named(cls, linkage: Linkage, name: str) -> "Series":
        if reading := linkage.readings.get(name):
            return cls(name, reading.unit, lambda sample: sample.without_rounding(reading))
        quantity = linkage.quantity(name)
        return cls(name, linkage.unit_of(quantity), lambda sample: quantity.measure(sample.pose), is_position=True)

    def over(self, other: "Series") -> "Series":
        first, second = (each.unit for each in (self, other))
        if first.partition("/")[2] == second.partition("/")[2]:
            first, second = first.partition("/")[0], second.partition("/")[0]
        unit = "" if first == second else f"{first} per {second}"

        def ratio(sample: Sample) -> Array:
            quotient = self.of(sample) / other.of(sample)
            return np.where(np.isfinite(quotient), quotient, np.nan)

        return Series(f"{self.name}/{other.name}", unit, ratio)

    def negated(self) -> "Series":
        return Series(f"-{self.name}", self.unit, lambda sample: -self.of(sample))


class Peak(NamedTuple):
    value: float
    """Infinite where the series is unbounded."""
    sample: Sample


def usual_size(values: Array) -> float:
    finite = np.abs(values[np.isfinite(values)])
    return float(np.percentile(finite, _USUAL_PERCENTILE)) if len(finite) else 0


def peaks(circuit: Circuit, sampler: Sampler, series: Series) -> tuple[Peak, Peak] | None:
    """The least and the greatest value. Samples only bracket them: each is then refined. None if it has no value."""

    def values_at(places: Array) -> Array:
        sample = sampler(*circuit.at(places))
        return np.where(sample.on_two_branches | ~circuit.near(sample.pose), np.nan, series.of(sample))

    places = circuit.places(SAMPLES)
    sampled, step, found = values_at(places), places[1], []
    if np.isnan(sampled).all():
        return None
    for sign in (1, -1):
        y = np.pad(np.nan_to_num(sign * sampled, nan=np.inf), 1, constant_values=np.inf)
        dips = np.flatnonzero(np.isfinite(y[1:-1]) & (y[1:-1] <= y[:-2]) & (y[1:-1] <= y[2:]))
        dips = dips[np.argsort(y[dips + 1], kind="stable")[:_MOST_RIVALS]]
        low, high = np.clip(places[dips] - step, 0, None), np.clip(places[dips] + step, None, places[-1])
        where, least = lowest(lambda _, x, sign=sign: sign * values_at(x), dips, low, high)  # type: ignore[misc]
        place, value = where[[np.argmin(least)]], sign * float(least.min())
        ends_in_nothing = np.isnan(values_at(place + np.array([-1, 1]) * _BESIDE_A_POLE)).any()
        usual = usual_size(sampled) or np.inf
        if abs(value) > (_FAR_ABOVE_USUAL if ends_in_nothing else _BEYOND_ANY_PEAK) * usual:
            value *= np.inf
        found.append(Peak(value, sampler(*circuit.at(place))))
    return found[0], found[1]

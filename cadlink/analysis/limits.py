"""The extremes of any quantity over a circuit. Samples only bracket them: each is then refined."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink.construction.loci import crossing_angle
from cadlink.construction.state import State
from cadlink.construction.steps import CrossArcLine, CrossArcs
from cadlink.geometry.plane import Array, wrap
from cadlink.geometry.search import lowest
from cadlink.kinematics.circuits import Circuit
from cadlink.kinematics.continuation import Continuation
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import GROUND, Pose, is_hidden
from cadlink.mechanism.quantities import Angle, Quantity, Travel

_SAMPLES = 360
_MOST_PEAKS = 6

Measure = Callable[[Array, Pose], Array]


class Span(NamedTuple):
    """The least and the greatest value, and their places on the circuit. A full turn has no places."""

    low: float
    high: float
    places: tuple[float, float] | None = None


FULL_TURN = Span(-180, 180)


def from_first_turn(low: float, high: float) -> tuple[float, float]:
    """The same angles, starting in (-180, 180]."""
    return float(wrap(low)), float(wrap(low)) + high - low


@dataclass
class CircuitLimits:
    circuit: Circuit

    def __post_init__(self) -> None:
        self.plan, self.linkage = self.circuit.problem.plan, self.circuit.problem.linkage
        self.driver = self.plan.givens[self.circuit.column]

    @cached_property
    def spans(self) -> dict[str, Span]:
        """Of the driver, every link's angle and every travel; and of each transmission angle, as "mu POINT"."""
        measures: dict[str, tuple[Measure, bool]] = {}
        for name, quantity in self.linkage.quantities.items():
            if quantity == self.driver:
                measures[name] = lambda values, _: values[:, self.circuit.column], False
            elif isinstance(quantity, Angle | Travel):
                measures[name] = _measure(quantity), quantity.is_angle
        for step in self.plan.forks:
            if isinstance(step, CrossArcs | CrossArcLine) and not is_hidden(step.point):
                measures[f"mu {step.point}"] = self._transmission(step), False
        spans = self._extremes(measures)
        if self.driver.is_angle:
            low, high, places = spans[self.driver.name]
            full = high - low >= 360 - 1e-6 or (self.circuit.closed and not self.circuit.rocks)
            spans[self.driver.name] = FULL_TURN if full else Span(*from_first_turn(low, high), places)
        return spans

    def _transmission(self, step: CrossArcs | CrossArcLine) -> Measure:
        def measure(values: Array, pose: Pose) -> Array:
            seen = State.seen_in(self.linkage, pose, self.plan.named(values))
            return np.degrees(crossing_angle(seen, step.base, step.point, step.first, step.second))

        return measure

    def _extremes(self, measures: dict[str, tuple[Measure, bool]]) -> dict[str, Span]:
        """All quantities are refined together, since one pose serves them all."""
        circuit, count = self.circuit, len(self.circuit.legs)
        places = np.linspace(0, count, count * _SAMPLES + 1)
        places[-1] -= 1e-12
        values, poses = circuit.at(places)
        good = poses.assembled()
        places, values, poses = places[good], values[good], poses.rows(good)
        spans: dict[str, Span] = {}
        peaks: list[tuple[str, int, float, float]] = []
        for name, (measure, wraps) in measures.items():
            y = np.broadcast_to(measure(values, poses), len(places))
            y = np.unwrap(y, period=360) if wraps else y
            if wraps and np.ptp(y) > 360 - 1e-3:
                spans[name] = FULL_TURN
                continue
            for sign in (1, -1):
                z = np.pad(sign * y, 1, constant_values=np.inf)
                dips = np.flatnonzero((z[1:-1] <= z[:-2]) & (z[1:-1] <= z[2:]))
                dips = dips[np.argsort(z[dips + 1], kind="stable")[:_MOST_PEAKS]]
                peaks += [(name, sign, places[i], y[i]) for i in dips if z[i + 1] <= z.min() + 0.01 * np.ptp(y)]
        names, signs, centres, rough = (np.array(column) for column in zip(*peaks, strict=True))

        def heights(rows: Array, x: Array) -> Array:
            values, poses = circuit.at(x)
            found = np.empty(len(x))
            for name in np.unique(names[rows]):
                (measure, wraps), mine = measures[name], names[rows] == name
                y = np.broadcast_to(measure(values, poses), len(x))[mine]
                found[mine] = rough[rows[mine]] + wrap(y - rough[rows[mine]]) if wraps else y
            return np.asarray(signs[rows] * found)

        where, least = lowest(heights, np.arange(len(peaks)), centres - 1 / _SAMPLES, centres + 1 / _SAMPLES, 7)
        for name in dict.fromkeys(names.tolist()):
            low, high = (
                np.flatnonzero(mine)[np.argmin(least[mine])]
                for sign in (1, -1)
                for mine in [(names == name) & (signs == sign)]
            )
            ends = (float(least[low]), -float(least[high]))
            if not circuit.closed and not measures[name][1] and not name.startswith("mu ") and ends[0] < ends[1]:
                # Where the circuit was given up, the quantity was still on its way.
                given_up = np.minimum(where, count - where) < 1e-6
                if circuit.escapes:
                    given_up = np.abs(least) > 1e6 * max(self.linkage.size, 1)
                ends = (-math.inf if given_up[low] else ends[0], math.inf if given_up[high] else ends[1])
            spans[name] = Span(
                *(from_first_turn(*ends) if measures[name][1] else ends), (float(where[low]), float(where[high]))
            )
        return {name: spans[name] for name in measures}

    def outputs(self) -> list[Quantity]:
        """What goes to and fro against the frame: its sliders, and the links that rock on its pivots."""
        pivots, found = set(self.linkage.links[GROUND].points), []
        for name, quantity in self.linkage.quantities.items():
            on_frame = isinstance(quantity, Travel) and GROUND in (quantity.slider.on, quantity.slider.link)
            if isinstance(quantity, Angle) and name not in self.linkage.inputs:
                on_frame = not pivots.isdisjoint(self.linkage.links[quantity.link].points)
            span = self.spans.get(name)
            moves = span and 1e-4 < (span.high - span.low) / (1 if quantity.is_angle else self.linkage.size) < math.inf
            if (
                on_frame
                and span
                and span.places
                and moves
                and self.circuit.near(self.circuit.at(np.array(span.places))[1]).all()
            ):
                found.append(quantity)
        return found

    def dead_centres(self, quantity: Quantity) -> tuple[float, float] | None:
        """The crank's angles at a quantity's two extremes, if one turn of the crank is one stroke out and back."""
        places = self.spans[quantity.name].places
        if not (places and self.driver.is_angle and self.circuit.closed and len(self.circuit.legs) == 1):
            return None
        samples = np.diff(quantity.measure(self.circuit.at(np.linspace(0, 1, _SAMPLES + 1))[1]))
        samples = wrap(samples) if quantity.is_angle else samples
        rising = samples[np.abs(samples) > 1e-6 * np.abs(samples).max()] > 0
        if np.count_nonzero(rising != np.roll(rising, 1)) != 2:
            return None
        # A value is flat at its extreme, so its place is found from its slope.
        x, step = np.array(places), 2e-4
        for _ in range(2):
            y = quantity.measure(self.circuit.at((x[:, None] + step * np.arange(-2, 3)).ravel())[1]).reshape(2, 5)
            y = wrap(y - y[:, 2:3]) if quantity.is_angle else y - y[:, 2:3]
            move = step * (y @ [1, -8, 0, 8, -1]) / (y @ [-1, 16, -30, 16, -1])
            # A dwell has no one place.
            if not (np.abs(move) < step).all() or (y[:, [0, 4]] ** 2 < 1e-22 * self.linkage.size**2).any():
                return None
            x = x - move
        low, high = self.circuit.at(x)[0][:, self.circuit.column].tolist()
        return low, high

    def time_ratio(self, quantity: Quantity) -> float | None:
        """The slow stroke's share of the crank's turn, over the quick one's."""
        if not (ends := self.dead_centres(quantity)):
            return None
        out = (ends[1] - ends[0]) % 360
        return max(out, 360 - out) / min(out, 360 - out)


def _measure(quantity: Quantity) -> Measure:
    return lambda _, pose: quantity.measure(pose)


def held_ranges(problem: Problem) -> dict[str, Span]:
    """How far each input can move from the sketch while the others are held."""
    plan, reference = problem.plan, problem.route.reference
    reach = np.diag(plan.reaches)
    continuation = Continuation.follow(
        plan, reference, reference + np.concatenate([-reach, reach]), problem.route.first, 0.02
    )
    lows, highs = reference + continuation.stop.reshape(2, -1) * plan.reaches * [[-1], [1]]
    spans = {}
    for given, low, high in zip(plan.givens, lows.tolist(), highs.tolist(), strict=True):
        ends = Span(low, high)
        spans[given.name] = (
            ends if not given.is_angle else FULL_TURN if high - low >= 360 else Span(*from_first_turn(low, high))
        )
    return spans

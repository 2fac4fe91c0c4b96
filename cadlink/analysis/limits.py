"""The extremes of any quantity over a circuit. Samples only bracket them: each is then refined."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.steps.step import Intersection
from cadlink.geometry.plane import Array, wrap
from cadlink.geometry.search import lowest
from cadlink.kinematics.circuits import Circuit
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose, is_hidden
from cadlink.mechanism.quantities import Angle, Quantity, Travel

_SAMPLES = 360
"""In each leg of a circuit."""

_MOST_PEAKS = 6
_RIVAL_PEAK = 0.01
"""A sampled peak within this share of the range from the highest could yet turn out to be the highest."""

_OFF_A_TOGGLE = np.outer([0, 1e-7, 1e-6, 1e-5], [-1, 1]).ravel()
_NEARLY_A_TURN = 360 - 1e-3
_BEYOND_ALL_BOUNDS = 1e6
"""In the mechanism's size: a travel this long is on its way to infinity."""

_DIFFERENCING_STEP = 2e-4
_LEAST_CURVE = 1e-11
"""In the mechanism's size. A quantity that changes less over two of those steps is in a dwell."""


class Span(NamedTuple):
    """The least and the greatest value, and their places on the circuit. A full turn has no places."""

    low: float
    high: float
    places: tuple[float, float] | None = None

    def in_first_turn(self) -> "Span":
        """The same angles, starting in (-180, 180]."""
        if self.high - self.low >= 360 - tolerances.SAME:
            return FULL_TURN
        low = float(wrap(self.low))
        return Span(low, low + self.high - self.low, self.places)


FULL_TURN = Span(-180, 180)


class _Measure(NamedTuple):
    """Something whose extremes are wanted."""

    of: Callable[[Array, Pose], Array]
    """From the givens' values and the poses."""
    wraps: bool = False
    may_be_endless: bool = False

    def at(self, values: Array, poses: Pose) -> Array:
        return np.broadcast_to(self.of(values, poses), len(values))


class _Peak(NamedTuple):
    """A sample that is near an extreme."""

    measure: int
    sign: int
    """+1 for a least value, and -1 for a greatest."""
    place: float
    value: float


def _lowest_dips(y: Array) -> Array:
    """The samples that are lower than their neighbours, and about as low as any."""
    padded = np.pad(y, 1, constant_values=np.inf)
    dips = np.flatnonzero((y <= padded[:-2]) & (y <= padded[2:]))
    dips = dips[np.argsort(y[dips], kind="stable")[:_MOST_PEAKS]]
    return np.asarray(dips[y[dips] <= y.min() + _RIVAL_PEAK * np.ptp(y)])


def _sampled_peaks(circuit: Circuit, measures: Sequence[_Measure]) -> list[_Peak]:
    """An angle that turns fully has none."""
    places = circuit.places(_SAMPLES)
    # The very end of a closed circuit would be its start, a whole turn back.
    places[-1] -= tolerances.CLOSE
    values, poses = circuit.at(places)
    good = poses.assembled()
    places, values, poses = places[good], values[good], poses.rows(good)
    peaks = []
    for number, measure in enumerate(measures):
        y = measure.at(values, poses)
        if measure.wraps:
            y = np.unwrap(y, period=360)
            if np.ptp(y) > _NEARLY_A_TURN:
                continue
        peaks += [_Peak(number, sign, places[i], y[i]) for sign in (1, -1) for i in _lowest_dips(sign * y)]
    return peaks


def _assembled_nearby(circuit: Circuit, places: Array) -> Array:
    """An extreme at a toggle may be found a rounding beyond it."""
    lost = np.flatnonzero(~circuit.at(places)[1].assembled())
    places = places.copy()
    if len(lost):
        tried = places[lost, None] + _OFF_A_TOGGLE
        works = circuit.at(tried.ravel())[1].assembled().reshape(tried.shape)
        places[lost] = tried[np.arange(len(lost)), works.argmax(axis=1)]
    return places


def _extremes(circuit: Circuit, measures: Sequence[_Measure]) -> list[Span]:
    """All measures are refined together, since one pose serves them all."""
    peaks = _sampled_peaks(circuit, measures)
    numbers, signs, centres, rough = (np.array(column) for column in zip(*peaks, strict=True))

    def heights(rows: Array, places: Array) -> Array:
        values, poses = circuit.at(places)
        found = np.empty(len(places))
        for number in np.unique(numbers[rows]):
            mine = numbers[rows] == number
            found[mine] = measures[number].at(values, poses)[mine]
            if measures[number].wraps:
                near = rough[rows[mine]]
                found[mine] = near + wrap(found[mine] - near)
        return np.asarray(signs[rows] * found)

    where, least = lowest(heights, np.arange(len(peaks)), centres - 1 / _SAMPLES, centres + 1 / _SAMPLES, rounds=7)

    where = _assembled_nearby(circuit, where)

    def best(number: int, sign: int) -> int:
        mine = np.flatnonzero((numbers == number) & (signs == sign))
        return int(mine[np.argmin(least[mine])])

    spans = []
    for number, measure in enumerate(measures):
        if number not in numbers:
            spans.append(FULL_TURN)
            continue
        low, high = best(number, 1), best(number, -1)
        span = Span(float(least[low]), -float(least[high]), (float(where[low]), float(where[high])))
        if measure.wraps:
            span = span.in_first_turn()
        elif measure.may_be_endless and not circuit.closed and span.low < span.high:
            span = _opened(circuit, span)
        spans.append(span)
    return spans


def _opened(circuit: Circuit, span: Span) -> Span:
    """With infinity for each end at which the quantity was still on its way when the circuit was given up."""

    def is_open(value: float, place: float) -> bool:
        if circuit.escapes:
            return abs(value) > _BEYOND_ALL_BOUNDS * max(circuit.problem.linkage.size, 1)
        return not circuit.is_stretch and min(place, len(circuit.legs) - place) < tolerances.SAME

    assert span.places is not None
    low = -math.inf if is_open(span.low, span.places[0]) else span.low
    high = math.inf if is_open(span.high, span.places[1]) else span.high
    return Span(low, high, span.places)


def is_on_frame(linkage: Linkage, quantity: Quantity) -> bool:
    """Whether it is the travel of a slider on the frame, or the angle of a link that is pivoted there."""
    if isinstance(quantity, Travel):
        return GROUND in (quantity.slider.on, quantity.slider.rider(linkage.carriers))
    if isinstance(quantity, Angle) and quantity.name not in linkage.inputs:
        return any(map(linkage.ground.holds, linkage.links[quantity.link].points))
    return False


@dataclass
class CircuitLimits:
    circuit: Circuit

    def __post_init__(self) -> None:
        self.plan, self.linkage = self.circuit.problem.plan, self.circuit.problem.linkage
        self.driver = self.plan.givens[self.circuit.column]
        quantities = self.linkage.quantities.values()
        self._quantities = [each for each in quantities if each == self.driver or isinstance(each, Angle | Travel)]
        self._hinges = [s for s in self.plan.intersections if s.has_transmission_angle and not is_hidden(s.point)]

    def _measure(self, quantity: Quantity) -> _Measure:
        if quantity == self.driver:
            # Its given value runs on through whole turns, where its measured one would wrap.
            return _Measure(lambda values, _: values[:, self.circuit.column], may_be_endless=True)
        return _Measure(lambda _, pose: quantity.measure(pose), quantity.is_angle, may_be_endless=True)

    def _transmission(self, step: Intersection) -> _Measure:
        return _Measure(lambda values, pose: np.degrees(step.crossing_angle(self.plan.seen_in(pose, values))))

    @cached_property
    def _found(self) -> list[Span]:
        measures = [*map(self._measure, self._quantities), *map(self._transmission, self._hinges)]
        return _extremes(self.circuit, measures)

    @cached_property
    def spans(self) -> dict[str, Span]:
        """Of the driver, every link's angle and every travel."""
        spans = {quantity.name: span for quantity, span in zip(self._quantities, self._found, strict=False)}
        if self.driver.is_angle and not self.circuit.is_stretch:
            spans[self.driver.name] = FULL_TURN if self.circuit.turns_fully else spans[self.driver.name].in_first_turn()
        return spans

    @property
    def transmission_angles(self) -> dict[str, Span]:
        """At each hinge that an arc finds."""
        spans = self._found[len(self._quantities) :]
        return {step.point: span for step, span in zip(self._hinges, spans, strict=True)}

    def _goes_to_and_fro(self, quantity: Quantity) -> bool:
        low, high, places = self.spans[quantity.name]
        least = tolerances.COINCIDENT * (1 if quantity.is_angle else self.linkage.size)
        if places is None or not least < high - low < math.inf:
            return False
        return bool(self.circuit.near(self.circuit.at(np.array(places))[1]).all())

    def outputs(self) -> list[Quantity]:
        """What goes to and fro against the frame: its sliders, and the links that rock on its pivots."""
        return [each for each in self._quantities if is_on_frame(self.linkage, each) and self._goes_to_and_fro(each)]

    def _changes(self, quantity: Quantity, differences: Array) -> Array:
        return wrap(differences) if quantity.is_angle else differences

    def _reversals(self, quantity: Quantity) -> int:
        steps = self._changes(quantity, np.diff(quantity.measure(self.circuit.at(self.circuit.places(_SAMPLES))[1])))
        rising = steps[np.abs(steps) > tolerances.SAME * np.abs(steps).max()] > 0
        return int(np.count_nonzero(rising != np.roll(rising, 1)))

    def dead_centres(self, quantity: Quantity) -> tuple[float, float] | None:
        """The crank's angles at a quantity's two extremes, if one turn of the crank is one stroke out and back."""
        places = self.spans[quantity.name].places
        one_turn = self.driver.is_angle and self.circuit.closed and len(self.circuit.legs) == 1
        if not places or not one_turn or self._reversals(quantity) != 2:
            return None
        # A value is flat at its extreme, so its place is found where its slope is zero, by Newton's rule.
        x = np.array(places)
        for _ in range(2):
            beside = x[:, None] + _DIFFERENCING_STEP * np.arange(-2, 3)
            y = quantity.measure(self.circuit.at(beside.ravel())[1]).reshape(beside.shape)
            y = self._changes(quantity, y - y[:, [2]])
            # The five-point differences for the first and the second derivative.
            move = _DIFFERENCING_STEP * (y @ [1, -8, 0, 8, -1]) / (y @ [-1, 16, -30, 16, -1])
            dwells = (np.abs(y[:, [0, -1]]) < _LEAST_CURVE * self.linkage.size).any()
            if dwells or not (np.abs(move) < _DIFFERENCING_STEP).all():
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

"""The ranges of the givens: where they assemble, how far they can move, and how far the user lets them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError, suggest
from cadlink.geometry.plane import Array
from cadlink.kinematics.continuation import Continuation
from cadlink.kinematics.routes import LineRoute
from cadlink.kinematics.scan import Range, Scan
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.quantities import Length, Quantity
from cadlink.words import unreversed

_SAMPLES_OF_A_TURN = 1440
_LIMIT_SPACING = 0.02
"""In units of `Plan.scales`: how closely to look for a limit."""


def assembly_ranges(problem: Problem, values: Array, column: int) -> list[Range]:
    """The ranges of one given in which the primary assembly exists, while the others keep their values."""
    route, linkage = problem.route, problem.linkage
    given, sketched, value = problem.plan.givens[column], route.start[column], values[column]
    reach = 360.0 if given.is_angle else 2 * linkage.size * len(linkage.links)
    if isinstance(route, LineRoute) and problem.plan.followed:
        # A group has a primary assembly only as far as it is followed, and the route knows how far that is.
        return [route.span(min(value, sketched - reach), max(value, sketched + reach))]

    if not linkage.wraps(given):
        samples = np.linspace(sketched - reach, sketched + reach, 2 * _SAMPLES_OF_A_TURN + 1)
        return Scan(problem.assembles, values, column, samples).ranges()

    # The sketch's own value is a sample, so that its range is found however narrow.
    turn = np.sort(np.append(np.linspace(0, 360, _SAMPLES_OF_A_TURN + 1), (sketched - value) % 360))
    ranges = Scan(problem.assembles, values, column, value + turn).ranges_round()
    return sorted(linkage.reported_range(*_in_usual_turn(ends)) for ends in ranges)


def _in_usual_turn(ends: Range) -> Range:
    """The same angles, with their middle between -90° and 270°."""
    low, high = ends
    if np.isinf(ends).any():
        return ends
    shift = 360 * np.floor(((low + high) / 2 + 90) / 360)
    return low - shift, high - shift


def motion_limits(problem: Problem) -> list[Range]:
    """How far each given can move from the sketch while the others are held. Infinite where nothing stops it."""
    plan, start = problem.plan, problem.route.start
    ways = np.concatenate([-np.diag(plan.reaches), np.diag(plan.reaches)])
    stops = Continuation.follow(plan, start, start + ways, problem.route.first, _LIMIT_SPACING).stop
    back, forth = stops.reshape(2, -1) * plan.reaches
    return list(zip((start - back).tolist(), (start + forth).tolist(), strict=True))


def outside_range(linkage: Linkage, quantity: Quantity, values: Array, limits: Range) -> Array:
    """Which values lie outside a stated range by more than typing could explain."""
    low, high = limits
    slack = tolerances.CHANGE_POINT * (360 if quantity.is_angle else linkage.size)
    above_low = values - low + slack
    if linkage.wraps(quantity):
        above_low = above_low % 360
    return np.asarray((above_low < 0) | (above_low > high - low + 2 * slack))


def range_text(linkage: Linkage, quantity: Quantity, ends: Range) -> str:
    low, high = (linkage.value_text(quantity, end) for end in ends)
    if np.isinf(ends[0]):
        return f"up to {high}"
    if np.isinf(ends[1]):
        return f"from {low} up"
    return f"from {low} to {high}"


def out_of_reach(linkage: Linkage, driver: Quantity, ends: Range) -> InputError:
    return InputError(
        f"It does not move with {driver.name} {range_text(linkage, driver, ends)}. "
        f"Give another range (--range), or lift it (--free {driver.name})."
    )


@dataclass(frozen=True)
class WorkingRanges:
    """What the user says of the inputs: held values, other ranges than the file's, and ranges to lift."""

    held: Mapping[str, float] = field(default_factory=dict)
    ranges: Mapping[str, Range] = field(default_factory=dict)
    free: Collection[str] = ()

    def check(self, drivers: Collection[Quantity]) -> None:
        known = {each.name: each for each in drivers}
        names = [*self.held, *self.ranges, *self.free]
        for name in names:
            if name not in known:
                raise InputError(f'"{name}" is not an input of this mechanism. {suggest(name, known)}')
            if names.count(name) > 1:
                raise InputError(f"{name} can be held, given a range or freed, but only one of these.")
        held = {name: (value, value) for name, value in self.held.items()}
        for name, (low, high) in {**held, **self.ranges}.items():
            if not np.isfinite([low, high]).all():
                raise InputError(f"{name} needs finite values.")
            if low > high:
                advice = unreversed(low, high, known[name].is_angle, "{}..{}")
                raise InputError(f"The range of {name} is reversed. {advice}")
            if isinstance(known[name], Length) and low <= 0:
                raise InputError(f"{name} is the length of a cylinder, and must be more than zero.")

    def stated(self, linkage: Linkage, driver: Quantity) -> Range | None:
        """None if the input may take any value."""
        name = driver.name
        if name in self.held:
            return self.held[name], self.held[name]
        if name in self.ranges:
            return self.ranges[name]
        if name in self.free or name not in linkage.inputs:
            return None
        return linkage.inputs[name].range

    def required(self, linkage: Linkage, driver: Quantity) -> Range | None:
        """As `stated`, for a question that makes no sense of a cylinder of any length unless the user says so."""
        name, limits = driver.name, self.stated(linkage, driver)
        if limits is None and isinstance(driver, Length) and name not in self.free:
            raise InputError(
                f"The cylinder {name} has no range. Add range = [least, most] to it in [inputs]; "
                f"or give one (--range {name}=LEAST..MOST), hold it (--at) or lift it (--free)."
            )
        return limits

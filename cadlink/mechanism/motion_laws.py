"""The laws by which a cam's follower rises and falls."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np

from cadlink.geometry.plane import Array

Lift: TypeAlias = tuple[Array, Array, Array]
"""A displacement, with its first and second derivatives."""


def _uniform(x: Array) -> Lift:
    return x, np.ones_like(x), np.zeros_like(x)


def _parabolic(x: Array) -> Lift:
    return 2 * x**2, 4 * x, np.full_like(x, 4)


def _harmonic(x: Array) -> Lift:
    return (1 - np.cos(np.pi * x)) / 2, np.pi / 2 * np.sin(np.pi * x), np.pi**2 / 2 * np.cos(np.pi * x)


def _cycloidal(x: Array) -> Lift:
    return x - np.sin(math.tau * x) / math.tau, 1 - np.cos(math.tau * x), math.tau * np.sin(math.tau * x)


def _polynomial(x: Array) -> Lift:
    return x**3 * (10 - 15 * x + 6 * x**2), 30 * x**2 * (1 - x) ** 2, 60 * x * (1 - x) * (1 - 2 * x)


def _trapezoid(level: float) -> Callable[[Array], Lift]:
    """The acceleration rises as a sine for an eighth, stays level for a while, and falls as a cosine by the middle."""
    rising, falling = 4 * np.pi, np.pi / 2 / (3 / 8 - level)

    def unscaled(x: Array) -> Lift:
        first, second, third = np.minimum(x, 1 / 8), np.clip(x - 1 / 8, 0, level), np.maximum(x - 1 / 8 - level, 0)
        speed = (1 - np.cos(rising * first)) / rising
        place = (first - np.sin(rising * first) / rising) / rising + speed * second + second**2 / 2
        speed = speed + second
        place = place + speed * third + (1 - np.cos(falling * third)) / falling**2
        return place, speed + np.sin(falling * third) / falling, np.sin(rising * first) * np.cos(falling * third)

    peak = 0.5 / unscaled(np.array(0.5))[0]

    def law(x: Array) -> Lift:
        place, speed, acceleration = unscaled(x)
        return peak * place, peak * speed, peak * acceleration

    return law


LAWS: dict[str, Callable[[Array], Lift]] = {
    "constant velocity": _uniform,
    "parabolic": _parabolic,
    "modified trapezoid": _trapezoid(1 / 4),
    "harmonic": _harmonic,
    "modified sine": _trapezoid(0),
    "3-4-5": _polynomial,
    "cycloidal": _cycloidal,
}
"""The first half of a rise of 1 over 1. The second half mirrors it."""


class Stage(NamedTuple):
    lift: float
    """Negative for a fall, and zero for a dwell."""
    over: float
    """In radians."""
    law: str = "constant velocity"

    def at(self, share: Array) -> Lift:
        """From its own start, with derivatives by the cam's radians."""
        is_late = share > 0.5
        place, speed, acceleration = LAWS[self.law](np.where(is_late, 1 - share, share))
        acceleration = np.where(is_late, -acceleration, acceleration)
        return (
            self.lift * np.where(is_late, 1 - place, place),
            self.lift / self.over * speed,
            self.lift / self.over**2 * acceleration,
        )


@dataclass(frozen=True)
class Programme:
    """The stages of one turn."""

    stages: tuple[Stage, ...]

    @cached_property
    def starts(self) -> list[float]:
        return list(accumulate((each.over for each in self.stages), initial=0.0))

    @cached_property
    def heights(self) -> list[float]:
        return list(accumulate((each.lift for each in self.stages), initial=0.0))

    def within(self, number: int, shares: Array) -> tuple[Array, Lift]:
        """The cam's angles at shares of one stage, and the lift there by that stage's own law."""
        stage = self.stages[number]
        place, speed, acceleration = stage.at(shares)
        return self.starts[number] + stage.over * shares, (self.heights[number] + place, speed, acceleration)

    def at(self, radians: Array) -> Lift:
        angle = radians % math.tau
        numbers = np.minimum(np.searchsorted(self.starts, angle, side="right") - 1, len(self.stages) - 1)
        result = np.empty((3, len(angle)))
        for number in set(numbers.tolist()):
            rows = numbers == number
            result[:, rows] = self.within(number, (angle[rows] - self.starts[number]) / self.stages[number].over)[1]
        return result[0], result[1], result[2]

"""Fit many coupler curves to some points at once. The points are centred, and have a size of one.

A coupler point is at c0 + c1 e + c2 u, where e and u are the directions of the crank and of the coupler. The three
complex numbers place the linkage, size it and pick the point, and enter linearly. The directions depend on the
linkage's proportions, and on a **time** for each point, which is an unknown too.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from cadlink.geometry.plane import Array

_STEP = 1e-6
_LEAST_TIME = 1e-5
"""Between two points, which keeps them in order."""

_FIRST_DAMPING, _EASIER, _HARDER = 1e-2, 0.3, 5


class Family(ABC):
    """Its proportions are (M, 3), in the crank's length. A curve that does not exist is NaN."""

    @abstractmethod
    def random(self, generator: np.random.Generator, count: int) -> Array: ...

    @abstractmethod
    def directions(self, proportions: Array, side: Array, times: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def cosine(self, proportions: Array, times: Array) -> Array:
        """Of the transmission angle."""

    @abstractmethod
    def lengths(self, proportions: Array) -> Array:
        """Of the links but the crank."""

    def is_unbroken(self, proportions: Array, times: Array, closed: bool) -> Array:
        """Whether it assembles between the times as well: so at each dead centre among them."""
        centres = self._dead_centres + np.pi * np.ceil(
            (times.min(axis=1, keepdims=True) - self._dead_centres[0]) / np.pi
        )
        is_passed = closed | (centres < times.max(axis=1, keepdims=True))
        return np.asarray((~is_passed | (np.abs(self.cosine(proportions, centres)) < 1)).all(axis=1))

    _dead_centres = np.array([0, np.pi])


class FourBars(Family):
    """The proportions are the logarithms of the frame, the coupler and the output. A time is the crank's angle."""

    def random(self, generator: np.random.Generator, count: int) -> Array:
        frame, coupler = generator.normal(0.6, 0.75, count), generator.normal(0.7, 0.6, count)
        # An output that closes the loop somewhere.
        diagonal = np.abs(np.exp(frame) - np.exp(2j * np.pi * generator.random(count)))
        output = np.abs(diagonal - np.exp(coupler + 1j * generator.uniform(0.2, 2.6, count)))
        return np.column_stack([frame, coupler, np.log(output)])

    def _angles(self, proportions: Array, side: Array, times: Array) -> tuple[Array, Array]:
        return times, side[:, None]

    def directions(self, proportions: Array, side: Array, times: Array) -> tuple[Array, Array]:
        (frame, coupler, output), (angles, side) = (
            np.exp(proportions.T[..., None]),
            self._angles(proportions, side, times),
        )
        crank = np.exp(1j * angles)
        diagonal = frame - crank
        square = diagonal.real**2 + diagonal.imag**2
        along = (square + coupler**2 - output**2) / (2 * coupler)
        return crank, diagonal * ((along + 1j * side * np.sqrt(square - along**2)) / square)

    def cosine(self, proportions: Array, times: Array) -> Array:
        frame, coupler, output = np.exp(proportions.T[..., None])
        return np.asarray((coupler**2 + output**2 - 1 - frame**2 + 2 * frame * np.cos(times)) / (2 * coupler * output))

    def lengths(self, proportions: Array) -> Array:
        return np.asarray(np.exp(proportions))


class TripleRockers(FourBars):
    """The whole circuit, through both toggles. The crank's angle goes to and fro as the sine of the time."""

    def _angles(self, proportions: Array, side: Array, times: Array) -> tuple[Array, Array]:
        frame, coupler, output = np.exp(proportions.T[..., None])
        least, most = ((1 + frame**2 - (coupler + way * output) ** 2) / (2 * frame) for way in (1, -1))
        half = np.where(most >= 1, np.arccos(least), np.where(least <= -1, np.pi - np.arccos(most), np.nan))
        return np.where(most >= 1, 0, np.pi) + half * np.sin(times), np.sign(np.cos(times))

    def cosine(self, proportions: Array, times: Array) -> Array:
        return np.zeros(times.shape)


class SliderCranks(Family):
    """The proportions are the logarithm of the rod, and the offset. The guide runs along x."""

    _dead_centres = np.array([np.pi / 2, 3 * np.pi / 2])

    def random(self, generator: np.random.Generator, count: int) -> Array:
        rod = generator.normal(0.8, 0.6, count)
        return np.column_stack([rod, generator.normal(0, 0.4, count) * np.exp(rod), np.zeros(count)])

    def directions(self, proportions: Array, side: Array, times: Array) -> tuple[Array, Array]:
        rise = self.cosine(proportions, times)
        return np.exp(1j * times), np.sqrt(1 - rise**2) + 1j * rise

    def cosine(self, proportions: Array, times: Array) -> Array:
        return np.asarray((proportions[:, [1]] - np.sin(times)) / np.exp(proportions[:, [0]]))

    def lengths(self, proportions: Array) -> Array:
        return np.asarray(np.exp(proportions[:, :1]))


class Fits(NamedTuple):
    """A row for each curve."""

    proportions: Array
    factors: Array
    """c0, c1 and c2."""
    side: Array
    times: Array

    def rows(self, rows: Array | slice) -> "Fits":
        return Fits(*(each[rows] for each in self))

    def moved(self, by: Array) -> "Fits":
        """By (M, 9): the proportions, and the factors' real and imaginary parts."""
        return self._replace(
            proportions=self.proportions + by[:, :3], factors=self.factors + by[:, 3:6] + 1j * by[:, 6:]
        )


Penalties: TypeAlias = Callable[[Family, Fits], Array]
"""Further residuals, (M, K), for what is wanted of a linkage besides its curve."""


@dataclass(frozen=True)
class Fitter:
    family: Family
    points: Array
    closed: bool
    penalties: Penalties

    def _curve(self, fits: Fits) -> Array:
        crank, coupler = self.family.directions(fits.proportions, fits.side, fits.times)
        return np.asarray(fits.factors[:, [0]] + fits.factors[:, [1]] * crank + fits.factors[:, [2]] * coupler)

    def misses(self, fits: Fits) -> Array:
        return np.asarray(self._curve(fits) - self.points)

    def cost(self, fits: Fits) -> Array:
        cost = (np.abs(self.misses(fits)) ** 2).sum(axis=1) + (self.penalties(self.family, fits) ** 2).sum(axis=1)
        is_sound = self.family.is_unbroken(fits.proportions, fits.times, self.closed) & np.isfinite(cost)
        return np.where(is_sound & (np.abs(fits.times[:, -1] - fits.times[:, 0]) < 2 * np.pi), cost, np.inf)

    def guesses(self, generator: np.random.Generator, count: int) -> Fits:
        """Random proportions and timings, each with the factors that suit it best."""
        steps = np.abs(np.diff(self.points, append=self.points[0]))
        # The time that a step takes goes as some power of its length, and drifts along the curve.
        drift = generator.normal(0, 0.35, (count, 2)) @ np.exp(
            2j * np.pi * np.outer([1, 2], np.cumsum(steps) / steps.sum())
        )
        steps = steps ** generator.uniform(0.4, 1, (count, 1)) * np.exp(
            (drift * np.exp(2j * np.pi * generator.random((count, 1)))).real
        )
        elapsed = np.cumsum(steps, axis=1) - steps
        all_round = 2 * np.pi * elapsed[:, [-1]] / steps.sum(axis=1, keepdims=True)
        is_part = generator.random((count, 1)) < (0 if self.closed else 0.6)
        span = np.where(is_part, generator.uniform(0.1, 0.97, (count, 1)) * 2 * np.pi, all_round)
        way, side = generator.choice([-1, 1], (2, count))
        times = 2 * np.pi * generator.random((count, 1)) + way[:, None] * span * elapsed / elapsed[:, [-1]]
        fits = Fits(self.family.random(generator, count), np.zeros((count, 3)), side, times)
        fits = fits.rows(self.family.is_unbroken(fits.proportions, times, self.closed))
        basis = np.stack(
            [np.ones(fits.times.shape), *self.family.directions(fits.proportions, fits.side, fits.times)], axis=2
        )
        exists = np.isfinite(basis).all(axis=(1, 2))
        basis, adjoint = basis[exists], basis[exists].conj().swapaxes(1, 2)
        factors = np.linalg.solve(adjoint @ basis + _STEP * np.eye(3), adjoint @ self.points[:, None])[..., 0]
        return fits.rows(exists)._replace(factors=factors)

    def best(self, fits: Fits, count: int) -> Fits:
        cost = self.cost(fits)
        rows = np.argsort(cost, kind="stable")[:count]
        return fits.rows(rows[np.isfinite(cost[rows])])

    def _step(self, fits: Fits, damping: Array) -> Fits:
        """Levenberg and Marquardt's. A time moves only its own point, so the times are eliminated first."""
        curve, penalties = self._curve(fits), self.penalties(self.family, fits)
        nudged = [fits.moved(_STEP * row[None]) for row in np.eye(9)]
        linear = np.stack(
            [np.ones(curve.shape), *self.family.directions(fits.proportions, fits.side, fits.times)], axis=2
        )
        by_shape = np.stack([(self._curve(each) - curve) / _STEP for each in nudged[:3]], axis=2)
        columns = np.nan_to_num(
            np.concatenate([by_shape, linear, 1j * linear, (curve - self.points)[..., None]], axis=2)
        )
        tangent = np.nan_to_num((self._curve(fits._replace(times=fits.times + _STEP)) - curve) / _STEP)
        further = [*((self.penalties(self.family, each) - penalties) / _STEP for each in nudged), penalties]

        along, weight = (
            (columns * tangent.conj()[..., None]).real,
            np.abs(tangent) ** 2 + damping[:, None] / len(self.points),
        )
        rows = np.concatenate([columns.real, columns.imag, np.nan_to_num(np.stack(further, axis=2))], axis=1)
        normal = rows.swapaxes(1, 2) @ rows - along.swapaxes(1, 2) @ (along / weight[..., None])
        move = -np.linalg.solve(normal[:, :9, :9] + damping[:, None, None] * np.eye(9), normal[:, :9, 9:])
        times = fits.times - (along[..., 9] + (along[..., :9] @ move)[..., 0]) / weight
        way, gaps = np.sign(fits.times[:, [-1]] - fits.times[:, [0]]), _LEAST_TIME * np.arange(len(self.points))
        return fits.moved(move[..., 0])._replace(times=way * (np.sort(way * times - gaps, axis=1) + gaps))

    def improved(self, fits: Fits, rounds: int, damping: float = _FIRST_DAMPING) -> Fits:
        cost, dampings = self.cost(fits), np.full(len(fits.side), damping)
        for _ in range(rounds if len(cost) else 0):
            tried = self._step(fits, dampings)
            new_cost = self.cost(tried)
            better = new_cost < cost
            fits = Fits(
                *(
                    np.where(better.reshape(-1, *[1] * (new.ndim - 1)), new, old)
                    for new, old in zip(tried, fits, strict=True)
                )
            )
            cost, dampings = (
                np.minimum(cost, new_cost),
                np.clip(dampings * np.where(better, _EASIER, _HARDER), 1e-10, 1e4),
            )
        return fits

    def through_all(self, fits: Fits, own: Array, every: Array) -> tuple["Fitter", Fits]:
        """For `every` point, of which this fitter has those with the indices `own`."""
        lengths = np.append(0, np.cumsum(np.abs(np.diff(every))))
        times = np.array([np.interp(lengths, lengths[own], each) for each in fits.times]).reshape(-1, len(every))
        return replace(self, points=every), fits._replace(times=times)

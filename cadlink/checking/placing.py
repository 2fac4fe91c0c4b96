"""Settle the scale, turn and place of a mechanism that was found, from what is fixed in it.

A fit to all the hinges would spread an error over them, and so hide it.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cadlink.checking.finding import Match
from cadlink.checking.linework import LineWork
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND

_ROUND_SCALES = np.outer([1, 2, 2.5, 4, 5], [1, 25.4, 1 / 25.4, 12, 1 / 12]).ravel()
_SQUARE = math.radians(6)
"""With nothing to show its turn, a drawing this near to square with its axes is taken to be square."""


@dataclass(frozen=True)
class Placement:
    factor: complex
    shift: complex
    turn_from: str | None
    """What showed the turn. None if nothing did."""

    def to_drawing(self, place: complex) -> complex:
        return self.shift + self.factor * place

    def to_mechanism(self, point: complex) -> complex:
        return (point - self.shift) / self.factor


def _round_scale(scale: float) -> float:
    """The nearest scale that a drawing is likely to have, in any of the usual units."""
    options = _ROUND_SCALES * 10.0 ** np.round(np.log10(scale / _ROUND_SCALES))
    return float(options[np.argmin(np.abs(np.log(options / scale)))])


def _fit(exact: Mapping[str, complex], drawn: Mapping[str, complex]) -> complex:
    ours, theirs = np.array([exact[p] for p in drawn]), np.array(list(drawn.values()))
    ours, theirs = ours - ours.mean(), theirs - theirs.mean()
    return complex(np.vdot(ours, theirs) / np.vdot(ours, ours))


@dataclass
class Placer:
    linkage: Linkage
    work: LineWork
    match: Match
    exact: Mapping[str, complex]
    tolerance: float

    def __post_init__(self) -> None:
        self.drawn = self.match.places
        self.pivots = {p: self.drawn[p] for p in self.linkage.links[GROUND].points if p in self.drawn}
        spread = (abs(self.exact[a] - self.exact[b]) for a, b in combinations(self.pivots, 2))
        self.frame = max(spread, default=0.0)

    def placement(self) -> Placement:
        scale, (turn, source) = self._scale(), self._turn()
        factor = cmath.rect(scale, turn)
        anchors = self.pivots or self.drawn
        if self.frame and abs(abs(_fit(self.exact, anchors)) / scale - 1) * self.frame > self.tolerance:
            anchors = dict([next(iter(anchors.items()))])
        strict = self._through(factor, anchors, source)
        # The pivots were drawn by hand too. If one fit leaves every hinge well inside the tolerance, it is fairer.
        if source and self._worst(strict) > self.tolerance / 2 and len(self.drawn) > 3:
            loose = self._through(_fit(self.exact, self.drawn), self.drawn, source)
            agrees = self.frame or abs(cmath.phase(loose.factor / factor)) * self.linkage.size < self.tolerance
            if agrees and self._worst(loose) <= 0.6 * self.tolerance:
                return loose
        return strict

    def _through(self, factor: complex, anchors: Mapping[str, complex], source: str | None) -> Placement:
        return Placement(factor, sum(z - factor * self.exact[p] for p, z in anchors.items()) / len(anchors), source)

    def _worst(self, placement: Placement) -> float:
        return max(abs(placement.to_mechanism(z) - self.exact[p]) for p, z in self.drawn.items())

    def _scale(self) -> float:
        """The scale that the most lengths agree on: a round one if they allow it, and else the frame's."""
        sides = [*combinations(self.pivots, 2), *self.match.edges]
        true = np.array([abs(self.exact[a] - self.exact[b]) for a, b in sides])
        drawn = np.array([abs(self.drawn[a] - self.drawn[b]) for a, b in sides])
        own = (drawn / true)[(true > 0) & (drawn > 0)].tolist()

        def agreeing(scale: float) -> np.ndarray:
            return np.asarray(np.abs(drawn / scale - true) <= 0.7 * self.tolerance)

        rounded = [
            r for scale in own if abs((r := _round_scale(scale)) / scale - 1) * self.linkage.size < 0.5 * self.tolerance
        ]
        best = max([*rounded, *own], key=lambda scale: agreeing(scale).sum())
        if best in rounded:
            return best
        good = agreeing(best)
        return float(np.dot(drawn[good], true[good]) / np.dot(true[good], true[good]))

    def _turn(self) -> tuple[float, str | None]:
        rough = cmath.phase(self.match.factor)
        square = round(rough / (math.pi / 2)) * math.pi / 2
        if self.frame:
            turn = cmath.phase(_fit(self.exact, self.pivots))
            square = round(turn / (math.pi / 2)) * math.pi / 2
            return square if abs(turn - square) * self.frame < 0.5 * self.tolerance else turn, "the fixed pivots"
        guides = [s for s in self.linkage.sliders.values() if s.on == GROUND and s.point in self.drawn]
        for slider in guides:
            if (along := self._guide(self.drawn[slider.point], slider.direction * self.match.factor)) is not None:
                return cmath.phase(along / slider.direction), f"guide {slider.name}"
        if abs(rough - square) < _SQUARE:
            return square, "the drawing's axes"
        for slider in guides:
            for pivot, place in self.pivots.items():
                # The guide is the line through the pin that passes the pivot at its offset.
                line, true = self.drawn[slider.point] - place, self.exact[slider.point] - self.exact[pivot]
                offset = (true / slider.direction).imag * self._scale()
                if abs(line) > abs(offset):
                    reach = math.copysign(math.sqrt(abs(line) ** 2 - offset**2), (true / slider.direction).real)
                    return cmath.phase(
                        line / complex(reach, offset) / slider.direction
                    ), f"the offset of guide {slider.name}"
        return rough, None

    def _guide(self, pin: complex, way: complex) -> complex | None:
        """The direction of the longest line beside a slider's pin that runs about the right way and is no link."""
        lines, size = self.work.lines, self.linkage.size * abs(self.match.factor)
        along = lines[:, 1] - lines[:, 0]
        along = along * np.where((along / way).real < 0, -1, 1)
        local = (pin - lines.mean(axis=1)) * np.exp(-1j * np.angle(along))
        near = (np.abs(local.imag) < 0.08 * size) & (np.abs(local.real) < np.abs(along) / 2 + 0.05 * size)
        hinges = np.array(list(self.drawn.values()))
        hinged = (np.abs(lines[:, :, None] - hinges).min(axis=2) < 0.015 * size).all(axis=1)
        good = near & ~hinged & (np.abs(np.angle(along / way)) < 2 * _SQUARE) & (np.abs(along) > 0.1 * size)
        if not good.any():
            return None
        # A line through the pin itself outranks a longer one beside it.
        merit = np.abs(along) / size + 10 * (np.abs(local.imag) < 0.01 * size)
        return complex(along[good][np.argmax(merit[good])])

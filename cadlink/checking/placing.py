"""Settle the scale, turn and place of a mechanism that was found, from what is fixed in it.

A fit to all the hinges would spread an error over them, and so hide it.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from cadlink.checking.finding import JOIN, Match
from cadlink.checking.line_index import LineIndex
from cadlink.checking.verdict import Accuracy
from cadlink.geometry.plane import similarity
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND

_ROUND_SCALES = np.outer([1, 2, 2.5, 4, 5], [1, 25.4, 1 / 25.4, 12, 1 / 12]).ravel()
_SQUARE = math.radians(6)
"""Without its guide, a drawing this near to upright is taken to be upright."""

_PARALLEL = math.radians(0.01)

_ROUND = 0.005
"""A scale within this share of a usual one is that one."""

_WELL_INSIDE, _AGREES = 0.6, 0.7
"""Shares of the tolerance: for every hinge of a fit to them all, and for a length that supports a scale."""


@dataclass(frozen=True)
class Placement:
    factor: complex
    shift: complex
    turn_from: str
    """What showed the turn."""

    @property
    def is_round(self) -> bool:
        return abs(_round_scale(abs(self.factor)) / abs(self.factor) - 1) < _ROUND

    def to_drawing(self, place: complex) -> complex:
        return self.shift + self.factor * place

    def to_mechanism(self, point: complex) -> complex:
        return (point - self.shift) / self.factor


def _round_scale(scale: float) -> float:
    """The nearest scale that a drawing is likely to have, in any of the usual units."""
    options = _ROUND_SCALES * 10.0 ** np.round(np.log10(scale / _ROUND_SCALES))
    return float(options[np.argmin(np.abs(np.log(options / scale)))])


def _fit(exact: Mapping[str, complex], drawn: Mapping[str, complex]) -> complex:
    return similarity(np.array([exact[p] for p in drawn]), np.array(list(drawn.values())))


@dataclass
class Placer:
    linkage: Linkage
    index: LineIndex
    match: Match
    exact: Mapping[str, complex]
    accuracy: Accuracy

    def __post_init__(self) -> None:
        self.drawn, self.tolerance = self.match.places, self.accuracy.length
        self.pivots = {p: self.drawn[p] for p in self.linkage.links[GROUND].points if p in self.drawn}
        spread = (abs(self.exact[a] - self.exact[b]) for a, b in combinations(self.pivots, 2))
        self.frame = max(spread, default=0.0)

    def placement(self) -> Placement:
        scale, prescribed = self.accuracy.drawing_scale or self._scale(), self.accuracy.drawing_turn
        turn, source = self._turn() if prescribed is None else (math.radians(prescribed), "as prescribed")
        factor = cmath.rect(scale, turn)
        anchors = self.pivots or self.drawn
        if self.frame and abs(abs(_fit(self.exact, anchors)) / scale - 1) * self.frame > self.tolerance:
            # The frame is drawn the wrong size. Hold its first pivot, so that the error shows at the others.
            anchors = dict([next(iter(anchors.items()))])
        strict = self._through(factor, anchors, source)
        # The pivots were drawn by hand too. If one fit leaves every hinge well inside the tolerance, it is fairer.
        free = prescribed is None and self.accuracy.drawing_scale is None
        if free and self._worst(strict) > self.tolerance / 2 and len(self.drawn) > 3:
            loose = self._through(_fit(self.exact, self.drawn), self.drawn, source)
            agrees = self.frame or abs(cmath.phase(loose.factor / factor)) * self.linkage.size < self.tolerance
            if agrees and self._worst(loose) <= _WELL_INSIDE * self.tolerance:
                return loose
        return strict

    def _through(self, factor: complex, anchors: Mapping[str, complex], source: str) -> Placement:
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
            return np.asarray(np.abs(drawn / scale - true) <= _AGREES * self.tolerance)

        near = 0.5 * self.tolerance / self.linkage.size
        rounded = [_round_scale(scale) for scale in own if abs(_round_scale(scale) / scale - 1) < near]
        best = max([*rounded, *own], key=lambda scale: agreeing(scale).sum())
        if best in rounded:
            return best
        good = agreeing(best)
        return float(np.dot(drawn[good], true[good]) / np.dot(true[good], true[good]))

    def _turn(self) -> tuple[float, str]:
        """Where nothing fixed shows a turn there is none, or a wrong input would pass as a turned drawing."""
        if self.frame:
            turn = cmath.phase(_fit(self.exact, self.pivots))
            square = round(turn / (math.pi / 2)) * math.pi / 2
            if abs(turn - square) * self.frame < 0.5 * self.tolerance:
                turn = square
            return turn, "the fixed pivots"
        guides = [each for each in self.linkage.sliders.values() if each.on == GROUND and each.point in self.drawn]
        for slider in guides:
            if (along_guide := self._turn_of_guide(slider)) is not None:
                return along_guide, f"guide {slider.name}"
        for slider, pivot in product(guides, self.pivots):
            if (by_offset := self._turn_by_offset(slider, pivot)) is not None:
                return by_offset, f"the offset of guide {slider.name}"
        return 0.0, "the drawing's axes"

    def _turn_of_guide(self, slider: Slider) -> float | None:
        along = self._guide(self.drawn[slider.point], slider.direction * self.match.factor)
        if along is None:
            return None
        turn = cmath.phase(along / slider.direction)
        # A guide through the pivot looks the same upside down.
        if abs(turn) > math.pi - _SQUARE and abs(self.linkage.ground.shape[slider.foot]) < self.tolerance:
            turn -= math.copysign(math.pi, turn)
        return turn

    def _turn_by_offset(self, slider: Slider, pivot: str) -> float | None:
        """A guide that is not drawn is the line through the pin that passes the pivot at its offset."""
        scale = self._scale()
        drawn = (self.drawn[slider.point] - self.drawn[pivot]) / slider.direction
        true = (self.exact[slider.point] - self.exact[pivot]) / slider.direction
        offset = true.imag * scale
        if abs(drawn) <= abs(offset):
            return None
        travel = math.copysign(math.sqrt(abs(drawn) ** 2 - offset**2), true.real)
        turn = cmath.phase(drawn / complex(travel, offset))
        # A level guide on the wrong side of the pivot is a mistake, and no turn.
        is_level = abs(abs(drawn.imag) - abs(offset)) < self.tolerance * scale
        return turn if abs(turn) > _SQUARE and not is_level else None

    def _guide(self, pin: complex, way: complex) -> complex | None:
        """The direction of the longest line beside a slider's pin that runs about the right way and is no link."""
        lines, size = self.index.lines, self.linkage.size * abs(self.match.factor)
        along = lines[:, 1] - lines[:, 0]
        along = along * np.where((along / way).real < 0, -1, 1)
        local = (pin - lines.mean(axis=1)) * np.exp(-1j * np.angle(along))
        aside, past_end = np.abs(local.imag), np.abs(local.real) - np.abs(along) / 2
        near = (aside < 0.08 * size) & (past_end < 0.05 * size)
        hinges = np.array(list(self.drawn.values()))
        is_link = (np.abs(lines[:, :, None] - hinges).min(axis=2) < JOIN * size).all(axis=1)
        askew, through = np.abs(np.angle(along / way)), aside < 0.01 * size
        # A line that runs on through the pin is surely its guide, even if the rough turn was well out.
        runs_on = through & (past_end < -0.05 * size)
        good = near & ~is_link & (askew < np.where(runs_on, 5, 2) * _SQUARE) & (np.abs(along) > 0.1 * size)
        if not good.any():
            return None
        # A line through the pin itself outranks a longer one beside it, and most of all if it runs just the right way.
        merit = np.abs(along) / size + 10 * through + 20 * (askew < 2 * _SQUARE) + 5 * (through & (askew < _PARALLEL))
        return complex(along[good][np.argmax(merit[good])])

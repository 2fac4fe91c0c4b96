"""A tangent from a pin: the RPR dyad."""

from dataclasses import dataclass

import numpy as np

from cadlink.construction.failures import Failure, Miss, point_text
from cadlink.construction.loci import Line, Locus
from cadlink.construction.state import State
from cadlink.construction.steps.step import Fork, Found
from cadlink.geometry.crossings import tangent_from
from cadlink.geometry.plane import Array, cross, dot
from cadlink.mechanism.model import Linkage


@dataclass(frozen=True, eq=False)
class Tangent(Fork):
    """Turn a pivoted link until its guide, tangent to the circle of its offset, meets a known pin."""

    tracing: str
    pivot: str
    guide: Line
    """The line on which the pin lies, as `tracing` has it."""

    @property
    def finds(self) -> Found:
        return Found(links=(self.tracing,))

    @property
    def loci(self) -> tuple[Locus, ...]:
        return (self.guide,)

    @property
    def aliases(self) -> tuple[str, ...]:
        return self.guide.source.name, self.point

    @property
    def carries(self) -> tuple[str, ...]:
        return self.tracing, *super().carries

    def offset(self, state: State) -> Array:
        """How far the guide passes to the left of the pivot."""
        anchor, along = self.guide.at(state, self.tracing)
        return cross(along, anchor - state.tracings[self.tracing].points[self.pivot])

    def _pin_from_pivot(self, state: State) -> Array:
        points = state.tracings[self.base].points
        return np.asarray(points[self.point] - points[self.pivot])

    def run(self, state: State, choice: Array) -> None:
        base = state.tracings[self.base]
        pin, pivot = base.points[self.point], base.points[self.pivot]
        along = self._record(state, tangent_from(pin, pivot, self.offset(state), choice, state.linkage.slack))
        rotation = along * self.guide.at(state, self.tracing)[1].conj()
        base.turns[self.tracing] = rotation * state.tracings[self.tracing].turns[self.tracing]

    def lean(self, seen: State) -> Array:
        return dot(self.guide.at(seen, self.tracing)[1], self._pin_from_pivot(seen))

    def crossing_angle(self, seen: State) -> Array:
        """As the link sees it, the pin swings about the pivot, and crosses the guide."""
        return np.asarray(np.arctan2(np.abs(self.lean(seen)), np.abs(self.offset(seen))))

    @property
    def toggle_text(self) -> str:
        return f"the line from {self.pivot} to {point_text(self.point)} is square to {self.guide.source.line_text}"

    def failure(self, state: State) -> Failure | None:
        if not np.isnan(state.tracings[self.base].turns[self.tracing]).any():
            return None
        offset = abs(float(self.offset(state)[0]))
        if offset <= state.linkage.slack.miss:
            return PinOnPivot(self)
        distance = float(abs(self._pin_from_pivot(state)[0]))
        return PinInsideOffset(abs(float(state.gaps[self][0])), self, distance, offset)


@dataclass(frozen=True)
class PinOnPivot(Failure):
    step: Tangent

    indeterminate = True

    def sentence(self, linkage: Linkage) -> str:
        step = self.step
        return f"{step.point} lies on {step.pivot}, so {step.guide.source.line_text} could point anywhere"


@dataclass(frozen=True)
class PinInsideOffset(Miss):
    step: Tangent
    distance: float
    offset: float

    def sentence(self, linkage: Linkage) -> str:
        distance, offset = self.length_text(linkage, self.distance), self.length_text(linkage, self.offset)
        return f"{point_text(self.step.point)} is {distance} from {self.step.pivot}, inside the {offset} offset"

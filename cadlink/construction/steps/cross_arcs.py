"""Two arcs: the RRR dyad."""

from dataclasses import dataclass

import numpy as np

from cadlink.construction.failures import Failure, Miss, centre_text, point_text
from cadlink.construction.loci import Arc
from cadlink.construction.state import State
from cadlink.construction.steps.step import CrossLoci, Fork
from cadlink.geometry.crossings import cross_circles
from cadlink.geometry.plane import Array, cross
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import is_hidden


@dataclass(frozen=True, eq=False)
class CrossArcs(CrossLoci, Fork):
    """Find a hinge where an arc about one known point crosses an arc about another."""

    first: Arc
    second: Arc

    has_transmission_angle = True

    def run(self, state: State, choice: Array) -> None:
        first, second = self.first.at(state, self.base), self.second.at(state, self.base)
        crossing = cross_circles(*first, *second, choice, state.linkage.slack)
        state.tracings[self.base].points[self.point] = self._record(state, crossing)

    def lean(self, seen: State) -> Array:
        first, second = self.first.at(seen, self.base)[0], self.second.at(seen, self.base)[0]
        return cross(second - first, seen.ground.points[self.point] - first) / seen.linkage.size

    @property
    def toggle_text(self) -> str:
        return f"{centre_text(self.first)}, {point_text(self.point)} and {centre_text(self.second)} are in line"

    def preferences(self, state: State, found: Array) -> list[Array]:
        """Open the loop out, away from the points found so far. Failing that, go up, or to the right."""
        centres = (self.first.centre, self.second.centre)
        known = state.tracings[self.base].points
        others = [np.abs(found - place) for name, place in known.items() if name not in centres and not is_hidden(name)]
        if not others:
            return [found.imag, found.real]
        return [np.min(np.broadcast_arrays(*others), axis=0), found.imag, found.real]

    def failure(self, state: State) -> Failure | None:
        if not self._missed(state):
            return None
        (first, first_radius), (second, second_radius) = (arc.at(state, self.base) for arc in self.arcs)
        gap, apart = float(state.gaps[self][0]), float(abs(first[0] - second[0]))
        radii = float(first_radius[0]), float(second_radius[0])
        if gap >= -state.linkage.slack.miss:
            return ArcsCoincide(abs(gap), self, apart, radii)
        if apart > sum(radii):
            return ArcsFallShort(abs(gap), self, apart, radii)
        return ArcInsideArc(abs(gap), self, apart, radii)


@dataclass(frozen=True)
class _ArcsMiss(Miss):
    step: CrossArcs
    apart: float
    """The distance between the centres."""
    radii: tuple[float, float]

    def _centres(self, linkage: Linkage) -> str:
        first, second = map(centre_text, self.step.arcs)
        return f"{first} is {self.length_text(linkage, self.apart)} from {second}"

    def _arcs(self, linkage: Linkage) -> str:
        first, second = (self.length_text(linkage, radius) for radius in self.radii)
        return f"the arcs of {first} and {second} that fix {point_text(self.step.point)}"


class ArcsCoincide(_ArcsMiss):
    indeterminate = True

    def sentence(self, linkage: Linkage) -> str:
        return f"{self._centres(linkage)}, so {self._arcs(linkage)} coincide, and it could be anywhere on them"


class ArcsFallShort(_ArcsMiss):
    def sentence(self, linkage: Linkage) -> str:
        reach = self.length_text(linkage, sum(self.radii))
        return f"{self._centres(linkage)}, but {self._arcs(linkage)} reach only {reach}"


class ArcInsideArc(_ArcsMiss):
    def sentence(self, linkage: Linkage) -> str:
        least = self.length_text(linkage, abs(self.radii[0] - self.radii[1]))
        return f"{self._centres(linkage)}, but {self._arcs(linkage)} need at least {least}"

"""An arc and a line: the RRP dyad."""

from dataclasses import dataclass

from cadlink.construction.failures import Failure, Miss, centre_text, point_text
from cadlink.construction.loci import Arc, Line
from cadlink.construction.state import State
from cadlink.construction.steps.step import CrossLoci, Fork
from cadlink.geometry.crossings import cross_circle_line
from cadlink.geometry.plane import Array, cross, dot
from cadlink.mechanism.model import Linkage


@dataclass(frozen=True, eq=False)
class CrossArcLine(CrossLoci, Fork):
    """Find a pin where an arc about a known point crosses a known line."""

    first: Arc
    second: Line

    has_transmission_angle = True

    def run(self, state: State, choice: Array) -> None:
        arc, line = self.first.at(state, self.base), self.second.at(state, self.base)
        crossing = cross_circle_line(*arc, *line, choice, state.linkage.slack)
        state.tracings[self.base].points[self.point] = self._record(state, crossing)

    def lean(self, seen: State) -> Array:
        centre, along = self.first.at(seen, self.base)[0], self.second.at(seen, self.base)[1]
        return dot(along, seen.ground.points[self.point] - centre)

    @property
    def toggle_text(self) -> str:
        radius = f"the line from {centre_text(self.first)} to {point_text(self.point)}"
        return f"{radius} is square to {self.second.source.line_text}"

    def failure(self, state: State) -> Failure | None:
        if not self._missed(state):
            return None
        centre, radius = self.first.at(state, self.base)
        anchor, along = self.second.at(state, self.base)
        distance = abs(float(cross(along, centre - anchor)[0]))
        return ArcMissesLine(abs(float(state.gaps[self][0])), self, distance, float(radius[0]))


@dataclass(frozen=True)
class ArcMissesLine(Miss):
    step: CrossArcLine
    distance: float
    """From the arc's centre to the line."""
    radius: float

    def sentence(self, linkage: Linkage) -> str:
        distance, radius = self.length_text(linkage, self.distance), self.length_text(linkage, self.radius)
        return (
            f"{centre_text(self.step.first)} is {distance} from {self.step.second.source.line_text}, "
            f"but the arc that fixes {point_text(self.step.point)} reaches only {radius}"
        )

"""Two lines: the PRP and RPP dyads."""

from dataclasses import dataclass

from cadlink.construction.failures import Failure, point_text
from cadlink.construction.loci import Line
from cadlink.construction.state import State
from cadlink.construction.steps.step import CrossLoci
from cadlink.geometry.crossings import cross_lines
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage


@dataclass(frozen=True, eq=False)
class CrossLines(CrossLoci):
    """Find a pin where two known lines cross: two guides, a yoke's guide and slot, or an x and a y."""

    first: Line
    second: Line

    def run(self, state: State, choice: Array) -> None:
        crossing = cross_lines(*self.first.at(state, self.base), *self.second.at(state, self.base))
        # Its gap is a sine, and every other step's is a length.
        crossing = crossing._replace(gap=crossing.gap * state.linkage.size)
        state.tracings[self.base].points[self.point] = self._record(state, crossing)

    @property
    def toggle_text(self) -> str:
        return f"{self.first.source.line_text} and {self.second.source.line_text} are parallel"

    def failure(self, state: State) -> Failure | None:
        return LinesParallel(self) if self._missed(state) else None


@dataclass(frozen=True)
class LinesParallel(Failure):
    step: CrossLines

    def sentence(self, linkage: Linkage) -> str:
        first, second = self.step.first.source.line_text, self.step.second.source.line_text
        return f"{first} and {second} are parallel, so they do not fix {point_text(self.step.point)}"

"""How much room a set of diagrams needs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from cadlink.drawing.diagram import Diagram, bounds_of
from cadlink.drawing.marks import Glyph, Mark, Name, Stroke, Sweep
from cadlink.drawing.sheet import panel
from cadlink.drawing.sheet.paper import usual_papers
from cadlink.geometry.bounds import Bounds

_NAMES_ON_SMALL_PAPER = 9
_MORE_NAMES_FOR_EACH_SIZE = 2.5


def _wordiness(diagram: Diagram) -> int:
    """In letters. A row of a table takes the room of a line, and each paragraph half a line more."""
    return 45 * sum(map(len, diagram.tables)) + sum(len(each) + 25 for each in diagram.procedure + diagram.remarks)


def _names(diagram: Diagram) -> int:
    """Unnamed joints crowd a sheet too, up to a point. The numbers of a load chart are evenly spread, and do not."""
    marks = [mark for mark in diagram.marks if mark.layer != "FORCES"]
    glyphs = sum(isinstance(mark, Glyph) for mark in marks)
    return max(sum(isinstance(mark, Name) for mark in marks), min(glyphs // 2, 2 * _NAMES_ON_SMALL_PAPER))


def _is_curve(mark: Mark) -> bool:
    return isinstance(mark, Sweep) or (isinstance(mark, Stroke) and len(mark.points) > 2)


class SideNeeds(NamedTuple):
    bounds: Bounds
    least: float
    """In mm on paper, for its longer side."""
    unit: str | None
    most: float


@dataclass(frozen=True)
class SpaceNeeded:
    """The most room that any diagram of a set takes."""

    bounds: Bounds
    core: Bounds
    """Without the arcs and curves, which need less of a margin."""
    side_views: dict[str, SideNeeds]
    """By their titles. A diagram that lacks one leaves its place empty."""
    wordiest: Diagram
    table_width: float
    names: int

    @classmethod
    def of(cls, diagrams: Iterable[Diagram]) -> "SpaceNeeded":
        """Only one diagram at a time is kept, since there may be thousands."""
        each = (cls._of_one(diagram) for diagram in diagrams)
        total = next(each)
        for other in each:
            total = total._joined(other)
        return total

    @classmethod
    def _of_one(cls, diagram: Diagram) -> "SpaceNeeded":
        sides = {
            view.title: SideNeeds(bounds_of(view.marks), view.least, view.unit, view.most)
            for view in diagram.side_views
        }
        core = bounds_of([mark for mark in diagram.marks if not _is_curve(mark)] or diagram.marks)
        return cls(bounds_of(diagram.marks), core, sides, diagram, panel.widest_table(diagram), _names(diagram))

    def _joined(self, other: "SpaceNeeded") -> "SpaceNeeded":
        sides = self.side_views | other.side_views
        for title in self.side_views.keys() & other.side_views.keys():
            sides[title] = sides[title]._replace(bounds=sides[title].bounds.joined(self.side_views[title].bounds))
        return SpaceNeeded(
            self.bounds.joined(other.bounds),
            self.core.joined(other.core),
            sides,
            max(self.wordiest, other.wordiest, key=_wordiness),
            max(self.table_width, other.table_width),
            max(self.names, other.names),
        )

    def papers(self, units: str) -> list[str]:
        """The usual papers, but for those too small for so many joints."""
        papers = usual_papers(units)
        too_small = math.ceil(math.log(max(self.names / _NAMES_ON_SMALL_PAPER, 1), _MORE_NAMES_FOR_EACH_SIZE))
        return papers[min(too_small, len(papers) - 1) :]

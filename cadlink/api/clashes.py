"""Where parts collide, and how near the others come."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from cadlink.analysis.clashes.meetings import check_parts, pairs_of
from cadlink.analysis.clashes.search import Motion, Search
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.kinematics.solver import Solver, quietly

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions
    from cadlink.drawing.diagram import Diagram, Table
    from cadlink.drawing.numbers import Numbers


@dataclass(frozen=True)
class ClashReport:
    """Two parts that collide. `ranges` has, for each input, the values at which they can.

    `first_contact` has the inputs where they first touch on the way from the sketch, or is None if they clash there.
    """

    parts: list[str]
    ranges: dict[str, list[list[float]]]
    first_contact: dict[str, float] | None


@dataclass(frozen=True)
class ClearanceReport:
    """The least distance between two parts, and the inputs `at` which it falls."""

    parts: list[str]
    clearance: float
    at: dict[str, float]


class Clashes:
    """What the parts meet as the inputs run through their ranges. `Mechanism.clash` makes one.

    Attributes:
        clashes: For each pair that collides, its `parts`, `ranges` and `first_contact`.
        clearances: For each other pair that could, its `parts`, its `clearance` and where that is `at`.
        notes: Where the search was cut short.
    """

    def __init__(self, solver: Solver, source: Path, working: WorkingRanges) -> None:
        self._solver, self._linkage, self._source = solver, solver.linkage, source
        check_parts(self._linkage)
        with quietly():
            motion = Motion.of(solver, working)
            self._box, pairs = motion.box, pairs_of(self._linkage.parts, self._linkage, solver.sketch_pose)
            searches = [Search(motion, pair) for pair in pairs]
            if any(each.nearest is None for each in searches):
                raise InputError("The mechanism assembles nowhere within these ranges. Widen them.")
            self._clashing = [each for each in searches if len(each.hits)]
            self.clashes = list(map(self._clash, self._clashing))
            clear = [
                (self._clearance(each), each) for each in searches if each.pair.has_clearance and not len(each.hits)
            ]
        self._clear = sorted(clear, key=lambda each: each[0].clearance)
        self.clearances = [report for report, _ in self._clear]
        self.notes = [
            f"{listing(each.pair.names)} stay close over so many poses that not all were searched. Hold an input."
            for each in searches
            if not each.is_sure
        ]

    def __repr__(self) -> str:
        return f"<Clashes of {self._linkage.title!r}: {len(self.clashes)}>"

    def _inputs(self, shares: Array) -> dict[str, float]:
        givens = (each.name for each in self._solver.forward.plan.givens)
        values = dict(zip(givens, self._box.values(shares[None])[0].tolist(), strict=True))
        round_ones = (each.name for each, turn in zip(self._box.drivers, self._box.turns, strict=True) if turn == 1)
        return values | {name: float(self._linkage.reported(values[name])) for name in round_ones}

    def _ranges(self, search: Search, axis: int) -> list[list[float]]:
        shares, (low, high) = search.ranges(axis), self._box.ranges[axis]
        ranges: list[list[float]] = (low + (high - low) * shares).tolist()
        if self._box.turns[axis] != 1:
            return ranges
        if shares[0, 0] == 0 and shares[-1, 1] == 1:
            ranges = [*ranges[1:-1], [ranges[-1][0], ranges[0][1] + 360]] if len(ranges) > 1 else [[-180.0, 180.0]]
        starts = (start if end - start == 360 else float(self._linkage.reported(start)) for start, end in ranges)
        moved = (
            self._linkage.reported_range(new, new + end - start)
            for new, (start, end) in zip(starts, ranges, strict=True)
        )
        return sorted(map(list, moved))

    def _clash(self, search: Search) -> ClashReport:
        ranges = {driver.name: self._ranges(search, axis) for axis, driver in enumerate(self._box.drivers)}
        first = search.first_contact()
        return ClashReport(search.pair.names, ranges, None if first is None else self._inputs(first))

    def _clearance(self, search: Search) -> ClearanceReport:
        assert search.nearest is not None
        gap = search.pair.clearance(search.placement(search.nearest[None]))
        return ClearanceReport(search.pair.names, gap, self._inputs(search.nearest))

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink clash --json` prints.

        Returns:
            The units, the clashes, the clearances and the notes.
        """
        clashes, clearances = (list(map(asdict, each)) for each in (self.clashes, self.clearances))
        return {"units": self._linkage.units, "clashes": clashes, "clearances": clearances, "notes": self.notes}

    def _tables(self, numbers: "Numbers") -> "list[Table]":
        from cadlink.drawing.lettering import literal, typeset

        clashes: Table = [("Clashes", "input", "from", "to")]
        for clash in self.clashes:
            ranges = ((name, ends) for name, each in clash.ranges.items() for ends in each)
            for number, (name, ends) in enumerate(ranges):
                values = (numbers.value(self._linkage.quantity(name), end) for end in ends)
                clashes.append(("" if number else literal(", ".join(clash.parts)), typeset(name), *values))
        clearances: Table = [(f"Clearances ({self._linkage.units})", "least")]
        clearances += [(literal(", ".join(each.parts)), numbers.length(each.clearance)) for each in self.clearances[:8]]
        return [clashes, clearances]

    def _diagram(self, numbers: "Numbers") -> "Diagram":
        from cadlink.drawing.diagrams.clashes import worst_pose

        searches = self._clashing or [search for _, search in self._clear[:1]]
        if self._clashing:
            shares = max((each.worst() for each in searches), key=lambda each: each[0])[1]
        else:
            shares = next((each.nearest for each in searches if each.nearest is not None), self._box.start)
        values, pairs = self._box.values(shares[None])[0], [each.pair for each in searches]
        return worst_pose(self._solver, values, pairs, self._tables(numbers), bool(self._clashing), numbers)

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """Lay out the worst pose: that of the largest overlap, or else of the least clearance.

        Args:
            **options: Those of every sheet: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If an option is wrong, or a forced scale does not fit.
        """
        from cadlink.api.drawing import draw_diagram

        return draw_diagram(self._linkage, self._source, "clash", options, self._diagram)

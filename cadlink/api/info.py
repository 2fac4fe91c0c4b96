"""What a mechanism is, and how it moves as a whole."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from cadlink.analysis.report import CircuitReport, Ends, FactReport, FourLinkReport, InfoReport, Survey, as_document
from cadlink.api.model import Model
from cadlink.errors import InputError
from cadlink.kinematics.ranges import WorkingRanges, out_of_reach
from cadlink.kinematics.solver import quietly

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions

__all__ = ["CircuitReport", "Ends", "FactReport", "FourLinkReport", "Info", "InfoReport", "VariedLoop"]

RangeOfCategory = TypedDict("RangeOfCategory", {"from": float, "to": float | None, "category": str | None})


class VariedLoop(TypedDict):
    """A four-link loop, and the ranges of the varied number that give it each category."""

    links: list[str]
    ranges: list[RangeOfCategory]


class Info:
    """Mobility, loops, category and limits. `Mechanism.info` makes one.

    Examples:
        >>> info = cadlink.load("nosewheel").info()
        >>> info.mobility, info.category, len(info.report.circuits)
        (1, 'crank-rocker', 2)
    """

    def __init__(self, model: Model, working: WorkingRanges, circuits: Sequence[int] | None) -> None:
        self._solver, self._source, self._resize = model.solver, model.source, model.with_parameter
        working.check(model.solver.reference.plan.givens)
        with quietly():
            self._survey = Survey(model.solver, working, circuits)

    def __repr__(self) -> str:
        return f"<Info: mobility {self.mobility}, category {self.category}>"

    @property
    def mobility(self) -> int:
        """By the count F = 3(n - 1) - 2j - h."""
        return self._survey.chain.mobility

    @property
    def true_mobility(self) -> int | None:
        """What special geometry makes of it. None if the mechanism never closes."""
        return self._survey.true_mobility

    @property
    def category(self) -> str | None:
        """Such as "crank-rocker", for a mechanism that is one four-link loop; else None."""
        return self._survey.category

    @cached_property
    def report(self) -> InfoReport:
        """Everything that `cadlink info` prints. Its fields have the names of that command's JSON keys."""
        from cadlink.drawing.procedure import general_procedure

        solver = self._solver
        with quietly():
            return self._survey.report(general_procedure(solver.forward, solver.reference.values, solver.sketch_pose))

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink info --json` prints.

        Returns:
            The report, as plain data.
        """
        return as_document(self.report)

    def vary(self, name: str) -> list[VariedLoop]:
        """Find the category as one number runs up from zero.

        Args:
            name: A parameter, or a length of a four-link loop, such as "O2-O4".

        Returns:
            For each four-link loop on the frame, its `links` and its `ranges`. Each range has `from`, `to` (None if
            it has no end) and `category` (None where the loop never closes).

        Raises:
            InputError: If there is no such loop, or no such name.
        """
        found: list[VariedLoop] = []
        with quietly():
            for links, ranges in self._survey.vary(name, self._resize):
                found.append({"links": list(links), "ranges": []})
                for low, high, category in ranges:
                    found[-1]["ranges"].append(
                        {"from": low, "to": None if math.isinf(high) else high, "category": category}
                    )
        return found

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """Lay out the extreme positions of one circuit, within the input's range, with their construction.

        Args:
            **options: Those of every sheet: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If the mechanism has not just one freedom, or nothing in it has a limit.
        """
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.limits import LimitSheet

        with quietly():
            circuits = self._survey.circuits
        if not circuits:
            freedoms = "never closes" if self.true_mobility is None else f"has {self.true_mobility}"
            raise InputError(
                f"Limit positions are drawn for a mechanism with one freedom, and this one {freedoms}. See `zone`."
            )
        linkage, survey = self._solver.linkage, self._survey
        whole = circuits[survey.picked[0]]
        with quietly():
            limits = survey.stretches.get(whole.driver.name, whole)
        if limits is None:
            raise out_of_reach(linkage, whole.driver, survey.working.stated(linkage, whole.driver) or (0, 0))
        return draw_diagram(linkage, self._source, "limits", options, lambda n: LimitSheet(limits, n).diagram())

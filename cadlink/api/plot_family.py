"""A family of curves: one plot for each value of a parameter, a held input or a rate."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cadlink.api.plot import Plot
from cadlink.errors import InputError, listing
from cadlink.words import plain

if TYPE_CHECKING:
    from cadlink.drawing.diagram import Diagram

MOST_IN_A_FAMILY = 24


def check_family(name: str, count: int) -> None:
    if count > MOST_IN_A_FAMILY:
        raise InputError(f"A family has at most {MOST_IN_A_FAMILY} curves, and {name} has {count} values. Give fewer.")


def plot_or_family(at: Mapping[str, ArrayLike], plot: Callable[[dict[str, float], bool], Plot]) -> Plot:
    """`plot` takes the held values, and whether it makes one of a family."""
    try:
        lists = {name: np.ravel(np.asarray(values, float)).tolist() for name, values in at.items()}
    except (TypeError, ValueError):
        raise InputError("What is held in a plot must be a number, or a list of numbers.") from None
    if empty := [name for name, values in lists.items() if not values]:
        raise InputError(f"{empty[0]} has no values.")
    held, listed = {name: values[0] for name, values in lists.items()}, [n for n in lists if len(lists[n]) > 1]
    if not listed:
        return plot(held, False)
    if len(listed) > 1:
        raise InputError(f"A family of curves is for one list, but {listing(listed)} each have several values.")
    (name,), members, failures = listed, {}, {}
    check_family(name, len(lists[name]))
    for value in lists[name]:
        try:
            members[value] = plot(held | {name: value}, True)
        except InputError as error:
            failures[value] = error
    if not members:
        raise next(iter(failures.values()))
    causes = {value: str(error).removesuffix(".").partition(", so ")[0] for value, error in failures.items()}
    return PlotFamily(name, members, [f"There is no curve for {name} = {v:g}. {why}." for v, why in causes.items()])


class PlotFamily(Plot):
    """It is its first member, in all but its curves."""

    def __init__(self, name: str, members: Mapping[float, Plot], failures: list[str]) -> None:
        vars(self).update(vars(next(iter(members.values()))))
        self._name, self._members, self._failures = name, members, failures
        self._curves = [each._curves[0] for each in members.values()]

        for rows in self._curves[1:]:
            # Angles run on instead of wrapping, so each curve is brought into the first one's turn.
            for row in (index for index, each in enumerate(self._series) if each.wraps):
                apart = np.nanmean(self._curves[0][row]) - np.nanmean(rows[row])
                rows[row] += 360 * np.round(apart / 360)

    @property
    def family(self) -> tuple[str, list[float]]:
        return self._name, list(self._members)

    @property
    def notes(self) -> list[str]:
        own = (f"For {self._name} = {value:g}: {note}" for value, each in self._members.items() for note in each.notes)
        return [*self._failures, *own]

    def to_dict(self) -> dict[str, Any]:
        peaks = [each.to_dict()["peaks"] for each in self._members.values()]
        return super().to_dict() | {"family": {"name": self._name, "values": list(self._members), "peaks": peaks}}

    def _diagram(self) -> "Diagram":

        from cadlink.drawing.diagrams.charts import Chart
        from cadlink.drawing.lettering import typeset

        diagram, labels = super()._diagram(), [plain(value, 6) for value in self._members]
        assert isinstance(diagram.chart, Chart)
        variables = [each._replace(peaks=each.peaks if each.is_unbounded else ()) for each in diagram.chart.variables]
        chart = replace(diagram.chart, variables=variables, family=typeset(self._name), labels=labels)
        return replace(diagram, chart=chart, subtitle=f"For {len(labels)} values of {typeset(self._name)}")

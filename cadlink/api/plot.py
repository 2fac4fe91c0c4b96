"""Displacement diagrams."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cadlink.analysis.displacement import displacement, usual_outputs
from cadlink.errors import InputError, listing, suggest
from cadlink.geometry.plane import Array
from cadlink.kinematics.circuits import CircuitTracer, pick_circuits
from cadlink.kinematics.ranges import WorkingRanges, out_of_reach
from cadlink.kinematics.solver import Solver, quietly

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions

MOST_CHARTS = 4


class Plot:
    """Displacement diagrams. `Mechanism.plot` makes one."""

    def __init__(
        self,
        solver: Solver,
        source: Path,
        x: str | None,
        y: Sequence[str] | None,
        working: WorkingRanges,
        numbers: Sequence[int] | None,
    ) -> None:
        linkage, problem, held = solver.linkage, solver.forward, working.held
        drivers = [given.name for given in problem.plan.givens]
        for name in held:
            if name not in drivers:
                raise InputError(f'"{name}" is not an input, so it cannot be held. {suggest(name, drivers)}')
        working.check(problem.plan.givens)
        running = [name for name in drivers if name not in held]
        if not running or (y is not None and not 1 <= len(y) <= MOST_CHARTS):
            raise InputError(f"A plot needs an input that is left to run, and 1 to {MOST_CHARTS} quantities to show.")
        driver = linkage.quantity(x if x in running else running[0])
        shown = usual_outputs(problem, driver)[:MOST_CHARTS] if y is None else map(linkage.quantity, y)
        self._linkage, self._source, self._quantities = linkage, source, [linkage.quantity(x or driver.name), *shown]
        if x and x not in running and len(running) > 1:
            raise InputError(f"{x} depends on {listing(running)}. Hold all but one of them, or plot against one.")

        values = [held.get(name, value) for name, value in zip(drivers, problem.route.start, strict=True)]
        tracer = CircuitTracer(problem, np.array(values, float), drivers.index(driver.name))
        with quietly():
            circuits = list(tracer.circuits())
            if not circuits:
                raise InputError("The mechanism assembles in no position, so there is nothing to plot.")
            picked = {index + 1: circuits[index] for index in pick_circuits(len(circuits), numbers)}
            if ends := working.stated(linkage, driver):
                picked = {number: part for number, each in picked.items() if (part := tracer.stretch(each, ends))}
                if not picked:
                    raise out_of_reach(linkage, driver, ends)
            self._numbers = list(picked)
            self._curves = [displacement(circuit, self._quantities) for circuit in picked.values()]

    @property
    def curves(self) -> list[dict[str, Array]]:
        """For each circuit, the sketch's first, the values of each quantity along it. Angles do not wrap."""
        names = [quantity.name for quantity in self._quantities]
        return [dict(zip(names, rows.copy(), strict=True)) for rows in self._curves]

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink plot --json` prints.

        Returns:
            The units, and the curves as lists.
        """
        circuits = [{name: values.tolist() for name, values in curve.items()} for curve in self.curves]
        return {"units": self._linkage.units, "circuits": circuits}

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """Lay out one chart for each quantity.

        Args:
            **options: Those of every sheet, but for `scale`: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If an option is wrong.
        """
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagram import Diagram
        from cadlink.drawing.diagrams.charts import Chart, Variable

        chart = Chart(
            [Variable.of(each, self._linkage.units) for each in self._quantities], self._curves, self._numbers
        )
        diagram = Diagram("Displacement diagram", chart=chart)
        return draw_diagram(self._linkage, self._source, "plot", options, lambda _: diagram)

"""What a mechanism is, and how it moves as a whole."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cadlink.analysis.displacement import displacement
from cadlink.analysis.grashof import FourLinks, category_ranges
from cadlink.analysis.limits import FULL_TURN, CircuitLimits, Span, held_ranges
from cadlink.analysis.structure import loop_equation, rigid_subchains
from cadlink.errors import InputError, listing, suggest
from cadlink.geometry.plane import Array, wrap
from cadlink.kinematics.circuits import CircuitTracer
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.chain import Chain
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions

MOST_CHARTS = 4


def _ends(span: Span) -> list[float | None]:
    """JSON has no infinity."""
    return [None if math.isinf(end) else end + 0.0 for end in span[:2]]


def _distinct(spans: Sequence[Span]) -> list[list[float | None]]:
    return [
        _ends(span) for i, span in enumerate(spans) if not any(np.allclose(span[:2], s[:2], 1e-8, 0) for s in spans[:i])
    ]


class Info:
    """Mobility, loops, category and limits. `Mechanism.info` makes one."""

    def __init__(self, solver: Solver, path: Path, resize: Callable[[str, float], Linkage]) -> None:
        self._solver, self._linkage, self._path = solver, solver.linkage, path
        self._parameters, self._resize = solver.linkage.parameters, resize
        with quietly():
            self._rigid = rigid_subchains(solver.generic)
        self._chain = Chain(self._linkage, {})
        self._merged = Chain(self._linkage, {name: group[0] for group in self._rigid for name in group})
        found = (
            (loop, FourLinks.of(self._linkage, loop, solver.generic.pose)) for loop in self._merged.four_link_loops
        )
        self._fours = {loop: four for loop, four in found if four}

    def __repr__(self) -> str:
        return f"<Info: mobility {self.mobility}, category {self.category}>"

    @property
    def mobility(self) -> int:
        """F = 3(n - 1) - 2j - h."""
        return self._chain.count

    @property
    def true_mobility(self) -> int | None:
        """What special geometry makes of it. None if the mechanism never closes."""
        return len(self._solver.reference.plan.givens) if self._solver.generic.closes else None

    @property
    def category(self) -> str | None:
        """For a mechanism that is one four-link loop; else None."""
        return next((four.category() for four in self._fours.values()), None) if len(self._merged.bodies) == 4 else None

    @cached_property
    def _motions(self) -> list[CircuitLimits]:
        if self.true_mobility != 1:
            return []
        with quietly():
            problem = self._solver.driven
            return [CircuitLimits(circuit) for circuit in CircuitTracer(problem, problem.route.reference, 0).circuits()]

    def _circuit(self, motion: CircuitLimits) -> dict[str, Any]:
        spans, driver, linkage = motion.spans, motion.driver, self._linkage

        def events(found: list[tuple[float, Any]]) -> list[dict[str, Any]]:
            return [
                {
                    driver.name: float(wrap(value)) if driver.is_angle else value,
                    "at": getattr(step, "point", None) or listing(step.links),
                }
                for value, step in found
            ]

        ratios = {each.name.removesuffix(".angle"): motion.time_ratio(each) for each in motion.outputs()}
        return {
            "range": _ends(spans[driver.name]),
            "swings": {link.name: _ends(spans[f"{link.name}.angle"]) for link in linkage.moving},
            "turn_fully": [link.name for link in linkage.moving if spans[f"{link.name}.angle"] == FULL_TURN],
            "strokes": {name: _ends(spans[name]) for name in linkage.sliders},
            "toggles": events(motion.circuit.toggles()),
            "change_points": events(motion.circuit.change_points()),
            "time_ratios": {name: ratio for name, ratio in ratios.items() if ratio},
            "transmission_angles": {name[3:]: _ends(span) for name, span in spans.items() if name.startswith("mu ")},
        }

    def _limits(self) -> dict[str, list[list[float | None]]]:
        if self._motions:
            name = self._motions[0].driver.name
            return {name: _distinct([motion.spans[name] for motion in self._motions])}
        if not self.true_mobility or self._solver.reference.pose is None:
            return {name: [] for name in self._linkage.inputs}
        return {name: [_ends(span)] for name, span in held_ranges(self._solver.driven).items()}

    def _plan(self) -> list[str]:
        from cadlink.drawing.procedure import general_procedure

        return general_procedure(self._solver.driven, self._solver.reference.values, self._solver.sketch_pose)

    def to_dict(self) -> dict[str, Any]:
        """What `cadlink info --json` prints."""
        chain = self._chain
        with quietly():
            return {
                "title": self._linkage.title,
                "units": self._linkage.units,
                "links": len(chain.bodies),
                "pairs": chain.pairs,
                "higher_pairs": chain.higher_pairs,
                "multiple_hinges": {j: len(bodies) for j, bodies in chain.joints.items() if len(bodies) > 2},
                "mobility": self.mobility,
                "true_mobility": self.true_mobility,
                "rigid_subchains": self._rigid,
                "loops": [
                    {"links": list(k.bodies), "equation": loop_equation(self._linkage, k)}
                    for k in chain.independent_loops
                ],
                "plan": self._plan(),
                "category": self.category,
                "four_link_loops": [
                    {
                        "links": list(four.links),
                        "kind": "4R" if four.offset is None else "3R-1P",
                        "inequality": four.inequality,
                        "grashof": four.closes and four.sense <= 0,
                        "category": four.category(),
                        "turn_fully": four.turning(),
                        "inversions": {link: four.category(link) for link in four.links},
                    }
                    for four in self._fours.values()
                ],
                "limits": self._limits(),
                "circuits": [self._circuit(motion) for motion in self._motions],
            }

    def vary(self, name: str) -> list[dict[str, Any]]:
        """For each four-link loop on the frame, the ranges of a parameter or a length that give each category."""
        loops = [(loop, four) for loop, four in self._fours.items() if GROUND in loop.bodies]
        if not loops:
            raise InputError("Only a four-link loop on the frame has a category, and this mechanism has none.")
        sides = {
            f"{a}-{b}": {a, b}
            for loop, _ in loops
            for _, *ends in loop.spans()
            for a, b in (ends, ends[::-1])
            if isinstance(a, str) and isinstance(b, str)
        }
        if name not in (valid := [*self._parameters, *sides]):
            raise InputError(
                f'"{name}" is neither a parameter nor a length of such a loop. Choose from {", ".join(valid)}.'
            )
        found = []
        for loop, four in loops:

            def chain_at(value: float, loop: Any = loop, four: FourLinks = four) -> FourLinks | None:
                if name not in self._parameters:
                    varied = (
                        value if {a, b} == sides[name] else own
                        for (_, a, b), own in zip(loop.spans(), four.lengths, strict=True)
                    )
                    return replace(four, lengths=tuple(varied))
                try:
                    linkage = self._resize(name, value)
                except InputError:
                    return None
                joints = tuple(linkage.sliders.get(getattr(j, "name", ""), j) for j in loop.joints)
                return FourLinks.of(
                    linkage,
                    loop._replace(joints=joints),
                    (Solver(linkage) if self._rigid else self._solver).generic.pose,
                )

            ranges = category_ranges(chain_at, self._linkage.size)
            found.append(
                {
                    "links": list(four.links),
                    "ranges": [{"from": a, "to": None if math.isinf(b) else b, "category": c} for a, b, c in ranges],
                }
            )
        return found

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """The extreme positions of the sketch's circuit, with their construction."""
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.limits import LimitSheet

        if not self._motions:
            freedoms = "never closes" if self.true_mobility is None else f"has {self.true_mobility}"
            raise InputError(
                f"Limit positions are drawn for a mechanism with one freedom, and this one {freedoms}. See `zone`."
            )
        return draw_diagram(
            self._linkage,
            self._path,
            "limits",
            options,
            lambda numbers: LimitSheet(self._motions[0], numbers).diagram(),
        )


class Plot:
    """Displacement diagrams. `Mechanism.plot` makes one."""

    def __init__(self, solver: Solver, path: Path, x: str | None, y: Sequence[str], held: Mapping[str, float]) -> None:
        linkage, problem = solver.linkage, solver.driven
        drivers = [given.name for given in problem.plan.givens]
        for name in held:
            if name not in drivers:
                raise InputError(f'"{name}" is not an input, so it cannot be held. {suggest(name, drivers)}')
        running = [name for name in drivers if name not in held]
        if not running or not 1 <= len(y) <= MOST_CHARTS:
            raise InputError(f"A plot needs an input that is left to run, and 1 to {MOST_CHARTS} quantities to show.")
        self._linkage, self._path = linkage, path
        self._quantities = [linkage.quantity(name) for name in (x or running[0], *y)]
        if x and x not in running and len(running) > 1:
            raise InputError(f"{x} depends on {listing(running)}. Hold all but one of them, or plot against one.")
        values = np.array(
            [held.get(name, value) for name, value in zip(drivers, problem.route.reference, strict=True)], float
        )
        with quietly():
            circuits = CircuitTracer(problem, values, drivers.index(x if x in running else running[0])).circuits()
            self._rows = [displacement(circuit, self._quantities) for circuit in circuits]
        if not self._rows:
            raise InputError("The mechanism assembles in no position, so there is nothing to plot.")

    @property
    def curves(self) -> list[dict[str, Array]]:
        """For each circuit, the sketch's first, the values of each quantity along it. Angles do not wrap."""
        return [
            {quantity.name: row.copy() for quantity, row in zip(self._quantities, rows, strict=True)}
            for rows in self._rows
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `cadlink plot --json` prints."""
        return {
            "units": self._linkage.units,
            "circuits": [{name: row.tolist() for name, row in each.items()} for each in self.curves],
        }

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.charts import Chart, Variable
        from cadlink.drawing.marks import Diagram

        chart = Chart([Variable.of(each, self._linkage.units) for each in self._quantities], self._rows)
        return draw_diagram(
            self._linkage, self._path, "plot", options, lambda _: Diagram("Displacement diagram", chart=chart)
        )

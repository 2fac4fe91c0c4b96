"""The sheet of a design: the linkage in each precision position, and how its pivots are found."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cadlink import tolerances
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.diagrams.charts import Chart, Variable
from cadlink.drawing.diagrams.dyad_steps import DyadSteps, crossing_marks
from cadlink.drawing.joints.joint import HEAVY, LIGHT
from cadlink.drawing.lettering import literal, subscript, typeset
from cadlink.drawing.marks import CONSTRUCTION, Mark, Name, Stroke, captioned, path_strokes
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array, one
from cadlink.geometry.search import trace
from cadlink.synthesis.burmester import burmester
from cadlink.synthesis.dyads import Dyad
from cadlink.synthesis.proving import DEFECTS, Proof, structural_error
from cadlink.synthesis.task import Task

_DYADS = (("O2", "A"), ("O4", "B"))
"""The names that a design's file gives each ground pivot and its moving one."""

_MOST_DRAWN = 5
_SAMPLES = 720

_SHORT_OF_NO_TURN = 1e-4
"""In radians. A dyad that does not turn is at infinity."""


@dataclass
class DesignSheet:
    task: Task
    proof: Proof
    dyads: Sequence[Dyad]
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.motion = self.proof.solver.linkage, self.proof.candidate.motion
        self.count, self.origin = len(self.motion), self.linkage.origin
        rows = np.unique(np.linspace(0, self.count - 1, min(self.count, _MOST_DRAWN)).round().astype(int))
        self.positions = {row + 1: Snapshot.of(self.proof.poses.row(row)) for row in rows.tolist()}
        around = Bounds.around([place for each in self.positions.values() for place in each.points.values()])
        self.window = around.inset(-0.15 * abs(around.size))
        """How much of the Burmester curves is drawn."""

    def diagram(self) -> Diagram:
        bodies, proof = Bodies.covering(self.linkage, self.proof.poses), self.proof
        diagram = Diagram(f"{self.task.kind.capitalize()} generation, {self.count} positions", table=self._table())
        diagram.marks += [*bodies.fixed(self.positions.values()), *bodies.ground_names()]
        for number, snapshot in self.positions.items():
            first = number == 1
            diagram.marks += bodies.moving(snapshot, HEAVY if first else LIGHT, hatch=first)
            if first:
                diagram.marks += bodies.link_names(snapshot)
            named = filter(snapshot.has, "ABPQIJ" if first else "ABP")
            diagram.marks += [Name.of(point, snapshot.points[point], number, small=not first) for point in named]

        if self.task.kind == "function":
            diagram.procedure += self._function_procedure()
        else:
            self._add_dyads(diagram)
        diagram.remarks += [f"{name.capitalize()} defect: {DEFECTS[name]}." for name in proof.defects]
        diagram.remarks += proof.warnings
        diagram.remarks += [f"It does not meet the requirement: {name}." for name in proof.unmet]
        if not proof.defects:
            diagram.remarks.append("It passes the positions in order, with no toggle between them.")
        return diagram

    def _table(self) -> list[tuple[str, ...]]:
        proof, numbers, first = self.proof, self.numbers, self.positions[1]
        rows: list[tuple[str, ...]] = [(f"Design ({self.linkage.units})", "value")]
        rows += [(f"{typeset(p)} x, y", numbers.cell(first.points[p])) for p in ("O2", "O4", "A", "B") if first.has(p)]
        if proof.loop:
            rows += [(literal(link), numbers.length(length)) for link, length in proof.loop.finite_lengths.items()]
            rows.append(("category", proof.loop.category() or ""))
        if proof.transmission is not None:
            rows.append(("least transmission", numbers.angle(proof.transmission)))
        driver = proof.solver.forward.plan.givens[0]
        for number in self.positions:
            rows.append((f"{typeset(driver.name)} at {number}", numbers.value(driver, proof.inputs[number - 1])))
        return rows

    def _function_procedure(self) -> Iterator[str]:
        if self.task.function:
            yield f"Space {self.count} points of y = {literal(self.task.function.text)} by Chebyshev's rule."
        if self.task.freudenstein:
            how = "for its three constants" if self.count == 3 else "by least squares"
            yield f"Solve Freudenstein's equation {how}, and find the lengths from them."
        else:
            yield "Hold the input link. The coupler is then a dyad that carries the output link."
            yield "The pointers I and J show the given angles."

    def _strokes(self, layer: str, points: Array) -> Iterator[Stroke]:
        return path_strokes(layer, points, 0.2 * abs(self.window.size))

    def _add_dyads(self, diagram: Diagram) -> None:
        circuit, wide = self.proof.circuit, self.window.inset(-abs(self.window.size))
        path = circuit.at(circuit.places(_SAMPLES))[1].points["P"]
        diagram.marks += [*captioned(self._strokes("PATHS", wide.clip(path)), "coupler curve"), *self._vectors()]
        equation = "Each dyad obeys W (exp iβ - 1) + Z (exp iγ - 1) = δ, where W turns by β and the coupler by γ."
        if self.count < 4:
            self._add_poles(diagram)
            DyadSteps(self.task, self.linkage, self.motion, self.positions, self.numbers, diagram).add(_DYADS)
            diagram.remarks.append(equation)
            return
        diagram.procedure.append(equation)
        if self.count == 4:
            self._add_burmester_curves(diagram)
        else:
            self._add_burmester_points(diagram)

    def _vectors(self) -> Iterator[Mark]:
        first = self.positions[1]
        for pivot, pin in _DYADS:
            for start, end, name in ((pivot, pin, "W"), (pin, "P", "Z")):
                if first.has(start, end):
                    ends = first.points[start], first.points[end]
                    yield Stroke("VECTORS", ends, captions=(name + subscript(pin),), arrow=True)
        for number, snapshot in list(self.positions.items())[1:]:
            ends = first.points["P"], snapshot.points["P"]
            yield Stroke("VECTORS", ends, captions=("δ" + subscript(str(number)),), arrow=True)

    def _add_poles(self, diagram: Diagram) -> None:
        room = self.window.inset(-0.25 * abs(self.window.size))
        for (i, j), pole in self.motion.poles().items():
            name, place = "pole P" + subscript(f"{i + 1}{j + 1}"), pole - self.origin
            diagram.table.append((name, self.numbers.cell(place)))
            if room.holds(one(place))[0]:
                diagram.marks += crossing_marks(name, place)

    def _burmester_curve(self, part: int, side: float, turns: Array) -> Array:
        return self.window.clip(burmester(self.motion, np.exp(1j * turns), one(side))[part] - self.origin)

    def _add_burmester_curves(self, diagram: Diagram) -> None:
        ends, tolerance = (_SHORT_OF_NO_TURN, 2 * np.pi - _SHORT_OF_NO_TURN), tolerances.TRACED * self.linkage.size
        for part, (layer, name) in enumerate(((CONSTRUCTION, "centre points"), ("CIRCLE-POINTS", "circle points"))):
            strokes: list[Stroke] = []
            for side in (1.0, -1.0):
                strokes += self._strokes(layer, trace(partial(self._burmester_curve, part, side), *ends, tolerance)[1])
            diagram.marks += captioned(strokes, name)
        diagram.procedure.append(
            f"Each β{subscript('2')} gives two dyads or none. Their pivots trace the two Burmester curves."
        )

    def _add_burmester_points(self, diagram: Diagram) -> None:
        used = [place for dyad in self.proof.candidate.dyads for place in dyad.pivots]
        for number, dyad in enumerate(self.dyads, 1):
            for letter, place in zip("mk", dyad.pivots, strict=True):
                if place is not None and place not in used and self.window.holds(one(place - self.origin))[0]:
                    diagram.marks += crossing_marks(letter + subscript(str(number)), place - self.origin)
        diagram.procedure.append(
            "Five positions leave no free choice: they have at most four real dyads, and any two make a four-bar."
        )


def error_diagram(task: Task, proof: Proof) -> Diagram | None:
    """The structural error of a function generator, if enough of it assembles to draw."""
    x, error = structural_error(task, proof)
    good = np.isfinite(error)
    if good.sum() < 2:
        return None
    variables = [Variable("x"), Variable("error in y")]
    if task.function is None:
        output = f"error in {typeset(task.output)} ({task.units if task.slider else 'degrees'})"
        variables = [Variable(f"{typeset('theta2')} (degrees)", is_angle=True), Variable(output)]
    return Diagram("Structural error", chart=Chart(variables, [np.array([x[good], error[good]])]))

"""The sheet of a design: the linkage in each precision position, and how its pivots are found."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cadlink.drawing.bodies import HEAVY, LIGHT, Bodies, Snapshot
from cadlink.drawing.compass import captioned, path_strokes
from cadlink.drawing.diagrams.charts import Chart, Variable
from cadlink.drawing.lettering import literal, subscript, typeset
from cadlink.drawing.marks import Bounds, Diagram, Glyph, Mark, Name, Stroke
from cadlink.drawing.numbers import Numbers
from cadlink.geometry.plane import Array, one
from cadlink.geometry.search import trace
from cadlink.mechanism.pose import GROUND
from cadlink.synthesis.dyads import Dyad, burmester
from cadlink.synthesis.proving import DEFECTS, OUTPUTS, Proof, structural_error
from cadlink.synthesis.task import Task

_LAYER = "CONSTRUCTION"


@dataclass
class DesignSheet:
    task: Task
    proof: Proof
    dyads: Sequence[Dyad]
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.motion = self.proof.solver.linkage, self.proof.candidate.motion
        self.count, self.origin = len(self.motion), self.linkage.origin
        rows = np.unique(np.linspace(0, self.count - 1, min(self.count, 5)).round().astype(int))
        self.snapshots = {int(row) + 1: Snapshot.of(self.proof.poses.rows(slice(row, row + 1))) for row in rows}
        around = Bounds.around([z for snapshot in self.snapshots.values() for z in snapshot.points.values()])
        self.window = around.inset(-0.15 * abs(around.size))

    def diagram(self) -> Diagram:
        task, proof, linkage = self.task, self.proof, self.linkage
        bodies, first = Bodies.covering(linkage, proof.poses), self.snapshots[1]
        diagram = Diagram(
            f"{task.kind.capitalize()} generation, {self.count} positions",
            list(bodies.fixed(list(self.snapshots.values()))),
        )
        diagram.marks += [Name(typeset(p), first.points[p]) for p in linkage.links[GROUND].points]
        for number, snapshot in self.snapshots.items():
            diagram.marks += bodies.moving(snapshot, HEAVY if number == 1 else LIGHT, hatch=number == 1)
            diagram.marks += [
                Name(typeset(p, position=number), snapshot.points[p], number > 1)
                for p in ("ABPQIJ" if number == 1 else "ABP")
                if p in snapshot.points
            ]
        diagram.table = self._table()
        if task.kind == "function":
            diagram.procedure = self._function_procedure()
        else:
            places = np.linspace(0, len(proof.circuit.legs), 720 * len(proof.circuit.legs) + 1)
            path = proof.circuit.at(places)[1].points["P"]
            diagram.marks += captioned(
                self._strokes("PATHS", path, self.window.inset(-abs(self.window.size))), "coupler curve"
            )
            diagram.marks += self._vectors()
            diagram.procedure.append(
                "Each dyad obeys W (exp iβ - 1) + Z (exp iγ - 1) = δ, where W turns by β and the coupler by γ."
            )
            diagram.marks += (
                self._bisectors(diagram)
                if self.count < 4
                else self._curves(diagram)
                if self.count == 4
                else self._points(diagram)
            )
        diagram.remarks = [f"{name.capitalize()} defect: {DEFECTS[name]}." for name in proof.defects]
        diagram.remarks += [f"It does not meet the requirement: {name}." for name in proof.unmet]
        diagram.remarks += ["It passes the positions in order, with no toggle between them."] * (not proof.defects)
        return diagram

    def _table(self) -> list[tuple[str, ...]]:
        linkage, proof, numbers = self.linkage, self.proof, self.numbers
        driver = proof.solver.driven.plan.givens[0]
        rows: list[tuple[str, ...]] = [(f"Design ({linkage.units})", "value")]
        rows += [
            (f"{typeset(p)} x, y", numbers.cell(self.snapshots[1].points[p]))
            for p in ("O2", "O4", "A", "B")
            if p in linkage.points
        ]
        if loop := proof.loop:
            rows += [
                (literal(name), numbers.length(size))
                for name, size in zip(loop.links, loop.lengths, strict=True)
                if np.isfinite(size)
            ]
            rows.append(("category", loop.category() or ""))
        rows += [] if proof.transmission is None else [("least transmission", numbers.angle(proof.transmission))]
        return rows + [
            (f"{typeset(driver.name)} at {n}", numbers.value(driver, proof.inputs[n - 1])) for n in self.snapshots
        ]

    def _function_procedure(self) -> list[str]:
        task = self.task
        steps = (
            [f"Space {self.count} points of y = {literal(task.function.text)} by Chebyshev's rule."]
            if task.function
            else []
        )
        if not task.freudenstein:
            return [
                *steps,
                "Hold the input link. The coupler is then a dyad that carries the output link.",
                "The pointers I and J show the given angles.",
            ]
        how = "for its three constants" if self.count == 3 else "by least squares"
        return [*steps, f"Solve Freudenstein's equation {how}, and find the lengths from them."]

    def _strokes(self, layer: str, points: Array, window: Bounds) -> Iterator[Stroke]:
        return path_strokes(layer, np.where(window.holds(points), points, np.nan), 0.2 * abs(self.window.size))

    def _vectors(self) -> Iterator[Mark]:
        points = self.snapshots[1].points
        for pivot, pin in (("O2", "A"), ("O4", "B")):
            for start, end, name in ((pivot, pin, "W"), (pin, "P", "Z")):
                if start in points and end in points:
                    yield Stroke("VECTORS", (points[start], points[end]), captions=(name + subscript(pin),), arrow=True)
        for number, snapshot in list(self.snapshots.items())[1:]:
            yield Stroke(
                "VECTORS", (points["P"], snapshot.points["P"]), captions=("δ" + subscript(str(number)),), arrow=True
            )

    def _bisector(self, a: complex, b: complex, through: Sequence[complex]) -> Iterator[Mark]:
        if a != b:
            middle, way = (a + b) / 2, 1j * (b - a) / abs(b - a)
            reach = [0, *(((z - middle) / way).real for z in through)]
            yield Stroke(_LAYER, (a, b))
            yield Stroke(
                _LAYER, (middle + way * min(reach), middle + way * (max(reach) + 1e-6 * self.linkage.size)), past=(6, 6)
            )

    def _bisectors(self, diagram: Diagram) -> Iterator[Mark]:
        poles = {pair: z - self.origin for pair, z in self.motion.poles().items()}
        shown = {
            pair: z for pair, z in poles.items() if self.window.inset(-0.25 * abs(self.window.size)).holds(one(z))[0]
        }
        for (i, j), pole in poles.items():
            name = "pole P" + subscript(f"{i + 1}{j + 1}")
            diagram.table.append((name, self.numbers.cell(pole)))
            yield from (Glyph(_LAYER, "CROSSING", pole), Name(name, pole, True, _LAYER)) if (i, j) in shown else ()
        for pivot, pin in (("O2", "A"), ("O4", "B")):
            for i in range(self.count - 1) if {pivot, pin} <= set(self.linkage.points) else ():
                a, b = (self.snapshots[n].points[pin] for n in (i + 1, i + 2))
                yield from self._bisector(
                    a, b, [self.snapshots[1].points[pivot], *([shown[i, i + 1]] if (i, i + 1) in shown else [])]
                )
        diagram.procedure.append(
            "Join each moving pivot's positions, and draw the perpendicular bisectors. A's and B's cross at a pole."
        )
        diagram.procedure.append(
            "Its ground pivot lies "
            + ("anywhere on its bisector." if self.count == 2 else "where its two bisectors cross.")
        )

    def _curves(self, diagram: Diagram) -> Iterator[Mark]:
        for part, (layer, name) in enumerate(((_LAYER, "centre points"), ("CIRCLE-POINTS", "circle points"))):
            strokes: list[Stroke] = []
            for side in (1.0, -1.0):

                def curve(turn: Array, part: int = part, side: float = side) -> Array:
                    points = burmester(self.motion, np.exp(1j * turn), one(side))[part] - self.origin
                    return np.where(self.window.holds(points), points, np.nan)

                strokes += self._strokes(
                    layer, trace(curve, 1e-4, 2 * np.pi - 1e-4, 1e-4 * self.linkage.size)[1], self.window
                )
            yield from captioned(strokes, name)
        diagram.procedure.append(
            f"Each β{subscript('2')} gives two dyads or none. Their pivots trace the two Burmester curves."
        )

    def _points(self, diagram: Diagram) -> Iterator[Mark]:
        used = [z for dyad in self.proof.candidate[1:] for z in dyad[:2]]
        for number, dyad in enumerate(self.dyads, 1):
            for letter, place in zip("mk", dyad[:2], strict=True):
                if place is not None and place not in used and self.window.holds(one(place - self.origin))[0]:
                    yield from (
                        Glyph(_LAYER, "CROSSING", place - self.origin),
                        Name(letter + subscript(str(number)), place - self.origin, True, _LAYER),
                    )
        diagram.procedure.append(
            "Five positions leave no free choice: they have at most four real dyads, and any two make a four-bar."
        )


def error_diagram(task: Task, proof: Proof) -> Diagram | None:
    x, error = structural_error(task, proof)
    good = np.isfinite(error)
    if good.sum() < 2:
        return None
    unit = task.units if task.slider else "degrees"
    measures = (
        [Variable("x"), Variable("error in y")]
        if task.function
        else [
            Variable(f"{typeset('theta2')} (degrees)", True),
            Variable(f"error in {typeset(OUTPUTS[task.slider])} ({unit})"),
        ]
    )
    return Diagram("Structural error", chart=Chart(measures, [np.array([x[good], error[good]])]))

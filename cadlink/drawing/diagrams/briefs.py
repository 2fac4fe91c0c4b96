"""The sheets of quick returns, drivers, cognates and paths without timing, each with its construction."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram, Table
from cadlink.drawing.diagrams.dyad_steps import crossing_marks
from cadlink.drawing.joints.joint import HEAVY, LIGHT
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import (
    CONSTRUCTION,
    PAST,
    Distance,
    Glyph,
    Mark,
    Name,
    Stroke,
    Sweep,
    Turn,
    captioned,
    path_strokes,
)
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.errors import listing
from cadlink.kinematics.circuits import Circuit
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import GROUND
from cadlink.synthesis.briefs import UntimedPath
from cadlink.synthesis.companions import FourBar, roberts
from cadlink.synthesis.outcome import Measured
from cadlink.synthesis.proving import DEFECTS
from cadlink.synthesis.untimed import PathDesign
from cadlink.words import plain, significant

_SAMPLES = 720
_MOST_RINGED, _MOST_NUMBERED = 60, 12
_WIDEST_CIRCLE = 1.5
"""In the mechanism's size. Of a larger one, only an arc is drawn, and no centre."""


def _pose_marks(bodies: Bodies, snapshot: Snapshot, number: int | None = None) -> Iterator[Mark]:
    """The second position is light."""
    yield from bodies.moving(snapshot, LIGHT if number == 2 else HEAVY, hatch=number != 2)
    yield from (Name.of(p, snapshot.points[p], number, small=number == 2) for p in bodies.linkage.moving_points)
    if number != 2:
        yield from bodies.link_names(snapshot)
        yield from bodies.ground_names()


def _coupler_curve(circuit: Circuit, caption: str) -> list[Stroke]:
    path = circuit.at(circuit.places(_SAMPLES))[1].points["P"]
    return captioned(path_strokes("PATHS", path, 0.3 * circuit.problem.linkage.size), caption)


def _table(design: Measured, numbers: Numbers) -> Table:
    linkage = design.solver.linkage
    rows: Table = [(f"Design ({linkage.units})", "value")]
    rows += [(f"{typeset(name)} x, y", numbers.cell(linkage.ground.shape[name])) for name in linkage.ground.points]
    rows += [(literal(name), numbers.length(length)) for name, length in design.lengths.items()]
    texts = {"time_ratio": lambda value: plain(value, 4), "swing": numbers.angle, "stroke": numbers.length}
    rows += [(name.replace("_", " "), texts[name](value)) for name, value in design.figures.items()]
    if design.transmission is not None and design.limits.circuit.turns_fully:
        rows.append(("least transmission", numbers.angle(design.transmission)))
    return [*rows, ("category", design.category or "")]


@dataclass
class QuickReturnSheet:
    """The linkage at the two ends of its output's travel."""

    design: Measured
    output: str
    numbers: Numbers

    def __post_init__(self) -> None:
        limits, self.linkage = self.design.limits, self.design.solver.linkage
        self.quantity, ratio = self.linkage.quantities[self.output], self.design.figures["time_ratio"]
        ends = np.array(limits.dead_centres(self.quantity) or ())[:, None]
        self.poses, self.lead = self.design.solver.forward.primary(ends), math.pi * (ratio - 1) / (ratio + 1)
        self.first, self.second = (Snapshot.of(self.poses.row(row)) for row in (0, 1))
        self.pivot, self.crank_pin = self.design.layout.crank
        is_six_bar = "rod" in self.linkage.links and self.design.layout.form != "driver dyad"
        rod = self.linkage.links["rod"] if is_six_bar else self._coupler()
        self.pin = next(point for point in rod.points[::-1] if point != self.crank_pin)

    def _coupler(self) -> Link:
        return next(link for link in self.linkage.moving if link.holds(self.crank_pin) and not link.holds(self.pivot))

    def _ends(self, point: str) -> tuple[complex, complex]:
        return self.first.points[point], self.second.points[point]

    def _both(self, point: str) -> str:
        return listing(typeset(point, position=number) for number in (1, 2))

    def _output(self, diagram: Diagram) -> None:
        numbers, (start, end) = self.numbers, self._ends(self.pin)
        if not self.quantity.is_angle:
            diagram.marks.append(Distance(start, end, "stroke "))
            diagram.procedure.append(
                f"Mark {self._both(self.pin)} on the guide, {numbers.length(abs(end - start))} apart."
            )
            return
        name = next(filter(self.linkage.ground.holds, self.linkage.links[self.output.removesuffix(".angle")].points))
        pivot, swing = self.first.points[name], math.radians(self.design.figures["swing"])
        radius, angle = cmath.polar(start - pivot)
        diagram.marks += [
            Sweep(CONSTRUCTION, pivot, radius, angle, swing, PAST),
            Turn(pivot, angle, swing, radius, both_drawn=True),
        ]
        words = f"Swing {numbers.length(radius)} about {typeset(name)}, and mark {self._both(self.pin)} on it,"
        diagram.procedure.append(f"{words} {numbers.angle(math.degrees(swing))} apart.")

    def _lead_words(self) -> str:
        ratio = plain(self.design.figures["time_ratio"], 4)
        return f"δ = 180° × ({ratio} - 1) / ({ratio} + 1) = {plain(math.degrees(self.lead), 2)}°."

    def _seen_from(self, corner: complex, start: complex, end: complex) -> Iterator[Mark]:
        yield from (Stroke(CONSTRUCTION, (corner, each), past=(0, PAST)) for each in (start, end))
        if cmath.phase((end - corner) / (start - corner)) < 0:
            start, end = end, start
        arm, sweep = min(abs(start - corner), abs(end - corner)), cmath.phase((end - corner) / (start - corner))
        yield Turn(corner, cmath.phase(start - corner), sweep, arm, "δ = ", both_drawn=True)

    def _crank_pivot(self, diagram: Diagram) -> None:
        numbers, pivot, (start, end) = self.numbers, self.first.points[self.pivot], self._ends(self.pin)
        name, chord = typeset(self.pivot), "-".join(typeset(self.pin, position=number) for number in (1, 2))
        diagram.marks.append(Stroke(CONSTRUCTION, (start, end)))
        if round(math.degrees(self.lead), 2):
            seen = cmath.phase((end - pivot) / (start - pivot))
            centre = (start + end) / 2 + 0.5j * (end - start) / math.tan(seen)
            radius, is_near = abs(start - centre), abs(start - centre) < _WIDEST_CIRCLE * self.linkage.size
            angles = [cmath.phase((each - centre) / (pivot - centre)) for each in (start, end, pivot)]
            low, captions = cmath.phase(pivot - centre) + min(angles), numbers.radius_captions(radius)
            diagram.marks += [
                Sweep(CONSTRUCTION, centre, radius, low, np.ptp(angles), PAST, captions),
                *self._seen_from(pivot, start, end),
            ]
            if is_near:
                diagram.marks += [Stroke(CONSTRUCTION, (start, centre, end)), *crossing_marks("M", centre)]
            base_angle = numbers.angle(abs(90 - math.degrees(self.lead)))
            diagram.procedure += [
                f"{self._lead_words()} From each end of {chord} lay off {base_angle} to it. "
                f"The lines cross at M, {numbers.place(centre)}.",
                f"Swing {numbers.length(radius)} about M. From anywhere on that arc the chord subtends δ. "
                f"Choose {name} on it, at {numbers.place(pivot)}.",
            ]
        else:
            diagram.marks.append(
                Stroke(CONSTRUCTION, (pivot, max(start, end, key=lambda each: abs(each - pivot))), past=(PAST, PAST))
            )
            diagram.procedure.append(
                f"The strokes take equal times, so choose {name} in line with {chord}, at {numbers.place(pivot)}."
            )
        near, far = sorted(abs(each - pivot) for each in (start, end))
        diagram.procedure.append(
            f"From {name} those two are {numbers.length(near)} and {numbers.length(far)} away. "
            f"Half the difference is {name}-{typeset(self.crank_pin)}, {numbers.length((far - near) / 2)}. "
            f"Half the sum is {typeset(self.crank_pin)}-{typeset(self.pin)}, {numbers.length((far + near) / 2)}."
        )

    def _slotted_lever(self, diagram: Diagram) -> None:
        numbers, lengths = self.numbers, self.design.lengths
        diagram.marks += self._seen_from(self.first.points["O4"], *self._ends("B"))
        diagram.procedure += [
            f"Choose a rod of {numbers.length(lengths['rod'])}, and lay it off one way from both, "
            f"to get {self._both('B')}.",
            f"{self._lead_words()} The lever swings through δ, so it is {numbers.length(lengths['lever'])} long. "
            f"Swing that about both, to get {typeset('O4')}.",
            f"Choose {typeset('O2')} on the bisector, {numbers.length(lengths[GROUND])} from {typeset('O4')}. "
            f"The crank's circle touches the lever in both positions, so it is {numbers.length(lengths['input'])}.",
        ]

    def _drag_link(self, diagram: Diagram) -> None:
        numbers, lengths, centre = self.numbers, self.design.lengths, self.first.points["O4"]
        far = max(self._ends("C"), key=lambda each: abs(each - centre))
        diagram.marks += [
            Stroke(CONSTRUCTION, (centre, far), past=(PAST, PAST)),
            Sweep(CONSTRUCTION, centre, lengths["follower"]),
        ]
        diagram.procedure += [
            f"Choose {typeset('O4')} in line with them. A follower of half their distance, "
            f"{numbers.length(lengths['follower'])}, lies along that line at {self._both('B')}.",
            f"{self._lead_words()} Choose {typeset('O2')} at {numbers.place(self.first.points['O2'])}, "
            f"and swing a crank of {numbers.length(lengths['input'])} about it.",
            f"Try couplers from {self._both('B')} until {self._both('A')} are 180° - δ apart on that circle. "
            f"That takes {numbers.length(lengths['coupler'])}.",
        ]

    def diagram(self) -> Diagram:
        bodies, design, pivot = Bodies.covering(self.linkage, self.poses), self.design, self.first.points[self.pivot]
        marks = [
            *bodies.fixed([self.first, self.second]),
            *_pose_marks(bodies, self.first, 1),
            *_pose_marks(bodies, self.second, 2),
        ]
        marks.append(Sweep(CONSTRUCTION, pivot, abs(self.first.points[self.crank_pin] - pivot)))
        diagram = Diagram(
            f"{design.layout.form.capitalize()}, at its limit positions", marks, table=_table(design, self.numbers)
        )
        self._output(diagram)
        steps = {"slotted lever": self._slotted_lever, "drag-link six-bar": self._drag_link}
        steps.get(design.layout.form, self._crank_pivot)(diagram)
        diagram.remarks += [f"It does not meet the requirement: {name}." for name in design.unmet]
        return diagram


def cognate_sheet(design: Measured, original: Solver, point: str, numbers: Numbers) -> Diagram:
    """Roberts' figure: this cognate heavy, the four-bar light, and the other cognate as construction."""
    linkage, bar = design.solver.linkage, FourBar.of(original.linkage)
    pose, shift = original.reference.pose or original.sketch_pose, original.linkage.origin - linkage.origin
    o2, a, b, o4, p = (complex(pose.points[name][0]) + shift for name in (*bar[:4], point))
    (_, near, first, third), (_, second, far, _) = roberts(o2, a, b, o4, p)
    bodies = Bodies.covering(linkage, design.solver.sketch_pose)
    own = bodies.sketch.points
    marks = [
        *bodies.fixed([bodies.sketch]),
        *_pose_marks(bodies, bodies.sketch),
        *_coupler_curve(design.limits.circuit, "path of P"),
    ]
    marks += [Stroke(LIGHT.links, line) for line in ((o2, a, b, o4), (a, p, b))]
    marks += [
        Stroke(CONSTRUCTION, line)
        for line in ((o2, near, first, third, second, far, o4), (near, p, first), (far, p, second))
    ]
    marks.append(Stroke("CENTRES", (o2, o4, third), closed=True))

    def named(place: complex, letter: str) -> str:
        """By this cognate's name for it, if it has one."""
        name = min(own, key=lambda each: abs(own[each] - place))
        if abs(own[name] - place) < 1e-6 * linkage.size:
            return typeset(name)
        marks.extend(crossing_marks(letter, place))
        return letter

    places = (o2, a, b, o4, near, first, far, second, third)
    k, m, n, q, r, s, t, u, v = map(named, places, "KMNQRSTUV")
    steps = [
        f"Draw the given four-bar, {k}-{m}-{n}-{q}, with its point P.",
        f"Complete the parallelograms {k}-{m}-P-{r} and {q}-{n}-P-{t}.",
        f"Draw the triangles {r}-P-{s} and P-{t}-{u}, each similar to {m}-{n}-P.",
        f"Complete the parallelogram {s}-P-{u}-{v}. "
        f"{v} stays fixed: the triangle {k}-{q}-{v} is similar to {m}-{n}-P too.",
    ]
    remarks = [f"The cognates are {k}-{r}-{s}-{v} and {q}-{t}-{u}-{v}. The heavy one is this design."]
    return Diagram(
        "Cognate, by Roberts' construction", marks, table=_table(design, numbers), procedure=steps, remarks=remarks
    )


def path_sheet(brief: UntimedPath, design: PathDesign, numbers: Numbers) -> Diagram:
    """The wanted curve and the found one."""
    proof, linkage = design.proof, design.proof.solver.linkage
    bodies, wanted = Bodies.covering(linkage, proof.poses.row(0), proof.poses), (brief.points - linkage.origin).tolist()
    marks = [
        *bodies.fixed([bodies.sketch]),
        *_pose_marks(bodies, bodies.sketch),
        *_coupler_curve(proof.circuit, "found"),
    ]
    if len(wanted) > _MOST_NUMBERED:
        marks.append(Stroke("CIRCLE-POINTS", tuple(wanted), brief.closed, captions=("wanted",)))
    marks += [Glyph("CIRCLE-POINTS", "CROSSING", each) for each in (wanted if len(wanted) <= _MOST_RINGED else ())]
    marks += [
        Name(str(n), each, small=True) for n, each in enumerate(wanted if len(wanted) <= _MOST_NUMBERED else (), 1)
    ]

    rows: Table = [(f"Design ({linkage.units})", "value")]
    rows += [(f"{typeset(point)} x, y", numbers.cell(bodies.sketch.points[point])) for point in linkage.points]
    rows += [
        (literal(name), numbers.length(each))
        for name, each in (proof.loop.finite_lengths if proof.loop else {}).items()
    ]
    rows += [(f"{typeset(pin)}-P", numbers.length(linkage.links["coupler"].distance(pin, "P"))) for pin in "AB"]
    misses = (("largest miss", design.misses.max()), ("mean miss", design.misses.mean()))
    rows += [(name, significant(float(miss), 2, brief.size / 1e4)) for name, miss in misses]
    rows += [("least transmission", numbers.angle(proof.transmission))] if proof.transmission is not None else []
    rows.append(("category", design.category or ""))
    first, last = (numbers.value(proof.solver.forward.plan.givens[0], proof.inputs[end]) for end in (0, -1))
    steps = [
        f"No compass construction fits {len(wanted)} points. The dimensions are from a search, by least squares.",
        f"To test them, run {typeset('theta2')} from {first} to {last}, and trace P.",
    ]
    remarks = [f"{name.capitalize()} defect: {DEFECTS[name]}." for name in proof.defects] + proof.warnings
    remarks += [f"It does not meet the requirement: {name}." for name in proof.unmet]
    return Diagram(f"Path through {len(wanted)} points", marks, table=rows, procedure=steps, remarks=remarks)

"""What a sheet gains from its forces: the loads on the mechanism, the free bodies, and their force polygons."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from cadlink import tolerances
from cadlink.analysis.forces.applied import INERTIA, Situation
from cadlink.analysis.forces.equilibrium import Balance, check_loading
from cadlink.analysis.forces.free_bodies import FreeBody, free_bodies
from cadlink.analysis.forces.notes import general_notes, has_efforts, notes_on, problem_with
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram, SideView, bounds_of
from cadlink.drawing.diagrams.force_steps import ForceWords
from cadlink.drawing.joints.joint import HEAVY
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Glyph, LinkName, Mark, Name, Stroke, Sweep
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.sheet.paper import standard_scale
from cadlink.drawing.snapshot import Snapshot
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.packing import laid_out
from cadlink.mechanism.joints.gears import Mesh
from cadlink.mechanism.outlines import outline

FORCES, LINES = "FORCES", "FORCES-LINES"

_LONGEST_ARROW, _GAP, _FURTHEST_MEETING, _LOAD_ARROW = 0.6, 0.12, 1.6, 0.25
"""In the mechanism's size. The last is for the loads on the whole mechanism, which are not to scale."""


_LEAST_BODY, _LEAST_SHORT_BODY, _LEAST_FORCE = 75.0, 20.0, 42.0
"""The mm on paper for the longest link, for the shortest, and for the largest force in a polygon."""


@dataclass
class ForcesSheet:
    situation: Situation
    bodies: Bodies
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.snapshot = self.situation.solver.linkage, Snapshot.of(self.situation.pose)
        check_loading(self.situation, self.linkage.loading)
        self.balance = Balance(self.situation, self.linkage.loading)
        self.results = self.balance.results()
        self.words = ForceWords(self.linkage, self.results, self.numbers)

    def _source(self, source: str) -> str:
        return typeset(source) if source in self.linkage.points else literal(source)

    def _shape(self, body: FreeBody, shift: complex) -> Iterator[Mark]:
        linkage, points = self.linkage, {name: place + shift for name, place in self.snapshot.points.items()}
        moved = replace(self.snapshot, points=points)
        for slider in (each for each in linkage.sliders.values() if each.block == body.name):
            yield Glyph("JOINTS", "BLOCK", points[slider.point], moved.along(slider))
        own = linkage.carried_by(body.name)
        yield from (Name.of(point, points[point], small=True) for point in own)
        if link := linkage.links.get(body.name):
            marks = self.bodies.moving(moved, HEAVY, only=[link.name], hatch=True, cylinders=False)
            yield from (mark for mark in marks if not (isinstance(mark, Glyph) and mark.symbol == "BLOCK"))
            gears = [gear for joint in linkage.declared_joints if isinstance(joint, Mesh) for gear in joint.gears]
            yield from (Sweep("GEARS", points[each.centre], each.radius) for each in gears if each.link == link.name)
        else:
            yield Glyph("JOINTS", "HINGE", points[own[0]])
        corners = tuple(points[point] for point in (outline(link) if link else own))
        label = literal(body.name) + (", two-force" if body.two_force_line else "")
        yield from (LinkName(label, corners, is_number=each) for each in (False, True))

    def _middle(self, body: FreeBody, number: int) -> complex:
        """Where one of its couples is drawn."""
        places = [self.snapshot.points[point] for point in self.linkage.carried_by(body.name)]
        middle = sum(places) / len(places)
        aside = (places[-1] - places[0]) / 4 or -1j * _GAP * self.linkage.size
        return middle + aside * (number + (len(places) == 1) - (len(body.couples) - 1) / 2 * (len(places) > 1))

    def _actions(self, body: FreeBody, shift: complex, zoom: float) -> Iterator[Mark]:
        """`zoom` is the length of one newton."""
        places = [self.snapshot.points[point] for point in self.linkage.carried_by(body.name)]
        middle = sum(places) / len(places)
        for source, place, force in body.forces:
            # An arrow that would lie over the body points at it from outside.
            inwards = (middle - place) / force
            pushes = inwards.real > abs(inwards.imag) and abs(middle - place) > tolerances.SAME * self.linkage.size
            tip = place + shift + zoom * (-force if pushes else force)
            yield Stroke(FORCES, (tip, place + shift) if pushes else (place + shift, tip), arrow=True)
            named = "" if source in self.linkage.points else f"{literal(source)} "
            yield Name(named + self.words.amount(abs(force)), tip, True, layer=FORCES)
        for number, (source, moment) in enumerate(body.couples):
            at = self._middle(body, number) + shift
            yield Glyph(FORCES, "ANTICLOCKWISE" if moment > 0 else "CLOCKWISE", at)
            yield Name(f"{typeset(source)}: {self.words.amount(abs(moment), 'N·m')}", at, True, layer=FORCES)
        if (line := body.two_force_line) and body.name in self.linkage.links:
            yield Stroke(LINES, (line[0] + shift, line[1] + shift), past=(6, 6))
        meeting = body.meeting_point if body.is_three_force else None
        if meeting is not None:
            is_near = min(abs(meeting - each.place) for each in body.forces) < _FURTHEST_MEETING * self.linkage.size
            for each in body.forces:
                reach = meeting - each.place
                if not is_near:
                    reach *= _LOAD_ARROW * self.linkage.size / abs(reach)
                yield Stroke(LINES, (each.place + shift, each.place + reach + shift), past=(0, 4))
            if is_near:
                yield Glyph(FORCES, "CENTRE", meeting + shift)

    def _polygon(self, body: FreeBody, shift: complex, newtons: float) -> Iterator[Mark]:
        """`newtons` is the size of the polygon's unit."""
        corners = [shift + corner / newtons for corner in accumulate((each.force for each in body.forces), initial=0j)]
        for each, ends in zip(body.forces, pairwise(corners), strict=True):
            yield Stroke(FORCES, ends, captions=(self._source(each.source),), arrow=True)
        box = Bounds.around(corners)
        yield Name(literal(body.name), box.middle - 0.5j * box.size.imag, True, layer=FORCES)

    def _loads(self, bodies: Sequence[FreeBody]) -> Iterator[Mark]:
        """On the whole mechanism, pointing at where they act."""
        names = {each.name for each in self.linkage.loading.loads} | {"weight"}
        for body in bodies:
            for source, place, force in (each for each in body.forces if each.source in names):
                tail = place - _LOAD_ARROW * self.linkage.size * force / abs(force) * (0.6 if source == "weight" else 1)
                yield Stroke(FORCES, (tail, place), arrow=True)
                yield Name(f"{literal(source)} {self.words.amount(abs(force))}", tail, True, layer=FORCES)
            for number, (source, moment) in enumerate(body.couples):
                if source in names or source in self.linkage.inputs:
                    yield Glyph(
                        FORCES, "ANTICLOCKWISE" if moment > 0 else "CLOCKWISE", at := self._middle(body, number)
                    )
                    yield Name(f"{typeset(source)}: {self.words.amount(abs(moment), 'N·m')}", at, True, layer=FORCES)

    def _views(self, bodies: Sequence[FreeBody]) -> Iterator[tuple[SideView, dict[str, list[Mark]]]]:
        """Each, with the marks of each body that show its answers."""
        size, forces = self.linkage.size, [abs(each.force) for body in bodies for each in body.forces]
        unit, newtons = self.words.units.of("N", self.words.largest)
        largest = max(forces, default=newtons) / newtons
        length_of_a_unit = standard_scale(_LONGEST_ARROW * size / largest)
        zoom = length_of_a_unit / newtons

        boxes = [bounds_of([*self._shape(body, 0), *self._actions(body, 0, zoom)]) for body in bodies]
        shifts = dict(zip((body.name for body in bodies), laid_out(boxes, _GAP * size), strict=True))
        actions = {body.name: list(self._actions(body, shifts[body.name], zoom)) for body in bodies}
        marks = [mark for body in bodies for mark in (*self._shape(body, shifts[body.name]), *actions[body.name])]
        whole = bounds_of(marks).size
        bars = (link.extent for link in self.linkage.moving if link.name not in self.linkage.geared)
        shortest = min(filter(None, bars), default=size)
        longest = min(max(_LEAST_BODY, _LEAST_SHORT_BODY * size / shortest), 2 * _LEAST_BODY)
        least = longest * max(whole.real, whole.imag) / size
        yield SideView("Free bodies", marks, least, arrows=(1 / length_of_a_unit, unit)), actions

        if loaded := [body for body in bodies if body.forces]:
            boxes = [bounds_of(list(self._polygon(body, 0, newtons))) for body in loaded]
            placed = zip(loaded, laid_out(boxes, 0.22 * largest), strict=True)
            polygons = {body.name: list(self._polygon(body, shift, newtons)) for body, shift in placed}
            marks = [mark for each in polygons.values() for mark in each]
            whole = bounds_of(marks).size
            yield (
                SideView("Force polygons", marks, _LEAST_FORCE * max(whole.real, whole.imag) / largest, unit),
                polygons,
            )

    def add_to(self, diagram: Diagram) -> None:
        solver = self.situation.solver
        if not has_efforts(self.results)[0]:
            diagram.remarks.append(literal(problem_with(self.situation, self.results, 0)))
            return
        diagram.further_tables.append(self.words.table())
        diagram.remarks += [
            literal(note) for note in (*general_notes(solver), *(each for _, each in notes_on(solver, self.results)))
        ]
        if not all(np.isfinite(each[0]) for each in self.results.values()):
            diagram.remarks.append("So no free bodies are drawn. The efforts are found by virtual work.")
            return

        bodies = free_bodies(self.balance)
        views, loads, first = list(self._views(bodies)), list(self._loads(bodies)), len(diagram.procedure)
        diagram.marks += loads
        diagram.side_views += [view for view, _ in views]
        diagram.stages |= dict.fromkeys([*loads, *(mark for view, _ in views for mark in view.marks)], first)
        has_inertia = any(each.source == INERTIA for each in self.balance.known_actions)
        diagram.procedure.append(self.words.opening(has_inertia))
        by_name = {body.name: body for body in bodies}
        for group in self.balance.equations.statics.groups:
            blocks = [self.linkage.sliders[key.subject].block for key in group.reactions if key.kind == "guide"]
            marks = [
                mark for _, answers in views for name in (*group.links.links, *blocks) for mark in answers.get(name, ())
            ]
            diagram.stages |= dict.fromkeys(marks, len(diagram.procedure))
            diagram.procedure.append(" ".join(self.words.sentences(group, by_name)))

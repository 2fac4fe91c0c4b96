"""A group: the locus of a released point, and its crossings with the arc or line that it has to meet."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from cadlink import tolerances
from cadlink.construction.loci import Arc, Line
from cadlink.construction.state import State
from cadlink.construction.steps.group import Group, Release
from cadlink.drawing.joints.joint import DASHED, JointDrawing
from cadlink.drawing.joints.kinds import joint_drawing
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, Glyph, Mark, Name, Stroke, captioned, of_point, path_strokes
from cadlink.drawing.steps.step import StepDrawing, point_words
from cadlink.errors import listing
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array
from cadlink.geometry.search import trace
from cadlink.mechanism.pose import is_hidden
from cadlink.words import plural

_MARGIN, _MARGIN_OF_A_FAILURE = 0.3, 1.0
"""In the mechanism's size: how far beyond the mechanism a locus is drawn."""

_LONGEST_CHORD = 0.3
_SPREAD_OF_A_PATH = 0.15


def _release_words(release: Release) -> str:
    if release.locus is None:
        return f"{literal(release.target)} at every angle"
    return f"{point_words(release.target)} all along its {'arc' if release.arcs else 'line'}"


class GroupDrawing(StepDrawing[Group]):
    @cached_property
    def _joints(self) -> list[JointDrawing[Any]]:
        """A joint that holds from one side only decides the construction, so it comes first."""
        joints = sorted(self.step.joints, key=lambda joint: not joint.one_sided)
        return [joint_drawing(joint, self.work.linkage) for joint in joints]

    @property
    def _other_roots(self) -> int:
        roots = self.work.other_roots.get(self.step)
        return len(roots.assembled()) if roots else 0

    def marks(self) -> Iterator[Mark]:
        if self.brief:
            return
        if self._joints and self._joints[0].joint.one_sided:
            yield from self._contact_marks(self._joints[0])
        elif self.step.closure and len(self.step.releases) == 1:
            yield from self._traced_marks(self.step.closure)

    def _contact_marks(self, joint: JointDrawing[Any]) -> Iterator[Mark]:
        """The joint's own curve, and the path along which the released point comes up to it."""
        snapshot, release = self.work.snapshot, self.step.releases[0]
        yield from joint.group_marks(snapshot)
        if release.locus and snapshot.has(release.target):
            yield from self.locus_marks(release.locus, [snapshot.points[release.target]], _SPREAD_OF_A_PATH)
        if self.work.assembled:
            yield from joint.contact_marks(self.work.pose)

    def _tried(self, point: str, state: State, window: Bounds, sides: Array, parameters: Array) -> Array:
        tried = self.step.attempt(state, np.tile(sides, (len(parameters), 1)), parameters[:, None])
        return window.clip(np.broadcast_to(tried.ground.points[point], len(parameters)))

    def _is_known(self, closure: Arc | Line) -> bool:
        """Where the group fails, the locus that it had to meet may itself hang on a point of the group."""
        snapshot = self.work.snapshot
        if isinstance(closure, Arc):
            return snapshot.has(closure.centre)
        has_direction = all(link in snapshot.turns for link in closure.source.needs.links)
        return has_direction and (closure.through is None or snapshot.has(closure.through))

    def _traced_marks(self, closure: Arc | Line) -> Iterator[Mark]:
        work, point, size = self.work, closure.point, self.work.linkage.size
        others = work.other_roots[self.step].points[point].tolist() if self._other_roots else []
        crossings = [work.snapshot.points[point], *others] if work.snapshot.has(point) else others
        margin = _MARGIN if work.assembled else _MARGIN_OF_A_FAILURE
        window = Bounds.around([*work.snapshot.points.values(), *crossings]).inset(-margin * size)

        strokes: list[Stroke] = []
        for sides in self.step.branches:
            path = partial(self._tried, point, work.before(self.step), window, sides)
            traced = trace(path, -np.pi, np.pi, tolerances.TRACED * size)[1]
            strokes += path_strokes(CONSTRUCTION, traced, _LONGEST_CHORD * size, of_point(point))
        yield from captioned(strokes, f"locus of {typeset(point)}")

        through = crossings or [place for stroke in strokes for place in stroke.points[::8]]
        if through and self._is_known(closure):
            yield from self.locus_marks(closure, through)
        # With a primary assembly, that is the first crossing and the primed one the second.
        numbered = enumerate(others[1:], 3) if work.assembled else enumerate(others, 1)
        for number, crossing in numbered:
            yield Glyph(DASHED.joints, "CROSSING", crossing, shows=of_point(point))
            yield Name(f"({number})", crossing, small=True, hidden_with=DASHED.joints, shows=of_point(point))

    def sentence(self) -> str:
        by_joints = (joint.group_sentence(self.step, self.numbers) for joint in self._joints)
        words = next(filter(None, by_joints), None) or self._trial_sentence()
        return f"{words} No crossing can be reached from the sketch." if self.failed else words

    def _closure_words(self, closure: Arc | Line) -> str:
        if isinstance(closure, Line):
            return self.line_words(closure)
        if isinstance(closure.source, str):
            radius = self.numbers.length(self.work.distance(closure.source, closure.centre, closure.point))
        else:
            radius = self.given_words(closure.source)
        return f"the arc of {radius} about {point_words(closure.centre)}"

    def _trial_sentence(self) -> str:
        step = self.step
        unfixed = listing(typeset(point) for point in step.points if not is_hidden(point))
        start = f"No two arcs fix {unfixed}. Try {listing(map(_release_words, step.releases))}"
        places = ""
        if not self.brief:
            count = self._other_roots + (0 if self.failed else 1)
            places = f" in {count} {plural('place', count)}"
        if step.closure is None or len(step.releases) > 1:
            return f"{start}: the last loop closes{places}."
        locus = f"trace the locus of {point_words(step.closure.point)}"
        return f"{start}, and {locus}. It crosses {self._closure_words(step.closure)}{places}."

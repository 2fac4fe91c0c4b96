"""A group, which is found by trial: one point is tried along its locus, until the last loop closes.

If the last point has to meet an arc or line that is known already, its own locus crosses that. If not, each trial's
error is laid off from the point that was tried, and that curve crosses the locus along which it was tried.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from cadlink import tolerances
from cadlink.construction.loci import Arc, Line
from cadlink.construction.state import State
from cadlink.construction.steps.group import Group, Release
from cadlink.construction.steps.step import Step
from cadlink.drawing.joints.joint import DASHED, JointDrawing
from cadlink.drawing.joints.kinds import joint_drawing
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, Glyph, Mark, Name, Stroke, captioned, of_point, path_strokes
from cadlink.drawing.steps.step import Side, StepDrawing
from cadlink.errors import listing
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array, cross, unit
from cadlink.geometry.search import trace
from cadlink.mechanism.pose import GROUND, is_hidden
from cadlink.words import plural

_MARGIN, _MARGIN_OF_A_FAILURE = 0.3, 1.0
"""In the mechanism's size: how far beyond the mechanism a locus is drawn."""

_LONGEST_CHORD = 0.3
_SPREAD_OF_A_PATH = 0.15

_LARGEST_ERROR = 0.6
"""A curve of errors is drawn only so near to its arc, as a share of the radius."""


@dataclass
class GroupDrawing(StepDrawing[Group]):
    trial: list[StepDrawing[Any]] = field(default_factory=list)
    """The drawings of `closed_form_steps`."""

    @property
    def closed_form_steps(self) -> list[Step]:
        return [step for step in self.step.trial if not isinstance(step, Release)]

    @property
    def radii_shown(self) -> list[Side]:
        return []

    @property
    def uses_data(self) -> bool:
        return True

    @cached_property
    def _joints(self) -> list[JointDrawing[Any]]:
        """One that decides the construction comes first."""
        drawings = (joint_drawing(joint, self.work.linkage, [self.work.pose]) for joint in self.step.joints)
        return sorted(drawings, key=lambda each: not each.leads)

    @cached_property
    def _joints_sentence(self) -> str | None:
        first = next(iter(self.step.releases), None)
        path = self._locus_words(first.locus) if first and first.locus else None
        return next(filter(None, (joint.group_sentence(self.step, self.numbers, path) for joint in self._joints)), None)

    @property
    def _other_roots(self) -> int:
        roots = self.work.other_roots.get(self.step)
        return len(roots.assembled()) if roots else 0

    @property
    def _has_known_closure(self) -> bool:
        return len(self.step.releases) == 1 and self.step.closure_is_known

    @property
    def _tried_on(self) -> Arc | Line | None:
        """The locus from which errors are laid off, if that is how it is found."""
        step = self.step
        return (
            step.releases[0].locus if len(step.releases) == 1 and step.closure and not step.closure_is_known else None
        )

    def marks(self) -> Iterator[Mark]:
        closure = self.step.closure
        if self.brief:
            return
        if self._joints and self._joints[0].leads and (self._joints_sentence or not closure):
            yield from self._contact_marks(self._joints[0])
        elif closure and self._has_known_closure:
            curve = f"locus of {typeset(closure.point)}"
            yield from self._traced_marks(lambda state: state.ground.points[closure.point], curve, closure)
        elif closure and self._tried_on:
            yield from self._traced_marks(
                partial(self._error_laid_off, closure, self._tried_on), "errors", self._tried_on
            )

    def _contact_marks(self, joint: JointDrawing[Any]) -> Iterator[Mark]:
        """The joint's own curve, and the path along which the released point comes up to it."""
        snapshot, release = self.work.snapshot, self.step.releases[0]
        yield from joint.group_marks(snapshot, self.step)
        if release.locus and snapshot.has(release.target):
            yield from self.locus_marks(release.locus, [snapshot.points[release.target]], _SPREAD_OF_A_PATH)
        if self.work.assembled:
            yield from joint.contact_marks(self.work.pose)

    def _error_laid_off(self, closure: Arc | Line, locus: Arc | Line, state: State) -> Array:
        """Outwards from an arc, or to the left of a line, by as much as the last point is outside or to the left."""
        last, tried = state.ground.points[closure.point], state.ground.points[self.step.releases[0].target]
        anchor, extent = closure.at(state, GROUND)
        error = np.abs(last - anchor) - extent if isinstance(closure, Arc) else cross(extent, last - anchor)
        size = locus.at(state, GROUND)[1] if isinstance(locus, Arc) else self.work.linkage.size
        error = np.where(np.abs(error) < _LARGEST_ERROR * size, error, np.nan)
        return np.asarray(tried + error * unit(locus.normal(state, GROUND, tried)))

    def _tried(
        self, curve: Callable[[State], Array], state: State, window: Bounds, sides: Array, trials: Array
    ) -> Array:
        tried = self.step.attempt(state, np.tile(sides, (len(trials), 1)), trials[:, None])
        return window.clip(np.broadcast_to(curve(tried), len(trials)))

    def _traced_marks(self, curve: Callable[[State], Array], caption: str, crossed: Arc | Line) -> Iterator[Mark]:
        work, size = self.work, self.work.linkage.size
        point = crossed.hops[-1].end if crossed.hops else crossed.point
        others = work.other_roots[self.step].points[point].tolist() if self._other_roots else []
        crossings = [work.snapshot.points[point], *others] if work.snapshot.has(point) else others
        margin = _MARGIN if work.assembled else _MARGIN_OF_A_FAILURE
        window = Bounds.around([*work.snapshot.points.values(), *crossings]).inset(-margin * size)
        strokes: list[Stroke] = []
        for sides in self.step.branches:
            path = partial(self._tried, curve, work.before(self.step), window, sides)
            traced = trace(path, -np.pi, np.pi, tolerances.TRACED * size)[1]
            strokes += path_strokes(CONSTRUCTION, traced, _LONGEST_CHORD * size, of_point(point))
        yield from captioned(strokes, caption)

        if through := crossings or [place for stroke in strokes for place in stroke.points[::8]]:
            yield from self.locus_marks(crossed, through, _SPREAD_OF_A_PATH)
        # With a primary assembly, that is the first crossing and the primed one the second.
        numbered = enumerate(others[1:], 3) if work.assembled else enumerate(others, 1)
        for number, crossing in numbered:
            yield Glyph(DASHED.joints, "CROSSING", crossing, shows=of_point(point))
            yield Name(f"({number})", crossing, small=True, hidden_with=DASHED.joints, shows=of_point(point))

    def sentence(self) -> str:
        words = self._joints_sentence or self._trial_sentence()
        return f"{words} No crossing can be reached from the sketch." if self.failed else words

    def _locus_words(self, locus: Arc | Line) -> str:
        return self.line_words(locus) if isinstance(locus, Line) else f"the arc of {self.arc_words(locus)}"

    def _release_words(self, release: Release) -> str:
        if release.locus is None:
            return f"Try {literal(release.target)} at several angles."
        return f"Try {self.named(release.target)} at several places on {self._locus_words(release.locus)}."

    def _closing_words(self) -> str:
        closure, places = self.step.closure, ""
        if not self.brief:
            count = self._other_roots + (0 if self.failed else 1)
            places = f" in {count} {plural('place', count)}"
        if closure is None:
            if len(self.step.releases) == 1 and self._joints and (holds := self._joints[0].closing_words()):
                return f"Adjust it until {holds}{places and ', as it is'}{places}."
            return f"Adjust it until the last loop closes, which it does{places or ' somewhere'}."
        last, wanted = self.named(closure.point), self._locus_words(closure)
        if self._has_known_closure:
            return f"Trace the locus of {last}. It crosses {wanted}{places}."
        if self._tried_on is None:
            return f"Adjust it until {last} lies on {wanted}{places and ', which it does'}{places}."
        tried, is_arc = self.named(self.step.releases[0].target), isinstance(self._tried_on, Arc)
        side = "outside" if isinstance(closure, Arc) else "left of"
        way, locus = ("outwards", "arc") if is_arc else ("to the left", "line")
        return (
            f"Measure how far {last} is {side} {wanted}, and lay that off {way} from {tried}. "
            f"The curve of these errors crosses the {locus} of {tried}{places}."
        )

    def _trial_sentence(self) -> str:
        """The steps of a trial, up to the one that shows its error; and then those that finish the group."""
        step, drawings = self.step, iter(self.trial)
        told: list[str] = []
        for each in step.trial:
            told.append(self._release_words(each) if isinstance(each, Release) else next(drawings).sentence() or "")
        count, unfixed = step.steps_in_a_trial, listing(self.named(p) for p in step.points if not is_hidden(p))
        start = f"No two arcs fix {unfixed or listing(map(literal, step.links))}."
        return " ".join(filter(None, [start, *told[:count], self._closing_words(), *told[count:]]))

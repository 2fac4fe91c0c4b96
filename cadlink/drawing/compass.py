"""The arcs and lines that each step of a plan leaves on the sheet."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadlink.construction.groups import Group
from cadlink.construction.loci import Arc, Line
from cadlink.construction.steps import CrossArcLine, CrossArcs, CrossLines, Overlay, Step, Tangent
from cadlink.drawing.lettering import typeset
from cadlink.drawing.marks import Bounds, Distance, Glyph, Mark, Name, Stroke, Sweep
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.worked import WorkedConstruction
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, polygon, rings, vertices
from cadlink.geometry.search import runs, trace
from cadlink.mechanism.pairs import Cam, Slider
from cadlink.mechanism.pose import is_hidden

_LAYER = "CONSTRUCTION"
_PAST = 9.0
"""The mm that a locus runs on beyond an intersection."""


def path_strokes(layer: str, points: Array, longest: float) -> Iterator[Stroke]:
    """A sampled curve, broken where it is missing or jumps."""
    for first, last in runs(np.abs(np.diff(points)) <= longest):
        piece = curve(points[first : last + 2]).simplify(2e-4 * longest, preserve_topology=False)
        if piece.length:
            yield Stroke(layer, tuple(vertices(piece).tolist()))


def captioned(strokes: Iterable[Stroke], caption: str) -> list[Stroke]:
    """The pieces of a curve, with a caption on the longest."""
    ordered = sorted(strokes, key=lambda stroke: -curve(np.array(stroke.points)).length)
    return [replace(stroke, captions=(caption,)) for stroke in ordered[:1]] + ordered[1:]


def projects(line: Line) -> bool:
    """Whether this is a slot of known direction, drawn through the known pin that works in it."""
    return isinstance(line.source, Slider) and line.through == line.source.point


def pricked(work: WorkedConstruction, step: Overlay) -> list[str]:
    """The new points of an overlay that two arcs can fix: those off the line of its known points."""
    if step.towards is None or is_hidden(step.towards) or is_hidden(step.pivot):
        return []
    points = work.seen.frames[step.frame].points
    base = points[step.towards][0] - points[step.pivot][0]
    ratios = {p: (points[p][0] - points[step.pivot][0]) / base for p in step.points if not is_hidden(p)}
    return [p for p, ratio in ratios.items() if abs(ratio.imag) > 0.02]


@dataclass
class Compass:
    work: WorkedConstruction
    numbers: Numbers
    brief: bool = False
    """Short arcs without captions, for a sheet with many positions."""

    def marks(self, step: Step) -> Iterator[Mark]:
        if not self.work.in_place(step):
            return
        if isinstance(step, CrossArcs | CrossArcLine | CrossLines):
            yield from self._miss(step) if step is self.work.failed else self._crossing(step)
        elif isinstance(step, Tangent):
            yield from self._tangent(step)
        elif isinstance(step, Overlay) and all(p in self.work.snapshot.points for p in step.points):
            points = pricked(self.work, step)
            for point in points if len(points) == 1 else ():
                for centre in (step.pivot, step.towards or ""):
                    here, there = self.work.snapshot.points[point], self.work.snapshot.points[centre]
                    yield Sweep(_LAYER, there, abs(here - there), cmath.phase(here - there), 0, 6)
        elif isinstance(step, Group) and not self.brief:
            yield from self._locus(step)

    def _arc(self, step: Step, arc: Arc, through: Sequence[complex], spread: float = 0) -> Iterator[Mark]:
        """The shortest arc through some points."""
        centre, radius = self.work.circle(step, arc)
        angles = sorted(cmath.phase(point - centre) for point in through)
        gaps = [(b - a) % math.tau or math.tau for a, b in zip(angles[-1:] + angles[:-1], angles, strict=True)]
        widest = gaps.index(max(gaps))
        caption = f"R {self.numbers.length(radius)}"
        captions = (
            (caption,) if arc.hops or is_hidden(arc.centre) else (f"{caption} about {typeset(arc.centre)}", caption)
        )
        start, sweep = angles[widest] - spread, math.tau - gaps[widest] + 2 * spread
        yield Sweep(_LAYER, centre, radius, start, sweep, _PAST - 3 * self.brief, () if self.brief else captions)
        if arc.hops and arc.centre in self.work.snapshot.points:
            yield Stroke(_LAYER, (self.work.snapshot.points[arc.centre], centre))
            yield Glyph(_LAYER, "CROSSING", centre)

    def _line(self, step: Step, line: Line, through: Sequence[complex]) -> Iterator[Mark]:
        anchor, along = self.work.line(step, line)
        if projects(line) and line.point in self.work.snapshot.points:
            anchor, through = self.work.snapshot.points[line.through or ""], [self.work.snapshot.points[line.point]]
        ends = [((point - anchor) / along).real for point in through]
        if line.through and not (isinstance(line.source, Slider) and line.through == line.source.foot):
            ends.append(0)
        # A hair's length gives a line through one point its direction.
        hair = 1e-6 * self.work.linkage.size
        yield Stroke(
            _LAYER,
            (anchor + along * (min(ends) - hair), anchor + along * (max(ends) + hair)),
            past=(_PAST, _PAST),
        )

    def _locus_marks(
        self, step: Step, locus: Arc | Line, through: Sequence[complex], spread: float = 0
    ) -> Iterator[Mark]:
        return self._arc(step, locus, through, spread) if isinstance(locus, Arc) else self._line(step, locus, through)

    def _crossing(self, step: CrossArcs | CrossArcLine | CrossLines) -> Iterator[Mark]:
        other = None if self.brief or isinstance(step, CrossLines) else self.work.other_crossing(step)
        through = [self.work.snapshot.points[step.point], *([] if other is None else [other])]
        for locus in (step.first, step.second):
            yield from self._locus_marks(step, locus, through)

    def _miss(self, step: CrossArcs | CrossArcLine | CrossLines) -> Iterator[Mark]:
        """Loci that do not meet, where they come nearest, with the gap between them."""
        if isinstance(step, CrossLines):
            for line in (step.first, step.second):
                anchor, along = self.work.line(step, line)
                yield from self._line(step, line, [anchor + along * self.work.linkage.size * k for k in (-0.5, 0.5)])
            return
        centre, radius = self.work.circle(step, step.first)
        if isinstance(step, CrossArcs):
            other, reach = self.work.circle(step, step.second)
            way = cmath.rect(1, cmath.phase(other - centre))
            options = [(centre + i * radius * way, other + j * reach * way) for i in (1, -1) for j in (1, -1)]
            near, far = min(options, key=lambda ends: abs(ends[0] - ends[1]))
            yield from self._arc(step, step.second, [far], 0.5)
            yield Stroke(_LAYER, (other, far))
        else:
            anchor, along = self.work.line(step, step.second)
            far = anchor + along * ((centre - anchor) / along).real
            near = centre + cmath.rect(radius, cmath.phase(far - centre))
            yield from self._line(step, step.second, [far + along * radius * k for k in (-0.5, 0.5)])
        if radius > 0:
            yield from self._arc(step, step.first, [near], 0.5)
        yield Stroke(_LAYER, (centre, near))
        yield Distance(near, far, "gap ")

    def _tangent(self, step: Tangent) -> Iterator[Mark]:
        pin, pivot = self.work.snapshot.points[step.point], self.work.snapshot.points[step.pivot]
        offset = self.work.offset(step)
        if offset:
            caption = f"R {self.numbers.length(abs(offset))}"
            yield Sweep(
                _LAYER,
                pivot,
                abs(offset),
                captions=() if self.brief else (f"{caption} about {typeset(step.pivot)}", caption),
            )
        if step is self.work.failed:
            yield Distance(pin, pivot + cmath.rect(abs(offset), cmath.phase(pin - pivot)), "gap ")
            return
        other = self.work.other_crossing(step) if offset and not self.brief else None
        for along in (self.work.tangent(step), *([] if other is None else [other])):
            touch = pivot + 1j * along * offset
            yield Stroke(_LAYER, (touch, pin + along * 1e-6 * self.work.linkage.size), past=(_PAST, _PAST))

    def _locus(self, step: Group) -> Iterator[Mark]:
        """The path of the released point, and its crossings with the locus that it has to meet."""
        work, size = self.work, self.work.linkage.size
        cams = [each for each in step.equations.conditions if isinstance(each, Cam)]
        if cams:
            yield from self._follower(step, cams[0])
        if cams or step.closure is None or len(step.releases) > 1:
            return
        point, state = step.closure.point, work.before(step)
        others = work.roots[step].points[point].tolist() if step in work.roots else []
        crossings = [*([work.snapshot.points[point]] if point in work.snapshot.points else []), *others]
        window = Bounds.around([*work.snapshot.points.values(), *crossings]).inset(
            -(0.3 if work.assembled else 1) * size
        )
        strokes: list[Stroke] = []
        for sides in step.branches:

            def locus(t: Array, sides: Array = sides) -> Array:
                tried = step.attempt(state, np.tile(sides, (len(t), 1)), t[:, None])
                path = np.broadcast_to(tried.ground.points[point], len(t))
                return np.where(window.holds(path), path, np.nan)

            strokes += path_strokes(_LAYER, trace(locus, -np.pi, np.pi, 1e-4 * size)[1], 0.3 * size)
        yield from captioned(strokes, f"locus of {typeset(point)}")
        source = step.closure
        if work.assembled or all(
            p in work.snapshot.points for p in [source.centre if isinstance(source, Arc) else source.through] if p
        ):
            drawn = crossings or [p for stroke in strokes for p in stroke.points[::8]]
            if drawn and (
                isinstance(source, Arc)
                or not isinstance(source.source, Slider)
                or source.source.on in work.snapshot.turns
            ):
                yield from self._locus_marks(step, source, drawn)
        for number, crossing in enumerate(others[work.assembled :], 3 if work.assembled else 1):
            yield Glyph("JOINTS-ALT", "CROSSING", crossing)
            yield Name(f"({number})", crossing, small=True, of="JOINTS-ALT")

    def _follower(self, step: Group, cam: Cam) -> Iterator[Mark]:
        """The pitch curve, on which a roller's centre lies, and the path that the follower allows it."""
        snapshot = self.work.snapshot
        if cam.on not in snapshot.turns or cam.pivot not in snapshot.points:
            return
        if cam.roller:
            profile = np.concatenate([piece.trace(0.01)[:-1] for piece in cam.profile.pieces])
            area = polygon(snapshot.points[cam.pivot] + snapshot.turns[cam.on] * profile).buffer(cam.roller, 64)
            pitch = (Stroke(_LAYER, tuple(ring.tolist())) for ring in rings(area.simplify(1e-4 * cam.roller)))
            yield from captioned(pitch, "pitch curve")
        release = step.releases[0]
        if release.locus and release.target in snapshot.points:
            yield from self._locus_marks(step, release.locus, [snapshot.points[release.target]], 0.15)
        if cam.link and self.work.assembled:
            yield Glyph(_LAYER, "CROSSING", complex(cam.contact(self.work.pose)[0]))

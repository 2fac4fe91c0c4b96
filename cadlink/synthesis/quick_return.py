"""Linkages that go out slowly and come back quickly.

The output's pin runs along the chord from -c/2 to c/2 on the x axis. Each linkage is laid out with it at the right end.
"""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cadlink import tolerances
from cadlink.errors import listing
from cadlink.geometry.plane import Array, cross
from cadlink.geometry.search import narrow_by_halves
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.pose import GROUND
from cadlink.synthesis.briefs import QuickReturn
from cadlink.synthesis.outcome import Build, Layout, Measured, unmet_by
from cadlink.synthesis.task import Requirements

UNSOUND_TRANSMISSION = 20
"""In degrees. If no four-bar does better, six-bars are offered."""

_SAMPLES = 2000
_LONGEST_COUPLER = 3
"""In the rocker's length, or in the stroke. A longer one gains a little transmission angle without end."""

_UNLIKE = 0.12
_DRAG_LENGTHS = np.geomspace(1.15, 5, 14)
"""In the frame's."""

_PHASES = np.linspace(0, math.tau, 73)
_ROD = 1.5
"""Of a six-bar, in the chord."""


def _pivot(brief: QuickReturn) -> complex:
    """The rocker's."""
    assert brief.rocker
    return -1j * math.sqrt(brief.rocker**2 - brief.chord**2 / 4)


def _with_output(brief: QuickReturn, layout: Layout, pin: str, pivot: str) -> Layout:
    """With the rocker, or the slider. All is then moved to put the rocker's pivot at the origin."""
    if not brief.rocker:
        return replace(layout, sliders={**layout.sliders, "s": (pin, GROUND, 1)})
    points = {name: place - _pivot(brief) for name, place in layout.points.items()} | {pivot: 0j}
    links = {**layout.links, GROUND: [*layout.links[GROUND], pivot], "output": [pivot, pin]}
    return replace(layout, points=points, links=links)


def _crank_pivots(brief: QuickReturn) -> Array:
    """Those from which the chord subtends δ: two arcs, or for a ratio of 1 the chord's own line."""
    chord, lead = brief.chord, brief.lead
    if not lead:
        apart = chord / 2 + np.linspace(0, _LONGEST_COUPLER * max(brief.rocker or 0, chord), _SAMPLES + 1)[1:]
        return np.concatenate([-apart, apart]) + 0j
    turns = np.linspace(lead, math.tau - lead, 2 * _SAMPLES)[1:-1]
    # For a small δ the circle is huge, so the samples crowd towards the chord.
    turns = np.concatenate(
        [turns, *(end + way * lead * np.geomspace(0.01, 20, _SAMPLES) for end, way in ((lead, 1), (-lead, -1)))]
    )
    turns = turns[np.abs(np.angle(np.exp(1j * turns))) > lead]
    below = chord / 2 * (1j * np.exp(1j * turns) - 1j * math.cos(lead)) / math.sin(lead)
    return np.concatenate([below, below.conj()])


@dataclass(frozen=True)
class _Cranks:
    brief: QuickReturn
    pivots: Array

    @property
    def lengths(self) -> tuple[Array, Array]:
        """The distances to the two extremes are the coupler plus and minus the crank."""
        right, left = (np.abs(self.pivots - end * self.brief.chord / 2) for end in (1, -1))
        return np.abs(right - left) / 2, (right + left) / 2

    @property
    def transmission(self) -> Array:
        """The least, in degrees. NaN where the two extremes are not on one circuit."""
        brief, (crank, coupler) = self.brief, self.lengths
        if not brief.rocker:
            return np.asarray(np.degrees(np.arccos((crank + np.abs(self.pivots.imag)) / coupler)))
        frame = _pivot(brief) - self.pivots
        right, left = (cross(frame, end * brief.chord / 2 - self.pivots) for end in (1, -1))
        diagonals = np.abs(frame) + np.array([[1], [-1]]) * crank
        cosines = (coupler**2 + brief.rocker**2 - diagonals**2) / (2 * coupler * brief.rocker)
        return np.where(right * left > 0, np.degrees(np.arccos(np.abs(cosines).max(axis=0))), np.nan)

    def layout(self, index: int) -> Layout:
        pivot, pin, (_, coupler) = complex(self.pivots[index]), complex(self.brief.chord / 2), self.lengths
        points = {"O2": pivot, "A": pin + coupler[index] * (pivot - pin) / abs(pivot - pin), "B": pin}
        links = {GROUND: ["O2"], "input": ["O2", "A"], "coupler": ["A", "B"]}
        form = "four-bar" if self.brief.rocker else "slider-crank"
        return _with_output(self.brief, Layout(points, links, form=form), "B", "O4")

    def unmet(self, index: int, transmission: float) -> tuple[str, ...]:
        brief, pivot = self.brief, complex(self.pivots[index])
        lengths = [float(each[index]) for each in self.lengths]
        pivots = [pivot - _pivot(brief), 0j] if brief.rocker else [pivot]
        lengths += [brief.rocker, abs(pivots[0])] if brief.rocker else []
        return unmet_by(brief.require, pivots, True, transmission, lengths)


def four_link_layouts(brief: QuickReturn) -> list[Layout]:
    """Unlike one another: of those that miss the fewest requirements, the best transmission angles first."""
    cranks, size, require = _Cranks(brief, _crank_pivots(brief)), max(brief.rocker or 0, brief.chord), brief.require
    angles, (crank, coupler) = cranks.transmission, cranks.lengths
    usable = (angles > 0) & (crank > tolerances.MISFIT * brief.chord)
    if not (require.region or require.lengths):
        usable &= coupler <= _LONGEST_COUPLER * size * (1 + tolerances.SAME)
    if not require.region:
        # The others are their mirror images.
        usable &= (cranks.pivots.real < 0) & (bool(brief.rocker) | (cranks.pivots.imag >= 0))
    rows = np.flatnonzero(usable)
    rows = rows[np.argsort(-angles[rows], kind="stable")]
    if require != Requirements() and len(rows):
        rows = rows[:: 1 + len(rows) // _SAMPLES]
        misses = np.array([len(cranks.unmet(row, angles[row])) for row in rows.tolist()])
        rows = rows[misses == misses.min()]
    chosen: list[int] = []
    while len(rows) and len(chosen) < brief.count:
        chosen.append(int(rows[0]))
        rows = rows[np.abs(cranks.pivots[rows] - cranks.pivots[rows[0]]) > _UNLIKE * size]
    return list(map(cranks.layout, chosen))


def slotted_lever(brief: QuickReturn) -> Layout:
    """The lever swings through δ, between its tangents to the crank's circle. A rod copies its tip's chord."""
    half, chord = brief.lead / 2, brief.chord
    length = chord / 2 / math.sin(half)
    frame, rod = length / (1 + math.sin(half)) / 1.1, _ROD * chord
    # The two pins stray from their chords. A slider's guide is put halfway, to share that out.
    drop = 0 if brief.rocker else length * (1 - math.cos(half)) / 2
    tip, along = complex(chord / 2 - math.sqrt(rod**2 - drop**2), -drop), cmath.rect(1, math.pi / 2 - half)
    pivot = tip - length * along
    points = {
        "O2": pivot + 1j * frame,
        "O4": pivot,
        "A": pivot + frame * math.cos(half) * along,
        "B": tip,
        "C": chord / 2 + 0j,
    }
    links = {GROUND: ["O2", "O4"], "input": ["O2", "A"], "lever": ["O4", "B"], "rod": ["B", "C"]}
    return _with_output(brief, Layout(points, links, {"s4": ("A", "lever", along)}, form="slotted lever"), "C", "O6")


def _input_angles(lengths: Array, phases: Array) -> Array:
    """Of double cranks on a frame from 0 to 1, with their outputs at some angles."""
    crank, coupler, output = lengths
    pin = 1 + output * np.exp(1j * phases)
    return np.asarray(np.angle(pin) + np.arccos((crank**2 + np.abs(pin) ** 2 - coupler**2) / (2 * crank * np.abs(pin))))


def drag_link(brief: QuickReturn) -> Layout | None:
    """A double crank makes its output's two half turns unequal, and a rod in line with those drives the pin."""
    lengths = np.array(list(product(_DRAG_LENGTHS, repeat=3))).T
    crank, coupler, output = lengths
    cosines = (coupler**2 + output**2 - (crank + np.array([[1], [-1]])) ** 2) / (2 * coupler * output)

    def has_lead(lengths: Array, phases: Array) -> Array:
        half_turn = (_input_angles(lengths, phases + math.pi) - _input_angles(lengths, phases)) % math.tau
        return np.asarray(half_turn > math.pi + brief.lead)

    leads = has_lead(lengths[..., None], _PHASES)
    worst = np.where(leads.any(axis=1) & ~leads.all(axis=1), np.abs(cosines).max(axis=0), np.inf)
    if not worst[best := int(worst.argmin())] < 1:
        return None
    edge = int(np.argmax(leads[best, :-1] & ~leads[best, 1:]))
    phase = narrow_by_halves(lambda x: has_lead(lengths[:, best], x), _PHASES[[edge]], _PHASES[[edge + 1]], 52)
    # Turned so that its output points along the chord, and scaled so that its pin's circle is as wide.
    factor, chord = complex(brief.chord / 2 / output[best] * np.exp(-1j * phase[0])), brief.chord
    centre = complex(-(_ROD + 0.5) * chord)
    pin = cmath.rect(crank[best], _input_angles(lengths[:, best], phase)[0])
    points = {
        "O2": centre - factor,
        "O4": centre,
        "A": centre + (pin - 1) * factor,
        "B": centre + chord / 2,
        "C": chord / 2 + 0j,
    }
    links = {
        GROUND: ["O2", "O4"],
        "input": ["O2", "A"],
        "coupler": ["A", "B"],
        "follower": ["O4", "B"],
        "rod": ["B", "C"],
    }
    return _with_output(brief, Layout(points, links, form="drag-link six-bar"), "C", "O6")


def measured(
    layout: Layout, build: Build, require: Requirements, output: str, travel: float, ratio: float
) -> Measured | None:
    """None unless the solver finds that travel and that time ratio."""
    found = Measured(layout, Solver(build(layout)), require)
    quantity = found.solver.linkage.quantities[output]
    span, found_ratio = found.limits.spans[output], found.limits.time_ratio(quantity)
    if found_ratio is None:
        return None
    found.figures = {"time_ratio": found_ratio, "swing" if quantity.is_angle else "stroke": span.high - span.low}
    found.error = abs(span.high - span.low - travel)
    is_right = found.error < tolerances.COINCIDENT * travel and abs(found_ratio / ratio - 1) < tolerances.COINCIDENT
    return found if is_right else None


def ranked(designs: list[Measured]) -> list[Measured]:
    designs = sorted(designs, key=lambda each: (len(each.unmet), -round(each.transmission or 0, 6)))
    return [each for each in designs if not each.unmet] or designs


def what_to_relax(designs: list[Measured]) -> str | None:
    if not designs:
        return "No linkage was found. Relax the time ratio."
    if not designs[0].unmet:
        return None
    fewest = (each.unmet for each in designs if len(each.unmet) == len(designs[0].unmet))
    advice = f"No design meets every requirement. Relax {listing(dict.fromkeys(map(listing, fewest)), 'or')}"
    if "transmission" in designs[0].unmet:
        advice += f": the best transmission angle is {max(each.transmission or 0 for each in designs):.1f}°"
    return f"{advice}."


def _six_bars(brief: QuickReturn) -> Iterator[Layout]:
    if brief.lead:
        yield from filter(None, (drag_link(brief), slotted_lever(brief)))


def quick_returns(brief: QuickReturn, build: Build) -> tuple[list[Measured], list[str]]:
    """The designs, and any notes."""

    def proved(layouts: Iterator[Layout]) -> list[Measured]:
        found = (measured(each, build, brief.require, brief.output, brief.travel, brief.time_ratio) for each in layouts)
        return list(filter(None, found))

    designs, notes = proved(iter(four_link_layouts(brief))), []
    best = max((each.transmission or 0 for each in designs), default=0)
    if best < (brief.require.transmission or UNSOUND_TRANSMISSION) and (six_bars := proved(_six_bars(brief))):
        form = "four-bar" if brief.rocker else "slider-crank"
        why = f"The best {form} has a transmission angle of only {best:.1f}°" if designs else f"No {form} can do it"
        designs, notes = [*six_bars, *designs[:1]], [f"{why}, so six-bars are offered."]
    return ranked(designs)[: brief.count], notes

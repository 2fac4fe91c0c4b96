"""The parts of a mechanism as they are to be cut: a plate for each link that has none, with every hole and slot."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cadlink.analysis.clashes.search import Motion
from cadlink.analysis.clashes.stacking import Stacking
from cadlink.errors import InputError, listing
from cadlink.geometry.offsets import offset
from cadlink.geometry.outline import Piece
from cadlink.geometry.shapes import Shape
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.parts import Part
from cadlink.mechanism.plates import as_plate, bare_part, drilled, slot_rings, with_openings
from cadlink.mechanism.pose import GROUND, Pose

_USUAL_WIDTH, _USUAL_HOLE = 0.14, 0.3
"""In the mechanism's size; and in a plate's width."""

_SAMPLES = 4000


def _round_below(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return max(step for step in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if step * decade <= value * (1 + 1e-9)) * decade


def with_kerf(part: Part, kerf: float) -> Shape:
    """The path of the cutter's middle: outside the outlines, and inside the holes."""
    holes = [offset(ring, -kerf / 2) for ring in part.shape.holes]
    if not all(holes):
        raise InputError(f"The kerf of {kerf:g} is wider than a hole of {part.name}. Use a smaller one.")
    outlines = (each for ring in part.shape.outlines for each in offset(ring, kerf / 2))
    return Shape(tuple(outlines), tuple(each for rings in holes for each in rings))


@dataclass
class Cutting:
    solver: Solver
    working: WorkingRanges
    width: float | None
    holes: float | None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._linkage = self.solver.linkage
        self.working.check(self.solver.reference.plan.givens)
        self._motion: Motion | None = None
        try:
            self._motion = Motion.of(self.solver, self.working)
        except InputError as error:
            self.notes.append(f"No planes are proposed, and no guide is cut. {error}")
        self.parts = [self._finished(part) for part in (*self._linkage.parts, *self._missing())]
        self.planes = self._stacked()

    @cached_property
    def _poses(self) -> Pose:
        assert self._motion is not None
        inputs = self._motion.inputs
        steps = np.linspace(0, 1, round(_SAMPLES ** (1 / max(inputs, 1))))
        return self._motion.pose(
            np.reshape(np.meshgrid(*[steps] * inputs), (inputs, -1)).T if inputs else np.zeros((1, 0))
        )

    def _guides(self, part: Part) -> Iterator[Piece]:
        """As far as each pin runs in it."""
        for slider in self._linkage.sliders.values() if self._motion else ():
            if slider.on == part.body:
                shape, travel = self._linkage.links[slider.on].shape, slider.travel(self._poses)
                ends = (float(np.nanmin(travel)), float(np.nanmax(travel)))
                if ends[0] < ends[1]:
                    start, end = (shape[slider.foot] - shape[part.point] + slider.direction * each for each in ends)
                    yield Piece(start, end, 0)

    def _missing(self) -> Iterator[Part]:
        """Unless the file has parts of its own, and no width is asked for."""
        linkage = self._linkage
        bare = [name for name in linkage.links if all(part.body != name for part in linkage.parts)]
        if linkage.parts and not self.width:
            if left_out := [name for name in bare if name != GROUND]:
                self.notes.append(f"There is no part for {listing(left_out)}. Give a width, to add plates.")
            return
        for part in (bare_part(linkage, name, name) for name in bare):
            ends = [end for each in self._guides(part) for end in (each.start, each.end)]
            if part.body != GROUND or ends or len(linkage.ground.points) > 1:
                yield as_plate(part, linkage, self.width or _round_below(_USUAL_WIDTH * linkage.size), ends)

    def _finished(self, part: Part) -> Part:
        diameter = part.holes or self.holes or (part.width and _round_below(_USUAL_HOLE * part.width))
        if not diameter:
            if not part.shape.holes and part.body != GROUND:
                self.notes.append(f"{part.name} has no holes. Give their diameter.")
            return part
        part, spoilt = with_openings(
            part, (ring for each in self._guides(part) for ring in slot_rings((each,), diameter))
        )
        part, more = drilled(part, self._linkage, diameter)
        if spoilt or more:
            self.notes.append(
                f"A hole or a slot of {diameter:g} would break through the edge of {part.name}, and is left out."
            )
        return replace(part, holes=diameter)

    def _stacked(self) -> dict[str, int]:
        if self._motion is None:
            return {}
        stacking = Stacking(self.parts, self._motion, _USUAL_HOLE * _USUAL_WIDTH * self._linkage.size)
        planes = stacking.planes()
        for pin, part in stacking.struck_pins(planes):
            self.notes.append(
                f"No stack was found that clears every pin: in this one, {part} strikes the pin at {pin}."
            )
        return planes

"""The plate that is made for a link which has no outline, and the holes and slots that its joints need."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import shapely

from cadlink.geometry.offsets import offset
from cadlink.geometry.regions import polygon
from cadlink.geometry.shapes import Run, Shape, backwards, circle, rounded_hull, traced
from cadlink.mechanism.joints.slot import Slot
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.parts import Part

_STATIONS = 13
"""Along a slot, for the plate round it."""


def bare_part(linkage: Linkage, name: str, body: str) -> Part:
    """With its place on a link or a block, but no shape yet."""
    if link := linkage.links.get(body):
        return Part(name, body, link.points[0], body, Shape(()))
    slider = next(each for each in linkage.sliders.values() if each.block == body)
    return Part(name, body, slider.point, slider.on, Shape(()))


def points_of(part: Part, linkage: Linkage) -> dict[str, complex]:
    """Those of its body, in its own axes."""
    if link := linkage.links.get(part.body):
        return {point: link.shape[point] - link.shape[part.point] for point in link.points}
    return {part.point: 0j}


def _slots_of(part: Part, linkage: Linkage) -> list[Slot]:
    return [each for each in linkage.declared_joints if isinstance(each, Slot) and each.on == part.body]


def as_plate(part: Part, linkage: Linkage, width: float, further: Iterable[complex] = ()) -> Part:
    """Round its points, its slots and any `further` places."""
    points = [*points_of(part, linkage).values(), *further]
    for slot in _slots_of(part, linkage):
        points += slot.path.at(np.linspace(0, slot.path.length, _STATIONS)).point.tolist()
    return replace(part, shape=Shape((rounded_hull(np.array(points), width / 2),)), width=width)


def slot_rings(line: Run, width: float) -> list[Run]:
    """Its line, there and back, is a ring with no area."""
    return offset((*line, *backwards(line)), width / 2)


def _openings(part: Part, linkage: Linkage, diameter: float) -> Iterator[Run]:
    for slot in _slots_of(part, linkage):
        yield from slot_rings(slot.path.arcs, diameter)
    yield from (circle(place, diameter / 2) for place in dict.fromkeys(points_of(part, linkage).values()))


def with_openings(part: Part, rings: Iterable[Run]) -> tuple[Part, list[Run]]:
    """Each that lies in solid material is cut. Returns also those that would break through its edge."""
    shape, cut, spoilt = part.shape, [], []
    solid = shape.polygon
    for ring in rings:
        area = polygon(traced(ring, shape.sag))
        if shapely.contains_properly(solid, area):
            solid = solid.difference(area)
            cut.append(ring)
        elif shape.filled.intersects(area) and not shape.filled.contains(area):
            spoilt.append(ring)
    return replace(part, shape=replace(shape, holes=(*shape.holes, *cut)), drilled=(*part.drilled, *cut)), spoilt


def drilled(part: Part, linkage: Linkage, diameter: float) -> tuple[Part, list[Run]]:
    """With a hole at each point and along each slot, where it has none yet."""
    return with_openings(replace(part, holes=diameter), _openings(part, linkage, diameter))

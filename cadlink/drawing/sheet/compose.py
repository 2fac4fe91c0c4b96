"""Turn a diagram's marks into shapes on paper: line work first, then dimensions and labels around it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from cadlink.drawing import lettering
from cadlink.drawing.marks import (
    Bed,
    Bounds,
    Distance,
    Glyph,
    Mark,
    Name,
    Plate,
    Ram,
    Stroke,
    Sweep,
    Turn,
)
from cadlink.drawing.shapes import CircleArc, Fill, Polyline, Ring, Shape, Symbol, Text, line, straight_ring
from cadlink.drawing.sheet.dimensions import place_angle, place_length
from cadlink.drawing.sheet.free_space import PLATE, TEXT, WANTED, FreeSpace, ring_area, text_boxes
from cadlink.drawing.sheet.labels import along, beside, with_leader
from cadlink.drawing.sheet.scene import View
from cadlink.drawing.symbols import BLOCK, RING, ground_line
from cadlink.geometry import regions
from cadlink.geometry.regions import polygon

_HATCH_SPACING = 2.2
_SHORTEST_DIMENSION = 0.5


def _line_work(mark: Mark, view: View) -> Iterator[Shape]:
    paper = view.to_paper
    if isinstance(mark, Stroke):
        points = [paper(point) for point in mark.points]
        if abs(points[-1] - points[0]) > 1e-6:
            direction = (points[-1] - points[0]) / abs(points[-1] - points[0])
            points[0], points[-1] = (
                points[0] - direction * mark.past[0],
                points[-1] + direction * mark.past[1],
            )
        elif len(points) == 2:
            return
        yield Polyline(mark.layer, tuple(points), mark.closed)
        if mark.arrow and abs(way := points[-1] - points[-2]) > 6:
            tip, way = points[-1] - RING * way / abs(way), way / abs(way)
            yield Fill(mark.layer, (straight_ring(tip, tip - way * (3.5 + 0.9j), tip - way * (3.5 - 0.9j)),))
    elif isinstance(mark, Sweep) and (radius := mark.radius * view.zoom) > 1e-6:
        past = min(mark.past / radius, 0.5)
        yield CircleArc(mark.layer, paper(mark.centre), radius, mark.start - past, min(mark.sweep + 2 * past, math.tau))
    elif isinstance(mark, Glyph):
        yield Symbol(mark.layer, mark.symbol, paper(mark.at), mark.direction)
    elif isinstance(mark, Bed):
        start, end = (
            paper(mark.start) + mark.along * (-11 - 1j * BLOCK.imag),
            paper(mark.end) + mark.along * (11 - 1j * BLOCK.imag),
        )
        yield from ground_line("GROUND", start, end)
    elif isinstance(mark, Ram) and mark.start != mark.end:
        yield from _cylinder(mark.layer, paper(mark.start), paper(mark.end), mark.barrel * view.zoom)


def _cylinder(layer: str, start: complex, end: complex, barrel: float) -> Iterator[Shape]:
    length = abs(end - start)
    way = (end - start) / length
    near, far = min(3.5, 0.15 * length), min(barrel, 0.88 * length)
    piston = min(max(length - barrel + near, near + 0.15 * (far - near)), near + 0.85 * (far - near))
    outline = "JOINTS" if layer == "LINKS" else layer
    corners = (complex(near, -1.8), complex(far, -1.8), complex(far, 1.8), complex(near, 1.8))
    yield Polyline(outline, tuple(start + way * corner for corner in corners), closed=True)
    yield line(layer, start, start + way * near)
    yield line(layer, start + way * complex(piston, -1.5), start + way * complex(piston, 1.5))
    yield line(layer, start + way * piston, end)


@dataclass
class Composer:
    view: View
    area: Bounds
    shapes: list[Shape] = field(default_factory=list)
    origins: list[Mark] = field(default_factory=list)
    """The mark that each shape came from."""
    left_out: list[str] = field(default_factory=list)
    """The labels and dimensions for which there was no room."""

    def __post_init__(self) -> None:
        self.space = FreeSpace(self.area)

    def compose(self, marks: Sequence[Mark]) -> None:
        captioned: dict[object, tuple[Stroke | Sweep, CircleArc | Polyline]] = {}
        for mark in dict.fromkeys(marks):
            shapes = list(_line_work(mark, self.view))
            self._add(mark, shapes)
            if (
                isinstance(mark, Stroke | Sweep)
                and mark.captions
                and shapes
                and isinstance(shapes[0], CircleArc | Polyline)
            ):
                # Two steps may swing one arc, which needs one caption.
                circle = (np.round(shapes[0].centre, 3), mark.captions) if isinstance(shapes[0], CircleArc) else mark
                captioned.setdefault(circle, (mark, shapes[0]))
        plates = [(mark, self._on_paper(mark)) for mark in marks if isinstance(mark, Plate)]
        for _, rings in plates:
            self.space.add(PLATE, ring_area(rings))

        names = [mark for mark in dict.fromkeys(marks) if isinstance(mark, Name)]
        spots = self._reserve(names)
        measures = _distinct([mark for mark in marks if isinstance(mark, Turn | Distance)], self.view)
        self._dimension([mark for mark in measures if mark.needed])
        self.space.forget(WANTED)
        self._name(names, spots)
        for mark, curve in captioned.values():
            self._add(mark, along(self.space, curve, mark.captions), mark.captions[-1])
        self._dimension([mark for mark in measures if not mark.needed])
        for plate, rings in plates:
            self._hatch(plate, rings)

    def _add(self, origin: Mark, shapes: list[Shape], wanted: str | None = None) -> None:
        if wanted and not shapes:
            self.left_out.append(lettering.unmarked(wanted))
        self.shapes += shapes
        self.origins += [origin] * len(shapes)
        self.space.take(shapes)

    def _on_paper(self, plate: Plate) -> tuple[Ring, ...]:
        return tuple(tuple((self.view.to_paper(corner), sweep) for corner, sweep in ring) for ring in plate.rings)

    def _texts(self, names: Sequence[Name]) -> tuple[list[Text], np.ndarray]:
        texts = [
            Text(
                "LABELS",
                name.text,
                self.view.to_paper(name.at),
                lettering.SMALL if name.small else lettering.LARGE,
            )
            for name in names
        ]
        return texts, np.array([text.at for text in texts])

    def _reserve(self, names: Sequence[Name]) -> list[Text | None]:
        """Where each name would go if there were no dimensions."""
        texts, points = self._texts(names)
        spots = []
        for text in texts:
            spots.append(spot := beside(self.space, text.at, text, points))
            for shape in [spot] if spot else with_leader(self.space, [text.at], text, RING)[:1]:
                assert isinstance(shape, Text)
                self.space.add(WANTED, polygon(shape.corners()))
        return spots

    def _name(self, names: Sequence[Name], spots: Sequence[Text | None]) -> None:
        texts, points = self._texts(names)
        crowded = []
        for name, text, spot in zip(names, texts, spots, strict=True):
            free = spot and np.isfinite(self.space.text_cost(text_boxes(np.array([spot.at]), np.ones(1), spot))[0])
            if placed := spot and (spot if free else beside(self.space, text.at, text, points)):
                self._add(name, [placed])
            else:
                crowded.append((name, text))
        for name, text in crowded:
            self._add(name, with_leader(self.space, [text.at], text, RING), text.text)

    def _dimension(self, marks: Sequence[Turn | Distance]) -> None:
        """Angles have the least freedom, so they go first; then short lengths, so that long ones lie outside."""
        view = self.view
        for mark in sorted(marks, key=lambda m: abs(m.end - m.start) if isinstance(m, Distance) else 0):
            if isinstance(mark, Turn):
                corner, arm = view.to_paper(mark.corner), mark.arm * view.zoom
                shapes = place_angle(
                    self.space, corner, mark.start, mark.sweep, (arm * mark.both_drawn, arm), mark.prefix, mark.needed
                )
                self._add(mark, shapes, f"{mark.prefix}{math.degrees(mark.sweep):.1f}°" if mark.needed else None)
            elif (length := abs(mark.end - mark.start)) * view.zoom > _SHORTEST_DIMENSION:
                ends, number = (
                    (view.to_paper(mark.start), view.to_paper(mark.end)),
                    f"{length:.{view.decimals}f}",
                )
                shapes = place_length(self.space, *ends, mark.prefix, number, mark.needed)
                self._add(mark, shapes, mark.prefix + number if mark.needed else None)

    def _hatch(self, plate: Plate, rings: tuple[Ring, ...]) -> None:
        area = ring_area(rings)
        covered = [box for box in self.space.all_of(TEXT) if area.intersects(box)]
        if covered:
            holes = shapely.union_all(covered)
            rings += tuple(straight_ring(*hole[:-1].tolist()) for hole in regions.rings(holes.intersection(area)))
        if rings and not area.is_empty:
            self.shapes.append(Fill(plate.layer, rings, _HATCH_SPACING * (1 if plate.layer == "HATCH" else 2)))
            self.origins.append(plate)


def _distinct(marks: Sequence[Turn | Distance], view: View) -> list[Turn | Distance]:
    """Each length once, however many parts of the mechanism ask for it."""
    kept: dict[object, Turn | Distance] = {}
    for mark in sorted(marks, key=lambda mark: not mark.needed):
        if isinstance(mark, Distance):
            kept.setdefault(frozenset(np.round([view.to_paper(mark.start), view.to_paper(mark.end)], 4)), mark)
        else:
            kept.setdefault(mark, mark)
    return list(kept.values())

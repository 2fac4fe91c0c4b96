"""Turn marks into shapes on paper: line work first, then dimensions and labels around it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.drawing import lettering
from cadlink.drawing.marks import Distance, Glyph, LinkName, Mark, Name, Plate, Stroke, Sweep, Turn
from cadlink.drawing.shapes import CircleArc, Fill, Polyline, Ring, Shape, Text, straight_ring
from cadlink.drawing.sheet.dimensions import place_angle, place_length
from cadlink.drawing.sheet.free_space import CLEAR, PLATE, TEXT, WANTED, FreeSpace, ring_area
from cadlink.drawing.sheet.labels import along, beside, broken_round, on_link, on_side, with_leader
from cadlink.drawing.sheet.line_work import line_work
from cadlink.drawing.sheet.scene import DrawnView, View
from cadlink.drawing.symbols import RING
from cadlink.geometry import regions
from cadlink.geometry.bounds import Bounds

_PLATE_HATCHING, _ZONE_HATCHING = 2.2, 4.4
_SHORTEST_DIMENSION = 0.5


@dataclass
class Composer:
    view: View
    area: Bounds
    left_out: list[str] = field(default_factory=list)
    """The labels and dimensions for which there was no room."""
    there_already: Sequence[Shape] = ()

    def __post_init__(self) -> None:
        self._space = FreeSpace(self.area)
        self._space.take(self.there_already)
        self._drawn: list[tuple[Mark, Shape]] = []

    def compose(self, marks: Sequence[Mark], offsets: Mapping[str, complex] | None = None) -> DrawnView:
        """What matters most gets its place first. A name with one of `offsets` from its point keeps it if it can."""
        in_rows = {mark: on_side(self._text(mark), mark.side) for mark in marks if isinstance(mark, Name) and mark.side}
        curves = self._line_work(marks, in_rows)
        plates = [(mark, self._on_paper(mark)) for mark in marks if isinstance(mark, Plate)]
        for _, rings in plates:
            self._space.add(PLATE, ring_area(rings))

        names = [mark for mark in dict.fromkeys(marks) if isinstance(mark, Name) and not mark.side]
        names.sort(key=lambda name: name.optional)
        measures = self._distinct([mark for mark in marks if isinstance(mark, Turn | Distance)])
        spots = self._reserve(names, offsets or {})
        self._dimension(measures)
        self._space.forget(WANTED)
        self._name(names, spots)
        for mark, curve in curves:
            self._add(mark, along(self._space, curve, mark.captions), mark.captions[-1])
        for link in (mark for mark in dict.fromkeys(marks) if isinstance(mark, LinkName)):
            corners, text = list(map(self.view.to_paper, link.corners)), Text(link.layer, link.text, 0)
            self._add(link, on_link(self._space, corners, text, upright=link.is_number), link.text)

        bodies = [ring_area(rings) for plate, rings in plates if plate.layer == "HATCH"]
        for plate, rings in plates:
            # A region's hatching stops at a plate's own.
            self._hatch(plate, rings, [] if plate.layer == "HATCH" else bodies)
        return DrawnView(self.view, tuple(self._drawn))

    def _add(self, mark: Mark, shapes: list[Shape], wanted: str | None = None) -> None:
        if wanted and not shapes:
            self.left_out.append(lettering.unmarked(wanted))
        self._drawn += [(mark, shape) for shape in shapes]
        self._space.take(shapes)

    def _line_work(
        self, marks: Sequence[Mark], in_rows: Mapping[Name, Text]
    ) -> list[tuple[Stroke | Sweep, CircleArc | Polyline]]:
        """With the names that have fixed places. Returns the curves that want a caption."""
        for name, text in in_rows.items():
            self._add(name, [text])
        boxes = shapely.union_all([regions.polygon(text.corners()).buffer(CLEAR / 2) for text in in_rows.values()])
        named = {name.at for name in in_rows}
        captioned: dict[object, tuple[Stroke | Sweep, CircleArc | Polyline]] = {}
        for mark in dict.fromkeys(marks):
            shapes = line_work(mark, self.view)
            if in_rows and not (isinstance(mark, Glyph) and mark.at in named):
                shapes = [part for shape in shapes for part in broken_round(shape, boxes)]
            self._add(mark, shapes)
            if not (isinstance(mark, Stroke | Sweep) and mark.captions and shapes):
                continue
            if isinstance(curve := shapes[0], CircleArc):
                # Two steps may swing one arc, which needs one caption.
                captioned.setdefault((np.round(curve.centre, 3), mark.captions), (mark, curve))
            elif isinstance(curve, Polyline):
                captioned[mark] = mark, curve
        return list(captioned.values())

    def _on_paper(self, plate: Plate) -> tuple[Ring, ...]:
        return tuple(tuple((self.view.to_paper(corner), sweep) for corner, sweep in ring) for ring in plate.rings)

    def _text(self, name: Name) -> Text:
        height = lettering.SMALL if name.small else lettering.LARGE
        return Text(name.layer, name.text, self.view.to_paper(name.at), height)

    def _reserve(self, names: Sequence[Name], offsets: Mapping[str, complex]) -> list[Text | None]:
        """Where each name would go if there were no dimensions."""
        texts = list(map(self._text, names))
        points, spots = np.array([text.at for text in texts]), list[Text | None]()
        for name, text in zip(names, texts, strict=True):
            if name.optional:
                spots.append(None)
                continue
            kept = replace(text, at=text.at + offsets[text.text]) if text.text in offsets else None
            spot = kept if kept and self._space.has_room_for(kept) else beside(self._space, text.at, text, points)
            spots.append(spot)
            for shape in [spot] if spot else with_leader(self._space, [text.at], text, RING):
                if isinstance(shape, Text):
                    self._space.add(WANTED, regions.polygon(shape.corners()))
        return spots

    def _name(self, names: Sequence[Name], spots: Sequence[Text | None]) -> None:
        texts = list(map(self._text, names))
        points, crowded = np.array([text.at for text in texts]), []
        for name, text, spot in zip(names, texts, spots, strict=True):
            if name.optional or (spot and not self._space.has_room_for(spot)):
                spot = beside(self._space, text.at, text, points)
            if spot:
                self._add(name, [spot])
            elif not name.optional:
                crowded.append((name, text))
        for name, text in crowded:
            self._add(name, with_leader(self._space, [text.at], text, RING), text.text)

    def _distinct(self, marks: Sequence[Turn | Distance]) -> list[Turn | Distance]:
        """Each length once, however many parts of the mechanism ask for it."""
        kept: dict[object, Turn | Distance] = {}
        for mark in marks:
            if isinstance(mark, Distance):
                ends = np.round([self.view.to_paper(mark.start), self.view.to_paper(mark.end)], 4)
                kept.setdefault(frozenset(ends), mark)
            else:
                kept.setdefault(mark, mark)
        return list(kept.values())

    def _dimension(self, marks: Sequence[Turn | Distance]) -> None:
        """Angles have the least freedom, so they go first; then short lengths, so that long ones lie outside."""
        for turn in (mark for mark in marks if isinstance(mark, Turn)):
            self._angle(turn)
        lengths = [mark for mark in marks if isinstance(mark, Distance)]
        for distance in sorted(lengths, key=lambda mark: abs(mark.end - mark.start)):
            self._length(distance)

    def _angle(self, mark: Turn) -> None:
        corner, arm = self.view.to_paper(mark.corner), mark.arm * self.view.zoom
        arms = (arm if mark.both_drawn else 0, arm)
        shapes = place_angle(self._space, corner, mark.start, mark.sweep, arms, mark.prefix, mark.name)
        on_its_layer: list[Shape] = [replace(shape, layer=mark.layer) for shape in shapes]
        self._add(mark, on_its_layer, mark.name or f"{mark.prefix}{math.degrees(mark.sweep):.1f}°")

    def _length(self, mark: Distance) -> None:
        view, length = self.view, abs(mark.end - mark.start)
        if length * view.zoom > _SHORTEST_DIMENSION:
            start, end, number = view.to_paper(mark.start), view.to_paper(mark.end), f"{length:.{view.decimals}f}"
            shapes = place_length(self._space, start, end, mark.prefix, number)
            self._add(mark, shapes, mark.prefix + number)

    def _hatch(self, plate: Plate, rings: tuple[Ring, ...], bodies: list[BaseGeometry]) -> None:
        area = ring_area(rings)
        if area.is_empty:
            return
        if covered := [box for box in (*self._space.all_of(TEXT), *bodies) if area.intersects(box)]:
            holes = regions.rings(shapely.union_all(covered).intersection(area))
            rings += tuple(straight_ring(*hole[:-1].tolist()) for hole in holes)
        spacing = _PLATE_HATCHING if plate.layer == "HATCH" else _ZONE_HATCHING
        self._drawn.append((plate, Fill(plate.layer, rings, spacing)))

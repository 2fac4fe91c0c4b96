"""Flatten what a DXF drawing shows to `LineWork`."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing
from ezdxf.math import Vec3
from ezdxf.path import make_path

from cadlink.errors import InputError
from cadlink.formats.dxf.reading import MOST_ENTITIES, too_many_entities
from cadlink.formats.dxf.text import decoded
from cadlink.geometry.linework import LineWork
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array

DEEPEST_BLOCKS = 32

_NO_SHAPE = -1
_WHOLE_CIRCLE = 359
_ARC_STEP = 12
"""In degrees."""

_STRAIGHT = 1e-9
"""A bulge below this is rounding."""

_SIDES_AS_AN_ENTITY = 4
_SOLID_LINETYPES = ("", "CONTINUOUS", "BYBLOCK", "BYLAYER", "SOLID")
_BEYOND_REASON = 1e30


def _xy(vector: Vec3) -> complex:
    return complex(vector[0], vector[1])


class _Corner(NamedTuple):
    place: complex
    bulge: float
    """Of the side that starts here."""


def _columns(rows: list[Any], *types: type) -> list[Array]:
    return [np.array([row[index] for row in rows], kind) for index, kind in enumerate(types)]


@dataclass
class _Gathered:
    """The entities of one block or layout, less its inserts."""

    segments: list[tuple[complex, complex, str, bool, int]] = field(default_factory=list)
    circles: list[tuple[complex, float, str]] = field(default_factory=list)
    marks: list[tuple[complex, str]] = field(default_factory=list)
    curves: list[Array] = field(default_factory=list)
    texts: list[tuple[complex, str, float]] = field(default_factory=list)
    shapes: int = 0
    _sweeps: dict[tuple[object, ...], float] = field(default_factory=lambda: defaultdict(float))

    def add_arc(self, centre: complex, radius: float, sweep: float, layer: str) -> None:
        """Some programs write a circle as several arcs."""
        decimals = 6 - math.floor(math.log10(radius)) if 0 < radius < _BEYOND_REASON else 0
        circle = (*(round(each, decimals) for each in (centre.real, centre.imag, radius)), layer)
        self._sweeps[circle] += sweep
        if self._sweeps[circle] > _WHOLE_CIRCLE:
            del self._sweeps[circle]
            is_whole = sweep > _WHOLE_CIRCLE
            rounded = complex(round(centre.real, decimals + 3), round(centre.imag, decimals + 3))
            self.circles.append((centre if is_whole else rounded, radius, layer))

    def line_work(self) -> LineWork:
        starts, ends, layers, dashed, shapes = _columns(self.segments, complex, complex, object, bool, int)
        centres, radii, circle_layers = _columns(self.circles, complex, float, object)
        marks, mark_layers = _columns(self.marks, complex, object)
        chords = [np.column_stack([points[:-1], points[1:]]) for points in self.curves]
        text_places, texts, text_heights = _columns(self.texts, complex, object, float)
        return LineWork(
            np.column_stack([starts, ends]),
            layers,
            dashed,
            shapes,
            centres,
            radii,
            circle_layers,
            marks,
            mark_layers,
            np.concatenate([np.zeros((0, 2), complex), *chords]),
            text_places,
            texts,
            text_heights,
        )


def _loops(places: list[complex]) -> list[range]:
    """The sides of each stretch of an open polyline that comes back to a corner that it has passed."""
    loops, seen = [], dict[complex, int]()
    for index, place in enumerate(places):
        if index - seen.get(place, index) > 2:
            loops.append(range(seen[place], index))
            seen.clear()
        seen[place] = index
    return loops


def is_dashed(entity: Any, document: Drawing) -> bool:
    name, layer = entity.dxf.linetype.upper(), entity.dxf.layer
    if name == "BYLAYER":
        name = document.layers.get(layer).dxf.linetype.upper() if layer in document.layers else ""
    return name not in _SOLID_LINETYPES


def is_ours(block: str) -> bool:
    """Whether it is a mechanism that was added to the drawing."""
    return block.upper().startswith("CADLINK_")


class _Flattener:
    """Each block is flattened once, and then only moved."""

    def __init__(self, document: Drawing, path: Path, loops_are_shapes: bool) -> None:
        self.path, self.loops_are_shapes = path, loops_are_shapes
        self.blocks: dict[tuple[str, bool], tuple[LineWork, int]] = {}
        self.frozen = {layer.dxf.name.upper() for layer in document.layers if layer.is_frozen()}
        self.hidden = self.frozen | {layer.dxf.name.upper() for layer in document.layers if layer.is_off()}
        self.document = document

    def flatten(self, entities: Iterable[Any], hides_zero: bool, depth: int = 0) -> tuple[LineWork, int]:
        """The figure, and how many entities it stands for.

        In a block, layer 0 stands for the layer of the insert: `hides_zero` says whether that one is off. So an
        insert on a layer that is off still shows its other layers, and only a frozen one hides them all.
        """
        if depth > DEEPEST_BLOCKS:
            raise InputError(f"{self.path}: has blocks nested more than {DEEPEST_BLOCKS} deep, or inside themselves.")
        own, inserts, count = _Gathered(), [], 0
        for entity in entities:
            count += 1
            if not entity.dxf.is_supported("layer") or entity.dxf.get("invisible"):
                continue
            layer = entity.dxf.layer.upper()
            is_hidden = hides_zero if layer == "0" else layer in self.hidden
            is_frozen = layer in self.frozen and (layer != "0" or not depth)
            if entity.dxftype() != "INSERT":
                if not is_hidden:
                    self._gather(entity, own)
            elif not is_frozen and (block := entity.block()) is not None:
                key = block.name, is_hidden
                if key not in self.blocks:
                    self.blocks[key] = self.flatten(block, is_hidden, depth + 1)
                contents, entities_in_it = self.blocks[key]
                count += (entities_in_it + 1) * entity.mcount - 1
                inserts.append((entity, contents))
                if not is_hidden:
                    self._gather_insert(entity, own)
            if count > MOST_ENTITIES:
                raise too_many_entities(self.path)

        parts = [own.line_work()]
        for insert, contents in inserts:
            parts += [
                self._placed(copy, contents) for copy in (insert.multi_insert() if insert.mcount > 1 else [insert])
            ]
        return LineWork.join(parts), count + len(own.segments) // _SIDES_AS_AN_ENTITY

    def _dashed(self, entity: Any) -> bool:
        return is_dashed(entity, self.document)

    def _placed(self, insert: Any, contents: LineWork) -> LineWork:
        matrix = insert.matrix44()
        origin, x, y = _xy(matrix.origin), _xy(matrix.ux), _xy(matrix.uy)
        moved = contents.moved(lambda z: origin + x * z.real + y * z.imag, math.sqrt(abs(x) * abs(y)))

        def inherited(layers: Array) -> Array:
            return np.where(layers == "0", insert.dxf.layer, layers)

        return replace(
            moved,
            dashed=moved.dashed | ((moved.layers == "0") & self._dashed(insert)),
            layers=inherited(moved.layers),
            circle_layers=inherited(moved.circle_layers),
            mark_layers=inherited(moved.mark_layers),
        )

    def _gather_insert(self, insert: Any, own: _Gathered) -> None:
        own.marks.append((_xy(insert.ocs().to_wcs(insert.dxf.insert)), insert.dxf.layer))
        for attribute in insert.attribs:
            self._gather(attribute, own)

    def _gather(self, entity: Any, own: _Gathered) -> None:
        dxf = entity.dxf
        match entity.dxftype():
            case "LINE":
                own.segments.append((_xy(dxf.start), _xy(dxf.end), dxf.layer, self._dashed(entity), _NO_SHAPE))
            case "LWPOLYLINE":
                bulges = (bulge for (bulge,) in entity.get_points("b"))
                self._polyline(
                    entity, list(map(_Corner, map(_xy, entity.vertices_in_wcs()), bulges)), entity.closed, own
                )
            case "POLYLINE" if entity.is_2d_polyline or entity.is_3d_polyline:
                bulges = (vertex.dxf.bulge for vertex in entity.vertices)
                self._polyline(
                    entity, list(map(_Corner, map(_xy, entity.points_in_wcs()), bulges)), entity.is_closed, own
                )
            case "CIRCLE":
                self._arc(entity, 0, 360, own)
            case "ARC":
                self._arc(entity, dxf.start_angle, (dxf.end_angle - dxf.start_angle) % 360 or 360, own)
            case "ELLIPSE" | "SPLINE":
                own.curves.append(np.array([_xy(vertex) for vertex in make_path(entity).approximate(4)], complex))
            case "POINT" if dxf.layer.upper() != "DEFPOINTS":
                own.marks.append((_xy(dxf.location), dxf.layer))
            case "TEXT" | "ATTRIB":
                place = _xy(entity.ocs().to_wcs(entity.get_placement()[1]))
                own.texts.append((place, decoded(entity.plain_text()), dxf.height))
            case "MTEXT":
                plain = entity.copy()
                plain.text = decoded(entity.text)
                own.texts.append((_xy(dxf.insert), plain.plain_text().replace("^", ""), dxf.char_height))

    @staticmethod
    def _arc(entity: Any, start: float, sweep: float, own: _Gathered) -> None:
        dxf = entity.dxf
        centre = _xy(entity.ocs().to_wcs(dxf.center))
        own.add_arc(centre, abs(dxf.radius), sweep, dxf.layer)
        rays = np.exp(1j * np.radians(start + np.linspace(0, sweep, 3 + int(sweep / _ARC_STEP))))
        # Seen from below, as a mirrored arc is, its x axis is reversed.
        own.curves.append(centre + dxf.radius * (rays if dxf.extrusion[2] > 0 else -rays.conj()))

    def _polyline(self, entity: Any, corners: list[_Corner], closed: bool, own: _Gathered) -> None:
        layer, dashed, mirror = entity.dxf.layer, self._dashed(entity), math.copysign(1, entity.dxf.extrusion[2])
        if closed and corners and corners[0].place != corners[-1].place:
            corners = [*corners, corners[0]]
        places = [corner.place for corner in corners]
        if len(corners) == 3 and places[0] == places[2] and abs(corners[0].bulge) == abs(corners[1].bulge) == 1:
            own.circles.append(((places[0] + places[1]) / 2, abs(places[0] - places[1]) / 2, layer))

        shapes = [_NO_SHAPE] * len(corners)
        for sides in [range(len(corners))] if closed else _loops(places):
            # A triangle is rigid however it is read.
            if closed or self.loops_are_shapes or len(sides) == 3:
                shapes[sides.start : sides.stop] = [own.shapes] * len(sides)
                own.shapes += 1
        for ((start, bulge), (end, _)), shape in zip(pairwise(corners), shapes, strict=False):
            if abs(bulge) > _STRAIGHT:
                own.curves.append(Piece(start, end, 4 * math.atan(bulge) * mirror).trace(math.radians(_ARC_STEP)))
            else:
                own.segments.append((start, end, layer, dashed, shape))


def _check_finite(work: LineWork) -> None:
    numbers = work.segments, work.centres, work.radii, work.marks, work.curves, work.text_places, work.text_heights
    if not all((np.abs(each) < _BEYOND_REASON).all() for each in numbers):
        raise ValueError("a coordinate is not a number")


def top_entities(document: Drawing) -> list[Any]:
    """Those in model space; or on a layout, if model space is empty."""
    return list(document.modelspace()) or [entity for layout in document.layouts for entity in layout]


def flatten(
    document: Drawing, path: Path, loops_are_shapes: bool = True, entities: Iterable[Any] | None = None
) -> LineWork:
    """What shows of some entities: by default, of all.

    A loop of an open polyline may be a shape that was closed by hand, or lines that a program joined up.
    """
    try:
        entities = top_entities(document) if entities is None else entities
        flattener = _Flattener(document, path, loops_are_shapes)
        line_work = flattener.flatten(entities, "0" in flattener.hidden)[0]
        _check_finite(line_work)
    except InputError:
        raise
    except Exception as error:  # Damage shows only when an entity is first used, and in any way.
        raise InputError(
            f"{path}: has a damaged entity ({str(error)[:80]}). Audit it in CAD and save it again."
        ) from None
    return line_work

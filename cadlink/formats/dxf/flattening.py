"""Flatten what a DXF drawing shows to `LineWork`."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.math import Vec3
from ezdxf.path import make_path

from cadlink.errors import InputError
from cadlink.formats.dxf.reading import MOST_ENTITIES, too_many_entities
from cadlink.geometry.linework import LineWork
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array

DEEPEST_BLOCKS = 32


def _xy(vector: Vec3) -> complex:
    return complex(vector[0], vector[1])


@dataclass
class _Gathered:
    segments: list[tuple[complex, complex, str, bool, int]] = field(default_factory=list)
    circles: list[tuple[complex, float, str]] = field(default_factory=list)
    marks: list[tuple[complex, str]] = field(default_factory=list)
    curves: list[Array] = field(default_factory=list)
    texts: list[tuple[complex, str, float]] = field(default_factory=list)
    shapes: int = 0

    def line_work(self) -> LineWork:
        def columns(rows: list[Any], *types: type) -> list[Array]:
            return [np.array([row[i] for row in rows], kind) for i, kind in enumerate(types)]

        starts, ends, *rest = columns(self.segments, complex, complex, object, bool, int)
        chords = [np.column_stack([points[:-1], points[1:]]) for points in self.curves]
        arrays = [np.column_stack([starts, ends]), *rest, *columns(self.circles, complex, float, object)]
        arrays += [*columns(self.marks, complex, object), np.concatenate([np.zeros((0, 2), complex), *chords])]
        return LineWork(*arrays, *columns(self.texts, complex, object, float))


class _Flattener:
    """Each block is flattened once, and then only moved."""

    def __init__(self, document: Drawing, path: Path) -> None:
        self.document, self.path = document, path
        self.blocks: dict[str, tuple[LineWork, int]] = {}
        self.hidden = {layer.dxf.name.upper() for layer in document.layers if layer.is_off() or layer.is_frozen()}
        self.linetypes = {layer.dxf.name.upper(): layer.dxf.linetype for layer in document.layers}

    def flatten(self, entities: Iterable[Any], depth: int = 0) -> tuple[LineWork, int]:
        """The figure, and how many entities it stands for."""
        if depth > DEEPEST_BLOCKS:
            raise InputError(f"{self.path}: has blocks nested more than {DEEPEST_BLOCKS} deep, or inside themselves.")
        own, inserts, count = _Gathered(), [], 0
        for entity in entities:
            count += 1
            if (
                not entity.dxf.is_supported("layer")
                or entity.dxf.layer.upper() in self.hidden
                or entity.dxf.get("invisible")
            ):
                continue
            if entity.dxftype() != "INSERT":
                self._gather(entity, own)
            elif (block := entity.block()) is not None:
                if block.name not in self.blocks:
                    self.blocks[block.name] = self.flatten(block, depth + 1)
                count += self.blocks[block.name][1] * entity.mcount + entity.mcount - 1
                inserts.append((entity, self.blocks[block.name][0]))
                own.marks.append((_xy(entity.ocs().to_wcs(entity.dxf.insert)), entity.dxf.layer))
                for attribute in entity.attribs:
                    self._gather(attribute, own)
            if count > MOST_ENTITIES:
                raise too_many_entities(self.path)
        copies = [
            (each, line_work)
            for entity, line_work in inserts
            for each in (entity.multi_insert() if entity.mcount > 1 else [entity])
        ]
        return LineWork.join([own.line_work(), *(self._placed(*copy) for copy in copies)]), count + len(
            own.segments
        ) // 4

    def _dashed(self, entity: Any) -> bool:
        name = entity.dxf.linetype.upper()
        name = self.linetypes.get(entity.dxf.layer.upper(), "").upper() if name == "BYLAYER" else name
        return name not in ("", "CONTINUOUS", "BYBLOCK", "BYLAYER", "SOLID")

    def _placed(self, insert: Any, line_work: LineWork) -> LineWork:
        matrix = insert.matrix44()
        origin, x, y = _xy(matrix.origin), _xy(matrix.ux), _xy(matrix.uy)
        line_work = line_work.moved(lambda z: origin + x * z.real + y * z.imag, math.sqrt(abs(x) * abs(y)))
        # What a block has on layer 0 takes the layer that it is inserted on.
        on = {
            name: np.where(getattr(line_work, name) == "0", insert.dxf.layer, getattr(line_work, name))
            for name in ("layers", "circle_layers", "mark_layers")
        }
        return replace(line_work, dashed=line_work.dashed | ((line_work.layers == "0") & self._dashed(insert)), **on)

    def _gather(self, entity: Any, own: _Gathered) -> None:
        kind, dxf = entity.dxftype(), entity.dxf
        if kind == "LINE":
            own.segments.append((_xy(dxf.start), _xy(dxf.end), dxf.layer, self._dashed(entity), -1))
        elif kind == "LWPOLYLINE":
            corners = [
                (_xy(v), bulge) for v, (bulge,) in zip(entity.vertices_in_wcs(), entity.get_points("b"), strict=True)
            ]
            self._polyline(entity, corners, entity.closed, own)
        elif kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
            corners = [
                (_xy(v), each.dxf.bulge) for v, each in zip(entity.points_in_wcs(), entity.vertices, strict=True)
            ]
            self._polyline(entity, corners, entity.is_closed, own)
        elif kind in ("CIRCLE", "ARC"):
            centre, sweep = _xy(entity.ocs().to_wcs(dxf.center)), 360.0
            if kind == "ARC":
                sweep = (dxf.end_angle - dxf.start_angle) % 360 or 360
            if sweep > 359:
                own.circles.append((centre, abs(dxf.radius), dxf.layer))
            ray = np.exp(
                1j * np.radians(np.linspace(0, sweep, 3 + int(sweep / 12)) + (dxf.start_angle if kind == "ARC" else 0))
            )
            own.curves.append(centre + dxf.radius * (ray if dxf.extrusion[2] > 0 else -ray.conj()))
        elif kind in ("ELLIPSE", "SPLINE"):
            own.curves.append(np.array([_xy(v) for v in make_path(entity).approximate(4)], complex))
        elif kind == "POINT" and dxf.layer.upper() != "DEFPOINTS":
            own.marks.append((_xy(dxf.location), dxf.layer))
        elif kind in ("TEXT", "ATTRIB"):
            own.texts.append((_xy(entity.ocs().to_wcs(entity.get_placement()[1])), entity.plain_text(), dxf.height))
        elif kind == "MTEXT":
            own.texts.append((_xy(dxf.insert), entity.plain_text().replace("^", ""), dxf.char_height))

    def _polyline(self, entity: Any, corners: list[tuple[complex, float]], closed: bool, own: _Gathered) -> None:
        if len(corners) > 3 and corners[0][0] == corners[-1][0]:
            corners, closed = corners[:-1], True
        if closed and len(corners) == 2 and abs(corners[0][1]) == abs(corners[1][1]) == 1:
            own.circles.append(
                ((corners[0][0] + corners[1][0]) / 2, abs(corners[0][0] - corners[1][0]) / 2, entity.dxf.layer)
            )
        dashed, mirror = self._dashed(entity), math.copysign(1, entity.dxf.extrusion[2])
        for (start, bulge), (end, _) in zip(corners, corners[1:] + corners[:1] * closed, strict=False):
            if abs(bulge) > 1e-9:
                own.curves.append(Piece(start, end, 4 * math.atan(bulge) * mirror).trace(0.2))
            else:
                own.segments.append((start, end, entity.dxf.layer, dashed, own.shapes if closed else -1))
        own.shapes += closed


def flatten(document: Drawing, path: Path) -> LineWork:
    """What shows in model space; or on a layout, if model space is empty."""
    try:
        entities = list(document.modelspace()) or [entity for layout in document.layouts for entity in layout]
        return _finite(_Flattener(document, path).flatten(entities)[0])
    except InputError:
        raise
    except Exception as error:  # As above: damage shows when an entity is first used.
        raise InputError(
            f"{path}: has a damaged entity ({str(error)[:80]}). Audit it in CAD and save it again."
        ) from None


def _finite(line_work: LineWork) -> LineWork:
    places = (
        line_work.segments,
        line_work.centres,
        line_work.radii,
        line_work.marks,
        line_work.curves,
        line_work.text_places,
        line_work.text_heights,
    )
    if not all((np.abs(each) < 1e30).all() for each in places):
        raise ValueError("a coordinate is not a number")
    return line_work

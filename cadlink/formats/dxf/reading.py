"""Open DXF as people really make it, and flatten it to a `Figure`."""

import io
import logging
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.filemanagement import readfile
from ezdxf.math import Vec3
from ezdxf.path import make_path

from cadlink.errors import InputError
from cadlink.formats.text import MEGABYTE, read_bytes
from cadlink.geometry.linework import LineWork
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array

LARGEST_DRAWING = 25 * MEGABYTE
MOST_ENTITIES = 60_000
DEEPEST_BLOCKS = 32

_UNITS = {1: 25.4, 2: 304.8, 3: 1_609_344, 4: 1, 5: 10, 6: 1000, 7: 1e6, 9: 0.0254, 10: 914.4, 13: 0.001, 14: 100}
_BINARY = b"AutoCAD Binary DXF"
_DWG = "is a DWG file. In AutoCAD use Save As and choose DXF (or the command DXFOUT); in LibreCAD, Save As."


def _too_many(path: Path) -> InputError:
    return InputError(
        f"{path}: has more than {MOST_ENTITIES:,} entities, the most that is read. Copy the mechanism to a new drawing."
    )


def open_drawing(path: Path) -> tuple[Drawing, bool]:
    """The document, and whether its file is binary."""
    data = read_bytes(path, LARGEST_DRAWING)
    binary = data.startswith(_BINARY)
    if data.startswith(b"AC10") or (path.suffix.casefold() == ".dwg" and b"SECTION" not in data[:4000]):
        raise InputError(f"{path}: {_DWG}")
    if b"SECTION" not in data[:4000]:
        raise InputError(f"{path}: is not a DXF drawing. Save it from CAD as DXF.")
    if not binary and b"EOF" not in data[-200:]:
        raise InputError(f"{path}: is a DXF drawing that was cut short. Save or copy it again.")
    # Counted in the bytes, since to parse so many would take too long.
    entity = rb"\0(?:LINE|ARC|CIRCLE|LWPOLYLINE|VERTEX|POINT|M?TEXT|INSERT)\0" if binary else rb"\n *0\r?\n[A-Z]"
    if len(re.findall(entity, data)) > MOST_ENTITIES + 2000:
        raise _too_many(path)
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    try:
        try:
            return readfile(path), binary
        except Exception:
            if binary:
                raise
            return recover.read(io.BytesIO(data))[0], binary
    except Exception as error:  # A damaged file can break the parser in any way.
        raise InputError(
            f"{path}: is a damaged DXF drawing ({str(error)[:80]}). Open it in CAD and save it again."
        ) from None


def millimetres_of(document: Drawing) -> float | None:
    """The mm in one of a drawing's units, if it states them. R12 cannot."""
    return _UNITS.get(document.units) if document.dxfversion > "AC1009" else None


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

    def figure(self) -> LineWork:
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
                raise _too_many(self.path)
        copies = [
            (each, figure)
            for entity, figure in inserts
            for each in (entity.multi_insert() if entity.mcount > 1 else [entity])
        ]
        return LineWork.join([own.figure(), *(self._placed(*copy) for copy in copies)]), count + len(own.segments) // 4

    def _dashed(self, entity: Any) -> bool:
        name = entity.dxf.linetype.upper()
        name = self.linetypes.get(entity.dxf.layer.upper(), "").upper() if name == "BYLAYER" else name
        return name not in ("", "CONTINUOUS", "BYBLOCK", "BYLAYER", "SOLID")

    def _placed(self, insert: Any, figure: LineWork) -> LineWork:
        matrix = insert.matrix44()
        origin, x, y = _xy(matrix.origin), _xy(matrix.ux), _xy(matrix.uy)
        figure = figure.moved(lambda z: origin + x * z.real + y * z.imag, math.sqrt(abs(x) * abs(y)))
        # What a block has on layer 0 takes the layer that it is inserted on.
        on = {
            name: np.where(getattr(figure, name) == "0", insert.dxf.layer, getattr(figure, name))
            for name in ("layers", "circle_layers", "mark_layers")
        }
        return replace(figure, dashed=figure.dashed | ((figure.layers == "0") & self._dashed(insert)), **on)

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


def _finite(figure: LineWork) -> LineWork:
    places = (
        figure.segments,
        figure.centres,
        figure.radii,
        figure.marks,
        figure.curves,
        figure.text_places,
        figure.text_heights,
    )
    if not all((np.abs(each) < 1e30).all() for each in places):
        raise ValueError("a coordinate is not a number")
    return figure

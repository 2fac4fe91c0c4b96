"""The entities of a part in somebody's drawing, and their curves as true arcs and lines."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import Vec3
from ezdxf.path import make_path

from cadlink.errors import InputError, suggest
from cadlink.formats.dxf.flattening import flatten, is_dashed, is_ours
from cadlink.formats.dxf.reading import OpenDrawing, open_drawing
from cadlink.formats.dxf.text import decoded
from cadlink.geometry.biarcs import biarcs
from cadlink.geometry.outline import Piece
from cadlink.geometry.shapes import Run, circle
from cadlink.mechanism.parts import Selection

_KEPT = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "HATCH", "TEXT", "MTEXT", "SOLID")
_ANNOTATION = re.compile(r"(^|[^a-z])(dim|cent(er|re)|constr|hatch|hidden|note|text|axis|axes|defpoints)", re.I)
_SHARES = np.linspace(0, 1, 5)
_STRAIGHT = 1e-7


class Selected(NamedTuple):
    drawing: OpenDrawing
    entities: list[Any]
    """Copies, with blocks taken apart."""
    curves: tuple[Run, ...]
    solid: tuple[Run, ...]
    """Those that may be part of an outline."""


def _xy(vector: Vec3) -> complex:
    return complex(vector[0], vector[1])


def _free_form(entity: Any) -> Iterator[Piece]:
    """A spline or an ellipse is some cubic curves, and each of those a few tangent arcs."""
    path = make_path(entity, segments=8, level=6)
    start, t = _xy(path.start), _SHARES
    for command in path.commands():
        a, d = start, _xy(command.end)
        if hasattr(command, "ctrl2"):
            b, c = _xy(command.ctrl1), _xy(command.ctrl2)  # type: ignore[union-attr]
            points = (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d
            ways = (1 - t) ** 2 * (b - a) + 2 * t * (1 - t) * (c - b) + t**2 * (d - c)
            yield from biarcs(points, np.where(ways == 0, np.gradient(points), ways))
        else:
            yield Piece(a, d, 0)
        start = d


def _polyline(entity: Any, mirror: float) -> Iterator[Piece]:
    if entity.dxftype() == "LWPOLYLINE":
        places, bulges, closed = entity.vertices_in_wcs(), [each for (each,) in entity.get_points("b")], entity.closed
    else:
        places, bulges, closed = entity.points_in_wcs(), [each.dxf.bulge for each in entity.vertices], entity.is_closed
    corners = list(zip(map(_xy, places), bulges, strict=True))
    for (start, bulge), (end, _) in pairwise(corners + corners[:1] * closed):
        yield Piece(start, end, 4 * math.atan(bulge) * mirror if abs(bulge) > _STRAIGHT else 0)


def _pieces(entity: Any) -> Iterable[Piece]:
    dxf, kind = entity.dxf, entity.dxftype()
    mirror = math.copysign(1, dxf.extrusion[2])
    sweep = math.radians((dxf.end_angle - dxf.start_angle) % 360) if kind == "ARC" else 0
    if kind == "LINE":
        return [Piece(_xy(dxf.start), _xy(dxf.end), 0)]
    if sweep:
        return [Piece(_xy(entity.start_point), _xy(entity.end_point), sweep * mirror)]
    if kind in ("ARC", "CIRCLE"):
        return circle(_xy(entity.ocs().to_wcs(dxf.center)), abs(dxf.radius))
    if kind == "LWPOLYLINE" or (kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)):
        return _polyline(entity, mirror)
    return _free_form(entity) if kind in ("ELLIPSE", "SPLINE") else ()


def _run(entity: Any) -> Run:
    return tuple(each for each in _pieces(entity) if each.start != each.end)


def _exploded(entities: Iterable[Any], zero_layer: str = "0") -> Iterator[Any]:
    """What a block has on layer 0 takes the layer of its insert."""
    for entity in (each for each in entities if each.dxftype() in (*_KEPT, "INSERT") and not each.dxf.invisible):
        layer = zero_layer if entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxftype() != "INSERT":
            copy = entity.copy()
            copy.dxf.layer = layer
            yield copy
        elif entity.block() is not None and not is_ours(entity.dxf.name):
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _exploded(each.virtual_entities(), layer)


def _named(wanted: str, names: Iterable[str], kind: str, path: Path) -> str:
    known = {decoded(name): name for name in names if not name.startswith(("*", "_"))}
    found = next((name for shown, name in known.items() if shown.casefold() == wanted.casefold()), None)
    if found is None:
        raise InputError(f'{path}: has no {kind} "{wanted}". {suggest(wanted, known)}')
    return found


def _entities(drawing: OpenDrawing, selection: Selection) -> list[Any]:
    document, path = drawing.document, selection.path
    source: Iterable[Any] = document.modelspace()
    if selection.block:
        name = _named(selection.block, (each.name for each in document.blocks), "block", path)
        inserts = [each for each in document.modelspace().query("INSERT") if each.dxf.name.upper() == name.upper()]
        if selection.as_inserted and len(inserts) > 1:
            raise InputError(f'{path}: has the block "{name}" in {len(inserts)} places. Place the part by its "pins".')
        source = inserts if selection.as_inserted and inserts else document.blocks[name]
        # For its refusal of damaged entities, and of blocks that never end.
        flatten(document, path, entities=source)
    entities = list(_exploded(source))
    if selection.layer:
        layer = _named(selection.layer, {each.dxf.layer for each in entities}, "layer", path)
        return [each for each in entities if each.dxf.layer.upper() == layer.upper()]
    hidden = {each.dxf.name.upper() for each in document.layers if each.is_off() or each.is_frozen()}
    return [each for each in entities if each.dxf.layer.upper() not in hidden]


@lru_cache(maxsize=4)
def _opened(path: Path, stamp: object) -> OpenDrawing:
    drawing = open_drawing(path)
    flatten(drawing.document, path)
    return drawing


@lru_cache(maxsize=64)
def _selected(selection: Selection, drawing: OpenDrawing) -> Selected:
    try:
        entities = _entities(drawing, selection)
        runs = [(entity, run) for entity in entities if (run := _run(entity))]
    except InputError:
        raise
    except Exception as error:  # Damage shows only when an entity is first used, and in any way.
        raise InputError(f"{selection.path}: has a damaged entity ({str(error)[:80]}). Audit it in CAD.") from None
    solid = (
        run
        for entity, run in runs
        if not is_dashed(entity, drawing.document) and (selection.layer or not _ANNOTATION.search(entity.dxf.layer))
    )
    return Selected(drawing, entities, tuple(run for _, run in runs), tuple(solid))


def selected(selection: Selection) -> Selected:
    """A mechanism is read again for each value of a parameter, so this is kept until the file changes."""
    stamp = None
    with suppress(OSError, ValueError):
        stamp = (status := selection.path.stat()).st_mtime_ns, status.st_size, status.st_ino
    return _selected(selection, _opened(selection.path, stamp))

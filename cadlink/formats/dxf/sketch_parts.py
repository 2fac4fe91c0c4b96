"""The blocks and layers of a sketch that are parts, and no sticks."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from cadlink.errors import InputError
from cadlink.formats.dxf.selections import selected
from cadlink.formats.dxf.text import decoded
from cadlink.geometry.regions import pairs
from cadlink.mechanism.parts import Selection
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.stick_diagram import StickDiagram, role_of

_FIXED = re.compile(r"(WALL|OBSTACLE)S?[-_ ]?\d*", re.IGNORECASE)
_UNNAMED_LINK = re.compile(r"link\d+", re.IGNORECASE)


class Candidate(NamedTuple):
    kind: str
    """ "block" or "layer"."""
    name: str
    hull: shapely.Geometry

    def takes(self, entity: Any) -> bool:
        """Texts stay with the sticks, which they name."""
        if self.kind == "block":
            return bool(entity.dxftype() == "INSERT" and decoded(entity.dxf.name) == self.name)
        return entity.dxftype() not in ("TEXT", "MTEXT") and decoded(entity.dxf.get("layer", "")) == self.name

    def link_in(self, diagram: StickDiagram, factor: float) -> str | None:
        """The link of its name, if it goes round all that link's hinges. `factor` is the diagram's scale."""
        if _FIXED.fullmatch(self.name):
            return GROUND
        for link in (each for each in diagram.links if each.name.casefold() == self.name.casefold()):
            places = shapely.points(pairs(np.array([hinge.place for hinge in link.hinges]) / factor))
            if np.all(shapely.dwithin(self.hull, places, diagram.within / factor)):
                return link.name
        return None


def candidates(entities: Collection[Any], texts: Collection[str], path: Path) -> Iterator[Candidate]:
    """Those whose name a text of the sketch has too, and which enclose something."""
    words = {text.strip().casefold() for text in texts} - {GROUND}
    blocks = dict.fromkeys(decoded(each.dxf.name) for each in entities if each.dxftype() == "INSERT")
    layers = dict.fromkeys(decoded(each.dxf.layer) for each in entities if each.dxf.is_supported("layer"))
    taken = set()
    for kind, name in (*(("block", name) for name in blocks), *(("layer", name) for name in layers)):
        is_named = name.casefold() in words or _FIXED.fullmatch(name) or _UNNAMED_LINK.fullmatch(name)
        if not is_named or role_of(name) != "link" or name.casefold() in taken:
            continue
        try:
            curves = selected(Selection(path, as_inserted=True, **{kind: name})).solid
        except InputError:
            continue
        points = [piece.trace() for run in curves for piece in run]
        if points and (hull := shapely.MultiPoint(pairs(np.concatenate(points))).convex_hull).area:
            taken.add(name.casefold())
            yield Candidate(kind, name, hull)

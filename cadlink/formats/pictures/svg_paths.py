"""Shapes as the data of SVG paths."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from cadlink.drawing.shapes import CircleArc, Fill, Polyline
from cadlink.drawing.sheet.free_space import ring_points
from cadlink.geometry.outline import Piece
from cadlink.words import plain


@dataclass
class SvgPaths:
    paper: complex

    def _xy(self, point: complex) -> str:
        return f"{plain(point.real, 3)} {plain(self.paper.imag - point.imag, 3)}"

    def _through(self, points: Iterable[complex], closed: bool) -> str:
        path = "M" + "L".join(map(self._xy, points))
        return f"{path}Z" if closed else path

    def _piece(self, piece: Piece) -> str:
        """An arc goes in quarters at most, since its ends do not fix it well when they are opposite."""
        if not piece.sweep:
            return f"L{self._xy(piece.end)}"
        radius, ends = plain(piece.radius, 3), piece.trace(math.pi / 2)[1:].tolist()
        return "".join(f"A{radius} {radius} 0 0 {int(piece.sweep < 0)} {self._xy(end)}" for end in ends)

    def stroke(self, shape: Polyline | CircleArc) -> str:
        if isinstance(shape, Polyline) and shape.sweeps:
            return f"M{self._xy(shape.points[0])}{''.join(map(self._piece, shape.pieces))}{'Z' * shape.closed}"
        if isinstance(shape, Polyline):
            return self._through(shape.points, shape.closed)
        halves = (Piece(shape.at(share), shape.at(share + 0.5), shape.sweep / 2) for share in (0, 0.5))
        return f"M{self._xy(shape.at(0))}{''.join(map(self._piece, halves))}"

    def fill(self, shape: Fill) -> str:
        return "".join(self._through(ring_points(ring, 0.3).tolist(), True) for ring in shape.rings)

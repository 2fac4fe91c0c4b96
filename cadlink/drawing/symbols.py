"""The textbook's symbols, about their own origins, in mm on paper."""

import cmath
import math
from dataclasses import replace

from cadlink.drawing.layers import MASK
from cadlink.drawing.shapes import (
    CircleArc,
    Fill,
    Plain,
    Polyline,
    Symbol,
    line,
    rectangle,
    round_ring,
)

OWN = "0"
"""Parts on this layer take the layer of the symbol."""

RING = 1.3
BLOCK = complex(5, 3)
"""Half the length and half the height of a slider's block."""


def ground_line(layer: str, start: complex, end: complex) -> list[Polyline]:
    """A fixed surface, with its hatching on the right of the way from start to end."""
    length = abs(end - start)
    along = (end - start) / length
    count = max(2, round(length / 1.8))
    feet = [start + along * length * (i + 1) / count for i in range(count)]
    return [line(layer, start, end), *(line(layer, foot, foot + along * (-1.7 - 1.7j)) for foot in feet)]


_BLOCK = rectangle(OWN, -BLOCK, BLOCK)

_CURL, _CURL_SWEEP = 3.2, 4.2
"""The radius of a curved arrow, and its sweep in radians."""


def _curved_arrow(sense: int) -> tuple[Plain, ...]:
    start = (math.pi - _CURL_SWEEP) / 2
    tip = cmath.rect(_CURL, start + _CURL_SWEEP * (sense > 0))
    # The barbs lean inwards, as the arc behind them does.
    back = -sense * 1j * tip / _CURL * cmath.rect(1.9, -0.3 * sense)
    return CircleArc(OWN, 0, _CURL, start, _CURL_SWEEP), line(
        OWN, tip + back * (1 + 0.4j), tip, tip + back * (1 - 0.4j)
    )


SYMBOLS: dict[str, tuple[Plain, ...]] = {
    "HINGE": (Fill(MASK, (round_ring(0, RING),)), CircleArc(OWN, 0, RING)),
    "POINT": (Fill(OWN, (round_ring(0, 0.8),)), CircleArc(OWN, 0, 0.8)),
    "CROSSING": (CircleArc(OWN, 0, 0.9),),
    "PIVOT": (line(OWN, -3 - 5.5j, 0, 3 - 5.5j), *ground_line(OWN, -5.4 - 5.5j, 5.4 - 5.5j)),
    "BLOCK": (_BLOCK,),
    "CENTRE": (CircleArc(OWN, 0, RING), Fill(OWN, (round_ring(0, 0.45),))),
    "ANTICLOCKWISE": _curved_arrow(1),
    "CLOCKWISE": _curved_arrow(-1),
}

FOOTPRINTS: dict[str, tuple[complex, ...]] = {
    "PIVOT": (0, -5.6 - 5.3j, -5.6 - 7.3j, 5.6 - 7.3j, 5.6 - 5.3j),
    "BLOCK": _BLOCK.points,
    **dict.fromkeys(("ANTICLOCKWISE", "CLOCKWISE"), tuple(1.25 * _CURL * 1j ** (k / 2) for k in range(8))),
    **dict.fromkeys(("HINGE", "POINT", "CROSSING", "CENTRE"), tuple(1.1 * RING * 1j ** (k / 2) for k in range(8))),
}
"""The area that text must keep out of."""


def explode(symbol: Symbol) -> list[Plain]:
    """A symbol's parts, in place."""

    def place(point: complex) -> complex:
        return symbol.at + symbol.direction * point

    parts: list[Plain] = []
    for part in SYMBOLS[symbol.name]:
        layer = symbol.layer if part.layer == OWN else part.layer
        if isinstance(part, Polyline):
            parts.append(replace(part, layer=layer, points=tuple(map(place, part.points))))
        elif isinstance(part, CircleArc):
            parts.append(replace(part, layer=layer, centre=place(part.centre)))
        elif isinstance(part, Fill):
            rings = tuple(tuple((place(corner), sweep) for corner, sweep in ring) for ring in part.rings)
            parts.append(replace(part, layer=layer, rings=rings))
    return parts

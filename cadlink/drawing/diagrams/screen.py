"""A pose for a screen, where it is drawn many times a second. So a name just takes the widest gap."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from cadlink.drawing.lettering import LARGE, literal, typeset, width
from cadlink.drawing.marks import Glyph, LinkName, Mark, Name, Plate, Ram, Stroke, of_link
from cadlink.drawing.shapes import Fill, Plain, Stamp, Symbol, Text, straight_ring
from cadlink.drawing.sheet.line_work import line_work
from cadlink.drawing.sheet.scene import View
from cadlink.drawing.symbols import explode
from cadlink.mechanism.pose import GROUND

_FROM_A_POINT, _FROM_A_BLOCK, _FROM_A_BAR = 4.6, 8.0, 3.0
_HALF_A_BRACKET = 0.8
"""In radians."""


def rough_marks(points: Mapping[str, complex], links: Mapping[str, Sequence[str]]) -> list[Mark]:
    """A sketch as it is typed, with no solving."""
    marks: list[Mark] = []
    for name, members in links.items():
        corners = tuple(points[each] for each in members if each in points)
        if name == GROUND:
            marks += [Glyph("GROUND", "PIVOT", each) for each in corners]
        elif len(corners) > 1:
            marks += [Stroke("LINKS", corners, len(corners) > 2), LinkName(literal(name), corners, shows=of_link(name))]
            marks += [Plate((straight_ring(*corners),))] if len(corners) > 2 else []
    return [*marks, *(mark for p, at in points.items() for mark in (Glyph("JOINTS", "HINGE", at), Name.of(p, at)))]


def arrow_marks(layer: str, at: complex, arrow: complex, words: str) -> Iterator[Mark]:
    yield Stroke(layer, (at, at + arrow), arrow=True)
    yield Name(typeset(words), at + arrow, small=True, layer=layer, side=arrow / abs(arrow))


def _taken_directions(marks: Sequence[Mark]) -> Mapping[complex, list[float]]:
    taken = defaultdict[complex, list[float]](list)
    for mark in marks:
        if isinstance(mark, Glyph) and mark.symbol == "PIVOT":
            taken[mark.at] += [cmath.phase(-1j * mark.direction) + side * _HALF_A_BRACKET for side in (-1, 0, 1)]
        elif isinstance(mark, Glyph) and mark.symbol == "BLOCK":
            taken[mark.at] += [cmath.phase(mark.direction * way) for way in (1, -1, -1j)]
        elif isinstance(mark, Stroke | Ram) and mark.layer.startswith("LINKS"):
            ends = mark.extremes()
            for start, end in zip(ends, (*ends[1:], ends[0]), strict=True):
                taken[start].append(cmath.phase(end - start))
                taken[end].append(cmath.phase(start - end))
    return taken


def _widest_gap(angles: Sequence[float]) -> complex:
    ordered = sorted(each % math.tau for each in angles) or [-2.2]
    gaps = zip(ordered, [*ordered[1:], ordered[0] + math.tau], strict=True)
    return cmath.rect(1, sum(max(gaps, key=lambda gap: gap[1] - gap[0])) / 2)


def _half(words: str) -> complex:
    """Of a text's box. A screen's letters are narrower than a sheet's."""
    return complex(0.42 * width(words), 1.8)


def _overlap(first: Text, second: Text) -> bool:
    apart, room = first.at - second.at, _half(first.text) + _half(second.text)
    return abs(apart.real) < room.real and abs(apart.imag) < room.imag


def _link_name(mark: LinkName, view: View) -> Iterator[Text]:
    corners = list(map(view.to_paper, mark.corners))
    middle, line = sum(corners) / len(corners), corners[-1] - corners[0]
    if len(corners) > 2:
        yield Text(mark.layer, mark.text, middle)
    elif abs(line) > width(mark.text):
        along = line / abs(line) * (1 if line.real >= 0 else -1)
        yield Text(mark.layer, mark.text, middle + 1j * along * _FROM_A_BAR, direction=along)


def screen_shapes(marks: Sequence[Mark], view: View) -> Iterator[Plain]:
    """A plate is a solid fill, for the screen to tint. An arrow's value is left out where it would cover a text."""
    texts: list[Text] = []
    taken, blocks = _taken_directions(marks), {m.at for m in marks if isinstance(m, Glyph) and m.symbol == "BLOCK"}
    for mark in marks:
        if isinstance(mark, Plate):
            yield Fill(mark.layer, tuple(tuple((view.to_paper(at), turn) for at, turn in ring) for ring in mark.rings))
        elif isinstance(mark, Name):
            way, away = mark.side or _widest_gap(taken.get(mark.at, ())), _FROM_A_BLOCK * (mark.at in blocks)
            away = _FROM_A_BAR + abs(way.real) * _half(mark.text).real if mark.small else max(away, _FROM_A_POINT)
            text = Text(mark.hidden_with or mark.layer, mark.text, view.to_paper(mark.at) + way * away)
            if not (mark.small and any(_overlap(text, other) for other in texts)):
                texts.append(text)
                yield text if mark.small else replace(text, height=LARGE)
        elif isinstance(mark, LinkName):
            yield from _link_name(mark, view)
        for shape in line_work(mark, view):
            if isinstance(shape, Symbol):
                yield from explode(shape)
            elif isinstance(shape, Stamp):
                yield from shape.exploded()
            elif isinstance(shape, Plain):
                yield shape

"""A part from a drawing, and how it is laid on its link."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from cadlink import tolerances
from cadlink.errors import InputError
from cadlink.formats.dxf.selections import selected
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.links import LinkTable
from cadlink.geometry.chaining import outlined
from cadlink.geometry.plane import similarity
from cadlink.geometry.shapes import Run, Shape
from cadlink.mechanism.model import MILLIMETRES, Linkage
from cadlink.mechanism.parts import Artwork, Part, Selection
from cadlink.mechanism.plates import points_of

ENDS_MEET = 1e-4
"""As a share of the part's extent."""

_OUT_OF_PROPORTION = 200
"""How much larger or smaller than the mechanism a part must be, for its drawing's units to be doubted."""


class _Scales(NamedTuple):
    """What takes the drawing's numbers, and those of the pins, to the mechanism's unit."""

    drawing: float
    pins: float


@lru_cache(maxsize=64)
def _shape(curves: tuple[Run, ...], within: float | None) -> Shape:
    return outlined(curves, ENDS_MEET, within)


def _mismatch(pins: Mapping[str, complex], own: Mapping[str, complex], scale: float, body: str) -> str | None:
    allowed = tolerances.MISFIT * max(map(abs, own.values()))
    for a, b in combinations(pins, 2):
        drawn, true = abs(pins[a] - pins[b]) * scale, abs(own[a] - own[b])
        if abs(drawn - true) > allowed:
            return f"has {a} and {b} {drawn:.6g} apart, but in {body} they are {true:.6g} apart. Correct one of them."
    return None


def _plausible(
    shape: Shape, pins: Mapping[str, complex], part: Part, linkage: Linkage, stated: float
) -> Iterator[_Scales]:
    """A drawing's units are often a program's default, and pins may be typed in either's."""
    extent = shape.filled.length / 4
    for scales in (_Scales(stated, stated), _Scales(stated, 1), _Scales(1, 1)):
        places = np.array([*pins.values()], complex) * scales.pins / scales.drawing
        gaps = shapely.distance(shape.filled, shapely.points(places.real, places.imag))
        in_proportion = 1 / _OUT_OF_PROPORTION < extent * scales.drawing / linkage.size < _OUT_OF_PROPORTION
        # A pin that is typed in the wrong unit lands far from the part, or beside the drawing's origin.
        is_near = np.all(gaps < extent) and (len(places) < 2 or np.abs(places - places[0]).max() > extent / 20)
        fits = not _mismatch(pins, points_of(part, linkage), scales.pins, part.body)
        if in_proportion and fits and (is_near or scales.pins == scales.drawing):
            yield scales


def _by_pins(entry: Entry, pins: Mapping[str, complex], part: Part, linkage: Linkage) -> tuple[complex, complex]:
    """The shift and the turn that take them to the body's points. With one pin, the part lies as in the sketch."""
    own = points_of(part, linkage)
    if problem := _mismatch(pins, own, 1, part.body):
        entry.fail(problem)
    drawn, true = np.array(list(pins.values())), np.array([own[name] for name in pins])
    turn = (
        similarity(drawn, true) if np.ptp(true.real) or np.ptp(true.imag) else 1 / linkage.links[part.turns_with].start
    )
    turn /= abs(turn) or 1
    shift = complex(true.mean() - turn * drawn.mean())
    if np.abs(shift + turn * drawn - true).max() > 2 * tolerances.MISFIT * np.abs(true).max(initial=linkage.slack.miss):
        entry.fail(f"are a mirror image of the points of {part.body}. Mirror the part in its drawing.")
    return shift, turn


def _as_sketched(entry: Entry, part: Part, table: LinkTable) -> tuple[complex, complex]:
    link = table.links[part.turns_with]
    if link.sketched is None or part.point not in table.sketch:
        entry.fail(f'is placed by the sketch, which does not show {part.body}. Give its "pins".')
    return -(table.origin + table.sketch[part.point]) / link.sketched, 1 / link.sketched


def drawn_part(part: Part, entry: Entry, fields: Mapping[str, Entry], linkage: Linkage, table: LinkTable) -> Part:
    own, typed = points_of(part, linkage), fields["pins"].table() if "pins" in fields else {}
    pins = {replace(each, value=name).name("point", part.body, own): each.position() for name, each in typed.items()}
    block, layer = (fields[key].text() if key in fields else None for key in ("block", "layer"))
    selection = Selection(table.file(fields["file"]), block, layer, as_inserted=not pins)
    with entry.blamed():
        found = selected(selection)
    unit = MILLIMETRES[fields["units"].unit_of_length()] if "units" in fields else found.drawing.millimetres
    stated = unit / MILLIMETRES[entry.units] if unit else 1
    within = fields["tolerance"].positive(entry.units) / stated if "tolerance" in fields else None
    try:
        shape = _shape(found.solid, within)
    except InputError as error:
        entry.fail(f"in {selection.path} {error}")

    options = (each for each in _plausible(shape, pins, part, linkage, stated))
    scales = next(
        (each for each in options if each.drawing == stated or "units" not in fields), _Scales(stated, stated)
    )
    if scales.drawing != stated:
        table.warnings.append(f"{selection.path} states units that do not suit {part.name}, so {entry.units} are used.")
    if pins:
        shift, turn = _by_pins(fields["pins"], {name: each * scales.pins for name, each in pins.items()}, part, linkage)
    else:
        shift, turn = _as_sketched(entry, part, table)
    factor = turn * scales.drawing
    return replace(part, shape=shape.moved(shift, factor), artwork=Artwork(selection, found.curves, shift, factor))

"""What a sheet gains from a polygon: the view, its table, its steps, and the sense in which each link turns."""

from collections.abc import Iterator

from cadlink.drawing.diagram import Diagram, SideView, Table
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Glyph, Mark, Name, of_link
from cadlink.drawing.polygons.legs import Span, coriolis_parts
from cadlink.drawing.polygons.polygon import Polygon
from cadlink.drawing.polygons.steps import construct
from cadlink.errors import listing
from cadlink.kinematics.drive import Drive
from cadlink.mechanism.outlines import outline
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.readings import rate_unit
from cadlink.words import significant

_LEAST_SIZE = 75.0
"""In mm on paper."""

_ON_A_BAR = {False: 0.36, True: 0.68}
"""How far along a link its ω stands, and its α."""


def _kind(polygon: Polygon) -> str:
    return "acceleration" if polygon.is_acceleration else "velocity"


def rate_table(polygon: Polygon) -> Table:
    linkage, turning_unit = polygon.linkage, rate_unit("rad", polygon.order)

    def row(label: str, vector: complex) -> tuple[str, ...]:
        return label, polygon.size_text(abs(vector)), polygon.direction_text(vector) if polygon.tidy(vector) else ""

    rows: Table = [(_kind(polygon).capitalize(), polygon.unit, "direction")]
    rows += [row(typeset(point), polygon.tip(point)) for point in linkage.moving_points]
    angles = [(literal(link.name), polygon.turning(link.name)) for link in linkage.moving]
    for name, values in polygon.rates.quantities.items():
        value = float(values[0])
        if not linkage.quantities[name].is_angle:
            rows.append((typeset(name), polygon.size_text(value), ""))
        elif all(abs(value - own) > polygon.negligible / linkage.size for _, own in angles):
            angles.append((typeset(name), value))
    for cylinder in linkage.cylinders:
        angles.append((f"line of {typeset(cylinder.name)}", Span(polygon, *cylinder.ends).own.imag))
    for slider in linkage.tracks.values():
        parts = (part for part in coriolis_parts(polygon, slider) if polygon.tidy(part.vector))
        rows += [row(f"Coriolis, {typeset(slider.name)}", part.vector) for part in parts]
    largest = max((abs(value) for _, value in angles), default=0)
    for label, value in angles:
        sense = "" if not value else "anticlockwise" if value > 0 else "clockwise"
        rows.append((label, f"{significant(value, 4, largest / 100)} {turning_unit}", sense))
    return rows


def _senses(polygon: Polygon) -> Iterator[Mark]:
    for link in polygon.linkage.moving:
        if value := polygon.turning(link.name):
            corners, share = [polygon.place(point) for point in outline(link)], _ON_A_BAR[polygon.is_acceleration]
            ends = max(((a, b) for a in corners for b in corners), key=lambda pair: abs(pair[1] - pair[0]))
            middle = sum(corners) / len(corners)
            at = middle + (share - 0.5) * (ends[1] - ends[0])
            if len(corners) == 1:
                # A wheel has only its centre, where its hinge is drawn.
                at += polygon.linkage.size * complex(1.5 * (share - 0.5), 0.2)
            yield Glyph(polygon.layer, "ANTICLOCKWISE" if value > 0 else "CLOCKWISE", at, shows=of_link(link.name))
            yield Name("α" if polygon.is_acceleration else "ω", at, small=True, layer=polygon.layer)


def _formulas(polygon: Polygon) -> Iterator[str]:
    linkage = polygon.linkage
    if polygon.is_acceleration:
        yield "A normal part is ω\xa0×\xa0ω\xa0×\xa0length."
        if linkage.cylinders or any(slider.on != GROUND for slider in linkage.tracks.values()):
            yield "A Coriolis part is 2\xa0×\xa0ω\xa0×\xa0slip, in the slip's direction turned 90° with ω."


def add_polygon(diagram: Diagram, polygon: Polygon, drive: Drive) -> None:
    order, kind = polygon.order, _kind(polygon)
    given = (
        f"{typeset(rate.name)} = {significant(float(values[0]), 6)}".replace(" ", "\xa0")
        for rate, values in zip(drive.rates(order), drive.values(order), strict=True)
    )
    polygon.mark(0j, polygon.pole)
    polygon.tell(
        f"For the {kind} polygon, in {polygon.unit} and {rate_unit('rad', order)}, mark the pole {polygon.pole}.",
        "It stands for every fixed point.",
        *_formulas(polygon),
        f"Given: {listing(given)}.",
    )
    construct(polygon, drive.plan(order).plan)

    marks: list[Mark] = []
    for sentence, own in polygon.told:
        for mark in own:
            diagram.stages.setdefault(mark, len(diagram.procedure))
        diagram.procedure.append(sentence)
        marks += own
    senses = list(_senses(polygon))
    diagram.marks += senses
    diagram.stages |= dict.fromkeys(senses, len(diagram.procedure) - 1)
    diagram.side_views.append(SideView(kind.capitalize(), marks, _LEAST_SIZE, polygon.unit))
    diagram.further_tables.append(rate_table(polygon))

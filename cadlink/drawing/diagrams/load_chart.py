"""A load chart: the largest force at each place of a grid over a point's zone, and the drive that limits it."""

import cmath
import math

import numpy as np
import shapely

from cadlink.analysis.forces.capacity import LoadChart
from cadlink.analysis.zones.tracer import ZoneTracer
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram, Table
from cadlink.drawing.joints.joint import LIGHT
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Glyph, Mark, Name, Stroke, line_marks
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.sheet.paper import standard_scale
from cadlink.errors import InputError
from cadlink.force_units import ForceUnits
from cadlink.words import plain, significant

_MOST_ACROSS = 11
"""Squares of the grid."""

_LONGEST_TAG = 2
"""In letters. Drives with longer names get a key."""

_LEAST_SPACING = 25.0
"""In mm on paper: room for a number and a drive's name."""


def load_chart(tracer: ZoneTracer, point: str, degrees: float, numbers: Numbers) -> Diagram:
    linkage, region, solver = tracer.linkage, tracer.region, tracer.box.solver
    if not tracer.is_point or not region.area:
        raise InputError(
            "A load chart is of a point that two or more inputs move. For one input, list its values with --at."
        )
    left, bottom, right, top = region.geometry.bounds
    spacing, origin = 1 / standard_scale(_MOST_ACROSS / max(right - left, top - bottom)), linkage.origin

    def stations(low: float, high: float, zero: float) -> list[float]:
        return [
            k * spacing - zero
            for k in range(math.ceil((low + zero) / spacing), math.floor((high + zero) / spacing) + 1)
        ]

    xs, ys = stations(left, right, origin.real), stations(bottom, top, origin.imag)
    nodes = np.array([complex(x, y) for y in ys for x in xs])
    nodes = nodes[shapely.contains_xy(region.geometry, nodes.real, nodes.imag)]
    places, found = LoadChart(tracer.box, point, cmath.rect(1, math.radians(degrees))).at(nodes, spacing)
    finite = found.force[np.isfinite(found.force)]
    unit, newtons = ForceUnits(linkage.units).of("N", float(np.median(finite)) if len(finite) else 0)

    bodies = Bodies.covering(linkage, solver.sketch_pose)
    marks: list[Mark] = [*bodies.fixed([bodies.sketch]), *bodies.moving(bodies.sketch, LIGHT)]
    marks += [mark for line in region.lines for mark in line_marks("ZONE", line)]
    below, beside = bottom - spacing / 2, left - spacing / 2
    for start, way, value in [(complex(x, below), 1j, x + origin.real) for x in xs] + [
        (complex(beside, y), 1, y + origin.imag) for y in ys
    ]:
        marks += [
            Stroke("CENTRES", (start, start + way * spacing / 4)),
            Name(plain(value, 9), start, small=True, layer="FORCES", side=-way),
        ]
    is_keyed = max(map(len, linkage.inputs)) > _LONGEST_TAG
    tags = {name: chr(ord("a") + index) if is_keyed else typeset(name) for index, name in enumerate(linkage.inputs)}
    for place, force, drive in zip(places.tolist(), found.force.tolist(), found.limited_by, strict=True):
        size = "none" if math.isnan(force) else "any" if math.isinf(force) else significant(force / newtons, 3)
        marks += [Glyph("FORCES", "POINT", place), Name(size, place, True, layer="FORCES", side=1j)]
        marks += [Name(tags[drive], place, True, layer="FORCES", side=1)] if drive else []

    table: Table = [("Drive", "least", "most")]
    for name, declared in linkage.inputs.items():
        own, limits = linkage.readings[f"{name}.effort"].unit, (declared.strength.least, declared.strength.most)
        label = f"{tags[name]}: {typeset(name)}" if is_keyed else tags[name]
        table.append((label, *(ForceUnits(linkage.units).text(each or 0, own) for each in limits)))
    remarks = [
        f"Over each dot is the largest force in {unit} that {typeset(point)} can bear at {numbers.direction(degrees)}, "
        "and beside it the drive that gives way first.",
        f"It is on top of the weights and of any loads but those at {typeset(point)}. "
        "Friction, tipping and the strength of the parts are not counted.",
    ]
    if len(tracer.box.drivers) > 2:
        remarks.append("Many poses reach each place. It has the strongest that was found: hold an input to choose one.")
    if np.isnan(found.force).any():
        remarks.append('Where it says "none", that drive gives way with no load.')
    remarks += map(literal, tracer.notes)
    subtitle = f"Load chart of {typeset(point)}, in {unit}"
    return Diagram(
        subtitle,
        marks,
        table=table,
        remarks=remarks,
        least_link=_LEAST_SPACING * linkage.size / spacing,
        has_details=False,
    )

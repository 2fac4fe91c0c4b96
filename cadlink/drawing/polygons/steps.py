"""The twin of each kind of position step in a polygon."""

import cmath
import math
from collections.abc import Callable, Iterable
from typing import Any

from cadlink import tolerances
from cadlink.construction.loci import Arc
from cadlink.construction.plan import Plan
from cadlink.construction.steps.cross_arc_line import CrossArcLine
from cadlink.construction.steps.cross_arcs import CrossArcs
from cadlink.construction.steps.cross_lines import CrossLines
from cadlink.construction.steps.group import Group
from cadlink.construction.steps.keep_within import KeepWithin
from cadlink.construction.steps.lay_off_angle import KeepAngle, LayOffAngle
from cadlink.construction.steps.lay_off_travel import LayOffTravel
from cadlink.construction.steps.overlay import Orient, Overlay
from cadlink.construction.steps.roll import CountTurns, Roll
from cadlink.construction.steps.step import CrossLoci, Step
from cadlink.construction.steps.tangent import Tangent
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Plate, Stroke
from cadlink.drawing.polygons.legs import Span, coriolis_parts, leg_of, point_name, sliding, slip_part
from cadlink.drawing.polygons.polygon import Leg, Part, Polygon
from cadlink.drawing.shapes import straight_ring
from cadlink.errors import listing
from cadlink.mechanism.joints.gears import Mesh
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.outlines import outline
from cadlink.mechanism.pose import GROUND, is_hidden
from cadlink.mechanism.quantities import Coordinate
from cadlink.words import significant


def _image(polygon: Polygon, link: str, points: Iterable[str]) -> list[str]:
    """Draw a link's image, with some of its points. Gives their names."""
    tips = tuple(polygon.tip(point) for point in outline(polygon.linkage.links[link]))
    if len(tips) > 1 and polygon.tidy(tips[1] - tips[0]):
        polygon.add([Stroke(f"{polygon.layer}-IMAGES", tips, closed=len(tips) > 2)])
        if len(tips) > 2:
            polygon.add([Plate((straight_ring(*tips),))])
    shown = [point for point in points if not is_hidden(point)]
    for point in shown:
        polygon.mark_point(point)
    return list(map(polygon.name, shown))


def _by_image(polygon: Polygon, link: str, points: Iterable[str], known: Iterable[str]) -> str:
    if not (names := _image(polygon, link, points)):
        return ""
    if not polygon.turning(link) and not polygon.tidy(polygon.omega(link) ** polygon.order * polygon.linkage.size):
        verb = "is" if len(names) == 1 else "are"
        return f"Since {literal(link)} does not turn, {listing(names)} {verb} at {next(iter(known))}."
    return f"On {listing(known)} draw the image of {literal(link)}, a similar figure, to get {listing(names)}."


def _measured_turning(polygon: Polygon, link: str, span: Span) -> str:
    across, length = polygon.size_text(abs(span.crosswise.vector)), significant(abs(span.vector))
    return f"For {literal(link)}, {across} / {length} gives {polygon.turning_text(link)}."


def _laid_off(polygon: Polygon, leg: Leg, point: str) -> str:
    """Draw a leg that is known all the way to a point."""
    laid, name = polygon.lay_off(leg)[1], polygon.name(point)
    polygon.mark_point(point)
    return f"{laid} That gives {name}." if laid else f"Mark {name} at {leg.start_name}."


def _crossing(first: Leg, second: Leg, name: str) -> str:
    if abs(math.sin(cmath.phase(first.along / second.along))) < tolerances.GRAZING:
        return f"The lines coincide, so use the table to mark {name}"
    return f"The lines cross at {name}"


def _cross(polygon: Polygon, step: CrossLoci) -> None:
    tip = polygon.tip(step.point)
    if all(isinstance(locus.constraint, Coordinate) and not locus.hops for locus in step.loci):
        given = Part(tip, f"the given {{}} at {polygon.direction_text(tip)}")
        polygon.tell(_laid_off(polygon, Leg(0j, polygon.pole, [given]), step.point))
        return
    _cross_legs(polygon, step.point, [leg_of(polygon, locus) for locus in step.loci])


def _cross_legs(polygon: Polygon, point: str, legs: list[tuple[Leg, str]]) -> None:
    """Each leg comes with any words that go before it."""
    sentences = [words for leg, first in legs for words in (first, polygon.follow(leg, polygon.tip(point)))]
    polygon.mark_point(point)
    polygon.tell(*sentences, f"{_crossing(legs[0][0], legs[1][0], polygon.name(point))}.")


def _tangent(polygon: Polygon, step: Tangent) -> None:
    """The guide's own point under the pin swings about the pivot, and the pin slides over it."""
    link, slider = step.tracing, step.guide.source
    if not isinstance(slider, Slider) or any(hop.tracing not in slider.bodies for hop in step.guide.hops):
        polygon.tell(f"The equations of its loop give {literal(link)} {polygon.turning_text(link)}.")
        return
    tip, name = polygon.under(link, step.point), polygon.name(step.point, link)
    span, sign = Span(polygon, step.pivot, step.point, link), 1 if step.guide.point == slider.point else -1
    over = Leg(
        polygon.tip(step.point),
        polygon.name(step.point),
        coriolis_parts(polygon, slider, sign),
        polygon.snapshot.along(slider),
        f"parallel to guide {typeset(slider.name)}",
        "slip",
        backwards=True,
    )
    sentences = [polygon.follow(leg, tip) for leg in (span.swinging(), over)]
    polygon.mark(tip, name)
    polygon.turned[link] = name
    crossing = f"{_crossing(span.swinging(), over, name)}, for its point under {point_name(step.point)}."
    polygon.tell(*sentences, crossing, _measured_turning(polygon, link, span))


def _exactly(polygon: Polygon, links: Iterable[str], points: Iterable[str]) -> list[str]:
    """Draw links whose rates no two lines fix, with the parts that their joints give them. Gives the points' names."""
    links, new = list(links), list(points)
    for link in links:
        first, *others = polygon.linkage.links[link].points
        for other in others[:1]:
            polygon.lay_off(Leg(polygon.tip(first), "", Span(polygon, first, other).parts))
        _image(polygon, link, ())
    for slider in polygon.linkage.tracks.values():
        if (slider.on != GROUND or slider.ends) and (slider.on in links or slider.point in new):
            leg = sliding(polygon, slider, slider.point)[0]
            polygon.lay_off(leg._replace(parts=[*leg.parts, slip_part(polygon, slider)]))
    shown = [point for point in new if not is_hidden(point)]
    for point in shown:
        polygon.mark_point(point)
    return list(map(polygon.name, shown))


def _overlay(polygon: Polygon, step: Overlay) -> None:
    link, pivot = step.tracing, polygon.name(step.pivot)
    new = [point for point in step.points if not is_hidden(point)]
    if len(step.links) > 1:
        names = listing(_exactly(polygon, step.links, new))
        links = listing(map(literal, step.links))
        polygon.tell(
            f"{links} close a loop of their own. Its equations give their rates"
            + (f", and so {names}." if new else ".")
        )
    elif step.towards:
        measured = _measured_turning(polygon, link, Span(polygon, step.pivot, step.towards))
        polygon.tell(measured, _by_image(polygon, link, new, (pivot, polygon.name(step.towards))))
    elif link in polygon.turned or not new:
        if words := _by_image(polygon, link, new, (pivot, polygon.turned.get(link, ""))):
            polygon.tell(words)
    else:
        first, *rest = new
        leg = Leg(polygon.tip(step.pivot), pivot, Span(polygon, step.pivot, first).parts)
        turning, found = f"For {literal(link)}, {polygon.turning_text(link)}.", _laid_off(polygon, leg, first)
        polygon.tell(turning, found, _by_image(polygon, link, rest, (pivot, polygon.name(first))))


def _lay_off_travel(polygon: Polygon, step: LayOffTravel) -> None:
    slider = step.travel.slider
    leg, first = sliding(polygon, slider, step.point)
    parts = [*leg.parts, slip_part(polygon, slider, 1 if step.point == slider.point else -1)]
    if step.point == slider.foot:
        parts += Span(polygon, slider.point, slider.foot, slider.on).parts
    polygon.tell(first, _laid_off(polygon, leg._replace(parts=parts), step.point))


def _lay_off_angle(polygon: Polygon, step: LayOffAngle) -> None:
    if step.angle.base != GROUND:
        other = step.angle.base if step.link == step.angle.link else step.angle.link
        rate = typeset(polygon.linkage.rate(step.angle, polygon.order).name)
        polygon.tell(
            f"From the turning of {literal(other)} and {rate},",
            f"{literal(step.link)} has {polygon.turning_text(step.link)}.",
        )


def _roll(polygon: Polygon, step: Roll) -> None:
    if step.link:
        result = f"{literal(step.link)} has {polygon.turning_text(step.link)}"
    else:
        assert isinstance(step.mesh, Mesh) and step.mesh.rack is not None
        result = f"the slip is {polygon.size_text(abs(slip_part(polygon, step.mesh.rack.slider).vector))}"
    polygon.tell(f"From the ratio of {typeset(step.mesh.name)}, {result}.")


def _into_a_slot(polygon: Polygon, step: Group) -> bool:
    """A link that swings its pin along a known slot needs only two lines, as it would along a guide."""
    if not len(step.releases) == len(step.joints) == len(step.links) == 1:
        return False
    release, slot = step.releases[0], step.joints[0]
    if not isinstance(slot, Track) or not isinstance(release.locus, Arc):
        return False
    if release.target != slot.point or slot.on in step.links:
        return False
    _cross_legs(polygon, slot.point, [leg_of(polygon, release.locus), sliding(polygon, slot, slot.point)])
    for each in step.trial[1:]:
        TWINS[type(each)](polygon, each)
    return True


def _group(polygon: Polygon, step: Group) -> None:
    if _into_a_slot(polygon, step):
        return
    names, links = _exactly(polygon, step.links, step.points), listing(map(literal, step.links))
    polygon.tell(
        f"No two lines fix {listing(names) or links}.",
        f"The loop equations of {links} were differentiated {'twice' if polygon.is_acceleration else 'once'},",
        "and solved together for the rates. Draw each vector from the table.",
    )


def _nothing(polygon: Polygon, step: Step) -> None:
    """It only notes a direction, whose rate is told where it is used."""


TWINS: dict[type[Step], Callable[[Polygon, Any], None]] = {
    CountTurns: _nothing,
    CrossArcLine: _cross,
    CrossArcs: _cross,
    CrossLines: _cross,
    Group: _group,
    KeepAngle: _nothing,
    KeepWithin: _nothing,
    LayOffAngle: _lay_off_angle,
    LayOffTravel: _lay_off_travel,
    Orient: _nothing,
    Overlay: _overlay,
    Roll: _roll,
    Tangent: _tangent,
}


def construct(polygon: Polygon, plan: Plan) -> None:
    """Steps on another tracing than the ground's are told when that tracing is laid down."""
    for step in plan.steps:
        if type(step) not in TWINS:
            raise NotImplementedError(
                f"The step {type(step).__name__} has no twin in a polygon. Add one to {__name__}."
            )
        if step.base == GROUND:
            TWINS[type(step)](polygon, step)
    given = {each.name for each in plan.givens}
    for cylinder in (each for each in polygon.linkage.cylinders if each.name not in given):
        span, (start, end) = Span(polygon, *cylinder.ends), map(polygon.name, cylinder.ends)
        polygon.lay_off(Leg(polygon.tip(cylinder.ends[0]), start, span.parts))
        normal = (
            f", less the normal part {polygon.size_text(abs(span.from_velocities[0].vector))}"
            if polygon.is_acceleration
            else ""
        )
        rate = polygon.size_text(float(polygon.rates.quantities[cylinder.name][0]))
        polygon.tell(
            f"From {start} to {end}, the part along {span.name}{normal},",
            f"gives {typeset(cylinder.name)} the rate {rate}.",
        )

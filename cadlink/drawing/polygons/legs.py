"""Each locus of a position step as a leg of a polygon: the known parts, and a line for the unknown one."""

from cadlink.construction.loci import Arc, Hop, Line, Locus
from cadlink.drawing.lettering import literal, subscript, typeset, unmarked
from cadlink.drawing.polygons.polygon import Leg, Part, Polygon
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.pose import GROUND, is_hidden, unhidden
from cadlink.mechanism.quantities import Coordinate, Direction


def point_name(point: str) -> str:
    return f"the foot of {typeset(unhidden(point))}" if is_hidden(point) else typeset(point)


def line_name(start: str, end: str) -> str:
    if is_hidden(start) or is_hidden(end):
        return f"the line from {point_name(start)} to {point_name(end)}"
    return f"{typeset(start)}-{typeset(end)}"


class Span:
    """How one point moves against another, along the line between them and square to it."""

    def __init__(self, polygon: Polygon, start: str, end: str, link: str | None = None) -> None:
        """With `link`, both are taken as points of that link, wherever they really go."""
        self.polygon, self.start, self.end = polygon, start, end
        self.vector = polygon.place(end) - polygon.place(start)
        self.name = line_name(start, end)
        if link or not self.vector:
            first, self.own = 1j * polygon.omega(link or GROUND), 1j * polygon.turning(link or GROUND)
        else:
            motion = polygon.motion
            first, second = (
                complex(rates.points[end][0] - rates.points[start][0]) / self.vector
                for rates in (motion.velocities, motion.accelerations)
            )
            self.own = second + first.imag**2 - 2j * first.real * first.imag if polygon.is_acceleration else first
        self.omega, self._growth = first.imag, first.real

    def _caption(self, part: str) -> str:
        if self.polygon.is_acceleration:
            return part
        if any(map(is_hidden, (self.start, self.end))) or self.start in self.polygon.linkage.ground.points:
            return ""
        return "v" + subscript(f"{unmarked(typeset(self.end))}/{unmarked(typeset(self.start))}")

    def _way(self, vector: complex) -> str:
        return f"at {self.polygon.direction_text(vector)}"

    @property
    def from_velocities(self) -> list[Part]:
        """The parts of an acceleration that the velocities fix."""
        if not self.polygon.is_acceleration:
            return []
        towards = f"from {point_name(self.end)} towards {point_name(self.start)}"
        coriolis = 2j * self.omega * self._growth * self.vector
        return [
            Part(-(self.omega**2) * self.vector, f"the normal part {{}}, {towards}", "normal"),
            Part(coriolis, f"the Coriolis part {{}}, square to {self.name} {self._way(coriolis)}", "Coriolis"),
        ]

    @property
    def lengthwise(self) -> Part:
        vector = self.own.real * self.vector
        return Part(vector, f"the stretch {{}}, along {self.name} {self._way(vector)}", "stretch")

    @property
    def crosswise(self) -> Part:
        vector, kind = 1j * self.own.imag * self.vector, "the tangential part " * self.polygon.is_acceleration
        return Part(vector, f"{kind}{{}}, square to {self.name} {self._way(vector)}", self._caption("tangential"))

    @property
    def parts(self) -> list[Part]:
        return [*self.from_velocities, self.lengthwise, self.crosswise]

    def swinging(self) -> Leg:
        """With its turning unknown."""
        polygon, parts = self.polygon, [*self.from_velocities, self.lengthwise]
        start = polygon.tip(self.start), polygon.name(self.start)
        return Leg(*start, parts, 1j * self.vector, f"square to {self.name}", self._caption("tangential"))


def coriolis_parts(polygon: Polygon, slider: Track, sign: int = 1) -> list[Part]:
    """Twice the guide's ω, times the slip turned a right angle in that sense."""
    if not polygon.is_acceleration:
        return []
    slip = float(polygon.motion.velocities.quantities[slider.name][0]) * polygon.snapshot.along(slider)
    vector = sign * 2j * polygon.omega(slider.on) * slip
    words = f"the Coriolis part {{}}, square to {_track_name(slider)} at {polygon.direction_text(vector)}"
    return [Part(vector, words, "Coriolis")]


def _track_name(track: Track) -> str:
    return f"{track.noun} {typeset(track.name)}"


def _parts_across(polygon: Polygon, track: Track, sign: int = 1) -> list[Part]:
    """With the normal part that a curved track adds."""
    if not polygon.is_acceleration:
        return []
    motion, along = polygon.motion, polygon.snapshot.along(track)
    relative = track.pin_from_foot.acceleration(polygon.pose, motion.velocities, motion.accelerations)
    vector = sign * 1j * along * (complex(relative[0]) * polygon.snapshot.turns[track.on] / along).imag
    words = f"the normal part {{}}, towards the centre of {_track_name(track)} at {polygon.direction_text(vector)}"
    return [*coriolis_parts(polygon, track, sign), Part(vector, words, "normal")]


def slip_part(polygon: Polygon, slider: Track, sign: int = 1) -> Part:
    vector = sign * float(polygon.rates.quantities[slider.name][0]) * polygon.snapshot.along(slider)
    return Part(vector, f"the slip {{}}, along {_track_name(slider)} at {polygon.direction_text(vector)}", "slip")


def sliding(polygon: Polygon, slider: Track, point: str) -> tuple[Leg, str]:
    """The leg to a slider's pin from the guide under it, or to the guide from its pin. With any words to go first."""
    along, words = polygon.snapshot.along(slider), f"parallel to {_track_name(slider)}"
    if point != slider.point:
        start = polygon.tip(slider.point), polygon.name(slider.point)
        return Leg(*start, _parts_across(polygon, slider, -1), along, words, "slip"), ""
    under, name = polygon.under(slider.on, point), polygon.name(point, slider.on)
    if slider.on == GROUND:
        return Leg(under, name, _parts_across(polygon, slider), along, words), ""
    polygon.mark(under, name)
    first = f"Mark {name} on the image of {literal(slider.on)}, for its point that lies under {typeset(point)}."
    return Leg(under, name, _parts_across(polygon, slider), along, words, "slip"), first


def _hop_parts(polygon: Polygon, hops: tuple[Hop, ...]) -> list[Part]:
    return [part for hop in hops for part in Span(polygon, hop.start, hop.end).parts]


def leg_of(polygon: Polygon, locus: Locus) -> tuple[Leg, str]:
    """With any words that go before it."""
    hops, first = locus.hops, ""
    if isinstance(locus, Arc):
        leg = Span(polygon, locus.centre, locus.point).swinging()
    elif isinstance(locus, Line) and isinstance(slider := locus.source, Slider):
        leg, first = sliding(polygon, slider, locus.point)
        if locus.point == slider.foot:
            # The foot is only a point of the guide's link, so go straight to the next of those.
            is_onward = bool(hops) and hops[0].end in polygon.linkage.links[slider.on].shape
            end, hops = (hops[0].end, hops[1:]) if is_onward else (slider.foot, hops)
            leg = leg._replace(parts=[*leg.parts, *Span(polygon, slider.point, end, slider.on).parts])
    elif isinstance(locus, Line) and isinstance(given := locus.source, Coordinate):
        vector = (polygon.tip(locus.point) / given.axis).real * given.axis
        part = Part(vector, f"the given {{}} at {polygon.direction_text(vector)}")
        leg = Leg(0j, polygon.pole, [part], 1j * given.axis, "along y" if given.axis == 1 else "along x")
    elif isinstance(locus, Line) and isinstance(locus.source, Direction) and locus.through:
        span = Span(polygon, locus.through, locus.point)
        parts = [*span.from_velocities, span.crosswise]
        leg = span.swinging()._replace(parts=parts, along=span.vector, line_words=f"along {span.name}", caption="")
    else:
        raise NotImplementedError(f"The locus {locus} has no leg in a polygon. Add one to {__name__}.")
    return leg._replace(parts=[*leg.parts, *_hop_parts(polygon, hops)]), first

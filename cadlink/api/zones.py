"""Reachable regions, and the tilt of a link about a held point."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from shapely import affinity
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from cadlink import tolerances
from cadlink.analysis.zones.input_box import SEAM_OVERLAP, InputBox, Rider
from cadlink.analysis.zones.tilt import TiltEnd, TiltSearch
from cadlink.analysis.zones.tracer import ZoneTracer
from cadlink.errors import InputError, suggest
from cadlink.geometry.outline import Piece
from cadlink.geometry.regions import rings
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.outlines import outline
from cadlink.mechanism.pose import hidden

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions

_FINEST, _OF_A_PART, _COARSEST = 1e-7, 2e-3, 0.02
"""A zone's tolerance, in the mechanism's size."""


def _riders(linkage: Linkage, name: str, tolerance: float) -> dict[str, Rider]:
    """The corners of a part's outline."""
    parts = {part.name: part for part in linkage.parts}
    if name not in parts:
        raise InputError(f'"{name}" is not a part of this mechanism. {suggest(name, parts)}')
    part, area = parts[name], parts[name].shape.filled
    if area.geom_type != "Polygon":
        raise InputError(f"{name} is in several pieces. Make a part of each, to find the area that it sweeps.")
    corners = rings(area.simplify(tolerance / 2))[0][:-1].tolist()
    return {hidden(f"corner {n}"): Rider(part.point, part.turns_with, each) for n, each in enumerate(corners)}


def _corners_of(linkage: Linkage, point: str | None, link: str | None) -> tuple[str, ...]:
    if point is not None:
        return (linkage.point(point),)
    corners = outline(linkage.moving_link(link or ""))
    if len(corners) < 2:
        raise InputError(f"{link} has only one point, so it sweeps no area. Ask for the zone of {corners[0]}.")
    return corners


class Zone:
    """What a point reaches or a link sweeps. `Mechanism.zone` makes one.

    Attributes:
        tolerance: How far the boundary may be out where it is not an arc.
    """

    def __init__(
        self,
        solver: Solver,
        source: Path,
        point: str | None,
        link: str | None,
        working: WorkingRanges,
        tolerance: float | None,
        part: str | None = None,
        stop_at_contact: bool = False,
    ) -> None:
        linkage = self._linkage = solver.linkage
        if [point, link, part].count(None) != 2:
            raise InputError("A zone is of one point or of one link. Name one: --point NAME or --link NAME.")
        least, most = _FINEST * linkage.size, _COARSEST * linkage.size
        if tolerance is not None and not least <= tolerance <= most:
            raise InputError(f"The tolerance must lie between {least:.2g} and {most:.2g} {linkage.units}.")
        self.tolerance = tolerance or (_OF_A_PART if part else tolerances.BOUNDARY) * linkage.size
        self._source, self._subject = source, point or link or part or ""
        riders = _riders(linkage, part, self.tolerance) if part is not None else {}
        corners = tuple(riders) or _corners_of(linkage, point, link)
        with quietly():
            # Any input may bring a contact about.
            box = InputBox.of(solver, None if riders or stop_at_contact else corners, working, riders=riders)
            if stop_at_contact:
                from cadlink.analysis.clashes.contact import stopped_at_contact

                box = stopped_at_contact(box)
            self._tracer = ZoneTracer(box, corners, self.tolerance)
            self._region = self._tracer.region

    def __repr__(self) -> str:
        return f"<Zone of {self._subject}: {self.geometry.geom_type}, area {self.area:.7g}>"

    @cached_property
    def geometry(self) -> BaseGeometry:
        """A Shapely polygon or multipolygon; a line if only one input moves the point."""
        return affinity.translate(self._region.geometry, self._linkage.origin.real, self._linkage.origin.imag)

    @property
    def area(self) -> float:
        """In the square of the mechanism's unit, worked out from the true arcs. Zero for a line."""
        return self._region.area

    @property
    def reach(self) -> float:
        """The greatest horizontal distance from x = 0."""
        left, _, right, _ = self.geometry.bounds
        return max(abs(left), abs(right))

    @property
    def height(self) -> float:
        """The greatest height above y = 0."""
        return self.geometry.bounds[3]

    @property
    def depth(self) -> float:
        """The greatest depth below y = 0; negative if it all lies above."""
        return -self.geometry.bounds[1]

    @property
    def corners(self) -> list[list[float]]:
        """The [x, y] of each corner of the boundary, and of the ends of a line."""
        return [self._place(corner) for corner in self._region.corners(self.tolerance)]

    @property
    def ignored(self) -> list[str]:
        """The inputs that do not move it."""
        return list(self._tracer.box.ignored)

    @property
    def notes(self) -> list[str]:
        """What was left out, and where the tolerance may not be met."""
        return self._tracer.notes

    def _place(self, point: complex) -> list[float]:
        return [(point + self._linkage.origin).real, (point + self._linkage.origin).imag]

    def inputs_at(self, x: float, y: float) -> dict[str, float] | None:
        """Find inputs that reach a place. This solves for them, so it is exact where the boundary is not.

        Args:
            x: The place's x, in the file's coordinates.
            y: Its y.

        Returns:
            The value of each input that moves the point or the link, or None if the place is out of reach.

        Raises:
            InputError: If a coordinate is not finite.
        """
        if not np.isfinite([x, y]).all():
            raise InputError("A place needs two finite numbers.")
        box, linkage = self._tracer.box, self._linkage
        # Nobody can type a point of a curve exactly.
        within = self.tolerance if self._region.curves else tolerances.CONSISTENT * linkage.size
        with quietly():
            shares = self._tracer.locate(complex(x, y) - linkage.origin, within)
        if shares is None:
            return None
        values = zip(box.solver.reference.plan.givens, box.values(shares[None])[0].tolist(), strict=True)
        inputs = {driver.name: value for driver, value in values if driver.name not in box.ignored}
        for driver, span in zip(box.drivers, box.span, strict=True):
            if linkage.wraps(driver) and 360 <= span <= 360 + SEAM_OVERLAP:
                inputs[driver.name] = float(linkage.reported(inputs[driver.name]))
        return inputs

    def _arc(self, arc: Piece) -> dict[str, Any]:
        centre, start, end = map(self._place, (arc.centre, arc.start, arc.end))
        return {"centre": centre, "radius": arc.radius, "from": start, "to": end, "sweep": math.degrees(arc.sweep)}

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink zone --json` prints.

        Returns:
            Its figures, its corners and arcs, and its geometry as GeoJSON.
        """
        return {
            "units": self._linkage.units,
            "area": self.area,
            "reach": self.reach,
            "height": self.height,
            "depth": self.depth,
            "tolerance": self.tolerance,
            "ignored": self.ignored,
            "notes": self.notes,
            "corners": self.corners,
            "arcs": list(map(self._arc, self._region.arcs)),
            "geometry": mapping(self.geometry),
        }

    def draw(self, *, capacity: float | None = None, **options: "Unpack[SheetOptions]") -> "Drawing":
        """Lay out the zone, with its extreme poses and the construction of its arcs.

        Args:
            capacity: A direction in degrees, for the point's load chart instead: the force that it can bear there.
            **options: Those of every sheet: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If an option is wrong, or a forced scale does not fit.
        """
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.load_chart import load_chart
        from cadlink.drawing.diagrams.zones import ZoneSheet

        if capacity is not None:
            chart = partial(load_chart, self._tracer, self._subject, capacity)
            return draw_diagram(self._linkage, self._source, f"loads-{self._subject}", options, chart)

        return draw_diagram(
            self._linkage,
            self._source,
            f"zone-{self._subject}",
            options,
            lambda numbers: ZoneSheet(self._tracer, self._subject, numbers).diagram(),
        )


@dataclass(frozen=True)
class EndReport:
    """One end of a tilt: the input that stops it, or None for a toggle; and the value of every input there."""

    stopped_by: str | None
    inputs: dict[str, float]


class Tilt:
    """The angles that a link can take while a point is held. `Mechanism.tilt` makes one.

    Attributes:
        ranges: Each runs anticlockwise, in degrees, from an angle in the turn that is reported.
    """

    def __init__(
        self, solver: Solver, source: Path, link: str, point: str, place: complex, working: WorkingRanges
    ) -> None:
        linkage = self._linkage = solver.linkage
        self._source = source
        if not np.isfinite(place):
            raise InputError("A place needs two finite numbers.")
        with quietly():
            self._search = TiltSearch(solver, linkage.moving_link(link).name, linkage.point(point), place, working)
            self.ranges = [(float(low.angle), float(high.angle)) for low, high in self._search.spans]

    def __repr__(self) -> str:
        return f"<Tilt of {self._search.link}: {', '.join(f'{low:.3f} to {high:.3f}' for low, high in self.ranges)}>"

    def _end(self, end: TiltEnd) -> EndReport:
        plan = self._search.forward.plan
        inputs = dict(zip((driver.name for driver in plan.givens), plan.reported(end.pose).tolist(), strict=True))
        return EndReport(end.stop[0] if end.stop else None, inputs)

    @property
    def ends(self) -> list[tuple[EndReport, EndReport]]:
        """For the two ends of each range, the input that it is `stopped_by` (None at a toggle), and all `inputs`."""
        return [(self._end(low), self._end(high)) for low, high in self._search.spans]

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink tilt --json` prints.

        Returns:
            The units, the ranges and their ends.
        """
        ends = [[asdict(low), asdict(high)] for low, high in self.ends]
        return {"units": self._linkage.units, "ranges": [list(each) for each in self.ranges], "ends": ends}

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """Lay out the link at the ends of each range, over the zone of its hinge.

        Args:
            **options: Those of every sheet: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If an option is wrong, or a forced scale does not fit.
        """
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.tilt import TiltSheet

        search, name = self._search, f"tilt-{self._search.link}"
        return draw_diagram(self._linkage, self._source, name, options, lambda n: TiltSheet(search, n).diagram())

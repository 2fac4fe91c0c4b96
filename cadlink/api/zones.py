"""Reachable regions, and the tilt of a link about a held point."""

from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from shapely import affinity
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from cadlink import tolerances
from cadlink.analysis.zones.input_box import InputBox, WorkingRanges
from cadlink.analysis.zones.region import Region
from cadlink.analysis.zones.tilt import TiltSearch
from cadlink.analysis.zones.tracer import ZoneTracer
from cadlink.errors import InputError
from cadlink.geometry.plane import wrap
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.outlines import outline

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions


class Zone:
    """What a point reaches or a link sweeps. `Mechanism.zone` makes one."""

    def __init__(
        self,
        solver: Solver,
        path: Path,
        point: str | None,
        link: str | None,
        limits: WorkingRanges,
        tolerance: float | None,
    ) -> None:
        linkage = self._linkage = solver.linkage
        if (point is None) == (link is None):
            raise InputError("A zone is of one point or of one link. Name one: --point NAME or --link NAME.")
        corners = (linkage.point(point),) if point is not None else outline(linkage.moving_link(link or ""))
        if link is not None and len(corners) < 2:
            raise InputError(f"{link} has only one point, so it sweeps no area. Ask for the zone of {corners[0]}.")
        least = 1e-7 * linkage.size
        if tolerance is not None and not least <= tolerance <= 0.02 * linkage.size:
            raise InputError(
                f"The tolerance must lie between {least:.2g} and {0.02 * linkage.size:.2g} {linkage.units}."
            )
        self.tolerance = tolerance or tolerances.BOUNDARY * linkage.size
        """How far the boundary may be out where it is not an arc."""
        self._path, self._subject = path, point or link or ""
        with quietly():
            self._tracer = ZoneTracer(InputBox.of(solver, corners, limits), corners, self.tolerance)
            self._region = self._tracer.region

    def __repr__(self) -> str:
        return f"<Zone of {self._subject}: {self.geometry.geom_type}, area {self.area:.7g}>"

    @cached_property
    def geometry(self) -> BaseGeometry:
        """A Shapely polygon or multipolygon; a line if only one input moves the point."""
        return affinity.translate(self._region.geometry, self._linkage.origin.real, self._linkage.origin.imag)

    @property
    def area(self) -> float:
        return self._region.area

    @property
    def reach(self) -> float:
        """The greatest horizontal distance from x = 0."""
        return max(abs(self.geometry.bounds[0]), abs(self.geometry.bounds[2]))

    @property
    def height(self) -> float:
        """The greatest height above y = 0."""
        return self.geometry.bounds[3]

    @property
    def depth(self) -> float:
        """The greatest depth below y = 0; negative if it all lies above."""
        return -self.geometry.bounds[1]

    @property
    def notes(self) -> list[str]:
        return list(self._tracer.notes)

    @cached_property
    def _corners(self) -> list[complex]:
        """The ends of arcs, the sharp turns between chords, and the ends of curves."""
        found = []
        for whole in self._region.lines:
            closed = whole[0].start == whole[-1].end
            # A step no longer than the tolerance, where two tracings of one curve meet, is no corner.
            pieces = [piece for piece in whole if piece.sweep or abs(piece.end - piece.start) > 2 * self.tolerance]
            line = tuple(pieces) if closed and pieces else whole
            for before, piece in zip((line[-1], *line), line, strict=False):
                if before.sweep and piece.sweep:
                    sharp = abs(before.centre - piece.centre) > self.tolerance
                else:
                    turn = abs(np.angle((piece.end - piece.start) / (before.end - before.start)))
                    sharp = bool(before.sweep or piece.sweep or turn > 0.35)
                found += [piece.start] * (sharp or (piece is line[0] and not closed))
            found += [line[-1].end] * (not closed)
        return found

    def inputs_at(self, x: float, y: float) -> dict[str, float] | None:
        """Values of the inputs that reach a place, or None if none do. This solves for them: it is exact."""
        if not np.isfinite([x, y]).all():
            raise InputError("A place needs two finite numbers.")
        box = self._tracer.box
        # Nobody can type a point of a curve exactly.
        within = self.tolerance if self._region.curves else tolerances.CONSISTENT * self._linkage.size
        with quietly():
            shares = self._tracer.locate(complex(x, y) - self._linkage.origin, within)
        if shares is None:
            return None
        values = zip(box.solver.reference.plan.givens, box.values(shares[None])[0].tolist(), strict=True)
        turning = {q.name for q, span in zip(box.drivers, box.span, strict=True) if q.is_angle and 360 <= span < 400}
        return {
            q.name: float(wrap(value)) if q.name in turning and not self._linkage.meshes else value
            for q, value in values
            if q.name not in box.ignored
        }

    def to_dict(self) -> dict[str, Any]:
        """What `cadlink zone --json` prints."""

        def place(point: complex) -> list[float]:
            return [(point + self._linkage.origin).real, (point + self._linkage.origin).imag]

        return {
            "units": self._linkage.units,
            "area": self.area,
            "reach": self.reach,
            "height": self.height,
            "depth": self.depth,
            "tolerance": self.tolerance,
            "ignored": list(self._tracer.box.ignored),
            "notes": self.notes,
            "corners": list(map(place, self._corners)),
            "arcs": [
                {
                    "centre": place(a.centre),
                    "radius": a.radius,
                    "from": place(a.start),
                    "to": place(a.end),
                    "sweep": float(np.degrees(a.sweep)),
                }
                for a in self._region.arcs
            ],
            "geometry": mapping(self.geometry),
        }

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.zones import ZoneSheet

        return draw_diagram(
            self._linkage,
            self._path,
            f"zone-{self._subject}",
            options,
            lambda numbers: ZoneSheet(self._tracer, self._subject, self._corners, numbers).diagram(),
        )


class Tilt:
    """The angles that a link can take while a point is held. `Mechanism.tilt` makes one."""

    def __init__(
        self, solver: Solver, path: Path, link: str, point: str, place: complex, limits: WorkingRanges
    ) -> None:
        self._linkage, self._path = solver.linkage, path
        if not np.isfinite(place):
            raise InputError("A place needs two finite numbers.")
        with quietly():
            self._search = TiltSearch(
                solver, self._linkage.moving_link(link).name, self._linkage.point(point), place, limits
            )
            self.ranges = [(float(low.angle), float(high.angle)) for low, high in self._search.spans]
            """Each runs anticlockwise, in degrees, from an angle in [-180, 180]."""

    def __repr__(self) -> str:
        return f"<Tilt of {self._search.link}: {', '.join(f'{low:.3f} to {high:.3f}' for low, high in self.ranges)}>"

    def to_dict(self) -> dict[str, Any]:
        """What `cadlink tilt --json` prints."""
        drivers = self._search.forward.plan.givens
        ends = [
            [
                {
                    "stopped_by": end.stop[0] if end.stop else None,
                    "inputs": {q.name: float(q.measure(end.pose)[0]) for q in drivers},
                }
                for end in span
            ]
            for span in self._search.spans
        ]
        return {"units": self._linkage.units, "ranges": [list(each) for each in self.ranges], "ends": ends}

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.zones import tilt_diagram

        search, linkage = self._search, self._linkage
        hinges = [p for p in linkage.links[search.link].points if p != search.point and len(linkage.owners[p]) > 1]
        region: Region | None = None
        # A hinge that never moves, or has no bounds, has no zone to show.
        with suppress(InputError), quietly():
            for hinge in hinges[:1]:
                box = InputBox.of(search.solver, [hinge], search.limits)
                region = ZoneTracer(box, [hinge], tolerances.BOUNDARY * linkage.size).region
        return draw_diagram(
            linkage,
            self._path,
            f"tilt-{search.link}",
            options,
            lambda numbers: tilt_diagram(search, next(iter(hinges), None), region, numbers),
        )

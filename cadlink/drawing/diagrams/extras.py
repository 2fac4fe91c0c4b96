"""What `--show` and `--centrodes` add to the sheet of one configuration.

Each is imported when it is asked for, so that a plain sheet waits for none of them.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.lettering import literal
from cadlink.drawing.numbers import Numbers, rates_text
from cadlink.drawing.worked import WorkedConstruction
from cadlink.geometry.plane import Array
from cadlink.kinematics.drive import Drive, needs_rates
from cadlink.kinematics.motion import motion_notes, motion_of
from cadlink.kinematics.paths import traced_path
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.readings import ACCELERATION, VELOCITY

if TYPE_CHECKING:
    from cadlink.drawing.diagrams.centrodes import Centrodes

POLYGONS = {"velocity": VELOCITY, "acceleration": ACCELERATION}
EXTRAS = ("loops", *POLYGONS, "centres", "forces")

_LEAST_LINK, _LEAST_LOADED_LINK = 80, 55
"""In mm on paper: enough for the arrows and names that they put on the links."""


@dataclass(frozen=True)
class Extras:
    solver: Solver
    problem: Problem
    values: Array
    drive: Drive | None
    show: Collection[str]
    """Of `EXTRAS`."""
    centrodes: Sequence[str]

    def __post_init__(self) -> None:
        if self.drive is None and (kind := next((each for each in POLYGONS if each in self.show), None)):
            raise needs_rates(self.solver.linkage, f"The {kind} polygon")

    @property
    def leads(self) -> bool:
        """Whether the sheet is about these, so that the position's own construction is only sketched in."""
        return bool(self.centrodes) or any(each != "loops" for each in self.show)

    @cached_property
    def _centrodes(self) -> list["Centrodes"]:
        from cadlink.drawing.diagrams.centrodes import Centrodes

        path = traced_path(self.problem, self.values)
        return [Centrodes(self.solver, link, path) for link in self.centrodes if path]

    def _add_polygons(self, diagram: Diagram, work: WorkedConstruction, drive: Drive, values: Array) -> None:
        from cadlink.drawing.diagrams.rates import add_polygon, rate_table
        from cadlink.drawing.polygons.polygon import Polygon

        linkage, motion = self.solver.linkage, motion_of(self.problem, drive, values, work.pose)
        diagram.remarks += [literal(note) for _, note in motion_notes(drive, work.pose, motion)]
        if not motion.bounded[0]:
            return
        for kind, order in POLYGONS.items():
            polygon = Polygon(linkage, work.pose, motion, order)
            if kind in self.show:
                add_polygon(diagram, polygon, drive)
            elif order == VELOCITY:
                # The normal and Coriolis parts are worked out from these.
                diagram.further_tables.append(rate_table(polygon))

    def add_to(self, diagram: Diagram, work: WorkedConstruction, row: int, bodies: Bodies, numbers: Numbers) -> None:
        rows, solver = slice(row, row + 1), self.solver
        drive, values = self.drive.take(rows) if self.drive else None, self.values[rows]
        if self.leads:
            diagram.least_link = _LEAST_LINK
        if "loops" in self.show:
            from cadlink.drawing.diagrams.loops import VectorLoops

            VectorLoops(work, numbers).add_to(diagram)
        if drive and not {*POLYGONS, "forces"}.isdisjoint(self.show):
            given = rates_text(solver.linkage, {name: float(each[0]) for name, each in drive.given.items()})
            diagram.subtitle = ", ".join(filter(None, (diagram.subtitle, given)))
        if drive and not POLYGONS.keys().isdisjoint(self.show):
            self._add_polygons(diagram, work, drive, values)
        if "centres" in self.show:
            from cadlink.analysis.centres import instant_centres, motion_for_centres
            from cadlink.drawing.diagrams.centres import CentresSheet

            motion = motion_for_centres(solver, self.problem, drive, values, work.pose)
            centres = instant_centres(solver.linkage, work.pose, motion)
            CentresSheet(work, centres, numbers).add_to(diagram)
        if "forces" in self.show:
            from cadlink.analysis.forces.applied import Situation
            from cadlink.drawing.diagrams.forces import ForcesSheet

            moving = motion_of(self.problem, drive, values, work.pose) if drive else None
            ForcesSheet(Situation(solver, self.problem, values, work.pose, moving), bodies, numbers).add_to(diagram)
            diagram.least_link, diagram.has_details = _LEAST_LOADED_LINK, False
        for each in self._centrodes if self.centrodes else ():
            each.add_to(diagram, work)

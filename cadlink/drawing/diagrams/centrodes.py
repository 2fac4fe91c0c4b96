"""The centrodes of a link: the path of its instant centre on the frame, and on the link itself."""

import numpy as np

from cadlink.analysis.centres import instant_centres
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.diagrams.centres import CENTRES, window_round
from cadlink.drawing.lettering import literal
from cadlink.drawing.marks import Glyph, Mark, captioned, path_strokes
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.kinematics.drive import unit_drive
from cadlink.kinematics.motion import plain_motion
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.pose import GROUND, Pose

_LONGEST_CHORD = 0.2
"""As a share of the window. A longer one is a jump through infinity."""


def _centre_of(solver: Solver, link: str, poses: Pose) -> tuple[Array, Array]:
    """Its place in each pose, and whether the pose has one that can be trusted."""
    motion = plain_motion(unit_drive(solver, solver.reference.plan.givens[0]), poses)
    motion.firmness = np.broadcast_to(motion.firmness, len(poses.assembled()))
    (centre,) = (each for each in instant_centres(solver.linkage, poses, motion) if each.bodies == (GROUND, link))
    if centre.joint:
        raise InputError(f"{link} is joined to the frame, so its instant centre never moves. Name a floating link.")
    return centre.place, ~motion.is_singular


class Centrodes:
    def __init__(self, solver: Solver, link: str, path: Pose) -> None:
        if solver.generic.mobility != 1:
            raise InputError("Centrodes need a mechanism with one freedom: with more, a link has no one motion.")
        self._solver, self._link = solver, solver.linkage.moving_link(link)
        places, is_firm = _centre_of(solver, link, path)
        # A pose at a toggle or a change point is passed over, but a break in the path stays one.
        kept = is_firm | ~path.assembled()
        self._fixed, path = places[kept], path.rows(kept)
        self._moving = (self._fixed - path.points[self._link.points[0]]) * path.turns[link].conj()

    def add_to(self, diagram: Diagram, work: WorkedConstruction) -> None:
        name, window, snapshot = literal(self._link.name), window_round(work), work.snapshot
        moving = snapshot.points[self._link.points[0]] + snapshot.turns[self._link.name] * self._moving
        marks: list[Mark] = []
        for layer, kind, curve in (("CENTRODES", "fixed", self._fixed), ("CENTRODES-MOVING", "moving", moving)):
            strokes = path_strokes(layer, window.clip(curve), _LONGEST_CHORD * abs(window.size))
            marks += captioned(strokes, f"{kind} centrode of {name}")
        if not marks:
            diagram.remarks.append(f"No centrodes are drawn: the instant centre of {name} is at infinity, or far off.")
            return
        place, _ = _centre_of(self._solver, self._link.name, work.pose)
        if window.holds(place)[0]:
            marks.append(Glyph(CENTRES, "CENTRE", complex(place[0])))
        diagram.marks += marks
        diagram.stages |= dict.fromkeys(marks, len(diagram.procedure) - 1)
        diagram.remarks.append(
            f"The moving centrode is fixed in {name}. It rolls on the fixed one, and they touch at the instant centre."
        )

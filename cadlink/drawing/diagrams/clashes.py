"""The diagram of the worst pose: where parts overlap most, or else come nearest."""

from collections.abc import Iterator, Sequence

import shapely

from cadlink.analysis.clashes.pairs import Pair
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram, Table
from cadlink.drawing.joints.joint import HEAVY
from cadlink.drawing.lettering import literal
from cadlink.drawing.marks import Distance, Mark, Name, Plate, Stroke, Sweep
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.shapes import straight_ring
from cadlink.drawing.snapshot import Snapshot
from cadlink.errors import listing
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import placed, rings, vertices
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.pose import Pose

_ROUND_A_CLASH = 0.04
"""In the mechanism's size."""


def _overlap_marks(pair: Pair, pose: Pose) -> Iterator[Mark]:
    area = placed(pair.overlaps(pair.placement(pose))[0], *pair.first.part.frame(pose))[0]
    if not area.area:
        return
    corners = [ring[:-1].tolist() for ring in rings(area)]
    yield from (Stroke("CLASH", tuple(each), closed=True) for each in corners)
    yield Plate(tuple(straight_ring(*each) for each in corners), "CLASH")
    box = Bounds.around(vertices(area).tolist())
    radius = abs(box.size) / 2 + _ROUND_A_CLASH * pair.first.size
    yield Sweep("CLASH", box.middle, radius, captions=(literal(listing(pair.names)),))


def _gap_mark(pair: Pair, pose: Pose) -> Mark:
    areas = (placed(each.part.shape.polygon, *each.part.frame(pose))[0] for each in (pair.first, pair.second))
    start, end = vertices(shapely.shortest_line(*areas)).tolist()
    return Distance(start, end, "clearance ")


def worst_pose(
    solver: Solver, values: Array, pairs: Sequence[Pair], tables: Sequence[Table], is_clash: bool, numbers: Numbers
) -> Diagram:
    """`pairs` are those that clash somewhere; or if none does, the one that comes nearest."""
    linkage, pose = solver.linkage, solver.forward.primary(values[None])
    bodies, snapshot = Bodies.covering(linkage, solver.sketch_pose, pose), Snapshot.of(pose)
    marks = [*bodies.fixed([snapshot]), *bodies.moving(snapshot, HEAVY), *bodies.link_names(snapshot)]
    marks += [Name.of(point, snapshot.points[point]) for point in linkage.points]
    for pair in pairs:
        marks += _overlap_marks(pair, pose) if is_clash else [_gap_mark(pair, pose)]
    givens = ", ".join(map(numbers.given, solver.forward.plan.givens, values))
    title = "Worst clash" if is_clash else "Least clearance" if pairs else "No clash"
    return Diagram(f"{title}: {givens}", marks, further_tables=list(tables))

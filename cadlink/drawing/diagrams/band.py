"""The band within which a point's path lies, for all mechanisms within tolerance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.analysis.sensitivity import Spread
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram, Table
from cadlink.drawing.diagrams.moves import JUMP
from cadlink.drawing.joints.joint import HEAVY
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Mark, Name, Plate, Stroke, captioned, path_strokes
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.shapes import straight_ring
from cadlink.drawing.snapshot import Snapshot
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs, rings
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.pose import Pose
from cadlink.words import plain, significant

_VISIBLE, _WIDEST = 0.05, 0.5
"""In the mechanism's size: the half-width that magnifying aims at, and the most that is ever drawn."""

_ROUND = np.exp(2j * np.pi * np.arange(32) / 32)
_MOST_ROWS = 14


def _round_down(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return max(each * decade for each in (1, 2, 5) if each * decade <= value)


@dataclass(frozen=True)
class Band:
    solver: Solver
    pose: Pose
    point: str
    path: Array
    rows: Array
    """The places of the path at which the spread is known."""
    across: Spread
    """Square to the path."""
    magnify: float | None
    warnings: Sequence[str]

    @property
    def _factor(self) -> float:
        widths, size = self.across.worst[0], self.solver.linkage.size
        usual = np.nanpercentile(widths, 95) if np.isfinite(widths).any() else 0
        return self.magnify or (_round_down(max(1, min(_VISIBLE * size / usual, 1e6))) if usual else 1)

    def _marks(self) -> Iterator[Mark]:
        """A disc as wide as the band is swept along the path, which also serves where the path has a cusp."""
        size, centres = self.solver.linkage.size, self.path[self.rows]
        discs = centres[:, None] + np.minimum(self._factor * self.across.worst[0], _WIDEST * size)[:, None] * _ROUND
        both = np.concatenate([discs, np.roll(discs, 1, axis=0)], axis=1)
        gaps = np.abs(centres - np.roll(centres, 1))
        is_joined = np.isfinite(both).all(axis=1) & (gaps < JUMP * size)
        is_joined[0] &= gaps[0] <= 2 * gaps[1:].max(initial=0)
        area = shapely.union_all(shapely.convex_hull(shapely.multipoints(pairs(both[is_joined]))))
        corners = [ring[:-1].tolist() for ring in rings(area.simplify(size / 5000))]
        yield from (Stroke("ZONE", tuple(each), closed=True) for each in corners)
        if corners:
            yield Plate(tuple(straight_ring(*each) for each in corners), "ZONE")

    def _tables(self) -> tuple[Table, Table]:
        units, across = self.solver.linkage.units, self.across
        widest = int(np.nan_to_num(across.worst[0], nan=-1).argmax())
        if np.isnan(across.worst[0, widest]):
            return [], []
        totals: Table = [(f"Off the path ({units})", "at most")]
        for name, values in (("worst case", across.worst), ("statistical", across.statistical)):
            totals.append((name, f"± {significant(float(np.nanmax(values)), 3)}"))
        effects, rows = across.effects[:, 0, widest], [("Where it is widest", "tolerance", "effect")]
        for index in np.argsort(-effects, kind="stable")[:_MOST_ROWS].tolist():
            source = across.sources[index]
            size = f"{'' if source.is_play else '± '}{plain(source.tolerance, 6)}{'°' * (source.unit == 'deg')}"
            rows.append((literal(source.name), size, significant(float(effects[index]), 3, float(effects.max()))))
        return totals, list(rows)

    def diagram(self, _: Numbers) -> Diagram:
        linkage, snapshot, name = self.solver.linkage, Snapshot.of(self.pose), typeset(self.point)
        bodies = Bodies.covering(linkage, self.solver.sketch_pose, self.pose)
        marks = [*bodies.fixed([snapshot]), *bodies.moving(snapshot, HEAVY, hatch=True), *bodies.link_names(snapshot)]
        marks += [Name.of(point, snapshot.points[point]) for point in linkage.points]
        marks += [*captioned(path_strokes("PATHS", self.path, JUMP * linkage.size), f"path of {name}"), *self._marks()]
        width = "at its true width" if self._factor == 1 else f"{plain(self._factor, 3)} times too wide"
        remarks = [f"The band holds the path of {name} in the worst case. It is drawn {width}."]
        totals, effects = self._tables()
        remarks += map(literal, self.warnings)
        return Diagram(f"Tolerance band of {name}", marks, table=totals, further_tables=[effects], remarks=remarks)

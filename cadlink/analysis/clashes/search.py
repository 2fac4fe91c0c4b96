"""Search the box of the inputs for where two parts clash, or else for their least clearance.

The box is cut into cells. A cell is clear if the gap at its centre is more than the parts can move within it, and any
other is cut again. So no wall is stepped over, however thin.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np
import shapely

from cadlink import tolerances
from cadlink.analysis.clashes.pairs import Body, Pair, Placement
from cadlink.analysis.zones.input_box import InputBox
from cadlink.errors import InputError
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array
from cadlink.geometry.search import narrow_by_halves
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.kinematics.scan import varied
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.pose import Pose

_FIRST_CELLS = (1, 16, 6, 3, 2)
"""Along each input, by the number of inputs."""

_SURVEY, _LINE = np.linspace(0, 1, 2049), np.linspace(0, 1, 513)
_JOINED = 1.01 * _LINE[1]
"""Clashing values that are this near, as a share of the input's range, are in one range."""

_MARGIN = 1.3
"""On the motion within a cell, which is measured along straight lines."""

_FINEST, _FINEST_OF_SEVERAL, _FINE, _SHARP = 1e-7, 3e-5, 5e-3, 1e-4
"""In the mechanism's size, the motion in a cell: at which the search ends, with one input and with several; below
which few cells are followed; and to which the nearest poses are followed."""

_MOST_CELLS, _MOST_FINE_CELLS, _NEAREST_CELLS = 4000, 120, 3
_RIVAL = 0.9
"""A cell is searched if it could hold a gap below this share of the least so far."""

_NARROWEST, _NARROWEST_LOCKED, _AT_AN_END = 1e-10, 0.005, 1e-3
_MOST_LINES, _MOST_COMPARED, _SKIMMED = 3, 120, 32


def _run_beside_a_limit(size: float, shares: Array) -> Array:
    """There a mechanism moves as the root of its input."""
    return np.asarray(3 * size * np.sqrt(shares))


@dataclass(frozen=True)
class Motion:
    """The poses that the inputs reach from the sketch, by their shares of the box."""

    box: InputBox

    @classmethod
    def of(cls, solver: Solver, working: WorkingRanges) -> "Motion":
        box = InputBox.of(solver, None, working, with_overlap=False)
        if len(box.columns) >= len(_FIRST_CELLS):
            raise InputError(f"{len(box.columns)} inputs run, and at most {len(_FIRST_CELLS) - 1} can. Hold some.")
        return cls(box)

    @property
    def inputs(self) -> int:
        return len(self.box.columns)

    @cached_property
    def _locks(self) -> bool:
        shares = _SURVEY[:, None] if self.inputs == 1 else np.random.default_rng(0).random((500, self.inputs))
        return not self.box.pose(shares).assembled().all()

    def pose(self, shares: Array) -> Pose:
        pose = self.box.pose(shares)
        if self._locks and len(rows := np.flatnonzero(pose.assembled())):
            pose.blank(rows[~self.box.reached(shares[rows])])
        return pose

    @cached_property
    def surveys(self) -> list[Pose]:
        """Along each input, through the sketch."""
        return [self.pose(varied(self.box.start, axis, _SURVEY)) for axis in range(self.inputs)]

    def swept_box(self, body: Body) -> shapely.Polygon | None:
        """One that a part never leaves. Only with one input does the survey show the whole motion."""
        if self.inputs != 1 or not self.surveys[0].assembled().any():
            return None
        origin, turn = body.part.frame(self.surveys[0])
        corners = origin[:, None] + turn[:, None] * body.corners
        steps = np.abs(np.diff(corners, axis=0))
        margin = 2 * steps[np.isfinite(steps)].max(initial=0) + self._locks * _run_beside_a_limit(body.size, _SURVEY[1])
        box = Bounds.around(corners[np.isfinite(corners)].tolist()).inset(-float(margin))
        return shapely.Polygon.from_bounds(box.low.real, box.low.imag, box.high.real, box.high.imag)


@dataclass
class Search:
    motion: Motion
    pair: Pair
    in_full: bool = True
    """If not, it only finds whether there is a clash."""
    hits: Array = field(init=False)
    """Shares at which they clash."""
    nearest: Array | None = None
    """Where the gap is least, if they never do."""
    is_sure: bool = True

    def __post_init__(self) -> None:
        inputs, self._size, self._least = self.motion.inputs, self.pair.first.size, np.inf
        self.hits = np.zeros((0, inputs))
        self._try(self.motion.box.start[None], np.zeros(1))
        if not self.in_full:
            # Most clashes show in poses that are solved already.
            for axis, pose in enumerate(self.motion.surveys):
                rows = np.flatnonzero(pose.assembled())[::_SKIMMED]
                rows = rows[self.pair.clashes(self.pair.placement(pose.rows(rows)))]
                self._add_hits(varied(self.motion.box.start, axis, _SURVEY[rows]))
        steps = (np.arange(_FIRST_CELLS[inputs]) + 0.5) / _FIRST_CELLS[inputs]
        centres = np.array(list(product(steps, repeat=inputs)))
        halves = np.full(centres.shape, steps[0])
        while centres.size and (self.in_full or not len(self.hits)):
            centres, halves = self._cut(centres, halves)
        if self.in_full and self.nearest is not None and not len(self.hits):
            self.nearest = self._tidied(self.nearest)

    def _tidied(self, nearest: Array) -> Array:
        """At the very end of a range if it is near one, and with inputs that make no difference as sketched."""
        at_an_end = np.where(np.abs(nearest - nearest.round()) < _AT_AN_END, nearest.round(), nearest)
        for axis, shares in product(range(len(nearest)), (at_an_end, self.motion.box.start)):
            both = varied(nearest, axis, np.array([nearest[axis], shares[axis]]))
            where = self.placement(both)
            if np.isfinite(where.shift).all():
                old, new = self._try(both, np.zeros(2), where)
                nearest = both[1] if new < old + tolerances.AT_LIMIT * self._size else nearest
        return nearest

    def placement(self, shares: Array) -> Placement:
        return self.pair.placement(self.motion.pose(shares))

    def _clashes(self, shares: Array) -> Array:
        where = self.placement(shares)
        found = np.isfinite(where.shift)
        found[found] = self.pair.clashes(where.rows(found))
        return np.asarray(found)

    def _try(self, shares: Array, within: Array, where: Placement | None = None) -> Array:
        """Note the clashes and the least gap among some poses. Returns the least that each gap can be."""
        where, lows = where or self.placement(shares), np.zeros(len(shares))
        rows = np.flatnonzero(np.isfinite(where.shift))
        lows[rows], highs = self.pair.gaps(where.rows(rows), within[rows], self._least if self.in_full else 0)
        if len(rows) and highs.min() <= self._least:
            self._least, self.nearest = highs.min(), shares[rows[highs.argmin()]]
        self._add_hits(shares[rows[highs == 0]])
        return lows

    def _add_hits(self, hits: Array) -> None:
        """A clash at a new value of some input is followed along that input, to find its range quickly."""
        for axis in range(self.motion.inputs if self.in_full else 0):
            for _ in range(_MOST_LINES):
                if not len(new := hits[~self._is_known(axis, hits[:, axis], hits[:, axis], _JOINED)]):
                    break
                line = varied(new[len(new) // 2], axis, _LINE[~self._is_known(axis, _LINE, _LINE)])
                self.hits = np.concatenate([self.hits, new[[len(new) // 2]], line[self._clashes(line)]])
        self.hits = np.concatenate([self.hits, hits])

    def ranges(self, axis: int) -> Array:
        """(N, 2): the shares of one input at which they can clash."""
        values = np.sort(self.hits[:, axis])
        breaks = np.flatnonzero(np.diff(values) > _JOINED)
        return np.column_stack([values[np.append(0, breaks + 1)], values[np.append(breaks, -1)]])

    def _is_known(self, axis: int, low: Array, high: Array, slack: float = _NARROWEST) -> Array:
        if not len(self.hits):
            return np.zeros(len(low), bool)
        starts, ends = self.ranges(axis).T
        return np.asarray(((low[:, None] >= starts - slack) & (high[:, None] <= ends + slack)).any(axis=1))

    @cached_property
    def _travelled(self) -> list[Array]:
        """Along each survey. It shows a motion that goes out and back, or all the way round, within one cell."""
        found = []
        for where in map(self.pair.placement, self.motion.surveys):
            steps = self.pair.motion(where.rows(slice(-1)), where.rows(slice(1, None)))
            found.append(np.append(0, np.cumsum(np.nan_to_num(steps))))
        return found

    def _moves(self, places: Array, where: Placement) -> Array:
        """For each cell and each input, the motion from the centre to the further side."""
        centre, sides = Placement(*(each[:, :1] for each in where)), Placement(*(each[:, 1:] for each in where))
        moves = self.pair.motion(centre, sides).reshape(len(places), 2, -1).max(axis=1)
        for axis, travelled in enumerate(self._travelled):
            along = np.interp(places[..., axis], _SURVEY, travelled)
            moves[:, axis] = np.maximum(moves[:, axis], np.abs(along - along[:, :1]).max(axis=1))
        return np.asarray(moves)

    def _cut(self, centres: Array, halves: Array) -> tuple[Array, Array]:
        """The halves of the cells that are still of interest."""
        count, inputs = centres.shape
        places = centres[:, None] + halves[:, None] * np.concatenate(
            [np.zeros((1, inputs)), np.eye(inputs), -np.eye(inputs)]
        )
        where = Placement(*(each.reshape(count, -1) for each in self.placement(places.reshape(-1, inputs))))
        moves, assembled = self._moves(places, where), np.isfinite(where.shift)
        moves = np.where(assembled.all(axis=1, keepdims=True), moves, _run_beside_a_limit(self._size, halves))
        reach, tried = _MARGIN * moves.sum(axis=1), (np.arange(count), assembled.argmax(axis=1))
        gaps = self._try(places[tried], reach / 2, where.rows(tried))

        wanted = self._of_interest(centres, halves, gaps, reach) & (halves.max(axis=1) > _NARROWEST)
        wanted &= assembled.any(axis=1) | (halves.max(axis=1) > _NARROWEST_LOCKED * inputs)
        rows = np.flatnonzero(wanted)
        rows = rows[np.argsort(gaps[rows] / reach[rows] if len(self.hits) else gaps[rows], kind="stable")]
        is_fine = reach[rows] < _FINE * self._size
        coarse = rows[~is_fine]
        self.is_sure &= not (gaps < reach)[coarse[_MOST_CELLS:]].any()
        rows = np.concatenate([coarse[:_MOST_CELLS], rows[is_fine][: _MOST_FINE_CELLS * inputs]])
        step = halves[rows] / 2 * np.eye(inputs)[moves[rows].argmax(axis=1)]
        return np.concatenate([centres[rows] - step, centres[rows] + step]), np.tile(halves[rows] - step, (2, 1))

    def _of_interest(self, centres: Array, halves: Array, gaps: Array, reach: Array) -> Array:
        inputs = self.motion.inputs
        can_be_cut = reach > (_FINEST if inputs == 1 else _FINEST_OF_SEVERAL) * self._size
        if len(self.hits):
            ends = (centres - halves).T, (centres + halves).T
            is_known = np.all([self._is_known(axis, ends[0][axis], ends[1][axis]) for axis in range(inputs)], axis=0)
            return np.asarray(can_be_cut & (gaps < reach) & ~is_known)
        if not (self.in_full and self.pair.has_clearance):
            return np.asarray(can_be_cut & (gaps < reach))
        is_nearest = np.argsort(np.argsort(gaps, kind="stable")) < _NEAREST_CELLS * inputs**2
        return np.asarray(
            can_be_cut & ((gaps - reach < _RIVAL * self._least) | (is_nearest & (reach > _SHARP * self._size)))
        )

    def first_contact(self) -> Array | None:
        """On the straight way from the sketch to the nearest clash. None if they clash in the sketch."""
        start = self.motion.box.start
        way = self.hits[np.linalg.norm(self.hits - start, axis=1).argmin()] - start
        clashes = self._clashes(start + _LINE[:, None] * way)
        clashes[-1] = True
        if not (first := int(clashes.argmax())):
            return None
        share = narrow_by_halves(
            lambda x: self._clashes(start + x[:, None] * way), _LINE[[first]], _LINE[[first - 1]], 20
        )
        return np.asarray(start + share * way)

    def worst(self) -> tuple[float, Array]:
        """The largest overlap among the clashes that were found, and its shares."""
        hits = np.unique(self.hits, axis=0)
        hits = hits[:: 1 + len(hits) // _MOST_COMPARED]
        areas = shapely.area(self.pair.overlaps(self.placement(hits)))
        return float(areas.max()), hits[areas.argmax()]

"""Where the points and links of a mechanism are, in one configuration or many."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array

GROUND = "ground"


def hidden(name: str) -> str:
    """A name for the solver's own use. No name in a file can contain the equals sign."""
    return f"={name}"


def is_hidden(name: str) -> bool:
    return name.startswith("=")


def unhidden(name: str) -> str:
    """What a hidden name was made from: for the foot of a guide, the name of its slider."""
    return name.removeprefix("=")


def pick(array: Array, rows: Array | slice) -> Array:
    """Some configurations of an array. A constant stays one."""
    return array if len(array) == 1 else array[rows]


@dataclass
class Pose:
    """Points, measured from the linkage's origin, and the unit vectors along the links' own x axes."""

    points: dict[str, Array]
    turns: dict[str, Array]
    spins: dict[str, Array] = field(default_factory=dict)
    """For geared links, the radians turned since the sketch, whole revolutions included."""

    def parts(self) -> tuple[dict[str, Array], ...]:
        return self.points, self.turns, self.spins

    def map(self, change: Callable[[Array], Array]) -> "Pose":
        return Pose(*({name: change(array) for name, array in part.items()} for part in self.parts()))

    def copy(self) -> "Pose":
        return Pose(self.points.copy(), self.turns.copy(), self.spins.copy())

    def take(self, rows: Array | slice) -> "Pose":
        return self.map(lambda array: pick(array, rows))

    def rows(self, rows: Array | slice) -> "Pose":
        """Some configurations of a spread pose."""
        return self.map(lambda array: array[rows])

    def spread(self, count: int) -> "Pose":
        """A copy in which every array has its own entry for each configuration."""
        return self.map(lambda array: np.array(np.broadcast_to(array, count)))

    def put(self, rows: Array | slice, other: "Pose") -> None:
        """Overwrite some configurations of a spread pose."""
        for mine, theirs in zip(self.parts(), other.parts(), strict=True):
            for name, array in mine.items():
                array[rows] = theirs.get(name, np.nan)

    def blank(self, rows: Array) -> None:
        """Mark some configurations of a spread pose as not assembled."""
        for part in self.parts():
            for array in part.values():
                array[rows] = complex(np.nan, np.nan) if array.dtype == complex else np.nan

    def assembled(self) -> Array:
        # A sum is NaN if anything in it is.
        total = sum((*self.points.values(), *self.turns.values()), np.zeros(1))
        return np.asarray(np.isfinite(total))

    def row(self, index: int) -> "Pose":
        """One configuration of a spread pose."""
        return self.rows(slice(index, index + 1))

    def distance(self, other: "Pose", size: float) -> Array:
        """The furthest that any point has moved, as a fraction of `size`, or any link turned, in radians."""
        moves = [np.abs(array - other.points[name]) / size for name, array in self.points.items()]
        moves += [np.abs(array - other.turns[name]) for name, array in self.turns.items()]
        return np.asarray(np.max(np.broadcast_arrays(*moves), axis=0))

    @staticmethod
    def join(poses: Sequence["Pose"]) -> "Pose":
        """Spread poses, one after another."""

        def joined(parts: Sequence[dict[str, Array]]) -> dict[str, Array]:
            return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

        return Pose(*map(joined, zip(*(pose.parts() for pose in poses), strict=True)))


def distinct(rows: Array, poses: Pose, size: float) -> Array:
    """The indices of the assembled poses that repeat no earlier one of the same row, sorted by row."""
    table = np.column_stack([z / size for z in poses.points.values()] + list(poses.turns.values()))
    waiting = np.flatnonzero(np.isfinite(table).all(axis=1))
    waiting = waiting[np.argsort(rows[waiting], kind="stable")]
    kept = [waiting[:0]]
    while len(waiting):
        # Keep each row's first pose, and drop all that are the same as it.
        _, firsts, row_number = np.unique(rows[waiting], return_index=True, return_inverse=True)
        leaders = waiting[firsts]
        kept.append(leaders)
        apart = np.abs(table[waiting] - table[leaders[row_number]]).max(axis=1)
        waiting = waiting[apart > tolerances.SAME]
    keep = np.concatenate(kept)
    return keep[np.lexsort((keep, rows[keep]))]

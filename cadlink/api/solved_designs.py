"""Configurations whose parameters differ from row to row."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from cadlink.api.solved import Solved, SolvedList
from cadlink.errors import InputError
from cadlink.formats.givens import given_column, given_table
from cadlink.geometry.plane import Array

MOST_LOADED = 5000
"""How often a list may have a design loaded alone."""


def too_many_loaded(count: int) -> InputError:
    return InputError(
        f"The parameters change {count:,} times, and the most for this is {MOST_LOADED - 1:,}. "
        "Use fewer values, or keep equal ones together."
    )


@dataclass(frozen=True)
class DesignTable:
    names: Sequence[str]
    """Of the parameters."""
    sizes: Array
    """Their values: a row for each design."""
    designs: Array
    """For each configuration, the number of its design."""
    columns: Mapping[str, Array]
    """The other givens."""

    @classmethod
    def of(cls, given: Mapping[str, ArrayLike], names: Sequence[str], grid: bool) -> "DesignTable":
        others = [name for name in given if name not in names]
        table, sizes = given_table(given, others, grid), given_table({n: given[n] for n in names}, names, grid)
        if grid:
            counts = {name: len(given_column(name, values)) for name, values in given.items()}
            numbers = np.arange(len(sizes)).reshape([count if name in names else 1 for name, count in counts.items()])
            designs = np.broadcast_to(numbers, list(counts.values())).ravel()
        else:
            is_new = np.append(True, (np.diff(sizes, axis=0) != 0).any(axis=1))
            sizes, numbers = np.unique(sizes[is_new], axis=0, return_inverse=True)
            designs = np.broadcast_to(numbers.ravel()[np.cumsum(is_new) - 1], len(table))
        return cls(names, sizes, designs, dict(zip(others, table.T, strict=True)))

    def parameters(self, design: int) -> dict[str, float]:
        return dict(zip(self.names, self.sizes[design].tolist(), strict=True))

    def rows_of(self, designs: Array) -> Iterator[Array]:
        """The configurations of each of some designs, in the order in which those first appear."""
        rows = np.flatnonzero(np.isin(np.arange(len(self.sizes)), designs)[self.designs]) if len(designs) else designs
        rows = rows[np.argsort(self.designs[rows], kind="stable")]
        each = np.split(rows, np.flatnonzero(np.diff(self.designs[rows])) + 1) if len(rows) else []
        return iter(sorted(each, key=lambda own: own[0]))


class Share(NamedTuple):
    """Some configurations, solved. A later share takes the place of an earlier one."""

    rows: Array | slice
    solved: Solved


class _Runs(Sequence[Solved]):
    """Each is loaded when it is first wanted."""

    def __init__(self, starts: list[int], solve: Callable[[Array], Solved]) -> None:
        ends = list(pairwise(starts))
        self._count, self._run = len(ends), cache(lambda number: solve(np.arange(*ends[number])))

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Solved: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Solved]: ...
    def __getitem__(self, index: int | slice) -> Solved | Sequence[Solved]:
        numbers = range(self._count)[index]
        return self._run(numbers) if isinstance(numbers, int) else list(map(self._run, numbers))

    def __iter__(self) -> Iterator[Solved]:
        if self._count > MOST_LOADED:
            raise too_many_loaded(self._count - 1)
        return map(self._run, range(self._count))


class SolvedDesigns(SolvedList):
    """Positions are solved for all designs together. For anything else, each design is loaded alone."""

    def __init__(
        self, table: DesignTable, shares: Sequence[Share], solve_alone: Callable[[Array], Solved], named: Solved
    ) -> None:
        """`named` is any run with the same givens."""
        self._named = named
        self.table, self._shares, self._solve_alone, self._count = table, shares, solve_alone, len(table.designs)

    def __reduce__(self) -> tuple[object, ...]:
        """A worker process gets the runs ready made."""
        return SolvedList, (list(self.runs),)

    @cached_property
    def _starts(self) -> list[int]:  # type: ignore[override]
        return [0, *(np.flatnonzero(np.diff(self.table.designs)) + 1).tolist()]

    @cached_property
    def runs(self) -> Sequence[Solved]:  # type: ignore[override]
        return _Runs([*self._starts, self._count], self._solve_alone)

    @property
    def first(self) -> Solved:
        return self._named

    def gather(self, part: Callable[[Solved], Array]) -> Array:
        (rows, solved), *others = self._shares
        found = part(solved)
        if not isinstance(rows, slice):
            found, others = np.empty(self._count, found.dtype), list(self._shares)
        # The first share's own array is filled in, which spares a copy. Its values in those rows were of no use.
        for rows, solved in others:
            found[rows] = part(solved)
        return found

    def given(self, name: str) -> Array | None:
        """None for an input that stays as sketched, or a rate that the file states."""
        if name in self.table.names:
            return np.asarray(self.table.sizes[:, self.table.names.index(name)][self.table.designs])
        return np.array(self.table.columns[name]) if name in self.table.columns else None

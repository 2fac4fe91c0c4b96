"""The one search for the ranges of a given: run it through samples with the others held, and refine each end."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.geometry.search import edge, runs

Range: TypeAlias = tuple[float, float]


def varied(values: Array, column: int, x: Array) -> Array:
    """A table in which one given takes each value of `x`, and the others keep their `values`."""
    table = np.tile(values, (len(x), 1))
    table[:, column] = x
    return table


@dataclass(frozen=True)
class Scan:
    """A range that is narrower than the step between two samples may be missed."""

    works: Callable[[Array], Array]
    """Whether each row of a table of values is wanted: that it assembles, say."""
    values: Array
    column: int
    samples: Array

    def _works_at(self, x: Array) -> Array:
        return self.works(varied(self.values, self.column, x))

    @cached_property
    def working(self) -> Array:
        """For each sample, whether it works."""
        return self._works_at(self.samples)

    @property
    def runs(self) -> list[tuple[int, int]]:
        """The first and the last sample of each range."""
        return runs(self.working)

    def ranges(self) -> list[Range]:
        """An end that lies beyond the samples is infinite."""
        inside = np.array(self.runs, int).reshape(-1, 2)
        outside = np.clip(inside + np.array([-1, 1]), 0, len(self.samples) - 1)
        good, bad = self.samples[inside.ravel()], self.samples[outside.ravel()]
        ends = edge(lambda _, x: self._works_at(x), inside.ravel(), good, bad).reshape(-1, 2)
        ends = np.where(outside == inside, [-np.inf, np.inf], ends)
        return [(low, high) for low, high in ends.tolist()]

    def ranges_round(self) -> list[Range]:
        """For samples over one whole turn. It starts from a value that fails, so that no range is cut in two."""
        first_failure = int(np.argmin(self.working))
        if first_failure == 0:
            return self.ranges()
        samples = np.concatenate([self.samples[first_failure:], self.samples[1 : first_failure + 1] + 360])
        return replace(self, samples=samples).ranges()

"""The sides of the forks all over a square of two inputs, without following the way from the sketch to every pose.

A fork's root, with the sign of its side, runs smoothly through a change point. So it is found on a grid, and
interpolated. The root's size is then worked out exactly, and only where the two agree is the sign believed.
"""

from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.construction.plan import Choices
from cadlink.construction.steps.step import Step
from cadlink.geometry.plane import Array
from cadlink.kinematics.routes import Route

_SPACING, _STENCIL = 0.33, 8
"""In units of `Plan.scales`; and how many nodes each way a value is interpolated from."""

_MOST_NODES = 80
_AGREE = 0.1


def _weights(places: Array) -> Array:
    """Lagrange's, for the nodes 0, 1, 2 and so on: a row for each."""
    nodes = np.arange(_STENCIL)
    others = np.array([np.delete(nodes, each) for each in nodes])
    return np.asarray((places - others[..., None]).prod(axis=1) / (nodes[:, None] - others).prod(axis=1)[:, None])


@dataclass
class SideGrid(Route):
    exact: Route
    columns: list[int]
    low: Array
    """A value of every given. Those in `columns` run on from there by `span`."""
    span: Array

    def __post_init__(self) -> None:
        cells = np.ceil(self.span / self.plan.scales[self.columns] / _SPACING)
        self._counts = np.clip(cells + 1, _STENCIL, _MOST_NODES).astype(int)
        shares = np.meshgrid(*(np.linspace(0, 1, count) for count in self._counts), indexing="ij")
        values = np.tile(self.low, (shares[0].size, 1))
        values[:, self.columns] += np.column_stack([each.ravel() for each in shares]) * self.span
        sides = self.exact.choices(values)
        roots = self.plan.run(values, sides).roots
        self._roots = {fork: np.broadcast_to(roots[fork] * sides[fork], len(values)) for fork in self.plan.forks}

    def _interpolated(self, values: Array) -> dict[Step, Array]:
        places = ((values - self.low)[:, self.columns] / self.span * (self._counts - 1)).T
        firsts = np.clip(np.nan_to_num(places).astype(int) - _STENCIL // 2 + 1, 0, self._counts[:, None] - _STENCIL)
        across, up = map(_weights, places - firsts)
        steps = np.arange(_STENCIL)
        nodes = (steps[:, None] * self._counts[1] + steps)[..., None] + firsts[0] * self._counts[1] + firsts[1]
        return {fork: ((grid.take(nodes) * up).sum(axis=1) * across).sum(axis=0) for fork, grid in self._roots.items()}

    def choices(self, values: Array) -> Choices:
        guesses = self._interpolated(values)
        sides = {fork: np.where(guess < 0, -1.0, 1.0) for fork, guess in guesses.items()}
        state, is_sure = self.plan.run(values, sides), np.ones(len(values), bool)
        for fork, guess in guesses.items():
            # At a tangency the side makes no difference.
            touches = np.abs(state.gaps[fork]) < tolerances.SINGULAR * self.plan.linkage.size
            is_sure &= touches | (np.abs(np.abs(guess) - state.roots[fork]) < _AGREE * state.roots[fork])
        if not is_sure.all():
            for fork, side in self.exact.choices(values[~is_sure]).items():
                sides[fork][~is_sure] = side
        return sides

    def reached(self, values: Array) -> Array:
        return self.exact.reached(values)

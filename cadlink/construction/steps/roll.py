"""Gears: whole turns are counted, and pitch circles rolled."""

from dataclasses import dataclass

import numpy as np

from cadlink.construction.failures import Failure, PastLimit
from cadlink.construction.loci import Locus
from cadlink.construction.state import State
from cadlink.construction.steps.step import Direct, Followed, Found, Results
from cadlink.geometry.plane import Array
from cadlink.mechanism.joints.gears import Gearing, Mesh
from cadlink.mechanism.pose import hidden


@dataclass(frozen=True, eq=False)
class CountTurns(Followed):
    """Find how far a geared link has turned, whole revolutions included, from its direction."""

    link: str

    @property
    def finds(self) -> Found:
        return Found()

    @property
    def loci(self) -> tuple[Locus, ...]:
        return ()

    def refine(self, state: State, seed: Array, rounds: int) -> tuple[Array, Array]:
        """Of the spins that give its direction, the one nearest the seed."""
        seeded = np.exp(1j * seed[:, 0]) * state.linkage.links[self.link].start
        spin = seed[:, 0] + np.angle(state.ground.turns[self.link] / seeded)
        return spin[:, None], np.ones((len(spin), 1, 1))

    def run(self, state: State, choice: Array) -> None:
        state.found[self] = self.refine(state, choice.reshape(-1, 1), 1)[0]
        state.ground.spins[self.link] = state.found[self][:, 0]

    def failure(self, state: State) -> Failure | None:
        return PastLimit(("the gears",)) if self._lost(state) else None

    def choice_like(self, state: State, sketch: State, flipped: bool) -> Array:
        return sketch.ground.spins.get(self.link, np.zeros(1))[:, None]

    def results(self, state: State, count: int, primary: Array) -> Results:
        """Without a primary assembly, the turns are counted from the sketch's."""
        return Results(np.arange(count), np.nan_to_num(primary))


@dataclass(frozen=True, eq=False)
class Roll(Direct):
    """Roll a gear pair: find the turn of `link`, or the rack's travel if that is None."""

    mesh: Gearing
    link: str | None

    @property
    def finds(self) -> Found:
        return Found(links=(self.link,) if self.link else ())

    def run(self, state: State, choice: Array) -> None:
        ground, mesh = state.ground, self.mesh
        if self.link is None:
            assert isinstance(mesh, Mesh) and mesh.rack is not None
            state.values[hidden(mesh.name)] = mesh.rack.start + mesh.rolled(ground.spins)
            return
        spin = mesh.spin_of(self.link, ground)
        ground.spins[self.link] = spin
        ground.turns[self.link] = np.exp(1j * spin) * state.linkage.links[self.link].start

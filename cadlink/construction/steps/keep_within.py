"""The ends of a slot."""

from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.construction.failures import Failure
from cadlink.construction.loci import Locus
from cadlink.construction.state import State
from cadlink.construction.steps.step import Found, Step
from cadlink.geometry.plane import Array
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.model import Linkage


@dataclass(frozen=True, eq=False)
class KeepWithin(Step):
    """Take back a pose in which a pin is past an end. The other steps let the track run on."""

    track: Track
    ends: tuple[float, float]

    @property
    def finds(self) -> Found:
        return Found()

    @property
    def loci(self) -> tuple[Locus, ...]:
        return ()

    def run(self, state: State, choice: Array) -> None:
        ground, linkage, track = state.ground, state.linkage, self.track
        travel = track.travel(ground)
        state.found[self] = travel - np.clip(travel, *self.ends)
        is_past = np.abs(state.found[self]) > tolerances.CLOSE * linkage.size
        if not is_past.any():
            return
        is_fixed = linkage.ground.holds(track.point)
        for point in linkage.links[track.on].points if is_fixed else (track.point,):
            if not linkage.ground.holds(point):
                ground.points[point] = np.where(is_past, complex(np.nan, np.nan), ground.points[point])
        if is_fixed:
            ground.turns[track.on] = np.where(is_past, complex(np.nan, np.nan), ground.turns[track.on])

    def failure(self, state: State) -> Failure | None:
        overrun = float(state.found[self][0])
        if not abs(overrun) > tolerances.CLOSE * state.linkage.size:
            return None
        return PastTheEnd(self.track, overrun > 0)


@dataclass(frozen=True)
class PastTheEnd(Failure):
    track: Track
    is_last: bool

    names_limit = True

    @property
    def on_the_way(self) -> Failure:
        return self

    def sentence(self, linkage: Linkage) -> str:
        end, track = "end" if self.is_last else "start", self.track
        return f"{track.point} would have to go past the {end} of {track.noun} {track.name}"

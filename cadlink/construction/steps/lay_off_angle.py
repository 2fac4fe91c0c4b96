"""A link's direction, from another's."""

from dataclasses import dataclass

import numpy as np

from cadlink.construction.state import State
from cadlink.construction.steps.step import Direct, Found
from cadlink.geometry.plane import Array, bearing, heading, one
from cadlink.mechanism.joints.slider import NoTurning
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle


@dataclass(frozen=True, eq=False)
class LayOffAngle(Direct):
    """Turn `link` to a given angle. It may be either of the angle's two links."""

    link: str
    angle: Angle

    @property
    def finds(self) -> Found:
        return Found(links=(self.link,))

    def run(self, state: State, choice: Array) -> None:
        tracing, angle = state.tracings[self.base], self.angle
        degrees = state.values[angle.name]
        # Here and below, a factor of 1 is left out because a long list would pay for it.
        relative = heading(degrees)
        if angle.line != 1:
            relative = relative * angle.line.conjugate()

        if self.link == angle.base:
            tracing.turns[self.link] = tracing.turns[angle.link] * relative.conj()
        elif angle.base != GROUND:
            tracing.turns[self.link] = tracing.turns[angle.base] * relative
        else:
            tracing.turns[self.link] = relative
            if self.link in state.linkage.geared:
                sketched = bearing(one(state.linkage.links[self.link].start * angle.line))
                tracing.spins[self.link] = np.radians(degrees - sketched)


@dataclass(frozen=True, eq=False)
class KeepAngle(Direct):
    """Turn `link` with the link that it slides on, or that slides on it."""

    link: str
    tie: NoTurning

    @property
    def finds(self) -> Found:
        return Found(links=(self.link,))

    def run(self, state: State, choice: Array) -> None:
        turns, tie = state.tracings[self.base].turns, self.tie
        if self.link == tie.link:
            turns[self.link] = turns[tie.on] * tie.twist
        else:
            turns[self.link] = turns[tie.link] * tie.twist.conjugate()

"""A slider at a given travel."""

from dataclasses import dataclass

from cadlink.construction.state import State
from cadlink.construction.steps.step import Direct, Found
from cadlink.geometry.plane import Array
from cadlink.mechanism.quantities import Travel


@dataclass(frozen=True, eq=False)
class LayOffTravel(Direct):
    """Mark a slider's pin on its guide, or the guide's foot back from the pin."""

    point: str
    travel: Travel

    @property
    def finds(self) -> Found:
        return Found(points=(self.point,))

    def run(self, state: State, choice: Array) -> None:
        tracing, slider = state.tracings[self.base], self.travel.slider
        way = slider.from_foot(tracing, state.values[self.travel.name])
        if self.point == slider.point:
            tracing.points[self.point] = tracing.points[slider.foot] + way
        else:
            tracing.points[self.point] = tracing.points[slider.point] - way

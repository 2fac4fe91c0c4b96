"""Steps that measure: an angle, a travel, or the arc that a gear has rolled. The links themselves are their marks."""

import cmath
import math
from collections.abc import Iterator

from cadlink.construction.steps.lay_off_angle import LayOffAngle
from cadlink.construction.steps.lay_off_travel import LayOffTravel
from cadlink.construction.steps.overlay import Overlay
from cadlink.construction.steps.roll import Roll
from cadlink.construction.steps.step import Step
from cadlink.drawing.joints.kinds import joint_drawing
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Mark
from cadlink.drawing.steps.step import S, StepDrawing
from cadlink.mechanism.joints.gears import Mesh
from cadlink.mechanism.pose import GROUND


class _Unmarked(StepDrawing[S]):
    def marks(self) -> Iterator[Mark]:
        return iter(())


class Bookkeeping(_Unmarked[Step]):
    """For a step that only carries a direction or a count of turns from one place to another."""

    def sentence(self) -> None:
        return None


class LayOffAngleDrawing(_Unmarked[LayOffAngle]):
    def _axis_words(self, link: str) -> str:
        """A link's angle is that of the line from its first point to its second."""
        points = self.work.linkage.links[link].points
        return (
            " to ".join(map(self.named, points[:2])) if len(points) > 1 and self.step.angle.line == 1 else literal(link)
        )

    def sentence(self) -> str:
        angle = self.step.angle
        line = " to ".join(map(self.named, angle.ends)) if angle.ends else self._axis_words(angle.link)
        if angle.base == GROUND:
            return f"Set {line} at {self._value_words}."
        return f"Set {line} at {self._value_words} from {self._axis_words(angle.base)}."

    @property
    def _value_words(self) -> str:
        angle = self.step.angle
        if self.general or angle.name in self.work.linkage.inputs:
            return self.given_words(angle)
        # The angle of a link has no name but the link's.
        return self.numbers.as_given(angle, self.value_of(angle))

    def sentence_with(self, following: Step) -> str | None:
        """A crank: the overlay that follows finds the far end of the angle's own line, and nothing else."""
        angle = self.step.angle
        if not (isinstance(following, Overlay) and following.via and self.step.link in following.links):
            return None
        ends = angle.ends or self.work.linkage.links[angle.link].points[:2]
        if angle.base != GROUND or len(ends) != 2 or ends != (following.pivot, *following.points):
            return None
        length = self.numbers.length(self.work.distance(following.tracing, *ends))
        return f"Lay off {length} from {self.named(ends[0])} at {self._value_words} to get {self.named(ends[1])}."


class LayOffTravelDrawing(_Unmarked[LayOffTravel]):
    def sentence(self) -> str:
        point, slider = self.step.point, self.step.travel.slider
        way = "along" if point == slider.point else f"back from {self.named(slider.point)} along"
        travel = self.given_words(self.step.travel)
        return f"Lay off {travel} {way} {slider.noun} {typeset(slider.name)} to get {self.named(point)}."


class RollDrawing(_Unmarked[Roll]):
    @property
    def uses_data(self) -> bool:
        return True

    def sentence(self) -> str:
        mesh, link, numbers = self.step.mesh, self.step.link, self.numbers
        roll = joint_drawing(mesh, self.work.linkage).rolling_words(numbers)
        if link is None:
            assert isinstance(mesh, Mesh) and mesh.rack is not None
            track = "rack" if mesh.rack.slider.name in self.work.linkage.sliders else "track"
            rolled = float(mesh.rolled(self.work.seen.ground.spins)[0])
            if self.general or math.isnan(rolled):
                return f"{roll} along its {track}, to find the travel."
            start = numbers.length(mesh.rack.start)
            return (
                f"{roll} along its {track}: "
                f"the travel has changed by {numbers.length(rolled)} from the sketch's {start}."
            )
        spin = self.work.seen.ground.spins[link][0]
        if self.general or math.isnan(spin):
            return f"{roll} to turn {literal(link)}."
        start = numbers.direction(math.degrees(cmath.phase(self.work.linkage.links[link].start)))
        return f"{roll}: {literal(link)} has turned {numbers.angle(math.degrees(spin))} from the sketch's {start}."

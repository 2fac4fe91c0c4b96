"""Steps that measure: an angle, a travel, or the arc that a gear has rolled. The links themselves are their marks."""

import math
from collections.abc import Iterator

from cadlink.construction.steps.lay_off_angle import LayOffAngle
from cadlink.construction.steps.lay_off_travel import LayOffTravel
from cadlink.construction.steps.overlay import Overlay
from cadlink.construction.steps.roll import Roll
from cadlink.construction.steps.step import Step
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Mark
from cadlink.drawing.steps.step import S, StepDrawing, point_words
from cadlink.mechanism.pose import GROUND
from cadlink.words import plural


class _Unmarked(StepDrawing[S]):
    def marks(self) -> Iterator[Mark]:
        return iter(())


class Bookkeeping(_Unmarked[Step]):
    """For a step that only carries a direction or a count of turns from one place to another."""

    def sentence(self) -> None:
        return None


class LayOffAngleDrawing(_Unmarked[LayOffAngle]):
    def sentence(self) -> str:
        angle = self.step.angle
        line = f"{typeset(angle.ends[0])} to {typeset(angle.ends[1])}" if angle.ends else literal(angle.link)
        if self.brief or angle.name in self.work.linkage.inputs:
            value = self.given_words(angle)
        else:
            # The angle of a link has no name but the link's.
            value = self.numbers.as_given(angle, self.value_of(angle))
        if angle.base == GROUND:
            return f"Set {line} at {value}."
        return f"Set {line} at {value} to {literal(angle.base)}."

    def sentence_with(self, following: Step) -> str | None:
        """A crank: the overlay that follows finds the far end of the angle's own line, and nothing else."""
        angle = self.step.angle
        if not (isinstance(following, Overlay) and following.via and self.step.link in following.links):
            return None
        ends = angle.ends or self.work.linkage.links[angle.link].points[:2]
        if angle.base != GROUND or len(ends) != 2 or ends != (following.pivot, *following.points):
            return None
        length = self.numbers.length(self.work.distance(following.tracing, *ends))
        return f"Lay off {length} from {typeset(ends[0])} at {self.given_words(angle)} to get {typeset(ends[1])}."


class LayOffTravelDrawing(_Unmarked[LayOffTravel]):
    def sentence(self) -> str:
        point, slider = self.step.point, self.step.travel.slider
        way = "along" if point == slider.point else f"back from {point_words(slider.point)} along"
        travel = self.given_words(self.step.travel)
        return f"Lay off {travel} {way} guide {typeset(slider.name)} to get {point_words(point)}."


class RollDrawing(_Unmarked[Roll]):
    def sentence(self) -> str:
        gears, link = self.step.mesh.gears, self.step.link
        radii = " and ".join(self.numbers.length(gear.radius) for gear in gears)
        roll = f"Roll the pitch {plural('circle', len(gears))} of {radii}"
        if link is None:
            return f"{roll} along its rack, to find the travel."
        spin = self.work.seen.ground.spins[link][0]
        if self.brief or math.isnan(spin):
            return f"{roll} to turn {literal(link)}."
        return f"{roll}: {literal(link)} has turned {self.numbers.angle(math.degrees(spin))} from the sketch."

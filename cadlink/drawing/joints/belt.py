"""Two pulleys, and the strands between them."""

import cmath
import math
from collections.abc import Iterator

from cadlink.drawing.joints.gears import MeshDrawing
from cadlink.drawing.joints.joint import Shown
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Mark, Stroke
from cadlink.drawing.numbers import Numbers
from cadlink.mechanism.joints.belt import Belt


class BeltDrawing(MeshDrawing):
    joint: Belt

    circles = "JOINTS"

    def statement(self, numbers: Numbers) -> str:
        belt, pulleys = self.joint, []
        for gear in belt.gears:
            start = numbers.direction(math.degrees(cmath.phase(self.linkage.links[gear.link].start)))
            circle = f"{numbers.length(gear.radius)} about {typeset(gear.centre)}"
            pulleys.append(f"{circle} on {literal(gear.link)}, which starts at {start}")
        return f"{'A crossed' if belt.crossed else 'An open'} belt joins pulleys of {'; and '.join(pulleys)}."

    def rolling_words(self, numbers: Numbers) -> str:
        radii = " and ".join(numbers.length(gear.radius) for gear in self.joint.gears)
        return f"Run belt {typeset(self.joint.name)} round its pulleys of {radii}"

    def moving(self, shown: Shown) -> Iterator[Mark]:
        yield from super().moving(shown)
        if shown.whole and shown.snapshot.has(*(gear.centre for gear in self.joint.gears)):
            for start, end in self.joint.strands(shown.snapshot.pose):
                yield Stroke(shown.style.joints, (complex(start[0]), complex(end[0])))

"""A Geneva wheel with its slots and hollows, and the driver's locking disc."""

import cmath
import math
from collections.abc import Iterator

from cadlink.construction.steps.group import Group
from cadlink.drawing.joints.joint import JointDrawing, Shown
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Mark, Plate, Sweep, line_marks, of_link, showing
from cadlink.drawing.numbers import Numbers
from cadlink.geometry.outline import Piece, ring_through
from cadlink.mechanism.joints.geneva import Geneva

_PIN, _LOCK = 0.085, 0.76
"""The radii of the pin and of the locking disc, as shares of the pin's distance. They are only for the picture."""


class GenevaDrawing(JointDrawing[Geneva]):
    def statement(self, numbers: Numbers) -> str:
        geneva = self.joint
        wheel = f"{literal(geneva.wheel)}, a Geneva wheel of {geneva.slots} slots about {typeset(geneva.centres[1])}"
        return f"The pin {typeset(geneva.pin)} drives {wheel}."

    def rolling_words(self, numbers: Numbers) -> str:
        return f"Aim a slot of {literal(self.joint.wheel)} at {typeset(self.joint.pin)} (in a dwell, at where it left)"

    def group_sentence(self, group: Group, numbers: Numbers, path: str | None) -> str:
        geneva = self.joint
        return f"Turn {literal(geneva.driver)} until {typeset(geneva.pin)} is in a slot of {literal(geneva.wheel)}."

    def _wheel(self, centre: complex, slot: complex) -> list[Piece]:
        """Anticlockwise: into each slot and out, along the rim, through a hollow, and along the rim again."""
        apart, half = self.joint.apart, math.pi / self.joint.slots
        arm, rim = apart * math.sin(half), apart * math.cos(half)
        width, lock = min(_PIN * arm, 0.12 * rim), _LOCK * arm
        mouth, root = complex(math.sqrt(rim**2 - width**2), width), complex(apart - arm, width)
        # By the cosine rule, where the locking disc cuts the rim.
        hollow = math.acos((apart**2 + rim**2 - lock**2) / (2 * apart * rim))
        tips = [cmath.rect(rim, half + way * hollow) for way in (-1, 1)]
        sweep = -2 * math.asin(rim * math.sin(hollow) / lock)
        corners = [
            (mouth.conjugate(), 0),
            (root.conjugate(), -math.pi),
            (root, 0),
            (mouth, 0),
            (tips[0], sweep),
            (tips[1], 0),
        ]
        ring = [
            (centre + slot * cmath.rect(1, 2 * half * k) * z, s) for k in range(self.joint.slots) for z, s in corners
        ]
        return list(ring_through(ring))

    def moving(self, shown: Shown) -> Iterator[Mark]:
        geneva, snapshot, layer = self.joint, shown.snapshot, shown.style.joints
        if not snapshot.has(geneva.pin, *geneva.centres):
            return
        hub, pin = snapshot.points[geneva.centres[0]], snapshot.points[geneva.pin]
        if geneva.wheel in shown.links:
            pieces = self._wheel(snapshot.points[geneva.centres[1]], complex(geneva.slot_direction(snapshot.pose)[0]))
            yield from showing(of_link(geneva.wheel), line_marks(layer, pieces))
            if shown.hatch:
                yield Plate((tuple((piece.start, piece.sweep) for piece in pieces),), shows=of_link(geneva.wheel))
        if geneva.driver in shown.links:
            yield Sweep(layer, pin, min(_PIN * abs(pin - hub), 0.12 * geneva.apart * math.cos(math.pi / geneva.slots)))
            yield from line_marks(layer, self._locking_disc(hub, pin))

    def _locking_disc(self, hub: complex, pin: complex) -> list[Piece]:
        """It is cut away behind the pin, to let the wheel's rim by."""
        reach, rim = self.joint.reach, self.joint.apart * math.cos(math.pi / self.joint.slots)
        left, right = (hub + _LOCK * (pin - hub) * cmath.rect(1, side * reach) for side in (1, -1))
        return [
            Piece(left, right, math.tau - 2 * reach),
            Piece(right, left, -2 * math.asin(abs(left - right) / rim / 2)),
        ]

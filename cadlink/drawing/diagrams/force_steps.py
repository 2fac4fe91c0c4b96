"""The table of forces, and the procedure in the order in which one would work by hand."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from cadlink import tolerances
from cadlink.analysis.forces.equilibrium import POWER, SHAKING
from cadlink.analysis.forces.free_bodies import FreeBody
from cadlink.analysis.forces.reactions import CONTACT, EFFORT, GUIDE, MOMENT, PIN, Key
from cadlink.analysis.forces.statics import ForceGroup, Results
from cadlink.analysis.readings import force_reading
from cadlink.drawing.diagram import Table
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.numbers import Numbers
from cadlink.errors import listing
from cadlink.force_units import ForceUnits
from cadlink.mechanism.joints.gears import Mesh
from cadlink.mechanism.joints.joint import HigherPair
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.readings import Force


@dataclass
class ForceWords:
    linkage: Linkage
    results: Results
    numbers: Numbers

    def __post_init__(self) -> None:
        self.units = ForceUnits(self.linkage.units)
        sizes = (abs(each[0]) for key, each in self.results.items() if key.kind in (PIN, GUIDE, CONTACT))
        self.largest = float(max((each for each in sizes if math.isfinite(each)), default=0))

    def amount(self, value: float, unit: str = "N") -> str:
        if not math.isfinite(value):
            return "indeterminate"
        among = {"N": self.largest, "N·m": self.largest * self.linkage.size * self.linkage.metres / 100}.get(unit, 0)
        return self.units.text(value, unit, among).replace(" ", "\xa0")

    def _direction(self, force: complex) -> str:
        is_there = abs(force) > tolerances.STILL * self.largest
        return self.numbers.direction(math.degrees(cmath.phase(force))) if is_there else ""

    def _kind(self, key: Key) -> str:
        pairs = (each for each in self.linkage.declared_joints if isinstance(each, HigherPair))
        return next((each.force_words for each in pairs if Key(CONTACT, each.name) == key), key.kind)

    def table(self) -> Table:
        rows: Table = [("Forces", "size", "direction")]
        for reading in (each for each in self.linkage.readings.values() if isinstance(each, Force)):
            name, is_shown = (
                typeset(reading.subject),
                Key(EFFORT, reading.subject) if reading.kind == "pressure" else Key(reading.kind, reading.subject),
            )
            if reading.kind == PIN:
                bodies = [body for body in self.linkage.pins[reading.subject] if body != GROUND]
                for body in bodies if len(self.linkage.pins[reading.subject]) > 2 else bodies[:1]:
                    force = complex(self.results[Key(PIN, reading.subject, body)][0])
                    rows.append((f"{name} on {literal(body)}", self.amount(abs(force)), self._direction(force)))
            elif is_shown in self.results:
                value = float(force_reading(self.linkage, self.results, reading)[0])
                what = self._kind(is_shown) if reading.kind == CONTACT else reading.name.rpartition(".")[2]
                label = f"shaking {what}" if reading.kind == SHAKING else f"{name} {what}"
                way = ""
                if self.amount(value, reading.unit).startswith(("0\xa0", "indeterminate")):
                    pass
                elif reading.unit == "N·m":
                    way = "anticlockwise" if value > 0 else "clockwise"
                elif reading.kind == EFFORT:
                    way = "pushing" if value > 0 else "pulling"
                elif reading.kind == SHAKING:
                    way = self._direction(complex(self.results[is_shown][0]))
                if value or reading.kind != POWER:
                    rows.append((label, self.amount(value, reading.unit), way))
        return rows

    def opening(self, has_inertia: bool) -> str:
        linkage, words = self.linkage, ["Draw each link apart, with its known loads."]
        if has_inertia:
            words.append("Inertia is one of them: mass times acceleration, reversed, and likewise a couple.")
        if linkage.cylinders:
            words.append("A cylinder is a two-force member, so its force lies along it.")
        if linkage.sliders:
            words.append("A guide pushes square to itself.")
        if any(isinstance(each, Mesh) and each.pressure_angle for each in linkage.declared_joints):
            words.append("The arrow on a tooth is the whole force: the tangential one, and the thrust.")
        if linkage.loading.has_friction:
            words.append("Friction depends on the reactions, so repeat the steps until those no longer change.")
        return " ".join(words)

    def _unknown(self, key: Key) -> str:
        name, value = typeset(key.subject), float(self.results[key][0])
        if key.kind == EFFORT:
            return f"the effort of {name}, {self.amount(value, self.linkage.readings[f'{key.subject}.effort'].unit)}"
        if key.kind == MOMENT:
            return f"the couple on guide {name}, {self.amount(value, 'N·m')}"
        what = "force on guide" if key.kind == GUIDE else f"{self._kind(key)} at"
        return f"the {what} {name}, {self.amount(abs(value))}"

    def _pin(self, point: str, link: str) -> str:
        return f"the force at {typeset(point)}, {self.amount(abs(self.results[Key(PIN, point, link)][0]))}"

    def _line(self, body: FreeBody) -> str:
        return "-".join(
            dict.fromkeys(typeset(each.source) for each in body.forces if each.source in self.linkage.points)
        )

    def _equations(self, group: ForceGroup, bodies: Mapping[str, FreeBody]) -> Iterator[str]:
        members = group.links.members[::-1]
        in_line = [each for each in members if each.link and bodies[each.link].two_force_line]
        for member in members:
            if member.link is None:
                yield f"balance the forces on pin {typeset(member.origin)}"
            elif member.is_free:
                yield f"balance the forces and the moments on {literal(member.link)}"
            elif member not in in_line:
                yield f"take moments about {typeset(member.origin)} for {literal(member.link)}"
        if len(in_line) == len(members) and not any(each.is_free for each in members):
            yield "close the polygon of the forces at the far end"

    def sentences(self, group: ForceGroup, bodies: Mapping[str, FreeBody]) -> Iterator[str]:
        members = group.links.members[::-1]
        for body in (bodies[each.link] for each in members if each.link):
            if body.two_force_line:
                line = self._line(body)
                yield f"Since {literal(body.name)} is a two-force member,"
                yield f"its forces lie along {line if '-' in line else 'one line'}."
            elif body.is_three_force:
                meets = "meet in a point" if body.meeting_point is not None else "are parallel"
                yield f"The three forces on {literal(body.name)} {meets}."
        unknowns = [*(self._pin(*pin) for pin in group.closing_pins), *map(self._unknown, group.reactions)]
        equations = list(self._equations(group, bodies))
        words = listing(equations) + ", and solve those together" * (len(equations) > 1)
        yield f"{words[0].upper()}{words[1:]}. That gives {'; '.join(unknowns)}."
        if hung := [self._pin(each.origin, each.link) for each in members if each.link and not each.is_free]:
            yield f"Close {'each' if len(hung) > 1 else 'the'} link's force polygon, to get {'; and '.join(hung)}."

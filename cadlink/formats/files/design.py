"""Write a design as an ordinary mechanism file, sketched in its first position."""

import cmath
import math

from cadlink.formats.files.toml_writing import Section, Value, mechanism_text
from cadlink.synthesis.dyads import Candidate, Dyad
from cadlink.synthesis.outcome import Layout
from cadlink.synthesis.task import Task

_POINTER, _COUPLER_LINE = 0.7, 0.35
"""The length of a pointer, as a share of its link's; and of the line PQ, as a share of the task's size."""

_ON_THE_POINTER = 1e-10
"""In radians."""


class _Design:
    def __init__(self, task: Task, candidate: Candidate) -> None:
        self.task, self.candidate = task, candidate
        self.points: dict[str, complex] = {}
        self.links: dict[str, list[str]] = {"ground": [], "input": [], "coupler": [], "output": []}
        self.sliders: dict[str, dict[str, Value]] = {}
        self._add_dyad(candidate.driver, "input", "O2", "A", "s2")
        self._add_dyad(candidate.follower, "output", "O4", "B", "s")
        start = complex(candidate.motion.points[0])
        if not self.links["ground"]:
            # Two sliders. The ground needs a point all the same.
            self.points["O"], self.links["ground"] = start, ["O"]

        if task.kind == "motion":
            self.points["P"] = start
            self.points["Q"] = start + cmath.rect(_COUPLER_LINE * candidate.motion.size, math.radians(task.angles[0]))
            self.links["coupler"][:0] = ["P", "Q"]
            return
        self._add_pointer("input", "I", task.angles[0])
        if task.kind == "path":
            self.points["P"] = start
            self.links["coupler"].append("P")
        elif not task.freudenstein:
            self._add_pointer("output", "J", task.points[0])
        elif not task.slider and abs(self._angle_off("output", task.points[0])) > math.pi / 2:
            # Freudenstein's equation gave it a negative length.
            self.links["output"].reverse()

    def _add_dyad(self, dyad: Dyad, link: str, pivot: str, pin: str, slider: str) -> None:
        if dyad.ground is not None:
            self.points[pivot] = dyad.ground
            self.links["ground"].append(pivot)
        if dyad.moving is not None:
            self.points[pin] = dyad.moving
            self.links["coupler"].append(pin)
        if dyad.is_link:
            self.links[link] = [pivot, pin]
        else:
            point, on = (pin, "ground") if dyad.ground is None else (pivot, "coupler")
            self.sliders[slider] = {"point": point, "on": on, "angle": math.degrees(cmath.phase(dyad.guide))}

    def _angle_off(self, link: str, degrees: float) -> float:
        pivot, pin = (self.points[name] for name in self.links[link])
        return cmath.phase((pin - pivot) / cmath.rect(1, math.radians(degrees)))

    def _add_pointer(self, link: str, name: str, degrees: float) -> None:
        """If a link's pin is not at the task's angle, a pointer is, so that angles read as given."""
        if abs(self._angle_off(link, degrees)) >= _ON_THE_POINTER:
            pivot, pin = (self.points[each] for each in self.links[link])
            self.points[name] = pivot + cmath.rect(_POINTER * abs(pin - pivot), math.radians(degrees))
            self.links[link].insert(1, name)

    def inputs(self) -> Section:
        if self.links["input"]:
            return {"theta2": {"angle": self.links["input"][:2]}}
        if self.candidate.driver.ground is None:
            return {"s2": {"slider": "s2"}}
        return {"theta3": {"angle": ["P", "Q"]}}


def design_toml(task: Task, candidate: Candidate, title: str, comment: str) -> str:
    design = _Design(task, candidate)
    sections: dict[str, Section] = {
        "points": {name: [float(z.real) + 0.0, float(z.imag) + 0.0] for name, z in design.points.items()},
        "links": {name: points for name, points in design.links.items() if points},
        "sliders": design.sliders,
        "inputs": design.inputs(),
    }
    return mechanism_text(comment, title, task.units, sections)


def layout_toml(layout: Layout, title: str, units: str, comment: str) -> str:
    sections: dict[str, Section] = {
        "points": {name: [float(z.real) + 0.0, float(z.imag) + 0.0] for name, z in layout.points.items()},
        "links": layout.links,
        "sliders": {
            name: {"point": point, "on": on, "angle": math.degrees(cmath.phase(along))}
            for name, (point, on, along) in layout.sliders.items()
        },
        "inputs": {f"theta{layout.crank[0][1:]}": {"angle": list(layout.crank)}},
    }
    return mechanism_text(comment, title, units, sections)

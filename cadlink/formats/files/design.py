"""Write a design as an ordinary mechanism file, sketched in its first position."""

import cmath
import json
import math

from cadlink.formats.files.toml_writing import mechanism_text
from cadlink.synthesis.candidates import Candidate
from cadlink.synthesis.task import Task


def _pointed(
    pivot: complex, pin: complex, degrees: float, names: tuple[str, str, str], points: dict[str, complex]
) -> list[str]:
    """A link's points. If its pin is not at the task's angle, a pointer is, so that angles read as given."""
    pointer = pivot + cmath.rect(0.7 * abs(pin - pivot), math.radians(degrees))
    if abs(cmath.phase((pointer - pivot) / (pin - pivot))) < 1e-10:
        return [names[0], names[2]]
    points[names[1]] = pointer
    return list(names)


def design_toml(task: Task, candidate: Candidate, title: str, comment: str) -> str:
    points: dict[str, complex] = {}
    links: dict[str, list[str]] = {"ground": [], "input": [], "coupler": [], "output": []}
    sliders: dict[str, str] = {}
    start = complex(candidate.motion.points[0])
    for (ground, moving, guide), link, pivot, pin, slider in zip(
        candidate[1:], ("input", "output"), ("O2", "O4"), "AB", ("s2", "s"), strict=True
    ):
        if ground is not None:
            points[pivot] = ground
            links["ground"].append(pivot)
        if moving is not None:
            points[pin] = moving
            links["coupler"].append(pin)
        if ground is not None and moving is not None:
            links[link] = [pivot, pin]
        else:
            point, on = (pin, "ground") if ground is None else (pivot, "coupler")
            sliders[slider] = f'{{ point = "{point}", on = "{on}", angle = {math.degrees(cmath.phase(guide))!r} }}'
    if not links["ground"]:
        points["O"], links["ground"] = start, ["O"]
    if task.kind != "motion":
        links["input"] = _pointed(points["O2"], points["A"], task.angles[0], ("O2", "I", "A"), points)
    if task.kind == "function" and not task.slider and not task.freudenstein:
        links["output"] = _pointed(points["O4"], points["B"], task.points[0], ("O4", "J", "B"), points)
    elif task.kind == "function" and not task.slider:
        behind = (
            abs(cmath.phase((points["B"] - points["O4"]) / cmath.rect(1, math.radians(task.points[0])))) > math.pi / 2
        )
        links["output"] = links["output"][:: -1 if behind else 1]
    if task.kind != "function":
        points["P"] = start
        links["coupler"].append("P")
    if task.kind == "motion":
        points["Q"] = start + cmath.rect(0.35 * candidate.motion.size, math.radians(task.angles[0]))
        links["coupler"] = ["P", "Q", *links["coupler"][:-1]]
    if links["input"]:
        inputs = {"theta2": f"{{ angle = {json.dumps(links['input'][:2])} }}"}
    else:
        inputs = (
            {"s2": '{ slider = "s2" }'} if candidate.driver.ground is None else {"theta3": '{ angle = ["P", "Q"] }'}
        )
    sections = {
        "points": {name: f"[{z.real + 0.0!r}, {z.imag + 0.0!r}]" for name, z in points.items()},
        "links": {name: json.dumps(each) for name, each in links.items() if each},
        "sliders": sliders,
        "inputs": inputs,
    }
    return mechanism_text(comment, title, task.units, sections)

"""Write an animation as one HTML page that needs nothing else."""

import json
from html import escape
from pathlib import Path
from string import Template

from cadlink.drawing.diagrams.animation import AnimationFrames
from cadlink.drawing.lettering import literal
from cadlink.formats.pictures.strokes import Style
from cadlink.formats.pictures.svg import SvgPen

_SWITCHES = {
    "construction": ("CONSTRUCTION", "CENTRES"),
    "other assembly": ("LINKS-ALT", "JOINTS-ALT"),
    "parts": ("PARTS",),
    "paths": ("PATHS",),
    "velocities": ("VELOCITY",),
    "accelerations": ("ACCELERATION",),
    "labels": ("LABELS",),
    "ground": ("GROUND",),
}


def animation_page(animation: AnimationFrames, style: Style, seconds: float) -> str:
    """`seconds` is for one cycle of the motion."""
    backdrop, cycle = animation.backdrop(), animation.cycle
    pen = SvgPen(backdrop.paper, backdrop.layers, style)
    layers, frames = {shape.layer for shape in backdrop.plain()}, []
    for row in range(animation.count):
        shapes = list(animation.moving(row).plain())
        layers |= {shape.layer for shape in shapes}
        frames.append(
            {"picture": pen.draw(shapes), "values": animation.readings(row), "problem": animation.problem(row)}
        )
    picture = pen.wrap(pen.draw(backdrop.plain()) + '<g id="stage"></g>', backdrop.title)

    inputs = []
    for run in cycle.runs:
        values = [animation.numbers.value(run.given, value) for value in run.values.tolist()]
        inputs.append({"name": literal(run.given.name), "values": values, "start": run.start})
    data = {
        "inputs": inputs,
        "names": [literal(quantity.name) for quantity in animation.answers],
        "switches": {name: switched for name, switched in _SWITCHES.items() if not layers.isdisjoint(switched)},
        "play": cycle.play.tolist(),
        "interval": round(1000 * seconds / len(cycle.play)),
        "frames": frames,
    }
    page = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    # Nothing in the data may close its script element, or open a comment in it.
    text = json.dumps(data, separators=(",", ":")).replace("</", "<\\/").replace("<!", "\\u003c!")
    return page.substitute(title=escape(backdrop.title), picture=picture, data=text)

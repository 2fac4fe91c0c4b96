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
    "paths": ("PATHS",),
    "labels": ("LABELS",),
    "ground": ("GROUND",),
}


def animation_page(film: AnimationFrames, style: Style, seconds: float) -> str:
    """`seconds` is for one cycle of the motion."""
    backdrop = film.backdrop()
    pen, motion = SvgPen(backdrop.paper, backdrop.layers, style), film.motion
    frames = [
        {"picture": pen.draw(film.moving(row).plain()), "values": film.readings(row), "problem": film.problem(row)}
        for row in range(len(motion.values))
    ]
    picture = pen.wrap(pen.draw(backdrop.plain()) + '<g id="stage"></g>', backdrop.title)
    used = {
        name
        for name, layers in _SWITCHES.items()
        for layer in layers
        if f'"{layer}"' in picture + "".join(str(f["picture"]) for f in frames[::7])
    }
    data = {
        "inputs": [
            {
                "name": literal(axis.given.name),
                "values": [film.numbers.value(axis.given, v) for v in axis.values.tolist()],
                "start": axis.start,
            }
            for axis in motion.axes
        ],
        "names": [literal(name) for name in film.reading_names],
        "switches": {name: layers for name, layers in _SWITCHES.items() if name in used},
        "play": motion.play.tolist(),
        "interval": round(1000 * seconds / len(motion.play)),
        "frames": frames,
    }
    page = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    # Nothing in the data may close its script element, or open a comment in it.
    text = json.dumps(data, separators=(",", ":")).replace("</", "<\\/").replace("<!", "\\u003c!")
    return page.substitute(title=escape(backdrop.title), picture=picture, data=text)

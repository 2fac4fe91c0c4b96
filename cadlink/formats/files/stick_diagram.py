"""Write what a stick diagram shows as a mechanism file."""

from collections.abc import Iterable

from cadlink.errors import InputError
from cadlink.formats.files.toml_writing import mechanism_text, quoted
from cadlink.mechanism.stick_diagram import DrawnHinge, StickDiagram, angle_of, place_text
from cadlink.words import decimals_for, plain


def _names(hinges: Iterable[DrawnHinge]) -> str:
    return f"[{', '.join(quoted(hinge.name) for hinge in hinges)}]"


def sketch_toml(sketch: StickDiagram, title: str, units: str) -> str:
    fixed = sorted((hinge for hinge in sketch.hinges if hinge.fixed), key=lambda hinge: hinge.name)
    if not fixed:
        idle = f" The mark at {place_text(sketch.idle[0])} is on no link." if sketch.idle else ""
        raise InputError(f"has no fixed pivot. Put a circle or a point on the layer GROUND at each one.{idle}")
    decimals = decimals_for(sketch.size, 13)
    for link in sketch.links:
        link.hinges.sort(key=lambda hinge: not hinge.fixed)
    points = fixed + sorted((hinge for hinge in sketch.hinges if not hinge.fixed), key=lambda hinge: hinge.name)
    sections = {
        "points": {h.name: f"[{plain(h.place.real, decimals)}, {plain(h.place.imag, decimals)}]" for h in points},
        "links": {"ground": _names(fixed)} | {k.name: _names(k.hinges) for k in sketch.links},
        "sliders": {
            g.name: f"{{ point = {quoted(g.pin.name)}, on = {quoted(g.on.name if g.on else 'ground')}, "
            f"angle = {plain(angle_of(g), 11)} }}"
            for g in sketch.guides
        },
        "inputs": {crank.name: f"{{ angle = {_names(crank.hinges)} }}" for crank in sketch.cranks}
        | {
            each.name: f"{{ length = {_names(sorted(each.hinges, key=lambda h: not h.fixed))} }}"
            for each in sketch.cylinders
        }
        | {guide.name: f"{{ slider = {quoted(guide.name)} }}" for guide in sketch.driven},
    }
    return mechanism_text(
        "Imported from a CAD sketch. Add [lengths] to override what was drawn.", title, units, sections
    )

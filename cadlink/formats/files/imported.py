"""Write what a stick diagram shows as a mechanism file."""

from collections.abc import Iterable, Mapping

import tomlkit
from tomlkit.items import Item

from cadlink.errors import InputError
from cadlink.formats.files.toml_writing import Section, Value, mechanism_text
from cadlink.formats.givens import is_a_range, match_name, read_ends
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.stick_diagram import StickDiagram
from cadlink.mechanism.sticks import DrawnGuide, DrawnHinge
from cadlink.words import decimals_for, place_text, plain

_FIGURES, _DECIMALS_OF_ANGLES = 13, 11
"""All that CAD keeps, without its rounding."""


def _number(value: float, decimals: int) -> Item:
    return tomlkit.value(plain(value, decimals))


def _fixed_first(hinges: Iterable[DrawnHinge]) -> list[str]:
    return [hinge.name for hinge in sorted(hinges, key=lambda hinge: not hinge.fixed)]


def _slider(guide: DrawnGuide) -> dict[str, Value]:
    on = guide.on.name if guide.on else GROUND
    return {"point": guide.pin.name, "on": on, "angle": _number(guide.angle, _DECIMALS_OF_ANGLES)}


def imported_toml(diagram: StickDiagram, title: str, units: str, parts: Section, settings: Mapping[str, str]) -> str:
    """`settings` are the sketch's texts of the form NAME = VALUES."""
    hinges = sorted(diagram.hinges, key=lambda hinge: (not hinge.fixed, hinge.name))
    if not hinges[0].fixed:
        idle = f" The mark at {place_text(diagram.idle[0])} is on no link." if diagram.idle else ""
        raise InputError(f"has no fixed pivot. Put a circle or a point on the layer GROUND at each one.{idle}")
    decimals = decimals_for(diagram.size, _FIGURES)

    links = {GROUND: [hinge.name for hinge in hinges if hinge.fixed]}
    links |= {link.name: _fixed_first(link.hinges) for link in diagram.links}
    inputs: dict[str, dict[str, Value]] = {each.name: {"angle": _fixed_first(each.hinges)} for each in diagram.cranks}
    inputs |= {each.name: {"length": _fixed_first(each.hinges)} for each in diagram.cylinders}
    inputs |= {guide.name: {"slider": guide.name} for guide in diagram.driven}
    for typed, values in settings.items():
        if is_a_range(values) and (name := match_name(typed, inputs)):
            inputs[name]["range"] = list(read_ends(values, "deg" if "angle" in inputs[name] else units))
    sections: dict[str, Section] = {
        "points": {h.name: [_number(h.place.real, decimals), _number(h.place.imag, decimals)] for h in hinges},
        "links": links,
        "sliders": {guide.name: _slider(guide) for guide in diagram.guides},
        "inputs": inputs,
        "parts": parts,
    }
    comment = "Imported from a CAD sketch. Add [lengths] to override what was drawn."
    return mechanism_text(comment, title, units, sections)

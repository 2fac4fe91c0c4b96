"""The sizes and names that can be typed for each thing on the screen, and what typing one does to the file."""

import cmath
import math
import re
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any, NamedTuple

from cadlink.editor.document import GROUND, short
from cadlink.editor.draft import Draft, is_number
from cadlink.errors import InputError, listing
from cadlink.formats.arithmetic import Expression
from cadlink.formats.numbers import number

_ON_THE_SPOT = 1e-5
_FAR_FROM_AS_DRAWN = 3
"""A first size that is typed this many times larger or smaller than it was drawn shows the scale that was meant."""


class Field(NamedTuple):
    label: str
    value: str
    unit: str
    key: tuple[str, ...]
    """Says which it is, when it is typed."""


def _parameter_of(draft: Draft, value: object) -> str | None:
    return str(value).strip() if isinstance(value, str) and value.strip() in draft.file["parameters"] else None


def _field(draft: Draft, label: str, value: object, unit: str, *key: str) -> Field:
    """One that is just a parameter's name stands for that parameter."""
    if name := _parameter_of(draft, value):
        return Field(f"{label} = {name}", str(draft.file["parameters"][name]), unit, ("parameters", name))
    return Field(label, str(value), unit, key)


def _link_fields(draft: Draft, link: str, units: str) -> Iterator[Field]:
    file, points = draft.file, draft.file.links[link]
    for section, unit in (("lengths", units), ("angles", "°")):
        for key in (each for each in file[section] if set(file.named_in(each)) <= set(points)):
            yield _field(draft, key, file[section][key], unit, section, key)
    # A point with no stated size has those of the sketch.
    stated = [set(file.named_in(key)) for section in ("lengths", "angles") for key in file[section]]
    stated = [each for each in stated if each <= set(points)]
    for a, b in combinations(points, 2):
        fixing = sum(max(each, key=points.index) == b for each in stated if each)
        is_open = fixing < min(2, points.index(b)) and a in points[:2] and not file.length_key(a, b)
        if is_open and a in draft.places and b in draft.places:
            stated.append({a, b})
            length = draft.rounded(abs(draft.places[a] - draft.places[b]), 5)
            yield Field(f"{a}-{b}", str(length), units, ("lengths", f"{a}-{b}"))


def _pivot_fields(draft: Draft, point: str, units: str) -> Iterator[Field]:
    first, typed = draft.file.links[GROUND][0], draft.file["points"].get(point, ())
    if point != first and all(map(is_number, typed)) and {first, point} <= draft.places.keys():
        distance, angle = cmath.polar(draft.places[point] - draft.places[first])
        yield Field(f"{first}-{point}", str(draft.rounded(distance, 6)), units, ("distance", point))
        yield Field(f"∠ {first}-{point}", str(short(math.degrees(angle), 4)), "°", ("bearing", point))
    for index, value in enumerate(typed[:2]):
        yield _field(draft, f"{point} {'xy'[index]}", value, units, "points", point, str(index))


def _entry_fields(draft: Draft, section: str, name: str, units: str) -> Iterator[Field]:
    entry = draft.file[section][name]
    if section == "sliders":
        for key in (each for each in ("offset", "angle", "relative_angle") if each in entry):
            label = f"{name} {key.removeprefix('relative_')}"
            yield _field(draft, label, entry[key], units if key == "offset" else "°", section, name, key)
    elif section == "inputs":
        unit = "°" if "angle" in entry or "between" in entry else units
        yield Field("range", "..".join(map(str, entry.get("range", ()))), unit, ("inputs", name, "range"))
        for key, per in (("speed", "/s"), ("acceleration", "/s²")):
            yield Field(key, str(entry.get(key, "")), f"{'rad' if unit == '°' else unit}{per}", ("inputs", name, key))


def describe_things(draft: Draft) -> list[dict[str, Any]]:
    """Each has a kind, a name, a word for what it is, and its fields."""
    file, units, found = draft.file, draft.live.summary["units"], []
    of_links = {link: list(_link_fields(draft, link, units)) for link in file.links if link != GROUND}
    for point in file.points:
        fields = list(_pivot_fields(draft, point, units)) if draft.is_pivot(point) else []
        near = (each for link in draft.links_of(point) for each in of_links.get(link, ()))
        fields += [each for each in near if point in file.named_in(each.label.partition(" = ")[0])]
        word = "Pivot" if draft.is_pivot(point) else "Hinge" if len(draft.links_of(point)) > 1 else "Point"
        found.append(("point", point, word, fields))
    for link, points in file.links.items():
        if link != GROUND:
            found.append(("link", link, "Plate" if len(points) > 2 else "Bar", of_links[link]))
    for section in ("sliders", "slots", "wheels", "inputs"):
        for name, entry in file[section].items():
            if isinstance(entry, dict):
                is_cylinder = section == "inputs" and "length" in entry
                word = "Cylinder" if is_cylinder else section.removesuffix("s").capitalize()
                kind = "input" if word == "Input" else "joint"
                found.append((kind, name, word, list(_entry_fields(draft, section, name, units))))
    parameters = [Field(name, str(value), "", ("parameters", name)) for name, value in file["parameters"].items()]
    found.append(("file", "", "Parameters", parameters))
    return [
        {"kind": kind, "name": name, "word": word, "fields": [each._asdict() for each in fields]}
        for kind, name, word, fields in found
    ]


def _typed_value(text: str) -> float | str:
    """A plain number goes into the file as one. Anything else is for the file's reader to judge."""
    if not text:
        raise InputError("Type a number, such as 40, 2.5 in or 2 * l1.")
    return short(float(text), 12) if re.fullmatch(r"[-+]?(\d{1,15}\.?\d*|\.\d+)", text) else text


def _typed_range(text: str) -> list[float | str]:
    if len(ends := re.split(r"\s*(?:\.\.|,|\bto\b)\s*", text)) != 2:
        raise InputError("Type a range as 10..80, or nothing for none.")
    return list(map(_typed_value, ends))


def _rescale(draft: Draft, factor: float) -> None:
    file = draft.file
    for name in draft.places:
        draft.places[name] *= factor
    for name, place in draft.places.items():
        file.set("points", name, draft.pair(place))
    sizes = [(file["lengths"], key) for key in file["lengths"]] + [(e, "offset") for e in file["sliders"].values()]
    for holder, key in sizes:
        if is_number(holder.get(key)):
            holder[key] = draft.rounded(holder[key] * factor)
    draft.note = "The whole sketch was scaled to suit that size."


def _match_scale(draft: Draft, drawn: object, typed: float | str) -> None:
    if not (isinstance(drawn, int | float) and isinstance(typed, int | float) and min(drawn, typed) > 0):
        return
    if max(typed / drawn, drawn / typed) > _FAR_FROM_AS_DRAWN:
        _rescale(draft, typed / drawn)


def _move_by_parameters(draft: Draft, point: str, place: complex) -> bool:
    """For a pivot at ["l1 * cos(theta1)", "l1 * sin(theta1)"] or the like: find the values that put it at a place."""
    file, typed, wanted = draft.file, draft.file["points"][point], (place.real, place.imag)
    formulas = {axis: str(each) for axis, each in enumerate(typed) if not is_number(each)}
    words = dict.fromkeys(re.findall(r"[^\W\d]\w*", " ".join(formulas.values())))
    names = [word for word in words if is_number(file["parameters"].get(word))]
    if not draft.live.mechanism or not 0 < len(names) <= len(formulas):
        return False
    parameters, size = draft.live.mechanism.parameters, draft.live.mechanism.size

    def misses(values: Iterable[float], /) -> list[float]:
        tried = parameters | dict(zip(names, values, strict=True))
        return [(Expression(formula).value(tried) - wanted[axis]) / size for axis, formula in formulas.items()]

    from scipy.optimize import least_squares

    try:
        found = least_squares(misses, [parameters[name] for name in names], x_scale="jac")
    except InputError:
        return False
    if max(map(abs, found.fun)) > _ON_THE_SPOT:
        return False
    for name, value in zip(names, found.x.tolist(), strict=True):
        file.set("parameters", name, draft.rounded(value, 5))
    for axis in {0, 1} - formulas.keys():
        typed[axis] = short(wanted[axis], 6)
    return True


def move_pivot(draft: Draft, point: str, place: complex, decimals: int = 9) -> None:
    file = draft.file
    if _move_by_parameters(draft, point, place):
        return
    if formulas := [str(each) for each in file["points"].get(point, ()) if not is_number(each)]:
        draft.note = f"{point} no longer follows {listing(formulas)}."
    draft.places[point] = place
    file.set("points", point, [short(place.real, decimals), short(place.imag, decimals)])
    # The places of the pivots are exact, so a length between two of them would have to change as well.
    for other in file.links[GROUND]:
        if other != point and (key := file.length_key(point, other)):
            del file["lengths"][key]


def _place_by_polar(draft: Draft, kind: str, point: str, text: str, is_rough: bool) -> None:
    first = draft.file.links[GROUND][0]
    value = number(text, draft.live.summary["units"] if kind == "distance" else "deg")
    if kind == "distance" and value <= 0:
        raise InputError("A distance must be more than zero.")
    if kind == "distance" and is_rough:
        _match_scale(draft, abs(draft.places[point] - draft.places[first]), value)
    distance, angle = cmath.polar(draft.places[point] - draft.places[first])
    line = cmath.rect(value, angle) if kind == "distance" else cmath.rect(distance, math.radians(value))
    move_pivot(draft, point, draft.places[first] + line)


def type_into(draft: Draft, key: list[str], text: str, is_rough: bool) -> None:
    """`is_rough` if the sketch was drawn by mouse, and no size has been typed yet."""
    file, text = draft.file, text.strip()
    match key:
        case ["title" | "units" as top]:
            file.set_top(top, text)
        case ["distance" | "bearing" as kind, point]:
            _place_by_polar(draft, kind, point, text, is_rough)
        case ["inputs", name, part]:
            entry = {key: each for key, each in file["inputs"][name].unwrap().items() if key != part}
            if text:
                entry[part] = _typed_range(text) if part == "range" else _typed_value(text)
            file.set("inputs", name, entry)
        case ["points", point, index]:
            file["points"][point][int(index)] = _typed_value(text)
        case ["sliders", name, part]:
            file["sliders"][name][part] = _typed_value(text)
        case ["parameters" | "lengths" | "angles" as section, name]:
            if section == "lengths" and is_rough:
                _match_scale(draft, file[section].get(name), _typed_value(text))
            file.set(section, name, _typed_value(text))
        case _:
            raise InputError("There is no such size.")

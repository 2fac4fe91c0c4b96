"""gravity, [masses], [loads], [springs] and [friction]; and what an input says of its strength."""

import math
from collections.abc import Mapping

from cadlink.errors import listing
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.links import LinkTable, check_name
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.loads import STANDARD_GRAVITY, Friction, Load, Loading, Mass, Spring, Strength
from cadlink.mechanism.model import MILLIMETRES, Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Length, Quantity

TABLES = ("masses", "loads", "springs", "friction")
_MOST_BARE_GRAVITY = 25

STRENGTH_KEYS = ("bore", "rod", "pressure", "max_effort")


def _not_negative(entry: Entry, value: float) -> float:
    if value < 0:
        entry.fail(f"is {entry.value}, but cannot be negative.")
    return value


def body_named(entry: Entry, name: str, linkage: Linkage) -> tuple[str, Slider | None]:
    """A link; or by a slider's name, what slides. With that slider, if it is a block."""
    name = Entry(entry.file, name, entry.keys).name("link", "[links] or [sliders]", [*linkage.links, *linkage.sliders])
    if name in linkage.links:
        return name, None
    slider = linkage.sliders[name]
    return slider.block, None if slider.link else slider


def _centre(entry: Entry, body: str, table: LinkTable) -> complex:
    """In the link's axes: at one of its points, midway among several, or at a place in the sketch."""
    link = table.links[body]
    items = (
        [entry] if isinstance(entry.value, str) else entry.items('"G", ["A", "B"] or [x, y]', 1, len(link.points) + 1)
    )
    if len(items) == 2 and not any(isinstance(each.value, str) and each.value in table.points for each in items):
        return table.local(link, entry.position() - table.origin, entry)
    return sum(link.shape[each.name("point", body, link.points)] for each in items) / len(items)


def _mass(name: str, entry: Entry, linkage: Linkage, table: LinkTable) -> Mass:
    body, block = body_named(entry, name, linkage)
    if body == GROUND:
        entry.fail("is fixed, so its mass changes nothing. Leave it out.")
    fields = entry.fields(("mass",), ("centre", "inertia")) if isinstance(entry.value, dict) else {"mass": entry}
    mass = _not_negative(fields["mass"], fields["mass"].in_si("kg"))
    inertia = _not_negative(fields["inertia"], fields["inertia"].in_si("kg·m²")) if "inertia" in fields else 0
    if block:
        if "centre" in fields and fields["centre"].value != block.point:
            fields["centre"].fail(f"must be {block.point}: a block has no other point. Give the slider a link.")
        return Mass(body, mass, inertia, block.point, 0, block.on)
    link = linkage.links[body]
    first = link.points[0]
    if "centre" in fields:
        return Mass(body, mass, inertia, first, _centre(fields["centre"], body, table) - link.shape[first], body)
    if len(link.points) > 1:
        entry.fail(
            f'needs a "centre": a point such as "{first}", several to lie midway among, or [x, y] in the sketch.'
        )
    return Mass(body, mass, inertia, first, 0, body)


def _loaded_body(entry: Entry, fields: Mapping[str, Entry], point: str, linkage: Linkage) -> str:
    if "on" in fields:
        body = body_named(fields["on"], fields["on"].text(), linkage)[0]
        if body not in linkage.carriers[point]:
            fields["on"].fail(
                f"is {fields['on'].value}, which does not have the point {point}. Name a link that has it."
            )
        return body
    links = linkage.owners[point]
    blocks = [slider.block for slider in linkage.sliders.values() if point in slider.pinned]
    if len(links) > 1 or len(blocks) > 1:
        names = [*links, *(name for name, slider in linkage.sliders.items() if point in slider.pinned)]
        entry.fail(f'is at the hinge {point}, so it needs "on", to say whether it acts on {listing(names, "or")}.')
    return (*blocks, *linkage.carriers[point])[0]


def _force(entry: Entry, fields: Mapping[str, Entry]) -> complex:
    if isinstance(fields["force"].value, list) == ("angle" in fields):
        entry.fail('needs force = [x, y], or else one number and its "angle".')
    if "angle" in fields:
        return fields["force"].in_si("N") * fields["angle"].direction()
    x, y = fields["force"].items("[x, y]", 2)
    return complex(x.in_si("N"), y.in_si("N"))


def _load(name: str, entry: Entry, linkage: Linkage, table: LinkTable) -> Load:
    fields = entry.fields((), ("at", "on", "force", "angle", "follows", "torque"))
    if fields.keys() == {"on", "torque"}:
        return Load(
            name, body_named(fields["on"], fields["on"].text(), linkage)[0], None, torque=fields["torque"].in_si("N·m")
        )
    if "torque" in fields or not fields.keys() >= {"at", "force"}:
        entry.fail('needs "at" and "force", or else "on" and "torque".')
    point = table.point(fields["at"])
    body, follows = _loaded_body(entry, fields, point, linkage), None
    if "follows" in fields and fields["follows"].flag():
        guides = {slider.block: slider.on for slider in linkage.sliders.values() if not slider.link}
        follows = guides.get(body, body)
        if follows not in linkage.links:
            fields["follows"].fail(f"has no link to follow at {point}.")
        if linkage.links[follows].sketched is None:
            fields["follows"].fail(
                f"starts from the sketch, which does not show {follows}. Put its points in [points]."
            )
    return Load(name, body, point, _force(entry, fields), follows=follows)


def _spring(name: str, entry: Entry, linkage: Linkage, table: LinkTable) -> Spring:
    fields = entry.fields(("between",), ("rate", "free_length", "force", "free_angle", "torque", "damping"))
    named = fields["between"].items('["A", "B"], of two points or two links', 2)
    of_links = all(each.text() in linkage.links for each in named)
    of_points = all(each.text() in linkage.points for each in named)
    is_torsional = of_links and not (of_points and fields.keys().isdisjoint({"free_angle", "torque"}))
    first, second = (table.link(each).name if is_torsional else table.point(each) for each in named)
    if first == second or (not is_torsional and set(linkage.owners[first]) & set(linkage.owners[second])):
        fields["between"].fail("has both ends on one link, so it never stretches. Name ends that move apart.")

    preload, free = ("torque", "free_angle") if is_torsional else ("force", "free_length")
    units = ("N·m", "N·m/rad", "N·m·s/rad") if is_torsional else ("N", "N/m", "N·s/m")
    given = fields.keys() - {"between"}
    if not given or not given <= {"rate", free, preload, "damping"} or ("rate" in given) != (free in given):
        entry.fail(f'needs "rate" with "{free}", or a constant "{preload}", or "damping".')
    values = {
        key: fields[key].in_si(unit) if key in given else 0
        for key, unit in zip((preload, "rate", "damping"), units, strict=True)
    }
    for key in given & {"rate", "damping"}:
        _not_negative(fields[key], values[key])
    at_ease = 0.0
    if free in given:
        at_ease = fields[free].angle() if is_torsional else _not_negative(fields[free], fields[free].length())
    return Spring(name, (first, second), is_torsional, values[preload], values["rate"], at_ease, values["damping"])


def _friction(entries: Mapping[str, Entry], linkage: Linkage) -> tuple[dict[str, Friction], dict[str, Friction]]:
    guides, pins = {}, {}
    for name, entry in entries.items():
        Entry(entry.file, name, entry.keys).name(
            "joint", "the sliders or the hinges", [*linkage.sliders, *linkage.hinges]
        )
        fields = (
            entry.fields(("coefficient",), ("diameter",)) if isinstance(entry.value, dict) else {"coefficient": entry}
        )
        coefficient = _not_negative(fields["coefficient"], fields["coefficient"].number())
        if "diameter" in fields and name in linkage.hinges:
            pins[name] = Friction(coefficient, fields["diameter"].positive(entry.units) / 2)
        elif "diameter" not in fields and name in linkage.sliders:
            guides[name] = Friction(coefficient)
        else:
            entry.fail("must be a number for a guide, and { coefficient = 0.1, diameter = 20 } for a pin.")
    return guides, pins


def _gravity(entry: Entry) -> float:
    value = entry.number("m/s²")
    if value > _MOST_BARE_GRAVITY and not entry.states_a_unit:
        entry.fail(f'is {entry.value}, but a bare number is in m/s². Give it a unit, as in "386 in/s²".')
    if entry.states_a_unit and not entry.typed_unit():
        # A parameter with such a unit has been turned into the file's unit of length.
        value *= MILLIMETRES[entry.units] / 1000
    if value < 0:
        entry.fail(f"is {entry.value}, but is counted towards -y. Leave out the sign.")
    return value


def read_loading(top: Mapping[str, Entry], linkage: Linkage, table: LinkTable) -> Loading:
    tables = {name: top[name].table() if name in top else {} for name in TABLES}
    for name, entry in (*tables["loads"].items(), *tables["springs"].items()):
        check_name(name, entry)
    for name, entry in tables["springs"].items():
        if name in (*linkage.links, *linkage.inputs, *linkage.points):
            entry.fail("has the name of a link, a point or an input. Rename it.")
    return Loading(
        _gravity(top["gravity"]) if "gravity" in top else STANDARD_GRAVITY,
        tuple(_mass(name, entry, linkage, table) for name, entry in tables["masses"].items()),
        tuple(_load(name, entry, linkage, table) for name, entry in tables["loads"].items()),
        tuple(_spring(name, entry, linkage, table) for name, entry in tables["springs"].items()),
        *_friction(tables["friction"], linkage),
    )


def _piston_areas(entry: Entry, fields: Mapping[str, Entry]) -> tuple[float, float]:
    if not fields.keys() >= {"bore", "rod"}:
        entry.fail('needs both "bore" and "rod", the diameters of its piston and of its rod.')
    metres = MILLIMETRES[entry.units] / 1000
    bore, rod = fields["bore"].positive(entry.units), _not_negative(fields["rod"], fields["rod"].length())
    if rod >= bore:
        fields["rod"].fail(f"is {rod:g}, but must be less than the bore, {bore:g}.")
    return math.pi / 4 * (bore**2 - rod**2) * metres**2, math.pi / 4 * (bore * metres) ** 2


def read_strength(entry: Entry, fields: Mapping[str, Entry], quantity: Quantity) -> Strength:
    areas = None
    if not fields.keys().isdisjoint({"bore", "rod", "pressure"}):
        if quantity.is_angle:
            entry.fail('is an angle, and has no bore, rod or pressure. Give its "max_effort".')
        areas = _piston_areas(entry, fields)
    if "pressure" in fields and areas:
        if "max_effort" in fields:
            entry.fail('has both "pressure" and "max_effort". Keep one.')
        pressure = _not_negative(fields["pressure"], fields["pressure"].in_si("Pa"))
        return Strength(-pressure * areas[0], pressure * areas[1], areas)
    if "max_effort" not in fields:
        return Strength(areas=areas)
    stated, unit = fields["max_effort"], "N·m" if quantity.is_angle else "N"
    if not isinstance(stated.value, list):
        most = _not_negative(stated, stated.in_si(unit))
        return Strength(-most, most, areas)
    least, most = (each.in_si(unit) for each in stated.items("[least, most]", 2))
    if not least <= 0 <= most:
        what = "pulling is negative" if isinstance(quantity, Length) else "the first is negative"
        stated.fail(f"must be [least, most], with zero between them: {what}.")
    return Strength(least, most, areas)

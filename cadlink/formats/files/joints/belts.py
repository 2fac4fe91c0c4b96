"""[belts]"""

import math
from collections.abc import Mapping

from cadlink import tolerances
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.joints.gears import on_a_carrier
from cadlink.formats.files.links import LinkTable
from cadlink.mechanism.joints.belt import Belt
from cadlink.mechanism.joints.gears import Gear

_DRAWN = 0.45
"""Where only teeth are known, the radii are drawn to add up to this share of the distance between the centres."""


def read_belts(entries: Mapping[str, Entry], table: LinkTable) -> list[Belt]:
    return [_belt(name, entry, table) for name, entry in entries.items()]


def _belt(name: str, entry: Entry, table: LinkTable) -> Belt:
    fields = entry.fields(("links", "centres"), ("radii", "teeth", "pitch", "crossed"))
    (first, second), centres, carrier = on_a_carrier(entry, fields, table, "pulleys")
    if ("radii" in fields) == ("teeth" in fields) or {"radii", "pitch"} <= fields.keys():
        entry.fail('needs "radii"; or else "teeth", and for its length their "pitch".')
    stated, unit = (fields["radii"], entry.units) if "radii" in fields else (fields["teeth"], None)
    sizes, apart = [each.positive(unit) for each in stated.items("[15, 30]", 2)], carrier.distance(*centres)
    scale = 1.0
    if "teeth" in fields:
        scale = fields["pitch"].positive(entry.units) / math.tau if "pitch" in fields else _DRAWN * apart / sum(sizes)
    r1, r2 = (scale * size for size in sizes)
    if not r1 + r2 < apart:
        stated.fail(
            f"make pulleys that overlap: their radii add up to {r1 + r2:g}, and their centres are {apart:g} apart."
        )

    crossed = "crossed" in fields and fields["crossed"].flag()
    signed = r2 if crossed else -r2
    radii = [(first.name, r1), (second.name, signed)]
    # Between equal pulleys, an open belt takes no notice of how its carrier turns.
    if abs(r1 + signed) > tolerances.CLOSE * apart:
        radii.append((carrier.name, -r1 - signed))
    gears = Gear(first.name, centres[0], r1), Gear(second.name, centres[1], r2)
    return Belt(
        name, gears, tuple(radii), crossed=crossed, apart=apart, is_sized="radii" in fields or "pitch" in fields
    )

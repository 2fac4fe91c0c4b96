"""[genevas]"""

import cmath
import math
from collections.abc import Mapping

from cadlink import tolerances
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.joints.gears import on_a_carrier
from cadlink.formats.files.links import LinkTable
from cadlink.mechanism.joints.geneva import Geneva

_MOST_SLOTS = 24


def read_genevas(entries: Mapping[str, Entry], table: LinkTable) -> list[Geneva]:
    return [_geneva(name, entry, table) for name, entry in entries.items()]


def _geneva(name: str, entry: Entry, table: LinkTable) -> Geneva:
    fields = entry.fields(("links", "centres", "pin", "slots"))
    (driver, wheel), centres, carrier = on_a_carrier(entry, fields, table, "links")
    pin, slots = fields["pin"].name("point", driver.name, driver.points), fields["slots"].number()
    if slots not in range(3, _MOST_SLOTS + 1):
        fields["slots"].fail(f"is {slots:g}, but must be a whole number from 3 to {_MOST_SLOTS}.")
    arm, line = driver.shape[pin] - driver.shape[centres[0]], carrier.shape[centres[1]] - carrier.shape[centres[0]]
    needed = abs(line) * math.sin(math.pi / slots)
    if not abs(abs(arm) - needed) < tolerances.MISFIT * abs(line):
        entry.fail(
            f"has its pin {abs(arm):g} from {centres[0]}. To enter each of {slots:g} slots along it, "
            f'it must be {needed:g} away: put "{centres[0]}-{pin}" = {needed:g} in [lengths].'
        )
    phase = cmath.phase(arm * driver.start / (line * carrier.start))
    return Geneva(name, driver.name, wheel.name, carrier.name, centres, pin, int(slots), abs(line), phase)

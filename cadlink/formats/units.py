"""Units that are made of others, such as rad/s, mm/s², kN·m and lbf/in."""

import math
import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from cadlink.force_units import POUND, POUND_FORCE
from cadlink.mechanism.loads import STANDARD_GRAVITY
from cadlink.mechanism.model import MILLIMETRES

_INCH, _FOOT = 0.0254, 0.3048


class _Unit(NamedTuple):
    size: float
    """In SI units, with angles in radians."""
    powers: tuple[int, ...]
    """Of length, mass, time and angle."""

    def times(self, other: "_Unit", power: int) -> "_Unit":
        powers = (mine + power * theirs for mine, theirs in zip(self.powers, other.powers, strict=True))
        return _Unit(self.size * other.size**power, tuple(powers))


_LENGTH, _MASS, _TIME, _ANGLE = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)
_FORCE, _TORQUE, _PRESSURE = (1, 1, -2, 0), (2, 1, -2, 0), (-1, 1, -2, 0)
_SIZES: dict[tuple[int, ...], dict[str, float]] = {
    _LENGTH: {**{name: size / 1000 for name, size in MILLIMETRES.items()}, "km": 1000, "inch": _INCH},
    _MASS: {"kg": 1, "g": 1e-3, "t": 1000, "oz": POUND / 16, "slug": POUND_FORCE / _FOOT}
    | dict.fromkeys(("lb", "lbs", "lbm"), POUND),
    _TIME: {"s": 1, "sec": 1, "min": 60, "h": 3600},
    _ANGLE: {"rad": 1, "deg": math.radians(1), "°": math.radians(1), "rev": math.tau},
    (0, 0, -1, 1): {"rpm": math.tau / 60},
    (1, 0, -1, 0): {"mph": 0.44704, "fpm": _FOOT / 60, "ips": _INCH},
    _FORCE: {"n": 1, "kn": 1000, "kgf": STANDARD_GRAVITY, "kip": 1000 * POUND_FORCE}
    | dict.fromkeys(("lbf", "lb", "lbs"), POUND_FORCE),
    _TORQUE: {"nm": 1, "knm": 1000, "nmm": 1e-3, "ncm": 1e-2},
    (1, 1, -1, 0): {"ns": 1},
    _PRESSURE: {"pa": 1, "kpa": 1e3, "mpa": 1e6, "bar": 1e5, "psi": POUND_FORCE / _INCH**2},
    (2, 1, -3, 0): {"w": 1, "kw": 1000, "hp": 550 * _FOOT * POUND_FORCE},
}
"""In small letters. A pound is a mass or a force, whichever makes the kind of unit that is needed."""

KINDS = {
    "rad/s": "an angular velocity (rad/s, rpm or deg/s)",
    "rad/s²": "an angular acceleration (rad/s² or deg/s²)",
    "m/s": "a velocity (such as mm/s or in/s)",
    "m/s²": "an acceleration (such as mm/s² or ft/s²)",
    "N": "a force (N, kN or lbf)",
    "N·m": "a torque (such as N·m or lbf·in)",
    "kg": "a mass (kg, g or lbm)",
    "kg·m²": "a moment of inertia (such as kg·m² or lbm·in²)",
    "kg/m³": "a density (such as kg/m³ or lbm/in³)",
    "N/m": "a spring rate (such as N/mm or lbf/in)",
    "N·m/rad": "a torsion spring's rate (such as N·m/deg)",
    "N·s/m": "a damping rate (such as N·s/m)",
    "N·m·s/rad": "a rotary damping rate (such as N·m·s/rad)",
    "Pa": "a pressure (bar, MPa or psi)",
    "W": "a power (W, kW or hp)",
}
"""Each by its SI unit."""

_PLAIN_SI = ("N", "N·m", "kg", "kg·m²", "kg/m³", "m/s²", "W")

_FACTOR = re.compile(r"([a-z°]+)\^?([23])?")


@lru_cache(maxsize=256)
def _meanings(text: str) -> list[_Unit]:
    """Whatever follows a slash divides. None at all, if it is no unit."""
    above, *below = text.casefold().replace("²", "2").replace("³", "3").replace("**", "^").split("/")
    options, powers = list[list[_Unit]](), []
    for sign, part in ((1, above), *((-1, each) for each in below)):
        for factor in re.split(r"[\s·⋅*.-]+", part.strip()):
            if not (match := _FACTOR.fullmatch(factor)) or len(options) > 5:
                return []
            options.append([_Unit(sizes[match[1]], kind) for kind, sizes in _SIZES.items() if match[1] in sizes])
            powers.append(sign * int(match[2] or 1))
    meanings = []
    for factors in product(*options):
        unit = _Unit(1, (0, 0, 0, 0))
        for factor_unit, power in zip(factors, powers, strict=True):
            unit = unit.times(factor_unit, power)
        meanings.append(unit)
    return meanings


def factor_between(unit: str, wanted: str) -> float | None:
    """What turns a number of one into a number of the other. None if they are of different kinds."""
    pairs = product(_meanings(unit), _meanings(wanted))
    return next((first.size / second.size for first, second in pairs if first.powers == second.powers), None)


def si_unit(unit: str) -> str | None:
    """The one of `KINDS` that measures the same. None for a length, an angle, or what is no unit."""
    return next((each for each in KINDS if factor_between(unit, each)), None)


def may_be_bare(unit: str, units: str) -> bool:
    """Whether a bare number can only mean this SI unit. In inches it could be pounds, and a spring's rate per mm."""
    return unit in _PLAIN_SI and units not in ("in", "ft")

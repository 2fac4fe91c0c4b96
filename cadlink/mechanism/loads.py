"""What acts on a linkage: masses, loads, springs and friction. All are in SI units, but for lengths."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cadlink.mechanism.joints.joint import Inversion

STANDARD_GRAVITY = 9.80665
_HARDLY_ANY = 1e-12


@dataclass(frozen=True)
class Mass:
    body: str
    """A link, or a slider's block."""
    mass: float
    inertia: float
    """About its centre."""
    point: str
    offset: complex
    """From that point to its centre, in the axes of `turns_with`."""
    turns_with: str


@dataclass(frozen=True)
class Load:
    """A force at a point, or else a torque."""

    name: str
    body: str
    point: str | None
    force: complex = 0
    torque: float = 0
    follows: str | None = None
    """The link with which the force turns, from its direction in the sketch."""


@dataclass(frozen=True)
class Spring:
    """It pushes two points apart, or turns the second of two links anticlockwise, by

    preload + rate × (free - measure) - damping × speed.
    """

    name: str
    ends: tuple[str, str]
    is_torsional: bool
    preload: float
    rate: float
    free: float
    """The length, or the degrees, at which only the preload is left."""
    damping: float


@dataclass(frozen=True)
class Friction:
    coefficient: float
    radius: float = 0
    """Of a pin."""


@dataclass(frozen=True)
class Strength:
    """What a drive can exert."""

    least: float | None = None
    most: float | None = None
    areas: tuple[float, float] | None = None
    """Of a cylinder's piston, for pulling and for pushing."""


@dataclass(frozen=True)
class Loading:
    gravity: float = STANDARD_GRAVITY
    masses: tuple[Mass, ...] = ()
    loads: tuple[Load, ...] = ()
    springs: tuple[Spring, ...] = ()
    guide_friction: Mapping[str, Friction] = field(default_factory=dict)
    pin_friction: Mapping[str, Friction] = field(default_factory=dict)

    @property
    def is_empty(self) -> bool:
        return not (self.masses or self.loads or self.springs)

    @property
    def has_friction(self) -> bool:
        return bool(self.guide_friction or self.pin_friction)

    def without_friction(self) -> "Loading":
        return replace(self, guide_friction={}, pin_friction={})

    def without_inertia(self) -> "Loading":
        """The same weights, from hardly any mass."""
        masses = (replace(each, mass=each.mass * _HARDLY_ANY, inertia=0) for each in self.masses)
        return replace(self, masses=tuple(masses), gravity=self.gravity / _HARDLY_ANY)

    def inverted(self, inversion: Inversion) -> "Loading":
        def renamed(body: str) -> str:
            return inversion.names.get(body, body)

        masses = (
            replace(
                m,
                body=renamed(m.body),
                turns_with=renamed(m.turns_with),
                offset=m.offset * inversion.axes[m.turns_with],
            )
            for m in self.masses
        )
        loads = (
            replace(each, body=renamed(each.body), follows=each.follows and renamed(each.follows))
            for each in self.loads
        )
        springs = (self._inverted_spring(each, inversion) if each.is_torsional else each for each in self.springs)
        return replace(self, masses=tuple(masses), loads=tuple(loads), springs=tuple(springs))

    @staticmethod
    def _inverted_spring(spring: Spring, inversion: Inversion) -> Spring:
        first, second = spring.ends
        shift = math.degrees(cmath.phase(inversion.axes[first] / inversion.axes[second]))
        return replace(spring, ends=(inversion.names[first], inversion.names[second]), free=spring.free + shift)

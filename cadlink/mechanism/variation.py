"""How one mechanism, as it is made, differs from its drawing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Dimension(NamedTuple):
    """A number of the file that has a tolerance."""

    name: str
    nominal: float
    tolerance: float
    """Either way."""
    unit: str | None


@dataclass(frozen=True)
class Variation:
    shifts: Mapping[str, float] = field(default_factory=dict)
    """What is added to each dimension."""
    offsets: Mapping[tuple[str, str], complex] = field(default_factory=dict)
    """By link and point: how far that point is moved, in the link's own axes."""

    def __bool__(self) -> bool:
        return bool(self.shifts or self.offsets)

    def __add__(self, other: "Variation") -> "Variation":
        shifts = {name: self.shifts.get(name, 0) + each for name, each in other.shifts.items()}
        offsets = {key: self.offsets.get(key, 0) + each for key, each in other.offsets.items()}
        return Variation({**self.shifts, **shifts}, {**self.offsets, **offsets})

    def __mul__(self, factor: float) -> "Variation":
        shifts = {name: each * factor for name, each in self.shifts.items()}
        return Variation(shifts, {key: each * factor for key, each in self.offsets.items()})

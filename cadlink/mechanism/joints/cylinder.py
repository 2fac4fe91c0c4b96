"""A cylinder: a barrel and a rod, each hinged at its end."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from cadlink.mechanism.constraints import Constraint
from cadlink.mechanism.joints.joint import Inversion, SlidingPair


@dataclass(frozen=True)
class Cylinder(SlidingPair):
    """It has the name of the input that is its length."""

    ends: tuple[str, str]
    """The pin of the barrel, and the pin of the rod."""

    @property
    def bodies(self) -> tuple[str, ...]:
        return f"barrel of {self.name}", f"rod of {self.name}"

    @property
    def pinned(self) -> Mapping[str, str]:
        return dict(zip(self.ends, self.bodies, strict=True))

    @property
    def axis(self) -> tuple[str, complex]:
        return f"{self.ends[0]} to {self.ends[1]}", 1

    def point_on(self, body: str) -> str:
        return self.ends[0] if body == self.bodies[0] else self.ends[1]

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """None: its two parts follow their pins wherever those go. It binds them only when its length is given."""
        return ()

    def inverted(self, inversion: Inversion) -> Self:
        return self

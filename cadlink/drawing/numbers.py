"""Numbers as a sheet prints them."""

from dataclasses import dataclass

from cadlink.drawing.lettering import typeset
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.quantities import Quantity
from cadlink.words import decimals_for, fixed, plain

ANGLE_DECIMALS = 1


@dataclass(frozen=True)
class Numbers:
    decimals: int
    origin: complex

    @classmethod
    def usual(cls, linkage: Linkage) -> "Numbers":
        """Four figures of the longest link; hundredths for inches and feet, as textbooks print them."""
        if linkage.units in ("in", "ft") and linkage.size < 100:
            return cls(max(2, decimals_for(linkage.size, 3)), linkage.origin)
        return cls(decimals_for(linkage.size, 4), linkage.origin)

    def length(self, value: float) -> str:
        return fixed(value, self.decimals)

    def angle(self, degrees: float) -> str:
        rounded = round(degrees, ANGLE_DECIMALS)
        return fixed(180 if rounded == -180 else rounded, ANGLE_DECIMALS) + "°"

    def cell(self, point: complex) -> str:
        """A place in a table, which needs no brackets."""
        point += self.origin
        return f"{self.length(point.real)}, {self.length(point.imag)}"

    def place(self, point: complex) -> str:
        """A place in a sentence, which is kept on one line."""
        return f"({self.cell(point)})".replace(" ", "\xa0")

    def value(self, quantity: Quantity, value: float) -> str:
        return self.angle(value) if quantity.is_angle else self.length(value)

    def as_given(self, quantity: Quantity, value: float) -> str:
        """A given value keeps the digits that it was given with."""
        return f"{plain(value, 3)}°" if quantity.is_angle else plain(value, self.decimals + 2)

    def given(self, quantity: Quantity, value: float) -> str:
        return f"{typeset(quantity.name)} = {self.as_given(quantity, value)}".replace(" ", "\xa0")

    def radius_captions(self, radius: float, centre: str | None = None) -> tuple[str, ...]:
        """Wordings for an arc, the fullest first."""
        short = f"R {self.length(radius)}"
        return (f"{short} about {centre}", short) if centre else (short,)

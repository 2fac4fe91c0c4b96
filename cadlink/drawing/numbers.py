"""Numbers as a sheet prints them."""

from dataclasses import dataclass

from cadlink.drawing.lettering import typeset
from cadlink.drawing.sheet.dimensions import ANGLE_DECIMALS
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.quantities import Quantity
from cadlink.words import decimals_for, fixed, plain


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
        return fixed(degrees, ANGLE_DECIMALS).replace("-180.0", "180.0") + "°"

    def place(self, point: complex) -> str:
        point += self.origin
        return f"({self.length(point.real)},\xa0{self.length(point.imag)})"

    def value(self, quantity: Quantity, value: float) -> str:
        return self.angle(value) if quantity.is_angle else self.length(value)

    def cell(self, point: complex) -> str:
        """A place in a table, which needs no brackets."""
        return self.place(point)[1:-1].replace("\xa0", " ")

    def given(self, quantity: Quantity, value: float) -> str:
        """A given value keeps the digits that it was given with."""
        number = plain(value, 3) + "°" if quantity.is_angle else plain(value, self.decimals + 2)
        return f"{typeset(quantity.name)} = {number}".replace(" ", "\xa0")

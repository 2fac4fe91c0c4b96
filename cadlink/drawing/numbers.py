"""Numbers as a sheet prints them."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from cadlink.drawing.lettering import typeset
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.quantities import Quantity
from cadlink.words import decimals_for, fixed, plain, significant

ANGLE_DECIMALS, _GIVEN_ANGLE_DECIMALS = 1, 3


_ALLOWED_BY_ROUNDING = 3e-3
"""In the mechanism's size, for the worst way in which the roundings could combine."""

_GREATEST_MAGNIFICATION = 1000


@dataclass(frozen=True)
class Numbers:
    decimals: int
    origin: complex
    angles_from_zero: bool = False
    spare: int = 0
    """Further decimals, for the lengths that have them."""

    @classmethod
    def usual(cls, linkage: Linkage) -> "Numbers":
        """Four figures of the longest link; hundredths for inches and feet, as textbooks print them."""
        if linkage.units in ("in", "ft") and linkage.size < 100:
            return cls(max(2, decimals_for(linkage.size, 3)), linkage.origin, linkage.angles_from_zero)
        return cls(decimals_for(linkage.size, 4), linkage.origin, linkage.angles_from_zero)

    def fit_for(self, magnification: float, size: float) -> "Numbers":
        """With enough decimals for a construction that magnifies their rounding so much."""
        error = min(magnification, _GREATEST_MAGNIFICATION) * 0.5 * 10.0**-self.decimals / size
        return replace(self, spare=max(0, math.ceil(math.log10(error / _ALLOWED_BY_ROUNDING))))

    def length(self, value: float) -> str:
        text = fixed(value, self.decimals + self.spare)
        for _ in range(self.spare):
            text = text.removesuffix("0")
        return text.removesuffix(".")

    def angle(self, degrees: float) -> str:
        """A turn or a swing, with its sign."""
        rounded = round(degrees, ANGLE_DECIMALS)
        return fixed(180 if rounded == -180 else rounded, ANGLE_DECIMALS) + "°"

    def direction(self, degrees: float) -> str:
        """One that is given beyond a half turn, such as 250° or 400°, stays so."""
        rounded = round(degrees, ANGLE_DECIMALS)
        return self.angle(rounded % 360 if self.angles_from_zero and -180 <= rounded < 0 else rounded)

    def slope(self, direction: complex) -> str:
        """Of a guide. It is a datum, and a long line would magnify its rounding."""
        degrees = round(math.degrees(cmath.phase(direction)), _GIVEN_ANGLE_DECIMALS)
        return f"{plain(degrees % 360 if self.angles_from_zero else degrees, _GIVEN_ANGLE_DECIMALS)}°"

    def cell(self, point: complex) -> str:
        """A place in a table, which needs no brackets."""
        point += self.origin
        return f"{self.length(point.real)}, {self.length(point.imag)}"

    def place(self, point: complex) -> str:
        """A place in a sentence, which is kept on one line."""
        return f"({self.cell(point)})".replace(" ", "\xa0")

    def value(self, quantity: Quantity, value: float) -> str:
        return self.direction(value) if quantity.is_angle else self.length(value)

    def change(self, quantity: Quantity, difference: float) -> str:
        return self.angle(difference) if quantity.is_angle else self.length(difference)

    def as_given(self, quantity: Quantity, value: float) -> str:
        """A given value keeps the digits that it was given with."""
        return (
            f"{plain(value, _GIVEN_ANGLE_DECIMALS)}°"
            if quantity.is_angle
            else plain(value, self.decimals + 2 + self.spare)
        )

    def given(self, quantity: Quantity, value: float) -> str:
        return f"{typeset(quantity.name)} = {self.as_given(quantity, value)}".replace(" ", "\xa0")

    def radius_captions(self, radius: float | str, centre: str | None = None) -> tuple[str, ...]:
        """Wordings for an arc, the fullest first. Its radius is a length, or the name of one."""
        short = f"R = {radius}" if isinstance(radius, str) else f"R {self.length(radius)}"
        return (f"{short} about {centre}", short) if centre else (short,)


def rates_text(linkage: Linkage, given: Mapping[str, float]) -> str:
    return ", ".join(
        f"{typeset(name)} = {significant(value, 6)} {linkage.rates[name].unit}" for name, value in given.items()
    )

"""Forces, torques and powers as tables print them: in SI units, or in pounds for a mechanism in inches or feet."""

from dataclasses import dataclass

from cadlink.words import significant

POUND = 0.45359237
POUND_FORCE = POUND * 9.80665
_METRES = {"in": 0.0254, "ft": 0.3048}
_LARGE = 10_000
"""From here on, an SI value is given in thousands."""


@dataclass(frozen=True)
class ForceUnits:
    length: str
    """The mechanism's unit."""

    def of(self, unit: str, largest: float = 0) -> tuple[str, float]:
        """The unit to print for values of an SI one up to this size, and how many of those it is."""
        if self.length in _METRES:
            customary = {
                "N": ("lbf", POUND_FORCE),
                "N·m": (f"lbf·{self.length}", POUND_FORCE * _METRES[self.length]),
                "W": ("hp", 550 * _METRES["ft"] * POUND_FORCE),
                "Pa": ("psi", POUND_FORCE / _METRES["in"] ** 2),
            }
            return customary.get(unit, (unit, 1))
        if unit == "Pa":
            return "bar", 1e5
        return (f"k{unit}", 1000) if unit in ("N", "N·m", "W") and largest >= _LARGE else (unit, 1)

    def text(self, value: float, unit: str, among: float = 0) -> str:
        """To four figures of itself, or of a tenth of the largest of its kind."""
        shown, size = self.of(unit, max(abs(value), among))
        return f"{significant(value / size, 4, among / size / 10)} {shown}"

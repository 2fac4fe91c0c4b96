"""An upright rectangle."""

from dataclasses import dataclass

import numpy as np

from cadlink.geometry.plane import Array


@dataclass(frozen=True)
class Bounds:
    low: complex
    high: complex

    @classmethod
    def around(cls, points: list[complex]) -> "Bounds":
        array = np.array(points or [0j], complex)
        return cls(complex(array.real.min(), array.imag.min()), complex(array.real.max(), array.imag.max()))

    @property
    def size(self) -> complex:
        return self.high - self.low

    @property
    def middle(self) -> complex:
        return (self.low + self.high) / 2

    @property
    def top_left(self) -> complex:
        return complex(self.low.real, self.high.imag)

    @property
    def bottom_right(self) -> complex:
        return complex(self.high.real, self.low.imag)

    def inset(self, margin: float) -> "Bounds":
        return Bounds(self.low + margin * (1 + 1j), self.high - margin * (1 + 1j))

    def joined(self, other: "Bounds") -> "Bounds":
        return Bounds.around([self.low, self.high, other.low, other.high])

    def holds(self, points: Array) -> Array:
        across = (points.real >= self.low.real) & (points.real <= self.high.real)
        return np.asarray(across & (points.imag >= self.low.imag) & (points.imag <= self.high.imag))

    def cut(self, start: complex, end: complex) -> tuple[complex, complex] | None:
        """The part of a line between two points that is inside, if any is."""
        first, last, way = 0.0, 1.0, end - start
        for axis in (1, 1j):
            rate, low, high = ((each / axis).real for each in (way, self.low - start, self.high - start))
            if rate:
                entry, leaving = sorted((low / rate, high / rate))
                first, last = max(first, entry), min(last, leaving)
            elif not low <= 0 <= high:
                return None
        return (start + first * way, start + last * way) if first < last else None

    def clip(self, points: Array) -> Array:
        """With NaN for the points outside."""
        return np.where(self.holds(points), points, np.nan)

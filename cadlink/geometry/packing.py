"""Lay boxes out apart, in rows."""

from collections.abc import Sequence
from itertools import accumulate

from cadlink.geometry.bounds import Bounds

_WIDE = 1.5
"""How much wider than tall the whole should be."""


def laid_out(boxes: Sequence[Bounds], gap: float) -> list[complex]:
    """The shift that takes each box to its place in some rows."""
    sizes = [box.size + gap * (2 + 2j) for box in boxes]

    def in_rows(width: float) -> list[complex]:
        corners, corner, bottom = [], 0j, 0.0
        for size in sizes:
            if corner.real and corner.real + size.real > width:
                corner = 1j * bottom
            corners.append(corner)
            corner, bottom = corner + size.real, min(bottom, corner.imag - size.imag)
        return corners

    def extent(corners: list[complex]) -> float:
        whole = Bounds.around([*corners, *(at + size.conjugate() for at, size in zip(corners, sizes, strict=True))])
        return max(whole.size.real / _WIDE, whole.size.imag)

    best = min((in_rows(width) for width in accumulate(size.real * 1.001 for size in sizes)), key=extent)
    return [corner - box.top_left for corner, box in zip(best, boxes, strict=True)]

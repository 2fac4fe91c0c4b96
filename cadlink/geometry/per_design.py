"""A number that differs from design to design, for code that was written for one design.

Arithmetic works on all the designs at once. A test, or a use as a single number, works if they all agree. If they do
not, it raises `Disagreement`, and the caller tries the two sets apart. So no design takes another's branch unnoticed.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

from cadlink.geometry.plane import Array

P = ParamSpec("P")
T = TypeVar("T")


class Disagreement(Exception):
    def __init__(self, some: Array) -> None:
        self.some = some
        """For each design, whether it is on the first side."""


class PerDesign(np.ndarray[Any, Any]):
    def _common(self) -> Any:
        plain = np.asarray(self)
        if not (same := plain == plain[0]).all():
            raise Disagreement(same)
        return plain[0].item()

    def __bool__(self) -> bool:
        return bool(np.asarray(self).astype(bool).view(PerDesign)._common())

    def __float__(self) -> float:
        return float(self._common())

    def __complex__(self) -> complex:
        return complex(self._common())

    def __format__(self, style: str) -> str:
        return format(self._common(), style)


def as_number(values: Array) -> Any:
    """A plain number if there is one design."""
    return values.view(PerDesign) if len(values) > 1 else values[0].item()


def each(function: Callable[P, T]) -> Callable[P, T]:
    """A function of single numbers, made to take those of many designs too."""

    def of_each(*numbers: Any) -> Any:
        call = cast(Callable[..., T], function)
        if not any(isinstance(number, PerDesign) for number in numbers):
            return call(*numbers)
        return as_number(np.array(list(map(call, *(column.tolist() for column in np.broadcast_arrays(*numbers))))))

    return cast(Callable[P, T], of_each)


@each
def direction_of(vector: complex) -> complex:
    """Python's division leaves a vector along an axis exactly on it, and NumPy's does not."""
    return vector / abs(vector)

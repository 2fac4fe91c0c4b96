"""Vectors and angles in the plane."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cadlink import tolerances

Array: TypeAlias = NDArray[Any]
"""One entry per configuration, or a single entry that serves them all."""

_ROSE = 2**14
"""How many exact headings are tabled. Between them, two terms of each Taylor series are exact to rounding."""

_WORTH_THE_TABLE = 4096


def one(value: complex) -> Array:
    """A constant, in the form that broadcasts against any number of configurations."""
    return np.array(value, ndmin=1)


def cross(first: Array, second: Array) -> Array:
    """Positive where `second` points to the left of `first`."""
    return np.asarray(first.real * second.imag - first.imag * second.real)


def dot(first: Array, second: Array) -> Array:
    return np.asarray(first.real * second.real + first.imag * second.imag)


def unit(vector: Array) -> Array:
    """The direction of a vector; NaN where it has none."""
    return np.asarray(vector * (1 / np.abs(vector)))


def _exact_heading(degrees: ArrayLike) -> Array:
    radians = np.radians(degrees)
    result = np.empty(radians.shape, complex)
    np.cos(radians, out=result.real)
    np.sin(radians, out=result.imag)
    return result


@cache
def _rose() -> Array:
    quarter = _exact_heading(np.arange(_ROSE // 4) * (360 / _ROSE))
    return np.concatenate([quarter, quarter * 1j, -quarter, quarter * -1j])


def heading(degrees: ArrayLike) -> Array:
    """The unit vector at an angle, anticlockwise from +x."""
    if not isinstance(degrees, np.ndarray) or degrees.size < _WORTH_THE_TABLE:
        return _exact_heading(degrees)
    # Sines are most of a long sweep's time. The nearest of many headings, turned by what is left, is as exact.
    rest = np.multiply(degrees, _ROSE / 360)
    nearest = np.rint(rest)
    rest -= nearest

    # sin x = x - x³/6 and cos x = 1 - x²/2, with x = rest × step.
    square, step = rest * rest, 2 * np.pi / _ROSE
    turn = np.empty(rest.shape, complex)
    np.multiply(square * (-(step**3) / 6) + step, rest, out=turn.imag)
    np.add(square * (-(step**2) / 2), 1, out=turn.real)
    turn *= _rose().take(nearest.astype(np.int64) & (_ROSE - 1))
    return turn


def wrap(degrees: ArrayLike) -> Array:
    """The same angle in (-180, 180]. What rounding put just past the cut stays at 180."""
    angle = np.asarray(degrees, float)
    angle = angle - 360 * np.rint(angle / 360)
    return np.where(angle < -180 + tolerances.HALF_TURN, 180.0, angle)


def bearing(vector: Array) -> Array:
    """The angle of a vector, in degrees in (-180, 180]."""
    angle = np.asarray(np.arctan2(vector.imag, vector.real) * (180 / np.pi))
    angle[angle < -180 + tolerances.HALF_TURN] = 180
    return angle


def similarity(figure: Array, copy: Array) -> complex:
    """The scale and turn that best take some points on to others, wherever each set lies."""
    figure, copy = figure - figure.mean(), copy - copy.mean()
    return complex(np.vdot(figure, copy) / np.vdot(figure, figure))

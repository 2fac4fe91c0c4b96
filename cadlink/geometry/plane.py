"""Vectors and angles in the plane."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
"""One entry per configuration, or a single entry that serves them all."""


def one(value: complex) -> Array:
    """A constant, in the form that broadcasts against any number of configurations."""
    return np.array([value])


def cross(first: Array, second: Array) -> Array:
    """Positive where `second` points to the left of `first`."""
    return np.asarray(first.real * second.imag - first.imag * second.real)


def dot(first: Array, second: Array) -> Array:
    return np.asarray(first.real * second.real + first.imag * second.imag)


def unit(vector: Array) -> Array:
    """The direction of a vector; NaN where it has none."""
    return np.asarray(vector * (1 / np.abs(vector)))


def heading(degrees: ArrayLike) -> Array:
    """The unit vector at an angle, anticlockwise from +x."""
    radians = np.radians(degrees)
    result = np.empty(np.shape(radians), complex)
    np.cos(radians, out=result.real)
    np.sin(radians, out=result.imag)
    return result


def wrap(degrees: ArrayLike) -> Array:
    """The same angle in (-180, 180]. What rounding put just past the cut stays at 180."""
    angle = np.asarray(degrees, float)
    angle = angle - 360 * np.round(angle / 360)
    return np.where(angle < -180 + 1e-11, 180.0, angle)


def bearing(vector: Array) -> Array:
    """The angle of a vector, in degrees in (-180, 180]."""
    return wrap(np.angle(vector, deg=True))

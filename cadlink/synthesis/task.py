"""What a designer asks for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cadlink.geometry.plane import Array


class NoSolutionError(Exception):
    """The task is well put, but nothing does it. The message says why."""


@dataclass(frozen=True)
class Requirements:
    crank: bool = False
    """Whether the input must turn fully."""
    transmission: float | None = None
    """The least transmission angle, in degrees from a straight line."""
    lengths: tuple[float, float] | None = None
    region: tuple[complex, complex] | None = None
    """Opposite corners of where the ground pivots may be."""


@dataclass(frozen=True)
class DyadChoice:
    """What is fixed of one dyad. Whatever is left is searched."""

    ground: complex | None = None
    moving: complex | None = None
    turns: tuple[float, ...] | None = None
    """The free angles, in degrees: the link's turn to the second position, and to the third."""


@dataclass(frozen=True)
class Function:
    """y = f(x), and how x and y map to the input and the output."""

    text: str
    f: Callable[[float], float]
    x: tuple[float, float]
    y: tuple[float, float]
    input: tuple[float, float]
    output: tuple[float, float]


@dataclass(frozen=True)
class Task:
    kind: Literal["motion", "path", "function"]
    title: str
    units: str
    angles: Array
    """In degrees: the coupler's, for motion; else the input's."""
    points: Array
    """The coupler point's places; or, for a function, the outputs."""
    choices: tuple[DyadChoice, DyadChoice]
    require: Requirements
    count: int
    """How many designs a search returns."""
    slider: bool = False
    freudenstein: bool = False
    frame: float = 100
    function: Function | None = None

    @property
    def output(self) -> str:
        """The quantity that a function generator's design gives."""
        return "s" if self.slider else "output.angle"


def inside(region: tuple[complex, complex], places: Array) -> Array:
    low, high = region
    across = (places.real >= low.real) & (places.real <= high.real)
    return np.asarray(across & (places.imag >= low.imag) & (places.imag <= high.imag))

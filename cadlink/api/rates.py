"""Velocities, accelerations and instant centres as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass

from cadlink.geometry.plane import Array


@dataclass(frozen=True)
class RateArrays:
    """The velocities of N poses, or their accelerations: in the unit of length, or in radians, for each second.

    Attributes:
        points: The (N, 2) components of each point's.
        angles: Each moving link's, anticlockwise.
        sliders: Each slider's, along its guide.
        inputs: Each input's, whether it was given or found.
    """

    points: Mapping[str, Array]
    angles: Mapping[str, Array]
    sliders: Mapping[str, Array]
    inputs: Mapping[str, Array]


@dataclass(frozen=True)
class InstantCentre:
    """The centre of two links in N poses. Where they do not move against each other, both arrays have NaN.

    Attributes:
        links: Their names. A slider's block and a cylinder's barrel and rod count as links.
        points: Its (N, 2) coordinates. NaN where it is at infinity.
        directions: Where it is at infinity, the degrees from 0 to 180 in which it lies. Else NaN.
    """

    links: tuple[str, str]
    points: Array
    directions: Array

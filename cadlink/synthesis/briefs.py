"""The tasks that are not set as precision positions."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.synthesis.task import Requirements


@dataclass(frozen=True)
class Brief:
    title: str
    units: str
    require: Requirements
    count: int

    kind: ClassVar[str]


@dataclass(frozen=True)
class QuickReturn(Brief):
    time_ratio: float
    travel: float
    """The swing in degrees, or the stroke."""
    rocker: float | None
    """Its length. None for a slider."""

    kind = "quick-return"

    @property
    def lead(self) -> float:
        """δ, in radians: how much more than half a turn the slow stroke takes."""
        return np.pi * (self.time_ratio - 1) / (self.time_ratio + 1)

    @property
    def chord(self) -> float:
        """Between the two extremes of the output's pin."""
        return 2 * self.rocker * float(np.sin(np.radians(self.travel) / 2)) if self.rocker else self.travel

    @property
    def output(self) -> str:
        return "output.angle" if self.rocker else "s"


@dataclass(frozen=True)
class UntimedPath(Brief):
    points: Array
    closed: bool
    linkages: tuple[str, ...]
    seed: int
    files: tuple[Path, ...] = ()

    kind = "path"

    @property
    def size(self) -> float:
        """The greatest distance between two points."""
        return float(np.abs(self.points - self.points[:, None]).max())


@dataclass(frozen=True)
class Cognates(Brief):
    of: str
    point: str | None

    kind = "cognates"


@dataclass(frozen=True)
class Driver(Brief):
    of: str
    between: tuple[float, float] | None
    time_ratio: float

    kind = "driver"

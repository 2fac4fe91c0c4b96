"""One pose as plain numbers, which is how marks are made."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass

from cadlink.geometry.plane import Array, one
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import Pose


def _found(part: Mapping[str, Array]) -> dict[str, complex]:
    firsts = {name: complex(array[0]) for name, array in part.items()}
    return {name: value for name, value in firsts.items() if cmath.isfinite(value)}


@dataclass(frozen=True)
class Snapshot:
    """What was not found is absent."""

    points: Mapping[str, complex]
    turns: Mapping[str, complex]

    @classmethod
    def of(cls, pose: Pose) -> "Snapshot":
        return cls(_found(pose.points), _found(pose.turns))

    @property
    def pose(self) -> Pose:
        return Pose(*({name: one(z) for name, z in part.items()} for part in (self.points, self.turns)))

    def has(self, *points: str) -> bool:
        return all(point in self.points for point in points)

    def shows(self, link: Link) -> bool:
        return link.name in self.turns and self.has(*link.shape)

    def along(self, track: Track) -> complex:
        return (
            self.turns[track.on] * track.direction if isinstance(track, Slider) else complex(track.along(self.pose)[0])
        )

    def travel(self, slider: Slider) -> float | None:
        if slider.on not in self.turns or not self.has(slider.point, slider.foot):
            return None
        return ((self.points[slider.point] - self.points[slider.foot]) / self.along(slider)).real

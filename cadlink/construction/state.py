"""What is known while a plan runs."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cadlink.geometry.plane import Array, one
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose, hidden, pick


@dataclass
class State:
    """Each link starts as a frame of its own: a sheet of tracing paper.

    Steps add points and directions to a frame, and lay one frame over another. The plan is done when
    everything lies in the ground's frame. A frame is named for the link that it began with.
    """

    linkage: Linkage
    frames: Mapping[str, Pose]
    values: dict[str, Array]
    gaps: dict[object, Array] = field(default_factory=dict)
    """For each step that crosses two loci, how far they are from parting."""
    roots: dict[object, Array] = field(default_factory=dict)
    found: dict[object, Array] = field(default_factory=dict)
    """For each step that starts from a seed, where it ended."""

    @classmethod
    def start(cls, linkage: Linkage, values: Mapping[str, Array]) -> "State":
        frames = {
            link.name: Pose({name: one(z) for name, z in link.shape.items()}, {link.name: one(1 + 0j)})
            for link in linkage.links.values()
        }
        frames |= {hidden(f"pin {p}"): Pose({p: one(0j)}, {}) for p, links in linkage.owners.items() if not links}
        if GROUND in linkage.geared:
            frames[GROUND].spins[GROUND] = np.zeros(1)
        return cls(linkage, frames, dict(values))

    @classmethod
    def seen_in(cls, linkage: Linkage, pose: Pose, values: Mapping[str, Array]) -> "State":
        """Every frame where it lies in a finished pose: the loci of any step then come out in place."""
        return cls(linkage, defaultdict(lambda: pose), dict(values))

    @property
    def ground(self) -> Pose:
        return self.frames[GROUND]

    def take(self, rows: Array) -> "State":
        frames = {name: frame.take(rows) for name, frame in self.frames.items()}
        return State(self.linkage, frames, {name: pick(array, rows) for name, array in self.values.items()})

    def copy(self) -> "State":
        return State(self.linkage, {name: frame.copy() for name, frame in self.frames.items()}, dict(self.values))

    def rotation(self, base: str, frame: str, via: str) -> Array:
        """What turns `frame` to its direction in `base`, when both know the direction of link `via`."""
        return np.asarray(self.frames[base].turns[via] * self.frames[frame].turns[via].conj())

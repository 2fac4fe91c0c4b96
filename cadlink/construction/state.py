"""What is known while a plan runs."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cadlink.geometry.plane import Array, one
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose, hidden, pick


class Span:
    """From one point of a tracing to another."""

    def __init__(self, start: Array, end: Array, least: float) -> None:
        self.start, self.end, self.vector, self._least = start, end, end - start, least

    @cached_property
    def length(self) -> Array:
        return np.asarray(np.abs(self.vector))

    @cached_property
    def reciprocal(self) -> Array:
        """NaN where it is too short to have a direction."""
        square = self.vector.real**2 + self.vector.imag**2
        return np.asarray(self.vector.conj() * np.where(square > self._least**2, 1 / square, np.nan))


@dataclass
class State:
    """Each link starts on a tracing of its own: a sheet of tracing paper, named for that link.

    Steps add points and directions to a tracing, and lay one tracing over another. The plan is done when
    everything lies on the ground's.
    """

    linkage: Linkage
    tracings: Mapping[str, Pose]
    values: dict[str, Array]
    gaps: dict[object, Array] = field(default_factory=dict)
    """For each step that crosses two loci, how far they are from parting."""
    roots: dict[object, Array] = field(default_factory=dict)
    """For the same steps, the square root of the discriminant."""
    found: dict[object, Array] = field(default_factory=dict)
    """For each step that starts from a seed, where it ended."""
    spans: dict[tuple[str, str, str], "Span"] = field(default_factory=dict)
    """By tracing and ends. The runs of one plan share this, since most spans are the same in each."""

    @classmethod
    def start(cls, linkage: Linkage, values: Mapping[str, Array]) -> "State":
        tracings = {
            link.name: Pose({name: one(z) for name, z in link.shape.items()}, {link.name: one(1 + 0j)})
            for link in linkage.links.values()
        }
        for point, owners in linkage.owners.items():
            if not owners:
                # A lone pin, between blocks or cylinders, has a tracing without a direction.
                tracings[hidden(f"pin {point}")] = Pose({point: one(0j)}, {})
        if GROUND in linkage.geared:
            tracings[GROUND].spins[GROUND] = np.zeros(1)
        return cls(linkage, tracings, dict(values))

    @classmethod
    def seen_in(cls, linkage: Linkage, pose: Pose, values: Mapping[str, Array]) -> "State":
        """Every tracing where it lies in a finished pose: the loci of any step then come out in place."""
        return cls(linkage, defaultdict(lambda: pose), dict(values))

    @property
    def ground(self) -> Pose:
        return self.tracings[GROUND]

    def take(self, rows: Array) -> "State":
        tracings = {name: tracing.take(rows) for name, tracing in self.tracings.items()}
        return State(self.linkage, tracings, {name: pick(array, rows) for name, array in self.values.items()})

    def copy(self) -> "State":
        return State(self.linkage, {name: each.copy() for name, each in self.tracings.items()}, dict(self.values))

    def span(self, tracing: str, start: str, end: str) -> "Span":
        points, known = self.tracings[tracing].points, self.spans.get(key := (tracing, start, end))
        if known is None or known.start is not points[start] or known.end is not points[end]:
            known = Span(points[start], points[end], self.linkage.slack.miss)
            if len(known.vector) == 1:
                self.spans[key] = known
        return known

    def rotation(self, base: str, tracing: str, via: str) -> Array:
        """What turns `tracing` to its direction on `base`, when both know the direction of link `via`."""
        return np.asarray(self.tracings[base].turns[via] * self.tracings[tracing].turns[via].conj())

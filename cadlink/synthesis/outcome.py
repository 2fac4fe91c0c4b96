"""A design as plain points and links, and what the solver finds that it does."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cadlink.analysis.grashof import FourLinks
from cadlink.analysis.limits import CircuitLimits
from cadlink.kinematics.circuits import CircuitTracer
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.chain import Chain
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.synthesis.task import Requirements, inside

POOR_TRANSMISSION = 30
"""In degrees. Textbooks ask for 40 or more, and allow down to this for light loads."""


@dataclass(frozen=True)
class Layout:
    points: Mapping[str, complex]
    links: Mapping[str, list[str]]
    sliders: Mapping[str, tuple[str, str, complex]] = field(default_factory=dict)
    """Each one's pin, the link with its guide, and that guide's direction."""
    crank: tuple[str, str] = ("O2", "A")
    form: str = "four-bar"


Build: TypeAlias = Callable[[Layout], Linkage]
"""Makes a linkage, just as its saved file will."""


def poor_transmission(degrees: float | None) -> list[str]:
    if degrees is None or degrees >= POOR_TRANSMISSION:
        return []
    return [
        f"Its transmission angle falls to {degrees:.1f}°, so it may jam. "
        f"Keep it above {POOR_TRANSMISSION}°: change the choices, or require a transmission angle."
    ]


def unmet_by(
    require: Requirements,
    pivots: Iterable[complex],
    turns_fully: bool,
    transmission: float | None,
    lengths: list[float],
) -> tuple[str, ...]:
    unmet = []
    if require.crank and not turns_fully:
        unmet.append("crank")
    if require.transmission and transmission is not None and not transmission >= require.transmission:
        unmet.append("transmission")
    if require.lengths and (min(lengths) < require.lengths[0] or max(lengths) > require.lengths[1]):
        unmet.append("lengths")
    if require.region and not inside(require.region, np.array(list(pivots), complex)).all():
        unmet.append("region")
    return tuple(unmet)


@dataclass
class Measured:
    """A layout, over the whole of its sketch's circuit."""

    layout: Layout
    solver: Solver
    require: Requirements
    figures: dict[str, float] = field(default_factory=dict)
    """What its task asked for, as it turned out."""
    error: float = 0

    @cached_property
    def limits(self) -> CircuitLimits:
        problem = self.solver.forward
        return CircuitLimits(next(iter(CircuitTracer(problem, problem.route.start, 0).circuits(every=False))))

    @cached_property
    def transmission(self) -> float | None:
        """The least at any hinge, in degrees from a straight line."""
        spans = self.limits.transmission_angles.values()
        return min((min(each.low, 180 - each.high) for each in spans), default=None)

    @property
    def lengths(self) -> dict[str, float]:
        """From each link's first point to its second."""
        links = (link for link in self.solver.linkage.links.values() if len(link.points) > 1)
        return {link.name: link.distance(*link.points[:2]) for link in links}

    @property
    def category(self) -> str | None:
        linkage = self.solver.linkage
        if self.layout.form != "four-bar":
            return self.layout.form
        loop = FourLinks.of(linkage, Chain(linkage).four_link_loops[0], self.solver.generic.pose)
        return loop.category() if loop else None

    @property
    def pivots(self) -> list[complex]:
        return [self.layout.points[name] for name in self.layout.links[GROUND]]

    @cached_property
    def unmet(self) -> tuple[str, ...]:
        lengths = list(self.lengths.values())
        return unmet_by(self.require, self.pivots, self.limits.circuit.turns_fully, self.transmission, lengths)

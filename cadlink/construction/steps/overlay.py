"""Tracing paper: what is rigid with known points is copied into place."""

from dataclasses import dataclass

import numpy as np

from cadlink.construction.loci import Arc
from cadlink.construction.state import State
from cadlink.construction.steps.step import Direct, Found
from cadlink.geometry.plane import Array, unit


@dataclass(frozen=True, eq=False)
class Orient(Direct):
    """Carry over every direction of a tracing, once that of the link `via` is known."""

    tracing: str
    via: str
    links: tuple[str, ...]

    @property
    def finds(self) -> Found:
        return Found(links=self.links)

    def run(self, state: State, choice: Array) -> None:
        rotation = state.rotation(self.base, self.tracing, self.via)
        for link in self.links:
            state.tracings[self.base].turns[link] = rotation * state.tracings[self.tracing].turns[link]


@dataclass(frozen=True, eq=False)
class Overlay(Direct):
    """Lay a tracing over `pivot`, turned to a second known point or a known direction, and prick the rest."""

    tracing: str
    pivot: str
    towards: str | None
    via: str | None
    points: tuple[str, ...]
    links: tuple[str, ...]
    """The links that this puts in place."""
    exact: bool = True
    """False if nothing so far has made the two points the right distance apart."""

    @property
    def finds(self) -> Found:
        return Found(self.points, self.links, (self.tracing,))

    @property
    def unmet_arc(self) -> Arc | None:
        if self.exact or self.towards is None:
            return None
        return Arc(self.towards, (), self.pivot, self.tracing)

    def _rotation(self, state: State) -> Array:
        base = state.tracings[self.base]
        if self.via == self.tracing:
            return base.turns[self.tracing]
        if self.via:
            return state.rotation(self.base, self.tracing, self.via)
        assert self.towards is not None
        span = state.span(self.tracing, self.pivot, self.towards)
        rotation = (base.points[self.towards] - base.points[self.pivot]) * span.reciprocal
        return np.asarray(rotation) if self.exact else unit(rotation)

    def run(self, state: State, choice: Array) -> None:
        base, tracing = state.tracings[self.base], state.tracings[self.tracing]
        rotation = self._rotation(state)
        for name in self.points:
            base.points[name] = base.points[self.pivot] + rotation * state.span(self.tracing, self.pivot, name).vector
        for link, turn in tracing.turns.items():
            if link not in base.turns:
                # On its own tracing a link's direction is 1, and a long list would pay for that factor.
                base.turns[link] = rotation if link == self.tracing else rotation * turn

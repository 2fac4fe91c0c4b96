"""The dyads that a motion and a designer's choices leave: one, a few, or a sample of a whole family."""

from dataclasses import dataclass, field

import numpy as np

from cadlink.errors import InputError
from cadlink.geometry.plane import Array, heading, one
from cadlink.geometry.search import lowest
from cadlink.synthesis.dyads import (
    SINGULAR,
    Dyad,
    Motion,
    ball_point,
    burmester,
    centre_of,
    five_poses,
    from_turns,
    guide_for,
)
from cadlink.synthesis.task import DyadChoice, Requirements, inside


class NoSolutionError(Exception):
    """The task is well put, but nothing does it. The message says why."""


def place_text(place: complex) -> str:
    return f"({round(place.real, 9) + 0:.6g}, {round(place.imag, 9) + 0:.6g})"


def _dyads(grounds: Array, movings: Array) -> list[Dyad]:
    good = np.isfinite(grounds + movings) & (grounds != movings)
    return [Dyad(*pair) for pair in zip(grounds[good].tolist(), movings[good].tolist(), strict=True)]


@dataclass
class Families:
    motion: Motion
    require: Requirements
    samples: int
    size: float
    """The length that pivots are looked for within a few times of."""
    notes: list[str] = field(default_factory=list)
    searched: bool = False
    """Whether any free choice was sampled."""

    def __post_init__(self) -> None:
        self.random = np.random.default_rng(0)

    def _near(self, count: int) -> Array:
        reach = self.size * np.exp(self.random.uniform(np.log(0.15), np.log(3), count))
        return np.asarray(self.motion.points.mean() + reach * np.exp(2j * np.pi * self.random.random(count)))

    def _grounds(self, count: int) -> Array:
        if not self.require.region:
            return self._near(count)
        low, high = self.require.region
        return np.asarray(
            low + (high - low).real * self.random.random(count) + 1j * (high - low).imag * self.random.random(count)
        )

    def _along(self, count: int) -> Array:
        return np.asarray(self.random.uniform(-2, 2, count) * self.size)

    def dyads(self, choice: DyadChoice, which: str) -> list[Dyad]:
        """`which` names the dyad in messages."""
        motion = self.motion
        if len(motion) > 2 and np.abs(motion.turns - 1).max() < SINGULAR:
            return self._translating(choice)
        poles = list(motion.poles().values())
        if (
            len(motion) > 2
            and len(poles) > 1
            and np.abs(motion.carry(one(poles[0])) - poles[0]).max() < 1e-7 * self.size
        ):
            raise NoSolutionError(
                f"All the positions turn about one pole, {place_text(poles[0])}, so a single link pivoted there does "
                "it, and every dyad has its ground pivot there. For a four-bar, move one position."
            )
        if len(motion) == 5:
            return self._five()
        if choice == DyadChoice():
            return self._sampled()
        found = self._on_curve(choice, which) if len(motion) == 4 else self._chosen(choice)
        if not found:
            what = (
                f"the turns {list(choice.turns)}"
                if choice.turns
                else f"the pivot {place_text(choice.ground or choice.moving or 0)}"
            )
            cause = "no real dyad has them" if len(motion) == 4 else "its equations are singular there"
            raise InputError(
                f"For the {which} dyad, {what} cannot be used: {cause}. A pivot must not lie on a pole, and "
                "a link must turn, but not as the coupler does. Choose differently, or leave it to the search."
            )
        return found

    def _sampled(self) -> list[Dyad]:
        motion, count, self.searched = self.motion, self.samples, True
        if len(motion) == 4:
            turns = np.exp(2j * np.pi * (np.arange(4 * count) + 0.5) / (4 * count))
            grounds, movings = burmester(motion, np.tile(turns, 2), np.repeat([1.0, -1.0], len(turns)))
            near = (
                np.maximum(np.abs(grounds - motion.points.mean()), np.abs(movings - motion.points.mean()))
                < 8 * self.size
            )
            if region := self.require.region:
                wanted = inside(region, grounds)
                near = wanted if wanted.sum() > 1 else near
            found = _dyads(grounds[near], movings[near]) or _dyads(grounds, movings)
            return found[:: max(1, len(found) // count)]
        grounds, movings = self._grounds(count), self._near(0 if self.require.region else count // 2)
        grounds = grounds[len(movings) :]
        return _dyads(grounds, centre_of(motion.inverse(), grounds, self._along(len(grounds)))) + _dyads(
            centre_of(motion, movings, self._along(len(movings))), movings
        )

    def _chosen(self, choice: DyadChoice) -> list[Dyad]:
        """Two or three poses. Two leave something free, unless a pivot and a turn are both chosen."""
        motion, turns = self.motion, heading(choice.turns or ())
        if len(motion) == 3 and len(turns):
            return _dyads(*from_turns(motion, turns[:1], turns[1:]))
        if choice.ground is not None and choice.moving is not None:
            arms = np.abs(motion.carry(one(choice.moving)) - choice.ground)
            if np.ptp(arms) > 1e-9 * self.size:
                raise InputError(
                    f"The pivots {place_text(choice.ground)} and {place_text(choice.moving)} do not keep one distance "
                    "through the positions. Choose the ground pivots or the moving ones, not both."
                )
            return [Dyad(choice.ground, choice.moving)]
        fixed = choice.moving if choice.ground is None else choice.ground
        seen, way = (motion, 1) if choice.ground is None else (motion.inverse(), -1)
        count = 1 if len(motion) == 3 or (len(turns) and fixed is not None) else self.samples
        self.searched |= count > 1
        places = self._near(count) if fixed is None else np.full(count, complex(fixed))
        if len(turns):
            turn = turns[0] if way == 1 else turns[0] / motion.turns[1]
            others = (seen.carry(places)[:, 1] - turn * places) / (1 - turn if abs(1 - turn) > SINGULAR else np.nan)
        else:
            others = centre_of(seen, places, self._along(count))
        if fixed is not None and np.isnan(others).all() and len(motion) == 3 and (guide := guide_for(seen, fixed)):
            return [Dyad(None, fixed, guide) if way == 1 else Dyad(fixed, None, guide)]
        return _dyads(*(others, places)[::way])

    def _on_curve(self, choice: DyadChoice, which: str) -> list[Dyad]:
        motion, sides = self.motion, np.array([1.0, -1.0])
        if choice.turns:
            return _dyads(*burmester(motion, heading([choice.turns[0]] * 2), sides))
        part, wanted = (0, choice.ground) if choice.ground is not None else (1, choice.moving or 0)
        if (
            part
            and (ball := ball_point(motion))
            and ball.moving is not None
            and abs(ball.moving - wanted) < 1e-4 * self.size
        ):
            return [ball]

        def distance(rows: Array, turn: Array) -> Array:
            return np.asarray(np.abs(burmester(motion, np.exp(1j * turn), sides[rows])[part] - wanted))

        turns = np.linspace(0, 2 * np.pi, 7201)
        best = turns[
            np.argmin(
                np.nan_to_num(distance(np.repeat([0, 1], len(turns)), np.tile(turns, 2)), nan=np.inf).reshape(2, -1),
                axis=1,
            )
        ]
        where, least = lowest(distance, np.arange(2), best - turns[1], best + turns[1], 13)
        side = int(np.argmin(least))
        found = _dyads(*burmester(motion, np.exp(1j * where[side : side + 1]), sides[side : side + 1]))
        if found and least[side] > 1e-7 * self.size:
            curve = "circle-point" if part else "centre-point"
            self.notes.append(
                f"With four positions a pivot must lie on the {curve} curve, so the {which} one was moved "
                f"by {least[side]:.4g} to {place_text(found[0][part] or 0)}."
            )
        return found

    def _five(self) -> list[Dyad]:
        found = five_poses(self.motion)
        if found is None:
            raise NoSolutionError(
                "These five positions are special: the fifth adds nothing. Leave one out, and search."
            )
        return found

    def _translating(self, choice: DyadChoice) -> list[Dyad]:
        """Every place of the body draws the same figure, so any pivot does, if that figure is a circle or a line."""
        motion, first = self.motion, complex(self.motion.points[0])
        self.searched |= choice == DyadChoice()
        movings = self._near(12) if choice.moving is None else one(choice.moving)
        if guide := guide_for(motion, first):
            self.notes.append("The positions are a straight translation, so two sliders carry the body.")
            return [Dyad(None, moving, guide) for moving in movings.tolist()]
        centre = centre_of(motion, one(first), one(0))
        if not np.ptp(np.abs(motion.points - centre)) < 1e-9 * self.size:
            raise NoSolutionError(
                "The positions are a pure translation through points that lie on no one circle or line, which no "
                "dyad can follow. Use three of them, which give a parallelogram, or let the body turn."
            )
        self.notes.append("The positions are a pure translation, so every design is a parallelogram.")
        if choice.moving is None and (choice.ground is not None or self.require.region):
            movings = (self._grounds(12) if choice.ground is None else one(choice.ground)) + first - centre
        return _dyads(movings + centre - first, movings)

"""The dyads that a motion and a designer's choices leave: one, a few, or a sample of a whole family."""

from dataclasses import dataclass, field

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, heading, one
from cadlink.geometry.search import lowest, sample
from cadlink.synthesis.burmester import ball_point, burmester, five_poses
from cadlink.synthesis.dyads import SINGULAR, Dyad, Motion, centre_of, from_turns, guide_for
from cadlink.synthesis.task import DyadChoice, NoSolutionError, Requirements, inside
from cadlink.words import place_text

_NEAREST, _FURTHEST = 0.15, 3
"""In the task's size: where free pivots are sampled."""

_FURTHEST_ON_A_CURVE = 8
_SAMPLES_OF_A_CURVE = 7200
_SAMPLES_OF_A_TRANSLATION = 12
_SIDES = np.array([1.0, -1.0])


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
        reach = self.size * np.exp(self.random.uniform(np.log(_NEAREST), np.log(_FURTHEST), count))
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
        if len(poles) > 1 and np.abs(motion.carry(one(poles[0])) - poles[0]).max() < tolerances.CONSISTENT * self.size:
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
            what = f"the pivot {place_text(choice.ground or choice.moving or 0)}"
            if choice.turns:
                what = f"the turns {list(choice.turns)}"
            cause = "no real dyad has them" if len(motion) == 4 else "its equations are singular there"
            raise InputError(
                f"For the {which} dyad, {what} cannot be used: {cause}. A pivot must not lie on a pole, and "
                "a link must turn, but not as the coupler does. Choose differently, or leave it to the search."
            )
        return found

    def _sampled(self) -> list[Dyad]:
        self.searched = True
        if len(self.motion) == 4:
            return self._along_curves()
        # Half are chosen by their moving pivots, unless a region says where the ground pivots must be.
        grounds, movings = self._grounds(self.samples), self._near(0 if self.require.region else self.samples // 2)
        grounds = grounds[len(movings) :]
        by_ground = _dyads(grounds, centre_of(self.motion.inverse(), grounds, self._along(len(grounds))))
        return by_ground + _dyads(centre_of(self.motion, movings, self._along(len(movings))), movings)

    def _along_curves(self) -> list[Dyad]:
        # Much of each curve is far away, so four times as many are tried as are wanted.
        count, middle = 4 * self.samples, self.motion.points.mean()
        turns = np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
        grounds, movings = burmester(self.motion, np.tile(turns, 2), np.repeat(_SIDES, count))
        wanted = np.maximum(np.abs(grounds - middle), np.abs(movings - middle)) < _FURTHEST_ON_A_CURVE * self.size
        if self.require.region and inside(self.require.region, grounds).sum() > 1:
            wanted = inside(self.require.region, grounds)
        found = _dyads(grounds[wanted], movings[wanted]) or _dyads(grounds, movings)
        return found[:: max(1, len(found) // self.samples)]

    def _chosen(self, choice: DyadChoice) -> list[Dyad]:
        """Two or three poses. Two leave something free, unless a pivot and a turn are both chosen."""
        motion, turns = self.motion, heading(choice.turns or ())
        if len(motion) == 3 and len(turns):
            return _dyads(*from_turns(motion, turns[:1], turns[1:]))
        if choice.ground is not None and choice.moving is not None:
            arms = np.abs(motion.carry(one(choice.moving)) - choice.ground)
            if np.ptp(arms) > SINGULAR * self.size:
                raise InputError(
                    f"The pivots {place_text(choice.ground)} and {place_text(choice.moving)} do not keep one distance "
                    "through the positions. Choose the ground pivots or the moving ones, not both."
                )
            return [Dyad(choice.ground, choice.moving)]
        if choice.ground is None:
            return self._from_moving_pivot(motion, choice.moving, turns)
        # As the body sees the ground move, the ground pivot is the moving one.
        turns = turns / motion.turns[1] if len(turns) else turns
        found = self._from_moving_pivot(motion.inverse(), choice.ground, turns)
        return [Dyad(dyad.moving, dyad.ground, dyad.guide) for dyad in found]

    def _from_moving_pivot(self, motion: Motion, pivot: complex | None, turns: Array) -> list[Dyad]:
        """With a pivot, or with the link's turn to the second of two poses, or with both."""
        is_fixed = len(motion) == 3 or (len(turns) > 0 and pivot is not None)
        self.searched |= not is_fixed
        count = 1 if is_fixed else self.samples
        movings = self._near(count) if pivot is None else np.full(count, complex(pivot))
        if len(turns):
            if abs(1 - turns[0]) <= SINGULAR:
                return []
            # The ground pivot is the pole of that turn.
            return _dyads((motion.carry(movings)[:, 1] - turns[0] * movings) / (1 - turns[0]), movings)
        grounds = centre_of(motion, movings, self._along(count))
        if pivot is not None and len(motion) == 3 and np.isnan(grounds).all() and (guide := guide_for(motion, pivot)):
            return [Dyad(None, pivot, guide)]
        return _dyads(grounds, movings)

    def _on_curve(self, choice: DyadChoice, which: str) -> list[Dyad]:
        """Four poses: the dyads with the chosen turn, or the one whose pivot is nearest the chosen one."""
        motion = self.motion
        if choice.turns:
            return _dyads(*burmester(motion, heading([choice.turns[0]] * 2), _SIDES))
        wanted = choice.moving if choice.ground is None else choice.ground
        assert wanted is not None
        part = 1 if choice.ground is None else 0
        ball = ball_point(motion) if choice.ground is None else None
        if ball and ball.moving is not None and abs(ball.moving - wanted) < tolerances.COINCIDENT * self.size:
            return [ball]

        def distance(sides: Array, turns: Array) -> Array:
            return np.asarray(np.abs(burmester(motion, np.exp(1j * turns), _SIDES[sides])[part] - wanted))

        both, (turns, step) = np.arange(2), np.linspace(0, 2 * np.pi, _SAMPLES_OF_A_CURVE + 1, retstep=True)
        sampled = np.nan_to_num(sample(distance, both, np.tile(turns, (2, 1))), nan=np.inf)
        rough = turns[np.argmin(sampled, axis=1)]
        where, least = lowest(distance, both, rough - step, rough + step, rounds=13)
        side = int(np.argmin(least))
        found = _dyads(*burmester(motion, np.exp(1j * where[[side]]), _SIDES[[side]]))
        if found and least[side] > tolerances.CONSISTENT * self.size:
            curve = "circle-point" if choice.ground is None else "centre-point"
            self.notes.append(
                f"With four positions a pivot must lie on the {curve} curve, so the {which} one was moved "
                f"by {least[side]:.4g} to {place_text(found[0].pivots[part] or 0)}."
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
        movings = self._near(_SAMPLES_OF_A_TRANSLATION) if choice.moving is None else one(choice.moving)
        if guide := guide_for(motion, first):
            self.notes.append("The positions are a straight translation, so two sliders carry the body.")
            return [Dyad(None, moving, guide) for moving in movings.tolist()]
        centre = centre_of(motion, one(first), one(0))
        if not np.ptp(np.abs(motion.points - centre)) < SINGULAR * self.size:
            raise NoSolutionError(
                "The positions are a pure translation through points that lie on no one circle or line, which no "
                "dyad can follow. Use three of them, which give a parallelogram, or let the body turn."
            )
        self.notes.append("The positions are a pure translation, so every design is a parallelogram.")
        if choice.moving is None and (choice.ground is not None or self.require.region):
            grounds = self._grounds(_SAMPLES_OF_A_TRANSLATION) if choice.ground is None else one(choice.ground)
            movings = grounds + first - centre
        return _dyads(movings + centre - first, movings)

"""From a task to pairs of dyads, ranked roughly. Only the position solver says whether one is sound."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from cadlink.errors import InputError
from cadlink.geometry.crossings import Slack, cross_circle_line, cross_circles
from cadlink.geometry.plane import Array, cross, heading, one
from cadlink.synthesis.dyads import Dyad, Motion
from cadlink.synthesis.families import Families, NoSolutionError
from cadlink.synthesis.task import DyadChoice, Requirements, Task, inside


class Candidate(NamedTuple):
    motion: Motion
    """The coupler's."""
    driver: Dyad
    follower: Dyad


def freudenstein(task: Task) -> Candidate:
    """Exact for three pairs, and by least squares for more. A negative length is a link turned end for end."""
    crank, outputs = heading(task.angles), task.points.real
    if task.slider:
        matrix, target = np.column_stack([outputs * crank.real, crank.imag, -np.ones(len(crank))]), outputs**2
    else:
        rocker = heading(outputs)
        matrix, target = np.column_stack([rocker.real, -crank.real, np.ones(len(crank))]), (crank / rocker).real
    norms = np.abs(matrix).max(axis=0) + 1e-300
    solved, _, _, singular = np.linalg.lstsq(matrix / norms, target, rcond=None)
    k1, k2, k3 = solved / norms
    if (
        singular[-1] < 1e-9 * singular[0]
        or abs(solved[0]) < 1e-9 * np.abs(target).max()
        or (not task.slider and abs(k2) < 1e-9)
    ):
        raise InputError(
            "These pairs make Freudenstein's equation singular. Change the starting angle of the input or the output."
        )
    if task.slider:
        pins, offset = crank * k1 / 2, k2 / k1
        square, ends = (k1 / 2) ** 2 + offset**2 - k3, outputs + 1j * offset
    else:
        a, c = task.frame / k1, task.frame / k2
        pins, ends, square = a * crank, task.frame + c * rocker, a * a + c * c + task.frame**2 - 2 * a * c * k3
    if square <= 0:
        raise NoSolutionError(
            "Freudenstein's equation gives a coupler of imaginary length. Change the starting angles."
        )
    # With more than three pairs the coupler's length is a compromise, so the first position is closed with it.
    end = _closed(complex(pins[0]), complex(ends[0]), square**0.5, None if task.slider else complex(task.frame))
    follower = Dyad(None, end, 1) if task.slider else Dyad(complex(task.frame), end)
    turns = (ends - pins) / np.abs(ends - pins)
    return Candidate(Motion(pins, turns / turns[0]), Dyad(0j, complex(pins[0])), follower)


def _closed(pin: complex, near: complex, coupler: float, pivot: complex | None) -> complex:
    sides, slack = np.array([1.0, -1.0]), Slack(0, 1e-12 * coupler)
    if pivot is None:
        found = cross_circle_line(one(pin), one(coupler), one(near), one(1 + 0j), sides, slack).found
    else:
        found = cross_circles(one(pin), one(coupler), one(pivot), one(abs(near - pivot)), sides, slack).found
    if np.isnan(found).any():
        raise NoSolutionError("The least-squares linkage does not assemble at the first pair. Use a smaller range.")
    return complex(found[np.argmin(np.abs(found - near))])


@dataclass
class CandidateSearch:
    task: Task
    notes: list[str] = field(default_factory=list)
    searched: bool = False
    dyads: list[Dyad] = field(default_factory=list)
    """With five poses, every real one."""

    def _family(
        self, motion: Motion, samples: int, choice: DyadChoice, which: str, require: Requirements | None = None
    ) -> list[Dyad]:
        size = self.task.frame if self.task.kind == "function" else motion.size
        if np.ptp(motion.points.real) == np.ptp(motion.points.imag) == 0:
            size = 100.0
        families = Families(motion, require or self.task.require, samples, size)
        found = families.dyads(choice, which)
        self.searched |= families.searched
        self.notes += [note for note in families.notes if note not in self.notes]
        return found

    def candidates(self) -> list[Candidate]:
        task = self.task
        if task.freudenstein:
            return [freudenstein(task)]
        turns = heading(task.angles - task.angles[0])
        if task.kind == "function":
            return list(self._function(turns))
        motion = Motion(task.points, turns)
        if task.kind == "path":
            return list(self._path(motion))
        firsts = self._family(motion, 200, task.choices[0], "first")
        if len(motion) == 5:
            self.dyads = firsts
            return [Candidate(motion, *pair) for pair in combinations(firsts, 2)]
        seconds = self._family(motion, 200, task.choices[1], "second")
        return [Candidate(motion, a, b) for a, b in product(firsts, seconds) if a != b]

    def _path(self, timed: Motion) -> Iterator[Candidate]:
        """The standard form is symmetrical. With the crank's turns in the coupler's place, W and Z change places."""
        first, start = self.task.choices[0], timed.points[0]
        if first.moving is not None:
            raise InputError("With timing, the crank's moving pivot cannot be chosen. Choose ground pivots, or turns.")
        for dyad in self._family(timed, 150, first, "first"):
            if dyad.ground is None or dyad.moving is None:
                continue
            pins = dyad.ground + (start - dyad.moving) * timed.turns
            sides = timed.points - pins
            if abs(sides[0]) < 1e-9 * timed.size:
                continue
            motion, driver = Motion(timed.points, sides / sides[0]), Dyad(dyad.ground, complex(pins[0]))
            try:
                followers = self._family(motion, 150, self.task.choices[1], "second")
            except (InputError, NoSolutionError):
                if self.searched or len(timed) == 5:
                    continue
                raise
            for follower in followers:
                if follower.ground is None or abs(follower.ground - dyad.ground) > 1e-6 * timed.size:
                    yield Candidate(motion, driver, follower)

    def _function(self, inputs: Array) -> Iterator[Candidate]:
        """Seen from the input link, the output link is a body that the coupler carries, as a dyad does."""
        task, frame = self.task, complex(self.task.frame)
        outputs = heading(task.points.real - task.points.real[0])
        seen = Motion(frame / inputs, outputs / inputs)
        for dyad in self._family(seen, 3000, task.choices[0], "coupler's", replace(task.require, region=None)):
            if (
                dyad.ground is not None
                and dyad.moving is not None
                and min(abs(dyad.ground), abs(dyad.moving - frame)) > 1e-6 * task.frame
            ):
                pins, ends = dyad.ground * inputs, frame + (dyad.moving - frame) * outputs
                yield Candidate(
                    Motion(pins, (ends - pins) / (ends - pins)[0]), Dyad(0j, dyad.ground), Dyad(frame, dyad.moving)
                )


class Screening:
    """Closed-form estimates for many four-bars at once: what each would fail, and how good it looks."""

    def __init__(self, candidates: list[Candidate], require: Requirements) -> None:
        nan = complex(np.nan)
        pivots = np.array([[nan if z is None else z for z in (*c.driver[:2], *c.follower[:2])] for c in candidates])
        points, turns = np.array([c.motion.points for c in candidates]), np.array([c.motion.turns for c in candidates])
        o2, o4 = pivots[:, :1], pivots[:, 2:3]
        a, b = (points + turns * (pivots[:, i : i + 1] - points[:, :1]) for i in (1, 3))
        lengths = np.abs(np.column_stack([o4 - o2, a[:, :1] - o2, b[:, :1] - a[:, :1], b[:, :1] - o4]))
        frame, crank, coupler, rocker = lengths.T
        passes_near, passes_far = np.abs(frame - crank) >= np.abs(coupler - rocker), frame + crank <= coupler + rocker
        turns_fully, angles = passes_near & passes_far, np.angle((a - o2) / (o4 - o2))
        sides = np.sign(cross(o4 - a, b - a))
        angles = np.where((passes_far & ~passes_near)[:, None], angles % (2 * np.pi), angles)
        ahead = [
            np.where(turns_fully[:, None], (way * (angles - angles[:, :1])) % (2 * np.pi), way * angles)
            for way in (1, -1)
        ]
        ordered = np.any([(np.diff(each) > 0).all(axis=1) for each in ahead], axis=0)
        one_range = passes_near | passes_far | (np.ptp(np.sign(angles), axis=1) == 0)
        diagonals = np.abs(o4 - a)
        if require.crank:
            diagonals = np.column_stack([np.abs(frame - crank), frame + crank])
        cosines = (coupler[:, None] ** 2 + rocker[:, None] ** 2 - diagonals**2) / (2 * coupler * rocker)[:, None]
        transmission = np.degrees(np.arccos(np.minimum(np.abs(cosines).max(axis=1), 1)))
        self.fails = {"defects": ~((np.ptp(sides, axis=1) == 0) & ordered & one_range)}
        if require.crank:
            self.fails["crank"] = ~turns_fully
        if require.transmission:
            self.fails["transmission"] = transmission < require.transmission
        if require.lengths:
            self.fails["lengths"] = (lengths.min(axis=1) < require.lengths[0]) | (
                lengths.max(axis=1) > require.lengths[1]
            )
        if require.region:
            self.fails["region"] = ~(inside(require.region, o2[:, 0]) & inside(require.region, o4[:, 0]))
        self.pivots, self.spread = pivots, np.abs(pivots - points.mean(axis=1, keepdims=True)).max(axis=1)
        size = np.abs(points - points[:, :1]).max(axis=1) + 1e-3 * self.spread
        self.merit = np.nan_to_num(
            merit(transmission, lengths.max(axis=1) / lengths.min(axis=1), self.spread / size, turns_fully), nan=-1e3
        )

    def best(self, count: int) -> list[int]:
        """The best that fail least, each unlike those before it."""
        faults = np.sum([fails * (1 + (name == "defects")) for name, fails in self.fails.items()], axis=0)
        chosen: list[int] = []
        waiting = np.lexsort((-self.merit, faults))
        waiting = waiting[faults[waiting] == faults.min()]
        while len(waiting) and len(chosen) < count:
            chosen.append(index := int(waiting[0]))
            others = self.pivots[waiting]
            apart = np.minimum(
                *(
                    np.nanmax(np.abs(others - self.pivots[index, order]), axis=1)
                    for order in ([0, 1, 2, 3], [2, 3, 0, 1])
                )
            )
            waiting = waiting[apart > 0.3 * np.nanmax(np.abs(self.pivots[index] - np.nanmean(self.pivots[index])))]
        return chosen

    def to_relax(self) -> list[str]:
        """The requirements of which any one, if dropped, would let a sound design through."""
        total = np.sum(list(self.fails.values()), axis=0)
        return [name for name, fails in self.fails.items() if name != "defects" and (fails & (total == 1)).any()]


def merit(transmission: Array, ratio: Array, spread: Array, turns_fully: Array) -> Array:
    """In degrees of transmission angle: less for a near toggle, uneven links and far pivots, more for a crank."""
    return np.asarray(
        np.minimum(transmission, 55)
        - 100 * (transmission < 2)
        - 12 * np.log(np.maximum(ratio, 2.5))
        - 12 * np.log(np.maximum(spread, 1.5))
        + 8 * turns_fully
    )

"""From a task to pairs of dyads. Only the position solver says whether one is sound."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations, product

from cadlink import tolerances
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, heading
from cadlink.synthesis.dyads import SINGULAR, Candidate, Dyad, Motion
from cadlink.synthesis.families import Families
from cadlink.synthesis.freudenstein import freudenstein
from cadlink.synthesis.task import DyadChoice, NoSolutionError, Requirements, Task

_SAMPLES = {"motion": 200, "path": 150, "function": 3000}
"""Of a family of dyads. Motion and path pair every dyad with every other, so they take fewer."""

_SIZE_OF_A_PURE_TURN = 100.0


@dataclass
class CandidateSearch:
    task: Task
    notes: list[str] = field(default_factory=list)
    searched: bool = False
    """Whether any free choice was sampled."""
    dyads: list[Dyad] = field(default_factory=list)
    """With five poses, every real one."""

    def _family(self, motion: Motion, choice: DyadChoice, which: str, require: Requirements) -> list[Dyad]:
        size = self.task.frame if self.task.kind == "function" else motion.size
        if (motion.points == motion.points[0]).all():
            size = _SIZE_OF_A_PURE_TURN
        families = Families(motion, require, _SAMPLES[self.task.kind], size)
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
        if task.kind == "path":
            return list(self._path(Motion(task.points, turns)))
        return self._motion(Motion(task.points, turns))

    def _motion(self, motion: Motion) -> list[Candidate]:
        task = self.task
        firsts = self._family(motion, task.choices[0], "first", task.require)
        if len(motion) == 5:
            self.dyads = firsts
            return [Candidate(motion, *pair) for pair in combinations(firsts, 2)]
        seconds = self._family(motion, task.choices[1], "second", task.require)
        return [Candidate(motion, first, second) for first, second in product(firsts, seconds) if first != second]

    def _path(self, timed: Motion) -> Iterator[Candidate]:
        """The standard form is symmetrical. With the crank's turns in the coupler's place, W and Z change places."""
        (first, second), require = self.task.choices, self.task.require
        if first.moving is not None:
            raise InputError("With timing, the crank's moving pivot cannot be chosen. Choose ground pivots, or turns.")
        for dyad in self._family(timed, first, "first", require):
            if dyad.ground is None or dyad.moving is None:
                continue
            pins = dyad.ground + (timed.points[0] - dyad.moving) * timed.turns
            sides = timed.points - pins
            if abs(sides[0]) < SINGULAR * timed.size:
                continue
            motion, driver = Motion(timed.points, sides / sides[0]), Dyad(dyad.ground, complex(pins[0]))
            try:
                followers = self._family(motion, second, "second", require)
            except (InputError, NoSolutionError):
                # One crank of many may fail. If the user chose it, they must hear why.
                if self.searched or len(timed) == 5:
                    continue
                raise
            for follower in followers:
                if follower.ground is None or abs(follower.ground - dyad.ground) > tolerances.SAME * timed.size:
                    yield Candidate(motion, driver, follower)

    def _function(self, inputs: Array) -> Iterator[Candidate]:
        """Seen from the input link, the output link is a body that the coupler carries, as a dyad does."""
        task, frame = self.task, complex(self.task.frame)
        outputs = heading(task.points.real - task.points.real[0])
        seen = Motion(frame / inputs, outputs / inputs)
        for crank_pin, output_pin, _ in self._family(
            seen, task.choices[0], "coupler's", replace(task.require, region=None)
        ):
            if crank_pin is None or output_pin is None:
                continue
            if min(abs(crank_pin), abs(output_pin - frame)) > tolerances.SAME * task.frame:
                pins = crank_pin * inputs
                couplers = frame + (output_pin - frame) * outputs - pins
                yield Candidate(Motion(pins, couplers / couplers[0]), Dyad(0j, crank_pin), Dyad(frame, output_pin))

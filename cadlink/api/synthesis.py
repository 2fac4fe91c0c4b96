"""Design linkages from precision positions."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cadlink.api.mechanism import Mechanism
from cadlink.errors import InputError, listing
from cadlink.formats.files.design import design_toml
from cadlink.formats.files.mechanism import read_linkage
from cadlink.formats.files.sources import find_source, task_paths
from cadlink.formats.files.task import read_task
from cadlink.formats.text import replacing
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.model import Linkage
from cadlink.synthesis.candidates import Candidate, CandidateSearch, Screening
from cadlink.synthesis.dyads import Dyad
from cadlink.synthesis.families import NoSolutionError
from cadlink.synthesis.proving import DEFECTS, Proof, prove, structural_error
from cadlink.synthesis.task import Task
from cadlink.words import plain

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions


def _pair(place: complex | None) -> list[float] | None:
    return None if place is None else [place.real, place.imag]


class Design:
    """One linkage that meets the positions."""

    def __init__(self, task: Task, proof: Proof, number: int, source: Path, dyads: list[Dyad]) -> None:
        self._task, self._proof, self._source, self._dyads, self._number = task, proof, source, dyads, number
        self._title = f"{task.title}, design {number}"
        self._linkage = replace(proof.solver.linkage, title=self._title)
        self.defects = list(proof.defects)
        """Any of "circuit", "branch" and "order". A sound design has none."""
        self.unmet = list(proof.unmet)
        """The requirements that it misses."""

    def __repr__(self) -> str:
        return f"<Design {self._number}: {listing(self.defects + self.unmet) or 'sound'}>"

    @property
    def mechanism(self) -> Mechanism:
        def fixed(name: str, value: float) -> Linkage:
            return self._linkage

        return Mechanism(self._linkage, self._source, fixed)

    @property
    def given(self) -> dict[str, list[float]]:
        """The input at each position, as `Mechanism.solve` takes it."""
        return {self._proof.solver.driven.plan.givens[0].name: self._proof.inputs.tolist()}

    def to_dict(self) -> dict[str, Any]:
        proof, loop = self._proof, self._proof.loop
        found = {
            "ground_pivots": [_pair(dyad.ground) for dyad in proof.candidate[1:]],
            "moving_pivots": [_pair(dyad.moving) for dyad in proof.candidate[1:]],
            "defects": self.defects,
            "unmet": self.unmet,
            "category": loop and loop.category(),
            "lengths": {name: size for name, size in zip(loop.links, loop.lengths, strict=True) if np.isfinite(size)}
            if loop
            else {},
            "transmission_angle": proof.transmission,
            "given": self.given,
            "error": proof.error,
        }
        if self._task.function:
            with quietly():
                worst = float(np.abs(structural_error(self._task, proof)[1]).max())
            found["structural_error"] = None if np.isnan(worst) else worst
        return found

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write its mechanism file."""
        ((name, values),) = self.given.items()
        lines = [
            f"Sketched in its first position. All are at: --at {name}={','.join(plain(v, 9) for v in values[:12])}"
        ]
        lines += [f"It has a {defect} defect: {DEFECTS[defect]}." for defect in self.defects]
        with replacing(Path(path), [self._source]) as temporary:
            text = design_toml(self._task, self._proof.candidate, self._title, "\n".join(lines))
            temporary.write_text(text, encoding="utf-8", newline="\n")
        return Path(path)

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """The linkage in each position, with the vectors and the construction."""
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.designs import DesignSheet

        return draw_diagram(
            self._linkage,
            self._source,
            str(self._number),
            options,
            lambda numbers: DesignSheet(self._task, self._proof, self._dyads, numbers).diagram(),
        )

    def draw_error(self, **options: "Unpack[SheetOptions]") -> "Drawing | None":
        """The structural error of a function generator. None for other tasks."""
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.designs import error_diagram

        with quietly():
            diagram = error_diagram(self._task, self._proof) if self._task.kind == "function" else None
        if diagram is None:
            return None
        return draw_diagram(self._linkage, self._source, f"{self._number}-error", options, lambda _: diagram)


class Synthesis:
    """The designs for a task, the best first. `cadlink.synthesize` makes one."""

    def __init__(self, task: Task, source: Path) -> None:
        self._task, self._source, self._generator = task, source, CandidateSearch(task)
        self.problem: str | None = None
        """If no design is sound and meets the requirements: why, and what to relax."""
        with quietly():
            proofs = self._proofs()
        self.designs = [
            Design(task, proof, number, source, self._generator.dyads) for number, proof in enumerate(proofs, 1)
        ]
        self.notes = self._generator.notes

    def __repr__(self) -> str:
        return f"<Synthesis: {len(self.designs)} designs>"

    def _prove(self, candidate: Candidate) -> Proof | None:
        try:
            linkage = read_linkage(design_toml(self._task, candidate, "", ""), "", "", {})
            return prove(self._task, candidate, Solver(linkage))
        except InputError:
            # Pivots that coincide, or lie past all reason, make no mechanism.
            return None

    def _each_way(self, candidate: Candidate) -> Iterator[Proof]:
        """With poses alone, either dyad can drive: a link rather than a slider, and the one that screens better."""
        ways = [candidate]
        if self._task.kind == "motion" and not self._generator.searched:
            ways.append(Candidate(candidate.motion, candidate.follower, candidate.driver))
            ways = [way for way in ways if None not in way.driver] or ways
            if len(ways) == 2 and all(None not in way.follower for way in ways):
                ways = [ways[Screening(ways, self._task.require).best(1)[0]]]
        return filter(None, map(self._prove, ways))

    def _proofs(self) -> list[Proof]:
        task, relax = self._task, []
        try:
            candidates = self._generator.candidates()
        except NoSolutionError as error:
            self.problem = str(error)
            return []
        if searched := self._generator.searched and bool(candidates):
            screen = Screening(candidates, task.require)
            candidates, relax = [candidates[index] for index in screen.best(2 * task.count + 2)], screen.to_relax()
        proofs = [
            best
            for each in candidates
            if (best := min(self._each_way(each), key=lambda proof: proof.rank, default=None))
        ]
        proofs.sort(key=lambda proof: proof.rank)
        good = [proof for proof in proofs if not proof.defects and not proof.unmet]
        if not good:
            self.problem = self._advice(proofs, relax)
        return (good or proofs)[: task.count] if searched else proofs

    def _advice(self, proofs: list[Proof], relax: list[str]) -> str:
        task = self._task
        chosen = any(choice != type(choice)() for choice in task.choices)
        freer = (
            "Change or drop the choices"
            if chosen
            else "Change the starting angles"
            if task.freudenstein
            else "Move a position, or leave one out"
        )
        if not proofs:
            count = len(self._generator.dyads)
            found = (
                f"these poses have {count or 'no'} real dyad{'s' * (count != 1)}"
                if len(task.angles) == 5 and task.kind == "motion"
                else "no linkage closes in all the positions"
            )
            return f"There is no real solution: {found}. {freer}."
        sound = [proof for proof in proofs if not proof.defects]
        if relax or sound:
            names = listing(relax, "or") if relax else listing(sound[0].unmet)
            return f"No sound design meets every requirement. Relax {names}."
        return f"No design is sound: the best has a {proofs[0].defects[0]} defect. {freer}."

    def to_dict(self) -> dict[str, Any]:
        """What `cadlink synth --json` prints, but for the names of the files."""
        return {
            "task": self._task.kind,
            "units": self._task.units,
            "problem": self.problem,
            "notes": self.notes,
            "dyads": [
                {"ground_pivot": _pair(dyad.ground), "moving_pivot": _pair(dyad.moving)}
                for dyad in self._generator.dyads
            ],
            "solutions": [design.to_dict() for design in self.designs],
        }


def synthesize(task: str | os.PathLike[str]) -> Synthesis:
    """Design linkages for a task file, or for a task template by its name."""
    source = find_source(task, task_paths())
    read = read_task(source.text, source.label, source.path.stem)
    try:
        return Synthesis(read, source.path)
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None

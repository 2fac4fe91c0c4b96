"""Design linkages from precision positions."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cadlink.api.arguments import PathLike
from cadlink.api.mechanism import Mechanism
from cadlink.api.model import Model
from cadlink.errors import InputError, listing
from cadlink.formats.files.design import design_toml
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.files.sources import find_source, task_paths
from cadlink.formats.files.task import read_task
from cadlink.formats.givens import starts_at_zero
from cadlink.formats.text import replacing
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.model import Linkage
from cadlink.synthesis.dyads import Candidate, Dyad
from cadlink.synthesis.proving import DEFECTS, Proof, structural_error
from cadlink.synthesis.ranking import rank_designs
from cadlink.synthesis.task import Task
from cadlink.words import plain

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions

_MOST_VALUES_IN_A_COMMENT = 12


def _pair(place: complex | None) -> list[float] | None:
    return None if place is None else [place.real, place.imag]


class Design:
    """One linkage that meets the positions. `Synthesis.designs` holds them.

    Attributes:
        defects: Any of "circuit", "branch" and "order". A sound design has none.
        unmet: The requirements that it misses.
        warnings: What else may keep it from working, such as a poor transmission angle.
    """

    def __init__(self, task: Task, proof: Proof, number: int, source: Path, dyads: list[Dyad], from_zero: bool) -> None:
        self._angles_from_zero = from_zero
        self._task, self._proof, self._source, self._dyads, self._number = task, proof, source, dyads, number
        self.defects, self.unmet, self.warnings = list(proof.defects), list(proof.unmet), proof.warnings

    def __repr__(self) -> str:
        return f"<Design {self._number}: {listing(self.defects + self.unmet) or 'sound'}>"

    @cached_property
    def _file(self) -> MechanismFile:
        ((name, values),) = self.given.items()
        typed = ",".join(plain(value, 9) for value in values[:_MOST_VALUES_IN_A_COMMENT])
        lines = [f"Sketched in its first position. All are at: --at {name}={typed}"]
        lines += [f"It has a {defect} defect: {DEFECTS[defect]}." for defect in self._proof.defects]
        title = f"{self._task.title}, design {self._number}"
        text = design_toml(self._task, self._proof.candidate, title, "\n".join(lines))
        return MechanismFile(text, title, title, angles_from_zero=self._angles_from_zero)

    @property
    def mechanism(self) -> Mechanism:
        """The linkage, sketched in its first position."""
        return Mechanism(Model(self._file, self._source), self._source)

    @property
    def given(self) -> dict[str, list[float]]:
        """The input at each position, as `Mechanism.solve` takes it."""
        driver, inputs = self._proof.solver.forward.plan.givens[0], self._proof.inputs
        if self._angles_from_zero and driver.is_angle and self._task.kind == "motion":
            # The other tasks state these angles themselves.
            inputs = inputs % 360
        return {driver.name: inputs.tolist()}

    @property
    def category(self) -> str | None:
        """Such as "crank-rocker". None with two sliders."""
        return self._proof.loop.category() if self._proof.loop else None

    @property
    def lengths(self) -> dict[str, float]:
        """Of each link that is hinged at both ends."""
        return self._proof.loop.finite_lengths if self._proof.loop else {}

    @property
    def transmission_angle(self) -> float | None:
        """The least, in degrees from a straight line, on the way through the positions. None if it has none."""
        return self._proof.transmission

    def to_dict(self) -> dict[str, Any]:
        """Give its entry in what `cadlink synth --json` prints.

        Returns:
            Its pivots, faults, lengths, inputs and errors.
        """
        dyads = self._proof.candidate.dyads
        found = {
            "ground_pivots": [_pair(dyad.ground) for dyad in dyads],
            "moving_pivots": [_pair(dyad.moving) for dyad in dyads],
            "defects": self.defects,
            "unmet": self.unmet,
            "warnings": self.warnings,
            "category": self.category,
            "lengths": self.lengths,
            "transmission_angle": self.transmission_angle,
            "given": self.given,
            "error": self._proof.error,
        }
        if self._task.function:
            with quietly():
                worst = float(np.abs(structural_error(self._task, self._proof)[1]).max())
            found["structural_error"] = None if np.isnan(worst) else worst
        return found

    def save(self, path: PathLike) -> Path:
        """Write its mechanism file.

        Args:
            path: The file.

        Returns:
            The file written.

        Raises:
            InputError: If it is the task's own file.
            OutputError: If it cannot be written.
        """
        with replacing(Path(path), [self._source]) as temporary:
            temporary.write_text(self._file.text, encoding="utf-8", newline="\n")
        return Path(path)

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """Lay out the linkage in each position, with the vectors and the construction.

        Args:
            **options: Those of every sheet: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If an option is wrong, or a forced scale does not fit.
        """
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.designs import DesignSheet

        return draw_diagram(
            self._file.read(),
            self._source,
            str(self._number),
            options,
            lambda numbers: DesignSheet(self._task, self._proof, self._dyads, numbers).diagram(),
        )

    def draw_error(self, **options: "Unpack[SheetOptions]") -> "Drawing | None":
        """Chart the structural error of a function generator.

        Args:
            **options: Those of every sheet, but for `scale`: see `Drawing`.

        Returns:
            The sheet, ready to save. None for other tasks.

        Raises:
            InputError: If an option is wrong.
        """
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.designs import error_diagram

        with quietly():
            diagram = error_diagram(self._task, self._proof) if self._task.kind == "function" else None
        if diagram is None:
            return None
        return draw_diagram(self._file.read(), self._source, f"{self._number}-error", options, lambda _: diagram)


class Synthesis:
    """The designs for a task. `cadlink.synthesize` makes one.

    Attributes:
        designs: The best first. There may be none.
        problem: If no design is sound and meets the requirements: why, and what to relax. Else None.
        notes: What was changed or assumed, such as a pivot that had to be moved; and the designs' warnings.
    """

    def __init__(self, task: Task, source: Path, angles_from_zero: bool) -> None:
        def build(candidate: Candidate) -> Linkage:
            return MechanismFile(design_toml(task, candidate, "", ""), "", "").read()

        with quietly():
            ranking = rank_designs(task, build)
        self._task, self._dyads = task, ranking.dyads
        self.designs = [
            Design(task, proof, n, source, ranking.dyads, angles_from_zero) for n, proof in enumerate(ranking.proofs, 1)
        ]
        warnings = [f"Design {n}: {each}" for n, design in enumerate(self.designs, 1) for each in design.warnings]
        self.problem, self.notes = ranking.problem, [*ranking.notes, *warnings]

    def __repr__(self) -> str:
        return f"<Synthesis: {len(self.designs)} designs>"

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink synth --json` prints, but for the names of the files.

        Returns:
            The kind of task, the problem and the notes, the dyads of five poses, and each design.
        """
        return {
            "task": self._task.kind,
            "units": self._task.units,
            "problem": self.problem,
            "notes": self.notes,
            "dyads": [{"ground_pivot": _pair(each.ground), "moving_pivot": _pair(each.moving)} for each in self._dyads],
            "solutions": [design.to_dict() for design in self.designs],
        }


def synthesize(task: PathLike, *, angles: str = "-180..180") -> Synthesis:
    """Design linkages from precision positions.

    Args:
        task: The path of a task file, or the name of a task template: "motion", "path" or "function".
        angles: The turn in which angles are reported, as for `Mechanism.with_angles`.

    Returns:
        The designs. A task that nothing can do has a `problem`, and raises nothing.

    Raises:
        InputError: If the file cannot be read or has a fault, or its choices make the equations singular.

    Examples:
        >>> cadlink.synthesize("function").designs[0]
        <Design 1: sound>
    """
    source = find_source(task, task_paths())
    read, from_zero = read_task(source.text, source.label, source.path.stem), starts_at_zero(angles)
    try:
        return Synthesis(read, source.path, from_zero)
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None

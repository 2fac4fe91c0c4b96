"""Design linkages for a task."""

from collections.abc import Callable
from typing import Any

from cadlink.api.arguments import PathLike
from cadlink.api.designing import Designer
from cadlink.api.designs import Design, pair_of
from cadlink.errors import InputError
from cadlink.formats.files.sources import find_source, task_paths
from cadlink.formats.files.task import read_task
from cadlink.formats.givens import starts_at_zero
from cadlink.synthesis.briefs import Brief
from cadlink.synthesis.task import Task

__all__ = ["Design", "Synthesis", "synthesize"]


class Synthesis:
    """The designs for a task. `cadlink.synthesize` makes one.

    Attributes:
        designs: The best first. There may be none.
        problem: If no design is sound and meets the requirements: why, and what to relax. Else None.
        notes: What was changed or assumed, such as a pivot that had to be moved; and the designs' warnings.
    """

    def __init__(self, task: Task | Brief, designer: Designer) -> None:
        designer.run(task)
        self._kind, self._dyads, inputs = task.kind, designer.dyads, [designer.source, *designer.files]
        self.designs = [Design(each, n, inputs, designer.angles_from_zero) for n, each in enumerate(designer.found, 1)]
        self._units = designer.units or task.units
        warnings = [f"Design {n}: {each}" for n, design in enumerate(self.designs, 1) for each in design.warnings]
        self.problem, self.notes = designer.problem, [*designer.notes, *warnings]

    def __repr__(self) -> str:
        return f"<Synthesis: {len(self.designs)} designs>"

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink synth --json` prints, but for the names of the files.

        Returns:
            The kind of task, the problem and the notes, the dyads of five poses, and each design.
        """
        dyads = [{"ground_pivot": pair_of(each.ground), "moving_pivot": pair_of(each.moving)} for each in self._dyads]
        return {
            "task": self._kind,
            "units": self._units,
            "problem": self.problem,
            "notes": self.notes,
            "dyads": dyads,
            "solutions": [design.to_dict() for design in self.designs],
        }


def synthesize(
    task: PathLike, *, angles: str = "-180..180", progress: Callable[[int, int], object] | None = None
) -> Synthesis:
    """Design linkages: for precision positions, a path, a quick return, or a four-bar's cognates or its driver.

    Args:
        task: The path of a task file, or the name of a task template, such as "motion" or "quick-return".
        angles: The turn in which angles are reported, as for `Mechanism.with_angles`.
        progress: Called during the search for a path, with the rounds done and the most that there can be.

    Returns:
        The designs. A task that nothing can do has a `problem`, and raises nothing.

    Raises:
        InputError: If the file cannot be read or has a fault, or its choices make the equations singular.

    Examples:
        >>> cadlink.synthesize("function").designs[0]
        <Design 1: sound>
    """
    source, from_zero = find_source(task, task_paths()), starts_at_zero(angles)
    read = read_task(source.text, source.label, source.path)
    designer = Designer(source.path, from_zero, progress or (lambda done, most: None))
    try:
        return Synthesis(read, designer)
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None

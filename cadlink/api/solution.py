"""The results of a position problem."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from cadlink.api.arguments import Names, PathLike, as_names
from cadlink.api.listing import Listing
from cadlink.api.poses import Assemblies, PoseRun, Poses
from cadlink.api.solved import SolvedList
from cadlink.errors import InputError
from cadlink.geometry.plane import Array

if TYPE_CHECKING:
    from cadlink.api.checks import Check
    from cadlink.api.drawing import Drawing, SheetOptions
    from cadlink.api.forces import Forces


class Solution(Poses):
    """The primary assembly of each configuration: NaN where there is none. `Mechanism.solve` makes one.

    Examples:
        >>> solution = cadlink.load("triple-rocker").solve({"theta2": [60, 180]})
        >>> solution.assembled.tolist()
        [True, False]
        >>> solution.problem(1).split(". ")[-1]
        'It assembles from -118.21° to 118.21°.'
    """

    def __init__(self, solved: SolvedList) -> None:
        self._solved, self._first = solved, solved.first
        self._linkage = self._first.linkage

    @cached_property
    def _runs(self) -> list[PoseRun]:  # type: ignore[override]
        return [PoseRun(run) for run in self._solved.runs]

    def _all(self, part: Callable[[PoseRun, str], Array], name: str) -> Array:
        """Positions need no run of their own for each design."""
        is_position = name in self._linkage.quantities
        is_parameter = part is PoseRun.measure and not is_position and name in self._linkage.parameters
        if (part is PoseRun.given or is_parameter) and (given := self._solved.given(name)) is not None:
            return given
        if part is PoseRun.point or (is_position and part in (PoseRun.measure, PoseRun.given)):
            return self._solved.gather(lambda run: part(PoseRun(run), name))
        return super()._all(part, name)

    def __len__(self) -> int:
        """The number of configurations, N."""
        return len(self._solved)

    def __repr__(self) -> str:
        return f"<Solution of {self._linkage.title!r}: {self.assembled.sum()} of {len(self)} assembled>"

    @property
    def assembled(self) -> Array:
        """For each configuration, whether it has a primary assembly."""
        return self._solved.assembled

    def problem(self, index: int = 0) -> str | None:
        """Say why a configuration has no primary assembly, and what would work.

        Args:
            index: The configuration, counted from 0.

        Returns:
            The explanation, or None if it does assemble.

        Raises:
            IndexError: If there is no such configuration.
        """
        run, row = self._solved.locate(index)
        return None if run.assembled[row] else run.explanation(row).text()

    def notes(self, index: int = 0) -> list[str]:
        """Say what else to know: a value out of range, a pose that cannot be reached, or a change point.

        Args:
            index: The configuration, counted from 0.

        Returns:
            A sentence for each, if there are any.

        Raises:
            IndexError: If there is no such configuration.
        """
        run, row = self._solved.locate(index)
        return [*run.warnings, *run.notes[row]]

    def assemblies(self) -> Assemblies:
        """Find every real assembly. Two intersections that coincide are one.

        Returns:
            The assemblies of all the configurations.

        Raises:
            InputError: If the mechanism may have too many to list.

        Examples:
            >>> cadlink.load("four-bar").solve({"theta2": 40}).assemblies().primary.tolist()
            [True, False]
        """
        return Assemblies(self._solved)

    def listing(self, assembly: str = "primary", names: Sequence[str] | None = None, *, show: Names = ()) -> Listing:
        """Set the solution out as a table.

        Args:
            assembly: "primary" or "all".
            names: One for each configuration.
            show: "centres" adds the instant centres.

        Returns:
            The table, with the messages that `cadlink solve` prints beside it.

        Raises:
            InputError: If `assembly` is neither, or the names are too few or too many.
        """
        return Listing(self._solved, assembly, names, as_names(show))

    def to_dict(self, assembly: str = "primary") -> dict[str, Any]:
        """Give what `cadlink solve --json` prints.

        Args:
            assembly: "primary" or "all".

        Returns:
            The units, and for each configuration its givens, problem, notes and assemblies.

        Raises:
            InputError: If `assembly` is neither, or there are too many assemblies to list.
        """
        return self.listing(assembly).to_dict()

    def forces(self, *, friction: bool = True, capacity: str | None = None, direction: float = -90) -> "Forces":
        """Find each drive's effort and each joint's reaction, with inertia if a rate was given.

        Args:
            friction: Whether the file's [friction] counts.
            capacity: A point, for the largest force that the drives can hold there.
            direction: Of that force, in degrees.

        Returns:
            The forces in the primary assembly of each configuration.

        Raises:
            InputError: If the file has no loads, there is not one input for each freedom, friction has no direction
                of motion, or a capacity lacks the drives' strengths.
        """
        from cadlink.api.forces import Forces

        return Forces(self._solved, friction, capacity, direction)

    def draw(
        self,
        *,
        overlay: bool = False,
        steps: bool = False,
        trace: Names = (),
        moved: bool | None = None,
        decimals: int | None = None,
        names: Sequence[str] | None = None,
        show: Names = (),
        problem: bool = False,
        centrodes: Names = (),
        profile: bool = False,
        family: str | None = None,
        **options: "Unpack[SheetOptions]",
    ) -> "Drawing":
        """Lay out the construction: by default one sheet for each configuration, all at one scale.

        Args:
            overlay: Put all the configurations on one sheet.
            steps: Give one picture for each step of a single configuration.
            trace: Points whose paths are drawn.
            moved: Add the sketch's pose and the way from it. That is the default when a point's place is given.
            decimals: Of the lengths on the sheet, from 0 to 8.
            names: One for each configuration, for its sheet and its file.
            show: What to add to each sheet, of "loops", "velocity", "acceleration", "centres" and "forces".
            problem: Give the exercise instead: the data, the fixed pivots and room to draw, with no answers.
            centrodes: Links whose fixed and moving centrodes are drawn.
            profile: Give only the profiles of the cams that have a motion, for cutting.
            family: A parameter or an input. One sheet then has the traced paths for each of its values. An overlay
                with a trace does so unasked if a parameter varies, or two inputs make a grid.
            **options: Those of every sheet: see `Drawing`.

        Returns:
            The sheets, ready to save.

        Raises:
            InputError: If there are too many sheets, an option is wrong, or a forced scale does not fit.

        Examples:
            >>> cadlink.load("four-bar").solve({"theta2": [40, 80]}).draw(trace="P", paper="A3")
            <Drawing: 2 sheets, A3 at 1:1>
        """
        from cadlink.api.positions import PositionOptions, draw_positions

        wanted = PositionOptions(
            overlay,
            steps,
            as_names(trace),
            moved,
            decimals,
            names,
            as_names(show),
            problem,
            as_names(centrodes),
            profile,
            family,
        )
        return draw_positions(self._solved, wanted, options)

    def check(
        self,
        work: Mapping[str, float] | PathLike,
        *,
        index: int = 0,
        assembly: str = "any",
        scale: str | float | None = None,
        tolerance: float | None = None,
        angle_tolerance: float | None = None,
        drawing_scale: float | None = None,
        drawing_turn: float | None = None,
        relative_tolerance: float | None = None,
    ) -> "Check":
        """Check a graphical solution against the exact one. `Mechanism.mark` does so for a whole class.

        Args:
            work: Answers by name, or the path of a DXF drawing.
            index: The configuration, counted from 0.
            assembly: Which to accept: "any", "primary" or "other".
            scale: That of the work on paper, such as "1:2". By default, what fits landscape A4 or Letter.
            tolerance: For lengths. By default, 0.5 mm on paper.
            angle_tolerance: In degrees. By default, 0.5.
            drawing_scale: Insist on so many of the drawing's units for one of the mechanism's.
            drawing_turn: Insist that the drawing is turned by so many degrees.
            relative_tolerance: For rates and forces, in per cent. By default, 2.

        Returns:
            The verdict. Wrong work fails it, and raises nothing.

        Raises:
            InputError: If the configuration has no such assembly, or the work cannot be read.

        Examples:
            >>> cadlink.load("four-bar").solve({"theta2": 60}).check({"rocker.angle": 68.5})
            <Check: Passed, against the primary assembly.>
        """
        from cadlink.api.checks import AnswerKey, Terms

        if not 0 <= index < len(self):
            raise InputError(f"There is no configuration {index}: there are {len(self)}, counted from 0.")
        terms = Terms(assembly, scale, tolerance, angle_tolerance, drawing_scale, drawing_turn, relative_tolerance)
        return AnswerKey(self._solved.alone(index), terms).check(work)

"""A mechanism: read it, and ask questions of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from cadlink.api.arguments import Names, PathLike, as_names
from cadlink.api.model import Model
from cadlink.api.solution import Solution
from cadlink.errors import InputError
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.files.sources import find_source, template_paths
from cadlink.formats.givens import (
    ANY_NUMBER,
    Limit,
    check_values,
    given_units,
    is_a_range,
    match_given,
    needs_a_unit,
    read_values,
    refuse_bare,
    starts_at_zero,
    typed_name,
)
from cadlink.formats.text import replacing
from cadlink.geometry.plane import Array
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.mechanism.pose import GROUND

if TYPE_CHECKING:
    from cadlink.api.animation import Animation
    from cadlink.api.clashes import Clashes
    from cadlink.api.info import Info
    from cadlink.api.marking import Marking
    from cadlink.api.parts import Parts
    from cadlink.api.plot import Plot
    from cadlink.api.tolerance import Tolerances
    from cadlink.api.zones import Tilt, Zone
    from cadlink.formats.files.tables import Table

_UNNAMED = "mechanism"


class Mechanism:
    """A planar linkage. `cadlink.load` makes one from a file, and `cadlink.loads` from text. It never changes.

    Attributes:
        path: The file that it was read from, or None.

    Examples:
        >>> mechanism = cadlink.load("slider-crank")
        >>> mechanism.inputs, mechanism.links["ground"]
        (('theta2',), ('O2',))
    """

    def __init__(self, model: Model, path: Path | None) -> None:
        self._model, self._linkage, self.path = model, model.linkage, path

    def __repr__(self) -> str:
        return f"<Mechanism {self.title!r}: {len(self.links)} links, inputs {', '.join(self.inputs) or 'none'}>"

    @property
    def title(self) -> str:
        """The file's title, or else its name."""
        return self._linkage.title

    @property
    def units(self) -> str:
        """The unit of length: "mm", "cm", "m", "in" or "ft"."""
        return self._linkage.units

    @property
    def size(self) -> float:
        """The length of its longest link or cylinder, to which tolerances and printed decimals are relative."""
        return self._linkage.size

    @property
    def points(self) -> tuple[str, ...]:
        """The names of its points, the sketched ones first."""
        return self._linkage.points

    @property
    def links(self) -> dict[str, tuple[str, ...]]:
        """The points of each link."""
        return {name: link.points for name, link in self._linkage.links.items()}

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of its inputs."""
        return tuple(self._linkage.inputs)

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each of its [parameters]."""
        return dict(self._linkage.parameters)

    @property
    def quantities(self) -> dict[str, str]:
        """Every position that can be given or answered, each with its unit: "deg", or the unit of length."""
        return {name: self._linkage.unit_of(quantity) for name, quantity in self._linkage.quantities.items()}

    @property
    def readings(self) -> dict[str, str]:
        """The rates, such as "theta2.omega" and "P.vx", and results such as "P.a" and "B.force", each with its unit."""
        return {name: reading.unit for name, reading in self._linkage.readings.items()}

    @property
    def warnings(self) -> list[str]:
        """What is doubtful about it, such as points that its lengths put far from where they are sketched."""
        return [*self._linkage.warnings, *self._model.warnings]

    @property
    def files(self) -> list[Path]:
        """All that it was read from: its own, and those of its parts and cams."""
        return list(dict.fromkeys(filter(None, (self.path, *self._linkage.files))))

    @property
    def configurations(self) -> dict[str, Array]:
        """Those that the texts of a CAD sketch give, such as "theta2 = 0..90:15", as `solve` takes them."""
        found = {}
        for typed, text in self._model.file.settings:
            name = match_given(typed, self._linkage)
            if (name or ".." in text) and not (name in self.inputs and is_a_range(text)):
                try:
                    found[self.name_of(typed)] = self.read_values(typed, text)
                except InputError as error:
                    raise InputError(f'{self.path}: the text "{typed} = {text[:40]}": {error}') from None
        return found

    def to_toml(self) -> str:
        """Give its file, with the comments and the layout as they were, and any parameters that were overridden.

        Returns:
            Text from which `cadlink.loads` makes the same mechanism.

        Raises:
            InputError: For an inversion, which has no file of its own.

        Examples:
            >>> print(cadlink.load("four-bar", l2=35).to_toml())
            # ...
            l2 = 35...
        """
        if self._model.inversions:
            raise InputError("An inversion has no file of its own. Save the mechanism that it was made from.")
        return self._model.file.written()

    def save(self, path: PathLike) -> Path:
        """Write what `to_toml` gives. It may replace the file that it was read from.

        Args:
            path: A .toml file.

        Returns:
            The file written.

        Raises:
            InputError: For an inversion, or another kind of file.
            OutputError: If the file cannot be written.
        """
        target, text = Path(path), self.to_toml()
        if target.suffix.casefold() != ".toml":
            raise InputError(f"{target}: a mechanism file must end in .toml.")
        with replacing(target) as temporary:
            temporary.write_text(text, encoding="utf-8", newline="\n")
        return target

    def name_of(self, typed: str) -> str:
        """Find the quantity that a person means, in any letter case or spacing, and with θ for theta.

        Args:
            typed: Such as "θ2" or "p.X".

        Returns:
            Its name in `quantities`, or else in `parameters` or `readings`.

        Raises:
            InputError: If there is none, or more than one.
        """
        return typed_name(self._linkage, typed)

    def read_values(self, name: str, text: str, *, limit: tuple[int, str] = ANY_NUMBER) -> Array:
        """Read the values of a quantity as `--at` takes them.

        Args:
            name: The quantity or the parameter.
            text: Numbers, with or without units, and ranges, with commas between.
            limit: The most values to take, and the advice with which more are refused.

        Returns:
            The values, in the quantity's own unit.

        Raises:
            InputError: If they cannot be read, or could be read in two ways.

        Examples:
            >>> cadlink.load("four-bar").read_values("P.x", "1in, 0..20:10").tolist()
            [25.4, 0.0, 10.0, 20.0]
        """
        name = self.name_of(name)
        unit = given_units(self._linkage)[name]
        if needs_a_unit(self._linkage, name):
            refuse_bare(text, unit)
        values = read_values(text, unit, Limit(*limit))
        check_values(self._linkage, name, values)
        return values

    def read_table(
        self, path: PathLike, *, encoding: str | None = None, limit: tuple[int, str] = ANY_NUMBER
    ) -> "Table":
        """Read configurations as `--configs` takes them.

        Args:
            path: A CSV, TSV or spreadsheet file, with a column for each given and a row for each configuration.
            encoding: Of a text file, such as "gbk". By default, Unicode or else the likeliest Windows code page.
            limit: The most rows to take, and the advice with which more are refused.

        Returns:
            Its `columns`, which `solve` takes; the `names` of its rows, or None; and `warnings`.

        Raises:
            InputError: If it cannot be read, or a cell could be read in two ways.
        """
        from cadlink.formats.files.tables import read_table

        return read_table(Path(path), self._linkage, encoding=encoding, limit=Limit(*limit))

    def solve(
        self,
        given: Mapping[str, ArrayLike] | None = None,
        *,
        grid: bool = False,
        flip: Names = (),
        tolerance: float | None = None,
    ) -> Solution:
        """Solve the primary assembly of each configuration.

        Args:
            given: A number or a list for each of some `quantities`: inputs, sliders, POINT.x, POINT.y or LINK.angle.
                If only inputs are given, the rest stay as sketched. `parameters` may be given too, and so may
                rates such as "theta2.omega", in rad/s or the unit of length for each second.
            grid: Cross the lists, instead of running them side by side.
            flip: The hinges that take their other intersection, and third points that go to their links' other side.
            tolerance: The length by which surplus givens may disagree. By default, 0.1% of `size`.

        Returns:
            The poses. A configuration that does not assemble has NaN, and raises nothing.

        Raises:
            InputError: If a name is unknown, a value is no number, or the givens leave the mechanism free to move.

        Examples:
            >>> solution = cadlink.load("four-bar").solve({"theta2": [0, 90, 180]})
            >>> solution.points["A"].round(6).tolist()
            [[40.0, 0.0], [0.0, 40.0], [-40.0, 0.0]]
        """
        return Solution(self._model.solve(given or {}, grid, as_names(flip), tolerance))

    def inverted(self, link: str) -> "Mechanism":
        """Fix another link of the same chain, where the sketch has it.

        Args:
            link: The link that becomes the ground.

        Returns:
            The inversion. The old ground is its link "frame", from which inputs are still measured.

        Raises:
            InputError: If there is no such link, or it has no place to be fixed in.
        """
        return self if link == GROUND else Mechanism(self._model.inverted(link), self.path)

    def with_angles(self, turn: str) -> "Mechanism":
        """Choose the turn in which angles are reported: in solutions, reports, messages and on sheets.

        Args:
            turn: "0..360", or the usual "-180..180". Rotations and swings keep their signs.

        Returns:
            The same mechanism, reporting that way.

        Raises:
            InputError: If it is neither.

        Examples:
            >>> cadlink.load("slider-crank").with_angles("0..360").solve({"theta2": -90})["theta2"].tolist()
            [270.0]
        """
        return Mechanism(self._model.with_angles(starts_at_zero(turn)), self.path)

    def info(
        self,
        *,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        free: Names = (),
        circuits: Sequence[int] | None = None,
    ) -> "Info":
        """Describe the mechanism as a whole, and over the ranges of its inputs.

        Args:
            ranges: (least, most) for some inputs, in place of the file's.
            free: Inputs whose ranges are lifted.
            circuits: The numbers of those to report, the sketch's being 1. By default, all.

        Returns:
            Its mobility, loops, category and limits.

        Raises:
            InputError: If a name is no input's, or a range is reversed.
        """
        from cadlink.api.info import Info

        return Info(self._model, WorkingRanges({}, ranges or {}, as_names(free)), circuits)

    def plot(
        self,
        y: Names | None = None,
        *,
        x: str | None = None,
        at: Mapping[str, ArrayLike] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        free: Names = (),
        circuits: Sequence[int] | None = None,
    ) -> "Plot":
        """Follow some quantities along the motion, with a curve for each circuit, over the input's range if it has one.

        Args:
            y: One to four `quantities`, `readings`, or ratios such as "W.vy/shock.v". By default, the sliders and the
                links that move on the frame.
            x: What they are plotted against, or "time". By default, the first input that is not held.
            at: Inputs to hold, parameters and rates, with their values. Other inputs stay as sketched. A list for
                one of them gives a family of curves.
            ranges: (least, most) for some inputs, in place of the file's.
            free: Inputs whose ranges are lifted.
            circuits: The numbers of those to plot, the sketch's being 1; all, if it is empty. By default all for
                positions, and the sketch's for anything else.

        Returns:
            The curves.

        Raises:
            InputError: If a name is unknown, no input is left to run, or nothing assembles.
        """
        from cadlink.api.plot import Plot
        from cadlink.api.plot_family import plot_or_family

        def plot(values: Mapping[str, float], is_member: bool) -> Plot:
            if is_member and circuits is not None and len(circuits) != 1:
                raise InputError("A family of curves shows one circuit. Name one, or none.")
            model, held = self._model.holding(values)
            working, numbers = (
                WorkingRanges(held, ranges or {}, as_names(free)),
                circuits or [1] if is_member else circuits,
            )
            return Plot(model.solver, model.source, x, None if y is None else as_names(y), working, numbers)

        return plot_or_family(at or {}, plot)

    def tolerance(
        self,
        given: Mapping[str, ArrayLike] | None = None,
        *,
        y: Names = (),
        general: float | None = None,
        grid: bool = False,
        flip: Names = (),
    ) -> "Tolerances":
        """Find what the tolerances of its dimensions, and the play in its hinges, do to the answers.

        Args:
            given: The configurations, as for `solve`. A parameter takes one value.
            y: The answers: `quantities` or `readings`. By default the angles, the sliders, and the places of the
                points that are no hinges.
            general: The tolerance of every size of a link that has none of its own.
            grid: Cross the lists, instead of running them side by side.
            flip: The hinges that take their other intersection.

        Returns:
            Each answer's sensitivities and spread, and any warnings.

        Raises:
            InputError: If nothing has a tolerance, nothing assembles, or a dimension cannot vary by itself.

        Examples:
            >>> found = cadlink.load("slider-crank").tolerance({"theta2": 0}, y="s", general=0.1)
            >>> found.answers["s"].worst_case.round(6).tolist()
            [0.2]
        """
        from cadlink.api.tolerance import Tolerances

        model, rest = self._model.holding(given)
        return Tolerances(model, rest, as_names(y), general, grid, as_names(flip))

    def animate(
        self,
        at: Mapping[str, ArrayLike] | None = None,
        *,
        frames: int = 72,
        flip: Names = (),
        trace: Names = (),
        hide: Names = (),
        width: str | float = "160mm",
        show: Names = (),
    ) -> "Animation":
        """Run each input through its range, or round, or to its limits and back.

        Args:
            at: For some inputs, one value to hold them at, or a list to run through.
            frames: For one cycle.
            flip: The hinges that take their other intersection.
            trace: Points whose paths are drawn.
            hide: Parts to leave out: see `Drawing`.
            width: The width for which the text is sized.
            show: "velocity" and "acceleration" add each point's vector, for the rates in `at` or in the file.

        Returns:
            The animation, ready to save.

        Raises:
            InputError: If a name is unknown, or the mechanism never closes.
        """
        from cadlink.api.animation import Animation

        model, lists = self._model.holding(at)
        solver, flips = model.flipped([given.name for given in model.solver.forward.plan.givens], as_names(flip))
        return Animation(
            solver, model.source, lists, frames, flips, as_names(trace), as_names(hide), width, as_names(show)
        )

    def zone(
        self,
        point: str | None = None,
        *,
        link: str | None = None,
        at: Mapping[str, float] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        free: Names = (),
        tolerance: float | None = None,
        part: str | None = None,
        stop_at_contact: bool = False,
    ) -> "Zone":
        """Find the region that a point reaches, or that a link sweeps, as the inputs run through their ranges.

        Args:
            point: The point whose zone is wanted.
            link: In place of `point`, the link whose swept area is.
            at: Inputs to hold, with their values.
            ranges: (least, most) for some inputs, in place of the file's.
            free: Inputs whose ranges are lifted.
            tolerance: How far the boundary may be from the truth where it is not an arc. By default, 2e-5 of `size`,
                and 2e-3 for a part.
            part: In place of `point`, the part whose swept area is.
            stop_at_contact: Leave out the poses in which parts clash, and those that lie beyond them.

        Returns:
            The zone: an area, or a line if one input moves the point.

        Raises:
            InputError: If a cylinder has no range, more than four inputs would run, or nothing moves.

        Examples:
            >>> zone = cadlink.load("excavator").zone("K")
            >>> round(zone.area), len(zone.corners)
            (15460560, 4)
        """
        from cadlink.api.zones import Zone

        model, held = self._model.holding(at)
        working = WorkingRanges(held, ranges or {}, as_names(free))
        return Zone(model.solver, model.source, point, link, working, tolerance, part, stop_at_contact)

    def clash(
        self,
        *,
        at: Mapping[str, float] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        free: Names = (),
    ) -> "Clashes":
        """Find where its parts collide as the inputs run through their ranges, and how near the others come.

        Args:
            at: Inputs to hold, with their values.
            ranges: (least, most) for some inputs, in place of the file's.
            free: Inputs whose ranges are lifted.

        Returns:
            The clashes and the clearances.

        Raises:
            InputError: If fewer than two links have parts, a cylinder has no range, or more than four inputs run.
        """
        from cadlink.api.clashes import Clashes

        model, held = self._model.holding(at)
        return Clashes(model.solver, model.source, WorkingRanges(held, ranges or {}, as_names(free)))

    def parts(
        self,
        *,
        width: float | None = None,
        holes: float | None = None,
        at: Mapping[str, float] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        free: Names = (),
    ) -> "Parts":
        """Make its parts ready for cutting, and find the planes in which to stack them.

        Args:
            width: Of a plate for each link that has no part. If no link has one, it is about 14% of `size`.
            holes: Their diameter, in the parts that state none. In a plate, about 30% of its width.
            at: Inputs to hold, with their values.
            ranges: (least, most) for some inputs, in place of the file's.
            free: Inputs whose ranges are lifted.

        Returns:
            The parts, ready to save.

        Raises:
            InputError: If a size is not more than zero, or a name is no input's.

        Examples:
            >>> [(row.name, row.holes) for row in cadlink.load("four-bar").parts(width=12).rows]
            [('ground', 2), ('crank', 2), ('coupler', 3), ('rocker', 2)]
        """
        from cadlink.api.parts import Parts

        model, held = self._model.holding(at)
        return Parts(model.solver, model.source, WorkingRanges(held, ranges or {}, as_names(free)), width, holes)

    def tilt(
        self,
        link: str,
        point: str,
        place: tuple[float, float],
        *,
        at: Mapping[str, float] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        free: Names = (),
    ) -> "Tilt":
        """Find the angles that a link can take while a point is held at a place.

        Args:
            link: The link that turns.
            point: The point that is held.
            place: Its (x, y).
            at: Inputs to hold, with their values.
            ranges: (least, most) for some inputs, in place of the file's.
            free: Inputs whose ranges are lifted.

        Returns:
            The ranges of the link's angle, and what stops each.

        Raises:
            InputError: If the place is out of reach, or the link is left no freedom to turn, or more than one.

        Examples:
            >>> cadlink.load("excavator").tilt("bucket", "L", (5200, -500))
            <Tilt of bucket: -115.711 to -56.358>
        """
        from cadlink.api.zones import Tilt

        model, held = self._model.holding(at)
        working = WorkingRanges(held, ranges or {}, as_names(free))
        return Tilt(model.solver, model.source, link, point, complex(*place), working)

    def mark(
        self,
        *,
        answers: Mapping[str, float] | PathLike | None = None,
        drawings: PathLike | None = None,
        at: Mapping[str, ArrayLike] | None = None,
        names: Sequence[str] | None = None,
        given: Names | None = None,
        flip: Names = (),
        encoding: str | None = None,
        marked_up: PathLike | None = None,
        progress: Callable[[int, int], object] | None = None,
        assembly: str = "any",
        scale: str | float | None = None,
        tolerance: float | None = None,
        angle_tolerance: float | None = None,
        drawing_scale: float | None = None,
        drawing_turn: float | None = None,
        relative_tolerance: float | None = None,
    ) -> "Marking":
        """Mark a class's work, as `cadlink check` does.

        Args:
            answers: A table with a row for each person; or one person's answers, by name.
            drawings: In place of `answers`, a folder of DXF drawings, or one drawing.
            at: The problem's givens, as `solve` takes them. For a table, a list has a value for each row.
            names: For drawings, whose each of the configurations in `at` is. A file's name must have that name in it.
            given: The table's columns that are givens. By default its inputs, unless `at` poses an inverse problem.
            flip: The hinges that take their other intersection.
            encoding: Of the table, as for `read_table`.
            marked_up: Where the marked-up copies of the drawings go: a folder, or a file for one.
            progress: Called after each drawing of a folder, with the number done and the number of all.
            assembly: As for `Solution.check`.
            scale: As for `Solution.check`.
            tolerance: As for `Solution.check`.
            angle_tolerance: As for `Solution.check`.
            drawing_scale: As for `Solution.check`.
            drawing_turn: As for `Solution.check`.
            relative_tolerance: As for `Solution.check`.

        Returns:
            A row for each piece of work. One that cannot be read or has no exact solution has an error in its row.

        Raises:
            InputError: If there is not just one thing to mark, or it cannot be read at all.
            OutputError: If a marked-up copy cannot be written.

        Examples:
            >>> _ = Path("class.csv").write_text("name,theta2,rocker.angle\\nfirst,60,68.5\\nsecond,60,80\\n")
            >>> [row.result for row in cadlink.load("four-bar").mark(answers="class.csv").rows]
            ['passed', 'failed']
        """
        from cadlink.api.checks import Terms
        from cadlink.api.marking import Marker

        terms = Terms(assembly, scale, tolerance, angle_tolerance, drawing_scale, drawing_turn, relative_tolerance)
        marker = Marker(self._model, at or {}, as_names(flip), terms)
        if drawings is not None and answers is None:
            path, copies = Path(drawings), None if marked_up is None else Path(marked_up)
            return (
                marker.folder(path, copies, names, progress) if path.is_dir() else marker.drawing(path, copies, names)
            )
        if answers is None or drawings is not None or marked_up is not None:
            raise InputError("Give one thing to mark: answers, or else drawings. Only drawings are marked up.")
        if isinstance(answers, Mapping):
            return marker.answers(answers)
        columns = None if given is None else [self.name_of(name) for name in as_names(given)]
        return marker.table(Path(answers), columns, encoding)


def _overrides(parameters: Mapping[str, float | str]) -> dict[str, float | str]:
    overrides: dict[str, float | str] = {}
    for name, value in parameters.items():
        try:
            overrides[name] = value if isinstance(value, str) else float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"The parameter {name} must be one number.") from None
    return overrides


def read_model(source: PathLike, overrides: Mapping[str, float | str]) -> Model:
    if (path := Path(source)).suffix.casefold() in (".dxf", ".dwg"):
        from cadlink.api.sketches import read_sketch

        sketch = read_sketch(path, path.parent)
        warnings = tuple(each.removeprefix(f"{path}: ") for each in sketch.warnings)
        file = MechanismFile(sketch.text, str(path), path.stem, overrides, folder=path.parent)
        return Model.of(replace(file, settings=sketch.settings, warnings=warnings), path)
    found = find_source(source, template_paths())
    return Model.of(
        MechanismFile(found.text, found.label, found.path.stem, overrides, folder=found.path.parent), found.path
    )


def load(source: PathLike, /, **parameters: float | str) -> Mechanism:
    """Read a mechanism file, or a CAD sketch as DXF or DWG.

    Args:
        source: Its path, or the name of one of the `templates`.
        **parameters: Other values for its [parameters]: numbers, or text such as "2.5 in".

    Returns:
        The mechanism.

    Raises:
        InputError: If the file cannot be read or has a fault. The message names the key.

    Examples:
        >>> cadlink.load("four-bar", l2="1.5 in").parameters["l2"]
        38.0999...
    """
    model = read_model(source, _overrides(parameters))
    return Mechanism(model, model.source)


def loads(text: str, /, **parameters: float | str) -> Mechanism:
    """Read a mechanism from the text of its file.

    Args:
        text: TOML, as a mechanism file has it.
        **parameters: Other values for its [parameters], as for `load`.

    Returns:
        The mechanism, whose `path` is None.

    Raises:
        InputError: If the text has a fault. The message names the key.

    Examples:
        >>> crank = cadlink.loads('''
        ... points = { O = [0, 0], A = [30, 0] }
        ... links = { ground = ["O"], crank = ["O", "A"] }
        ... inputs = { theta = { angle = ["O", "A"] } }
        ... ''')
        >>> float(crank.solve({"theta": 90})["A.y"][0])
        30.0
    """
    file = MechanismFile(text.removeprefix("\ufeff"), "the text", _UNNAMED, _overrides(parameters))
    return Mechanism(Model.of(file, Path(_UNNAMED)), None)


def templates() -> tuple[str, ...]:
    """List the built-in mechanisms.

    Returns:
        Their names, each of which `load` takes.
    """
    return tuple(template_paths())

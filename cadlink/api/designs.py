"""One design, whatever its task."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from cadlink.api.arguments import PathLike
from cadlink.api.mechanism import Mechanism
from cadlink.api.model import Model
from cadlink.errors import listing
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.text import replacing

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions
    from cadlink.drawing.diagram import Diagram
    from cadlink.drawing.numbers import Numbers


def pair_of(place: complex | None) -> list[float] | None:
    return None if place is None else [float(place.real), float(place.imag)]


@dataclass(frozen=True)
class Found:
    """All that is told of a design."""

    text: str
    given: dict[str, list[float]]
    ground_pivots: Sequence[complex | None]
    moving_pivots: Sequence[complex | None]
    defects: Sequence[str]
    unmet: Sequence[str]
    warnings: list[str]
    category: str | None
    lengths: dict[str, float]
    transmission: float | None
    error: float
    sheet: "Callable[[Numbers], Diagram]"
    figures: dict[str, float | None] = field(default_factory=dict)
    error_sheet: "Callable[[], Diagram | None] | None" = None


class Design:
    """One linkage that does the task. `Synthesis.designs` holds them.

    Attributes:
        defects: Any of "circuit", "branch" and "order". A sound design has none.
        unmet: The requirements that it misses.
        warnings: What else may keep it from working, such as a poor transmission angle.
        figures: What the solver measured for its task: `time_ratio` with `swing` or `stroke`; `largest_miss` and
            `mean_miss`; or `structural_error`.
    """

    def __init__(self, found: Found, number: int, inputs: Sequence[Path], from_zero: bool) -> None:
        """The first of `inputs` is the task's file."""
        self._found, self._number, self._inputs, self._source = found, number, inputs, inputs[0]
        self._file = MechanismFile(found.text, f"design {number}", "", angles_from_zero=from_zero)
        self.defects, self.unmet, self.warnings = list(found.defects), list(found.unmet), found.warnings
        self.figures = found.figures

    def __repr__(self) -> str:
        return f"<Design {self._number}: {listing(self.defects + self.unmet) or 'sound'}>"

    @property
    def mechanism(self) -> Mechanism:
        """The linkage, sketched in its first position."""
        return Mechanism(Model(self._file, self._source), self._source)

    @property
    def given(self) -> dict[str, list[float]]:
        """The input at each position, as `Mechanism.solve` takes it."""
        return {name: list(values) for name, values in self._found.given.items()}

    @property
    def category(self) -> str | None:
        """Such as "crank-rocker", or for a six-bar its kind. None with two sliders."""
        return self._found.category

    @property
    def lengths(self) -> dict[str, float]:
        """Of each link that is hinged at both ends."""
        return dict(self._found.lengths)

    @property
    def transmission_angle(self) -> float | None:
        """The least, in degrees from a straight line, on the way through the positions. None if it has none."""
        return self._found.transmission

    def to_dict(self) -> dict[str, Any]:
        """Give its entry in what `cadlink synth --json` prints.

        Returns:
            Its pivots, faults, lengths, inputs and errors.
        """
        return {
            "ground_pivots": list(map(pair_of, self._found.ground_pivots)),
            "moving_pivots": list(map(pair_of, self._found.moving_pivots)),
            "defects": self.defects,
            "unmet": self.unmet,
            "warnings": self.warnings,
            "category": self.category,
            "lengths": self.lengths,
            "transmission_angle": self.transmission_angle,
            "given": self.given,
            "error": self._found.error,
            **self.figures,
        }

    def save(self, path: PathLike) -> Path:
        """Write its mechanism file.

        Args:
            path: The file.

        Returns:
            The file written.

        Raises:
            InputError: If it is the task's own file, or one that the task names.
            OutputError: If it cannot be written.
        """
        with replacing(Path(path), self._inputs) as temporary:
            temporary.write_text(self._file.text, encoding="utf-8", newline="\n")
        return Path(path)

    def _drawing(self, name: str, options: "SheetOptions", make: "Callable[[Numbers], Diagram]") -> "Drawing":
        from cadlink.api.drawing import draw_diagram

        drawing = draw_diagram(self._file.read(), self._source, name, options, make)
        drawing.inputs += self._inputs[1:]
        return drawing

    def draw(self, **options: "Unpack[SheetOptions]") -> "Drawing":
        """Lay out the linkage in each position, with its construction.

        Args:
            **options: Those of every sheet: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If an option is wrong, or a forced scale does not fit.
        """
        return self._drawing(str(self._number), options, self._found.sheet)

    def draw_error(self, **options: "Unpack[SheetOptions]") -> "Drawing | None":
        """Chart the structural error of a function generator.

        Args:
            **options: Those of every sheet, but for `scale`: see `Drawing`.

        Returns:
            The sheet, ready to save. None for other tasks.

        Raises:
            InputError: If an option is wrong.
        """
        diagram = self._found.error_sheet() if self._found.error_sheet else None
        if diagram is None:
            return None
        return self._drawing(f"{self._number}-error", options, lambda _: diagram)

"""The arguments that several commands share, and what they come to."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cadlink.cli.console import tell, tell_some
from cadlink.errors import InputError

if TYPE_CHECKING:
    from cadlink.api.mechanism import Mechanism
    from cadlink.api.solution import Solution

_NOTES_AT_ONCE = 8192

Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A mechanism file, or a template's name.", show_default=False)
]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override one of the [parameters].")]
At = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUES",
        help="Give an input, a slider, POINT.x, POINT.y or LINK.angle: 40, or 10,40,75, or 0..360:30.",
    ),
]
Configs = Annotated[
    Path | None,
    typer.Option(metavar="TABLE", help="A CSV or xlsx table: a column for each given, and an optional name."),
]
Grid = Annotated[bool, typer.Option("--grid", help="Cross the lists, instead of running them side by side.")]
Flip = Annotated[list[str] | None, typer.Option(metavar="POINT", help="Take the other intersection at this point.")]
Tolerance = Annotated[
    str | None,
    typer.Option(metavar="LENGTH", help="How far surplus givens may disagree. Default: 0.1% of the longest link."),
]
Ground = Annotated[str | None, typer.Option(metavar="LINK", help="Fix this link instead of the frame.")]
Held = Annotated[list[str] | None, typer.Option("--at", metavar="INPUT=VALUE", help="Hold an input.")]
Json = Annotated[bool, typer.Option("--json", help="Print the results as JSON.")]
Style = Annotated[
    list[str] | None, typer.Option(metavar="NAMES", help="For pictures: colour or mono, and transparent.")
]
Hide = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PARTS",
        help="Leave out any of: construction, other, dimensions, labels, table, procedure, frame, title, scalebar.",
    ),
]


def comma_list(items: Sequence[str] | None) -> list[str]:
    """A flag that is repeated, or that lists its values with commas."""
    return [part.strip() for item in items or () for part in item.split(",") if part.strip()]


def open_mechanism(source: str, settings: Sequence[str] | None, ground: str | None) -> "Mechanism":
    from cadlink.api.mechanism import load
    from cadlink.formats.givens import assignments

    mechanism = load(source, **dict(assignments(settings or (), "--set", "l1=3.5")))
    return mechanism.inverted(ground) if ground else mechanism


@dataclass(frozen=True)
class Request:
    solution: "Solution"
    names: list[str] | None
    inputs: list[Path]
    """The files that were read, which no output may overwrite."""

    def report(self, rescued: Collection[int] | None = None) -> bool:
        """Name the configurations that fail or have notes. True if any assembles, if only in another assembly.

        `rescued` is None unless every assembly was listed.
        """
        from cadlink.kinematics.diagnosis import OTHERS_MAY_CLOSE

        solution = self.solution
        failed = (~solution.assembled).nonzero()[0]

        def problem(row: int) -> str:
            words = solution._without_primary(row) if row in (rescued or ()) else solution.problem(row) or ""
            words = words if rescued is None else words.removesuffix(OTHERS_MAY_CLOSE)
            return f"{self.names[row]}: {words}" if self.names and self.names[row] else words

        tell_some((problem(int(row)) for row in failed), len(failed))
        notes: list[tuple[int, str]] = []
        count = 0
        for start in range(0, len(solution), _NOTES_AT_ONCE):
            part = solution if len(solution) <= _NOTES_AT_ONCE else solution._part(slice(start, start + _NOTES_AT_ONCE))
            found = [(start + row, note) for row, each in enumerate(part._notes) for note in each]
            notes, count = (notes + found)[:_NOTES_AT_ONCE], count + len(found)
        tell_some((f"{(self.names and self.names[row]) or solution._label(row)}: {note}" for row, note in notes), count)
        return len(failed) < len(solution) or bool(rescued)


def solve_request(
    mechanism: "Mechanism",
    at: Sequence[str] | None,
    configs: Path | None,
    grid: bool,
    flip: Sequence[str] | None,
    tolerance: str | None,
) -> Request:
    from cadlink.formats.arithmetic import number
    from cadlink.formats.files.tables import read_table
    from cadlink.formats.givens import read_at

    given, names = read_at(mechanism._linkage, at or ()), None
    if configs:
        table = read_table(configs, mechanism._linkage)
        for warning in table.warnings:
            tell(warning)
        if both := given.keys() & table.columns.keys():
            raise InputError(f"{configs}: has a column for {min(both)}, which --at gives too. Keep one.")
        given, names = table.crossed(given) if grid else (table.columns | given, table.names)
    slack = None if tolerance is None else number(tolerance, mechanism.units)
    solution = mechanism.solve(given, grid=grid and not configs, flip=comma_list(flip), tolerance=slack)
    if names and len(names) != len(solution):
        names *= len(solution)
    return Request(solution, names, [mechanism._path, *filter(None, [configs])])

"""The sheets of a position problem."""

from collections.abc import Sequence
from dataclasses import dataclass

from cadlink.api.drawing import Drawing, SheetOptions, SheetSet, hidden_parts
from cadlink.api.solved import Solved
from cadlink.drawing.diagrams.positions import PositionSheets, copy_factor
from cadlink.drawing.numbers import Numbers
from cadlink.errors import InputError
from cadlink.formats.outputs import numbered
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.quantities import Coordinate

MOST_SHEETS = 5000
MOST_OVERLAID = 400


@dataclass(frozen=True)
class PositionOptions:
    """As `Solution.draw` takes them."""

    overlay: bool = False
    steps: bool = False
    trace: Sequence[str] = ()
    moved: bool | None = False
    decimals: int | None = None
    names: Sequence[str] | None = None

    def check(self, count: int) -> None:
        most = MOST_OVERLAID if self.overlay else MOST_SHEETS
        if count > most:
            raise InputError(
                f"That is {count} configurations, and at most {most} are drawn at once. Use a larger step."
            )
        if self.names is not None and len(self.names) != count:
            raise InputError(f"There are {len(self.names)} names for {count} configurations. Give one for each.")
        if self.decimals is not None and not 0 <= self.decimals <= 8:
            raise InputError(f"A sheet shows 0 to 8 decimals, not {self.decimals}.")
        if self.steps and (self.overlay or count > 1):
            raise InputError("Steps are drawn for one configuration, and not overlaid.")


def _guided_point(solved: Solved) -> str | None:
    """The first point whose x and y are both given."""
    placed = [given.point for given in solved.problem.plan.givens if isinstance(given, Coordinate)]
    return next((point for point in placed if placed.count(point) == 2), None)


def _sheets(solved: Solved, wanted: PositionOptions, options: SheetOptions) -> PositionSheets:
    linkage, guided, count = solved.linkage, _guided_point(solved), len(solved.values)
    traced = [linkage.point(name) for name in wanted.trace]
    if wanted.overlay and guided and not traced and count > 2:
        copies = [point for point in linkage.points if point != guided and copy_factor(solved.pose, guided, point)]
        traced = [guided, *copies]
    return PositionSheets(
        solved.problem,
        solved.values,
        solved.pose,
        solved.solver,
        Numbers.usual(linkage) if wanted.decimals is None else Numbers(wanted.decimals, linkage.origin),
        hidden_parts(options),
        traced,
        moved=guided is not None if wanted.moved is None else wanted.moved,
        names=[str(name) for name in wanted.names or [""] * count],
    )


def draw_positions(solved: Solved, wanted: PositionOptions, options: SheetOptions) -> Drawing:
    count, stem = len(solved.values), solved.source.stem
    wanted.check(count)
    with quietly():
        sheets = _sheets(solved, wanted, options)
        if wanted.overlay:
            diagram, stems = [sheets.overlaid()].__getitem__, [stem]
        elif wanted.steps:
            staged = sheets.staged()
            diagram, stems = [staged].__getitem__, numbered(f"{stem}-step", len(staged.procedure))
        elif count == 1:
            diagram, stems = [sheets.single(0)].__getitem__, [sheets.names[0] or stem]
        else:
            # A batch makes each diagram when it is needed, so that its memory stays flat.
            stems = [name or usual for name, usual in zip(sheets.names, numbered(stem, count), strict=True)]
            return Drawing(SheetSet(solved.linkage, solved.source, stem, sheets.single, stems, sheets.numbers), options)
    return Drawing(SheetSet(solved.linkage, solved.source, stem, diagram, stems, sheets.numbers, wanted.steps), options)

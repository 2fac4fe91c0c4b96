"""The sheets of a position problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from cadlink.api.arguments import as_names
from cadlink.api.drawing import Drawing, SheetOptions, SheetSet, draw_diagram, hidden_parts
from cadlink.api.solved import Solved, SolvedList
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.diagrams.extras import EXTRAS, Extras
from cadlink.drawing.diagrams.positions import PositionSheets, copy_factor
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.sheet.marking_scale import marking_scale
from cadlink.errors import InputError, suggest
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
    show: Sequence[str] = ()
    problem: bool = False
    centrodes: Sequence[str] = ()
    profile: bool = False
    family: str | None = None

    def check(self, count: int) -> None:
        most = MOST_OVERLAID if self.overlay and not self.family else MOST_SHEETS
        if self.family and (not self.trace or self.steps or self.show or self.centrodes or self.problem):
            raise InputError("A family is of paths, and has a sheet to itself. Name a point to trace, and no more.")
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
        for extra in self.show:
            if extra not in EXTRAS:
                raise InputError(f'A sheet cannot show "{extra}". {suggest(extra, EXTRAS)}')
        if self.overlay and (self.show or self.centrodes):
            extra = next(iter(self.show), "centrodes")
            raise InputError(f"An overlay has no room to show {extra}. Draw a sheet for each configuration.")
        if self.profile and (count > 1 or self.overlay or self.steps or self.trace or self.show or self.problem):
            raise InputError("A profile is drawn alone, for one configuration.")
        if self.problem and (self.overlay or self.steps or self.trace or self.show or self.centrodes or self.moved):
            raise InputError("An exercise has no answers on it: no overlay, steps, trace, move or anything to show.")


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
        solved.diagnosis,
        Numbers.usual(linkage)
        if wanted.decimals is None
        else replace(Numbers.usual(linkage), decimals=wanted.decimals),
        hidden_parts(options),
        traced,
        moved=guided is not None and not wanted.problem if wanted.moved is None else wanted.moved,
        names=[str(name) for name in wanted.names or [""] * count],
        settings=solved.settings,
        extras=Extras(solved.solver, solved.problem, solved.values, solved.drive, wanted.show, wanted.centrodes),
    )


@dataclass(frozen=True)
class _Batch:
    """It makes each diagram when it is needed, so that its memory stays flat."""

    solved: SolvedList
    sheets: list[PositionSheets]
    as_exercises: bool

    def __call__(self, index: int) -> Diagram:
        run, row = self.solved.find(index)
        return self.sheets[run].exercise(row) if self.as_exercises else self.sheets[run].single(row)


def _batch(solved: SolvedList, wanted: PositionOptions, options: SheetOptions) -> _Batch:
    if len(solved.runs) > 1 and wanted.overlay:
        raise InputError("An overlay shows one mechanism, so a parameter must have one value. Draw separate sheets.")
    if len({run.linkage.origin for run in solved.runs}) > 1:
        raise InputError(
            "Sheets share one origin, and these parameters move the first point of the ground. "
            "List a point that stays first in ground, or draw each value separately."
        )
    sheets = []
    for start, run in solved:
        names = wanted.names and wanted.names[start : start + len(run.values)]
        sheets.append(_sheets(run, replace(wanted, names=names), options))
    return _Batch(solved, sheets, wanted.problem)


def usual_marking_scale(solved: Solved) -> float:
    with quietly():
        return marking_scale(solved.linkage, _sheets(solved, PositionOptions(), {}).single(0).without({"parts"}))


def draw_positions(solved: SolvedList, wanted: PositionOptions, options: SheetOptions) -> Drawing:
    count, first = len(solved), solved.runs[0]
    if wanted.overlay and wanted.trace and not wanted.family:
        from cadlink.api.path_family import evident_family

        wanted = replace(wanted, family=evident_family(solved))
    wanted.check(count)
    if wanted.family:
        from cadlink.api.path_family import PathFamily

        family = PathFamily(solved, wanted.family, wanted.trace)
        return draw_diagram(family.linkage, first.source, "paths", options, family.diagram)
    with quietly():
        batch, stem = _batch(solved, wanted, options), first.source.stem
        sheets = batch.sheets[0]
        diagram: Callable[[int], Diagram] = batch
        if wanted.profile:
            diagram, stems = [sheets.profile(0)].__getitem__, [f"{stem}-profile"]
            options = options | {"hide": [*as_names(options.get("hide", ())), "frame", "title", "scalebar"]}
            if not (options.get("scale") or options.get("figure") or options.get("width")):
                options["scale"] = "1:1"
        elif wanted.overlay:
            diagram, stems = [sheets.overlaid()].__getitem__, [stem]
        elif wanted.steps:
            staged = sheets.staged()
            diagram, stems = [staged].__getitem__, numbered(f"{stem}-step", len(staged.procedure))
        elif count == 1:
            diagram, stems = [batch(0)].__getitem__, [sheets.names[0] or stem]
        else:
            names = (name for each in batch.sheets for name in each.names)
            stems = [name or usual for name, usual in zip(names, numbered(stem, count), strict=True)]
    return Drawing(SheetSet(first.linkage, first.source, stem, diagram, stems, sheets.numbers, wanted.steps), options)

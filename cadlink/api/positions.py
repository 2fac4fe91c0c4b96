"""The sheets of a position problem."""

from collections.abc import Collection, Sequence

from cadlink.api.drawing import Drawing, SheetOptions, SheetSet, hidden_parts
from cadlink.api.mechanism import as_names
from cadlink.api.solution import Solution
from cadlink.drawing.diagrams.positions import PositionSheets, copy_factor
from cadlink.drawing.numbers import Numbers
from cadlink.errors import InputError
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.quantities import Coordinate

MOST_SHEETS = 5000
MOST_OVERLAID = 400


def draw_positions(
    solution: Solution,
    overlay: bool,
    steps: bool,
    trace: str | Collection[str],
    moved: bool | None,
    decimals: int | None,
    names: Sequence[str] | None,
    options: SheetOptions,
) -> Drawing:
    linkage, problem, count, stem = solution._linkage, solution._problem, len(solution), solution._path.stem
    if count > (most := MOST_OVERLAID if overlay else MOST_SHEETS):
        raise InputError(f"That is {count} configurations, and at most {most} are drawn at once. Use a larger step.")
    if names is not None and len(names) != count:
        raise InputError(f"There are {len(names)} names for {count} configurations. Give one for each.")
    if decimals is not None and not 0 <= decimals <= 8:
        raise InputError(f"A sheet shows 0 to 8 decimals, not {decimals}.")
    if steps and (overlay or count > 1):
        raise InputError("Steps are drawn for one configuration, and not overlaid.")
    numbers = Numbers.usual(linkage) if decimals is None else Numbers(decimals, linkage.origin)
    placed = [given.point for given in problem.plan.givens if isinstance(given, Coordinate)]
    guided = [point for point in dict.fromkeys(placed) if placed.count(point) == 2]
    moved = bool(guided) if moved is None else moved
    traced, names = [linkage.point(name) for name in as_names(trace)], [str(name) for name in names or [""] * count]
    with quietly():
        if overlay and guided and not traced and count > 2:
            copies = (p for p in linkage.points if p != guided[0] and copy_factor(solution._pose, guided[0], p))
            traced = [guided[0], *copies]
        hide = hidden_parts(options)
        positions = PositionSheets(
            problem, solution._values, solution._pose, solution._solver, numbers, hide, traced, moved, names
        )
        if count > 1 and not overlay:
            stems = [name or f"{stem}-{row + 1:0{len(str(count))}d}" for row, name in enumerate(names)]
            return Drawing(SheetSet(linkage, solution._path, stem, positions.single, stems, numbers.decimals), options)
        diagram = positions.overlaid() if overlay else positions.staged() if steps else positions.single(0)
    last = len(diagram.procedure)
    stems = (
        [f"{stem}-step-{n + 1:0{len(str(last))}d}" for n in range(last)]
        if steps
        else [stem if overlay else names[0] or stem]
    )
    return Drawing(
        SheetSet(linkage, solution._path, stem, [diagram].__getitem__, stems, numbers.decimals, series=steps), options
    )

"""Sheets that are laid out, and ready to save."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from cadlink.api.mechanism import as_names
from cadlink.api.solution import Solution
from cadlink.construction.solver import quietly
from cadlink.drawing.charts import chart_shapes
from cadlink.drawing.marks import Diagram
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.paper import scale_text
from cadlink.drawing.positions import Positions
from cadlink.drawing.scene import Scene
from cadlink.drawing.sheet import Layout, Needs, check_parts
from cadlink.errors import InputError
from cadlink.formats.outputs import output_paths, write_scene
from cadlink.formats.text import refuse_inputs
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.quantities import Coordinate, Quantity

Parts: TypeAlias = str | Collection[str]

MOST_SHEETS = 5000
MOST_OVERLAID = 400


@dataclass(frozen=True)
class _Sheets:
    layout: Layout
    diagram: Callable[[int], Diagram]
    stems: Sequence[str]
    """What each sheet's file is called, before it is made safe."""

    def scene(self, index: int) -> Scene:
        with quietly():
            return self.layout.scene(self.diagram(index), index + 1, len(self.stems))


class Drawing:
    """One or more sheets at one scale. `Solution.draw` makes one."""

    def __init__(self, sheets: _Sheets, inputs: Collection[Path]) -> None:
        self._sheets, self._inputs = sheets, list(inputs)
        self.warnings: list[str] = []
        """After saving: whatever did not fit on a sheet."""

    def __len__(self) -> int:
        return len(self._sheets.stems)

    def __repr__(self) -> str:
        return f"<Drawing: {len(self)} sheet{'s' * (len(self) != 1)}, {self.paper} at {self.scale}>"

    @property
    def paper(self) -> str:
        return self._sheets.layout.page.name

    @property
    def scale(self) -> str:
        return scale_text(self._sheets.layout.view.scale)

    def save(self, path: str | os.PathLike[str], *, progress: Callable[[Path], object] | None = None) -> list[Path]:
        """Write a single sheet to a file, or any number into a folder. Returns the files written."""
        paths = output_paths(Path(path), self._sheets.stems)
        for each in paths:
            refuse_inputs(each, self._inputs)
        for index, each in enumerate(paths):
            scene = self._sheets.scene(index)
            write_scene(scene, each)
            self.warnings += [f"{each}: {warning}" for warning in scene.warnings]
            if progress:
                progress(each)
        return paths


def draw_diagram(
    linkage: Linkage,
    source: Path,
    name: str,
    hide: Parts,
    paper: str | None,
    scale: str | float | None,
    make: Callable[[Numbers], Diagram],
) -> Drawing:
    """One sheet, whose file is named for the source and for `name`."""
    hidden, numbers = check_parts(as_names(hide)), Numbers.usual(linkage)
    with quietly():
        diagram = make(numbers).without(hidden)
    layout = Layout.choose(linkage, Needs.of([diagram]), paper, scale, hidden, numbers.decimals)
    return Drawing(_Sheets(layout, [diagram].__getitem__, [f"{source.stem}-{name}"]), [source])


def draw_chart(
    linkage: Linkage,
    source: Path,
    quantities: Sequence[Quantity],
    curves: Sequence[Array],
    hide: Parts,
    paper: str | None,
) -> Drawing:
    hidden = check_parts(as_names(hide)) | {"scalebar"}
    diagram = Diagram("Displacement diagram", chart=lambda area: chart_shapes(area, quantities, curves, linkage.units))
    layout = Layout.for_chart(linkage, paper, hidden)
    return Drawing(_Sheets(layout, [diagram].__getitem__, [f"{source.stem}-plot"]), [source])


def draw_positions(
    solution: Solution,
    overlay: bool,
    trace: str | Collection[str],
    moved: bool | None,
    hide: str | Collection[str],
    paper: str | None,
    scale: str | float | None,
    decimals: int | None,
    names: Sequence[str] | None,
) -> Drawing:
    linkage, problem, count = solution._linkage, solution._problem, len(solution)
    if count > (most := MOST_OVERLAID if overlay else MOST_SHEETS):
        raise InputError(f"That is {count} configurations, and at most {most} are drawn at once. Use a larger step.")
    if names is not None and len(names) != count:
        raise InputError(f"There are {len(names)} names for {count} configurations. Give one for each.")
    if decimals is not None and not 0 <= decimals <= 8:
        raise InputError(f"A sheet shows 0 to 8 decimals, not {decimals}.")
    hidden = check_parts(as_names(hide))
    numbers = Numbers.usual(linkage) if decimals is None else Numbers(decimals, linkage.origin)
    if moved is None:
        placed = [given.point for given in problem.plan.givens if isinstance(given, Coordinate)]
        moved = len(set(placed)) < len(placed)
    traced = [linkage.point(name) for name in as_names(trace)]
    names = [str(name) for name in names or [""] * count]
    with quietly():
        positions = Positions(
            problem,
            solution._values,
            solution._pose,
            solution._solver,
            numbers,
            hidden,
            traced,
            moved,
            names,
        )
        diagram = positions.overlaid if overlay else positions.single
        stems = (
            [solution._path.stem]
            if overlay or (count == 1 and not names[0])
            else [name or f"{solution._path.stem}-{row + 1:0{len(str(count))}d}" for row, name in enumerate(names)]
        )
        needs = Needs.of(map(diagram, range(len(stems))))
    layout = Layout.choose(linkage, needs, paper, scale, hidden, numbers.decimals)
    return Drawing(_Sheets(layout, diagram, stems), [solution._path])

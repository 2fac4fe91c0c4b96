"""Sheets that are laid out, and ready to save."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypedDict

from cadlink.api.mechanism import as_names
from cadlink.drawing.marks import Diagram
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.sheet.figure import FIGURE_HIDES, figure_layout
from cadlink.drawing.sheet.layout import Layout, check_parts
from cadlink.drawing.sheet.page import SpaceNeeded
from cadlink.drawing.sheet.paper import read_width, scale_text
from cadlink.drawing.sheet.scene import Scene
from cadlink.errors import InputError, suggest
from cadlink.formats import outputs
from cadlink.formats.batches import cores, write_all
from cadlink.formats.text import refuse_inputs, replacing
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.model import Linkage

_FIGURE_WIDTH = 120.0


class SheetOptions(TypedDict, total=False):
    """What every `draw` method takes."""

    hide: str | Collection[str]
    paper: str | None
    scale: str | float | None
    figure: bool
    width: str | float | None
    template: str | os.PathLike[str] | None
    fields: Mapping[str, str] | None


def hidden_parts(options: SheetOptions) -> frozenset[str]:
    for key in options:
        if key not in SheetOptions.__annotations__:
            raise TypeError(f'draw() has no option "{key}". {suggest(key, SheetOptions.__annotations__)}')
    is_figure = options.get("figure") or options.get("width") is not None
    return check_parts(as_names(options.get("hide", ()))) | (FIGURE_HIDES if is_figure else frozenset())


@dataclass(frozen=True)
class SheetSet:
    """What there is to draw, before it has a paper."""

    linkage: Linkage
    source: Path
    name: str
    diagram: Callable[[int], Diagram]
    stems: Sequence[str]
    """What each sheet's file is called, before it is made safe."""
    decimals: int
    series: bool = False
    """Whether the sheets are the steps of one diagram."""


@dataclass(frozen=True)
class _Job:
    sheets: SheetSet
    layout: Layout
    writer: outputs.Writer

    def scene(self, index: int) -> Scene:
        sheets = self.sheets
        with quietly():
            diagram = sheets.diagram(0 if sheets.series else index).without(self.layout.page.hide)
            return self.layout.scene(diagram, index + 1, len(sheets.stems), index if sheets.series else None)

    def __call__(self, index: int, path: Path) -> Sequence[str]:
        scene = self.scene(index)
        self.writer.write([scene], path)
        return scene.warnings


class Drawing:
    """One or more sheets at one scale. The `draw` methods make one."""

    def __init__(self, sheets: SheetSet, options: SheetOptions) -> None:
        self._sheets, self._options, self._inputs = sheets, options, [sheets.source]
        self._hide = hidden_parts(options)
        self.warnings: list[str] = []
        """After saving: whatever did not fit on a sheet."""
        with quietly():
            self._layout = self._lay_out()

    @cached_property
    def _needs(self) -> SpaceNeeded:
        sheets = self._sheets
        return SpaceNeeded.of(
            sheets.diagram(i).without(self._hide) for i in range(1 if sheets.series else len(sheets.stems))
        )

    def _lay_out(self) -> Layout:
        sheets, options = self._sheets, self._options
        paper, scale, width, template = (options.get(key) for key in ("paper", "scale", "width", "template"))
        if options.get("figure") or width is not None:
            if paper or template or (scale is not None and width is not None):
                raise InputError("A figure is sized by its width or else its scale. It has no paper or template.")
            count = 1 if sheets.series else len(sheets.stems)
            samples = [sheets.diagram(i).without(self._hide) for i in range(0, count, max(1, count // 8))]
            wide = read_width(options.get("width") or _FIGURE_WIDTH)
            return figure_layout(
                sheets.linkage, self._needs, samples, wide, options.get("scale"), self._hide, sheets.decimals
            )
        blank = None
        if (source := options.get("template")) is not None:
            from cadlink.formats.dxf.templates import read_template, template_path

            if paper:
                raise InputError("A template has its own paper. Leave out one of the two.")
            blank = read_template(source)
            self._inputs.append(template_path(blank))
            for name in options.get("fields") or ():
                if name.upper() not in blank.placeholders:
                    raise InputError(f'{source}: has no placeholder "{name}". {suggest(name, blank.placeholders)}')
        elif options.get("fields"):
            raise InputError("Fields fill the placeholders of a template. Name one, such as iso-a3.")
        fields = {"FILE": sheets.source.name} | {
            name.upper(): value for name, value in (options.get("fields") or {}).items()
        }
        return Layout.choose(
            sheets.linkage,
            self._needs,
            options.get("paper"),
            options.get("scale"),
            self._hide,
            sheets.decimals,
            blank,
            fields,
        )

    def __len__(self) -> int:
        return len(self._sheets.stems)

    def __repr__(self) -> str:
        return f"<Drawing: {len(self)} sheet{'s' * (len(self) != 1)}, {self.paper} at {self.scale}>"

    def _repr_svg_(self) -> str:
        """A notebook shows the first sheet."""
        from cadlink.formats.pictures.strokes import Style
        from cadlink.formats.pictures.svg import scene_svg

        return scene_svg(_Job(self._sheets, self._layout, outputs.Writer("svg")).scene(0), Style())

    @property
    def paper(self) -> str:
        return self._layout.page.name

    @property
    def scale(self) -> str:
        return scale_text(self._layout.view.scale)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        style: str | Collection[str] = (),
        dpi: float = 200,
        dxf_version: str = "R2010",
        workers: int | None = 1,
        progress: Callable[[Path], object] | None = None,
    ) -> list[Path]:
        """Write to a file, in the format of its suffix, or into a folder. Returns the files written.

        `style` is "colour", "mono" or "transparent", for pictures. With `workers` of None, a batch uses every
        core: a script must then keep its own work under `if __name__ == "__main__":`.
        """
        sheets = self._sheets
        kind, paths = outputs.output_paths(Path(path), format, sheets.name, sheets.stems, sheets.series)
        if not 10 <= dpi <= 2400:
            raise InputError(f"The dpi must lie between 10 and 2400, not {dpi:g}.")
        if kind == "dxf" and as_names(style):
            raise InputError("A style is for SVG, PNG and PDF. In DXF, colours go by layer.")
        job = _Job(sheets, self._layout, outputs.Writer(kind, as_names(style), dpi, outputs.dxf_version(dxf_version)))
        for each in paths:
            refuse_inputs(each, self._inputs)
        self.warnings, report = [], progress or (lambda _: None)

        def pages() -> Iterator[Scene]:
            for index in range(len(self)):
                scene = job.scene(index)
                self.warnings += [f"{paths[0]}, page {index + 1}: {warning}" for warning in scene.warnings]
                yield scene
                report(paths[0])

        if kind == "pdf":
            with replacing(paths[0]) as temporary:
                job.writer.write(pages(), temporary)
            return paths
        with closing(write_all(job, paths, workers or cores())) as written:
            for each, warnings in written:
                self.warnings += [f"{each}: {warning}" for warning in warnings]
                report(each)
        return paths

    def save_into(
        self, plan: str | os.PathLike[str], path: str | os.PathLike[str], position: tuple[float, float] | None = None
    ) -> Path:
        """Write a copy of the DXF drawing `plan`, with the mechanism added as a block in the plan's units.

        `position` is where the mechanism's (0, 0) goes. If the plan has the block already, that is replaced,
        and by default stays where it is.
        """
        from cadlink.formats.dxf.into import write_into

        if len(self) > 1:
            raise InputError(f"One block is added, but there are {len(self)} sheets. Overlay them.")
        kind, (target,) = outputs.output_paths(Path(path), None, "", [f"{Path(plan).stem}-{self._sheets.name}"], False)
        if kind != "dxf":
            raise InputError(f"{target}: a copy of a DXF drawing must end in .dxf.")
        with replacing(target, [*self._inputs, Path(plan)]) as temporary, quietly():
            scene = self._layout.bare().scene(self._sheets.diagram(0).without(self._hide | FIGURE_HIDES))
            self.warnings = write_into(
                scene, Path(plan), self._sheets.source.stem, position and complex(*position), temporary
            )
        return target


def draw_diagram(
    linkage: Linkage, source: Path, name: str, options: SheetOptions, make: Callable[[Numbers], Diagram]
) -> Drawing:
    """One sheet, whose file is named for the source and for `name`."""
    numbers, name = Numbers.usual(linkage), f"{source.stem}-{name}"
    with quietly():
        return Drawing(SheetSet(linkage, source, name, [make(numbers)].__getitem__, [name], numbers.decimals), options)

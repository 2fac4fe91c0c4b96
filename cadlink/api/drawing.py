"""Sheets that are laid out, and ready to save."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypedDict

from cadlink.api.arguments import Names, PathLike, as_names
from cadlink.drawing.details import Detail
from cadlink.drawing.diagram import NAMES_OF_LINKS, Diagram
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.sheet.choosing import SheetChoice, check_parts
from cadlink.drawing.sheet.figure import FIGURE_HIDES, FigureChoice
from cadlink.drawing.sheet.layout import Layout
from cadlink.drawing.sheet.needs import SpaceNeeded
from cadlink.drawing.sheet.paper import read_width, scale_text
from cadlink.drawing.sheet.scene import Scene
from cadlink.drawing.sheet.template import SheetTemplate
from cadlink.errors import InputError, suggest
from cadlink.formats import outputs
from cadlink.formats.batches import cores, write_all
from cadlink.formats.text import refuse_inputs, replacing
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.model import Linkage
from cadlink.words import plural

_FIGURE_WIDTH = 120.0
_FIGURES_SAMPLED = 8
_LEAST_DPI, _MOST_DPI = 10, 2400


class SheetOptions(TypedDict, total=False):
    """What every `draw` method takes. `Drawing` describes them."""

    hide: Names
    links: str
    paper: str | None
    scale: str | float | None
    figure: bool
    width: str | float | None
    template: PathLike | None
    fields: Mapping[str, str] | None


def _is_figure(options: SheetOptions) -> bool:
    return bool(options.get("figure")) or options.get("width") is not None


def hidden_parts(options: SheetOptions) -> frozenset[str]:
    for key in options:
        if key not in SheetOptions.__annotations__:
            raise TypeError(f'draw() has no option "{key}". {suggest(key, SheetOptions.__annotations__)}')
    hidden = check_parts(as_names(options.get("hide", ())))
    if (links := options.get("links", "names")) not in ("names", "numbers"):
        raise InputError(f'Links are labelled by "names" or "numbers", and not "{links}".')
    if links == "numbers":
        hidden |= {NAMES_OF_LINKS}
    return hidden | FIGURE_HIDES if _is_figure(options) else hidden


@dataclass(frozen=True)
class SheetSet:
    """What there is to draw, before it has a paper."""

    linkage: Linkage
    source: Path
    name: str
    diagram: Callable[[int], Diagram]
    stems: Sequence[str]
    """What each sheet's file is called, before it is made safe."""
    numbers: Numbers
    series: bool = False
    """Whether the sheets are the steps of one diagram."""
    detail: Detail | None = None

    def shown(self, index: int, hide: frozenset[str]) -> Diagram:
        diagram = self.diagram(index).without(hide)
        return self.detail.added_to(diagram) if self.detail else diagram

    @property
    def diagrams(self) -> range:
        return range(1 if self.series else len(self.stems))


@dataclass(frozen=True)
class _SheetWriter:
    """All that a worker process needs."""

    sheets: SheetSet
    layout: Layout
    writer: outputs.Writer

    def scene(self, index: int) -> Scene:
        sheets = self.sheets
        with quietly():
            diagram = sheets.shown(0 if sheets.series else index, self.layout.page.hide)
            return self.layout.scene(diagram, index + 1, len(sheets.stems), index if sheets.series else None)

    def __call__(self, index: int, path: Path) -> Sequence[str]:
        scene = self.scene(index)
        self.writer.write([scene], path)
        return scene.warnings


class Drawing:
    """One or more sheets at one scale. Every `draw` method makes one, and takes these options:

        hide: Parts to leave out, of construction, other, parts, dimensions, labels, link-labels, detail,
            table, procedure, frame, title and scalebar.
        links: Label them by "names", the default, or by "numbers", with the frame as 1.
        paper: "A4" to "A0", "Letter" or "Tabloid", perhaps with "-landscape" or "-portrait". By default, the
            smallest that the drawing uses well.
        scale: Such as "1:2". By default, the largest standard one that fits.
        figure: Leave out the frame and the tables, and crop tightly.
        width: The printed width of a figure, such as "120mm". It implies `figure`.
        template: A DXF file with your own frame, or the name of a built-in one.
        fields: The text for that frame's placeholders, by name.

    A notebook shows the first sheet.

    Attributes:
        inputs: The files that it was made from, which it refuses to overwrite. Add any others to the list.
        warnings: After saving, whatever did not fit on a sheet.
    """

    def __init__(self, sheets: SheetSet, options: SheetOptions) -> None:
        self._sheets, self._options, self._hide = sheets, options, hidden_parts(options)
        self.inputs = [sheets.source, *sheets.linkage.files]
        self.warnings: list[str] = []
        with quietly():
            self._layout = self._lay_out()
            if len(sheets.diagrams) == 1 and "detail" not in self._hide:
                self._add_detail()

    def _lay_out(self) -> Layout:
        return self._figure_layout() if _is_figure(self._options) else self._sheet_layout()

    def _add_detail(self) -> None:
        """If some spot is crowded, and the paper has room to show it larger."""
        plain = self._sheets
        if not (detail := Detail.of_crowded_spot(self._diagram(0), self._layout.view.zoom)):
            return
        self._sheets = replace(plain, detail=detail)
        with suppress(InputError):
            layout = self._lay_out()
            if detail.is_worth(layout.sides[detail.title].view.zoom, layout.view.zoom, self._layout.view.zoom):
                self._layout = layout
                return
        self._sheets = plain

    def _diagram(self, index: int) -> Diagram:
        return self._sheets.shown(index, self._hide)

    def _space_needed(self) -> SpaceNeeded:
        return SpaceNeeded.of(map(self._diagram, self._sheets.diagrams))

    def _figure_layout(self) -> Layout:
        sheets, options = self._sheets, self._options
        scale, width = options.get("scale"), options.get("width")
        if options.get("paper") or options.get("template") or (scale is not None and width is not None):
            raise InputError("A figure is sized by its width or else its scale. It has no paper or template.")
        samples = [self._diagram(i) for i in sheets.diagrams[:: max(1, len(sheets.diagrams) // _FIGURES_SAMPLED)]]
        choice = FigureChoice(sheets.linkage, self._space_needed(), samples, sheets.numbers.decimals, self._hide)
        return choice.layout(read_width(width or _FIGURE_WIDTH), scale)

    def _template(self, fields: Mapping[str, str]) -> SheetTemplate | None:
        source = self._options.get("template")
        if source is None:
            if fields:
                raise InputError("Fields fill the placeholders of a template. Name one, such as iso-a3.")
            return None
        from cadlink.formats.dxf.template_reading import read_template, source_of

        if self._options.get("paper"):
            raise InputError("A template has its own paper. Leave out one of the two.")
        template = read_template(source)
        self.inputs.append(source_of(template).path)
        for name in fields:
            if name.upper() not in template.placeholders:
                raise InputError(f'{source}: has no placeholder "{name}". {suggest(name, template.placeholders)}')
        return template

    def _sheet_layout(self) -> Layout:
        sheets, options, fields = self._sheets, self._options, self._options.get("fields") or {}
        return SheetChoice(
            template=self._template(fields),
            linkage=sheets.linkage,
            needs=self._space_needed(),
            decimals=sheets.numbers.decimals,
            hide=self._hide,
            paper=options.get("paper"),
            scale=options.get("scale"),
            fields={"FILE": sheets.source.name} | {name.upper(): value for name, value in fields.items()},
        ).layout()

    def __len__(self) -> int:
        """The number of sheets."""
        return len(self._sheets.stems)

    def __repr__(self) -> str:
        return f"<Drawing: {len(self)} {plural('sheet', len(self))}, {self.paper} at {self.scale}>"

    def _repr_svg_(self) -> str:
        from cadlink.formats.pictures.strokes import Style
        from cadlink.formats.pictures.svg import scene_svg

        return scene_svg(_SheetWriter(self._sheets, self._layout, outputs.Writer("svg")).scene(0), Style())

    @property
    def paper(self) -> str:
        """The name of the paper, or "figure"."""
        return self._layout.page.name

    @property
    def scale(self) -> str:
        """The scale as the title block prints it, such as "1:2"."""
        return scale_text(self._layout.view.scale)

    def save(
        self,
        path: PathLike,
        *,
        format: str | None = None,
        style: Names = (),
        dpi: float = 200,
        dxf_version: str = "R2010",
        workers: int | None = 1,
        progress: Callable[[Path], object] | None = None,
    ) -> list[Path]:
        """Write the sheets. Each file appears whole or not at all.

        Args:
            path: A .dxf, .svg, .png or .pdf file, or a folder. A PDF takes many sheets.
            format: For a folder: "dxf" (the default), "svg", "png" or "pdf".
            style: For pictures: "colour" or "mono", and "transparent".
            dpi: For PNG.
            dxf_version: "R12", or "R2000" to "R2018".
            workers: How many processes write a batch. None uses every core: a script must then keep its own work
                under `if __name__ == "__main__":`.
            progress: Called with the path of each sheet as it is done.

        Returns:
            The files written.

        Raises:
            InputError: If an argument is wrong, or a file is one of `inputs`.
            OutputError: If a file cannot be written.

        Examples:
            >>> [path.name for path in cadlink.load("shaper").solve().draw().save("sheets", format="svg")]
            ['shaper.svg']
        """
        sheets = self._sheets
        kind, paths = outputs.output_paths(Path(path), format, sheets.name, sheets.stems, sheets.series)
        if not _LEAST_DPI <= dpi <= _MOST_DPI:
            raise InputError(f"The dpi must lie between {_LEAST_DPI} and {_MOST_DPI}, not {dpi:g}.")
        if kind == "dxf" and as_names(style):
            raise InputError("A style is for SVG, PNG and PDF. In DXF, colours go by layer.")
        writer = outputs.Writer(kind, as_names(style), dpi, outputs.dxf_version(dxf_version))
        job = _SheetWriter(sheets, self._layout, writer)
        for each in paths:
            refuse_inputs(each, self.inputs)
        self.warnings, report = [], progress or (lambda _: None)

        def pages() -> Iterator[Scene]:
            for index in range(len(self)):
                scene = job.scene(index)
                self.warnings += [f"{paths[0]}, page {index + 1}: {warning}" for warning in scene.warnings]
                yield scene
                report(paths[0])

        if kind == "pdf":
            with replacing(paths[0]) as temporary:
                writer.write(pages(), temporary)
            return paths
        with closing(write_all(job, paths, workers or cores())) as written:
            for each, warnings in written:
                self.warnings += [f"{each}: {warning}" for warning in warnings]
                report(each)
        return paths

    def save_into(self, plan: PathLike, path: PathLike, position: tuple[float, float] | None = None) -> Path:
        """Write a copy of your own drawing, with the mechanism added as one block in that drawing's units.

        Args:
            plan: The DXF drawing. If it has the block already, that is replaced.
            path: The copy: a .dxf file, or a folder.
            position: Where the mechanism's (0, 0) goes. By default, a block that is replaced stays where it is.

        Returns:
            The file written.

        Raises:
            InputError: If there is more than one sheet, `plan` cannot be read, or `path` is an input.
            OutputError: If the copy cannot be written.
        """
        from cadlink.formats.dxf.into import write_into

        if len(self) > 1:
            raise InputError(f"One block is added, but there are {len(self)} sheets. Overlay them.")
        stem = f"{Path(plan).stem}-{self._sheets.name}"
        kind, (target,) = outputs.output_paths(Path(path), None, stem, [stem], series=False)
        if kind != "dxf":
            raise InputError(f"{target}: a copy of a DXF drawing must end in .dxf.")
        place = None if position is None else complex(*position)
        with replacing(target, [*self.inputs, Path(plan)]) as temporary, quietly():
            scene = self._layout.bare().scene(self._sheets.diagram(0).without(self._hide | FIGURE_HIDES))
            self.warnings = write_into(scene, Path(plan), self._sheets.source.stem, place, temporary)
        return target


def draw_diagram(
    linkage: Linkage, source: Path, name: str, options: SheetOptions, make: Callable[[Numbers], Diagram]
) -> Drawing:
    """One sheet, whose file is named for the source and for `name`."""
    numbers, name = Numbers.usual(linkage), f"{source.stem}-{name}"
    with quietly():
        return Drawing(SheetSet(linkage, source, name, [make(numbers)].__getitem__, [name], numbers), options)

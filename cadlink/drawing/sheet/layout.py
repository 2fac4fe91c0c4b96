"""Choose paper, scale and origin for a set of diagrams, and lay each one out as a sheet."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from cadlink.drawing import lettering
from cadlink.drawing.marks import Bounds, Diagram
from cadlink.drawing.shapes import Shape, Text, line, rectangle
from cadlink.drawing.sheet import panel
from cadlink.drawing.sheet.compose import Composer
from cadlink.drawing.sheet.page import Page, SpaceNeeded
from cadlink.drawing.sheet.paper import paper_named, read_scale, scale_text, standard_scale, usual_papers
from cadlink.drawing.sheet.scene import Scene, View
from cadlink.drawing.sheet.stages import up_to
from cadlink.drawing.sheet.template import SheetTemplate
from cadlink.errors import InputError, listing, suggest
from cadlink.mechanism.model import MILLIMETRES, Linkage

PARTS = ("construction", "other", "dimensions", "labels", "table", "procedure", "frame", "title", "scalebar")
"""What can be hidden."""

_CRAMPED = 50.0
"""If the longest link would be shorter than this, in mm on paper, the sheet goes up to A3 or Tabloid."""


def check_parts(names: Collection[str]) -> frozenset[str]:
    for name in names:
        if name not in PARTS:
            raise InputError(f'A sheet has no part "{name}" to hide. {suggest(name, PARTS)}')
    return frozenset(names)


@dataclass(frozen=True)
class Layout:
    title: str
    page: Page
    view: View
    template: SheetTemplate | None = None
    fields: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def choose(
        cls,
        linkage: Linkage,
        needs: SpaceNeeded,
        paper: str | None,
        scale: str | float | None,
        hide: frozenset[str],
        decimals: int,
        template: SheetTemplate | None,
        fields: Mapping[str, str],
    ) -> "Layout":
        title, chart = lettering.literal(linkage.title), needs.wordiest.chart
        hide |= {"scalebar"} if chart else set()
        if template:
            pages = smaller = Page.plans(template.name, template.paper, template.area, needs, hide | {"frame", "title"})
        else:
            names = [paper_named(paper)] if paper else needs.papers(linkage.units)
            pages = [page for name in names for page in Page.standard(name, needs, hide)]
            smaller = (
                []
                if paper
                else [page for name in usual_papers(linkage.units)[:2] for page in Page.standard(name, needs, hide)]
            )
        if chart:
            if scale is not None:
                raise InputError("A chart fills its paper, and has no scale.")
            return cls(title, pages[0], View.of_paper(), template, fields)
        pages = [page for page in pages if page.holds(needs.wordiest)] or pages[-1:]

        def best_scale(name: str) -> float:
            return standard_scale(max(page.largest_scale(needs, linkage) for page in pages if page.name == name))

        ratio = best_scale(pages[0].name) if scale is None else read_scale(scale)
        if scale is None and ratio * MILLIMETRES[linkage.units] * linkage.size < _CRAMPED:
            ratio = max([ratio, *(best_scale(page.name) for page in pages if page in smaller)])
        # Larger paper is no use unless it allows a larger scale.
        fitting = (
            p
            for p in [*smaller, *pages]
            if (p in pages or p.holds(needs.wordiest)) and ratio <= p.largest_scale(needs, linkage) * (1 + 1e-9)
        )
        if (page := next(fitting, None)) is None:
            page, most = pages[-1], best_scale(pages[-1].name)
            raise InputError(
                f"At {scale_text(ratio)} the drawing does not fit on {page.name}. Use the scale "
                f"{scale_text(most)}{'' if page.name == 'A0' else ', or larger paper'}."
            )
        corner = needs.bounds.middle - page.drawing.middle / (ratio * MILLIMETRES[linkage.units])
        return cls(title, page, View(linkage.units, ratio, corner, linkage.origin, decimals), template, fields)

    def bare(self) -> "Layout":
        """The drawing alone, as it lies on the sheet."""
        return replace(self, page=replace(self.page, hide=self.page.hide | {"frame", "title", "scalebar"}))

    def _fields(self, diagram: Diagram, number: int, count: int) -> dict[str, str]:
        known = {
            "TITLE": self.title,
            "SUBTITLE": diagram.subtitle,
            "SCALE": "" if diagram.chart else scale_text(self.view.scale),
        }
        known |= {"UNITS": self.view.units, "PAPER": self.page.name, "SHEET": str(number), "SHEETS": str(count)}
        return known | {name: lettering.literal(value) for name, value in self.fields.items()}

    def scene(self, diagram: Diagram, number: int = 1, count: int = 1, stage: int | None = None) -> Scene:
        """With a `stage`, the construction only so far, and that step highlighted."""
        page, box = self.page, self.page.foot_box
        composer = Composer(self.view, page.drawing.inset(1))
        composer.compose(diagram.marks)
        shapes = diagram.chart.shapes(page.drawing.inset(4)) if diagram.chart else composer.shapes
        if stage is not None:
            shapes = list(up_to(stage, shapes, composer.origins, diagram.stages))
            if number < count:
                diagram = replace(
                    diagram, table=diagram.table[:1] + [("",) * len(row) for row in diagram.table[1:]], remarks=[]
                )
            diagram = replace(diagram, procedure=diagram.procedure[: stage + 1])
        shapes += self._writing(diagram)
        if "frame" not in page.hide:
            shapes.append(rectangle("FRAME", page.frame.low, page.frame.high))
        if self.template or "frame" not in page.hide:
            shapes += [line("SHEET", *ends) for ends in page.rules]
        if "title" not in page.hide:
            cells = [
                f"Scale {scale_text(self.view.scale)}",
                self.view.units,
                page.name,
                f"Sheet {number}/{count}",
            ]
            cells = cells[2:] if diagram.chart else cells
            if sum(map(lettering.width, cells)) + 8 > box.size.real:
                cells = [cell.rpartition(" ")[2] for cell in cells]
            block = Bounds(box.low, complex(box.high.real, box.low.imag + panel.TITLE_HEIGHT))
            shapes += panel.title_shapes(block, self.title, diagram.subtitle, cells)
        if "scalebar" not in page.hide:
            shapes += panel.scale_bar_shapes(box.low + 1j * (page.foot - panel.BAR_HEIGHT), box.size.real, self.view)
        warnings = []
        if composer.left_out:
            warnings.append(
                f"There was no room to label {listing(composer.left_out[:8])}. Try larger paper, or a wider figure."
            )
        if not page.holds(diagram):
            warnings.append(f"The table and procedure do not fit on {page.name}, and were cut short. Try larger paper.")
        fields = self._fields(diagram, number, count)
        return Scene(self.title, page.paper, self.view, tuple(shapes), tuple(warnings), self.template, fields)

    def _writing(self, diagram: Diagram) -> list[Shape]:
        """The table and the prose, cut short if they must be."""
        box, table = self.page.table_box, diagram.table
        shapes: list[Shape] = []
        if panel.table_height(table) > box.size.imag + 1e-6:
            table = [*table[: int((box.size.imag - 3) / panel.ROW) - 1], ("...",) * len(table[0])]
        if table:
            shapes += panel.table_shapes(table, complex(box.low.real, box.high.imag), box.size.real)
        box = self.page.prose_box(diagram)
        corner, room = complex(box.low.real, box.high.imag), box.size.imag + 1e-6
        for paragraph in panel.prose_shapes(diagram.procedure, diagram.remarks, box.size.real):
            if panel.depth_of(paragraph) > room:
                if panel.depth_of(paragraph[:1]) <= room:
                    shapes.append(Text("SHEET", "...", corner + paragraph[0].at, align="left"))
                break
            shapes += [replace(text, at=corner + text.at) for text in paragraph]
        return shapes

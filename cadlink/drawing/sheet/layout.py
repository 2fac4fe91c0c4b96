"""Lay out each diagram of a set as a sheet, on the paper and in the views that were chosen for them all."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cadlink.drawing import lettering
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.shapes import Dimension, Shape, Text, line, rectangle
from cadlink.drawing.sheet import panel
from cadlink.drawing.sheet.compose import Composer
from cadlink.drawing.sheet.page import ROUNDING, Page
from cadlink.drawing.sheet.paper import scale_text
from cadlink.drawing.sheet.scene import DrawnView, Scene, View
from cadlink.drawing.sheet.stages import up_to
from cadlink.drawing.sheet.template import SheetTemplate
from cadlink.errors import listing
from cadlink.geometry.bounds import Bounds

_CLEAR_OF_THE_FRAME, _ROUND_A_CHART, _VIEW_TITLE = 1, 4, 8
"""In mm on paper."""

_MOST_NAMED_IN_A_WARNING = 8


def _before_the_answers(diagram: Diagram) -> Diagram:
    """With an empty table of the same size, so that nothing moves when it is filled."""
    empty = [("",) * len(row) for row in diagram.table[1:]]
    return replace(diagram, table=diagram.table[:1] + empty, remarks=[])


@dataclass(frozen=True)
class Layout:
    title: str
    page: Page
    views: tuple[View, ...]
    """The main one, and then one for each side view."""
    template: SheetTemplate | None = None
    fields: Mapping[str, str] = field(default_factory=dict)

    @property
    def view(self) -> View:
        return self.views[0]

    def bare(self) -> "Layout":
        """The drawing alone, as it lies on the sheet."""
        return replace(self, page=replace(self.page, hide=self.page.hide | {"frame", "title", "scalebar"}))

    def scene(self, diagram: Diagram, number: int = 1, count: int = 1, stage: int | None = None) -> Scene:
        """Sheet `number` of `count`. With a `stage`, the construction only so far, and that step highlighted."""
        views, titles, left_out = self._compose(diagram)
        if stage is not None:
            views = [up_to(stage, view, diagram.stages) for view in views]
            diagram = replace(diagram, procedure=diagram.procedure[: stage + 1])
            if number < count:
                diagram = _before_the_answers(diagram)

        writing = diagram.chart.shapes(self.page.drawing.inset(_ROUND_A_CHART)) if diagram.chart else []
        writing += [*titles, *self._table(diagram), *self._prose(diagram), *self._frame(diagram, number, count)]
        warnings = []
        if left_out:
            names = listing(left_out[:_MOST_NAMED_IN_A_WARNING])
            warnings.append(f"There was no room to label {names}. Try larger paper, or a wider figure.")
        if not self.page.holds(diagram):
            paper = self.page.name
            warnings.append(f"The table and procedure do not fit on {paper}, and were cut short. Try larger paper.")
        fields = self._fields(diagram, number, count)
        if self.template:
            warnings += self.template.warnings(fields)
        if self.template and not self.template.states_scale and number == 1 and not diagram.chart:
            warnings.append(
                f"The template has no {{SCALE}} placeholder, so any scale that it prints may be wrong. "
                f"This sheet is at {fields['SCALE']}."
            )
        return Scene(self.title, self.page.paper, tuple(views), tuple(writing), tuple(warnings), self.template, fields)

    def _compose(self, diagram: Diagram) -> tuple[list[DrawnView], list[Shape], list[str]]:
        """The views, their titles, and the labels that had no room."""
        main = Composer(self.view, self.page.drawing.inset(_CLEAR_OF_THE_FRAME))
        views, titles = [main.compose(diagram.marks)], list[Shape]()
        for side, view, area in zip(diagram.side_views, self.views[1:], self.page.side_areas, strict=True):
            above_title = Bounds(area.low + 1j * _VIEW_TITLE, area.high).inset(_CLEAR_OF_THE_FRAME)
            drawn = Composer(view, above_title, main.left_out).compose(side.marks).drawn
            factor = self.view.scale / view.scale
            drawn = tuple((mark, replace(s, factor=factor) if isinstance(s, Dimension) else s) for mark, s in drawn)
            views.append(DrawnView(view, drawn))
            words = lettering.shorten(f"{side.title} ({scale_text(view.scale)})", area.size.real)
            titles.append(Text("SHEET", words, complex(area.middle.real, area.low.imag + _VIEW_TITLE / 2)))
        return views, titles, main.left_out

    def _fields(self, diagram: Diagram, number: int, count: int) -> dict[str, str]:
        known = {
            "TITLE": self.title,
            "SUBTITLE": diagram.subtitle,
            "SCALE": "" if diagram.chart else scale_text(self.view.scale),
            "UNITS": self.view.units,
            "PAPER": self.page.name,
            "SHEET": str(number),
            "SHEETS": str(count),
        }
        return known | {name: lettering.literal(value) for name, value in self.fields.items()}

    def _frame(self, diagram: Diagram, number: int, count: int) -> list[Shape]:
        """With the title block and the scale bar."""
        page, box = self.page, self.page.foot_box
        shapes: list[Shape] = []
        if "frame" not in page.hide:
            shapes.append(rectangle("FRAME", page.frame.low, page.frame.high))
        if self.template or "frame" not in page.hide:
            shapes += [line("SHEET", *ends) for ends in page.rules]
        if "title" not in page.hide:
            cells = [("", page.name), ("Sheet ", f"{number}/{count}")]
            if not diagram.chart:
                cells = [("Scale ", scale_text(self.view.scale)), ("", self.view.units), *cells]
            block = Bounds(box.low, box.bottom_right + 1j * panel.TITLE_HEIGHT)
            shapes += panel.title_shapes(block, self.title, diagram.subtitle, cells)
        if "scalebar" not in page.hide:
            shapes += panel.scale_bar_shapes(box.top_left - 1j * panel.BAR_HEIGHT, box.size.real, self.view)
        return shapes

    def _table(self, diagram: Diagram) -> list[Shape]:
        """Cut short if it must be."""
        box, table = self.page.table_box, diagram.table
        if not table:
            return []
        if panel.table_height(table) > box.size.imag + ROUNDING:
            table = [*table[: panel.rows_within(box.size.imag) - 1], ("...",) * len(table[0])]
        return panel.table_shapes(table, box.top_left, box.size.real)

    def _prose(self, diagram: Diagram) -> list[Shape]:
        """Cut short if it must be."""
        box = self.page.prose_box(diagram)
        room = box.size.imag + ROUNDING
        shapes: list[Shape] = []
        for paragraph in panel.prose_shapes(diagram.procedure, diagram.remarks, box.size.real):
            if panel.depth_of(paragraph) > room:
                if panel.depth_of(paragraph[:1]) <= room:
                    shapes.append(Text("SHEET", "...", box.top_left + paragraph[0].at, align="left"))
                break
            shapes += [replace(text, at=box.top_left + text.at) for text in paragraph]
        return shapes

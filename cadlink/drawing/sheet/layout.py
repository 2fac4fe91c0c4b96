"""Lay out each diagram of a set as a sheet, on the paper and in the views that were chosen for them all."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cadlink.drawing import lettering
from cadlink.drawing.diagram import Diagram, SideView, Table
from cadlink.drawing.layers import in_detail
from cadlink.drawing.shapes import Dimension, Shape, Text, line, rectangle
from cadlink.drawing.sheet import panel
from cadlink.drawing.sheet.arranging import MARGIN, PlacedView, title_height
from cadlink.drawing.sheet.columns import flow
from cadlink.drawing.sheet.compose import Composer
from cadlink.drawing.sheet.page import Page
from cadlink.drawing.sheet.paper import scale_text
from cadlink.drawing.sheet.scene import DrawnView, Scene, View
from cadlink.drawing.sheet.stages import up_to
from cadlink.drawing.sheet.template import SheetTemplate
from cadlink.errors import listing
from cadlink.geometry.bounds import Bounds
from cadlink.mechanism.model import MILLIMETRES
from cadlink.words import plain

_CLEAR_OF_THE_FRAME, _ROUND_A_CHART, _LONGEST_SIDE_BAR = 1, 4, 80
"""In mm on paper."""

_MOST_NAMED_IN_A_WARNING = 8


def _emptied(table: Table) -> Table:
    return table[:1] + [("",) * len(row) for row in table[1:]]


def _before_the_answers(diagram: Diagram) -> Diagram:
    """With empty tables of the same size, so that nothing moves when they are filled."""
    further = list(map(_emptied, diagram.further_tables))
    return replace(diagram, table=_emptied(diagram.table), further_tables=further, remarks=[])


def _title_of(side: SideView, placed: PlacedView) -> list[Shape]:
    """Under the view, with its scale."""
    view, area, words = placed.view, placed.area, side.title
    top = area.middle - 0.5j * min(area.size.imag, placed.size.imag + 2 * MARGIN)
    bar: list[Shape] = []
    if side.unit is None:
        words += f" ({scale_text(view.scale)})"
        if side.arrows:
            on_paper = "in" if view.units in ("in", "ft") else "mm"
            amount, unit = side.arrows
            words += f". Arrows: 1 {on_paper} = {plain(amount / view.zoom * MILLIMETRES[on_paper], 9)} {unit}"
    elif side.unit:
        words += f": 1 {view.units} = {plain(1 / view.scale, 12)} {side.unit}"
        room = min(area.size.real, _LONGEST_SIDE_BAR)
        bar = panel.scale_bar_shapes(top - complex(room / 2, title_height(side.unit) - 1), room, view, side.unit)
    return [Text("SHEET", lettering.shorten(words, area.size.real - 2), top - 3j), *bar]


@dataclass(frozen=True)
class Layout:
    title: str
    page: Page
    main: PlacedView
    sides: Mapping[str, PlacedView] = field(default_factory=dict)
    """By their titles."""
    template: SheetTemplate | None = None
    fields: Mapping[str, str] = field(default_factory=dict)

    @property
    def view(self) -> View:
        return self.main.view

    def bare(self) -> "Layout":
        """The drawing alone, as it lies on the sheet."""
        return replace(self, page=replace(self.page, hide=self.page.hide | {"frame", "title", "scalebar"}))

    def scene(self, diagram: Diagram, number: int = 1, count: int = 1, stage: int | None = None) -> Scene:
        """Sheet `number` of `count`. With a `stage`, the construction only so far, and that step highlighted."""
        views, titles, left_out = self._compose(diagram)
        if stage is not None:
            views = [up_to(stage, view, diagram.stages) for view in views]

            if number < count:
                diagram = _before_the_answers(diagram)

        writing = diagram.chart.shapes(self.page.drawing.inset(_ROUND_A_CHART)) if diagram.chart else []
        written = flow(diagram, self.page.columns, None if stage is None else stage + 1)
        writing += [*titles, *written.shapes(), *self._frame(diagram, number, count)]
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
        main = Composer(self.view, self.main.area.inset(_CLEAR_OF_THE_FRAME))
        views, titles = [main.compose(diagram.marks)], list[Shape]()
        for side in diagram.side_views:
            placed = self.sides[side.title]
            title = _title_of(side, placed)
            composer = Composer(placed.view, placed.area.inset(_CLEAR_OF_THE_FRAME), main.left_out, title)
            drawn = []
            for mark, shape in composer.compose(side.marks).drawn:
                if isinstance(shape, Dimension):
                    shape = replace(shape, factor=self.view.zoom / placed.view.zoom)
                elif side.unit is None:
                    shape = replace(shape, layer=in_detail(shape.layer))
                drawn.append((mark, shape))
            views.append(DrawnView(placed.view, tuple(drawn)))
            titles += title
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
            corner = box.top_left - 1j * panel.BAR_HEIGHT
            shapes += panel.scale_bar_shapes(corner, box.size.real, self.view, self.view.units)
        return shapes

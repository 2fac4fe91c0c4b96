"""Lay out a figure: no frame or tables, cropped tightly, with text at its printed size. Sizes are in mm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadlink.drawing.diagram import Diagram
from cadlink.drawing.lettering import literal
from cadlink.drawing.shapes import Fill, Text
from cadlink.drawing.sheet.arranging import LEAST_EXTENT, MARGIN, Arranger, PlacedView, title_height
from cadlink.drawing.sheet.layout import Layout
from cadlink.drawing.sheet.needs import SpaceNeeded
from cadlink.drawing.sheet.page import Page
from cadlink.drawing.sheet.paper import read_scale
from cadlink.drawing.sheet.scene import View
from cadlink.errors import InputError
from cadlink.geometry.bounds import Bounds
from cadlink.mechanism.model import MILLIMETRES, Linkage

FIGURE_HIDES = frozenset({"table", "procedure", "remarks", "frame", "title", "scalebar"})

_ROOM = 18.0
"""Around the mechanism, for what annotates it, before the crop."""

_EDGE = 1.8
_TALLEST = 1.6
"""The most height for the width."""

_LARGEST = 2000
_ATTEMPTS = 4
_SIDE_VIEW = 80.0
"""The least width of a side view. They go in rows under the mechanism."""


@dataclass(frozen=True)
class FigureChoice:
    """All the figures of a set get one size. `samples` are some of them, to crop by."""

    linkage: Linkage
    needs: SpaceNeeded
    samples: Sequence[Diagram]
    decimals: int
    hide: frozenset[str]

    def _side_views(self, width: float) -> tuple[dict[str, PlacedView], float]:
        """With the height that they take, from the bottom of the figure."""
        arranger, sides = Arranger(self.linkage, self.needs, self.decimals), list(self.needs.side_views.items())
        across = max(1, min(len(sides), int(width / _SIDE_VIEW)))
        wide, bottom, placed = width / across, 0.0, {}
        for start in reversed(range(0, len(sides), across)):
            top = bottom
            for column, (title, needs) in enumerate(sides[start : start + across]):
                corner, below = complex(column * wide, bottom), title_height(needs.unit)
                square = arranger.side_view(needs, Bounds(corner, corner + complex(wide, wide + below)))
                if square is None:
                    raise InputError("The figure is too narrow for its side views. Make it wider.")
                area = Bounds(square.area.low, square.area.bottom_right + 1j * (square.size.imag + 2 * MARGIN))
                placed[title] = PlacedView(square.view.centred(needs.bounds.middle, area.middle), area, square.size)
                top = max(top, area.high.imag)
            bottom = top
        return placed, bottom

    def _layout(self, zoom: float, size: complex, middle: complex, alone: bool = False) -> Layout:
        """`size` and `middle` are of the mechanism's own part of the figure."""
        linkage = self.linkage
        sides, below = ({}, 0) if alone else self._side_views(size.real)
        view = View(linkage.units, zoom / MILLIMETRES[linkage.units], 0, linkage.origin, self.decimals)
        area = Bounds(1j * below, size + 1j * below)
        main = PlacedView(
            view.centred(self.needs.bounds.middle, area.low + middle), area, self.needs.bounds.size * zoom
        )
        return Layout(literal(linkage.title), Page.of_figure(area.high, area, self.hide), main, sides)

    def _try(self, zoom: float, width: float | None = None) -> tuple[Bounds, complex]:
        """The box round all that is printed, on a paper with room to spare or of this width; and its middle."""
        size = self.needs.bounds.size * zoom
        if abs(size) > _LARGEST:
            raise InputError("At that scale the figure is more than 2 m across. Use a smaller one.")
        paper = complex(width or size.real + 2 * _ROOM, size.imag + 2 * _ROOM)
        layout = self._layout(zoom, paper, paper / 2, alone=True)
        shapes = [each for diagram in self.samples for each in layout.scene(replace(diagram, side_views=[])).plain()]
        points = [s.corners() if isinstance(s, Text) else s.trace() for s in shapes if not isinstance(s, Fill)]
        return Bounds.around(np.concatenate(points).tolist()).inset(-_EDGE), paper / 2

    def _chart(self, width: float, rows: int) -> Layout:
        paper = complex(width, width * max(0.68, 0.38 * rows))
        # A chart keeps a margin from its frame, which a figure does not need.
        page = Page.of_figure(paper, Bounds(0j, paper).inset(-4), self.hide)
        return Layout(literal(self.linkage.title), page, PlacedView(View.of_paper(), page.drawing, 0))

    def _fitted(self, width: float) -> tuple[float, Bounds, complex]:
        """Labels keep their size as the zoom changes, so the zoom that fills the width is found by trial."""
        size = self.needs.bounds.size
        extent = max(size.real, size.imag / _TALLEST, LEAST_EXTENT * self.linkage.size)
        zoom = (width - 1.3 * _ROOM) / extent
        for attempt in range(_ATTEMPTS):
            printed, middle = self._try(zoom)
            spare = width - printed.size.real
            limited_by_height = size.real < extent
            if spare >= 0 and (spare < 0.05 * width or limited_by_height or attempt > 1):
                return zoom, printed, middle
            zoom = max(zoom + (spare - 0.02 * width) / extent, 0.3 * width / extent)
        # The last attempt is made to fit, by leaving the annotation no more room than there is.
        return zoom, *self._try(zoom, width)

    def layout(self, width: float, scale: str | float | None) -> Layout:
        if chart := self.samples[0].chart:
            return self._chart(width, chart.rows)
        if scale is None:
            zoom, printed, middle = self._fitted(width)
        else:
            zoom = MILLIMETRES[self.linkage.units] * read_scale(scale)
            printed, middle = self._try(zoom)
            width = max(printed.size.real, _SIDE_VIEW if self.needs.side_views else 0)
        corner = complex(printed.middle.real - width / 2, printed.low.imag)
        return self._layout(zoom, complex(width, printed.size.imag), middle - corner)

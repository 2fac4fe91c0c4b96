"""Lay out a figure: no frame or tables, cropped tightly, with text at its printed size. Sizes are in mm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadlink.drawing.diagram import Diagram
from cadlink.drawing.lettering import literal
from cadlink.drawing.shapes import Fill, Text
from cadlink.drawing.sheet.layout import Layout
from cadlink.drawing.sheet.page import LEAST_EXTENT, Page, SpaceNeeded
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


@dataclass(frozen=True)
class FigureChoice:
    """All the figures of a set get one size. `samples` are some of them, to crop by."""

    linkage: Linkage
    needs: SpaceNeeded
    samples: Sequence[Diagram]
    decimals: int
    hide: frozenset[str]

    def _layout(self, zoom: float, paper: complex, middle: complex) -> Layout:
        linkage = self.linkage
        view = View(linkage.units, zoom / MILLIMETRES[linkage.units], 0, linkage.origin, self.decimals)
        page = Page("figure", paper, Bounds(0j, paper), 0, False, self.hide)
        return Layout(literal(linkage.title), page, (view.centred(self.needs.bounds.middle, middle),))

    def _try(self, zoom: float, width: float | None = None) -> tuple[Bounds, complex]:
        """The box round all that is printed, on a paper with room to spare or of this width; and its middle."""
        size = self.needs.bounds.size * zoom
        if abs(size) > _LARGEST:
            raise InputError("At that scale the figure is more than 2 m across. Use a smaller one.")
        paper = complex(width or size.real + 2 * _ROOM, size.imag + 2 * _ROOM)
        layout = self._layout(zoom, paper, paper / 2)
        shapes = [each for diagram in self.samples for each in layout.scene(diagram).plain()]
        points = [s.corners() if isinstance(s, Text) else s.trace() for s in shapes if not isinstance(s, Fill)]
        return Bounds.around(np.concatenate(points).tolist()).inset(-_EDGE), paper / 2

    def _chart(self, width: float, rows: int) -> Layout:
        paper = complex(width, width * max(0.68, 0.38 * rows))
        # A chart keeps a margin from its frame, which a figure does not need.
        page = Page("figure", paper, Bounds(0j, paper).inset(-4), 0, False, self.hide)
        return Layout(literal(self.linkage.title), page, (View.of_paper(),))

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
            width = printed.size.real
        corner = complex(printed.middle.real - width / 2, printed.low.imag)
        return self._layout(zoom, complex(width, printed.size.imag), middle - corner)

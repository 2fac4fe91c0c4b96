"""Lay out a figure: no frame or tables, cropped tightly, with text at its printed size."""

from collections.abc import Sequence

import numpy as np

from cadlink.drawing.lettering import literal
from cadlink.drawing.marks import Bounds, Diagram
from cadlink.drawing.shapes import Fill, Text
from cadlink.drawing.sheet.layout import Layout
from cadlink.drawing.sheet.page import Page, SpaceNeeded
from cadlink.drawing.sheet.paper import read_scale
from cadlink.drawing.sheet.scene import View
from cadlink.errors import InputError
from cadlink.mechanism.model import MILLIMETRES, Linkage

FIGURE_HIDES = frozenset({"table", "procedure", "remarks", "frame", "title", "scalebar"})

_ROOM = 18.0
"""Around the mechanism, for what annotates it, before the crop."""
_EDGE = 1.8
_TALLEST = 1.6
"""The most height for the width."""


def _ink(layout: Layout, diagrams: Sequence[Diagram]) -> Bounds:
    shapes = (shape for diagram in diagrams for shape in layout.scene(diagram).plain() if not isinstance(shape, Fill))
    return Bounds.around(np.concatenate([s.corners() if isinstance(s, Text) else s.trace() for s in shapes]).tolist())


def figure_layout(
    linkage: Linkage,
    needs: SpaceNeeded,
    samples: Sequence[Diagram],
    width: float,
    scale: str | float | None,
    hide: frozenset[str],
    decimals: int,
) -> Layout:
    """All the figures of a set get one size. `samples` are some of them, to crop by."""
    title, unit, size = literal(linkage.title), MILLIMETRES[linkage.units], needs.bounds.size

    def layout(zoom: float, paper: complex, middle: complex) -> Layout:
        view = View(linkage.units, zoom / unit, needs.bounds.middle - middle / zoom, linkage.origin, decimals)
        return Layout(title, Page("figure", paper, Bounds(0j, paper), 0, False, hide), view)

    if charts := samples[0].chart:
        paper = complex(width, width * max(0.68, 0.38 * (len(charts.quantities) - 1)))
        return Layout(title, Page("figure", paper, Bounds(0j, paper).inset(-4), 0, False, hide), View.of_paper())
    extent = max(size.real, size.imag / _TALLEST, 0.2 * linkage.size)
    zoom = unit * read_scale(scale) if scale is not None else (width - 1.3 * _ROOM) / extent
    if abs(size) * zoom > 2000:
        raise InputError("At that scale the figure is more than 2 m across. Use a smaller one.")
    for attempt in range(5):
        paper = size * zoom + 2 * _ROOM * (1 + 1j)
        # The last attempt is made to fit, by leaving the annotation no more room than there is.
        paper = paper if attempt < 4 else complex(width, paper.imag)
        ink = _ink(layout(zoom, paper, paper / 2), samples).inset(-_EDGE)
        spare = width - ink.size.real
        if (
            scale is not None
            or attempt == 4
            or (spare >= 0 and (spare < 0.05 * width or size.real < extent or attempt > 1))
        ):
            break
        zoom = max(zoom + (spare - 0.02 * width) / extent, 0.3 * width / extent)
    wide = ink.size.real if scale is not None else width
    crop = Bounds(complex(ink.middle.real - wide / 2, ink.low.imag), complex(ink.middle.real + wide / 2, ink.high.imag))
    return layout(zoom, crop.size, paper / 2 - crop.low)

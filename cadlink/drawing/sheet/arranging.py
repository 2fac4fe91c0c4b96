"""Share the drawing's part of a page among its views, and give each a scale. Sizes are in mm on paper."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from cadlink import tolerances
from cadlink.drawing.sheet.needs import SideNeeds, SpaceNeeded
from cadlink.drawing.sheet.paper import standard_scale
from cadlink.drawing.sheet.scene import View
from cadlink.geometry.bounds import Bounds
from cadlink.mechanism.model import MILLIMETRES, Linkage

LEAST_EXTENT = 0.2
"""In the mechanism's size. A diagram may be a single point or a single line, and is scaled as if it were this large."""

MARGIN = 13.0
"""Room round a view for its symbols, dimensions and labels."""

_SYMBOLS = 8.0
"""What they add to the width and the height of a view's line work, at the least."""

_OUTSIDE_A_CURVE = 6.5
_TITLE, _TITLE_WITH_A_BAR = 7.0, 19.0
_SHARES = (0.3, 0.38, 0.46, 0.54, 0.62, 0.7)
"""Of the drawing, that the side views may take."""

_NARROWEST_VIEW = 60.0


class PlacedView(NamedTuple):
    view: View
    area: Bounds
    size: complex
    """Of what it shows."""


def title_height(unit: str | None) -> float:
    """Under a side view. One that has a unit of its own has a scale bar too."""
    return _TITLE_WITH_A_BAR if unit else _TITLE


def _largest_zoom(area: Bounds, size: complex, margin: float = MARGIN) -> float:
    room = area.inset(margin).size
    return min(room.real / size.real, room.imag / size.imag)


def _at_least(size: complex, least: float) -> complex:
    return complex(max(size.real, least), max(size.imag, least))


def _cells(strip: Bounds, across: int, down: int) -> list[Bounds]:
    """In reading order."""
    wide, tall = strip.size.real / across, strip.size.imag / down
    corners = (strip.top_left + complex(i * wide, -(j + 1) * tall) for j in range(down) for i in range(across))
    return [Bounds(corner, corner + complex(wide, tall)) for corner in corners]


def _splits(whole: Bounds, count: int) -> Iterator[tuple[Bounds, list[Bounds]]]:
    """The main view's area, and the others': in a grid with it, or on its right or below it, in one line or two."""
    if not count:
        yield whole, []
        return
    if count > 2:
        main, *others = _cells(whole, math.ceil((count + 1) / 2), 2)
        yield main, others[:count]
    for share in _SHARES:
        wide, tall = share * whole.size.real, 1j * share * whole.size.imag
        for lines in (1, 2) if count > 1 else (1,):
            along = math.ceil(count / lines)
            right, below = Bounds(whole.bottom_right - wide, whole.high), Bounds(whole.low, whole.bottom_right + tall)
            yield Bounds(whole.low, right.top_left), _cells(right, lines, along)[:count]
            yield Bounds(below.top_left, whole.high), _cells(below, along, lines)[:count]


@dataclass(frozen=True)
class Arrangement:
    main: PlacedView
    sides: Mapping[str, PlacedView]
    ample: float
    """How near the views come to the sizes that they want: 1 if they all do."""
    spare: float
    """By how much the worst off of them exceeds its size. Zero if there is only the mechanism, and its details."""

    @property
    def covered(self) -> float:
        boxes = (each.size + _SYMBOLS * (1 + 1j) for each in (self.main, *self.sides.values()))
        return sum(box.real * box.imag for box in boxes)


@dataclass(frozen=True)
class Arranger:
    linkage: Linkage
    needs: SpaceNeeded
    decimals: int

    def _placed(self, units: str, scale: float, bounds: Bounds, area: Bounds) -> PlacedView:
        view = View(units, scale, 0, self.linkage.origin, self.decimals).centred(bounds.middle, area.middle)
        return PlacedView(view, area, bounds.size * view.zoom)

    def side_view(self, needs: SideNeeds, cell: Bounds) -> PlacedView | None:
        """At the largest standard scale, above its title. None if the cell is too small for any."""
        area, units = Bounds(cell.low + 1j * title_height(needs.unit), cell.high), self.linkage.units
        if cell.size.real < _NARROWEST_VIEW or area.size.imag <= 2 * MARGIN:
            return None
        if needs.unit:
            # Its scale is so many of its own units to the millimetre, or to the inch.
            units = "in" if units in ("in", "ft") else "mm"
        size = _at_least(needs.bounds.size, tolerances.SAME * abs(needs.bounds.size) or 1)
        scale = min(_largest_zoom(area, size), needs.most / max(size.real, size.imag)) / MILLIMETRES[units]
        return self._placed(units, scale if needs.unit == "" else standard_scale(scale), needs.bounds, area)

    def _main_zoom(self, area: Bounds) -> float:
        """The largest at which every pair of opposite edges, each with its own margin, fits."""
        edges, least = (
            ((self.needs.core, MARGIN), (self.needs.bounds, _OUTSIDE_A_CURVE)),
            LEAST_EXTENT * self.linkage.size,
        )
        return min(
            _largest_zoom(area, _at_least(upper.high - lower.low, least), (below + above) / 2)
            for (lower, below), (upper, above) in product(edges, repeat=2)
        )

    def _main_view(self, scale: float, area: Bounds) -> PlacedView:
        needs, zoom = self.needs, scale * MILLIMETRES[self.linkage.units]
        with_margins = needs.core.inset(-MARGIN / zoom).joined(needs.bounds.inset(-_OUTSIDE_A_CURVE / zoom))
        return self._placed(self.linkage.units, scale, with_margins, area)._replace(size=needs.bounds.size * zoom)

    def arrangements(self, whole: Bounds, scale: float | None) -> Iterator[Arrangement]:
        """Those in which the mechanism fits at this scale; or each with the largest standard one."""
        needs, units = self.needs, self.linkage.units

        for area, cells in _splits(whole, len(needs.side_views)):
            largest = self._main_zoom(area) / MILLIMETRES[units]
            if largest <= 0 or (scale or 0) > largest * (1 + tolerances.AT_LIMIT):
                continue
            sides, ample, spare = {}, math.inf, 0.0
            for (title, side), cell in zip(needs.side_views.items(), cells, strict=True):
                if placed := self.side_view(side, cell):
                    sides[title] = placed
                    if placed.size:
                        ample = min(ample, max(placed.size.real, placed.size.imag) / side.least)
            if len(sides) == len(cells):
                main = self._main_view(scale or standard_scale(largest), area)
                # A detail makes up for a small main view. Other views do not.
                if scale is None and any(side.unit is not None for side in needs.side_views.values()):
                    spare = ample = min(ample, main.view.zoom * self.linkage.size / needs.wordiest.least_link)
                yield Arrangement(main, sides, min(ample, 1), spare)

"""Choose the paper, its way round, the panel's place and the scales, all together, for a set of diagrams."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cadlink.drawing import lettering
from cadlink.drawing.sheet.arranging import Arrangement, Arranger, PlacedView
from cadlink.drawing.sheet.layout import Layout
from cadlink.drawing.sheet.needs import SpaceNeeded
from cadlink.drawing.sheet.page import BORDER, Page, divisions
from cadlink.drawing.sheet.paper import (
    both_ways,
    read_paper,
    read_scale,
    scale_text,
    usual_papers,
)
from cadlink.drawing.sheet.scene import View
from cadlink.drawing.sheet.template import SheetTemplate
from cadlink.errors import InputError, suggest
from cadlink.geometry.bounds import Bounds
from cadlink.mechanism.model import Linkage

PARTS = (
    "construction",
    "other",
    "parts",
    "dimensions",
    "labels",
    "link-labels",
    "detail",
    "table",
    "procedure",
    "frame",
    "title",
    "scalebar",
)
"""What can be hidden."""


_WELL_USED = 0.3
"""The share of the frame that the drawing's box should cover."""

_NEARLY_WELL_USED = 0.27
"""Enough on A4 or Letter, which every printer takes."""

_NEARLY_AMPLE = 0.7
"""Side views that come this near the sizes they want do not call for more than A3 or Tabloid."""


def check_parts(names: Collection[str]) -> frozenset[str]:
    for name in names:
        if name not in PARTS:
            raise InputError(f'A sheet has no part "{name}" to hide. {suggest(name, PARTS)}')
    return frozenset(names)


class _Option(NamedTuple):
    page: Page
    arrangement: Arrangement

    @property
    def scale(self) -> float:
        return self.arrangement.main.view.scale


@dataclass(frozen=True)
class SheetChoice:
    linkage: Linkage
    needs: SpaceNeeded
    decimals: int
    hide: frozenset[str] = frozenset()
    paper: str | None = None
    scale: str | float | None = None
    template: SheetTemplate | None = None
    fields: Mapping[str, str] = field(default_factory=dict)

    def _pages(self, name: str) -> list[Page]:
        """Of one of the usual papers; unless a paper or a template is named."""
        hide = self.hide | {"scalebar"} if self.needs.wordiest.chart else self.hide
        if template := self.template:
            # A sheet must state its scale. If the template cannot, our own title block goes inside it.
            hide |= {"frame", "title"} if template.states_scale else {"frame"}
            return divisions(template.name, template.paper, template.area, self.needs, hide)
        name, sizes = read_paper(self.paper) if self.paper else (name, both_ways(name))
        return [
            page for size in sizes for page in divisions(name, size, Bounds(0j, size).inset(BORDER), self.needs, hide)
        ]

    def _options(self, papers: list[str], scale: float | None) -> list[_Option]:
        """On the smallest of the papers that has any, and on A3 or Tabloid if that is larger."""
        arranger, small = Arranger(self.linkage, self.needs, self.decimals), usual_papers(self.linkage.units)[:2]
        found: list[_Option] = []
        for name in papers[-1:] if self.paper or self.template else papers:
            if name not in small and any(each.arrangement.ample >= _NEARLY_AMPLE for each in found):
                break
            pages = self._pages(name)
            roomy = [page for page in pages if page.holds(self.needs.wordiest)]
            if not roomy and name == papers[-1]:
                # Its words will be cut short. The tallest panel loses the least.
                roomy = [max(pages, key=lambda page: sum(column.size.imag for column in page.columns))]
            found += [_Option(page, each) for page in roomy for each in arranger.arrangements(page.drawing, scale)]
        return found

    def _merit(self, option: _Option) -> tuple[float, ...]:
        """The weightiest first. Among equals the first is taken, which is the usual way round and division."""
        frame, arrangement = option.page.frame.size, option.arrangement
        area = frame.real * frame.imag
        longest_link = arrangement.main.view.zoom * self.linkage.size
        used = min(arrangement.covered / area, _WELL_USED)
        if option.page.name == usual_papers(self.linkage.units)[0] and used >= _NEARLY_WELL_USED:
            used = _WELL_USED
        legible = min(longest_link, self.needs.wordiest.least_link)
        return arrangement.ample, legible, round(used, 3), -area, arrangement.spare, option.scale, arrangement.covered

    def _best(self, papers: list[str], scale: float | None) -> _Option | None:
        return max(self._options(papers, scale), key=self._merit, default=None)

    def _choose(self) -> _Option:
        units = self.linkage.units
        if self.scale is not None and (forced := self._best(usual_papers(units), read_scale(self.scale))):
            return forced
        best = self._best(self.needs.papers(units) if self.scale is None else ["A0"], None)
        if best is None:
            raise InputError("The paper has no room for the views. Use a larger one, or show less.")
        if self.scale is None:
            return best
        paper = best.page.name
        way_out = f"Use the scale {scale_text(best.scale)}{'' if paper == 'A0' else ', or larger paper'}"
        raise InputError(f"At {scale_text(read_scale(self.scale))} the drawing does not fit on {paper}. {way_out}.")

    def layout(self) -> Layout:
        title = lettering.literal(self.linkage.title)
        if self.needs.wordiest.chart:
            if self.scale is not None:
                raise InputError("A chart fills its paper, and has no scale.")
            page = self._pages(usual_papers(self.linkage.units)[0])[0]
            return Layout(title, page, PlacedView(View.of_paper(), page.drawing, 0), {}, self.template, self.fields)
        page, arrangement = self._choose()
        return Layout(title, page, arrangement.main, arrangement.sides, self.template, self.fields)

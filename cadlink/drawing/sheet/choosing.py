"""Choose the paper, and the scale and place of each view, for a set of diagrams."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from cadlink import tolerances
from cadlink.drawing import lettering
from cadlink.drawing.sheet.layout import Layout
from cadlink.drawing.sheet.page import Page, SpaceNeeded, largest_scale
from cadlink.drawing.sheet.paper import paper_named, read_scale, scale_text, standard_scale, usual_papers
from cadlink.drawing.sheet.scene import View
from cadlink.drawing.sheet.template import SheetTemplate
from cadlink.errors import InputError, suggest
from cadlink.mechanism.model import MILLIMETRES, Linkage

PARTS = (
    "construction",
    "other",
    "dimensions",
    "labels",
    "link-labels",
    "table",
    "procedure",
    "frame",
    "title",
    "scalebar",
)
"""What can be hidden."""

_CRAMPED = 50.0
"""If the longest link would be shorter than this, in mm on paper, the sheet goes up to A3 or Tabloid."""

_SMALLEST_DETAIL = 0.01
"""In the mechanism's size."""


def check_parts(names: Collection[str]) -> frozenset[str]:
    for name in names:
        if name not in PARTS:
            raise InputError(f'A sheet has no part "{name}" to hide. {suggest(name, PARTS)}')
    return frozenset(names)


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

    def _pages(self, papers: list[str]) -> list[Page]:
        hide = self.hide | {"scalebar"} if self.needs.wordiest.chart else self.hide
        if template := self.template:
            # A sheet must state its scale. If the template cannot, our own title block goes inside it.
            hide |= {"frame", "title"} if template.states_scale else {"frame"}
            return Page.divisions(template.name, template.paper, template.area, self.needs, hide)
        if self.paper:
            papers = [paper_named(self.paper)]
        return [page for name in papers for page in Page.standard(name, self.needs, hide)]

    def _best_scale(self, pages: list[Page], paper: str) -> float:
        return standard_scale(max(page.largest_scale(self.needs, self.linkage) for page in pages if page.name == paper))

    def _page_and_scale(self, suitable: list[Page]) -> tuple[Page, float]:
        linkage, wordiest = self.linkage, self.needs.wordiest
        pages = [page for page in suitable if page.holds(wordiest)] or suitable[-1:]
        small = self._pages(usual_papers(linkage.units)[:2])
        if self.scale is not None:
            scale = read_scale(self.scale)
        else:
            scale = self._best_scale(pages, pages[0].name)
            if scale * MILLIMETRES[linkage.units] * linkage.size < _CRAMPED:
                scale = max([scale, *(self._best_scale(pages, page.name) for page in pages if page in small)])

        # Larger paper is no use unless it allows a larger scale, so the small ones get their turn first.
        for page in [*(page for page in small if page.holds(wordiest)), *pages]:
            if scale <= page.largest_scale(self.needs, linkage) * (1 + tolerances.AT_LIMIT):
                return page, scale
        largest = pages[-1].name
        way_out = f"Use the scale {scale_text(self._best_scale(pages, largest))}"
        if largest != "A0":
            way_out += ", or larger paper"
        raise InputError(f"At {scale_text(scale)} the drawing does not fit on {largest}. {way_out}.")

    def layout(self) -> Layout:
        linkage, title = self.linkage, lettering.literal(self.linkage.title)
        suitable = self._pages(self.needs.papers(linkage.units))
        if self.needs.wordiest.chart:
            if self.scale is not None:
                raise InputError("A chart fills its paper, and has no scale.")
            return Layout(title, suitable[0], (View.of_paper(),), self.template, self.fields)

        page, scale = self._page_and_scale(suitable)
        placed = [(scale, self.needs.bounds, page.drawing)]
        for bounds, area in zip(self.needs.side_views, page.side_areas, strict=True):
            most = largest_scale(area, bounds, _SMALLEST_DETAIL * linkage.size, linkage.units)
            placed.append((standard_scale(most), bounds, area))
        views = tuple(
            View(linkage.units, ratio, 0, linkage.origin, self.decimals).centred(bounds.middle, area.middle)
            for ratio, bounds, area in placed
        )
        return Layout(title, page, views, self.template, self.fields)

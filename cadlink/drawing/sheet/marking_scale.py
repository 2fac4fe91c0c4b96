"""The scale at which a student's work is taken to be drawn. Sizes are in mm on paper.

It sets the tolerance of `check`. So it has a fixed rule of its own: marks must not change when a sheet's layout does.
"""

from collections.abc import Iterator
from dataclasses import replace

from cadlink.drawing.diagram import Diagram
from cadlink.drawing.sheet.columns import total_height
from cadlink.drawing.sheet.needs import SpaceNeeded
from cadlink.drawing.sheet.panel import table_height
from cadlink.drawing.sheet.paper import PAPERS, standard_scale, usual_papers
from cadlink.mechanism.model import MILLIMETRES, Linkage

_ROUND_THE_WORK = 50 + 50j
_BORDERS, _PANEL, _NARROWEST_PROSE, _LOWEST_BAND, _BELOW_THE_PROSE = 20, 92, 73.6, 38, 8
_TALLEST_BAND, _LEAST_EXTENT, _CRAMPED = 0.4, 0.2, 50


def _rooms(paper: complex, needs: SpaceNeeded) -> Iterator[complex]:
    """With the answers and the steps beside the work; and below it, if they fit there."""
    diagram, room = needs.wordiest, paper - _ROUND_THE_WORK
    yield room - max(_PANEL, needs.table_width)
    if (prose := paper.real - _BORDERS - _PANEL - needs.table_width) >= _NARROWEST_PROSE:
        words = total_height(replace(diagram, table=[]), prose) + _BELOW_THE_PROSE
        if (band := max(table_height(diagram.table), words, _LOWEST_BAND)) < _TALLEST_BAND * (paper.imag - _BORDERS):
            yield room - 1j * band


def marking_scale(linkage: Linkage, diagram: Diagram) -> float:
    """The largest standard one for landscape A4 or Letter. Many joints, or a cramped mechanism, take larger paper."""
    needs, unit = SpaceNeeded.of([replace(diagram, data=[])]), MILLIMETRES[linkage.units]
    wide, tall = (max(side, _LEAST_EXTENT * linkage.size) for side in (needs.bounds.size.real, needs.bounds.size.imag))

    def scale_on(paper: str) -> float:
        return standard_scale(max(min(r.real / wide, r.imag / tall) for r in _rooms(PAPERS[paper], needs)) / unit)

    scale = scale_on(needs.papers(linkage.units)[0])
    if scale * unit * linkage.size < _CRAMPED:
        return max(scale, scale_on(usual_papers(linkage.units)[1]))
    return scale

"""A part as a block: in its own axes and the mechanism's units, with the entities that its user drew."""

import cmath
import math
from collections.abc import Iterable

from ezdxf.addons.importer import Importer
from ezdxf.document import Drawing
from ezdxf.layouts.blocklayout import BlockLayout
from ezdxf.math import Matrix44

from cadlink.drawing.shapes import curve_shape
from cadlink.formats.dxf.document import is_modern
from cadlink.formats.dxf.entities import DxfPen
from cadlink.formats.dxf.selections import selected
from cadlink.geometry.shapes import Run
from cadlink.mechanism.parts import Artwork, Part


def _draw(block: BlockLayout, curves: Iterable[Run]) -> None:
    """On layer 0, so that they take the layer of each insert."""
    for run in curves:
        DxfPen(complex, 1).draw(block, curve_shape("0", run))


def _copy(document: Drawing, block: BlockLayout, art: Artwork) -> None:
    source = selected(art.selection)
    matrix = Matrix44.chain(
        Matrix44.scale(abs(art.factor)),
        Matrix44.z_rotate(cmath.phase(art.factor)),
        Matrix44.translate(art.shift.real, art.shift.imag, 0),
    )
    importer = Importer(source.drawing.document, document)
    importer.import_entities((entity.copy().transform(matrix) for entity in source.entities), block)
    importer.finalize()
    if not math.isclose(abs(art.factor), 1):
        for entity in block:
            entity.dxf.ltscale *= abs(art.factor)


def fill_part_block(document: Drawing, block: BlockLayout, part: Part) -> None:
    """R12 has no splines, so there it gets the part's curves as arcs."""
    if part.artwork and is_modern(document):
        _copy(document, block, part.artwork)
        _draw(block, part.drilled)
    else:
        _draw(block, part.curves)

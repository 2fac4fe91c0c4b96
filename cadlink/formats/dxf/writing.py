"""Write a scene as DXF, true size in model space; or draw in a document that ezdxf holds."""

import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from pathlib import Path

from ezdxf._options import options
from ezdxf.document import Drawing
from ezdxf.entities import factory
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.layouts.base import BaseLayout
from ezdxf.lldxf.extendedtags import ExtendedTags

from cadlink.drawing.layers import DASHES, LAYERS, MASK, STANDARD_LAYERS
from cadlink.drawing.shapes import Dimension, Shape, Symbol
from cadlink.drawing.sheet.scene import Scene, View
from cadlink.drawing.symbols import SYMBOLS
from cadlink.formats.dxf.document import add_text_styles, new_document
from cadlink.formats.dxf.entities import DxfPen, Entity, symbol_block

_FIRST_HANDLE = 0x1000
_NEXT_HANDLE = 0x1000000
"""Above any that a sheet uses."""


def _add(layout: BaseLayout, entities: Iterable[Entity]) -> None:
    for entity in entities:
        made = factory.load(ExtendedTags.from_text(entity.text()))
        assert isinstance(made, DXFGraphic)
        assert layout.doc is not None
        factory.bind(made, layout.doc)
        layout.add_entity(made)


def _is_modern(document: Drawing) -> bool:
    return document.dxfversion > "AC1009"


def _add_layers(document: Drawing, names: Collection[str], zoom: float) -> None:
    """Define the layers that a document lacks. Those that it has keep their style."""
    for name, layer in LAYERS.items():
        if name not in names or name in document.layers:
            continue
        if layer.linetype not in document.linetypes:
            dashes = [dash / zoom for dash in DASHES[layer.linetype]]
            document.linetypes.add(layer.linetype, [sum(map(abs, dashes)), *dashes])
        entry = document.layers.add(name, color=layer.colour, linetype=layer.linetype)
        entry.dxf.lineweight = round(layer.weight * 100)
        if name == MASK:
            # Pure white is printed black, as colour 7 is.
            entry.rgb = (254, 254, 254)


def _add_symbols(document: Drawing, names: Iterable[str]) -> None:
    pen = DxfPen(complex, 1, _is_modern(document))
    for name in names:
        if symbol_block(name) not in document.blocks:
            _add(document.blocks.new(symbol_block(name)), (each for part in SYMBOLS[name] for each in pen.plain(part)))


def _symbols_of(shapes: Iterable[Shape]) -> tuple[str, ...]:
    return tuple(sorted({shape.name for shape in shapes if isinstance(shape, Symbol)}))


def draw_shapes(
    document: Drawing, layout: BaseLayout, shapes: Sequence[Shape], pen: DxfPen, dash_scale: float = 1
) -> None:
    """`dash_scale` is the document's own stretch of every linetype."""
    pen, symbols = replace(pen, modern=_is_modern(document)), _symbols_of(shapes)
    add_text_styles(document)
    _add_layers(document, {shape.layer for shape in shapes} | ({MASK} if symbols else set()), pen.zoom * dash_scale)
    _add_symbols(document, symbols)
    for shape in shapes:
        if isinstance(shape, Dimension):
            block = document.blocks.new_anonymous_block("D")
            entity, parts = pen.dimension(shape, block.name)
            _add(block, parts)
            _add(layout, [entity])
        else:
            _add(layout, [pen.symbol(shape)] if isinstance(shape, Symbol) else pen.plain(shape))


def add_markup(document: Drawing, shapes: Sequence[Shape], zoom: float) -> None:
    """Draw over a user's model space, in place of any earlier marks, and touch nothing else."""
    model, layers = document.modelspace(), {name for name in LAYERS if name.startswith("CHECK-")}
    for entity in [each for each in model if each.dxf.is_supported("layer") and each.dxf.layer in layers]:
        model.delete_entity(entity)
    draw_shapes(document, model, shapes, DxfPen(lambda point: point / zoom, zoom))


def document_bytes(document: Drawing, binary: bool = False, fresh: bool = False) -> bytes:
    """With no clock and no random numbers in it, so that the same input gives the same bytes.

    A document that is not `fresh` is a user's, and keeps the note of what created it.
    """
    fixed, options.write_fixed_meta_data_for_testing = options.write_fixed_meta_data_for_testing, True
    try:
        if fresh:
            document.ezdxf_metadata()["CREATED_BY_EZDXF"] = "cadlink"
        # Left to itself, ezdxf lists these in the order of a set.
        for kind in sorted(document.entitydb.dxf_types_in_use()):
            document.classes.add_class(kind)
        stream = io.BytesIO() if binary else io.StringIO()
        document.write(stream, "bin" if binary else "asc")
        written = stream.getvalue()
        return written if isinstance(written, bytes) else document.encode(written)
    finally:
        options.write_fixed_meta_data_for_testing = fixed


@dataclass(frozen=True)
class _Shell:
    """An empty sheet's text, cut where a sheet adds its block records, its blocks and its entities."""

    pieces: tuple[str, ...]
    record_table: str
    model_space: str


@lru_cache(maxsize=16)
def _shell(view: View, paper: complex, layers: frozenset[str], symbols: tuple[str, ...]) -> _Shell:
    document = new_document(view, paper, "R2010")
    _add_layers(document, {MASK, *STANDARD_LAYERS, *layers}, view.zoom)
    _add_symbols(document, symbols)
    document.entitydb.handles.reset(f"{_NEXT_HANDLE:X}")
    text, pieces = document_bytes(document, fresh=True).decode(), []
    for opening, closing in (("BLOCK_RECORD", "ENDTAB"), ("BLOCKS", "ENDSEC"), ("ENTITIES", "ENDSEC")):
        cut = text.index(f"  0\n{closing}\n", text.index(f"  2\n{opening}\n"))
        pieces.append(text[:cut])
        text = text[cut:]
    return _Shell((*pieces, text), document.block_records.head.dxf.handle, document.modelspace().layout_key)


def _spliced(scene: Scene) -> Iterator[str]:
    shapes, pen, handles = scene.ordered(), DxfPen(scene.view.to_model, scene.view.zoom), count(_FIRST_HANDLE)
    shell = _shell(scene.view, scene.paper, frozenset(shape.layer for shape in shapes), _symbols_of(shapes))
    records: list[str] = []
    blocks: list[str] = []
    entities: list[str] = []

    def owned(parts: Iterable[Entity], owner: str) -> list[str]:
        return [part.text(f"  5\n{next(handles):X}\n330\n{owner}\n") for part in parts]

    for shape in shapes:
        if not isinstance(shape, Dimension):
            entities += owned([pen.symbol(shape)] if isinstance(shape, Symbol) else pen.plain(shape), shell.model_space)
            continue
        name, record = f"*D{len(records) + 1}", f"{next(handles):X}"
        entity, parts = pen.dimension(shape, name)
        records.append(
            f"  0\nBLOCK_RECORD\n  5\n{record}\n330\n{shell.record_table}\n100\nAcDbSymbolTableRecord\n"
            f"100\nAcDbBlockTableRecord\n  2\n{name}\n340\n0\n 70\n0\n280\n1\n281\n0\n"
        )
        begin = Entity(
            "BLOCK",
            "0",
            f"100\nAcDbBlockBegin\n  2\n{name}\n 70\n1\n 10\n0.0\n 20\n0.0\n 30\n0.0\n  3\n{name}\n  1\n\n",
        )
        blocks += owned([begin, *parts, Entity("ENDBLK", "0", "100\nAcDbBlockEnd\n")], record)
        entities += owned([entity], shell.model_space)
    for piece, added in zip(shell.pieces, (records, blocks, entities, []), strict=True):
        yield from (piece, *added)


def write_scene(scene: Scene, version: str, path: Path) -> None:
    """A usual sheet is its entities spliced into an empty one, which ezdxf writes once for a whole batch."""
    if version == "R2010" and not scene.template:
        path.write_bytes("".join(_spliced(scene)).encode())
        return
    document = new_document(scene.view, scene.paper, version)
    if scene.template:
        from cadlink.formats.dxf.templates import copy_template

        copy_template(document, scene)
    _add_layers(document, STANDARD_LAYERS, scene.view.zoom)
    draw_shapes(document, document.modelspace(), scene.ordered(), DxfPen(scene.view.to_model, scene.view.zoom))
    path.write_bytes(document_bytes(document, fresh=True))

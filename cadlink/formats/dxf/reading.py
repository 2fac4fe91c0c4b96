"""Open DXF as people really make it."""

import io
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, takewhile
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.filemanagement import readfile
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import DXFTag

from cadlink.errors import InputError
from cadlink.formats.dxf.document import is_modern
from cadlink.formats.dxf.dwg import converted
from cadlink.formats.dxf.saving import STAMPS, document_bytes, set_stamps
from cadlink.formats.text import MEGABYTE, read_bytes

LARGEST_DRAWING = 25 * MEGABYTE
MOST_ENTITIES = 60_000

_TABLES_AND_OBJECTS = 2000
"""About how many records a drawing has besides its entities."""

_SURVEY_FOOT = 1_200_000 / 3937
_UNITS = {
    **{1: 25.4, 2: 304.8, 3: 1_609_344, 8: 2.54e-5, 9: 0.0254, 10: 914.4},
    **{4: 1, 5: 10, 6: 1000, 7: 1e6, 11: 1e-7, 12: 1e-6, 13: 0.001, 14: 100, 15: 1e4, 16: 1e5, 17: 1e12},
    **{21: _SURVEY_FOOT, 22: _SURVEY_FOOT / 12, 23: 3 * _SURVEY_FOOT, 24: 5280 * _SURVEY_FOOT},
}
"""In mm, by the code of $INSUNITS."""

_OLD_RELEASES = {"AC1004": "R9", "AC1006": "R10", "AC1012": "R13", "AC1014": "R14"}

_BINARY = b"AutoCAD Binary DXF"
_TEXT_RECORD = rb"\n *0\r?\n[A-Z]"
_BINARY_ENTITY = rb"\0(?:LINE|ARC|CIRCLE|LWPOLYLINE|VERTEX|POINT|M?TEXT|INSERT)\0"


@dataclass(frozen=True, eq=False)
class OpenDrawing:
    document: Drawing
    binary: bool
    warnings_on_saving: tuple[str, ...] = ()

    @property
    def millimetres(self) -> float | None:
        """The mm in one of its units, if it states them. R12 cannot."""
        return _UNITS.get(self.document.units) if is_modern(self.document) else None

    def save(self, path: Path) -> None:
        path.write_bytes(document_bytes(self.document, self.binary))


def too_many_entities(path: Path) -> InputError:
    return InputError(
        f"{path}: has more than {MOST_ENTITIES:,} entities, the most that is read. Copy the mechanism to a new drawing."
    )


def _refuse_unreadable(data: bytes, binary: bool, path: Path) -> None:
    has_sections = b"SECTION" in data[:4000]
    if not has_sections:
        raise InputError(f"{path}: is not a DXF drawing. Save it from CAD as DXF.")
    if not binary and b"EOF" not in data[-200:]:
        raise InputError(f"{path}: is a DXF drawing that was cut short. Save or copy it again.")
    # Counted in the bytes, since to parse so many would take too long.
    if len(re.findall(_BINARY_ENTITY if binary else _TEXT_RECORD, data)) > MOST_ENTITIES + _TABLES_AND_OBJECTS:
        raise too_many_entities(path)


def _parse(data: bytes, binary: bool, path: Path | None) -> Drawing:
    """`path` has those bytes, unless they were converted."""
    try:
        if path:
            return readfile(path)
    except Exception:
        if binary:
            raise
    return recover.read(io.BytesIO(data))[0]


def _header_as_saved(data: bytes, binary: bool) -> dict[str, object]:
    """ezdxf replaces some variables as it loads, so they are read from the tags."""
    tags: Iterator[DXFTag] = binary_tags_loader(data) if binary else recover.safe_tag_loader(io.BytesIO(data))
    header = takewhile(lambda tag: tag != (0, "ENDSEC"), tags)
    return {name.value: value.value for name, value in pairwise(header) if name.code == 9}


def open_drawing(path: Path) -> OpenDrawing:
    data = read_bytes(path, LARGEST_DRAWING)
    is_dwg = data.startswith(b"AC10") or (path.suffix.casefold() == ".dwg" and b"SECTION" not in data[:4000])
    if is_dwg:
        data = converted(data, path, 4 * LARGEST_DRAWING)
    binary = data.startswith(_BINARY)
    _refuse_unreadable(data, binary, path)
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    try:
        document, header = _parse(data, binary, None if is_dwg else path), _header_as_saved(data, binary)
    except Exception as error:  # A damaged file can break the parser in any way.
        raise InputError(
            f"{path}: is a damaged DXF drawing ({str(error)[:80]}). Open it in CAD and save it again."
        ) from None
    stamps = {name: value for name, value in header.items() if name in STAMPS and isinstance(value, float | str)}
    set_stamps(document, {name: value for name, value in stamps.items() if type(value) is type(STAMPS[name])})
    version = str(header.get("$ACADVER", document.dxfversion))
    if version == document.dxfversion:
        return OpenDrawing(document, binary)
    old = _OLD_RELEASES.get(version, version)
    warning = f"{path}: is {old}, which cannot be written. The copy is {document.acad_release}."
    return OpenDrawing(document, binary, (warning,))

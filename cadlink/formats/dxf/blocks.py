"""The names of our blocks in a drawing."""

import re
import zlib

from ezdxf.document import Drawing
from ezdxf.layouts.blocklayout import BlockLayout

from cadlink.formats.dxf.document import is_modern
from cadlink.formats.dxf.text import decoded

_LONGEST_NAME, _LONGEST_IN_R12 = 255, 31


def _legal_name(name: str, document: Drawing) -> str:
    """One that is cut, or loses letters, ends in a checksum, so that two mechanisms keep two names."""
    legal, longest = name, _LONGEST_NAME
    if not is_modern(document):
        legal, longest = re.sub(r"[^A-Za-z0-9_-]", "", name), _LONGEST_IN_R12
    if legal == name and len(name) <= longest:
        return name
    checksum = f"_{zlib.crc32(name.casefold().encode()):08X}"
    return legal[: longest - len(checksum)] + checksum


def empty_block(document: Drawing, wanted: str) -> BlockLayout:
    """One of that name is emptied."""
    name = re.sub(r"[^\w-]", "_", wanted)
    legal = _legal_name(name, document)
    for block in document.blocks:
        if decoded(block.name).casefold() in (name.casefold(), legal.casefold()):
            block.delete_all_entities()
            return block
    return document.blocks.new(legal)

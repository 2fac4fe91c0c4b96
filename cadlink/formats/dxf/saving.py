"""Save a DXF document with no clock and no random numbers in it, so that the same input gives the same bytes."""

import io
from collections.abc import Mapping

from ezdxf.document import Drawing

_NEW_YEAR_2000 = 2451545.0
"""As a Julian date."""

_NO_GUID = "{00000000-0000-0000-0000-000000000000}"

STAMPS: dict[str, float | str] = {
    **dict.fromkeys(("$TDCREATE", "$TDUCREATE", "$TDUPDATE", "$TDUUPDATE"), _NEW_YEAR_2000),
    **dict.fromkeys(("$FINGERPRINTGUID", "$VERSIONGUID"), _NO_GUID),
}
"""The header variables that ezdxf fills from the clock or at random, with the values that our own sheets have."""


def set_stamps(document: Drawing, own: Mapping[str, float | str]) -> None:
    """Those that it has of its `own`, and fixed ones for the rest."""
    for name, value in STAMPS.items():
        document.header[name] = own.get(name, value)


def document_bytes(document: Drawing, binary: bool = False) -> bytes:
    """It keeps the stamps that it has."""
    stamps = {name: document.header[name] for name in STAMPS if name in document.header}

    def update_and_restore() -> None:
        Drawing.update_all(document)
        set_stamps(document, stamps)
        document.ezdxf_metadata()["WRITTEN_BY_EZDXF"] = "cadlink"

    # Left to itself, ezdxf lists these in the order of a set.
    for kind in sorted(document.entitydb.dxf_types_in_use()):
        document.classes.add_class(kind)
    # `write` stamps the document in this method, and offers no other way to undo that before the header goes out.
    document.update_all = update_and_restore  # type: ignore[method-assign]
    try:
        stream = io.BytesIO() if binary else io.StringIO()
        document.write(stream, "bin" if binary else "asc")
    finally:
        del document.update_all
    written = stream.getvalue()
    return written if isinstance(written, bytes) else document.encode(written)

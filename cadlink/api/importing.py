"""Turn a CAD sketch into a mechanism file."""

import math
import tomllib
from pathlib import Path
from typing import Any, TypedDict

from cadlink.api.arguments import PathLike
from cadlink.api.sketches import read_sketch
from cadlink.errors import InputError
from cadlink.formats.text import replacing


class ImportReport(TypedDict):
    """What `cadlink import --json` prints. `mechanism` is the new file's contents."""

    file: str
    mechanism: dict[str, Any]
    mobility: int
    loose_ends: list[list[float]]
    warnings: list[str]


def import_sketch(
    sketch: PathLike, output: PathLike, *, units: str | None = None, tolerance: float | None = None
) -> ImportReport:
    """Write the mechanism file of a stick diagram.

    Args:
        sketch: The DXF or DWG drawing.
        output: The .toml file to write.
        units: In place of those that the drawing states.
        tolerance: Ends this near, in the drawing's units, are one hinge. By default, 0.3% of the sketch.

    Returns:
        A dictionary with the keys `file`, `mechanism` (its contents), `mobility`, `loose_ends` and `warnings`.

    Raises:
        InputError: If the drawing cannot be read, or shows no mechanism.
        OutputError: If the file cannot be written.
    """
    path, target = Path(sketch), Path(output)
    if target.suffix.casefold() != ".toml":
        raise InputError(f"{target}: a mechanism file must end in .toml.")
    if tolerance is not None and not 0 < tolerance < math.inf:
        raise InputError(f"The tolerance must be more than zero, not {tolerance:g}.")
    found = read_sketch(path, target.parent, units, tolerance)
    with replacing(target, [path]) as temporary:
        temporary.write_text(found.text, encoding="utf-8", newline="\n")
    return ImportReport(
        file=str(target),
        mechanism=tomllib.loads(found.text),
        mobility=found.mobility,
        loose_ends=[[place.real, place.imag] for place in found.loose_ends],
        warnings=found.warnings,
    )

"""Turn a CAD sketch into a mechanism file."""

import math
import tomllib
from pathlib import Path
from typing import Any, TypedDict

from cadlink.api.arguments import PathLike
from cadlink.errors import InputError, listing
from cadlink.formats.arithmetic import unit_named
from cadlink.formats.dxf.flattening import flatten
from cadlink.formats.dxf.reading import open_drawing
from cadlink.formats.files.imported import imported_toml
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.text import replacing
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import MILLIMETRES
from cadlink.mechanism.stick_diagram import StickDiagram
from cadlink.words import place_text


class ImportReport(TypedDict):
    """What `cadlink import --json` prints. `mechanism` is the new file's contents."""

    file: str
    mechanism: dict[str, Any]
    mobility: int
    loose_ends: list[list[float]]
    warnings: list[str]


def _unjoined(diagram: StickDiagram, unit: str) -> list[str]:
    found = [f"The end {hinge.name} at {place_text(hinge.place)} meets nothing." for hinge in diagram.loose_ends()]
    found += [f"The ground mark at {place_text(place)} is on no link." for place in diagram.idle]
    if found:
        found.append(f"Ends meet if they are within {diagram.within:.3g} {unit}: join them, or raise the tolerance.")
    return found


def import_sketch(
    sketch: PathLike, output: PathLike, *, units: str | None = None, tolerance: float | None = None
) -> ImportReport:
    """Write the mechanism file of a stick diagram.

    Args:
        sketch: The DXF drawing.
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
    drawing, warnings = open_drawing(path), []
    unit = unit_named(units) if units else next((u for u, mm in MILLIMETRES.items() if mm == drawing.millimetres), None)
    if unit is None and not units:
        unit = "mm"
        warnings.append(f"{path}: does not state units that cadlink has, so mm were assumed.")
    if unit not in MILLIMETRES:
        raise InputError(f'"{units}" is not a unit of length. Use {listing(MILLIMETRES, "or")}.')

    line_work = flatten(drawing.document, path)
    try:
        diagram = StickDiagram(line_work, tolerance)
        text = imported_toml(diagram, path.stem, unit)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    unjoined = _unjoined(diagram, unit)
    try:
        linkage = MechanismFile(text, str(path), path.stem).read()
    except InputError as error:
        raise InputError(" ".join([str(error), *unjoined])) from None
    mobility = len(Solver(linkage).reference.plan.givens)
    if mobility != len(linkage.inputs):
        warnings.append(
            f"Its mobility is {mobility}, and INPUTS marks {len(linkage.inputs)}. Check the links and the inputs."
        )

    with replacing(target, [path]) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
    return ImportReport(
        file=str(target),
        mechanism=tomllib.loads(text),
        mobility=mobility,
        loose_ends=[[hinge.place.real, hinge.place.imag] for hinge in diagram.loose_ends()],
        warnings=unjoined + warnings,
    )

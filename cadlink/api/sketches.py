"""Turn a CAD sketch into a mechanism file."""

import os
import tomllib
from pathlib import Path
from typing import Any

from cadlink.errors import InputError, listing
from cadlink.formats.arithmetic import unit_named
from cadlink.formats.dxf.reading import flatten, millimetres_of, open_drawing
from cadlink.formats.files.mechanism import read_linkage
from cadlink.formats.files.stick_diagram import sketch_toml
from cadlink.formats.text import replacing
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import MILLIMETRES
from cadlink.mechanism.stick_diagram import StickDiagram, place_text


def import_sketch(
    sketch: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    units: str | None = None,
    tolerance: float | None = None,
) -> dict[str, Any]:
    """Write the mechanism file of a DXF stick diagram, and return what `cadlink import --json` prints.

    Ends within `tolerance`, in the drawing's units, are one hinge. `units` overrides those that it states.
    """
    path, target = Path(sketch), Path(output)
    if target.suffix.casefold() != ".toml":
        raise InputError(f"{target}: a mechanism file must end in .toml.")
    if tolerance is not None and not 0 < tolerance < float("inf"):
        raise InputError(f"The tolerance must be more than zero, not {tolerance:g}.")
    document = open_drawing(path)[0]
    stated = next((name for name, size in MILLIMETRES.items() if size == millimetres_of(document)), None)
    unit = unit_named(units) if units else stated or "mm"
    if unit not in MILLIMETRES:
        raise InputError(f'"{units}" is not a unit of length. Use {listing(MILLIMETRES, "or")}.')
    warnings = [f"{path}: does not state units that cadlink has, so mm were assumed."] * (not units and not stated)
    figure = flatten(document, path)
    try:
        found = StickDiagram(figure, tolerance)
        text = sketch_toml(found, path.stem, unit)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    loose = found.loose_ends()
    ends = [f"The end {hinge.name} at {place_text(hinge.place)} meets nothing." for hinge in loose]
    ends += [f"The ground mark at {place_text(place)} is on no link." for place in found.idle]
    ends += [f"Ends meet if they are within {found.within:.3g} {unit}: join them, or raise the tolerance."] * bool(ends)
    try:
        linkage = read_linkage(text, str(path), path.stem, {})
    except InputError as error:
        raise InputError(" ".join([str(error), *ends])) from None
    mobility = len(Solver(linkage).reference.plan.givens)
    if mobility != len(linkage.inputs):
        warnings.append(
            f"Its mobility is {mobility}, and INPUTS marks {len(linkage.inputs)}. Check the links and the inputs."
        )
    with replacing(target, [path]) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
    places = [[hinge.place.real, hinge.place.imag] for hinge in loose]
    return {
        "file": str(target),
        "mechanism": tomllib.loads(text),
        "mobility": mobility,
        "loose_ends": places,
        "warnings": ends + warnings,
    }

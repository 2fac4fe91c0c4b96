"""Turn a CAD sketch into a mechanism file."""

import math
import tomllib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

import numpy as np

from cadlink.api.arguments import PathLike
from cadlink.errors import InputError, listing
from cadlink.formats.dxf.flattening import flatten
from cadlink.formats.dxf.reading import OpenDrawing, open_drawing
from cadlink.formats.files.imported import imported_toml
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.numbers import unit_named
from cadlink.formats.text import replacing
from cadlink.geometry.linework import LineWork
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


class _Reading(NamedTuple):
    diagram: StickDiagram
    text: str
    mobility: int
    inputs: int

    @property
    def is_driven(self) -> bool:
        """Whether it moves, and by the inputs that are marked."""
        return self.mobility == self.inputs > 0 or self.mobility > self.inputs == 0


def _read(line_work: LineWork, path: Path, unit: str, tolerance: float | None) -> _Reading:
    try:
        diagram = StickDiagram(line_work, tolerance)
        text = imported_toml(diagram, path.stem, unit)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    try:
        linkage = MechanismFile(text, str(path), path.stem).read()
    except InputError as error:
        raise InputError(" ".join([str(error), *_unjoined(diagram, unit)])) from None
    return _Reading(diagram, text, len(Solver(linkage).reference.plan.givens), len(linkage.inputs))


def _best_reading(plates: LineWork, bars: LineWork, read: Callable[[LineWork], _Reading]) -> tuple[_Reading, list[str]]:
    """An open polyline whose ends meet is a plate, unless it moves rightly only as separate links."""
    if np.array_equal(plates.shapes, bars.shapes):
        return read(plates), []
    loop = "An open polyline whose ends meet was read as"
    as_plates, as_bars = [f"{loop} one plate. For separate links, explode it."], [f"{loop} separate links."]
    for line_work, warnings in ((plates, as_plates), (bars, as_bars)):
        with suppress(InputError):
            if (reading := read(line_work)).is_driven:
                return reading, warnings
    return read(plates), as_plates


def _unit(drawing: OpenDrawing, typed: str | None) -> tuple[str | None, float]:
    """The mechanism's unit, and how many of it make one of the drawing's. None if nothing says."""
    if typed:
        if (unit := unit_named(typed)) not in MILLIMETRES:
            raise InputError(f'"{typed}" is not a unit of length. Use {listing(MILLIMETRES, "or")}.')
        return unit, 1
    if not (own := drawing.millimetres):
        return None, 1
    unit = min(MILLIMETRES, key=lambda each: abs(math.log(own / MILLIMETRES[each])))
    return unit, own / MILLIMETRES[unit]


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
    drawing = open_drawing(path)
    stated, factor = _unit(drawing, units)
    unit = stated or "mm"
    plates, bars = (flatten(drawing.document, path, each).moved(lambda z: z * factor, factor) for each in (True, False))
    read = partial(_read, path=path, unit=unit, tolerance=tolerance and tolerance * factor)
    (diagram, text, mobility, inputs), warnings = _best_reading(plates, bars, read)
    if not stated:
        warnings.append(f"{path}: does not state units that cadlink has, so mm were assumed.")
    if mobility != inputs:
        warnings.append(f"Its mobility is {mobility}, and INPUTS marks {inputs}. Check the links and the inputs.")
    elif not mobility:
        warnings.append("It cannot move. A closed polyline is one rigid plate: draw separate links as lines.")

    with replacing(target, [path]) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
    return ImportReport(
        file=str(target),
        mechanism=tomllib.loads(text),
        mobility=mobility,
        loose_ends=[[hinge.place.real, hinge.place.imag] for hinge in diagram.loose_ends()],
        warnings=_unjoined(diagram, unit) + warnings,
    )

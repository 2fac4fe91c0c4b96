"""Read a CAD sketch: its sticks, its parts, and what its texts give."""

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cadlink.errors import InputError, listing
from cadlink.formats.dxf.flattening import flatten, is_ours, top_entities
from cadlink.formats.dxf.reading import OpenDrawing, open_drawing
from cadlink.formats.dxf.sketch_parts import Candidate, candidates
from cadlink.formats.files.imported import imported_toml
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.files.toml_writing import Value
from cadlink.formats.numbers import unit_named
from cadlink.geometry.linework import LineWork
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import MILLIMETRES
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.stick_diagram import StickDiagram
from cadlink.words import place_text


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


class Sketch(NamedTuple):
    text: str
    """Of its mechanism file."""
    mobility: int
    loose_ends: list[complex]
    warnings: list[str]
    settings: tuple[tuple[str, str], ...]
    """Each text of the form NAME = VALUES."""


@dataclass
class _Reader:
    path: Path
    folder: Path
    units: str | None
    tolerance: float | None

    def __post_init__(self) -> None:
        self.drawing = open_drawing(self.path)
        self.stated, self.factor = _unit(self.drawing, self.units)
        self.unit, every = self.stated or "mm", top_entities(self.drawing.document)
        self.entities = [each for each in every if not (each.dxftype() == "INSERT" and is_ours(each.dxf.name))]
        self.texts = flatten(self.drawing.document, self.path, entities=self.entities).texts.tolist()
        lines = (line.partition("=") for text in self.texts for line in text.splitlines())
        self.settings = {name.strip(): value.strip() for name, _, value in lines if name.strip() and value.strip()}

    def _part(self, part: Candidate, link: str) -> dict[str, Value]:
        try:
            file = Path(os.path.relpath(self.path, self.folder))
        except ValueError:
            # On Windows, from another drive.
            file = self.path.resolve()
        entry: dict[str, Value] = {"on": link} if link == GROUND else {}
        entry |= {"file": file.as_posix(), part.kind: part.name} | ({"units": self.unit} if self.units else {})
        plane = self.settings.get(f"{part.name if link == GROUND else link}.plane")
        return entry | ({"plane": plane} if plane else {})

    def _read(self, parts: Sequence[Candidate], line_work: LineWork) -> _Reading:
        try:
            diagram = StickDiagram(line_work, self.tolerance and self.tolerance * self.factor)
            links = {part: link for part in parts if (link := part.link_in(diagram, self.factor))}
            entries = {part.name if link == GROUND else link: self._part(part, link) for part, link in links.items()}
            text = imported_toml(diagram, self.path.stem, self.unit, entries, self.settings)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        try:
            linkage = MechanismFile(text, str(self.path), self.path.stem, folder=self.folder).read()
        except InputError as error:
            raise InputError(" ".join([str(error), *_unjoined(diagram, self.unit)])) from None
        return _Reading(diagram, text, len(Solver(linkage).reference.plan.givens), len(linkage.inputs))

    def _line_work(self, parts: Sequence[Candidate], loops_are_shapes: bool) -> LineWork:
        sticks = [each for each in self.entities if not any(part.takes(each) for part in parts)]
        line_work = flatten(self.drawing.document, self.path, loops_are_shapes, sticks)
        return line_work.moved(lambda z: z * self.factor, self.factor)

    def _parts(self) -> list[Candidate]:
        """A layer may as well hold the stick of its name. It is a part only if the link is there without it."""
        parts, count = list(candidates(self.entities, self.texts, self.path)), 0
        while len(parts) != count:
            try:
                diagram = StickDiagram(self._line_work(parts, True), self.tolerance and self.tolerance * self.factor)
            except InputError:
                return []
            parts, count = [each for each in parts if each.link_in(diagram, self.factor)], len(parts)
        return parts

    def reading(self) -> tuple[_Reading, list[str]]:
        parts = self._parts()
        return _best_reading(self._line_work(parts, True), self._line_work(parts, False), partial(self._read, parts))


def read_sketch(path: Path, folder: Path, units: str | None = None, tolerance: float | None = None) -> Sketch:
    """`folder` is where its mechanism file is taken to be."""
    reader = _Reader(path, folder, units, tolerance)
    (diagram, text, mobility, inputs), warnings = reader.reading()
    if not reader.stated:
        warnings.append(f"{path}: does not state units that cadlink has, so mm were assumed.")
    if mobility != inputs:
        warnings.append(f"Its mobility is {mobility}, and INPUTS marks {inputs}. Check the links and the inputs.")
    elif not mobility:
        warnings.append("It cannot move. A closed polyline is one rigid plate: draw separate links as lines.")
    loose_ends, settings = [hinge.place for hinge in diagram.loose_ends()], tuple(reader.settings.items())
    return Sketch(text, mobility, loose_ends, _unjoined(diagram, reader.unit) + warnings, settings)

"""The parts of a mechanism, for cutting."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from cadlink.analysis.cutting import Cutting, with_kerf
from cadlink.api.arguments import PathLike
from cadlink.drawing.cut_sheet import cut_scene
from cadlink.drawing.diagram import Table
from cadlink.drawing.lettering import literal
from cadlink.errors import InputError
from cadlink.formats import outputs
from cadlink.formats.text import replacing
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.parts import Part
from cadlink.words import significant

_USUAL_GAP = 0.04
"""In the mechanism's size."""


@dataclass(frozen=True)
class PartReport:
    """One part. `size` is its length and height, and `centre` is from its link's first point, along and to the left.

    `plane` is the one proposed. With a thickness and a density it has a `mass` in kg, and an `inertia` in kg·m².
    """

    name: str
    link: str
    plane: int | None
    size: list[float]
    holes: int
    area: float
    centre: list[float]
    thickness: float | None
    mass: float | None
    inertia: float | None


class Parts:
    """Every part with its holes and slots, and a plane to stack it in. `Mechanism.parts` makes one.

    Attributes:
        rows: For each part, the keys of `to_dict`.
        notes: What could not be cut or stacked.
    """

    def __init__(
        self, solver: Solver, source: Path, working: WorkingRanges, width: float | None, holes: float | None
    ) -> None:
        for name, value in (("width", width), ("diameter of the holes", holes)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"The {name} must be more than zero, not {value:g}.")
        self._linkage, self._source = solver.linkage, source
        with quietly():
            self._cutting = Cutting(solver, working, width, holes)
        self.rows, self.notes = list(map(self._report, self._cutting.parts)), self._cutting.notes

    def __repr__(self) -> str:
        return f"<Parts of {self._linkage.title!r}: {len(self.rows)}>"

    def _report(self, part: Part) -> PartReport:
        left, bottom, right, top = part.shape.filled.bounds
        (area, centre, _), mass = part.shape.moments, part.mass(self._linkage.metres)
        return PartReport(
            name=part.name,
            link=part.body,
            plane=self._cutting.planes.get(part.name),
            size=[right - left, top - bottom],
            holes=len(part.shape.holes),
            area=area,
            centre=[centre.real, centre.imag],
            thickness=part.thickness,
            mass=mass.mass if mass else None,
            inertia=mass.inertia if mass else None,
        )

    @property
    def table(self) -> list[tuple[str, ...]]:
        """The list of parts as it is printed, with its headings first."""
        units = self._linkage.units
        rows: Table = [("part", "plane", f"length ({units})", "height", "holes", "thickness", "mass (kg)")]
        for each in self.rows:
            numbers = (each.plane, *each.size, each.holes, each.thickness, each.mass)
            rows.append((each.name, *("" if value is None else significant(value) for value in numbers)))
        columns = (column for column in zip(*rows, strict=True) if any(column[1:]))
        return list(zip(*columns, strict=True))

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink parts --json` prints.

        Returns:
            The units, the parts and the notes.
        """
        return {"units": self._linkage.units, "parts": list(map(asdict, self.rows)), "notes": self.notes}

    def save(self, path: PathLike, *, kerf: float = 0, gap: float | None = None, dxf_version: str = "R2010") -> Path:
        """Lay the parts out flat and apart, at true size.

        Args:
            path: A .dxf, .svg or .pdf file, or a folder.
            kerf: The width of the cut. Outlines grow by half of it, and holes shrink by as much.
            gap: Between parts. By default, 4% of the longest link.
            dxf_version: "R12", or "R2000" to "R2018".

        Returns:
            The file written.

        Raises:
            InputError: If the kerf or the gap is negative, the kerf closes a hole, or the file is an input.
            OutputError: If the file cannot be written.
        """
        if not (0 <= kerf < math.inf and 0 <= (gap or 0) < math.inf):
            raise InputError("The kerf and the gap must be lengths of zero or more.")
        stem = f"{self._source.stem}-parts"
        kind, (target,) = outputs.output_paths(Path(path), None, stem, [stem], series=False)
        if kind == "png":
            raise InputError(f"{target}: a cutter needs curves. Name a .dxf, .svg or .pdf file.")
        shapes = {part.name: with_kerf(part, kerf) for part in self._cutting.parts}
        table: Table = [tuple(map(literal, row)) for row in self.table]
        scene = cut_scene(self._linkage, shapes, table, _USUAL_GAP * self._linkage.size if gap is None else gap)
        with replacing(target, [self._source, *self._linkage.files]) as temporary:
            outputs.Writer(kind, ("transparent",), version=outputs.dxf_version(dxf_version)).write([scene], temporary)
        return target

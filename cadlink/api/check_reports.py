"""What a check reports. But for those marked, the fields are the keys of its JSON, in order."""

from dataclasses import asdict, dataclass
from typing import Any

from cadlink.checking.verdict import Finding
from cadlink.words import plain


@dataclass(frozen=True)
class ToleranceReport:
    """How near an answer had to be, in the mechanism's unit and in degrees; and the scale that this assumes."""

    length: float
    angle: float
    scale: str


@dataclass(frozen=True)
class PlacementReport:
    """Where a drawing has the mechanism: its units for one of the mechanism's, its turn, and the place of (0, 0)."""

    scale: float
    rotation: float
    origin: list[float]
    rotation_from: str


@dataclass(frozen=True)
class WrongStepReport:
    """A step as the sheet numbers and words it, with the point at which it went wrong, and how."""

    number: int
    point: str
    text: str
    cause: str | None


@dataclass(frozen=True)
class CheckReport:
    """The check of some typed answers."""

    passed: bool
    units: str
    given: dict[str, float]
    assembly: str
    assembly_number: int
    tolerance: ToleranceReport
    findings: list[Finding]
    warnings: list[str]
    assembly_name: str
    """Not in the JSON: the assembly as the summary names it."""
    flat_crossings: list[str]
    """Not in the JSON: those of the warnings that are about the problem, whoever works it."""
    relative_tolerance: float | None
    """In per cent. Only if an answer is of a kind to which it applies."""

    @property
    def summary(self) -> list[str]:
        """The verdict, in a sentence or a few."""
        return [f"{'Passed' if self.passed else 'Failed'}, against the {self.assembly_name} assembly."]

    @property
    def remark(self) -> str:
        """What is wrong, in one cell of a table."""
        return "; ".join(f"{each.name}: {each.cause or 'wrong'}" for each in self.findings if not each.passed)


@dataclass(frozen=True)
class DrawingReport(CheckReport):
    """The check of a drawing. `placement` is None if the mechanism was not found in it."""

    file: str
    placement: PlacementReport | None
    first_wrong_step: WrongStepReport | None

    @property
    def summary(self) -> list[str]:
        """The verdict, where the mechanism was found, and the first step that is wrong."""
        place, wrong = self.placement, self.first_wrong_step
        if place is None:
            return ["Failed: the mechanism was not found in the drawing. Its links must be lines or polylines."]
        lines = [
            *super().summary,
            f"Found at {place.scale:.6g} drawing units to the {self.units}, turned by "
            f"{plain(place.rotation, 2)}°, with the origin at ({place.origin[0]:.6g}, {place.origin[1]:.6g}).",
        ]
        if wrong:
            lines.append(f'The first wrong step is {wrong.number}, "{wrong.text}" There, {wrong.cause}.')
        return lines

    @property
    def remark(self) -> str:
        """The first step that is wrong, in one cell of a table."""
        if wrong := self.first_wrong_step:
            return f"step {wrong.number}: {wrong.cause}"
        return "" if self.placement else "not found"


def as_document(report: CheckReport) -> dict[str, Any]:
    left_out = {"assembly_name", "flat_crossings"}
    if report.relative_tolerance is None:
        left_out.add("relative_tolerance")
    return {key: value for key, value in asdict(report).items() if key not in left_out}

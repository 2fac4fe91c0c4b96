"""Judge typed answers against one assembly, and guess how each wrong one came about."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.checking.readings import ReadingKey
from cadlink.checking.verdict import Accuracy, ExactAssemblies, Finding, Verdict, flat_crossings
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, wrap
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import MILLIMETRES
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Coordinate, Quantity
from cadlink.mechanism.readings import Reading
from cadlink.words import unit_words

_SCALES = (2, 2.5, 4, 5, 10, 20, 25, 50, 100)

_CLOSE, _WILD = 4, 20
"""In tolerances. An answer within the first is only inaccurate, and none counts as further out than the second."""

_A_TURN_IN_RADIANS = 6.3


def _on_another_assembly(assembly: str) -> str:
    if assembly == "any":
        return "assemblies mixed: it is right for another assembly than the rest"
    return f"it belongs to another assembly than the {assembly} one"


def _likeliest(slips: Sequence[tuple[str, Array]], index: int) -> list[str]:
    """Each slip comes with the assemblies on which it would give the answer."""
    here = [words for words, fits in slips if fits[index]]
    return here[:2] or [f"{words} (on another assembly)" for words, fits in slips if fits.any()][:1]


@dataclass
class AnswerChecker:
    exact: ExactAssemblies
    accuracy: Accuracy
    key: ReadingKey

    def _compared(self, name: str, answer: float) -> tuple[Array, Array, Array]:
        """For each assembly: the exact value, the answer's error, and the error that is allowed."""
        linkage, poses = self.exact.plan.linkage, self.exact.poses
        if reading := linkage.readings.get(name):
            exact = self.key.exact(reading)
            return exact, answer - exact, self.key.tolerance(reading)
        quantity = linkage.quantity(name)
        exact, error = quantity.measure(poses), -quantity.misfit(poses, np.array([answer]))
        return (
            linkage.reported(exact) if quantity.is_angle else exact,
            error,
            np.full(len(error), self.accuracy.of(quantity)),
        )

    def judge(self, answers: Mapping[str, float], assembly: str) -> Verdict:
        """NaN stands for an answer that was left blank."""
        linkage = self.exact.plan.linkage
        exact, errors, allowed = np.swapaxes([self._compared(name, answer) for name, answer in answers.items()], 0, 1)
        shares = np.nan_to_num(np.abs(errors) / allowed, nan=np.inf)
        wrong = shares > 1 + tolerances.AT_LIMIT
        # Of the allowed assemblies, the most answers right wins; then the most positions; the nearest; the first.
        wrong_positions = wrong[[name not in linkage.readings for name in answers]].sum(axis=0)
        distance = np.minimum(shares, _WILD).sum(axis=0).round(6)
        index = int(np.lexsort((distance, wrong_positions, wrong.sum(axis=0), ~self.exact.allowed(assembly)))[0])
        findings = []
        for row, (name, answer) in enumerate(answers.items()):
            true, cause = float(exact[row, index]), None
            if np.isnan(true):
                raise InputError(f"There is nothing to check {name} against: it is unbounded or indeterminate here.")
            if np.isnan(answer):
                findings.append(Finding("answer", name, None, true, None, False, "it was left blank"))
                continue
            if wrong[row, index]:
                if not wrong[row].all():
                    cause = _on_another_assembly(assembly)
                    # A rate with the wrong sign is often the other assembly's too, and the likelier slip.
                    if name in linkage.readings and abs(answer + true) <= allowed[row, index]:
                        cause = f"{self._slip_in_reading(linkage.readings[name], answer, index)}; or {cause}"
                elif name in linkage.readings:
                    cause = self._slip_in_reading(linkage.readings[name], answer, index)
                else:
                    cause = self._slip_in_position(linkage.quantity(name), answer, index)
                if not cause and shares[row, index] < _CLOSE:
                    cause = "it is close: drawn or read inaccurately"
            findings.append(
                Finding("answer", name, answer, true, float(errors[row, index]), not wrong[row, index], cause)
            )
        return Verdict(index, findings, flat_crossings(self.exact, index, self.accuracy))

    def _slip_in_reading(self, reading: Reading, answer: float, index: int) -> str | None:
        allowed = self.key.tolerance(reading)
        slips = [
            (words, np.abs(answer - wrong) <= factor * allowed) for words, wrong, factor in self.key.slips(reading)
        ]
        return "; or ".join(_likeliest(slips, index)) or None

    def _fits(self, quantity: Quantity, poses: Pose, value: float) -> Array:
        return np.asarray(np.abs(quantity.misfit(poses, np.array([value]))) <= self.accuracy.of(quantity))

    def _slip_in_position(self, quantity: Quantity, answer: float, index: int) -> str | None:
        poses = self.exact.poses
        slips = [(words, self._fits(quantity, poses, meant)) for words, meant in self._slips(quantity, answer)]
        if isinstance(quantity, Coordinate):
            other = self.exact.plan.linkage.quantity(f"{quantity.point}.{'y' if quantity.axis == 1 else 'x'}")
            slips.append(("x and y are swapped", self._fits(other, poses, answer)))
        offsets = [
            f"the sign of the offset of {name} is reversed"
            for name, poses in self._reversed.items()
            if self._fits(quantity, poses, answer).any()
        ]
        everywhere = np.ones(len(self.exact.primary), bool)
        return "; or ".join(_likeliest([*((words, everywhere) for words in offsets), *slips], index)) or None

    def _slips(self, quantity: Quantity, answer: float) -> Iterator[tuple[str, float]]:
        """Common slips, each with the value that undoes it."""
        units = self.exact.plan.linkage.units
        if quantity.is_angle:
            yield "the angle is taken from the other end of the link", answer + 180
            yield "the angle is measured clockwise", -answer
            if abs(answer) < _A_TURN_IN_RADIANS:
                yield "the angle is in radians", float(wrap(np.degrees(answer)))
            yield "the angle is measured clockwise from the other end (the supplement)", 180 - answer
            yield from (("the angle is measured from the vertical", 90 + way * answer) for way in (1, -1))
            return
        yield "the sign is reversed", -answer
        if self.accuracy.scale != 1:
            yield "the scale is forgotten: this is the length on paper", answer / self.accuracy.scale
        for unit, size in MILLIMETRES.items():
            if unit != units:
                yield (
                    f"the unit is forgotten: this is in {unit_words(unit)}, not {unit_words(units)}",
                    answer * size / MILLIMETRES[units],
                )
        for factor in _SCALES:
            yield f"the scale is forgotten: this is the length on paper at 1:{factor}", answer * factor
            yield f"the scale is forgotten: this is the length on paper at {factor}:1", answer / factor

    @cached_property
    def _reversed(self) -> dict[str, Pose]:
        """The assemblies with each guide on the wrong side of its link's first point."""
        plan, values = self.exact.plan, self.exact.values[None]
        linkage, found = plan.linkage, {}
        for slider in linkage.sliders.values():
            link = linkage.links[slider.on]
            mirrored = 2 * link.shape[link.points[0]] - link.shape[slider.foot]
            if abs(mirrored - link.shape[slider.foot]) > self.accuracy.length:
                links = {**linkage.links, link.name: replace(link, shape={**link.shape, slider.foot: mirrored})}
                try:
                    problem = Solver(replace(linkage, links=links)).problem([given.name for given in plan.givens])
                    found[slider.name] = problem.assemblies(values, problem.primary(values))[1]
                except InputError:
                    continue
        return found

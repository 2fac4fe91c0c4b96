"""Judge typed answers against one assembly, and guess how each wrong one came about."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.checking.verdict import Accuracy, ExactAssemblies, Finding, Verdict, flat_crossings
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, wrap
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import MILLIMETRES
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Coordinate, Quantity

_SCALES = (2, 2.5, 4, 5, 10, 20, 25, 50, 100)

_CLOSE, _WILD = 4, 20
"""In tolerances. An answer within the first is only inaccurate, and none counts as further out than the second."""

_A_TURN_IN_RADIANS = 6.3


@dataclass
class AnswerChecker:
    exact: ExactAssemblies
    accuracy: Accuracy

    def judge(self, answers: Mapping[str, float], assembly: str) -> Verdict:
        """NaN stands for an answer that was left blank."""
        linkage, poses = self.exact.plan.linkage, self.exact.poses
        quantities = [linkage.quantity(name) for name in answers]
        errors = np.array([-q.misfit(poses, np.array([answers[q.name]])) for q in quantities])
        shares = np.nan_to_num(np.abs(errors) / [[self.accuracy.of(q)] for q in quantities], nan=np.inf)
        wrong = shares > 1 + tolerances.AT_LIMIT
        # Of the allowed assemblies, the most answers right wins; then the nearest; then the first.
        distance = np.minimum(shares, _WILD).sum(axis=0).round(6)
        index = int(np.lexsort((distance, wrong.sum(axis=0), ~self.exact.allowed(assembly)))[0])
        findings = []
        for row, quantity in enumerate(quantities):
            answer, true = answers[quantity.name], float(quantity.measure(poses)[index])
            if quantity.is_angle:
                true = float(linkage.reported(true))
            if np.isnan(answer):
                findings.append(Finding("answer", quantity.name, None, true, None, False, "it was left blank"))
                continue
            cause = self._cause(quantity, answer, index, assembly) if wrong[row, index] else None
            findings.append(
                Finding("answer", quantity.name, answer, true, float(errors[row, index]), not wrong[row, index], cause)
            )
        return Verdict(index, findings, flat_crossings(self.exact, index, self.accuracy))

    def _fits(self, quantity: Quantity, poses: Pose, value: float) -> Array:
        return np.asarray(np.abs(quantity.misfit(poses, np.array([value]))) <= self.accuracy.of(quantity))

    def _cause(self, quantity: Quantity, answer: float, index: int, assembly: str) -> str | None:
        poses = self.exact.poses
        if self._fits(quantity, poses, answer).any():
            if assembly == "any":
                return "assemblies mixed: it is right for another assembly than the rest"
            return f"it belongs to another assembly than the {assembly} one"
        slips = [(words, self._fits(quantity, poses, meant)) for words, meant in self._slips(quantity, answer)]
        if isinstance(quantity, Coordinate):
            other = self.exact.plan.linkage.quantity(f"{quantity.point}.{'y' if quantity.axis == 1 else 'x'}")
            slips.append(("x and y are swapped", self._fits(other, poses, answer)))
        offsets = [
            f"the sign of the offset of {name} is reversed"
            for name, poses in self._reversed.items()
            if self._fits(quantity, poses, answer).any()
        ]
        here = [words for words, fits in slips if fits[index]]
        there = [f"{words} (on another assembly)" for words, fits in slips if fits.any()]
        causes = (offsets + here)[:2] or there[:1]
        if causes:
            return "; or ".join(causes)
        near = abs(quantity.misfit(poses, np.array([answer]))[index]) < _CLOSE * self.accuracy.of(quantity)
        return "it is close: drawn or read inaccurately" if near else None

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
                yield f"the unit is forgotten: this is in {unit}, not {units}", answer * size / MILLIMETRES[units]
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

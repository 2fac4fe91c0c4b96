"""A block on its guide."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.drawing.joints.joint import HEAVY, JointDrawing, Shown
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Bed, Glyph, Mark, Stroke
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.drawing.symbols import BLOCK
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.pose import GROUND, Pose

_ONE_BED = 0.45
"""In the mechanism's size: blocks that are nearer together than this share a bed."""


def travel_used(slider: Slider, poses: Sequence[Pose]) -> tuple[float, float]:
    travels = np.concatenate([np.zeros(0), *(slider.travel(pose) for pose in poses)])
    travels = travels[np.isfinite(travels)]
    if not len(travels):
        return 0.0, 0.0
    return float(travels.min()), float(travels.max())


def _rightwards(along: complex) -> complex:
    """Along a guide to the right; or upwards, if it is upright."""
    upright = abs(along.real) <= tolerances.AT_LIMIT
    return along if (along.imag if upright else along.real) > 0 else -along


def _clusters(values: list[float], gap: float) -> list[list[float]]:
    groups: list[list[float]] = []
    for value in sorted(values):
        if groups and value - groups[-1][-1] <= gap:
            groups[-1].append(value)
        else:
            groups.append([value])
    return groups


class SliderDrawing(JointDrawing[Slider]):
    @cached_property
    def _used(self) -> tuple[float, float]:
        return travel_used(self.joint, self.poses)

    def statement(self, numbers: Numbers) -> str:
        slider, name = self.joint, typeset(self.joint.name)
        keeps = f", and {literal(slider.link)} keeps its angle to it" if slider.link else ""
        return f"{typeset(slider.point)} slides on guide {name} of {literal(slider.on)}{keeps}. Its travel is {name}."

    def fixed(self, snapshots: Collection[Snapshot]) -> Iterator[Mark]:
        slider = self.joint
        if slider.on != GROUND:
            return
        foot, along = self.linkage.ground.shape[slider.foot], slider.direction
        travels = [travel for each in snapshots if (travel := each.travel(slider)) is not None]
        ends = [0, *(travels or self._used)]
        yield Stroke("CENTRES", (foot + along * min(ends), foot + along * max(ends)), past=(6, 12))
        way = _rightwards(along)
        for group in _clusters(travels, _ONE_BED * self.linkage.size):
            first, last = foot + along * group[0], foot + along * group[-1]
            yield Bed(first, last, way) if way == along else Bed(last, first, way)

    def moving(self, shown: Shown) -> Iterator[Mark]:
        slider, snapshot = self.joint, shown.snapshot
        if slider.on in shown.links:
            yield from self._moving_guide(shown)
        if snapshot.travel(slider) is not None and (slider.on in shown.links or slider.point in shown.points):
            yield Glyph(shown.style.joints, "BLOCK", snapshot.points[slider.point], snapshot.along(slider))

    def _moving_guide(self, shown: Shown) -> Iterator[Mark]:
        """It is a bar of its link. Only what the link's own lines lack is added."""
        slider, snapshot, layer = self.joint, shown.snapshot, shown.style.links
        link, tiny = self.linkage.links[slider.on], tolerances.SAME * self.linkage.size
        foot, along = snapshot.points[slider.foot], snapshot.along(slider)
        used = [0.0, snapshot.travel(slider) or 0.0]
        if shown.style == HEAVY:
            used += self._used

        # The link's points, measured along the guide and across it.
        local = {point: (link.shape[point] - link.shape[slider.foot]) / slider.direction for point in link.points}
        covered = [place.real for place in local.values() if abs(place.imag) < tiny]
        if not covered:
            nearest = min(local, key=lambda point: abs(local[point].imag))
            covered = [local[nearest].real]
            yield Stroke(layer, (snapshot.points[nearest], foot + along * covered[0]))
        for start, end, way in ((max(covered), max(used), 1), (min(covered), min(used), -1)):
            if way * (end - start) > tiny:
                yield Stroke(layer, (foot + along * start, foot + along * end), past=(0, BLOCK.real + 4))

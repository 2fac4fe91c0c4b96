"""Stop a motion where its parts would touch."""

from dataclasses import replace
from itertools import product

import numpy as np

from cadlink.analysis.clashes.meetings import check_parts, pairs_of
from cadlink.analysis.zones.input_box import InputBox
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose

_NODES = (2, 4001, 121, 31, 13)
"""Along each input, by the number of inputs: the grid on which the way round an obstacle is looked for."""


def stopped_at_contact(box: InputBox) -> InputBox:
    """Without the poses that clash, and those that can be reached only through one."""
    from scipy import ndimage

    linkage, inputs = box.solver.linkage, len(box.columns)
    check_parts(linkage)
    pairs = list(pairs_of(linkage.parts, linkage, box.solver.sketch_pose))
    start = box.pose(box.start[None])
    if clashing := next(
        (each for each in pairs if start.assembled()[0] and each.clashes(each.placement(start))[0]), None
    ):
        raise InputError(f"{listing(clashing.names)} clash as sketched. Start from a pose that is clear: see `clash`.")

    def is_clear(pose: Pose, among: Array) -> Array:
        clear = among.copy()
        for pair in pairs:
            where = pair.placement(pose)
            rows = clear & np.isfinite(where.shift)
            clear[rows] = ~pair.clashes(where.rows(rows))
        return clear

    count = _NODES[min(inputs, len(_NODES) - 1)]
    grid = box.pose(np.array(list(product(np.linspace(0, 1, count), repeat=inputs))))
    clear = is_clear(grid, np.isfinite(sum(grid.points[name] for name in box.matter))).reshape((count,) * inputs)
    labels = ndimage.label(clear)[0]
    nodes = np.argwhere(clear)
    own = labels[tuple(nodes[np.linalg.norm(nodes - box.start * (count - 1), axis=1).argmin()])]

    reached = ndimage.binary_dilation(np.isin(labels, _joined(labels, own, box)), np.ones((3,) * inputs, bool))

    def is_free(shares: Array, pose: Pose) -> Array:
        return is_clear(pose, reached[tuple(np.rint(np.clip(shares[:, :inputs], 0, 1) * (count - 1)).astype(int).T)])

    return replace(box, is_free=is_free)


def _joined(labels: Array, own: int, box: InputBox) -> list[int]:
    """With the regions beyond the ends of a whole turn, which are one pose."""
    found, size = {int(own)}, 0
    while size < len(found):
        size = len(found)
        for axis, turn in enumerate(box.turns):
            count = labels.shape[axis]
            if turn:
                ends = np.stack([labels.take(0, axis).ravel(), labels.take(round(turn * (count - 1)), axis).ravel()])
                found |= set(ends[:, np.isin(ends, list(found)).any(axis=0)].ravel().tolist()) - {0}
    return list(found)

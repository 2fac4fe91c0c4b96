"""Read the tasks that are not set as precision positions."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from cadlink import tolerances
from cadlink.formats.files.entries import Entry
from cadlink.geometry.plane import Array
from cadlink.synthesis.briefs import Brief, Cognates, Driver, QuickReturn, UntimedPath

FEWEST_POINTS, MOST_POINTS = 4, 500
_ON_A_CURVE = 120
_LARGEST_RATIO = 20
_LINKAGES = ("four-bar", "slider-crank")

KEYS = {
    "quick-return": (("time_ratio",), ("swing", "rocker", "stroke")),
    "path": ((), ("points", "curve", "layer", "closed", "linkage", "seed")),
    "cognates": (("of",), ("point",)),
    "driver": (("of",), ("between", "time_ratio")),
}
"""Those that each needs, and those that it may have."""


def _time_ratio(entry: Entry) -> float:
    ratio = entry.number()
    if 0 < ratio < 1:
        entry.fail(f"is {ratio:g}, but is the slow stroke's time over the quick one's, so 1 or more: {1 / ratio:.6g}?")
    if not 1 <= ratio <= _LARGEST_RATIO:
        entry.fail(f"is {ratio:g}, but must lie between 1 and {_LARGEST_RATIO}.")
    return ratio


def _quick_return(common: Brief, root: Entry, fields: Mapping[str, Entry]) -> QuickReturn:
    ratio = _time_ratio(fields["time_ratio"])
    if fields.keys() & {"swing", "rocker", "stroke"} not in ({"swing", "rocker"}, {"stroke"}):
        root.fail('needs a "swing" with the length of the "rocker"; or else a "stroke".')
    if "stroke" in fields:
        return QuickReturn(**vars(common), time_ratio=ratio, travel=fields["stroke"].positive(root.units), rocker=None)
    if (swing := fields["swing"].positive("deg")) >= 180:
        fields["swing"].fail(f"is {swing:g}°, but a crank can swing a rocker through less than 180° only. Use gears.")
    rocker, lengths = fields["rocker"].positive(root.units), common.require.lengths
    if lengths and not lengths[0] <= rocker <= lengths[1]:
        fields["rocker"].fail(f"is {rocker:g}, which is outside the required lengths. Change it, or relax lengths.")
    return QuickReturn(**vars(common), time_ratio=ratio, travel=swing, rocker=rocker)


def _typed_points(entry: Entry) -> tuple[Array, bool]:
    """With whether the first is repeated at the end, which closes the path."""
    if isinstance(entry.value, list) and not FEWEST_POINTS <= len(entry.value) <= MOST_POINTS + 1:
        entry.fail(f"has {len(entry.value)} points. Without timing, give {FEWEST_POINTS} to {MOST_POINTS}.")
    points = np.array([each.position() for each in entry.items("[[x, y], ...]", FEWEST_POINTS, MOST_POINTS + 1)])
    apart = np.abs(points - points[:, None])
    same = apart <= tolerances.AT_LIMIT * apart.max()
    for index in np.flatnonzero(same.diagonal(1)).tolist():
        entry.fail(f"has a point repeated: points {index + 1} and {index + 2} are the same. Remove one.")
    closed = bool(same[0, -1])
    # A curve may cross itself, so only in a short list is it a slip to come back to a point.
    for first, second in np.argwhere(np.triu(same[: len(points) - closed, : len(points) - closed], 1)).tolist():
        if len(points) < 2 * FEWEST_POINTS or second - first < 3:
            entry.fail(f"has a point repeated: points {first + 1} and {second + 1} are the same. Remove one.")
    if len(points) - closed < FEWEST_POINTS:
        entry.fail(f"has only {len(points) - closed} different points. Give {FEWEST_POINTS} or more.")
    return points[: len(points) - closed], closed


def _path(common: Brief, root: Entry, fields: Mapping[str, Entry], folder: Path) -> UntimedPath:
    if ("points" in fields) == ("curve" in fields):
        root.fail('needs "points", or else "curve", a drawing of the path.')
    if "points" in fields:
        points, closed = _typed_points(fields["points"])
    else:
        from cadlink.formats.dxf.profiles import drawn_path

        with fields["curve"].blamed():
            layer = fields["layer"].text() if "layer" in fields else None
            points, closed = drawn_path(folder / fields["curve"].text(), root.units, layer, _ON_A_CURVE)
    return UntimedPath(
        **vars(common),
        points=points,
        closed=fields["closed"].flag() if "closed" in fields else closed,
        linkages=(fields["linkage"].word(*_LINKAGES),) if "linkage" in fields else _LINKAGES,
        seed=fields["seed"].whole(0, 10**9) if "seed" in fields else 0,
        files=(folder / fields["curve"].text(),) if "curve" in fields else (),
    )


def read_brief(kind: str, common: Brief, root: Entry, fields: Mapping[str, Entry], folder: Path) -> Brief:
    if kind == "quick-return":
        return _quick_return(common, root, fields)
    if kind == "path":
        return _path(common, root, fields, folder)
    if kind == "cognates":
        return Cognates(
            **vars(common), of=fields["of"].text(), point=fields["point"].text() if "point" in fields else None
        )
    ends = [each.angle() for each in fields["between"].items("[from, to]", 2)] if "between" in fields else None
    ratio = _time_ratio(fields["time_ratio"]) if "time_ratio" in fields else 1
    return Driver(
        **vars(common), of=fields["of"].text(), between=(ends[0], ends[1]) if ends else None, time_ratio=ratio
    )

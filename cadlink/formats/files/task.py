"""Read a synthesis task."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Literal

import numpy as np

from cadlink import tolerances
from cadlink.errors import listing
from cadlink.formats.arithmetic import Expression
from cadlink.formats.files import briefs
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.mechanism import check_format
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array, wrap
from cadlink.synthesis.briefs import Brief
from cadlink.synthesis.task import DyadChoice, Function, Requirements, Task

MOST_PAIRS = 1000
MOST_DESIGNS = 30

_USUAL_DESIGNS = 5
_USUAL_FRAME = {"mm": 100, "cm": 10, "m": 1, "in": 4, "ft": 1}
_KINDS: tuple[Literal["motion", "path", "function"], ...] = ("motion", "path", "function")

_COMMON = ("format", "title", "units", "require", "designs")
_CHOICES = ("ground_pivots", "moving_pivots", "turns")
_KEYS = {
    "motion": (("task", "poses"), (*_COMMON, *_CHOICES)),
    "path": (("task", "points"), (*_COMMON, *_CHOICES)),
    "function": (
        ("task",),
        (*_COMMON, "pairs", "function", "x", "input", "output", "positions", "linkage", "method", "frame", "turns"),
    ),
}


def _rows(entry: Entry, example: str, least: int, most: int) -> list[list[Entry]]:
    if isinstance(entry.value, list) and not least <= len(entry.value) <= most:
        amount = "few" if len(entry.value) < least else "many"
        entry.fail(f"has too {amount} positions: {len(entry.value)}. Give {least} to {most}.")
    return [row.items(example, example.count(",") + 1) for row in entry.items(f"[{example}, ...]", least, most)]


def _refuse_repeats(entry: Entry, same: Array, what: str) -> None:
    for i, j in combinations(range(len(same)), 2):
        if same[i, j]:
            entry.fail(f"has {what} repeated: positions {i + 1} and {j + 1} are the same. Remove one.")


def _same_angles(angles: Array) -> Array:
    return np.asarray(np.abs(wrap(angles - angles[:, None])) < tolerances.AT_LIMIT)


def _requirements(entry: Entry | None) -> Requirements:
    fields = entry.fields((), ("crank", "transmission", "lengths", "region")) if entry else {}
    found = Requirements(crank="crank" in fields and fields["crank"].flag())
    if angle := fields.get("transmission"):
        if not 0 < angle.angle() < 90:
            angle.fail("must lie between 0 and 90 degrees.")
        found = replace(found, transmission=angle.angle())
    if lengths := fields.get("lengths"):
        low, high = (each.length() for each in lengths.items("[least, most]", 2))
        if not 0 <= low < high:
            lengths.fail("must be [least, most], with the least first.")
        found = replace(found, lengths=(low, high))
    if region := fields.get("region"):
        corners = Bounds.around([each.position() for each in region.items("[[x, y], [x, y]], two opposite corners", 2)])
        found = replace(found, region=(corners.low, corners.high))
    return found


def _pivots(entry: Entry | None) -> list[complex]:
    if entry is None:
        return []
    places = [each.position() for each in entry.items("[[x, y], [x, y]]", 1, 2)]
    if len(set(places)) < len(places):
        entry.fail("has one pivot twice. Move one of them.")
    return places


def _choices(fields: Mapping[str, Entry], count: int) -> tuple[DyadChoice, DyadChoice]:
    choices, given = [DyadChoice(), DyadChoice()], [fields[key] for key in _CHOICES if key in fields]
    if given and count == 5:
        given[0].fail("cannot be chosen: five positions leave no free choice. Remove it, or a position.")
    if len(given) > (2 if count == 2 else 1):
        given[-1].fail(
            f"cannot be chosen as well as {given[0].keys[-1]}: {count} positions leave too little free. Keep one."
        )
    for index, place in enumerate(_pivots(fields.get("ground_pivots"))):
        choices[index] = replace(choices[index], ground=place)
    for index, place in enumerate(_pivots(fields.get("moving_pivots"))):
        choices[index] = replace(choices[index], moving=place)
    example = "[β2, β3]" if count == 3 else "[β2]"
    for index, row in enumerate(_rows(fields["turns"], example, 1, 2) if "turns" in fields else ()):
        choices[index] = replace(choices[index], turns=tuple(each.angle() for each in row))
    return choices[0], choices[1]


def _function(root: Entry, fields: Mapping[str, Entry], unit: str) -> tuple[Function, Array, Array]:
    """Chebyshev spacing crowds the precision points towards the ends, which evens out the error between them."""
    for key in ("x", "input", "output"):
        if key not in fields:
            root.fail(f'has a function, so it needs "{key}" = [from, to].')
    ranges = {
        key: [e.number(u) for e in fields[key].items("[from, to]", 2)]
        for key, u in (("x", None), ("input", "deg"), ("output", unit))
    }
    for key, (low, high) in ranges.items():
        if low == high:
            fields[key].fail("must have two different ends.")
    entry, count = fields["function"], fields["positions"].whole(3, MOST_PAIRS) if "positions" in fields else 3
    with entry.blamed():
        expression = Expression(entry.text().rpartition("=")[2])

        def f(x: float) -> float:
            return expression.value({"x": x})

        (x0, x1), (in0, in1), (out0, out1) = ranges.values()
        # Every value between the ends is worked out too, so that one which cannot be is refused here.
        y0, *_, y1 = (f(x) for x in np.linspace(x0, x1, 241).tolist())
        shares = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
        y = np.array([f(x0 + share * (x1 - x0)) for share in shares.tolist()])
    if abs(y1 - y0) <= tolerances.CLOSE * max(abs(y0), abs(y1)):
        entry.fail("has the same value at both ends of x, so it has no scale. Use a range in which it rises or falls.")
    function = Function(expression.text.strip(), f, (x0, x1), (y0, y1), (in0, in1), (out0, out1))
    return function, in0 + shares * (in1 - in0), out0 + (y - y0) / (y1 - y0) * (out1 - out0)


def _function_task(task: Task, root: Entry, fields: Mapping[str, Entry]) -> Task:
    slider = "linkage" in fields and fields["linkage"].word("four-bar", "slider-crank") == "slider-crank"
    unit, function = root.units if slider else "deg", None
    if ("pairs" in fields) == ("function" in fields):
        root.fail('needs "pairs" of input and output, or else a "function" of x.')
    if "pairs" in fields:
        for key in fields.keys() & {"x", "input", "output", "positions"}:
            fields[key].fail('goes with "function", not with "pairs". Remove it.')
        angles, outputs = np.array(
            [[a.angle(), b.number(unit)] for a, b in _rows(fields["pairs"], "[input, output]", 3, MOST_PAIRS)]
        ).T
    else:
        function, angles, outputs = _function(root, fields, unit)
    _refuse_repeats(fields.get("pairs") or fields["input"], _same_angles(angles), "an input angle")
    direct = slider or len(angles) > 5 or (len(angles) == 3 and "turns" not in fields)
    if "method" in fields:
        direct = fields["method"].word("dyad", "freudenstein") == "freudenstein"
        if not direct and (slider or len(angles) > 5):
            fields["method"].fail("can be dyad only for a four-bar with three to five positions. Use freudenstein.")
    if direct and "turns" in fields:
        fields["turns"].fail("cannot be chosen: Freudenstein's equation leaves nothing free.")
    if slider and "frame" in fields:
        fields["frame"].fail("is for a four-bar. A slider-crank takes its size from its travel.")
    frame = fields["frame"].positive(root.units) if "frame" in fields else _USUAL_FRAME[root.units]
    choices = _choices(fields, len(angles))
    return replace(
        task,
        angles=angles,
        points=outputs,
        choices=choices,
        slider=slider,
        freudenstein=direct,
        frame=frame,
        function=function,
    )


def _is_timed(top: Mapping[str, Entry]) -> bool:
    """Whether a path's points have crank angles."""
    rows = top["points"].value if "points" in top else None
    return "curve" not in top and not (
        isinstance(rows, list) and rows and isinstance(rows[0], list) and len(rows[0]) == 2
    )


def read_task(text: str, file: str, path: Path) -> Task | Brief:
    root = Entry.parse(text, file)
    check_format(root)
    top, kinds = {key.casefold(): entry for key, entry in root.table().items()}, list(_KEYS | briefs.KEYS)
    if "task" not in top:
        root.fail(f'needs task = "motion", or one of {listing(kinds[1:], "or")}. `cadlink new motion` gives one.')
    word = top["task"].word(*kinds)
    kind = next((each for each in _KINDS if each == word and (each != "path" or _is_timed(top))), None)
    root = replace(root, units=top["units"].unit_of_length() if "units" in top else "mm")
    fields = (
        root.fields(*_KEYS[kind])
        if kind
        else root.fields(("task", *briefs.KEYS[word][0]), (*_COMMON, *briefs.KEYS[word][1]))
    )
    count = fields["designs"].whole(1, MOST_DESIGNS) if "designs" in fields else _USUAL_DESIGNS
    title, require = fields["title"].text() if "title" in fields else path.stem, _requirements(fields.get("require"))
    if kind is None:
        return briefs.read_brief(word, Brief(title, root.units, require, count), root, fields, path.parent)
    task = Task(kind, title, root.units, np.zeros(0), np.zeros(0), (DyadChoice(), DyadChoice()), require, count)
    if kind == "function":
        return _function_task(task, root, fields)
    entry = fields["poses" if kind == "motion" else "points"]
    rows = _rows(entry, "[x, y, angle]", 2 if kind == "motion" else 3, 5)
    points = np.array([complex(x.length(), y.length()) for x, y, _ in rows])
    angles = np.array([angle.angle() for _, _, angle in rows])
    same = _same_angles(angles)
    if kind == "motion":
        apart = np.abs(points - points[:, None])
        same &= apart <= tolerances.AT_LIMIT * apart.max()
    _refuse_repeats(entry, same, "a pose" if kind == "motion" else "a crank angle")
    return replace(task, angles=angles, points=points, choices=_choices(fields, len(rows)))

"""Find a free place for a label: beside its point, along its line, or else at the end of a leader."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadlink.drawing import lettering
from cadlink.drawing.shapes import CircleArc, Polyline, Shape, Text, line, readable
from cadlink.drawing.sheet.free_space import CLEAR, FreeSpace, text_boxes
from cadlink.geometry.plane import Array

_AROUND = np.exp(1j * np.radians(np.arange(0, 360, 18) + 45))


def _around(point: complex, text: Text, gaps: Array) -> tuple[Array, Array]:
    """Places at each gap from the point, all round it, and the nearest point of the text's box at each."""
    half = complex(lettering.width(text.text, text.height) / 2, text.height * 0.8) + CLEAR * (1 + 1j)
    edge = np.clip(_AROUND.real * 1.6, -1, 1) * half.real + 1j * np.clip(_AROUND.imag * 1.6, -1, 1) * half.imag
    near = point + gaps[:, None] * _AROUND
    return (near + edge).ravel(), near.ravel()


def beside(space: FreeSpace, point: complex, text: Text, rivals: Array, closest: bool = False) -> Text | None:
    """The free place nearest a point, and not nearer to any of its `rivals`."""
    gaps = np.array([1.7, 2.8, 4.0, 5.2, 6.5])
    for some in (gaps[:1] / 3,) if closest else (gaps[:1], gaps[1:3], gaps[3:]):
        centres, near = _around(point, text, some)
        cost = space.text_cost(text_boxes(centres, np.ones(len(centres)), text))
        others = rivals[np.abs(rivals - point) > 1]
        if len(others):
            cost[np.abs(centres[:, None] - others).min(axis=1) < np.abs(centres - point)] = np.inf
        rows = np.flatnonzero(np.isfinite(cost))
        if len(rows):
            cost = cost[rows] + np.abs(near[rows] - point) - 0.3 * (centres[rows] - point).imag / text.height
            cost += 2 * space.crowding(centres[rows, None], text.height * 1.4)
            return replace(text, at=complex(centres[rows[np.argmin(cost)]]))
    return None


def with_leader(space: FreeSpace, targets: Sequence[complex], text: Text, clear: float = 0) -> list[Shape]:
    """Text in the open, with a line that ends `clear` of one of the targets. Empty if there is no room."""
    for gaps in (np.array([5.0, 8, 11, 15]), np.array([20.0, 26, 33, 42, 55, 70])):
        places = [_around(target, text, gaps) for target in targets]
        centres, near = (np.concatenate(part) for part in zip(*places, strict=True))
        aims = np.repeat(np.array(targets), len(gaps) * len(_AROUND))
        cost = space.text_cost(text_boxes(centres, np.ones(len(centres)), text))
        rows = np.argsort(cost + 0.4 * np.abs(near - aims))[
            : min(60 if gaps[0] < 10 else 1000, np.count_nonzero(np.isfinite(cost)))
        ]
        if not len(rows):
            continue
        way = (near - aims)[rows]
        tips = aims[rows] + way / np.abs(way) * clear
        cost = cost[rows] + 0.4 * np.abs(way) + space.line_cost(np.column_stack([tips, near[rows]]), 2)
        cost += 20 * space.crowding(tips[:, None] + (near[rows] - tips)[:, None] * np.array([0.4, 0.7, 1]), 1)
        if np.isfinite(cost.min()):
            best = np.argmin(cost)
            leader = line("LEADERS" if text.layer == "LABELS" else text.layer, tips[best], near[rows[best]])
            return [replace(text, at=complex(centres[rows[best]])), leader]
    return []


def along(space: FreeSpace, curve: CircleArc | Polyline, captions: Sequence[str]) -> list[Shape]:
    """A caption that runs along a curve, in its fullest wording that fits."""
    fractions = np.linspace(0.06, 0.94, 19)
    if isinstance(curve, CircleArc):
        normals = np.exp(1j * (curve.start + curve.sweep * fractions))
        points, bend = curve.centre + curve.radius * normals, 1 / curve.radius
    else:
        trace = curve.trace()
        place = fractions * (len(trace) - 1)
        chords = trace[place.astype(int) + 1] - trace[place.astype(int)]
        points, normals, bend = (
            trace[place.astype(int)] + chords * (place % 1),
            np.exp(1j * np.angle(chords)) * 1j,
            0,
        )
    directions = np.tile([readable(1j * normal) for normal in normals], 2)
    for caption in captions:
        text = Text(curve.layer, caption, 0)
        gap = CLEAR + 0.85 * text.height + 0.15
        sag = (lettering.width(caption) / 2 + CLEAR) ** 2 * bend / 1.8
        if sag > 3 and caption != captions[-1]:
            continue
        centres = np.concatenate([points + normals * gap, points - normals * (gap + sag)])
        cost = space.text_cost(text_boxes(centres, directions, text)) + np.tile(3 * np.abs(fractions - 0.5), 2)
        cost[len(points) :] += 0.5 + sag if sag < 2 else np.inf
        if len(rows := np.flatnonzero(np.isfinite(cost))):
            cost[rows] += 3 * space.crowding(
                centres[rows, None] + directions[rows, None] * np.array([-4, 4]), gap + 1.5
            )
            best = np.argmin(cost)
            return [replace(text, at=complex(centres[best]), direction=complex(directions[best]))]
    return with_leader(space, points[1::4].tolist(), Text(curve.layer, captions[-1], 0))

"""Where circles and lines cross, in closed form.

Each function takes a `side` of +1 or -1 that picks one of two crossings, and returns NaN where there is none.
Loci that miss by no more than `Slack.miss`, or overlap by no more than `Slack.touch`, are tangent.
"""

from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array, cross


class Slack(NamedTuple):
    """The lengths that count as rounding."""

    touch: float
    miss: float


class Crossing(NamedTuple):
    found: Array
    gap: Array
    """How far the loci are from parting: zero at a tangency, negative where they miss."""
    root: Array
    """The square root of the discriminant. Smooth motion takes it through zero at a change point."""


def is_above(values: Array, least: float) -> bool:
    """Whether all are. A NaN is not. The search for the least is the quickest way that NumPy has to tell."""
    return not values.size or bool(values.item(values.argmin()) > least)


def _root(square: Array, gap: Array, slack: Slack) -> Array:
    """The root of a discriminant: zero where the loci touch, and NaN where they miss."""
    root = np.sqrt(square)
    # Most lists have no such pose, and are spared the masks.
    if not is_above(gap, slack.touch):
        root = np.where(gap <= slack.touch, 0.0, root)
        root = np.where(gap < -slack.miss, np.nan, root)
    return np.asarray(root)


def cross_circles(a: Array, ra: Array, b: Array, rb: Array, side: Array, slack: Slack) -> Crossing:
    """Side +1 lies left of the line from `a` to `b`. Circles with one centre have no crossing."""
    between = b - a
    distance = np.abs(between)
    total, excess = ra + rb, ra - rb
    difference = np.abs(excess)
    outer, inner = total - distance, distance - difference
    gap = np.minimum(outer, inner)
    # Heron's product keeps its precision in thin triangles, where r² - x² does not.
    root = _root(outer * inner * (total + distance) * (distance + difference), gap, slack)
    half = 0.5 / (distance * distance)
    if not is_above(distance, slack.miss):
        half = np.where(distance <= slack.miss, np.nan, half)
    across = root * side
    # The crossing, as a multiple of the line between the centres. Working in place spares a long list's memory.
    found = np.empty(across.shape, complex)
    np.add(excess * total * half, 0.5, out=found.real)
    np.multiply(across, half, out=found.imag)
    found *= between
    found += a
    return Crossing(found, gap, root)


def cross_circle_line(
    centre: Array, radius: Array, anchor: Array, direction: Array, side: Array, slack: Slack
) -> Crossing:
    """Side +1 lies further along the unit `direction`."""
    local = (centre - anchor) * direction.conj()
    offset = np.abs(local.imag)
    gap = radius - offset
    root = _root(gap * (radius + offset), gap, slack)
    return Crossing(anchor + direction * (local.real + side * root), gap, root)


def cross_lines(a: Array, along_a: Array, b: Array, along_b: Array) -> Crossing:
    """Parallel lines have no crossing. The gap is the sine of the angle between them."""
    sine = cross(along_a, along_b)
    gap = np.abs(sine)
    distance = cross(b - a, along_b) / np.where(gap < tolerances.PARALLEL, np.nan, sine)
    return Crossing(a + along_a * distance, gap, gap)


def tangent_from(pin: Array, pivot: Array, offset: Array, side: Array, slack: Slack) -> Crossing:
    """The direction of a line through `pin` that passes `offset` to the left of `pivot`.

    On side +1 the pin lies ahead of the pivot. A pin on the pivot gives no direction.
    """
    between = pin - pivot
    distance = np.abs(between)
    gap = distance - np.abs(offset)
    root = _root(gap * (distance + np.abs(offset)), gap, slack)
    # Seen along the line, the pin is `root` ahead of the pivot and `offset` to its left. Turn back by that much.
    direction = between * (side * root - 1j * offset)
    return Crossing(direction * np.where(distance <= slack.miss, np.nan, 1 / np.abs(direction)), gap, root)

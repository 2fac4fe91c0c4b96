"""Function generation by Freudenstein's equation, which is linear in three ratios of the lengths.

For a four-bar with frame d, crank a, coupler b and rocker c:

    (d/a) cos θ4 - (d/c) cos θ2 + (a² - b² + c² + d²) / 2ac = cos(θ2 - θ4)

For a slider-crank with crank a, rod b and offset e:

    2a s cos θ2 + 2ae sin θ2 - (a² - b² + e²) = s²
"""

from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError
from cadlink.geometry.crossings import Slack, cross_circle_line, cross_circles
from cadlink.geometry.plane import Array, heading, one, unit
from cadlink.synthesis.dyads import SINGULAR, Candidate, Dyad, Motion
from cadlink.synthesis.task import NoSolutionError, Task


class _Solved(NamedTuple):
    """A negative length is a link turned end for end."""

    crank_pins: Array
    output_pins: Array
    coupler_squared: float


def _singular() -> InputError:
    return InputError(
        "These pairs make Freudenstein's equation singular. Change the starting angle of the input or the output."
    )


def _constants(columns: list[Array], target: Array) -> Array:
    """Exact for three pairs, and by least squares for more."""
    matrix = np.column_stack(columns)
    # Columns of one size, so that the singular values do not depend on the units.
    norms = np.abs(matrix).max(axis=0) + np.finfo(float).tiny
    solved, _, _, singular = np.linalg.lstsq(matrix / norms, target, rcond=None)
    if singular[-1] < SINGULAR * singular[0] or abs(solved[0]) < SINGULAR * np.abs(target).max():
        raise _singular()
    return np.asarray(solved / norms)


def _four_bar(task: Task) -> _Solved:
    crank, rocker, d = heading(task.angles), heading(task.points.real), task.frame
    k1, k2, k3 = _constants([rocker.real, -crank.real, np.ones(len(crank))], (crank / rocker).real)
    if abs(k2) < SINGULAR:
        raise _singular()
    a, c = d / k1, d / k2
    return _Solved(a * crank, d + c * rocker, a * a + c * c + d * d - 2 * a * c * k3)


def _slider_crank(task: Task) -> _Solved:
    crank, travel = heading(task.angles), task.points.real
    k1, k2, k3 = _constants([travel * crank.real, crank.imag, -np.ones(len(crank))], travel**2)
    a, e = k1 / 2, k2 / k1
    return _Solved(a * crank, travel + 1j * e, a * a + e * e - k3)


def _closed(pin: complex, near: complex, coupler: float, pivot: complex | None) -> complex:
    """The output's pin at the coupler's length from the crank's. Without a pivot, it slides along x."""
    sides, slack = np.array([1.0, -1.0]), Slack(0, tolerances.CLOSE * coupler)
    if pivot is None:
        found = cross_circle_line(one(pin), one(coupler), one(near), one(1 + 0j), sides, slack).found
    else:
        found = cross_circles(one(pin), one(coupler), one(pivot), one(abs(near - pivot)), sides, slack).found
    if np.isnan(found).any():
        raise NoSolutionError("The least-squares linkage does not assemble at the first pair. Use a smaller range.")
    return complex(found[np.argmin(np.abs(found - near))])


def freudenstein(task: Task) -> Candidate:
    pins, ends, coupler_squared = _slider_crank(task) if task.slider else _four_bar(task)
    if coupler_squared <= 0:
        raise NoSolutionError(
            "Freudenstein's equation gives a coupler of imaginary length. Change the starting angles."
        )
    # With more than three pairs the coupler's length is a compromise, so the first position is closed with it.
    pivot = None if task.slider else complex(task.frame)
    end = _closed(complex(pins[0]), complex(ends[0]), coupler_squared**0.5, pivot)
    follower = Dyad(None, end, guide=1) if task.slider else Dyad(pivot, end)
    turns = unit(ends - pins)
    return Candidate(Motion(pins, turns / turns[0]), Dyad(0j, complex(pins[0])), follower)

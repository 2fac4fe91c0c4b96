"""The dyads of four and of five poses: Burmester's curves and points, and Ball's point."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from cadlink import tolerances
from cadlink.geometry.crossings import Slack, cross_circles
from cadlink.geometry.plane import Array, one, unit
from cadlink.geometry.regions import pairs
from cadlink.synthesis.dyads import INFINITY, Dyad, Motion, from_turns

_ROUNDING = Slack(touch=1e-15, miss=1e-13)

_DEPENDENT = 1e-11
"""Poses whose equations have a smaller singular value leave a whole family of dyads."""

_NEARLY_REAL = 1e-3
"""Rounding splits a double root into a complex pair by about this much, so such roots are tried too."""

_FAR_LARGER = 1e4
"""For a slider, one pivot's coordinates outweigh the other's by at least this."""


def _zero_near(start: Array, residuals: Callable[[Array], Array], jacobian: Callable[[Array], Array]) -> Array:
    """As near to a root as rounding allows."""
    from scipy.optimize import least_squares

    fine = _ROUNDING.touch
    found = least_squares(residuals, start, jacobian, method="lm", xtol=fine, ftol=fine, gtol=fine, max_nfev=60)
    return np.asarray(found.x)


def burmester(motion: Motion, second: Array, side: Array) -> tuple[Array, Array]:
    """Four poses. For each e^iβ₂, the three equations agree for two values of β₃.

    They agree where their determinant is zero: Δ₂ e^iβ₂ + Δ₃ e^iβ₃ + Δ₄ e^iβ₄ = Δ₂ + Δ₃ + Δ₄, with the minors Δ.
    That is the loop of a four-bar, which two arcs close.
    """
    minors = np.cross(motion.turns[1:4] - 1, motion.shifts[:3]) / motion.size
    start, end = minors[0] * second, one(minors.sum())
    corner = cross_circles(start, one(abs(minors[1])), end, one(abs(minors[2])), side, _ROUNDING).found
    return from_turns(motion, second, (corner - start) / minors[1])


def _rows(motion: Motion) -> Array:
    """The equations that each pose puts on (w, wk, wm, wk·conj(m), c), for a moving pivot k and a ground pivot m.

    Each is |p + rk - m|² = constant, multiplied out, where the pose shifts by p and turns by r. With w = 0 a pivot
    is at infinity, so sliders need no case of their own.
    """
    p, r = (motion.points - motion.points[0]) / motion.size, motion.turns
    seen = p.conj() * r
    return np.column_stack(
        [np.abs(p) ** 2 / 2, seen.real, -seen.imag, -p.real, -p.imag, -r.real, r.imag, np.ones(len(p))]
    )


def _parts(vectors: Array) -> tuple[Array, Array, Array, Array]:
    """w, wk, wm and wk·conj(m), from the unknowns of `_rows` along the last axis."""
    k, m, both = (vectors[..., i] + 1j * vectors[..., i + 1] for i in (1, 3, 5))
    return vectors[..., 0], k, m, both


def _dyad(motion: Motion, vector: Array) -> Dyad | None:
    """None if both pivots are at infinity."""
    w, k, m, both = map(complex, _parts(vector / np.linalg.norm(vector)))

    def place(z: complex) -> complex:
        return complex(motion.points[0] + motion.size * z)

    if abs(w) * INFINITY > max(abs(k), abs(m), abs(both) ** 0.5 / 1000):
        return Dyad(place(m / w), place(k / w))
    # A guide is square to the direction of its pivot at infinity.
    if abs(m) > _FAR_LARGER * abs(k) and abs(m) * INFINITY > abs(both):
        return Dyad(None, place(both / m.conjugate()), 1j * m / abs(m))
    if abs(k) > _FAR_LARGER * abs(m) and abs(k) * INFINITY > abs(both):
        return Dyad(place((both / k).conjugate()), None, 1j * k / abs(k))
    return None


def ball_point(motion: Motion) -> Dyad | None:
    """Four poses: the one place of the body that keeps to a straight line. There, w and wk are zero."""
    vector = np.zeros(8)
    vector[3:] = np.linalg.svd(_rows(motion)[:, 3:])[2][-1]
    return _dyad(motion, vector)


def _in_y(conic: Array) -> tuple[float, Polynomial, Polynomial]:
    """A conic at (x, y, 1), as a y² + b(x) y + c(x)."""
    b = Polynomial([2 * conic[1, 2], 2 * conic[0, 1]])
    c = Polynomial([conic[2, 2], 2 * conic[0, 2], conic[0, 0]])
    return conic[1, 1], b, c


def _on_both(conics: Array, rough: Array) -> Array | None:
    """The unit vector on both conics that is near a rough one, if there is one."""
    # The unit sphere is a third conic, which fixes the vector's length.
    forms, targets = np.concatenate([conics, np.eye(3)[None]]), np.array([0, 0, 1])
    start = rough / np.linalg.norm(rough)
    if not np.isfinite(start).all():
        return None
    found = _zero_near(start, lambda point: forms @ point @ point - targets, lambda point: 2 * forms @ point)
    return found if np.abs(conics @ found @ found).max() < _ROUNDING.miss else None


def _crossings(conics: Array) -> list[Array] | None:
    """The real points of two conics, or None if they share a whole curve."""
    (a1, b1, c1), (a2, b2, c2) = map(_in_y, conics)
    # Taking out y² leaves linear(x) y + constant(x) = 0. They share a root where their resultant, a quartic, is zero.
    linear, constant = a1 * b2 - a2 * b1, a1 * c2 - a2 * c1
    quartic = constant**2 - linear * (b1 * c2 - b2 * c1)
    if np.abs(quartic.coef).max() < _DEPENDENT**2:
        return None
    found: list[Array] = []
    for x in np.asarray(quartic.roots(), complex):
        if abs(x.imag) > _NEARLY_REAL * (1 + abs(x)):
            continue
        # Adding the imaginary part starts the two of a pair on opposite sides.
        point = _on_both(conics, np.array([x.real + x.imag, -constant(x.real) / linear(x.real), 1]))
        if point is not None and all(np.linalg.norm(np.cross(point, each)) > tolerances.CONSISTENT for each in found):
            found.append(point)
    return found


def five_poses(motion: Motion) -> list[Dyad] | None:
    """Every real dyad. None if the poses leave a whole family.

    Five equations leave a plane of vectors. A dyad's also has w · wk·conj(m) = wk · conj(wm), whose real and
    imaginary parts are two conics in that plane.
    """
    _, singular, basis = np.linalg.svd(_rows(motion))
    if singular[-1] < _DEPENDENT:
        return None
    # A fixed random mixture of the null space puts no solution at the chart's infinity.
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0] @ basis[5:]
    w, k, m, both = _parts(basis)
    form = np.outer(w, both) - np.outer(k, m.conj())
    symmetric = (form + form.T) / 2
    points = _crossings(np.array([symmetric.real, symmetric.imag]))
    if points is None:
        return None
    dyads = (_dyad(motion, point @ basis) for point in points)
    return [_polished(motion, dyad) for dyad in dyads if dyad]


def _polished(motion: Motion, dyad: Dyad) -> Dyad:
    """A far pivot loses digits when it is divided by w. Make the link's length the same in every pose again."""
    if dyad.ground is None or dyad.moving is None:
        return dyad

    def arms(pivots: Array) -> Array:
        return np.asarray(motion.carry(one(complex(*pivots[2:])))[0] - complex(*pivots[:2]))

    def stretches(pivots: Array) -> Array:
        lengths = np.abs(arms(pivots))
        return np.asarray(lengths[1:] - lengths[0])

    def slopes(pivots: Array) -> Array:
        along = np.nan_to_num(unit(arms(pivots)))
        on_body = along / motion.turns
        each = np.column_stack([-along.real, -along.imag, on_body.real, on_body.imag])
        return np.asarray(each[1:] - each[0])

    found = _zero_near(pairs(np.array(dyad.pivots)).ravel(), stretches, slopes)
    return Dyad(complex(*found[:2]), complex(*found[2:]))

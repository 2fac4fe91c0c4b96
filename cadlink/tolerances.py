"""Every tolerance of the solver, as a fraction of the mechanism's size."""

TOUCH = 1e-14
"""Loci that overlap by less than this are tangent: the rest is rounding."""

CLOSE = 1e-12
"""A loop that misses by less than this is closed."""

SAME = CLOSE**0.5
"""Poses nearer than this are one assembly. Near a tangency, a gap of CLOSE moves a hinge by its root."""

CHANGE_POINT = 1e-8
"""Loci that come this near to tangency and part again pass a change point. It forgives typed decimals."""

SINGULAR = 10 * CHANGE_POINT
"""Nearer to tangency than this, a pose cannot tell its side, and smooth motion decides."""

CONSISTENT = 10 * CHANGE_POINT
"""A redundant link, or a length that is stated twice, may be out by this much."""

RANK = 1e-6
"""Singular values of the constraint equations below this are zero."""

MISFIT = 1e-3
"""By default, surplus givens may disagree by this much."""

BOUNDARY = 2e-5
"""By default, the chords of a zone's boundary keep this near it."""

"""The thresholds at which the solver decides: is this closed, tangent, the same, free?

A length is a fraction of the mechanism's size. How finely a search samples, and how long it goes on, is named
beside that search.
"""

import math

ROUNDING = 4e-15
"""A residual this small is the rounding of its own arithmetic, and no step can lessen it."""

TOUCH = 1e-14
"""Loci that overlap by less than this are tangent: the rest is rounding."""

PARALLEL = 10 * TOUCH
"""Lines with a smaller sine between them do not cross."""

CLOSE = 1e-12
"""A loop that misses by less than this is closed."""

HALF_TURN = 10 * CLOSE
"""In degrees. An angle this near to -180° is given as 180°."""

AT_LIMIT = 1e-9
"""A given this near to its limit, in units of `Plan.scales`, is within it. Limits are known no better."""

SAME = math.sqrt(CLOSE)
"""Poses nearer than this are one assembly. Near a tangency, a gap of CLOSE moves a hinge by its root."""

SAME_AFTER_SEARCH = 10 * SAME
"""The same, where one of the poses comes from a limit or a root that was searched for."""

COINCIDENT = 100 * SAME
"""Points or poses nearer than this are at one place, as far as a drawing or a singular pose can tell."""

CHANGE_POINT = 1e-8
"""Loci that come this near to tangency and part again pass a change point. It forgives typed decimals."""

SINGULAR = 10 * CHANGE_POINT
"""Nearer to tangency than this, a pose cannot tell its side, and smooth motion decides."""

CONSISTENT = 10 * CHANGE_POINT
"""A redundant link, or a length that is stated twice, may be out by this much."""

RANK = 1e-6
"""Singular values of the loop equations below this are zero."""

REGULAR = 10 * RANK
"""Equations whose least singular value is above this have one clear solution nearby."""

FIRM = 1e-3
"""Rate equations whose least singular value is below this may be at a change point, and lose their precision."""

STILL = 1e-7
"""A rate that is a smaller share than this of the mechanism's largest is rounding."""

MOVES = 100 * RANK
"""A quantity that changes more slowly than this in a free motion is not moved by it."""

NEWTON_RANK = 1e-9
"""Newton's method ignores directions whose singular value is this share of the largest. It is far below RANK,
so that the method still converges beside a limit."""

FIT_RANK = 1e-7
"""The same for a best fit, whose equations may be redundant to within CONSISTENT."""

FIT_DAMPING = 1e-9
"""Keeps a best fit from moving in the directions that no given sees."""

GRAZING = 1e-4
"""Loci that cross at a smaller sine in the generic pose are the planner's last resort."""

DWELL = 1e-3
"""A cam that lifts its follower by less than this for each radian is dwelling."""

AS_SKETCHED = 1e-3
"""A group that closes this near its sketch is in the sketched assembly, and no other is looked for."""

MISFIT = 1e-3
"""By default, surplus givens may disagree by this much."""

BOUNDARY = 2e-5
"""By default, the chords of a zone's boundary keep this near it."""

TRACED = 1e-4
"""The chords of a drawn path keep this near it."""


FAR_FROM_SKETCH = 0.25
"""A point that ends this far from its sketch is not where the user meant it, however rough the sketch."""

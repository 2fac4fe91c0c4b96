"""Seeded random mechanisms, against the independent solver."""

from itertools import combinations

import numpy as np
import pytest

from cadlink.construction.steps.group import Group
from tests.support.files import z
from tests.support.newton import DYADS, Newton, random_mechanism

CHAINS = [(kind,) for kind in DYADS for _ in range(3)]
CHAINS += [tuple(np.random.default_rng(n).choice(DYADS, 2 + n % 3)) for n in range(30)]
CHAINS += [("RRR",) * count for count in (2, 3, 4) for _ in range(3)]
CHAINS += [("triad",), ("triad slider",), ("RRR", "triad"), ("triad", "RRP"), ("triad", "triad")] * 2


def reachable(seed, kinds):
    """A mechanism, a target that the independent solver reaches, and its points there."""
    for attempt in range(100):
        document = random_mechanism(1000 * seed + attempt, kinds)
        oracle = Newton(document)
        shifts = np.random.default_rng(seed).uniform(-25, 25, len(oracle.home))
        target = {name: value + shift for (name, value), shift in zip(oracle.home.items(), shifts, strict=True)}
        if points := oracle.follow(target):
            return document, target, points
    raise AssertionError("no mechanism moved")


@pytest.mark.parametrize(("seed", "kinds"), list(enumerate(CHAINS)))
def test_primary_agrees_with_newton_and_every_loop_closes(make, seed, kinds):
    document, target, points = reachable(seed, kinds)
    solution = make(document).solve(target)
    for name, place in points.items():
        assert abs(z(solution, name)[0] - place) < 1e-7
    assert solution.notes() == []
    groups = sum(isinstance(step, Group) for step in solution._first.problem.plan.steps)
    assert groups <= sum("triad" in kind for kind in kinds), "dyads must be solved in closed form"
    every, sketch = solution.assemblies(), document["points"]
    size = max(200, *(np.abs(z(every, name)).max() for name in sketch))
    for members in document["links"].values():
        for a, b in combinations(members, 2):
            assert np.abs(np.abs(z(every, a) - z(every, b)) - abs(sketch[a] - sketch[b])).max() < 1e-12 * size


@pytest.mark.parametrize(("seed", "kinds"), list(enumerate(CHAINS))[::2])
def test_an_inverse_problem_undoes_the_forward_one(make, seed, kinds):
    document, target, points = reachable(seed, kinds)
    mechanism = make(document)
    forward = mechanism.solve(target)
    others = {name: value for name, value in target.items() if name != "theta"}
    nudged = mechanism.solve(target | {"theta": target["theta"] + 1e-3})
    names = [f"{p}.{axis}" for p in points if p not in document["links"]["ground"] for axis in "xy"]
    names += [f"{link}.angle" for link in forward.angles] + list(forward.sliders)
    moving = [name for name in names if abs(nudged[name][0] - forward[name][0]) > 1e-4]
    for name in np.random.default_rng(seed).choice(moving, 3):
        every = mechanism.solve({str(name): forward[name], **others}).assemblies()
        assert sum(np.abs(z(every, p) - place) for p, place in points.items()).min() < 1e-6, name


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(["triad", "triad slider"] * 3)))
def test_a_triad_has_exactly_the_assemblies_that_random_starts_find(make, seed, kind):
    document, target, _ = reachable(seed, (kind,))
    every = make(document).solve(target).assemblies()
    table = np.column_stack([z(every, name) for name in document["points"]])
    found = Newton(document).scatter(target, np.random.default_rng(seed))
    assert len(found) == len(every)
    assert all(np.abs(table - points).max(axis=1).min() < 1e-6 for points in found)

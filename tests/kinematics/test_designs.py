"""A list of parameters gives in each row what loading that design alone gives."""

import numpy as np
import pytest

import cadlink
from cadlink.kinematics.kept import BATCH
from tests.support.files import to_toml

TURN = np.arange(0, 360, 22.5)
LINKS = {"ground": ["O2", "O4"], "crank": ["O2", "A"], "coupler": ["A", "B", "P"], "rocker": ["O4", "B"]}


def sketched(**points):
    document = {
        "units": "in",
        "parameters": {"a": 2, "c": "9 ± 0.01", "d": 6, "x": 0},
        "points": {"O2": ["x", 0], "O4": ["d", 0], **points},
        "links": LINKS,
        "lengths": {"O2-A": "a", "A-B": 7, "O4-B": "c", "A-P": "sqrt(a) + 2"},
        "angles": {"B-A-P": "10 * a"},
        "inputs": {"theta2": {"angle": ["O2", "A"]}},
    }
    return to_toml(document)


def assert_as_alone(text, parameters, others, flip=()):
    """Returns how many designs had to be loaded."""
    mechanism = cadlink.loads(text)
    solution = mechanism.solve({**others, **parameters}, grid=True, flip=flip)
    found = {name: solution[name] for name in mechanism.quantities}
    found |= {name: solution.points[name] for name in mechanism.points} | {"": solution.assembled}
    loaded, given = len(mechanism._model._resized), solution.given
    designs = np.column_stack([given[name] for name in parameters])
    for design in np.unique(designs, axis=0):
        rows = (designs == design).all(axis=1)
        alone = cadlink.loads(text, **dict(zip(parameters, design, strict=True))).solve(others, grid=True, flip=flip)
        assert found[""][rows].tolist() == alone.assembled.tolist(), design
        for name in mechanism.points:
            np.testing.assert_allclose(found[name][rows], alone.points[name], atol=1e-7, err_msg=str(design))
        for name, unit in mechanism.quantities.items():
            miss = found[name][rows] - alone[name]
            assert not (np.abs((miss + 180) % 360 - 180 if unit == "deg" else miss) > 1e-6).any(), (name, design)
    return loaded


def template(name):
    return cadlink.load(name).to_toml()


def test_every_category_a_change_point_and_designs_that_never_close():
    cranks = [10, 25, 40, 60, 70, 80, 100, 120, 140, 141, 175, 230, 279, 280, 300]
    assert assert_as_alone(template("four-bar"), {"l2": cranks}, {"theta2": TURN}) < 9


def test_ordinary_designs_are_planned_once():
    assert assert_as_alone(template("four-bar"), {"l2": np.linspace(11, 99, 12)}, {"theta2": TURN}) == 0


@pytest.mark.parametrize(
    ("name", "parameters", "others", "flip"),
    [
        ("four-bar", {"l1": [30, 100, 150], "theta1": [0, 130], "delta": [0, -70]}, {"theta2": TURN}, ()),
        ("four-bar", {"l4": [40, 50, 70, 95], "l3": [100, 110]}, {"theta2": TURN}, "B"),
        ("four-bar", {"l4": [45, 70, 95]}, {"theta2": TURN}, "P"),
        ("four-bar", {"l2": [20, 30, 45, 60]}, {"rocker.angle": TURN}, ()),
        ("four-bar", {"theta1": [0, 10, 200, 300]}, {}, ()),
        ("slider-crank", {"l2": [20, 50, 85, 100], "e": [-35, 0, 10]}, {"theta2": TURN}, ()),
        ("slider-crank", {"l2": [20, 30, 50], "theta1": [0, 45]}, {"s": [40, 70, 90, 110]}, ()),
    ],
)
def test_templates(name, parameters, others, flip):
    assert_as_alone(template(name), parameters, others, flip)


@pytest.mark.parametrize("points", [{"A": [1, 1.7], "B": [-1, -5], "P": [2, -1]}, {"B": [-1, -5]}, {"P": [0, 4]}])
def test_rough_and_partial_sketches(points):
    assert_as_alone(sketched(**points), {"a": [1, 2, 3, 4, 5.5], "c": [3, 9]}, {"theta2": TURN})
    assert_as_alone(sketched(**points), {"d": [4, 6, 7], "x": [0, 1]}, {"theta2": TURN[::3]})


def test_side_by_side_with_rates_and_notes():
    cranks, angles = [30, 90, 30, 45, 90], [10, 180, 50, 70, 60]
    solution = cadlink.load("four-bar").solve({"l2": cranks, "theta2": angles, "theta2.omega": 2})
    assert solution.assembled.tolist() == [True, False, True, True, True]
    np.testing.assert_allclose(solution["A.v"], [60, np.nan, 60, 90, 180])
    assert "l2 = 90" in solution.problem(1)


def test_a_design_with_a_fault_is_named():
    with pytest.raises(cadlink.InputError, match="Configuration 4: With l2 = -5"):
        cadlink.load("four-bar").solve({"l2": [10, 20, 30, -5, 50, 0]})


def test_a_long_list_is_solved_once_and_as_a_short_one_is(monkeypatch):
    mechanism, angles = cadlink.load("triple-rocker"), np.linspace(-180, 180, 2 * BATCH + 1)
    long, short = mechanism.solve({"theta2": angles}), mechanism.solve({"theta2": angles[::512]})
    monkeypatch.setattr("cadlink.construction.plan.Plan.run", None)
    for name in mechanism.quantities:
        np.testing.assert_allclose(long[name][::512], short[name], atol=1e-10)

"""Every sheet that cadlink draws passes its own check, and a crowded drawing is no obstacle."""

import ezdxf
import numpy as np
import pytest

import cadlink
from tests.support.files import INPUTS, to_toml
from tests.support.newton import DYADS, random_mechanism


def star(cylinders):
    """A radial engine whose rods all share the crank pin: it looks the same turned, or mirrored."""
    numbers = range(cylinders)
    guides = {
        f"s{n}": {"point": f"P{n}", "on": "ground", "angle": 90 + 360 * n / cylinders, "offset": 0} for n in numbers
    }
    document = {
        "points": {"O": [0, 0]},
        "links": {"ground": ["O"], "crank": ["O", "A"], **{f"rod{n}": ["A", f"P{n}"] for n in numbers}},
        "lengths": {"O-A": 50, **{f"A-P{n}": 160 for n in numbers}},
        "sliders": guides,
        "inputs": {"theta": {"angle": ["O", "A"]}},
    }
    return cadlink.loads(to_toml(document))


def assert_passes(solution, tmp_path):
    check = solution.check(solution.draw().save(tmp_path / "sheet.dxf")[0])
    assert (check.passed, check.report.assembly) == (True, "primary"), check.report.summary


@pytest.mark.parametrize("seed", range(30))
def test_random_mechanisms(tmp_path, seed):
    kinds = np.random.default_rng(seed).choice(DYADS, 1 + seed % 3)
    assert_passes(cadlink.loads(to_toml(random_mechanism(seed, list(kinds)))).solve(), tmp_path)


@pytest.mark.parametrize("theta", [0, 60, 90])
@pytest.mark.parametrize("cylinders", [3, 4, None])
def test_symmetric_mechanisms(tmp_path, cylinders, theta):
    mechanism = star(cylinders) if cylinders else cadlink.load(INPUTS / "radial.toml")
    assert_passes(mechanism.solve({"theta": theta}), tmp_path)


def test_a_symmetric_mechanism_at_another_angle_fails(tmp_path):
    mechanism = cadlink.load(INPUTS / "radial.toml")
    (path,) = mechanism.solve({"theta": 60}).draw().save(tmp_path / "sheet.dxf")
    assert not mechanism.solve({"theta": 64}).check(path).passed


def test_a_stated_angle_tolerance_holds_for_a_short_crank(tmp_path):
    mechanism = cadlink.load("four-bar", l2=10)
    (path,) = mechanism.solve({"theta2": 40}).draw().save(tmp_path / "sheet.dxf")
    problem = mechanism.solve({"theta2": 41})
    assert (problem.check(path).passed, problem.check(path, angle_tolerance=0.5).passed) == (True, False)


def test_a_drawing_under_hatch_lines(tmp_path):
    mechanism = cadlink.load("four-bar")
    document = ezdxf.readfile(mechanism.solve({"theta2": 40}).draw().save(tmp_path / "sheet.dxf")[0])
    for number, x in enumerate(np.linspace(-150, 250, 6000)):
        way = 300 * (-1) ** number
        document.modelspace().add_line((x - 300, -way), (x + 300, way))
    document.save()
    assert mechanism.solve({"theta2": 40}).check(tmp_path / "sheet.dxf").passed
    assert not mechanism.solve({"theta2": 43}).check(tmp_path / "sheet.dxf").passed

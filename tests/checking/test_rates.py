"""Typed rates, and the usual slips in them."""

import math
from pathlib import Path

import pytest

import cadlink
from tests.support.files import CASES, to_toml

# Of the shaper at 30° and 10 rad/s: A is 312.25 from the lever's pivot, and the Coriolis part is 3200.19.
CORIOLIS = 3200.19 / 312.25


@pytest.fixture(scope="module")
def shaper():
    return cadlink.load(CASES / "shaper.toml").solve({"theta2": 30, "theta2.omega": 10})


def test_answers_read_off_a_polygon_pass(shaper):
    check = shaper.check({"lever.omega": 2.3, "lever.alpha": 12.1, "s6.v": -1000, "C.a": 7450, "lever.angle": 74})
    assert check.passed and check.to_dict()["relative_tolerance"] == 2
    assert not shaper.check({"s6.v": -1000}, relative_tolerance=0.1).passed


@pytest.mark.parametrize(
    ("name", "answer", "cause"),
    [
        ("lever.omega", -2.31, "the sense is wrong"),
        ("lever.omega", 2.31 * 60 / math.tau, "in rpm"),
        ("lever.omega", 132.2, "in degrees"),
        ("s6.a", -7499 * (60 / math.tau) ** 2, "put in as rpm"),
        ("lever.alpha", 11.957 + CORIOLIS, "the Coriolis part is forgotten"),
        ("lever.alpha", 11.957 + 2 * CORIOLIS, "the Coriolis part is reversed"),
        ("s6.v", -50.3, "the polygon's scale is forgotten: this is the length drawn, at 20 mm/s"),
        ("s6.v", -1.006, "this is in m, not mm"),
        ("s6.v", -1050, "it is close"),
    ],
)
def test_the_usual_slips_are_named(shaper, name, answer, cause):
    (finding,) = shaper.check({name: answer}, assembly="primary").report.findings
    assert not finding.passed and cause in finding.cause


def test_a_class_has_its_own_speeds_and_types_its_own_units(run):
    Path("class.csv").write_text("name,theta2,theta2.omega (rpm),A.v (m/s)\nfirst,40,60,0.251\nsecond,50,120,0.251\n")
    assert [each["passed"] for each in run("check four-bar --answers class.csv --json").json["checks"]] == [True, False]
    assert run("check four-bar --at theta2.omega=60rpm --answer crank.omega=60rpm").status == 0


def test_a_rate_cannot_be_checked_without_one_that_is_given(run):
    result = run("check four-bar --answer rocker.omega=2")
    assert result.status == 2 and "rocker.omega needs a rate" in result.err


@pytest.mark.parametrize(
    "flags", ["--answer s=2.78 --answer rod.omega=-1.47", "--answer rod.omega=-1.47 --answer s=2.78"]
)
def test_a_right_position_decides_the_assembly_when_a_rate_has_the_wrong_sense(run, flags):
    document = {
        "units": "in",
        "points": {"O2": 0j},
        "links": {"ground": ["O2"], "crank": ["O2", "A"], "rod": ["A", "B"]},
        "lengths": {"O2-A": 1.4, "A-B": 4},
        "sliders": {"s": {"point": "B", "on": "ground", "angle": 0, "offset": 1}},
        "inputs": {"theta2": {"angle": ["O2", "A"]}},
    }
    Path("m.toml").write_text(to_toml(document))
    lines = run("check m.toml --at theta2=250 --at theta2.omega=10", flags).out.splitlines()
    assert "against the primary" in lines[0]
    (wrong,) = (line for line in lines if "WRONG" in line)
    assert wrong.startswith("rod.omega") and "the sense is wrong; or assemblies mixed" in wrong


def test_work_that_fails_names_an_input_that_was_not_given(run):
    assert "theta2 was not given, so 60° was used." in run("check four-bar --answer rocker.angle=57.3").err
    assert run("check four-bar --answer rocker.angle=68.5").err == ""
    assert run("check four-bar --at theta2=60 --answer rocker.angle=57.3").err == ""

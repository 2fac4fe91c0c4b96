"""Answers printed in textbooks, and those of the independent solver in cases/expected.jsonl."""

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import CASES, EXPECTED, case, z
from tests.support.newton import Newton


@pytest.mark.parametrize("line", EXPECTED, ids=lambda line: f"{line['file']}-{'-'.join(line['given'])}")
def test_every_expected_case(line):
    solution = cadlink.load(CASES / line["file"]).solve(line["given"])
    every = solution.assemblies()
    assert len(every) == line["assemblies"]
    for name, place in line.get("primary", {}).items():
        assert solution.points[name][0] == approx(place, abs=1e-6)
    for name, value in line.get("values", {}).items():
        assert solution[name][0] == approx(value, abs=1e-6)
    for assembly in line.get("all", []):
        misses = sum(np.abs(z(every, name) - complex(*place)) for name, place in assembly.items())
        assert misses.min() < 1e-6


def test_textbook_four_bar():
    solution = cadlink.load(CASES / "four-bar.toml").solve({"theta2": 40})
    assert solution.angles["coupler"][0] == approx(-16.0, abs=0.05)
    assert solution.angles["rocker"][0] == approx(72.2, abs=0.05)
    assert solution.points["P"][0] == approx([-1.17, 2.92], abs=0.005)


def test_textbook_slider_crank():
    solution = cadlink.load(CASES / "slider-crank.toml").solve({"theta2": 115})
    assert solution.angles["rod"][0] == approx(-24.0, abs=0.05)
    assert solution.sliders["s"][0] == approx(147.8, abs=0.05)
    assert solution.points["P"][0] == approx([47.8, 74.9], abs=0.05)


def test_textbook_slider_crank_from_lengths_alone():
    solution = cadlink.load("slider-crank", l2=2, l3=6.5, e=-2.1).solve({"theta2": 43})
    assert solution.angles["rod"][0] % 360 == approx(327.797, abs=5e-4)
    assert solution.sliders["s"][0] == approx(6.96, abs=0.005)


def test_loader_bin_turns_as_d_moves():
    solution = cadlink.load("loader").solve({"D.x": 290, "D.y": 200})
    turned = (290 + 200j - (304.5476173 + 157.1238198j)) / (285 + 75j - (280 + 30j))
    assert solution.rotations["bin"][0] == approx(np.angle(turned, deg=True), abs=1e-5)


def test_loader_bin_tips_when_z2_shortens_to_three_quarters():
    oracle = Newton(case("loader"))
    given = oracle.home | {"Z2": 0.75 * oracle.home["Z2"]}
    points = oracle.follow(given, 200)
    solution = cadlink.load("loader").solve({"Z2": given["Z2"]})
    assert solution.given["Z1"][0] == approx(given["Z1"])
    assert solution.rotations["boom"][0] == approx(0, abs=1e-9)
    assert solution.rotations["bin"][0] == approx(np.angle((points["D"] - points["C"]) / (5 + 45j), deg=True))
    assert "outside its range" in solution.notes()[0]


MEASURED = {"K.x": 4000, "K.y": 900, "J.x": 4329, "J.y": 670}


def test_excavator_takes_j_and_k_measured_off_a_drawing():
    solution = cadlink.load("excavator").solve(MEASURED)
    assert solution.points["D"][0] == approx([2680.130, 2704.977], abs=0.5)
    assert solution.points["G"][0] == approx([4381.794, 1188.965], abs=0.5)
    assert abs(z(solution, "J") - z(solution, "K"))[0] == approx(np.hypot(380, 130), abs=1e-9)
    shortfall = np.hypot(380, 130) - np.hypot(329, 230)
    assert np.hypot(solution.misfits["J.x"], solution.misfits["J.y"])[0] == approx(shortfall / 2)


def test_excavator_names_j_and_k_when_they_disagree():
    excavator = cadlink.load("excavator")
    given = MEASURED | {"J.x": 4400}
    assert "J and K disagree" in excavator.solve(given).problem()
    assert "401.6 mm" in excavator.solve(given).problem()
    assert excavator.solve(given, tolerance=40).assembled[0]
    assert not excavator.solve(MEASURED, tolerance=0.01).assembled[0]


def test_too_few_givens_name_what_is_free():
    with pytest.raises(cadlink.InputError, match=r"rocker, rod and bucket are still free.*Z3"):
        cadlink.load("excavator").solve({"K.x": 4000, "K.y": 900})


def test_surplus_angle_picks_the_assembly_that_it_belongs_to():
    solution = cadlink.load(CASES / "four-bar.toml").solve({"theta2": 40, "rocker.angle": [72.2, -51.7, 10]})
    assert solution.assembled.tolist() == [True, True, False]
    assert solution.angles["coupler"][:2] == approx([-15.971, 36.407], abs=1e-3)
    assert "theta2 and rocker.angle disagree" in solution.problem(2)


def test_a_pivot_is_read_like_any_other_point():
    solution = cadlink.load("four-bar").solve({"theta2": [0, 60]})
    assert (solution["O4.x"].tolist(), solution["O4.y"].tolist()) == ([100, 100], [0, 0])

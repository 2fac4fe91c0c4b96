"""Each template has the property that it is known for."""

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import ROOT, turn_between, z

TURN = np.linspace(0, 360, 3601)


def sweep(name, values=TURN):
    mechanism = cadlink.load(name)
    return mechanism.solve({mechanism.inputs[0]: values})


def swing(angles):
    return np.ptp(np.unwrap(angles, period=360))


def time_ratio(travel):
    out = np.mean(np.diff(travel) > 0)
    return max(out, 1 - out) / min(out, 1 - out)


@pytest.mark.parametrize("name", cadlink.templates())
def test_template_is_commented_and_assembles_as_it_stands(name):
    solution = cadlink.load(name).solve()
    assert (ROOT / "templates" / f"{name}.toml").read_text(encoding="utf-8").startswith("# ")
    assert solution.assembled[0]
    assert solution.notes() == []


@pytest.mark.parametrize(
    ("name", "link", "least", "most"),
    [
        ("four-bar", "rocker", 20, 120),
        ("crank-rocker", "output", 20, 120),
        ("double-crank", "output", 359.9, 360.1),
        ("nosewheel", "leg", 50, 120),
        ("wiper", "right", 80, 90),
        ("inverted-slider", "rocker", 20, 120),
        ("watt-1", "link6", 10, 120),
        ("watt-2", "output", 10, 120),
        ("stephenson-1", "link6", 10, 120),
        ("stephenson-2", "output", 10, 120),
        ("stephenson-3", "output", 10, 120),
    ],
)
def test_crank_turns_fully_and_drives_its_output(name, link, least, most):
    solution = sweep(name)
    assert solution.assembled.all()
    assert least < swing(solution.angles[link]) < most


@pytest.mark.parametrize(
    ("name", "fixed", "ternaries_touch", "has_group"),
    [
        ("watt-1", 2, True, False),
        ("watt-2", 3, True, False),
        ("stephenson-1", 2, False, False),
        ("stephenson-2", 2, False, True),
        ("stephenson-3", 3, False, False),
    ],
)
def test_six_bars_are_the_inversions_that_they_are_named_for(name, fixed, ternaries_touch, has_group):
    mechanism = cadlink.load(name)
    first, second = (set(points) for points in mechanism.links.values() if len(points) == 3)
    assert (len(mechanism.links), len(mechanism.links["ground"]), bool(first & second)) == (
        6,
        fixed,
        ternaries_touch,
    )
    assert bool(mechanism.solve()._first.problem.plan.followed) == has_group


@pytest.mark.parametrize(("name", "turning"), [("double-rocker", {"coupler"}), ("triple-rocker", set())])
def test_rockers_cannot_turn_fully(name, turning):
    mechanism = cadlink.load(name)
    links = ("input", "coupler", "output")
    assert {link for link in links if mechanism.solve({f"{link}.angle": TURN}).assembled.all()} == turning


def test_change_point_lies_flat_and_needs_two_turns():
    b = z(sweep("change-point", [180, 60, 420, 780]), "B")
    assert b[0] == approx(40)
    assert abs(b[2] - b[1]) > 50
    assert b[3] == approx(b[1])


def test_wiper_arms_and_parallelogram_keep_step():
    assert turn_between(sweep("wiper").angles["left"], sweep("wiper").angles["right"]) == approx(0, abs=1e-9)
    assert sweep("parallelogram").angles["coupler"] == approx(0, abs=1e-9)


def test_hand_pump_rod_moves_straight_for_a_longer_stroke_of_the_grip():
    solution = sweep("hand-pump", np.linspace(190, 310, 50))
    assert solution["B.x"] == approx(0, abs=1e-10)
    assert np.ptp(solution["H.y"]) > 4 * 120


def test_slider_cranks_and_quick_returns():
    assert np.ptp(sweep("slider-crank")["s"]) == approx(70)
    lead = np.degrees(np.arcsin(60 / 90) - np.arcsin(60 / 190))
    assert time_ratio(sweep("offset-slider-crank")["s"]) == approx((180 + lead) / (180 - lead), abs=3e-3)
    assert time_ratio(sweep("whitworth")["s6"]) == approx(2, abs=3e-3)
    assert time_ratio(sweep("shaper")["s6"]) == approx(1.70995, abs=3e-3)
    assert np.ptp(sweep("shaper")["s6"]) == approx(400, abs=1e-3)


def test_slotted_rocker_only_rocks():
    assert TURN[sweep("slotted-rocker").assembled][[0, -1]] == approx([33.6, 326.4])


def test_scotch_yoke_is_harmonic():
    assert sweep("scotch-yoke")["s"] == approx(100 + 50 * np.cos(np.radians(TURN)))


def test_trammel_draws_an_ellipse():
    p = z(sweep("elliptic-trammel"), "P")
    assert (p.real / 140) ** 2 + (p.imag / 40) ** 2 == approx(1)


def test_straight_lines():
    watt = z(sweep("watt-straight-line", np.linspace(-14.5, 14.5, 50)), "P")
    assert np.ptp(watt.imag) > 60
    assert np.abs(watt.real).max() < 0.1
    chebyshev = z(sweep("chebyshev", np.linspace(37, 90, 200)), "P")
    assert np.ptp(chebyshev.real) > 90
    assert np.ptp(chebyshev.imag) < 0.25
    assert sweep("peaucellier", np.linspace(-70, 70, 50))["P.x"] == approx(144, abs=1e-10)


def test_scissor_table_rises_level():
    solution = sweep("scissor", np.linspace(520, 680, 20))
    assert solution["C.x"] == approx(0, abs=1e-9)
    assert solution.angles["table"] == approx(0, abs=1e-9)
    assert np.ptp(solution["C.y"]) > 400


def test_drafting_machine_head_never_turns():
    solution = cadlink.load("drafting-machine").solve({"E.x": [300, 450, 560], "E.y": [-450, -300, -100]}, grid=True)
    assert solution.rotations["head"] == approx(0, abs=1e-9)


def test_five_bar_reaches_the_point_that_it_is_given():
    five_bar = cadlink.load("five-bar")
    inverse = five_bar.solve({"P.x": 40, "P.y": 150})
    assert inverse["theta2"] + inverse["theta5"] == approx(180)
    assert five_bar.solve(inverse.inputs).points["P"][0] == approx([40, 150])


def test_geared_five_bar_closes_after_two_turns():
    p = z(sweep("geared-five-bar", [10, 370, 730]), "P")
    assert abs(p[1] - p[0]) > 10
    assert p[2] == approx(p[0])


def test_jansen_foot_runs_level_for_much_of_the_turn():
    foot = z(sweep("jansen"), "F")
    assert np.mean(foot.imag < foot.imag.min() + 1) > 0.4
    assert np.ptp(foot.real) == approx(68, abs=1)


def test_truss_is_a_three_four_five_triangle():
    assert cadlink.load("truss").solve().points["C"][0] == approx([1.8, 2.4])

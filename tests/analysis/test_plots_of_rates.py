"""Plots of rates and ratios, against an input or time."""

import math

import numpy as np
from pytest import approx

import cadlink
from tests.support.files import INPUTS
from tests.support.sheets import Sheet


def test_a_pistons_greatest_acceleration_is_at_dead_centre(run):
    result = run("plot", INPUTS / "engine.toml", "--y piston.a --at theta.omega=3000rpm --json -o a.dxf")
    exact = -43 * (100 * math.pi) ** 2 * (1 + 43 / 145)
    assert result.json["peaks"]["piston.a"]["least"] == {"at": approx(90, abs=1e-4), "value": approx(exact)}
    sheet = Sheet("a.dxf")
    assert any(each.startswith(f"least {exact:.0f} at 90°") for each in sheet.texts("DIMENSIONS"))
    assert len(sheet.on("DIMENSIONS", "CIRCLE")) == 2 and sheet.overlaps() == []


def test_a_bicycles_leverage_is_the_slope_of_its_wheels_travel():
    plot = cadlink.load(INPUTS / "bike.toml").plot(["W.y", "-W.vy/shock.v"])
    (curve,) = plot.curves
    assert curve["-W.vy/shock.v"] == approx(-np.gradient(curve["W.y"], curve["shock"], edge_order=2), rel=1e-4)
    assert plot.given == {"shock.v": 1}


def test_against_time_a_crank_gathers_speed():
    at = {"theta.omega": -2, "theta.alpha": -3}
    (curve,) = (
        cadlink.load(INPUTS / "engine.toml")
        .plot(["theta", "theta.omega", "piston", "piston.v"], x="time", at=at)
        .curves
    )
    time = curve["time"]
    assert np.radians(curve["theta"] - 360) == approx(-2 * time - 1.5 * time**2)
    assert curve["theta.omega"] == approx(-2 - 3 * time) and np.ptp(curve["theta"]) == approx(360)
    assert curve["piston.v"] == approx(np.gradient(curve["piston"], time, edge_order=2), abs=0.05)


def test_a_rate_that_is_unbounded_has_no_peak(run):
    peaks = run("plot triple-rocker --y B.v --json -o a.dxf").json["peaks"]["B.v"]
    assert peaks["most"]["value"] is None and abs(peaks["most"]["at"]) == approx(118.21, abs=0.01)
    assert any("most unbounded at" in each for each in Sheet("a.dxf").texts())


def test_a_parallelograms_curve_goes_straight_through_its_change_points():
    plot = cadlink.load("parallelogram").plot("output.omega", at={"theta2.omega": 2})
    assert plot.curves[0]["output.omega"] == approx(2)
    assert [value for _, value in plot.peaks["output.omega"]] == approx([2, 2])


def test_the_transmission_angles_extremes_are_those_that_info_gives():
    mechanism = cadlink.load("four-bar")
    found = [value for _, value in mechanism.plot("B.transmission").peaks["B.transmission"]]
    assert found == approx([math.degrees(math.acos((110**2 + 70**2 - d**2) / (2 * 110 * 70))) for d in (60, 140)])


def test_time_needs_the_speed_of_one_input(run):
    assert "needs a rate" in run("plot four-bar --x time").err
    assert "one input has a speed" in run("plot loader --x time --at Z1.v=1 --at Z2.v=1").err


def test_a_ratio_to_a_rate_that_passes_zero_is_unbounded():
    peaks = cadlink.load(INPUTS / "engine.toml").plot("theta.omega/piston.v").peaks["theta.omega/piston.v"]
    assert [value for _, value in peaks] == [-math.inf, math.inf]


def test_a_slowing_crank_is_followed_until_it_stops():
    plot = cadlink.load(INPUTS / "engine.toml").plot(
        "theta.omega", x="time", at={"theta.omega": 10, "theta.alpha": -20}
    )
    assert [values[-1] for values in plot.curves[0].values()] == approx([0.5, 0], abs=1e-5)


def test_a_rate_that_is_always_zero_is_flat():
    assert (
        not cadlink.load("parallelogram").plot("output.alpha", at={"theta2.omega": 100}).curves[0]["output.alpha"].any()
    )

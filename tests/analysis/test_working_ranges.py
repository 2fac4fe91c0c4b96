"""`plot`, `info` and the sheet of limits work over an input's range."""

import math

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import INPUTS
from tests.support.sheets import Sheet

DUMP, SCISSOR = INPUTS / "dump.toml", INPUTS / "scissor-two-stage.toml"


def bed_angle(ram):
    """By the cosine rule in the triangle of the hinge, the ram's foot and its head."""
    frame = math.hypot(2.4, 0.4)
    return np.degrees(np.arccos((frame**2 + 1.8**2 - np.square(ram)) / (2 * frame * 1.8)) - math.atan2(0.4, 2.4))


def test_a_plot_is_one_curve_over_the_range(run):
    (curve,) = run("plot", DUMP, "--json").json["circuits"]
    assert list(curve) == ["ram", "bed.angle"]
    assert (curve["ram"][0], curve["ram"][-1]) == approx((0.75, 2.2))
    assert (np.diff(curve["ram"]) > 0).all()
    assert curve["bed.angle"] == approx(bed_angle(curve["ram"]))


def test_a_range_is_overridden_or_lifted(run):
    (curve,) = run("plot", DUMP, "--range ram=1000..1500mm --json").json["circuits"]
    assert (curve["ram"][0], curve["ram"][-1]) == approx((1, 1.5))
    (curve,) = run("plot", DUMP, "--free ram --json").json["circuits"]
    assert max(curve["ram"]) == approx(math.hypot(2.4, 0.4) + 1.8)
    assert run("info", DUMP, "--free ram --json").json["working"] == {}


@pytest.mark.parametrize("ends", [(-30, 45), (200, 300), (350, 400), (0, 720), (-400, -380)])
def test_a_range_of_a_crank_lies_in_any_turn(ends):
    mechanism = cadlink.load("four-bar")
    own, other = mechanism.plot("B.y", ranges={"theta2": ends}).curves
    for curve, flip in ((own, ()), (other, "B")):
        assert (curve["theta2"][0], curve["theta2"][-1]) == approx(ends)
        assert curve["B.y"] == approx(mechanism.solve({"theta2": curve["theta2"]}, flip=flip)["B.y"])


def test_a_range_stops_at_a_toggle_inside_it():
    working = cadlink.load("triple-rocker").info(ranges={"theta2": (-170, 20)}).to_dict()["working"]["theta2"]
    assert working["range"] == approx([-118.21, 20], abs=0.005)
    assert working["toggles"] == [{"theta2": approx(-118.21, abs=0.005), "at": "B"}]


def test_a_geared_range_keeps_its_whole_turns(run):
    assert "theta: 0° to 540° (through 540°)" in run("info rack-and-pinion --range theta=0..540").out
    run("draw rack-and-pinion --limits --range theta=0..540 -o a.dxf")
    assert {"0.0°", "540.0°"} <= set(Sheet("a.dxf").texts("SHEET"))


def test_a_reversed_range_of_angles_may_mean_either_arc(run):
    assert "Write 60..300; or for the other way round, 300..420." in run("info four-bar --range theta2=300..60").err


def test_a_range_that_is_never_reached(run):
    for command in ("plot", "draw --limits"):
        result = run(command, "triple-rocker --range theta2=150..200")
        assert (result.status, "--free theta2" in result.err) == (2, True)
    assert "It does not move in that range." in run("info triple-rocker --range theta2=150..200").out


def test_info_adds_the_figures_of_the_range(run):
    report = run("info", DUMP, "--json").json
    assert report["working"]["ram"]["range"] == approx([0.75, 2.2])
    assert report["working"]["ram"]["swings"]["bed"] == approx([1.563, 50.987], abs=5e-4)
    assert report["circuits"][0]["turn_fully"] == ["bed"]
    assert "bed: 1.5633° to 50.9868°" in run("info", DUMP).out


def test_each_of_several_inputs_has_its_range():
    mechanism = cadlink.load("excavator")
    for name, working in mechanism.info().report.working.items():
        swept = mechanism.solve({name: np.linspace(*working.range, 2001)})["bucket.angle"]
        low, high = working.swings["bucket"]
        assert high - low == approx(np.ptp(np.unwrap(swept, period=360)), abs=1e-3)
    assert list(mechanism.info().report.working) == list(mechanism.inputs)


def test_the_sheet_of_limits_has_the_ends_of_the_range(run):
    assert run("draw", DUMP, "--limits -o dump.dxf").status == 0
    assert Sheet("dump.dxf").measurements(2) == approx([bed_angle(2.2) - bed_angle(0.75)])
    assert run("draw", SCISSOR, "--limits -o scissor.dxf").status == 0
    sheet = Sheet("scissor.dxf")
    assert sheet.measurements(2) == approx([50])
    assert sheet.measurements(1) == approx([1200 * (math.cos(math.radians(10)) - 0.5)])
    assert not [text for text in sheet.texts() if "R 0" in text or "600 - 600" in text]


def test_circuits_are_picked_by_number(run):
    both = run("plot four-bar --json").json["circuits"]
    assert list(both[0]) == ["theta2", "rocker.angle"]
    assert run("plot four-bar --circuit 2 --json").json["circuits"] == both[1:]
    assert [each["number"] for each in run("info four-bar --circuit 2 --json").json["circuits"]] == [2]
    assert "There is no circuit 3: this mechanism has 2" in run("info four-bar --circuit 3").err
    assert run("draw four-bar --limits --circuit 2 -o below.dxf").status == 0
    assert min(end.imag for ends in Sheet("below.dxf").segments("LINKS") for end in ends) < -50


def test_a_long_list_of_circuits_is_counted(run):
    printed = run("info", INPUTS / "radial.toml").out
    assert (printed.count("Circuit"), "There are 31 more circuits" in printed) == (1, True)


def test_a_change_point_is_listed_once(run):
    (circuit,) = run("info", INPUTS / "clamp.toml", "--json").json["circuits"]
    assert len(circuit["change_points"]) == 1


def test_a_value_in_another_turn_is_within_a_range():
    notes = cadlink.load(SCISSOR).solve({"theta": [380, 430]})
    assert not any("outside its range" in note for note in notes.notes(0))
    assert any("outside its range" in note for note in notes.notes(1))


def test_a_zone_is_printed_in_plain_numbers(run):
    printed = " ".join(run("zone", SCISSOR, "--link deck").out.split())
    assert "lowest height 416.8 mm" in printed
    assert "corner 1 0, 416.756" in printed
    assert "depth" not in printed


def test_where_two_tracings_of_a_smooth_curve_meet_is_no_corner():
    """Four corners end the arcs at which the pen's arm is stretched out or doubled up. At one, two curves cross."""
    corners = np.array(cadlink.load(INPUTS / "pen-zone.toml").zone("T").corners)
    radii = np.sort(np.linalg.norm(corners - [24, -25], axis=1))
    assert radii == approx([55.1 - 35, 55.1 - 35, 23.053, 55.1 + 35, 55.1 + 35], abs=2e-3)

"""Curved slots, belts, wheels and Geneva drives, against the linkages and closed forms that they equal."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline
from shapely import LineString, Point, distance, points

import cadlink
from tests.support.files import turn_between, z

TURN = np.arange(0, 360, 7.0)


def on_rocker(degrees):
    place = 100 + cmath.rect(80, math.radians(degrees))
    return [place.real, place.imag]


FOUR_BAR = {
    "points": {"O2": [0, 0], "O4": [100, 0], "A": [31, 26], "B": [143, 67]},
    "links": {"ground": ["O2", "O4"], "crank": ["O2", "A"], "coupler": ["A", "B"], "rocker": ["O4", "B"]},
    "lengths": {"O2-A": 40, "A-B": 120, "O4-B": 80},
    "inputs": {"theta": {"angle": ["O2", "A"]}},
    "loads": {"w": {"at": "B", "on": "coupler", "force": [300, -100]}},
}


def slotted(**shape):
    """That four-bar, with a slot in place of its rocker."""
    return FOUR_BAR | {
        "links": {"ground": ["O2", "O4"], "crank": ["O2", "A"], "coupler": ["A", "B"]},
        "lengths": {"O2-A": 40, "A-B": 120},
        "slots": {"u": {"point": "B", "on": "ground", **shape}},
    }


ARC = slotted(path=[[*on_rocker(30), 120], on_rocker(150)])


def test_an_arc_slot_equals_its_four_bar(make):
    given = {"theta": TURN, "theta.omega": 7, "theta.alpha": 3}
    slot, bar = make(ARC).solve(given), make(FOUR_BAR).solve(given)
    for name in ("B.x", "B.y", "B.vx", "B.ay", "coupler.alpha", "theta.effort", "A.force"):
        assert slot[name] == approx(bar[name], abs=1e-6)
    assert slot["u"] == approx(80 * np.radians(bar["rocker.angle"] - 30))
    assert slot["u.v"] == approx(80 * bar["rocker.omega"]) and slot["u.a"] == approx(80 * bar["rocker.alpha"])
    assert np.abs(slot["u.force"]) == approx(bar["O4.force"])

    ours, theirs = (make(each).info().report for each in (ARC, FOUR_BAR))
    assert (ours.mobility, ours.true_mobility) == (1, 1)
    assert ours.circuits[0].strokes["u"] == approx(80 * np.radians(np.array(theirs.circuits[0].swings["rocker"]) - 30))
    assert ours.circuits[0].time_ratios["u"] == approx(theirs.circuits[0].time_ratios["rocker"])


def test_a_slots_travel_is_an_input_and_an_inverse_problem(make):
    travel = 80 * math.radians(70 - 30)
    wanted = make(FOUR_BAR).solve({"rocker.angle": 70})
    driven = make(ARC | {"inputs": {"u": {"slot": "u"}}}).solve({"u": travel})
    for solution in (driven, make(ARC).solve({"u": travel})):
        assert solution.points["A"] == approx(wanted.points["A"])
        assert len(solution.assemblies()) == 2


def test_a_slots_end_is_a_limit_with_a_message(make):
    mechanism = make(slotted(path=[[*on_rocker(30), 70], on_rocker(100)]))
    solution, swing = mechanism.solve({"theta": TURN}), make(FOUR_BAR).solve({"theta": TURN})["rocker.angle"]
    assert solution.assembled.tolist() == (swing < 100).tolist()
    assert "past the end of slot u" in mechanism.solve({"theta": 200}).problem()
    ends = mechanism.info().report.circuits[0].range
    assert make(FOUR_BAR).solve({"theta": ends})["rocker.angle"] == approx(100, abs=1e-5)


def test_a_pin_passes_from_a_line_to_an_arc_in_a_moving_link(make):
    lever = {
        "points": {"O": [0, 0], "Q": [0, 105], "P": [0, 140], "T": [0, 30]},
        "links": {"ground": ["O", "Q"], "crank": ["Q", "P"], "lever": ["O", "T"]},
        "slots": {
            "u": {"point": "P", "on": "lever", "path": [[-45, 45], [-8.787, 81.213, 45], [0, 102.426], [0, 160]]}
        },
        "inputs": {"theta": {"angle": ["Q", "P"]}},
    }
    angles = np.linspace(0, 360, 1441)
    solution = make(lever).solve({"theta": angles, "theta.omega": 1})
    local = z(solution, "P") * np.exp(-1j * np.radians(solution["lever.angle"] - 90))
    bend = -30 + 102.426j + 30 * np.exp(1j * np.radians(np.linspace(-45, 0, 2000)))
    line = LineString([(each.real, each.imag) for each in (-45 + 45j, *bend, 160j)])
    assert distance(line, points(local.real, local.imag)).max() < 2e-3
    assert solution["u"] == approx([line.project(Point(each.real, each.imag)) for each in local], abs=5e-3)
    assert solution["u.v"][1:-1] == approx(np.gradient(solution["u"], np.radians(angles))[1:-1], abs=0.05)


def test_a_spline_slot(make):
    through = np.array([on_rocker(30), [140, 75], [100, 85], [60, 68], on_rocker(150)])
    angles = np.linspace(0, 360, 3601)
    solution = make(slotted(through=through.tolist())).solve({"theta": angles, "theta.omega": 1})
    chords = np.append(0, np.cumsum(np.hypot(*np.diff(through, axis=0).T)))
    line = LineString(CubicSpline(chords, through)(np.linspace(0, chords[-1], 5000)))
    assert distance(line, points(solution.points["B"][::20])).max() < 1e-4
    for place, rate in (("u", "u.v"), ("u.v", "u.a"), ("B.vx", "B.ax")):
        assert solution[rate][1:-1] == approx(np.gradient(solution[place], np.radians(angles))[1:-1], abs=0.1)


def test_a_belt_of_one_to_one_keeps_a_forearms_direction():
    solution = cadlink.load("belt-arm", ratio=1).solve({"shoulder": np.arange(-400, 400, 35), "motor": 20})
    assert solution["forearm.angle"] == approx(math.degrees(math.atan2(-40, 180) - math.atan2(-40, 30)) + 20)


def pulleys(**belt):
    return {
        "points": {"O": [0, 0], "Q": [200, 0], "M": [10, 0], "N": [230, 0]},
        "links": {"ground": ["O", "Q"], "small": ["O", "M"], "large": ["Q", "N"]},
        "belts": {"b": {"links": ["small", "large"], "centres": ["O", "Q"], **belt}},
        "inputs": {"theta": {"angle": ["O", "M"]}},
        "loads": {"drag": {"on": "large", "torque": -12}},
    }


@pytest.mark.parametrize(("crossed", "way"), [(False, 1), (True, -1)])
def test_a_belts_ratio_length_and_pull(make, crossed, way):
    mechanism = make(pulleys(radii=[20, 60], crossed=crossed))
    solution = mechanism.solve({"theta": [90, 450], "theta.omega": 6})
    assert solution["large.angle"] == approx([30 * way, 150 * way]) and solution["large.omega"] == approx(2 * way)
    assert solution["theta.effort"] == approx(4 * way)
    assert np.abs(solution["b.force"]) == approx(200) and solution["O.force"] == approx(200)
    step = 60 - way * 20
    length = math.pi * 80 + 2 * step * math.asin(step / 200) + 2 * math.sqrt(200**2 - step**2)
    assert mechanism.info().to_dict()["joints"]["b"] == [
        {"name": "length", "value": approx(length), "unit": "mm", "at": None}
    ]


def test_a_chain_without_a_pitch_invents_no_length_and_no_pull(make):
    mechanism = make(pulleys(teeth=[14, 42]))
    forces = mechanism.solve({"theta": 30}).forces()
    assert forces.efforts["theta"] == approx(4) and np.isnan(forces.contacts["b"]).all()
    assert mechanism.info().report.joints == {} and "no pitch" in forces.notes()[-1]


def test_the_zone_and_the_inverse_problem_of_a_belt_driven_arm():
    arm = cadlink.load("belt-arm")
    shoulder, motor = (each.ravel() for each in np.meshgrid(np.linspace(0, 120, 13), np.linspace(-180, 20, 13)))
    reached = arm.solve({"shoulder": shoulder, "motor": motor}).points["T"]
    zone = arm.zone("T").geometry
    assert distance(zone, points(reached)).max() < 0.1
    assert max(np.hypot(*(reached - each).T).min() for each in zone.exterior.coords) < 40
    x, y = arm.solve({"shoulder": 70, "motor": -60}).points["T"][0]
    back = arm.solve({"T.x": x, "T.y": y})
    assert (back["shoulder"], back["motor"]) == (approx(70), approx(-60))


def test_a_wheels_point_traces_a_cycloid():
    start, turned = math.atan2(60, 80), np.linspace(-9, 9, 60)
    solution = cadlink.load("rolling-wheel").solve({"theta": np.degrees(start - turned), "theta.omega": -2})
    assert z(solution, "P") == approx(100 * turned + 100j + 100 * np.exp(1j * (start - turned)))
    assert solution["W.vx"] == approx(200) and solution["P.a"] == approx(400)
    assert cadlink.load("rolling-wheel").solve({"x": 1000})["rod.angle"] == approx(
        cadlink.load("rolling-wheel").solve({"theta": math.degrees(start - 10)})["rod.angle"]
    )


def test_a_wheel_on_a_tilting_plank(make):
    mechanism = make(
        {
            "points": {"O": [0, 0], "E": [300, 0], "W": [100, 25], "M": [120, 25]},
            "links": {"ground": ["O"], "plank": ["O", "E"], "wheel": ["W", "M"]},
            "wheels": {"x": {"link": "wheel", "centre": "W", "radius": 25, "on": "plank", "angle": 0}},
            "inputs": {"tilt": {"angle": ["O", "E"]}, "x": {"wheel": "x"}},
            "masses": {"wheel": {"mass": 10, "centre": "W"}},
            "loads": {"brake": {"on": "wheel", "torque": 1}},
        }
    )
    solution = mechanism.solve({"tilt": 30, "x": 150})
    assert z(solution, "W") == approx((150 + 25j) * cmath.rect(1, math.pi / 6))
    assert solution["wheel.angle"] == approx(30 - math.degrees(2))
    assert solution["x.force"] == approx(98.0665 * math.cos(math.pi / 6))
    assert np.abs(solution["x.traction"]) == approx(40)
    assert solution["x.effort"] == approx(98.0665 / 2 + 40)
    assert "would lift off" in mechanism.solve({"tilt": 120, "x": 150}).forces().notes()[-1]


@pytest.mark.parametrize("slots", [3, 4, 6])
def test_a_geneva_wheel_follows_its_pin_and_then_stays(slots):
    angles, reach = np.arange(-400, 800, 1.7), 90 - 180 / slots
    solution = cadlink.load("geneva", slots=slots).solve({"theta": angles, "theta.omega": 1})
    spun, is_in = np.unwrap(solution["wheel.angle"], period=360), np.abs(turn_between(angles, 0)) < reach
    towards_the_pin = np.angle(z(solution, "P") - 100, deg=True)
    assert np.ptp(np.unwrap((spun - towards_the_pin)[is_in], period=360 / slots)) < 1e-9
    for turn in range(-1, 2):
        locked = spun[(angles > 360 * turn + reach) & (angles < 360 * (turn + 1) - reach)]
        assert locked == approx(spun[angles > reach][0] - turn * 360 / slots)
    assert not solution["wheel.omega"][~is_in].any()
    ratio = math.sin(math.pi / slots)
    assert solution["wheel.omega"].min() == approx(-ratio / (1 - ratio), rel=2e-3)


def test_a_geneva_drives_effort_and_inverse_problem():
    mechanism = cadlink.loads(cadlink.load("geneva").to_toml() + '[loads]\ndrag = { on = "wheel", torque = 10 }')
    solution = mechanism.solve({"theta": [0, 30, 180], "theta.omega": 1})
    forces = solution.forces()
    assert forces.efforts["theta"] == approx(-10 * solution["wheel.omega"], abs=1e-9)
    assert np.isnan(solution["O4.force"]).tolist() == [False, False, True] and "is locked" in forces.notes(2)[-1]
    assert mechanism.solve({"wheel.angle": solution["wheel.angle"][1]})["theta"] == approx(30)


def test_the_valve_of_walschaerts_gear_has_the_same_lead_at_any_cutoff():
    """That is why the link has the radius of the radius rod."""
    strokes, leads = [], []
    for cutoff in (-150, 0, 150):
        gear = cadlink.load("walschaerts", cutoff=cutoff)
        strokes.append(np.ptp(gear.solve({"theta": TURN})["valve"]))
        leads.append(gear.solve({"theta": [0, 180]})["valve"])
    # The link's foot is not quite in one place at both dead centres.
    assert np.ptp(leads, axis=0).max() < 0.015 * strokes[1] and min(strokes[::2]) > 1.4 * strokes[1]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (slotted(through=[[0, 0], [100, 50], [100, 0], [0, 50]]), "crosses or touches itself"),
        (slotted(path=[[0, 0], [100, 0, 270], [80, 20], [80, -30]]), "crosses or touches itself"),
        (slotted(path=[[0, 0], [100, 0], [100, 50]]), "corner of 90°"),
        (slotted(path=[[0, 0], [100, 0, 20]]), "leads nowhere"),
        (slotted(), 'needs "path"'),
        (pulleys(radii=[90, 120]), "pulleys that overlap"),
        (pulleys(radii=[20, -5]), "more than zero"),
        (pulleys(radii=[20, 30], teeth=[2, 3]), 'needs "radii"'),
    ],
)
def test_bad_joints(make, document, message):
    with pytest.raises(cadlink.InputError, match=message):
        make(document)


def test_a_geneva_pin_at_the_wrong_radius_is_told_the_right_one():
    text = cadlink.load("geneva").to_toml().replace('"100 * sin(180 / slots)"', "60")
    with pytest.raises(cadlink.InputError, match=r"must be 70\.7107 away"):
        cadlink.loads(text)

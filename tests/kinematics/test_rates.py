"""Velocities and accelerations: against worked answers, closed forms, and differences of the independent solver."""

import csv
import io
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import CASES, INPUTS, to_toml
from tests.support.newton import DYADS, Newton, random_mechanism

WORKED = {"theta2": 40, "theta2.omega": 25, "theta2.alpha": 15}
DIGGING = {"Z1": 1500, "Z2": 2000, "Z3": 1800}


def four_bar():
    return cadlink.load("four-bar", l1=100, l2=40, l3=120, l4=80)


def vector(rates, point):
    return rates.points[point] @ np.array([1, 1j])


def test_the_four_bars_worked_answer():
    solution = four_bar().solve(WORKED)
    found = [solution[name][0] for name in ("coupler.omega", "rocker.omega", "coupler.alpha", "rocker.alpha")]
    assert found == approx([-4.120914, 6.997985, 296.0892, 470.1335], rel=2e-7)
    assert solution["A.v"][0] == approx(1000)
    assert solution["A.a"][0] == approx(40 * math.hypot(25**2, 15))
    assert solution.velocities.points["O4"].tolist() == [[0, 0]]


def test_the_shapers_worked_answer():
    solution = cadlink.load(CASES / "shaper.toml").solve({"theta2": 30, "theta2.omega": 10})
    found = [solution[name][0] for name in ("lever.omega", "lever.alpha", "s4.v", "s6.v", "s6.a")]
    assert found == approx([2.307692, 11.95696, 693.375, -1006.170, -7498.68], rel=1e-6)


def test_the_excavators_worked_answer():
    solution = cadlink.load(CASES / "excavator.toml").solve(DIGGING | {"Z1.v": 50, "Z2.v": -80, "Z3.v": 100})
    assert solution.velocities.points["L"][0] == approx([233.893, 550.127], abs=1e-3)
    assert solution.accelerations.points["L"][0] == approx([-112.20, 95.58], abs=1e-2)
    assert solution["bucket.omega"][0] == approx(-0.045522, abs=1e-6)


def test_the_cylinders_rates_that_move_the_lip_level():
    excavator = cadlink.load("excavator")
    level = excavator.solve(DIGGING | {"L.vx": 200, "L.vy": 0, "bucket.omega": 0})
    x, y, angle = (level[name][0] for name in ("L.x", "L.y", "bucket.angle"))
    beside = excavator.solve({"L.x": x + 200 * np.array([-0.01, 0, 0.01]), "L.y": y, "bucket.angle": angle})
    for name in DIGGING:
        assert level[f"{name}.v"][0] == approx(beside[name] @ [-50, 0, 50], rel=1e-5)
        assert level[f"{name}.a"][0] == approx(beside[name] @ [1e4, -2e4, 1e4], rel=1e-4)


@pytest.mark.parametrize("count", [360, 20_000])
def test_a_slider_cranks_closed_form_in_a_short_list_and_a_long_one(count):
    r, rod, omega, theta = 43, 145, np.linspace(1, 9, count), np.linspace(0, math.tau, count)
    solution = cadlink.load(INPUTS / "engine.toml").solve({"theta": 90 + np.degrees(theta), "theta.omega": omega})
    root = np.sqrt(rod**2 - (r * np.sin(theta)) ** 2)
    first = -r * np.sin(theta) - r**2 * np.sin(2 * theta) / (2 * root)
    second = -r * np.cos(theta) - r**2 * np.cos(2 * theta) / root - r**4 * np.sin(2 * theta) ** 2 / (4 * root**3)
    assert np.abs(solution.velocities.sliders["piston"] - omega * first).max() < 1e-9
    assert np.abs(solution["B.ay"] - omega**2 * second).max() < 1e-8
    assert np.abs(solution["B.y"] - r * np.cos(theta) - root).max() < 1e-10


def random_case(seed):
    kinds = [[*DYADS, "triad", "triad slider"][seed % 9], DYADS[seed // 9 % 7]]
    document, random = random_mechanism(seed, kinds), np.random.default_rng(seed)
    newton, mechanism = Newton(document), cadlink.loads(to_toml(document))
    speeds, accelerations = ({name: random.uniform(-20, 20) for name in newton.home} for _ in range(2))
    given = dict(newton.home)
    for name, entry in document["inputs"].items():
        first, second, factor = ("omega", "alpha", math.radians(1)) if "angle" in entry else ("v", "a", 1)
        given |= {f"{name}.{first}": factor * speeds[name], f"{name}.{second}": factor * accelerations[name]}
    return mechanism, given, newton.rates(newton.home, speeds, accelerations)


def test_random_mechanisms_agree_with_differences_of_the_independent_solver():
    compared = 0
    for mechanism, given, expected in map(random_case, range(63)):
        if expected is None:
            continue
        solution, compared = mechanism.solve(given), compared + 1
        for rates, wanted, share in zip(
            (solution.velocities, solution.accelerations), expected, (1e-6, 1e-4), strict=True
        ):
            found = {point: vector(rates, point)[0] for point in wanted}
            assert found == approx(wanted, abs=share * max(map(abs, wanted.values()))), mechanism.to_toml()
    assert compared >= 50


@pytest.mark.parametrize("seed", range(18))
def test_any_rates_may_be_the_given_ones(seed):
    mechanism, given, _ = random_case(seed)
    forward = mechanism.solve(given)
    positions = {name: given[name] for name in mechanism.inputs}
    others = [name for name in mechanism.inputs if name != "theta"]
    held = {name: value for name, value in given.items() if name.rpartition(".")[0] in others}
    by_the_crank = mechanism.solve(positions | {"theta.omega": 1})
    first, second = sorted(mechanism.points, key=lambda point: abs(by_the_crank.velocities.points[point][0, 0]))[-2:]
    if abs(by_the_crank.velocities.points[first][0, 0]) < 1e-6:
        first = second
    inverse = mechanism.solve(positions | held | {name: forward[name] for name in (f"{first}.vx", f"{second}.ax")})
    assert [inverse["theta.omega"][0], inverse["theta.alpha"][0]] == approx(
        [given["theta.omega"], given["theta.alpha"]]
    )


@pytest.mark.parametrize("name", [each for each in cadlink.templates() if each != "truss"])
def test_every_assembly_of_every_template_moves_as_its_poses_do(name):
    """Gears, cams and redundant links are among them, which the independent solver lacks."""
    mechanism, step = cadlink.load(name), 1e-4
    start = {
        key: values[0] + 0.0123 * mechanism.size ** (mechanism.quantities[key] != "deg")
        for key, values in mechanism.solve().given.items()
    }
    given, beside = dict(start), {}
    for number, key in enumerate(start, 1):
        is_angle = mechanism.quantities[key] == "deg"
        speed = number * (0.5 if is_angle else mechanism.size / 20)
        given[f"{key}.omega" if is_angle else f"{key}.v"] = speed
        beside[key] = start[key] + (math.degrees(speed) if is_angle else speed) * step * np.array([-1, 1])
    here, near = mechanism.solve(given).assemblies(), mechanism.solve(beside).assemblies()
    now, around = (np.array([vector(each, point) for point in mechanism.points]).T for each in (here, near))
    assert len(now)
    for row, points in enumerate(now):
        sides = (around[near.configuration == side] for side in (0, 1))
        before, after = (each[np.abs(each - points).max(axis=1).argmin()] for each in sides)
        for rates, wanted in (
            (here.velocities, (after - before) / 2 / step),
            (here.accelerations, (after - 2 * points + before) / step**2),
        ):
            found = np.array([vector(rates, point)[row] for point in mechanism.points])
            assert found == approx(wanted, abs=2e-3 * np.abs(wanted).max() + 1e-5 * mechanism.size)


@pytest.mark.parametrize("offset", [0, 1e-7, 1e-4, -1e-2, 0.1])
def test_a_parallelogram_stays_one_through_its_change_points(offset):
    solution = cadlink.load("parallelogram").solve(
        {"theta2": np.array([0, 180]) + offset, "theta2.omega": 3, "theta2.alpha": 2}
    )
    assert [*solution["output.omega"], *solution["coupler.omega"]] == approx([3, 3, 0, 0], abs=1e-7)
    assert [*solution["output.alpha"], *solution["coupler.alpha"]] == approx([2, 2, 0, 0], abs=1e-5)
    assert not any("unbounded" in note for note in solution.notes(0))


def test_the_crossed_branch_keeps_its_own_ratio_beside_the_change_point():
    mechanism = cadlink.load("parallelogram")
    both = mechanism.solve({"theta2": 0.02, "theta2.omega": 1}).assemblies()
    # The antiparallelogram's cranks turn as (l + r) / (l - r), against each other.
    assert both["output.omega"] == approx([1, -(100 + 50) / (100 - 50)], rel=1e-5)


def test_at_a_toggle_the_rates_are_unbounded_and_it_says_why(run):
    limit = cadlink.load("triple-rocker").info().to_dict()["limits"]["theta2"][0][1]
    result = run("solve triple-rocker --json --at theta2.omega=1", f"--at theta2={limit!r}")
    (found,) = result.json["configurations"]
    assert "unbounded, because this is a toggle: " in found["notes"][0]
    assert "B" in found["notes"][0] and "are in line" in result.err
    velocities = found["assemblies"][0]["velocities"]
    assert velocities["points"]["B"] is None and velocities["points"]["A"] is not None


@pytest.mark.parametrize("speed", [0, 200])
def test_a_piston_at_dead_centre_does_not_fix_the_cranks_speed(speed):
    solution = cadlink.load(INPUTS / "engine.toml").solve({"theta": [90, 0], "piston.v": speed})
    assert solution["theta.omega"] == approx([math.nan, speed / 43], nan_ok=True)
    assert "O, A and B are in line" in solution.notes(0)[0] and solution.notes(1) == []


def test_a_pose_that_fails_has_no_rates():
    solution = cadlink.load("triple-rocker").solve({"theta2": [60, 180], "theta2.omega": 2})
    assert np.isnan(solution["A.v"]).tolist() == np.isnan(solution["theta2.omega"]).tolist() == [False, True]
    assert np.isnan(solution.velocities.points["O2"][1]).all()


def test_an_input_has_the_files_speed_or_else_is_at_rest():
    text = cadlink.load("loader").to_toml().replace("range = [110, 180]", 'speed = "6 m/min", acceleration = 2')
    loader = cadlink.loads(text)
    assert loader.solve().to_dict()["configurations"][0]["given"].keys() == {"Z1", "Z2", "Z1.v", "Z1.a"}
    assert [loader.solve()[name][0] for name in ("Z1.v", "Z1.a", "Z2.v")] == approx([10, 2, 0], abs=1e-9)
    assert [loader.solve({"Z2.v": 3})[name][0] for name in ("Z1.v", "Z2.v")] == approx([10, 3])
    assert [loader.solve({"D.vx": 0, "D.vy": 5})[name][0] for name in ("D.ax", "D.ay")] == approx([0, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("theta2.omega=100rpm", 100 * math.tau / 60),
        ("θ2.ω=30deg/s", math.radians(30)),
        ("theta2.omega=2rev/s", 2 * math.tau),
        ("theta2.alpha=90°/s²", math.pi / 2),
        ("P.vx=2in/s", 50.8),
        ("P.vy=3.6km/h", 1000),
        ("P.ax=1ft/s^2", 304.8),
    ],
)
def test_units_of_rates(run, typed, value):
    given = run("solve four-bar --json --at", typed).json["configurations"][0]["given"]
    assert list(given.values())[1] == approx(value)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("four-bar --at theta2.omega=1 --at rocker.omega=2", "takes 1 velocity, but theta2.omega and rocker.omega"),
        ("excavator --at L.vx=200", "takes 3 velocities, but only L.vx is given. Give 2 more"),
        ("five-bar --at A.vx=1 --at A.vy=2", "The motion is not fixed by A.vx and A.vy"),
        ("excavator --at Z1.v=1 --at L.ax=2", "takes 3 accelerations"),
        ("four-bar --at theta2.omega=5mm/s", "an angular velocity (rad/s, rpm or deg/s) is needed"),
        ("four-bar --at theta2.alpha=5rpm", "an angular acceleration"),
        ("four-bar --at theta2.omega=30deg", "an angular velocity"),
        ("four-bar --at theta2=100rpm", "an angle is needed"),
        ("four-bar --at P.v=100", "P.v is a result, and cannot be given. Give P.vx, P.vy"),
        ("four-bar --at theta2.omgea=1", 'Did you mean "theta2.omega"?'),
        ("four-bar --show velocity", "needs a rate. Give one, as in theta2.omega=100rpm"),
        ("loader --show centres", "depend on how each moves"),
    ],
)
def test_bad_rates_are_clear_errors(run, words, message):
    result = run("solve", words)
    assert (result.status, result.out) == (2, "") and message in result.err, result.err


def test_rates_in_a_table_a_grid_and_csv(run):
    Path("rows.csv").write_text("theta2,theta2.omega (rpm),l2,P.v\n40,60,40,1\n40,120,30,1\n")
    rows = list(csv.DictReader(io.StringIO(run("solve four-bar --configs rows.csv --assembly all --csv").out)))
    assert [float(row["A.v"]) for row in rows] == approx(math.tau * np.array([40, 40, 60, 60]))
    crossed = cadlink.load("four-bar").solve({"theta2": [0, 90], "theta2.omega": [1, 2, 3]}, grid=True)
    assert crossed["A.vy"] == approx([40, 80, 120, 0, 0, 0], abs=1e-9)


def test_the_transmission_angle_follows_the_cosine_rule():
    theta = np.arange(0, 360, 30)
    diagonal = np.abs(40 * np.exp(1j * np.radians(theta)) - 100)
    expected = np.degrees(np.arccos((120**2 + 80**2 - diagonal**2) / (2 * 120 * 80)))
    assert four_bar().solve({"theta2": theta})["B.transmission"] == approx(expected)
    with pytest.raises(cadlink.InputError, match=r"Choose from B\.transmission"):
        four_bar().solve()["A.transmission"]


@pytest.mark.parametrize("theta", [0, 1e-4, 1e-3, 180])
def test_a_redundant_link_carries_a_parallelogram_through_its_dead_centre(theta):
    solution = cadlink.load(INPUTS / "three-cranks.toml").solve({"th": theta, "th.omega": 10})
    assert [solution["rocker.omega"][0], solution["rocker.alpha"][0]] == approx([10, 0], abs=1e-8)
    assert not any("toggle" in note for note in solution.notes())


def test_a_followers_impact_is_named():
    cam = cadlink.load(INPUTS / "square-cam.toml")
    solution = cam.solve({"th": [0, 20], "th.omega": 10})
    assert "velocity jumps" in solution.notes(0)[0] and solution.notes(1) == []
    assert "velocity jumps" in cam.plot("s.a").notes[0] and cadlink.load("cam-follower").plot("R.ay").notes == []

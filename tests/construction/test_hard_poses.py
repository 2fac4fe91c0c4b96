"""The places where other programs are known to fail."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import CASES, case, turn_between, z

TURN = np.arange(-360, 721, 5.0)


def four_bar(o4, a, b, shift=0j):
    points = {"O2": 0j, "O4": o4, "A": a, "B": b}
    return {
        "points": {name: complex(place) + shift for name, place in points.items()},
        "links": {"ground": ["O2", "O4"], "crank": ["O2", "A"], "coupler": ["A", "B"], "rocker": ["O4", "B"]},
        "inputs": {"theta2": {"angle": ["O2", "A"]}},
    }


def crank(length, degrees):
    return length * np.exp(1j * np.radians(degrees))


@pytest.mark.parametrize("theta", [0, 180, -180, 360])
def test_crank_in_line_with_the_frame(theta):
    diagonal = 100 - 40 * round(math.cos(math.radians(theta)))
    inner = math.degrees(math.acos((diagonal**2 + 70**2 - 110**2) / (2 * diagonal * 70)))
    solution = cadlink.load("four-bar").solve({"theta2": theta})
    assert solution.angles["rocker"][0] == approx(180 - inner, abs=1e-11)
    assert solution.inputs["theta2"][0] == theta % 360


@pytest.mark.parametrize("size", [1e-3, 1, 1e6])
@pytest.mark.parametrize("away", [0, 1e6])
def test_size_and_place_do_not_matter(make, size, away):
    shift = away * size * (1 - 2j)
    solution = make(four_bar(size, 0.25j * size, (1 + 0.75j) * size, shift)).solve({"theta2": TURN})
    unit = make(four_bar(1, 0.25j, 1 + 0.75j)).solve({"theta2": TURN})
    assert np.abs((z(solution, "B") - shift) / size - z(unit, "B")).max() < 1e-12 + 3e-15 * away
    assert np.abs(np.abs(z(unit, "B") - z(unit, "A")) - math.hypot(1, 0.5)).max() < 1e-14


@pytest.mark.parametrize("tilt", [90, 90 - 1e-9, 89.999, 270, 37])
def test_a_guide_at_any_angle(tilt):
    solution = cadlink.load("slider-crank", l2=30, l3=80, e=10, theta1=tilt).solve({"theta2": TURN})
    pin = crank(30, TURN - tilt)
    assert solution.sliders["s"] == approx(pin.real + np.sqrt(80**2 - (pin.imag - 10) ** 2), abs=1e-11)


def test_tangent_circles_are_one_assembly():
    limit = math.degrees(math.acos((100**2 + 55**2 - 135**2) / (2 * 100 * 55)))
    solution = cadlink.load("triple-rocker").solve({"theta2": [limit - 1e-6, limit, limit + 1e-6]})
    assert np.bincount(solution.assemblies().configuration, minlength=3).tolist() == [2, 1, 0]
    assert f"from -{limit:.2f}° to {limit:.2f}°" in solution.problem(2)


@pytest.mark.parametrize("name", ["change-point", "parallelogram", "stephenson-2", "geared-five-bar", "whitworth"])
def test_steps_and_order_do_not_matter(name):
    dense = np.arange(-400, 800, 2.0)
    whole = cadlink.load(name).solve({"theta2": dense})
    rows = np.random.default_rng(0).permutation(len(dense))[:7]
    for some in (rows, rows[:1]):
        part = cadlink.load(name).solve({"theta2": dense[some]})
        for point in whole.points:
            assert np.abs(z(part, point) - z(whole, point)[some]).max() < 1e-9
    assert max(np.abs(np.diff(z(whole, point))).max() for point in whole.points) < 12


@pytest.mark.parametrize("tilt", [0, 90, 33.3, -147])
def test_parallelogram_stays_parallel_through_change_point(make, tilt):
    frame, a = crank(100, tilt), crank(50, tilt + 53)
    angles = np.concatenate([TURN, [1e-7, -1e-5, 1e-3, 180 + 1e-4, 0.03]]) + tilt
    solution = make(four_bar(frame, a, frame + a)).solve({"theta2": angles})
    assert np.abs(z(solution, "B") - frame - crank(50, angles)).max() < 1e-9


def test_parallelogram_typed_to_six_decimals_stays_one(make):
    document = four_bar(86.602540 + 50j, 50j, 87 + 100j) | {"lengths": {"O2-A": 50, "A-B": 100, "O4-B": 50}}
    solution = make(document).solve({"theta2": TURN})
    assert np.abs(solution.angles["coupler"] - 30).max() < 1e-3


def test_a_near_parallelogram_keeps_its_side():
    solution = cadlink.load("parallelogram", l3=100.001, l4=50.01).solve({"theta2": TURN})
    assert (((z(solution, "B") - z(solution, "A")) / (100 - z(solution, "A"))).imag > 0).all()


def test_antiparallelogram_stays_crossed():
    solution = cadlink.load("parallelogram").solve({"theta2": TURN}, flip="B")
    diagonal = 100 - crank(50, TURN)
    mirrored = 100 + crank(50, TURN).conj() * diagonal / diagonal.conj()
    assert np.abs(z(solution, "B") - mirrored).max() < 1e-9


@pytest.mark.parametrize("tilt", [0, 20])
def test_kite_passes_its_indeterminate_pose_smoothly(tilt):
    solution = cadlink.load("four-bar", l1=40, l2=40, l3=90, l4=90, theta1=tilt).solve({"theta2": TURN + tilt})
    half = crank(1, TURN / 2)
    expected = half * (40 * half.real + np.sqrt(90**2 - (40 * half.imag) ** 2)) * crank(1, tilt)
    assert np.abs(z(solution, "B") - expected).max() < 1e-9
    assert "indeterminate" in solution.notes(list(TURN).index(0))[0]


def test_slider_crank_with_rod_equal_to_crank_has_the_double_stroke():
    solution = cadlink.load("slider-crank", l2=50, l3=50).solve({"theta2": TURN})
    assert solution.sliders["s"] == approx(100 * np.cos(np.radians(TURN)), abs=1e-9)


def test_slotted_link_turns_at_half_speed_when_the_pin_passes_its_pivot():
    solution = cadlink.load("inverted-slider", l1=50, l2=50, gamma=0).solve({"theta2": TURN})
    assert turn_between(solution.angles["rocker"], 90 + TURN / 2) == approx(0, abs=1e-8)


def test_sketch_with_its_points_in_line(make):
    flat = make(four_bar(100, 50, 150))
    assert flat.solve().points["B"][0] == approx([150, 0], abs=1e-9)
    assert np.abs(z(flat.solve({"theta2": TURN}), "B") - 100 - crank(50, TURN)).max() < 1e-9
    rough = make(four_bar(100, 40, 150) | {"lengths": {"A-B": 110, "O4-B": 70}}).solve({"theta2": 40})
    assert rough.points["B"][0] == approx(cadlink.load("four-bar").solve({"theta2": 40}).points["B"][0])


def test_slider_given_from_a_sketch_at_dead_centre(make):
    document = case("slider-crank")
    document["points"] |= {"C": [50, 0], "D": [235, 0]}
    solution = make(document).solve({"s": [235, 200, 135]})
    assert solution.inputs["theta2"] == approx(
        [0, math.degrees(math.acos((50**2 + 200**2 - 185**2) / 2e4)), 180], abs=1e-5
    )


def test_plagiograph_copies_on_every_side_of_its_pivot():
    places = crank(np.array([[45], [90], [140]]), np.arange(0, 360, 15)).ravel()
    solution = cadlink.load("plagiograph").solve({"D.x": places.real, "D.y": places.imag})
    assert np.abs(z(solution, "E") - (1.2 + 0.9j) * places).max() < 1e-9
    forward = cadlink.load("plagiograph").solve({"theta2": TURN[::9], "theta3": TURN[::11]}, grid=True)
    assert np.abs(z(forward, "E") - (1.2 + 0.9j) * z(forward, "D")).max() < 1e-8


def test_the_other_range_of_a_double_rocker_is_solved_and_noted():
    solution = cadlink.load("double-rocker").solve({"theta2": [65, -65, 425]})
    assert solution.assembled.all()
    assert [len(solution.notes(row)) for row in range(3)] == [0, 1, 0]
    assert "taking it apart" in solution.notes(1)[0]


def test_lengths_that_never_close_are_told_from_a_limit():
    assert "never closes" in cadlink.load("four-bar", l1=400).solve({"theta2": 10}).problem()
    beyond = cadlink.load(CASES / "offset-slotted-rocker.toml").solve({"theta2": 10}).problem()
    assert "beyond a limit" in beyond
    assert "from 33.56° to 326.44°" in beyond


@pytest.mark.parametrize("seed", range(25))
def test_the_four_bar_template_is_open_at_every_size(seed):
    l1, l2, l3, l4 = np.random.default_rng(seed).uniform(20, 100, 4)
    tilt = 15.0 * seed
    angles = tilt + np.arange(2, 180, 4)
    solution = cadlink.load("four-bar", l1=l1, l2=l2, l3=l3, l4=l4, theta1=tilt).solve({"theta2": angles})
    diagonal = cmath.rect(l1, math.radians(tilt)) - crank(l2, angles)
    closes = (np.abs(diagonal) <= l3 + l4) & (np.abs(diagonal) >= abs(l3 - l4))
    assert (solution.assembled == closes).all()
    assert (((z(solution, "B") - z(solution, "A"))[closes] / diagonal[closes]).imag > 0).all()


def test_coupler_angle_given_is_solved_by_a_shifted_arc():
    solution = cadlink.load(CASES / "four-bar.toml").solve({"coupler.angle": -15.971}, flip=())
    assert np.abs(solution.assemblies().inputs["theta2"] - 40).min() < 0.01


def test_angle_between_two_moving_links(make):
    document = four_bar(100, 30j, 90 + 70j) | {"inputs": {"knee": {"between": ["crank", "coupler"]}}}
    solution = make(document).solve({"knee": [-50, -80]})
    assert turn_between(solution.angles["coupler"], solution.angles["crank"]) == approx([-50, -80])
    assert np.abs(z(solution, "B") - 100) == approx(abs(-10 + 70j))
    assert not solution._first.problem.plan.followed


def test_direction_between_two_links_is_a_ray(make):
    document = four_bar(100, 30j, 90 + 70j) | {"inputs": {"aim": {"angle": ["O2", "B"]}}}
    solution = make(document).solve({"aim": [40, 220]})
    assert solution.assembled.tolist() == [True, False]
    assert np.angle(z(solution, "B")[0], deg=True) == approx(40)


def double_parallelogram(third):
    document = four_bar(100, 30 + 40j, 130 + 40j)
    document["points"] |= {"O6": 50 + 0j, "C": 80 + 40j}
    document["links"] |= {"ground": ["O2", "O4", "O6"], "coupler": ["A", "B", "C"], "extra": ["O6", "C"]}
    return document | {"lengths": {"O6-C": third}}


def test_redundant_link_that_fits(make):
    solution = make(double_parallelogram(50)).solve({"theta2": TURN})
    assert np.abs(z(solution, "C") - 50 - crank(50, TURN)).max() < 1e-9
    assert len(solution.assemblies()) == len(TURN)


def test_redundant_link_that_does_not_fit_is_named(make):
    problem = make(double_parallelogram(51)).solve({"theta2": 70}).problem()
    assert "extra holds them 51 mm apart" in problem


def test_triangle_of_bars_moves_as_one_link(make):
    document = case("four-bar")
    del document["links"]["coupler"]
    document["links"] |= {"DC": ["D", "C"], "CP": ["C", "P"], "DP": ["D", "P"]}
    plate = cadlink.load(CASES / "four-bar.toml")
    for given in ({"theta2": TURN}, {"CP.angle": 135}):
        solution = make(document).solve(given)
        assert np.abs(z(solution, "P") - z(plate.solve({"theta2": solution["theta2"]}), "P")).max() < 1e-9
        assert not solution._first.problem.plan.followed


def test_flip_takes_the_other_intersection_and_refuses_other_points():
    shaper = cadlink.load(CASES / "shaper.toml")
    assert shaper.solve({"theta2": 30}, flip="C").points["C"][0, 0] == approx(2 * 138.6750491 - 293.717941)
    assert cadlink.load("inverted-slider").solve(flip="s").sliders["s"] == approx(
        -cadlink.load("inverted-slider").solve()["s"]
    )
    with pytest.raises(cadlink.InputError, match="Flip A, B, C or s4"):
        shaper.solve(flip="O2")


def test_a_long_chain_has_a_primary_but_refuses_all_its_assemblies(make):
    points, links = {"G0": 0j, "P0": 3 + 10j}, {"ground": ["G0"], "r0": ["G0", "P0"]}
    for n in range(1, 25):
        points |= {f"G{n}": complex(30 * n), f"P{n}": complex(30 * n + 1, 20 + n)}
        links["ground"].append(f"G{n}")
        links |= {f"r{n}": [f"G{n}", f"P{n}"], f"c{n}": [f"P{n - 1}", f"P{n}"]}
    solution = make({"points": points, "links": links, "inputs": {"t": {"angle": ["G0", "P0"]}}}).solve()
    assert z(solution, "P24")[0] == approx(points["P24"])
    with pytest.raises(cadlink.InputError, match=f"{2**24} assemblies.*4096"):
        solution.assemblies()


@pytest.mark.parametrize("name", ["triple-rocker", "change-point", "scotch-yoke", "whitworth"])
def test_a_long_list_gives_what_short_ones_do(name):
    mechanism, angles = cadlink.load(name), np.arange(-20_000, 20_000) / 40
    whole, some = (mechanism.solve({mechanism.inputs[0]: each}) for each in (angles, angles[::100]))
    assert (whole.assembled[::100] == some.assembled).all()
    for point in mechanism.points:
        assert whole.points[point][::100] == approx(some.points[point], abs=1e-11, nan_ok=True)
    for link, angle in some.angles.items():
        assert np.nanmax(np.abs(turn_between(whole.angles[link][::100], angle))) < 1e-10


def test_five_bar_whose_crank_pins_meet_keeps_its_arms():
    solution = cadlink.load("five-bar").solve({"theta2": 60, "theta5": 120})
    assert np.abs(z(solution, "P") - np.array([z(solution, "A"), z(solution, "B")])) == approx(120, abs=1e-5)
    assert "indeterminate" in solution.notes()[0]


def test_a_flip_is_never_ignored(make):
    assert not make(double_parallelogram(50)).solve({"theta2": [70, 200]}, flip="B").assembled.any()
    four_bar = cadlink.load("four-bar")
    x = four_bar.solve({"theta2": 40})["B.x"]
    assert not four_bar.solve({"theta2": 40, "B.x": x}, flip="B").assembled[0]


def test_surplus_givens_on_another_circuit_are_noted():
    solution = cadlink.load(CASES / "four-bar.toml").solve({"theta2": 40, "rocker.angle": [72.2, -51.7]})
    assert ["another assembly" in " ".join(solution.notes(row)) for row in (0, 1)] == [False, True]


TANGENT = {
    "points": {"O": [0, 0], "A": [30, 30], "P": [40, 40]},
    "links": {"ground": ["O"], "arm": ["O", "A"]},
    "sliders": {"r": {"point": "P", "on": "arm", "angle": 45}, "x": {"point": "P", "on": "ground", "angle": 0}},
    "inputs": {"t": {"angle": ["O", "A"]}},
}


def test_a_pin_that_leaves_for_infinity_ends_the_motion(make):
    tangent = make(TANGENT)
    assert tangent.solve({"t": [30, 200]})["x"] == approx(40 / np.tan(np.radians([30, 200])))
    assert "taking it apart" in tangent.solve({"t": 200}).notes()[0]
    found = tangent.info().to_dict()
    assert (len(found["circuits"]), found["limits"]["t"][0]) == (2, approx([0, 180], abs=1e-7))
    assert (found["circuits"][0]["strokes"]["x"], found["circuits"][0]["time_ratios"]) == ([None, None], {})
    assert [circuit["strokes"]["r"] for circuit in found["circuits"]] == [[approx(40), None], [None, approx(-40)]]
    assert np.ptp(tangent.plot("x").curves[0]["x"]) < 1000


def test_travel_of_a_pin_on_two_moving_guides_can_be_given(make):
    document = four_bar(100, 30j, 90 + 70j)
    document["points"]["P"] = 45 + 50j
    document["sliders"] = {
        "a": {"point": "P", "on": "coupler", "angle": 24},
        "b": {"point": "P", "on": "ground", "angle": 80},
    }
    travel = make(document).solve({"theta2": 70})["a"]
    assert np.abs(make(document).solve({"a": travel}).assemblies()["theta2"] - 70).min() < 1e-8

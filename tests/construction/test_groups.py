"""Triads, gears and cams."""

import math

import numpy as np
import pytest
from pytest import approx

import cadlink
from cadlink.geometry.newton import Estimate, newton
from tests.support.files import ROOT, case, turn_between, z
from tests.support.newton import Newton

ANGLES = np.arange(0, 720, 7.0)


def platform_fold():
    """The Z3 at which two of the platform's six assemblies meet: an extreme of A3 to B3 along the locus."""
    b1_range = np.radians([170, 210])
    for _ in range(6):
        t = np.linspace(*b1_range, 2001)
        b1 = 15 * np.exp(1j * t)
        d = 16 - b1
        b2 = b1 + 17 * d / abs(d) * np.exp(1j * np.arccos((17**2 + abs(d) ** 2 - 15.4**2) / (34 * abs(d))))
        reach = np.abs(b1 + (b2 - b1) * (13 + 16j) / 17 - 10j)
        best = np.nanargmin(reach)
        b1_range = t[max(best - 2, 0)], t[min(best + 2, 2000)]
    return reach[best]


@pytest.mark.parametrize("offset", [1e-2, 1e-5, 1e-9])
def test_two_close_roots_and_their_tangency_are_found(offset):
    fold = platform_fold()
    solution = cadlink.load("platform").solve({"Z1": 15, "Z2": 15.4, "Z3": [fold + offset, fold, fold - offset]})
    counts = np.bincount(solution.assemblies().configuration, minlength=3)
    assert (counts - counts[2]).tolist() == [2, 1, 0]


def test_a_triad_follows_the_sketch_and_stops_at_its_limit():
    linkage = cadlink.load("stephenson-3")
    sweep = linkage.solve({"theta2": np.linspace(0, 360, 36001)})
    output = sweep["output.angle"]
    falling = np.flatnonzero(np.diff(output[6000:]) * (output[6001] - output[6000]) < 0)[0] + 6000
    rows = np.arange(6000, falling - 50, 400)
    back = linkage.solve({"output.angle": output[rows]})
    assert turn_between(back["theta2"], sweep["theta2"][rows]) == approx(0, abs=1e-7)
    past = linkage.solve({"output.angle": output[falling] + 0.01 * np.sign(output[6001] - output[6000])})
    assert not past.assembled[0]
    assert "limit position" in past.problem()
    assert f"{output[falling]:.2f}°" in past.problem()


def test_platform_primary_is_the_one_that_newton_follows():
    target = {"Z1": 16, "Z2": 13, "Z3": 20}
    points = Newton(case("platform")).follow(target)
    assert z(cadlink.load("platform").solve(target), "B3")[0] == approx(points["B3"])


def test_a_larger_group_has_every_assembly_that_random_starts_find(make):
    """A chain of three plates on five cylinders."""
    random = np.random.default_rng(5)
    names = ["G1", "G2", "G3", "G4", "A", "B", "C", "D", "E", "F", "H", "I", "J", "K"]
    points = {name: complex(*random.uniform(-100, 100, 2).round(1)) for name in names}
    links = {
        "ground": ["G1", "G2", "G3", "G4"],
        "p": ["A", "B", "E"],
        "q": ["E", "C", "F"],
        "r": ["F", "D", "H"],
    }
    links["ground"] += ["I", "J", "K"]
    legs = zip(("G1", "G2", "G3", "G4", "I"), "ABCDH", strict=True)
    document = {"points": points, "links": links, "inputs": {f"Z{b}": {"length": [a, b]} for a, b in legs}}
    oracle = Newton(document)
    every = make(document).solve().assemblies()
    table = np.column_stack([z(every, name) for name in points])
    for found in oracle.scatter(oracle.home, random, 80):
        assert np.abs(table - found).max(axis=1).min() < 1e-6


def gears(mesh, ground=("O",), **links):
    return {
        "points": {"O": [0, 0], "Q": [60, 0], "A": [0, 10], "B": [70, 0]},
        "links": {"ground": list(ground), **links},
        "gears": {"g": mesh},
    }


@pytest.mark.parametrize(("internal", "ratio"), [(False, -1 / 3), (True, 1 / 3)])
def test_gear_ratio_holds_over_many_turns(make, internal, ratio):
    mesh = {"links": ["pinion", "wheel"], "centres": ["O", "Q"], "teeth": [20, 60], "internal": internal}
    document = gears(mesh, "OQ", pinion=["O", "A"], wheel=["Q", "B"]) | {"inputs": {"t": {"angle": ["O", "A"]}}}
    assert make(document).solve({"t": 90 + ANGLES}).rotations["wheel"] == approx(ratio * ANGLES)
    assert make(document).solve({"wheel.angle": ANGLES}).rotations["pinion"] == approx(ANGLES / ratio)


def test_planet_rolls_round_a_fixed_sun(make):
    mesh = {"links": ["ground", "planet"], "centres": ["O", "Q"], "radii": [40, 20]}
    document = gears(mesh, "OA", arm=["O", "Q"], planet=["Q", "B"]) | {"inputs": {"t": {"angle": ["O", "Q"]}}}
    t = np.radians(ANGLES)
    assert z(make(document).solve({"t": ANGLES}), "B") == approx(60 * np.exp(1j * t) + 10 * np.exp(3j * t))


def test_gear_on_a_coupler_counts_whole_turns(make):
    """Watt's sun and planet: the wheel makes two turns for each of the crank."""
    document = {
        "points": {"O": [0, 0], "G": [100, 0], "A": [0, 30], "B": [100, 80], "W": [20, 0]},
        "links": {
            "ground": ["O", "G"],
            "arm": ["O", "A"],
            "rod": ["A", "B"],
            "beam": ["G", "B"],
            "sun": ["O", "W"],
        },
        "gears": {"g": {"links": ["sun", "rod"], "centres": ["O", "A"], "teeth": [1, 1]}},
        "inputs": {"t": {"angle": ["O", "A"]}},
    }
    solution = make(document).solve({"t": 90 + ANGLES})
    assert solution.rotations["sun"] == approx(2 * ANGLES - solution.rotations["rod"])
    back = make(document).solve({"sun.angle": solution.rotations["sun"]})
    assert back.rotations["arm"] == approx(ANGLES, abs=1e-8)


def test_rack_moves_by_the_pitch_arc_and_drives_back():
    rack = cadlink.load("rack-and-pinion")
    assert rack.solve({"theta": 90 + ANGLES})["s"] == approx(70 + 30 * np.radians(ANGLES))
    assert rack.solve({"s": 70 + 30 * np.radians(ANGLES)}).rotations["pinion"] == approx(ANGLES)


def test_wheel_on_a_fixed_rack_draws_a_cycloid(make):
    document = {
        "points": {"O": [0, 0], "C": [0, 10], "P": [0, 0]},
        "links": {"ground": ["O"], "wheel": ["C", "P"]},
        "sliders": {"s": {"point": "C", "on": "ground", "angle": 0}},
        "gears": {"g": {"pinion": "wheel", "centre": "C", "radius": 10, "slider": "s"}},
    }
    t = np.linspace(0, 9, 30)
    assert z(make(document).solve({"s": 10 * t}), "P") == approx(10 * (t - np.sin(t)) + 10j * (1 - np.cos(t)), abs=1e-9)


def eccentric(follower, sliding):
    """A disc of radius 30, centred 10 from its pivot."""
    document = {
        "points": {"O": [0, 0], "N": [10, 0], "F": [0, 35], "G": [-80, 35]},
        "links": {"ground": ["O", "G"], "cam": ["O", "N"], "follower": ["F"] if sliding else ["G", "F"]},
        "cams": {"c": {"on": "cam", "profile": [[40, 0, 180], [-20, 0, 180]], "point": "F", **follower}},
        "inputs": {"t": {"angle": ["O", "N"]}},
    }
    guide = {"s": {"point": "F", "on": "ground", "angle": 90, "link": "follower"}}
    return document | ({"sliders": guide} if sliding else {})


CENTRE = 10 * np.exp(1j * np.radians(ANGLES))


def test_sliding_roller_follower(make):
    solution = make(eccentric({"roller": 8}, True)).solve({"t": ANGLES})
    assert solution["s"] == approx(CENTRE.imag + np.sqrt(38**2 - CENTRE.real**2), abs=1e-10)


def test_sliding_flat_follower_is_harmonic(make):
    solution = make(eccentric({"link": "follower", "angle": 0}, True)).solve({"t": ANGLES})
    assert solution["s"] == approx(30 + CENTRE.imag, abs=1e-10)


def test_swinging_roller_follower(make):
    solution = make(eccentric({"roller": 8}, False)).solve({"t": ANGLES})
    line = CENTRE - (-80 + 35j)
    expected = np.angle(line) + np.arccos((80**2 + abs(line) ** 2 - 38**2) / (160 * abs(line)))
    assert solution["follower.angle"] == approx(np.degrees(expected), abs=1e-9)


def test_swinging_flat_follower(make):
    solution = make(eccentric({"link": "follower", "angle": 0}, False)).solve({"t": ANGLES})
    line = CENTRE - (-80 + 35j)
    assert solution["follower.angle"] == approx(np.degrees(np.angle(line) + np.arcsin(30 / abs(line))), abs=1e-9)


def test_tangent_cam_dwells_rises_on_its_flank_and_peaks_on_its_nose():
    start = 90 - math.degrees(math.acos(0.6))
    lift = cadlink.load("cam-follower").solve({"theta": [200, 0, start + 15, 90]})["R.y"] - 40
    assert lift == approx([0, 0, 40 / math.cos(math.radians(15)) - 40, 12], abs=1e-10)


def test_a_cam_sketched_on_its_dwell_is_solved_for_a_lift(make):
    text = (ROOT / "templates/cam-follower.toml").read_text().replace(", start = 55", "")
    cam, flank = make(text), 90 - math.degrees(math.acos(0.6)) + 15
    every = cam.solve({"R.y": 40 / math.cos(math.radians(15))}).assemblies()
    assert sorted(every["theta"]) == approx([flank, 180 - flank])


def test_newtons_method_stays_with_the_root_beside_its_seed():
    """Near the crest of a sine, a full step would land many roots away."""

    def linearise(_, x):
        return Estimate(x, np.sin(x), np.cos(x)[..., None])

    assert newton(linearise, np.array([[1.5], [1.64]]), 40).unknowns.ravel() == pytest.approx([0, np.pi])

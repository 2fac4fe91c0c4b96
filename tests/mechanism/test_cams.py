"""Cams from a motion law, and from measured points."""

import math
import re

import ezdxf
import numpy as np
import pytest
from ezdxf import path as paths
from pytest import approx
from shapely import LinearRing, distance, points

import cadlink
from tests.support.files import turn_between, z
from tests.support.sheets import Sheet

ANGLES = np.arange(0, 360, 1.5)
PEAKS = {
    "parabolic": 4,
    "modified trapezoid": 4.888,
    "harmonic": 4.935,
    "modified sine": 5.528,
    "3-4-5 polynomial": 5.774,
    "cycloidal": 6.283,
}


def motion(lift, law="cycloidal", over=120):
    return [
        {"rise": lift, "over": over, "law": law},
        {"dwell": 180 - over},
        {"fall": lift, "over": 180, "law": "harmonic"},
    ]


def sliding(offset=0, **cam):
    return {
        "points": {"O": [0, 0], "N": [20, 0], "R": [offset, 60], "T": [offset, 120]},
        "links": {"ground": ["O"], "cam": ["O", "N"], "follower": ["R", "T"]},
        "sliders": {"s": {"point": "T", "on": "ground", "angle": 90, "link": "follower"}},
        "cams": {"c": {"on": "cam", "point": "R", **cam}},
        "inputs": {"theta": {"angle": ["O", "N"]}},
    }


def swinging(**cam):
    return {
        "points": {"O": [0, 0], "N": [20, 0], "Q": [90, 60], "R": [0, 60]},
        "links": {"ground": ["O", "Q"], "cam": ["O", "N"], "follower": ["Q", "R"]},
        "cams": {"c": {"on": "cam", "point": "R", **cam}},
        "inputs": {"theta": {"angle": ["O", "N"]}},
    }


FLAT = {"link": "follower", "angle": 0}
FOLLOWERS = {
    "roller": (sliding, {"roller": 10}),
    "offset roller": (lambda **cam: sliding(15, **cam), {"roller": 10}),
    "knife": (sliding, {"roller": 0}),
    "flat": (sliding, FLAT),
    "swinging roller": (swinging, {"roller": 10}),
    "swinging flat": (swinging, FLAT),
}


def cycloidal_then_harmonic(degrees):
    rising, falling = np.clip(degrees / 120, 0, 1), np.clip(degrees / 180 - 1, 0, 1)
    return rising - np.sin(math.tau * rising) / math.tau - (1 - np.cos(math.pi * falling)) / 2


def lift_of(solution):
    if "s" in solution.sliders:
        return solution["s"] - 120
    return -turn_between(solution["follower.angle"], 180)


@pytest.mark.parametrize(("law", "peak"), PEAKS.items())
def test_each_laws_peak_acceleration_is_the_tabled_one(make, law, peak):
    angles = np.linspace(0, 120, 4801)[:-1]
    solution = make(sliding(roller=5, motion=motion(20, law))).solve({"theta": angles, "theta.omega": 1})
    assert np.abs(solution["s.a"]).max() == approx(peak * 20 / math.radians(120) ** 2, rel=2e-4)
    assert solution["s"][[0, 2400, -1]] == approx([120, 130, 140], abs=1e-4)
    assert solution["s.v"][1:-1] == approx(np.gradient(solution["s"], np.radians(angles))[1:-1], abs=5e-3)


@pytest.mark.parametrize("clockwise", [False, True])
@pytest.mark.parametrize("kind", FOLLOWERS)
def test_an_exported_profile_read_back_as_a_measured_one_gives_its_law_again(make, tmp_path, kind, clockwise):
    document, follower = FOLLOWERS[kind]
    designed = make(document(motion=motion(12), clockwise=clockwise, **follower))
    given, law = {"theta": -ANGLES if clockwise else ANGLES}, 12 * cycloidal_then_harmonic(ANGLES)
    assert lift_of(designed.solve(given)) == approx(law, abs=1e-9)

    designed.solve().draw(profile=True).save(tmp_path / "cut.dxf")
    measured = make(document(profile="cut.dxf", tolerance=0.001, **follower))
    assert lift_of(measured.solve(given)) == approx(law, abs=0.003)


@pytest.mark.parametrize("version", ["R12", "R2010"])
def test_the_profile_is_one_closed_curve_of_tangent_arcs_that_the_roller_touches(run, version):
    assert run(f"draw designed-cam --profile --dxf-version {version} -o cut.dxf").status == 0
    (curve,) = ezdxf.readfile("cut.dxf").modelspace().query('*[layer=="CAM-PROFILE"]')
    assert curve.is_closed
    path = paths.make_path(curve)
    ring = np.array([complex(each.x, each.y) for each in path.flattening(1e-5, 2)])
    chords = np.diff(ring)[np.abs(np.diff(ring)) > 1e-6]
    assert np.abs(np.angle(chords / np.roll(chords, 1))).max() < 0.01

    solution = cadlink.load("designed-cam").solve({"theta": ANGLES})
    rollers = z(solution, "R") * np.exp(-1j * np.radians(ANGLES))
    gaps = distance(LinearRing(np.column_stack([ring.real, ring.imag])), points(rollers.real, rollers.imag))
    assert gaps == approx(8, abs=1e-3)


def test_the_largest_pressure_angle_and_the_least_radius_of_curvature(make):
    radians = np.radians(np.linspace(0, 360, 36001))
    radius = 60 + 25 * cycloidal_then_harmonic(np.degrees(radians))
    slope = np.gradient(radius, radians)
    curvature = (radius**2 + 2 * slope**2 - radius * np.gradient(slope, radians)) / np.hypot(radius, slope) ** 3
    facts = {each.name: each for each in make(sliding(roller=10, motion=motion(25))).info().report.joints["c"]}
    assert facts["base circle"].value == approx(50)
    assert facts["largest pressure angle"].value == approx(np.degrees(np.arctan(slope / radius)).max(), abs=1e-3)
    assert facts["least radius of curvature"].value == approx(1 / curvature.max() - 10, abs=1e-2)
    assert facts["least radius of curvature"].at == approx(np.degrees(radians[curvature.argmax()]), abs=0.1)


@pytest.mark.parametrize("follower", [{"roller": 25}, FLAT])
def test_an_undercut_is_refused_with_the_base_circle_that_avoids_it(make, follower):
    cam = {"motion": motion(30, over=45), **follower}
    with pytest.raises(cadlink.InputError, match="is undercut") as error:
        make(sliding(**cam))
    base = float(re.search(r"add base = ([\d.]+)", str(error.value))[1])
    assert make(sliding(base=base, **cam)).info().report.joints["c"][0].value == approx(base)
    with pytest.raises(cadlink.InputError, match="is undercut"):
        make(sliding(base=0.98 * base, **cam))


def test_constant_velocity_suits_a_knife_edge_and_no_roller(make):
    solution = make(sliding(roller=0, motion=motion(20, "constant velocity"))).solve({"theta": 30, "theta.omega": 1})
    assert (solution["s"], solution["s.v"]) == (approx(125), approx(20 / math.radians(120)))
    with pytest.raises(cadlink.InputError, match="only a knife edge"):
        make(sliding(roller=5, motion=motion(20, "constant velocity")))


def test_forces_and_the_inverse_problem(make):
    mechanism = make(sliding(roller=10, motion=motion(25)) | {"loads": {"w": {"at": "T", "force": [0, -100]}}})
    solution = mechanism.solve({"theta": ANGLES, "theta.omega": 1})
    assert solution["theta.effort"] == approx(100 * solution["s.v"] / 1000, abs=1e-9)
    assert solution["c.force"] == approx(100 * np.hypot(1, solution["s.v"] / (solution["s"] - 60)))
    assert sorted(mechanism.solve({"s": 132.5}).assemblies()["theta"] % 360) == approx([60, 270])


def test_the_sheet_has_the_diagram_and_a_roller_at_each_numbered_division(tmp_path):
    sheet = Sheet(cadlink.load("designed-cam").solve({"theta": 0}).draw().save(tmp_path / "a.dxf")[0])
    rows = sheet.table("Division")
    assert [row[0] for row in rows] == list(map(str, range(14)))
    turns = np.array([float(row[1].rstrip("°")) for row in rows])
    exact = cadlink.load("designed-cam").solve({"theta": turns})
    assert [float(row[2]) for row in rows] == approx(exact["s"] - exact["s"][0], abs=0.005)
    rollers = [each.dxf.center for each in sheet.on("CONSTRUCTION", "CIRCLE") if each.dxf.radius == approx(8)]
    assert [complex(each.x, each.y) for each in rollers] == approx(z(exact, "R") * np.exp(-1j * np.radians(turns)))


def test_ten_thousand_noisy_points_are_smoothed_to_the_stated_tolerance(make, tmp_path):
    """An eccentric disc, as a measuring machine lists it."""
    angles = np.arange(10_000) * 0.036
    radii = 10 * np.cos(np.radians(angles)) + np.sqrt(40**2 - (10 * np.sin(np.radians(angles))) ** 2)
    radii += np.random.default_rng(1).uniform(-0.004, 0.004, len(angles))
    lines = (f"{angle:.3f};{radius / 25.4:.6f}".replace(".", ",") for angle, radius in zip(angles, radii, strict=True))
    (tmp_path / "disc.csv").write_text("Angle (deg);Radius (in)\n" + "\n".join(lines))
    mechanism = make(sliding(profile="disc.csv", tolerance=0.01, **FLAT))
    solution = mechanism.solve({"theta": ANGLES, "theta.omega": 1})
    assert solution["R.y"] == approx(40 + 10 * np.sin(np.radians(ANGLES)), abs=0.01)
    assert solution["s.a"] == approx(-10 * np.sin(np.radians(ANGLES)), abs=0.5)
    assert 0.003 < mechanism.info().report.joints["c"][0].value <= 0.01
    with pytest.raises(cadlink.InputError, match="too rough to smooth"):
        make(sliding(profile="disc.csv", tolerance=0.001, **FLAT))


@pytest.mark.parametrize(
    ("cam", "message"),
    [
        ({"motion": motion(20)[:2]}, "takes 180°, and must take 360°"),
        ({"motion": motion(20)[:2] + motion(15)[2:]}, "ends 5 above its start"),
        ({"motion": motion(20, "cycloidl")}, "cycloidal"),
        ({"motion": [{"dwell": 360}]}, "only dwells"),
        ({"motion": [{"rise": 5}]}, "neither"),
        ({"motion": motion(20), "profile": "a.csv"}, 'needs "profile"'),
        ({"profile": "missing.csv"}, "missing.csv"),
    ],
)
def test_bad_cams(make, cam, message):
    with pytest.raises(cadlink.InputError, match=message):
        make(sliding(roller=5, **cam))


def test_a_table_is_read_by_its_headings_and_no_row_is_passed_over(make, tmp_path):
    rows = [f"{n},{30 * math.sin(n / 10)},{5 + 30 * math.cos(n / 10)},0" for n in range(62)]
    (tmp_path / "a.csv").write_text("\n".join(["point,Y (mm),X (mm),Z", *rows]))
    assert make(sliding(profile="a.csv", **FLAT)).solve({"theta": 90})["R.y"] == approx(35, abs=0.01)
    (tmp_path / "a.csv").write_text("\n".join(["point,Y (mm),X (mm),Z", "0,0,n/a,0", *rows[1:]]))
    with pytest.raises(cadlink.InputError, match="line 2"):
        make(sliding(profile="a.csv", **FLAT))

import math
import tomllib

import numpy as np
import pytest
import shapely
from pytest import approx

import cadlink
from tests.support.files import CASES, ROOT, z
from tests.support.five_bars import FiveBar
from tests.support.sheets import Sheet, point

EXCAVATOR = CASES / "excavator.toml"
CORNERS = [(5132.853, -2338.821), (3968.773, 4008.131), (2263.781, 1141.172), (1853.283, -1729.832)]


def arm(*lengths, **ranges):
    """A serial arm, whose inputs are its joints' angles."""
    ends = np.cumsum(np.array(lengths) * np.exp(0.3j * np.arange(1, len(lengths) + 1)))
    names = ["ground", *(f"link{i}" for i in range(len(lengths)))]
    points = ["O", *"ABC"[: len(lengths) - 1], "P"]
    return {
        "points": dict(zip(points, [0j, *map(complex, ends)], strict=True)),
        "links": {"ground": ["O"]} | {name: points[i : i + 2] for i, name in enumerate(names[1:])},
        "inputs": {
            f"q{i}": {"between": names[i : i + 2]} | ({"range": ranges[f"q{i}"]} if f"q{i}" in ranges else {})
            for i in range(len(lengths))
        },
    }


def test_hinge_k_zone_has_the_textbook_figures():
    zone = cadlink.load(EXCAVATOR).zone("K")
    found = zone.to_dict()
    assert (zone.area, zone.geometry.area) == approx((15_460_560.04,) * 2, rel=1e-6)
    assert np.array(sorted(found["corners"])) == approx(np.array(sorted(CORNERS)), abs=1e-3)
    assert sorted(arc["radius"] for arc in found["arcs"]) == approx(
        [math.hypot(1000, 2000)] * 2 + [2535.148, 5640.591], abs=1e-3
    )
    assert max(found["arcs"], key=lambda arc: arc["radius"])["sweep"] == approx(69.77941, abs=1e-5)
    assert (zone.reach, zone.height, found["ignored"]) == (
        approx(5640.591, abs=1e-3),
        approx(4008.131, abs=1e-3),
        ["Z3"],
    )


def test_zone_sheet_has_exactly_four_hatched_arcs(run):
    result = run("zone", EXCAVATOR, "--point K -o zone.dxf --contains 4000,900 --json")
    assert shapely.geometry.shape(result.json["geometry"]).area == approx(15_460_560.04, rel=1e-6)
    assert result.json["contains"]["inputs"] == approx({"Z1": 1668.6060815, "Z2": 2110.833633})
    sheet = Sheet("zone.dxf")
    assert sorted(entity.dxftype() for entity in sheet.on("ZONE")) == ["ARC"] * 4 + ["HATCH"]
    ends = [point(end) for arc in sheet.on("ZONE", "ARC") for end in (arc.start_point, arc.end_point)]
    assert all(sum(abs(end - complex(*corner)) < 1e-3 for end in ends) == 2 for corner in CORNERS)
    assert {"K1", "K2", "K3", "K4"} <= set(sheet.texts("LABELS"))
    assert approx(5640.591, abs=1e-3) in sheet.measurements(1)
    assert sheet.on("LINKS-LIGHT")
    assert sheet.overlaps() == []


@pytest.mark.parametrize(("flags", "high", "stop"), [("--free Z3", 104.726, "Z"), ("", -56.358, "Z3")])
def test_bucket_tilt(run, flags, high, stop):
    document = run("tilt", EXCAVATOR, "--link bucket --hold L=5200,-500 --json -o tilt.dxf", flags).json
    assert document["ranges"] == [approx([-115.711, high], abs=1e-3)]
    assert document["ends"][0][1]["stopped_by"].startswith(stop)
    sheet = Sheet("tilt.dxf")
    assert sheet.measurements(2) == approx([high + 115.711], abs=2e-3)
    assert sheet.arcs("CONSTRUCTION", 5200 - 500j, math.hypot(400, 900))
    assert sheet.overlaps() == []


def test_tilt_of_a_free_wrist_ends_where_the_arm_is_straight(make):
    tilt = make(arm(50, 50, 30)).tilt("link2", "P", (110, 0))
    limit = math.degrees(math.acos((110**2 + 30**2 - 100**2) / (2 * 110 * 30)))
    assert tilt.ranges == [approx((-limit, limit), abs=1e-6)]
    assert make(arm(50, 50, 30)).tilt("link2", "P", (50, 0)).ranges == [(-180, 180)]


def test_full_turning_arm_gives_an_annulus(make, tmp_path):
    zone = make(arm(100, 40)).zone("P")
    assert (zone.area, len(zone.geometry.interiors)) == (approx(math.pi * (140**2 - 60**2), rel=1e-7), 1)
    assert zone.inputs_at(20, 30) is None
    sheet = Sheet(zone.draw().save(tmp_path)[0])
    assert sorted(circle.dxf.radius for circle in sheet.on("ZONE", "CIRCLE")) == approx([60, 140])


def test_arm_that_folds_through_straight(make):
    """At each radius the two elbows give two arcs of 90°, shifted against each other by twice the tip's bearing."""
    zone = make(arm(100, 60, q0=[0, 90], q1=[-60, 60])).zone("P")
    elbow = np.radians(np.linspace(0, 60, 200_001))
    tip = 100 + 60 * np.exp(1j * elbow)
    assert zone.area == approx(np.trapezoid((np.pi / 2 + 2 * np.angle(tip)) * 6000 * np.sin(elbow), elbow), rel=1e-7)
    assert zone.reach == approx(160)


def test_three_link_arm_reaches_full_stretch_inside_its_ranges(make):
    zone = make(arm(100, 60, 40, q0=[0, 90], q1=[-50, 70], q2=[-80, 45])).zone("P")
    assert zone.notes == []
    assert all(
        zone.geometry.distance(shapely.Point(200 * math.cos(t), 200 * math.sin(t))) < zone.tolerance
        for t in np.linspace(0, 1.57, 50)
    )


@pytest.mark.parametrize(
    ("name", "target", "ranges"),
    [
        ("five-bar", "P", {}),
        ("five-bar", "P", {"theta2": (20, 250), "theta5": (-70, 160)}),
        ("loader", "L", {}),
        ("loader", "L", {"Z2": (60, 220)}),
        ("excavator", "L", {}),
    ],
)
def test_every_pose_is_inside_and_every_inside_point_is_reached(name, target, ranges):
    mechanism, random = cadlink.load(name), np.random.default_rng(1)
    zone = mechanism.zone(target, ranges=ranges)
    limits = {key: ranges.get(key, each.range) for key, each in mechanism._linkage.inputs.items()}
    solution = mechanism.solve(
        {key: np.clip(random.uniform(low - 5, high + 5, 20_000), low, high) for key, (low, high) in limits.items()}
    )
    assert zone.geometry.is_valid
    assert shapely.contains_xy(
        zone.geometry.buffer(2 * zone.tolerance), *solution.points[target][solution.assembled].T
    ).all()
    edge = zone.geometry.buffer(-20 * zone.tolerance).boundary
    places = random.uniform(zone.geometry.bounds[:2], zone.geometry.bounds[2:], (40, 2))
    near_edge = shapely.get_coordinates(shapely.line_interpolate_point(edge, random.random(15), normalized=True))
    for place in [*places[shapely.contains_xy(edge.convex_hull & zone.geometry, *places.T)], *near_edge]:
        inputs = zone.inputs_at(*place)
        assert all(limits[key][0] <= value <= limits[key][1] for key, value in inputs.items())
        assert mechanism.solve(inputs).points[target][0] == approx(place, abs=1e-3)


def test_one_input_gives_a_curve():
    arc = cadlink.load(EXCAVATOR).zone("K", at={"Z2": 2400})
    assert (arc.geometry.geom_type, arc.area) == ("LineString", 0)
    assert arc.geometry.length == approx(2535.148 * math.radians(69.77941), rel=1e-6)
    stroke = cadlink.load("slider-crank").zone("B")
    assert stroke.geometry.bounds == approx((50, 0, 120, 0), abs=stroke.tolerance)
    ellipse = shapely.get_coordinates(cadlink.load("elliptic-trammel").zone("P").geometry)
    assert np.hypot(*(ellipse / [140, 40]).T) == approx(1)


def test_a_range_that_needs_reassembly_is_left_out():
    zone = cadlink.load("double-rocker").zone("A")
    assert zone.geometry.bounds[1] > 0
    assert "taking the mechanism apart" in zone.notes[0]


def test_a_link_sweeps_its_sector_and_a_plate_covers_its_poses(make):
    assert make(arm(100, 40, q0=[10, 100])).zone(link="link0").area == approx(math.pi * 100**2 / 4, rel=1e-7)
    mechanism = cadlink.load("four-bar")
    zone, poses = mechanism.zone(link="coupler"), mechanism.solve({"theta2": np.arange(0, 360, 0.25)})
    plates = shapely.union_all(shapely.polygons(np.stack([poses.points[p] for p in "ABP"], axis=1)))
    assert zone.geometry.buffer(2 * zone.tolerance).contains(plates)
    assert zone.area == approx(plates.area, rel=3e-3)
    assert abs(z(mechanism.solve(zone.inputs_at(40, 50)), "A")[0]) == approx(40)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("zone platform --point B1", "cylinder Z1 has no range"),
        ("zone excavator --point K --range Z1=1800..1100", "reversed"),
        ("zone excavator --point Q", "not a point"),
        ("zone excavator --point O4", "has no zone"),
        ("zone excavator", "--point NAME or --link NAME"),
        ("zone excavator --point K --at K.x=1", "not an input"),
        ("zone excavator --point K --range Z1=5000..6000", "assembles nowhere"),
        ("tilt excavator --link bucket --hold L=9000,0", "out of reach"),
        ("tilt loader --link bin --hold L=390,180", "cannot turn"),
    ],
)
def test_bad_input(run, command, message):
    result = run(command)
    assert (result.status, message in result.err) == (2, True)


def five_bar_reaches(points, frame, cranks, arms, ranges):
    """By the inverse: some elbow on each side has its crank in range, with P left of the line from A to B."""
    elbows = []
    for pivot, crank, arm, (low, high) in zip((0, frame), cranks, arms, ranges, strict=True):
        line = points - pivot
        with np.errstate(invalid="ignore"):
            angles = np.angle(line) + np.array([[1], [-1]]) * np.arccos(
                (crank**2 + abs(line) ** 2 - arm**2) / (2 * crank * abs(line))
            )
            elbows.append(
                np.where((np.degrees(angles) - low) % 360 <= high - low, pivot + crank * np.exp(1j * angles), np.nan)
            )
    return np.any([((points - a) * (b - a).conj()).imag > 0 for a in elbows[0] for b in elbows[1]], axis=0)


@pytest.mark.parametrize(
    ("arms", "ranges"),
    [
        ((120, 120), ((45, 180), (0, 135))),
        ((120, 120), ((0, 360), (0, 360))),
        ((100, 100), ((0, 360), (0, 360))),
        ((120, 119.5), ((45, 180), (0, 135))),
        ((120, 100), ((30, 200), (-20, 150))),
    ],
)
def test_five_bar_whose_cranks_meet_or_lock_agrees_with_its_inverse(make, arms, ranges):
    document = tomllib.loads((ROOT / "templates/five-bar.toml").read_text())
    document["lengths"] |= {"A-P": arms[0], "B-P": arms[1]}
    zone = make(document).zone("P", ranges=dict(zip(("theta2", "theta5"), ranges, strict=True)))
    points = np.random.default_rng(0).uniform(-200, 280, (400_000, 2))
    wrong = shapely.contains_xy(zone.geometry, *points.T) != five_bar_reaches(
        points @ [1, 1j], 80, (80, 80), arms, ranges
    )
    assert (
        shapely.distance(zone.geometry.boundary, shapely.points(points[wrong][:300])).max(initial=0)
        < 3 * zone.tolerance
    )
    assert zone.notes == []


@pytest.mark.parametrize("seed", [4, 5, 11, 15, 85, 185])
def test_a_pen_whose_locks_are_thin_or_part_its_motion_agrees_with_trigonometry(make, seed):
    five_bar = FiveBar(seed)
    zone = make(five_bar.document).zone("T")
    points = np.random.default_rng(0).uniform(-130, 130, (200_000, 2))
    wrong = shapely.contains_xy(zone.geometry, *points.T) != five_bar.reaches(points @ [1, 1j])
    assert shapely.dwithin(zone.geometry.boundary, shapely.points(points[wrong][:300]), 2 * zone.tolerance).all()
    assert ["left out" in note for note in zone.notes] == ([True] if five_bar.apart.any() else [])


def test_a_boundary_that_fails_its_test_is_reported(make, monkeypatch):
    monkeypatch.setattr("cadlink.analysis.zones.reach._MOST_REPAIRS", 0)
    assert "out by more than the tolerance near" in make(FiveBar(4).document).zone("T").notes[0]


def test_tilt_finds_narrow_ranges_and_their_ends_anywhere(make):
    mechanism, angles = make(arm(80, 60, 40, q0=[-30, 150], q1=[-120, 100], q2=[-100, 130])), np.arange(-180, 180, 0.05)
    for x, y in np.random.default_rng(2).integers(20, 120, (12, 2)).tolist():
        every = mechanism.solve({"P.x": x, "P.y": y, "link2.angle": angles}).assemblies()
        q0, q1, q2 = every.inputs.values()
        good = every.configuration[(q0 >= -30) & (q0 <= 150) & (q1 >= -120) & (q1 <= 100) & (q2 >= -100) & (q2 <= 130)]
        if len(good):
            inside = np.any(
                [(angles - low) % 360 <= high - low for low, high in mechanism.tilt("link2", "P", (x, y)).ranges],
                axis=0,
            )
            assert np.flatnonzero(inside).tolist() == sorted(set(good))


def test_light_poses_have_no_loose_cylinders_and_pivots_keep_their_rings(tmp_path):
    excavator = cadlink.load(EXCAVATOR)
    zone = Sheet(excavator.zone("K").draw().save(tmp_path / "zone.dxf")[0])
    rings = np.array([point(each.dxf.insert) for each in zone.model.query("INSERT")])
    barrels = [each for each in zone.on("LINKS-LIGHT", "LWPOLYLINE") if len(each) == 4]
    ends = [[point(each.dxf.start), point(each.dxf.end)] for each in zone.on("LINKS-LIGHT", "LINE")]
    long = np.array([pair[1] for pair in ends if abs(pair[1] - pair[0]) * zone.zoom > 5])
    assert barrels
    assert np.abs(long[:, None] - rings).min(axis=1).max() < 1e-6
    tilt = Sheet(excavator.tilt("bucket", "L", (5200, -500)).draw().save(tmp_path / "tilt.dxf")[0])
    pivots, hinges = ({point(each.dxf.insert) for each in tilt.on(layer, "INSERT")} for layer in ("GROUND", "JOINTS"))
    assert len(pivots) == 2
    assert pivots <= hinges


def test_depth_is_positive_below_the_ground_line():
    arm = """
    points = {{ O = [0, {height}], T = [30, {height}] }}
    links = {{ ground = ["O"], arm = ["O", "T"] }}
    inputs = {{ theta = {{ angle = ["O", "T"] }} }}
    """
    low, high = (cadlink.loads(arm.format(height=height)).zone("T") for height in (10, 50))
    assert (low.depth, low.height) == approx((20, 40), abs=1e-3)
    assert (high.depth, high.height) == approx((-20, 80), abs=1e-3)

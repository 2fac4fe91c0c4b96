import math

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.construction.test_hard_poses import double_parallelogram
from tests.support.files import CASES, case, turn_between, z
from tests.support.sheets import Sheet, passes


def info(name, **parameters):
    return cadlink.load(name, **parameters).info().to_dict()


def corner(a, b, opposite):
    return math.degrees(math.acos((a * a + b * b - opposite**2) / (2 * a * b)))


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("plagiograph", (5, 5, 2)),
        ("loader", (9, 11, 2)),
        ("excavator", (12, 15, 3)),
        ("shaper", (6, 7, 1)),
        ("scotch-yoke", (4, 4, 1)),
        ("truss", (3, 3, 0)),
        ("geared-five-bar", (5, 5, 1)),
        ("cam-follower", (3, 2, 1)),
    ],
)
def test_mobility_count(run, name, counts):
    found = run("info --json", name).json
    assert (found["links"], found["pairs"], found["mobility"]) == counts
    assert (found["true_mobility"], len(found["loops"])) == (counts[2], counts[1] - counts[0] + 1)


@pytest.mark.parametrize("name", cadlink.templates())
def test_every_template_is_described_and_its_loop_equations_hold(run, name):
    import re

    assert "F = 3(" in run("info", name).out
    solution = cadlink.load(name).solve()
    for loop in run("info --json", name).json["loops"]:
        total = 0
        for sign, size, angle in re.findall(
            r"([+-]) (\S+)(?: e\^i\((.*?)\))?", "+ " * (loop["equation"][0] != "-") + loop["equation"]
        ):
            degrees = sum(float(each.replace(" ", "")) for each in re.findall(r"((?:- ?)?[\d.]+)°", angle))
            link = re.sub(r" ?[+-]? ?[\d.]+°", "", angle)
            if " to " in link:
                degrees += np.angle(z(solution, link.split()[2]) - z(solution, link.split()[0]), deg=True)[0]
            elif link:
                degrees += solution.angles[link][0]
            total += (
                int(f"{sign}1")
                * (float(size) if size[0].isdigit() else solution[size][0])
                * np.exp(1j * np.radians(degrees))
            )
        assert abs(total) < 3e-4 * solution._linkage.size


def test_nosewheel_is_a_crank_rocker():
    found = info("nosewheel")
    (loop,) = found["four_link_loops"]
    assert (found["category"], loop["turn_fully"]) == ("crank-rocker", ["crank"])
    assert loop["inequality"] == "s + l = 12 + 32 = 44 < p + q = 26 + 30 = 56"
    assert loop["inversions"] == {
        "ground": "crank-rocker",
        "crank": "double crank",
        "stay": "crank-rocker",
        "leg": "double rocker",
    }
    assert found["circuits"][0]["transmission_angles"]["B"] == approx(
        [corner(32, 26, 18), corner(32, 26, 42)], abs=1e-9
    )


@pytest.mark.parametrize("name", ["l1", "O2-O4"])
def test_frame_lengths_that_give_each_category(run, name):
    (loop,) = run("info four-bar --set l1=300 --set l2=150 --set l3=250 --set l4=300 --json --vary", name).json["vary"][
        "loops"
    ]
    assert [tuple(each.values()) for each in loop["ranges"]] == [
        (0, 100, "double crank"),
        (100, 100, "change point"),
        (100, 200, "triple rocker"),
        (200, 200, "change point"),
        (200, 400, "crank-rocker"),
        (400, 400, "change point"),
        (400, 700, "triple rocker"),
        (700, None, None),
    ]


def test_shared_link_of_two_loops_revolves_and_a_triangle_is_one_link(make):
    links = {
        "ground": ["O", "Q"],
        "shared": ["O", "A"],
        "c1": ["A", "B"],
        "f1": ["Q", "B"],
        "c2": ["A", "C"],
        "f2": ["Q", "C"],
    }
    points = {"O": [0, 0], "Q": [10, 0], "A": [0, 50], "B": [50, 40], "C": [-50, 10]}
    found = make({"points": points, "links": links, "inputs": {"t": {"angle": ["O", "A"]}}}).info().to_dict()
    assert [loop["category"] for loop in found["four_link_loops"] if "ground" in loop["links"]] == ["double crank"] * 2
    assert found["limits"] == {"t": [[-180, 180]]}
    assert found["multiple_hinges"] == {"Q": 3, "A": 3}
    document = case("four-bar")
    del document["links"]["coupler"]
    document["links"] |= {"DC": ["D", "C"], "CP": ["C", "P"], "DP": ["D", "P"]}
    found = make(document).info().to_dict()
    assert (found["rigid_subchains"], found["category"]) == ([["DC", "CP", "DP"]], "crank-rocker")


def test_slotted_rocker_limits():
    found, limit = info(CASES / "offset-slotted-rocker.toml"), corner(100, 60, 60)
    (circuit,) = found["circuits"]
    assert found["limits"]["theta2"] == [approx([limit, 360 - limit], abs=1e-9)]
    assert circuit["swings"]["link4"] == approx([90, 270], abs=1e-9)
    assert sorted(toggle["theta2"] for toggle in circuit["toggles"]) == approx([-limit, limit], abs=1e-9)
    assert not found["four_link_loops"][0]["grashof"]


def test_shaper_stroke_and_time_ratio():
    circuit, lead = info(CASES / "shaper.toml")["circuits"][0], 2 * math.degrees(math.asin(0.4))
    assert np.ptp(circuit["strokes"]["s6"]) == approx(400, abs=1e-9)
    assert circuit["time_ratios"]["s6"] == approx((180 + lead) / (180 - lead), abs=1e-9)


def test_change_points_are_listed():
    events = info("parallelogram")["circuits"][0]["change_points"]
    assert sorted(abs(event["theta2"]) for event in events) == approx([0, 180], abs=1e-9)


def test_over_constrained_chain_is_described(make):
    found = make(double_parallelogram(50)).info()
    assert (found.mobility, found.true_mobility, found.to_dict()["limits"]) == (0, 1, {"theta2": [[-180, 180]]})
    assert cadlink.load("four-bar", l1=400).info().to_dict()["true_mobility"] is None


def test_each_cylinder_stops_where_its_triangle_is_flat():
    arm, foot = math.hypot(1100, 850), math.hypot(400, 500)
    assert info("excavator")["limits"]["Z1"] == [approx([arm - foot, arm + foot], abs=1e-7)]


def test_a_group_is_followed_round_its_toggles(make):
    import tomllib

    from tests.support.files import ROOT

    document = tomllib.loads((ROOT / "templates/stephenson-3.toml").read_text())
    document["inputs"] = {"far": {"angle": ["O6", "D"]}}
    back, forward = make(document).info().to_dict()["circuits"][0], info("stephenson-3")["circuits"][0]
    assert back["range"] == approx(forward["swings"]["output"], abs=1e-8)
    assert "crank" in back["turn_fully"]


@pytest.mark.parametrize("seed", range(36))
def test_category_and_limits_agree_with_a_dense_sweep(seed):
    a, b, c, d = np.random.default_rng(seed).uniform(20, 100, 4)
    mechanism = [
        lambda: cadlink.load("crank-rocker", l1=a, l2=b, l3=c, l4=d),
        lambda: cadlink.load("slider-crank", l2=a, l3=b, e=c - 60),
        lambda: cadlink.load("inverted-slider", l1=a, l2=b, l4=c / 2),
    ][seed % 3]()
    found, angles = mechanism.info().to_dict(), np.arange(0, 360, 0.02)
    every = mechanism.solve({"theta2": angles}).assemblies()

    def inside(values, ranges, slack):
        return np.any([(values - low + slack) % 360 <= high - low + 2 * slack for low, high in ranges], axis=0)

    assert (inside(angles, found["limits"]["theta2"], 0) == np.isin(np.arange(len(angles)), every.configuration)).all()
    for link, values in every.angles.items():
        swings = [circuit["swings"][link] for circuit in found["circuits"]]
        assert inside(values, swings, 1e-7).all()
        assert all(np.abs(turn_between(values, end)).min() < 1.5 for swing in swings for end in swing)
        assert (link in found["four_link_loops"][0]["turn_fully"]) == (swings[0] == [-180, 180])
    assert len(found["circuits"]) == (1 if found["category"] == "triple rocker" else 2)


@pytest.mark.parametrize(
    ("name", "link"),
    [
        ("four-bar", "crank"),
        ("four-bar", "coupler"),
        ("slider-crank", "rod"),
        ("shaper", "lever"),
        ("scotch-yoke", "yoke"),
        ("geared-five-bar", "arm3"),
        ("cam-follower", "cam"),
    ],
)
def test_an_inversion_has_the_same_relative_motion(tmp_path, name, link):
    mechanism = cadlink.load(name)
    given = {mechanism.inputs[0]: np.arange(10, 360, 50)}
    plain, inverted = mechanism.solve(given), mechanism.inverted(link).solve(given)
    first = mechanism.links[link][0]
    assert np.ptp(inverted.points[first], axis=0) == approx([0, 0])
    for point in mechanism.points:
        seen = (z(plain, point) - z(plain, first)) * np.exp(-1j * np.radians(plain.rotations[link]))
        assert z(inverted, point) - z(inverted, first) == approx(seen, abs=1e-8)
    assert Sheet(inverted.draw().save(tmp_path)[0]).overlaps() == []


def test_ground_flag_changes_the_category(run):
    assert run("info four-bar --ground crank --json").json["category"] == "double crank"
    assert "crank, coupler, rocker" in run("solve four-bar --ground nothing").err


def test_limit_sheet_of_a_four_bar_has_its_links_in_line(run):
    assert run("draw crank-rocker --limits -o limits.dxf").status == 0
    sheet, ends = Sheet("limits.dxf"), [180 - corner(100, 80, reach) for reach in (150, 70)]
    for reach, angle in zip((150, 70), ends, strict=True):
        (arc,) = sheet.arcs("CONSTRUCTION", 0, reach)
        assert passes(arc, 100 + 80 * np.exp(1j * np.radians(angle)))
    crank_turn = 180 + corner(100, 70, 80) - corner(100, 150, 80)
    assert sheet.measurements(2) == approx([ends[1] - ends[0], crank_turn])
    assert sheet.overlaps() == []


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("slotted-rocker", "common tangent"),
        ("slotted-rocker", "swing 60.0 about O4. It cuts the arc of 60.0 about O2"),
        ("shaper", "a tangent from O4"),
        ("offset-slider-crank", "140.0 + 50.0"),
        ("triple-rocker", "in line"),
    ],
)
def test_limit_sheets_tell_their_construction(tmp_path, name, words):
    sheet = Sheet(cadlink.load(name).info().draw().save(tmp_path)[0])
    assert words in " ".join(sheet.texts("SHEET"))
    assert sheet.overlaps() == []


@pytest.mark.parametrize(
    ("name", "count", "x_turns", "y_turns"),
    [("crank-rocker", 2, 1, 0), ("double-crank", 2, 1, 1), ("double-rocker", 2, 0, 0), ("triple-rocker", 1, 0, 0)],
)
def test_the_four_shapes_of_displacement_diagram(run, name, count, x_turns, y_turns):
    circuits = run("plot", name, "--x theta2 --y output.angle --json -o plot.dxf").json["circuits"]
    linkage = cadlink.load(name)._linkage.parameters
    assert len(circuits) == count
    for circuit in circuits:
        x, y = np.array(circuit["theta2"]), np.array(circuit["output.angle"])
        assert (x[-1] - x[0], y[-1] - y[0]) == approx((360 * x_turns, 360 * y_turns), abs=1e-6)
        assert np.hypot(np.diff(x), np.diff(y)).max() < 3
        coupler = (
            linkage["l1"] + linkage["l4"] * np.exp(1j * np.radians(y)) - linkage["l2"] * np.exp(1j * np.radians(x))
        )
        assert np.abs(coupler) == approx(linkage["l3"], abs=1e-2)
    sheet = Sheet("plot.dxf")
    assert (len(sheet.on("CURVES", "LWPOLYLINE") + sheet.on("CURVES-ALT", "LWPOLYLINE")), sheet.overlaps()) == (
        count,
        [],
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("plot four-bar --y rocker", "crank.angle, coupler.angle"),
        ("info four-bar --vary l9", "l1, l2"),
        ("draw double-crank --limits", "turns fully"),
        ("draw loader --limits", "one freedom"),
        ("plot truss --y C.x", "left to run"),
    ],
)
def test_bad_input(run, command, message):
    result = run(command)
    assert (result.status, message in result.err) == (2, True)


def test_an_inverted_input_is_dimensioned_as_it_is_given(tmp_path):
    solution = cadlink.load("four-bar", theta1=36.87).inverted("coupler").solve({"theta2": 100})
    assert approx(100) in Sheet(solution.draw().save(tmp_path)[0]).measurements(2)


def test_a_parallelogram_far_from_the_origin_has_no_false_swing(make):
    from tests.construction.test_hard_poses import crank, four_bar

    document = four_bar(crank(100, 37), crank(50, 90), crank(100, 37) + crank(50, 90), 512_345.678 + 5_412_345.678j)
    assert make(document).info().to_dict()["circuits"][0]["swings"]["coupler"] == approx([37, 37], abs=1e-4)


def test_links_in_line_are_swung_as_their_sum_and_their_difference(tmp_path):
    sheet = Sheet(cadlink.load("four-bar").info().draw().save(tmp_path / "a.dxf")[0])
    words = " ".join(" ".join(sheet.texts("SHEET")).split())
    assert "Swing 110.0 + 40.0 about O2. It cuts the arc of 70.0 about O4 at B1." in words
    assert "Swing 110.0 - 40.0 about O2. It cuts the arc of 70.0 about O4 at B2." in words

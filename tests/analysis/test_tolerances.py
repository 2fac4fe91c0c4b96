"""Tolerances, and families of curves."""

import copy
import json
import math

import numpy as np
import pytest
import shapely
from pytest import approx

import cadlink
from tests.support.files import to_toml
from tests.support.newton import Newton, random_mechanism
from tests.support.sheets import Sheet


def four_bar(frame=100, crank=40, coupler=110, rocker=70, **more):
    document = {
        "points": {"O2": [0, 0], "O4": [100, 0], "A": [20, 35], "B": [120, 65]},
        "links": {"ground": ["O2", "O4"], "crank": ["O2", "A"], "coupler": ["A", "B"], "rocker": ["O4", "B"]},
        "lengths": {"O2-O4": frame, "O2-A": crank, "A-B": coupler, "O4-B": rocker},
        "inputs": {"theta": {"angle": ["O2", "A"]}},
    }
    return cadlink.loads(to_toml(document | more))


def rocker_angle(lengths, theta):
    frame, crank, coupler, rocker = lengths
    across = crank * np.exp(1j * np.radians(theta)) - frame
    corner = np.arccos((rocker**2 + abs(across) ** 2 - coupler**2) / (2 * rocker * abs(across)))
    return np.degrees(np.angle(across) % math.tau - corner)


@pytest.mark.parametrize(
    ("typed", "nominal", "tolerance"),
    [
        ("110 ± 0.2", 110, 0.2),
        ("110+-0.2", 110, 0.2),
        ("110 +/- 0.2", 110, 0.2),
        ("110 mm +- .2", 110, 0.2),
        ("4.5 in ± 0.01", 114.3, 0.254),
        ("4.5 ± 0.01 in", 114.3, 0.254),
        ("4.5 in ± 0.1 mm", 114.3, 0.1),
        ("110 ± 1%", 110, 1.1),
        ("2 * 55 ± 0.2", 110, 0.2),
    ],
)
def test_a_tolerance_is_read_as_it_is_typed(typed, nominal, tolerance):
    for mechanism, name in ((four_bar(coupler=typed), "A-B"), (four_bar(coupler="c", parameters={"c": typed}), "c")):
        points = mechanism.solve().points
        assert math.dist(points["A"][0], points["B"][0]) == approx(nominal)
        assert mechanism.tolerance().dimensions == {name: (approx(tolerance), "mm")}


def test_plus_a_negative_number_is_still_arithmetic():
    mechanism = four_bar(coupler="c+-3", rocker="73 + -3", parameters={"c": 113}, title="A ± B")
    assert mechanism.solve({"theta": 50})["rocker.angle"][0] == approx(rocker_angle((100, 40, 110, 70), 50))
    assert mechanism.title == "A ± B"


@pytest.mark.parametrize("written", ["110 ± 0.254", "4.3 ± 0.01 in"])
def test_another_value_of_a_parameter_keeps_its_tolerance(written):
    changed = cadlink.loads(four_bar(coupler="c", parameters={"c": written}).to_toml(), c=105)
    for each in (changed, cadlink.loads(changed.to_toml())):
        assert each.parameters["c"] == 105
        assert each.tolerance().dimensions["c"][0] == approx(0.254)


def test_sensitivities_are_those_of_the_cosine_rule():
    lengths, sizes, angles = np.array([100.0, 40, 110, 70]), [0.3, 0.1, 0.2, 0.05], np.arange(0, 360, 25.0)
    found = four_bar(*(f"{a} ± {b}" for a, b in zip(lengths, sizes, strict=True))).tolerance({"theta": angles})
    steps = 1e-4 * np.eye(4)
    slopes = np.array([rocker_angle(lengths + h, angles) - rocker_angle(lengths - h, angles) for h in steps]) / 2e-4
    answer, names = found.answers["rocker.angle"], ["O2-O4", "O2-A", "A-B", "O4-B"]
    assert np.array([answer.sensitivities[name] for name in names]) == approx(slopes, abs=1e-6)
    effects = np.abs(slopes) * np.array(sizes)[:, None]
    assert answer.worst_case == approx(effects.sum(axis=0), abs=1e-6)
    assert answer.statistical == approx(np.sqrt((effects**2).sum(axis=0)), abs=1e-6)
    assert list(answer.sensitivities) == [names[index] for index in np.argsort(-effects[:, answer.widest])]
    assert found.warnings == []


@pytest.mark.parametrize(("seed", "kinds"), [(1, ["RRR", "RRP"]), (2, ["RPR", "RRR"]), (4, ["RRR", "RRR"])])
def test_sensitivities_agree_with_solving_the_changed_mechanism(seed, kinds):
    document = random_mechanism(seed, kinds)
    document["points"] = {name: [z.real, z.imag] for name, z in Newton(document).sketch.items()}
    target, typed = {name: value + 2 for name, value in Newton(document).home.items()}, copy.deepcopy(document)
    for place in typed["points"].values():
        place[0] = f"{place[0]!r} ± 0.1"
    mechanism = cadlink.loads(to_toml(typed))
    names = [name for name in mechanism.quantities if name.endswith(".y")]
    found = mechanism.tolerance(target, y=names).answers
    for point in document["points"]:
        ends = []
        for step in (1e-3, -1e-3):
            changed = copy.deepcopy(document)
            changed["points"][point][0] += step
            ends.append(Newton(changed).follow(target, 4))
        for name in names:
            slope = (ends[0][name[:-2]] - ends[1][name[:-2]]).imag / 2e-3
            assert found[name].sensitivities[f"{point}.x"][0] == approx(slope, abs=1e-5)


def test_play_counts_as_a_change_in_the_link_that_is_pulled():
    angles = {"theta": [20, 100, 250]}
    play = four_bar(play={"O2": 0.2, "A": 0.2, "B": 0.2, "O4": 0.2}).tolerance(angles).answers["rocker.angle"]
    length = four_bar(coupler="110 ± 0.1").tolerance(angles).answers["rocker.angle"]
    assert play.worst_case == approx(4 * length.worst_case)


def test_a_general_tolerance_is_for_what_has_none():
    found = four_bar(coupler="110 ± 0.5").tolerance(general=0.1)
    assert {name: size for name, (size, _) in found.dimensions.items()} == {
        "A-B": 0.5,
        "O2-O4": 0.1,
        "O4 across O2-O4": 0.1,
        "O2-A": 0.1,
        "O4-B": 0.1,
    }


def test_a_rate_has_a_spread_too():
    found = four_bar(crank="40 ± 0.1").tolerance({"theta": 70, "theta.omega": 3}, y="A.v")
    assert found.answers["A.v"].worst_case == approx([0.3])


@pytest.mark.parametrize(("size", "is_at_risk"), [(0.1, False), (0.15, True)])
def test_a_change_of_category_and_a_lock_are_foreseen(size, is_at_risk):
    # Grashof's inequality holds by 0.5.
    warnings = four_bar(*(f"{each} ± {size}" for each in (100, 40, 70.5, 70))).tolerance().warnings
    assert len(warnings) == 2 * is_at_risk
    if is_at_risk:
        assert (
            "crank-rocker, but with O2-O4 + 0.15, O2-A + 0.15, A-B - 0.15 and O4-B - 0.15 it is a triple" in warnings[0]
        )
        assert "It can lock" in warnings[1]


def test_a_parallelogram_keeps_its_branch_past_the_change_point():
    mechanism = four_bar(100, 40, "100 ± 0.1", 40, points={"O2": [0, 0], "O4": [100, 0], "A": [20, 35], "B": [120, 35]})
    found = mechanism.tolerance({"theta": [90, 270, 180]})
    assert found.answers["rocker.angle"].worst_case[:2] == approx([math.degrees(0.1 / 40)] * 2)
    assert math.isnan(found.answers["rocker.angle"].worst_case[2])
    assert any("change category" in each for each in found.warnings)
    assert "no spread" in found.warnings[-1]


def test_the_band_holds_the_paths_of_the_mechanisms_within_tolerance(tmp_path):
    text = (
        cadlink.load("four-bar").to_toml().replace("l3 = 110", 'l3 = "110 ± 0.5"').replace("l2 = 40", 'l2 = "40 ± 0.5"')
    )
    sheet = Sheet(cadlink.loads(text).tolerance().draw(magnify=1).save(tmp_path / "band.dxf")[0])
    outlines = [shapely.Polygon(each.get_points("xy")) for each in sheet.on("ZONE", "LWPOLYLINE")]
    outer, inner = sorted(outlines, key=lambda each: -each.area)
    band, reached = outer - inner, []
    for l2, l3 in [(a, b) for a in (39.5, 40.5) for b in (109.5, 110.5)]:
        points = cadlink.load("four-bar", l2=l2, l3=l3).solve({"theta2": np.arange(0, 360, 3)}).points["P"]
        assert shapely.distance(band, shapely.points(points)).max() < 0.06
        reached.append(shapely.LinearRing(points))
    assert shapely.distance(shapely.union_all(reached), shapely.points(outer.exterior.coords)).max() < 0.1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "has no tolerances"),
        ({"coupler": "110 ± -1"}, "zero or more"),
        ({"coupler": "110 ± 2°"}, "A-B"),
        ({"coupler": "110 ±"}, "A-B"),
        ({"play": {"Q": 1}}, "is no hinge"),
        ({"play": {"A": -1}}, "zero or more"),
    ],
)
def test_bad_tolerances_are_refused(keys, words):
    with pytest.raises(cadlink.InputError, match=words):
        four_bar(**keys).tolerance()


def test_a_family_has_the_plot_of_each_value(tmp_path):
    plot = cadlink.load("four-bar").plot("rocker.angle", at={"l2": [20, 30, 400, 39]})
    assert plot.family == ("l2", [20, 30, 39])
    assert plot.notes[0].startswith("There is no curve for l2 = 400.")
    for crank, curve in zip(plot.family[1], plot.curves, strict=True):
        assert curve["rocker.angle"] == approx(rocker_angle((100, crank, 110, 70), curve["theta2"]))
    assert json.loads(json.dumps(plot.to_dict()))["family"]["values"] == [20, 30, 39]
    assert len(Sheet(plot.draw().save(tmp_path / "plot.dxf")[0]).on("CURVES", "LWPOLYLINE")) == 3


def test_a_held_input_gives_a_family_too():
    excavator = cadlink.load("excavator")
    plot = excavator.plot("K.y", x="Z1", at={"Z2": [1600, 2000], "Z3": 1800})
    for value, curve in zip((1600, 2000), plot.curves, strict=True):
        assert curve["K.y"] == approx(excavator.solve({"Z1": curve["Z1"], "Z2": value, "Z3": 1800})["K.y"])
    with pytest.raises(cadlink.InputError, match="one list"):
        excavator.plot("K.y", at={"Z2": [1600, 2000], "Z3": [1700, 1800]})


@pytest.mark.parametrize(
    ("name", "family", "values", "runs", "keys"),
    [("four-bar", "l2", [20, 30], "theta2", {"overlay": True}), ("five-bar", "theta2", [80, 110], "theta5", {})],
)
def test_a_family_of_paths(tmp_path, name, family, values, runs, keys):
    mechanism = cadlink.load(name)
    drawing = mechanism.solve({family: values}).draw(trace="P", **(keys or {"family": family}))
    sheet = Sheet(drawing.save(tmp_path / "paths.dxf")[0])
    paths = [shapely.LineString(each.get_points("xy")) for each in sheet.on("PATHS", "LWPOLYLINE")]
    assert len(paths) == len(sheet.texts("PATHS")) == 2
    for value, path in zip(values, paths, strict=True):
        places = mechanism.solve({family: value, runs: [60, 75, 90]}).points["P"]
        assert shapely.distance(path, shapely.points(places)).max() < 0.05

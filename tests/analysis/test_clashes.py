"""Clashes and clearances, against closed forms and against dense sampling."""

import cmath
import math
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

import cadlink
from tests.support.files import to_toml, z
from tests.support.newton import random_mechanism
from tests.support.sheets import Sheet


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def bar(wall, width=20, limits=None, **more):
    return {
        "points": {"O": [0, 0], "A": [100, 0]},
        "links": {"ground": ["O"], "bar": ["O", "A"]},
        "inputs": {"q": {"angle": ["O", "A"]} | ({"range": limits} if limits else {})},
        "parts": {"bar": {"width": width, **more}, "wall": {"on": "ground", "outline": wall, "plane": 1}},
    }


def test_a_bar_meets_a_wall_at_the_closed_forms_angles(run):
    Path("a.toml").write_text(to_toml(bar(box(-200, 80, 200, 90))))
    result = run("clash a.toml --json -o worst.dxf")
    (clash,), first = result.json["clashes"], math.degrees(math.asin(0.7))
    assert (result.status, clash["parts"], result.json["clearances"]) == (1, ["bar", "wall"], [])
    assert clash["ranges"]["q"] == [approx([first, 180 - first], abs=2e-3)]
    assert clash["first_contact"] == {"q": approx(first, abs=2e-3)}
    sheet = Sheet("worst.dxf")
    assert sheet.on("CLASH", "HATCH") and sheet.overlaps() == []
    assert "q: 44.43° to 135.57°" in run("clash a.toml").out


def test_the_least_clearance_and_where_it_falls(run):
    Path("a.toml").write_text(to_toml(bar(box(-200, 125, 200, 130))))
    result = run("clash a.toml --json -o a.dxf")
    assert (result.status, result.json["clashes"]) == (0, [])
    assert result.json["clearances"] == [
        {"parts": ["bar", "wall"], "clearance": approx(15, abs=1e-3), "at": {"q": approx(90, abs=0.3)}}
    ]
    assert Sheet("a.dxf").measurements(1) == [approx(15, abs=1e-3)]
    (within,) = cadlink.load("a.toml").clash(ranges={"q": (0, 30)}).clearances
    assert (within.clearance, within.at) == (approx(65, abs=1e-3), {"q": 30})


@pytest.mark.parametrize("degrees", [33.3333, 90, 179.99, -100.01])
def test_a_thin_wall_is_not_stepped_over(make, degrees):
    corners = [(complex(*each) * cmath.rect(1, math.radians(degrees))) for each in box(90, -0.001, 95, 0.001)]
    (clash,) = make(bar(corners, width=0.004)).clash().clashes
    ((low, high),) = clash.ranges["q"]
    assert (low + high) / 2 % 360 == approx(degrees % 360, abs=1e-4) and 1e-3 < high - low < 4e-3


def test_a_range_that_runs_through_the_far_side_is_one(make):
    (clash,) = make(bar(box(-90, -200, -80, 200))).clash().clashes
    assert clash.ranges["q"] == [approx([134.427, 225.573], abs=3e-3)]


def test_parts_in_other_planes_pass_and_those_that_only_touch_do_not_clash(make):
    wall = box(-200, 80, 200, 90)
    assert make(bar(wall, plane=2)).clash().to_dict()["clashes"] == []
    assert len(make(bar(wall, plane=[1, 2])).clash().clashes) == 1
    (touching,) = make(bar(box(-200, 110, 200, 120))).clash().clearances
    assert touching.clearance == approx(0, abs=1e-3)


def test_parts_on_one_pin_clash_only_where_they_meet_again(make):
    four_bar = cadlink.loads(
        cadlink.load("four-bar").to_toml() + "[parts]\ncrank = { width = 12 }\ncoupler = { width = 12 }"
    )
    assert (four_bar.clash().clashes, four_bar.clash().clearances) == ([], [])
    # A frame round the pivot, with a thin hook that comes back across the bar's way.
    hook = [[15, -15], [15, 15], [-15, 15], [-15, -5], [-140, -5], [-140, 150], [0.5, 150], [0.5, 70], [1, 70]]
    hook += [[1, 160], [-150, 160], [-150, -15]]
    (clash,) = make(bar(hook, limits=[0, 150])).clash().clashes
    ends = [math.degrees(math.atan2(70, x) + way * math.asin(10 / math.hypot(70, x))) for x, way in ((1, -1), (0.5, 1))]
    assert clash.ranges["q"] == [approx(ends, abs=5e-3)]


def dense_gaps(mechanism, solution, width):
    """By Shapely alone: a plate is what lies within half its width of its points' hull."""
    hulls = {
        link: shapely.convex_hull(shapely.multipoints(np.stack([solution.points[p] for p in points], axis=1)))
        for link, points in mechanism.links.items()
        if link != "ground"
    }
    apart = ((a, b) for a, b in combinations(hulls, 2) if set(mechanism.links[a]).isdisjoint(mechanism.links[b]))
    return {(a, b): shapely.distance(hulls[a], hulls[b]) - width for a, b in apart}


@pytest.mark.parametrize("seed", range(8))
def test_random_mechanisms_agree_with_dense_sampling(make, seed):
    document = random_mechanism(seed, ["RRR", "RRR", "RRR"])
    plain = make(document)
    width, (name,) = 0.03 * plain.size, plain.inputs
    mechanism = make(document | {"parts": {link: {"width": width} for link in plain.links if link != "ground"}})
    low, high = mechanism.info().report.circuits[0].range
    # Close together at the ends, where a toggle makes the motion fast.
    values = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 4001)[1:-1])) / 2
    solution = mechanism.solve({name: values})
    values = values[[is_there and not solution.notes(row) for row, is_there in enumerate(solution.assembled)]]
    solution = mechanism.solve({name: values})
    found = mechanism.clash(ranges={name: (low, high)})
    clashes, clearances = ({tuple(each.parts): each for each in kind} for kind in (found.clashes, found.clearances))
    gaps = dense_gaps(mechanism, solution, width)
    assert len(values) > 500 and gaps.keys() == clashes.keys() | clearances.keys()
    for pair, gap in gaps.items():
        if pair in clearances:
            assert gap.min() - 2e-3 * plain.size < clearances[pair].clearance < gap.min() + 1e-5 * plain.size
            continue
        inside = np.any([(values >= start) & (values <= end) for start, end in clashes[pair].ranges[name]], axis=0)
        assert inside[gap < -1e-4 * plain.size].all() and not inside[gap > 0.01 * plain.size].any()


ARM = {
    "points": {"O": [0, 0], "E": [100, 0], "T": [170, 0]},
    "links": {"ground": ["O"], "upper": ["O", "E"], "fore": ["E", "T"]},
    "inputs": {"a": {"angle": ["O", "E"], "range": [-20, 80]}, "b": {"between": ["upper", "fore"], "range": [-60, 60]}},
    "parts": {"fore": {"width": 10}, "roof": {"on": "ground", "outline": box(-300, 140, 300, 141)}},
}


def test_two_inputs_against_the_closed_form(make):
    """The tip is at 100 sin a + 70 sin(a + b), and touches at 135."""
    (clash,) = make(ARM).clash().clashes
    assert clash.ranges["a"] == [approx([math.degrees(math.asin(0.65)), 80], abs=0.02)]
    least_b = math.degrees(math.asin((135 - 100 * math.sin(math.radians(80))) / 70)) - 80
    assert clash.ranges["b"] == [approx([least_b, 60], abs=0.02)]
    assert z(make(ARM).solve(clash.first_contact), "T").imag == approx(135, abs=0.01)


def test_a_pebble_that_two_inputs_can_only_just_reach(make):
    pebble = [cmath.rect(174.9, 0.5) + complex(*each) * cmath.rect(1, 0.5) for each in box(0, -0.01, 0.02, 0.01)]
    (clash,) = (
        make(ARM | {"parts": {"fore": {"width": 10}, "pebble": {"on": "ground", "outline": pebble}}}).clash().clashes
    )
    assert np.mean(clash.ranges["a"]) == approx(math.degrees(0.5), abs=0.1)


def test_a_zone_stops_at_contact(make):
    line = make(bar(box(-200, 80, 200, 90))).zone("A", stop_at_contact=True)
    assert (line.height, shapely.union_all(line.geometry.buffer(0.01)).length / 2) == (
        approx(70, abs=0.01),
        approx(100 * (math.pi + 2 * math.asin(0.7)), abs=0.1),
    )
    behind_a_post = make(bar(box(-1, 50, 1, 60), limits=[0, 180])).zone("A", stop_at_contact=True)
    assert behind_a_post.geometry.bounds[0] > 0
    free, stopped = make(ARM).zone("T"), make(ARM).zone("T", stop_at_contact=True)
    assert stopped.area == approx(free.geometry.intersection(shapely.box(-999, -999, 999, 135)).area, rel=2e-3)


def test_the_area_that_a_part_sweeps(make):
    zone = make(bar(box(0, 200, 1, 201), limits=[0, 90])).zone(part="bar", tolerance=0.02)
    # A quarter disc, with a rounded strip along each side and three quarters of the hub's end.
    assert zone.area == approx(math.pi / 4 * 110**2 + 2 * 100 * 10 + math.pi * 100 * 3 / 4, rel=1e-3)


def test_the_templates_parts_pass_each_other():
    assert [cadlink.load(name).clash().clashes for name in ("excavator", "loader")] == [[], []]


def test_a_mechanism_without_parts_is_told_to_add_some(run):
    result = run("clash four-bar")
    assert result.status == 2 and "[parts]" in result.err

"""Instant centres and centrodes, measured in the DXF."""

import re

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import INPUTS, to_toml
from tests.support.newton import DYADS, random_mechanism
from tests.support.sheets import Sheet, point


def drawn(solution, folder, **options):
    return Sheet(solution.draw(hide="detail", **options).save(folder / "sheet.dxf")[0])


def off_the_line(place, ends):
    return abs(((place - ends[0]) / (ends[1] - ends[0])).imag * abs(ends[1] - ends[0]))


def test_the_four_bars_centres_are_where_two_lines_cross(tmp_path):
    sheet = drawn(cadlink.load("four-bar", l3=120, l4=80).solve({"theta2": 40}), tmp_path, show="centres")
    found = [
        point(each.dxf.insert) for each in sheet.on("INSTANT-CENTRES", "INSERT") if each.dxf.name.endswith("CENTRE")
    ]
    assert found == approx([216.534 + 181.693j, -38.873], abs=1e-3)
    lines = list(sheet.segments("INSTANT-CENTRES-LINES"))
    assert [sum(off_the_line(place, ends) < 1e-6 for ends in lines) for place in found] == [2, 2]
    assert "I13 is on the line through I12 and I23, and on the line through I14 and I34." in sheet.procedure()
    assert {"I12", "I13", "I14", "I23", "I24", "I34", "1", "2", "3", "4"} <= set(sheet.texts("INSTANT-CENTRES"))
    assert {"1", "2 crank", "3 coupler", "4 rocker"} == set(sheet.texts("LINK-LABELS"))
    assert ["I13", "216.5, 181.7"] in sheet.table("Centres") and sheet.overlaps() == []


@pytest.mark.parametrize(("theta", "words"), [(0, "I13 at infinity"), (5, "I13 off the sheet")])
def test_a_centre_that_is_far_away_gets_an_arrow(tmp_path, theta, words):
    sheet = drawn(cadlink.load(INPUTS / "engine.toml").solve({"theta": theta}), tmp_path, show="centres")
    assert {words, "I14 at infinity"} <= set(sheet.texts("INSTANT-CENTRES"))
    assert len(sheet.on("INSTANT-CENTRES", "HATCH SOLID")) == 2


@pytest.mark.parametrize("seed", range(14))
def test_each_step_uses_centres_that_are_known_and_in_line(tmp_path, seed):
    mechanism = cadlink.loads(to_toml(random_mechanism(seed, [DYADS[seed % 6], DYADS[seed // 3]])))
    solution = mechanism.solve()
    steps, centres = drawn(solution, tmp_path, show="centres").procedure(), solution.centres()
    first = next(index for index, words in enumerate(steps) if "Kennedy" in words)
    known = set(re.findall(r"I\d\d", steps[first]))
    for words in steps[first + 1 :]:
        new, *used = re.findall(r"I\d\d", words)
        assert known >= set(used) and new not in known
        for pair in (used[:2], used[2:]) if used else ():
            assert len({digit for name in (new, *pair) for digit in name[1:]}) == 3
        known.add(new)
    assert known == {name for name, each in centres.items() if np.isfinite([*each.points[0], *each.directions]).any()}


def test_of_many_links_those_that_relate_input_to_output_are_drawn(tmp_path):
    sheet = drawn(cadlink.load("jansen").solve(), tmp_path, show="centres")
    assert len(sheet.table("Centres")) == 28
    assert "Those that relate crank to foot are drawn" in " ".join(sheet.procedure())
    assert {"I12", "I18", "I28"} <= set(re.findall(r"I\d\d", " ".join(sheet.texts("INSTANT-CENTRES"))))


def test_a_cam_has_its_centre_on_the_common_normal(tmp_path):
    steps = drawn(cadlink.load("cam-follower").solve({"theta": 40}), tmp_path, show="centres").procedure()
    assert "is on the common normal at the contact, and on the line through" in steps[-1]


def test_a_trammels_centrodes_are_cardans_circles(tmp_path):
    trammel = cadlink.load("elliptic-trammel")
    (bar,) = (link for link in trammel.links if link != "ground")
    solution = trammel.solve()
    sheet = drawn(solution, tmp_path, centrodes=bar)
    first, second = (complex(*solution.points[name][0]) for name in trammel.links[bar][:2])
    fixed, moving = (np.array(list(sheet.segments(layer))) for layer in ("CENTRODES", "CENTRODES-MOVING"))
    assert np.abs(fixed) == approx(abs(second - first))
    assert np.abs(moving - (first + second) / 2) == approx(abs(second - first) / 2)
    assert np.abs(np.diff(fixed)).sum() == approx(2 * np.pi * abs(second - first), rel=1e-2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("four-bar --centrodes rocker", "never moves"),
        ("loader --centrodes bin", "one freedom"),
        ("four-bar --centrodes copler", "coupler"),
    ],
)
def test_centrodes_that_there_are_not(run, words, message):
    result = run("draw", words, "-o a.dxf")
    assert result.status == 2 and message in result.err

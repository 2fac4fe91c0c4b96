"""What a sheet says is true, and can be carried out."""

import re

import numpy as np
import pytest
import shapely
from pytest import approx

import cadlink
from tests.support.files import INPUTS, to_toml, z
from tests.support.newton import random_mechanism
from tests.support.sheets import Sheet, point


def words(sheet):
    return " ".join(sheet.texts("SHEET"))


def other_column(sheet):
    """The places in the table's last column, as complex numbers."""
    cells = [(point(each.get_placement()[1]), each.dxf.text) for each in sheet.on("SHEET", "TEXT")]
    right = next((place.real for place, text in cells if text == "other"), None)
    found = (re.fullmatch(r"(-?[\d.]+), (-?[\d.]+)", text) for place, text in cells if place.real == right)
    return [complex(float(match[1]), float(match[2])) for match in found if match]


def test_an_intersection_that_leads_nowhere_has_no_answers(tmp_path):
    solution = cadlink.load("loader").solve({"D.x": 290, "D.y": 200})
    assert solution.assemblies()["Z1"] == approx([145.541] * 2, abs=5e-4)
    sheet = Sheet(solution.draw().save(tmp_path / "a.dxf")[0])
    assert "163.9" not in sheet.texts("SHEET")
    assert "C' leads to no assembly" in words(sheet)
    assert "C'" in sheet.texts("LABELS")


@pytest.mark.parametrize("seed", range(12))
def test_every_other_place_is_in_a_real_assembly(tmp_path, seed):
    solution = cadlink.loads(to_toml(random_mechanism(seed, ["RRR"] * 3))).solve()
    every, sheet = solution.assemblies(), Sheet(solution.draw(decimals=2).save(tmp_path / "a.dxf")[0])
    real = np.concatenate([z(every, name) for name in every.points])
    places = other_column(sheet)
    assert places
    assert [place for place in places if np.abs(real - place).min() > 0.01] == []
    assert (f"There are {len(every)} assemblies." in words(sheet)) == (len(every) > 2)


@pytest.mark.parametrize(("along", "aside"), [(60, 3), (60, -3), (160, 4), (-40, 2), (-40, -2)])
def test_a_point_of_a_nearly_straight_link_is_laid_off(tmp_path, along, aside):
    document = {
        "points": {"O2": [0, 0], "O4": [100, 0], "A": [0, 40], "B": [100, 40], "P": [along, 40 + aside]},
        "links": {"ground": ["O2", "O4"], "crank": ["O2", "A"], "coupler": ["A", "B", "P"], "rocker": ["O4", "B"]},
        "inputs": {"theta": {"angle": ["O2", "A"]}},
    }
    solution = cadlink.loads(to_toml(document)).solve({"theta": 50})
    told = words(Sheet(solution.draw().save(tmp_path / "a.dxf")[0]))
    pattern = (
        r"Lay off (\S+) from (\w), straight (towards|away from) (\w), and then (\S+) square to the (\w+), to get P"
    )
    length, start, way, end, offset, side = re.search(pattern, told).groups()
    line = z(solution, end)[0] - z(solution, start)[0]
    heading = line / abs(line) * (1 if way == "towards" else -1)
    reached = z(solution, start)[0] + heading * (float(length) + float(offset) * (1j if side == "left" else -1j))
    assert reached == approx(z(solution, "P")[0], abs=0.1)


def nearest_link(solution, mechanism, place):
    def distance(link):
        corners = [z(solution, name)[0] for name in mechanism.links[link]]
        hull = shapely.MultiPoint([(each.real, each.imag) for each in corners]).convex_hull
        return hull.distance(shapely.Point(place.real, place.imag))

    return min((link for link in mechanism.links if link != "ground"), key=distance)


@pytest.mark.parametrize("name", ["four-bar", "stephenson-2", "jansen"])
def test_each_link_is_named_where_it_lies(tmp_path, name):
    mechanism = cadlink.load(name)
    solution = mechanism.solve()
    sheet = Sheet(solution.draw().save(tmp_path / "a.dxf")[0])
    assert sorted(sheet.texts("LINK-LABELS")) == sorted(set(mechanism.links) - {"ground"})
    ends = [end for leader in sheet.segments("LINK-LABELS") for end in leader]
    for label in sheet.on("LINK-LABELS", "TEXT"):
        places = [complex(*sheet.box(label).centroid.coords[0]), *ends]
        assert label.dxf.text in [nearest_link(solution, mechanism, place) for place in places]


def test_links_by_number(run):
    run("draw four-bar --links numbers -o a.dxf")
    sheet = Sheet("a.dxf")
    assert sorted(sheet.texts("LINK-LABELS")) == ["1", "2", "3", "4"]
    assert "Links: 1 ground, 2 crank, 3 coupler, 4 rocker." in words(sheet)
    assert sheet.overlaps() == []
    assert 'by "names" or "numbers"' in run("draw four-bar --links letters").err


def test_an_overlay_has_one_heavy_pose(run):
    run("draw four-bar --at theta2=0,90,200 --overlay -o a.dxf")
    sheet = Sheet("a.dxf")
    assert sheet.joins("LINKS", 0, 40)
    assert sheet.joins("LINKS-LIGHT", 0, 40j)
    assert len(sheet.on("LINKS")) == 3


def test_a_sheet_of_limits_shades_its_plates_and_swings_a_rams_pin(run):
    run("draw four-bar --limits -o a.dxf")
    assert len(Sheet("a.dxf").on("HATCH")) == 2
    run("draw", INPUTS / "dump.toml", "--limits -o b.dxf")
    assert Sheet("b.dxf").arcs("CONSTRUCTION", 0, 1.8)

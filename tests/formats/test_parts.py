"""Parts: reading them, their masses, their blocks on a sheet, and their outlines for cutting."""

import cmath
import math
import re
import shutil
from itertools import combinations
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx

import cadlink
from tests.support.cad import drawing, line_of, part_inserts
from tests.support.files import to_toml, z
from tests.support.sheets import Sheet, point


def lever(**part):
    return {
        "points": {"O": [10, 20], "A": [70, 100]},
        "links": {"ground": ["O"], "bar": ["O", "A"]},
        "inputs": {"q": {"angle": ["O", "A"]}},
        "parts": {"bar": part},
    }


PINS = {"O": [500, 0], "A": [500, 100]}


def plate(path, units=4, scale=1, gap=0):
    """Upright, 40 by 120, of loose lines and an arc, with a rib, a centre line, and a hole in a boss."""
    document = drawing(units)
    document.linetypes.add("CENTER", [2, 1.5, -0.5])
    model = document.modelspace()
    for start, end in (((480, -20), (520, -20 + gap)), ((520, 100), (520, -20)), ((480, -20), (480, 100))):
        model.add_line(start, end, {"layer": "STEEL"})
    model.add_arc((500, 100), 20, 0, 180, dxfattribs={"layer": "STEEL"})
    model.add_line((480, 50), (520, 50))
    model.add_line((500, -40), (500, 140), {"linetype": "CENTER"})
    model.add_circle((500, 0), 5)
    model.add_circle((500, 0), 12)
    for entity in model:
        entity.scale_uniform(scale)
    document.saveas(path)
    return str(path)


def test_a_plates_mass_centre_and_inertia_are_the_closed_forms(make):
    mechanism = make(lever(width=20, holes=6, thickness=5, density="7.85 g/cm³"))
    (row,), ends, hole = mechanism.parts().rows, math.pi * 100, math.pi * 9
    area, each = 2000 + ends - 2 * hole, 7850 * 5e-9
    polar = 2000 * (100**2 + 20**2) / 12 + ends * (50 + 2500 + 2 * 50 * 40 / (3 * math.pi)) - 2 * hole * (4.5 + 2500)
    assert (row.area, row.centre) == (approx(area), approx([50, 0]))
    assert (row.mass, row.inertia) == (approx(each * area), approx(each * polar * 1e-6))
    torque = mechanism.solve({"q": 0, "q.alpha": 100})["q.effort"]
    assert torque == approx(row.mass * 9.80665 * 0.05 + 100 * (row.inertia + row.mass * 0.05**2))


@pytest.mark.parametrize(("units", "scale", "pins"), [(4, 1, 1), (1, 1 / 25.4, 1 / 25.4), (1, 1 / 25.4, 1), (6, 1, 1)])
def test_a_drawn_part_is_laid_on_its_pins_whatever_its_units(make, tmp_path, units, scale, pins):
    typed = {name: [each * pins for each in place] for name, place in PINS.items()}
    mechanism = make(lever(file=plate(tmp_path / "a.dxf", units, scale), pins=typed))
    (row,) = mechanism.parts().rows
    assert (row.size, row.area) == (approx([140, 40], abs=1e-3), approx(4800 + math.pi * (200 - 25)))
    assert bool(mechanism.warnings) == (units == 6)


@pytest.mark.parametrize("version", ["R2010", "R12"])
def test_a_part_is_one_block_that_is_inserted_at_each_solved_pose(make, tmp_path, version):
    solution = make(lever(file=plate(tmp_path / "a.dxf"), pins=PINS)).solve({"q": [0, 75, 200]})
    (path,) = solution.draw(overlay=True).save(tmp_path / "b.dxf", dxf_version=version)
    inserts = sorted(part_inserts(path, "bar"), key=lambda each: each.dxf.rotation % 360)
    assert len(inserts) == 3 and not ezdxf.readfile(path).audit().errors
    for insert, tip in zip(inserts, z(solution, "A"), strict=True):
        entities = list(insert.virtual_entities())
        holes = [point(each.dxf.center) for each in entities if each.dxftype() == "CIRCLE"]
        assert holes == approx([10 + 20j] * 2)
        outline = shapely.union_all([line_of(each) for each in entities if each.dxftype() != "LINE"])
        far = tip + (tip - 10 - 20j) / 5
        assert outline.distance(shapely.Point(far.real, far.imag)) < 0.01
        if version != "R12":
            (arc,) = (each for each in entities if each.dxftype() == "ARC")
            assert (point(arc.dxf.center), arc.dxf.radius, arc.dxf.layer) == (approx(tip), approx(20), "STEEL")
    assert part_inserts(solution.draw(overlay=True, hide="parts").save(tmp_path / "c.dxf")[0], "bar") == []


def test_parts_show_on_other_sheets_in_pictures_and_after_an_inversion(run):
    for words in (
        "zone loader --part bin --at Z2=130",
        "draw loader --ground boom",
        "tilt excavator --link bucket --hold L=5200,-500",
    ):
        assert run(words, "-o a.dxf").status == 0
        assert part_inserts("a.dxf", "boom")
    (boom,) = part_inserts(cadlink.load("loader").solve().draw().save("b.dxf")[0], "boom")
    (fixed,) = part_inserts(cadlink.load("loader").inverted("boom").solve().draw().save("c.dxf")[0], "boom")
    assert line_of(next(boom.virtual_entities())).hausdorff_distance(line_of(next(fixed.virtual_entities()))) < 1e-6
    assert run("animate loader --at Z2=130 --frames 4 -o a.html").status == 0
    assert "PARTS" in Path("a.html").read_text()


def test_a_parts_file_is_found_beside_the_mechanism_and_is_never_overwritten(run):
    Path("job").mkdir()
    plate("job/a.dxf")
    Path("job/m.toml").write_text(to_toml(lever(file="a.dxf", pins=PINS)))
    shutil.copytree("job", "moved")
    assert run("solve moved/m.toml").status == 0
    for command in ("draw", "parts"):
        assert "is an input" in run(command, "job/m.toml -o job/a.dxf").err


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"file": "gap.dxf", "pins": PINS}, r"gap of 0\.5 in its outline, from \(520, -(20|19\.5)\)"),
        ({"file": "a.dxf", "pins": PINS | {"A": [500, 103]}}, "O and A 103 apart, but in bar they are 100 apart"),
        ({"file": "a.dxf", "pins": {"B": [0, 0]}}, 'names point "B"'),
        ({"file": "none.dxf"}, r"none\.dxf: there is no such file"),
        ({"file": "a.dxf", "block": "bucket"}, 'has no block "bucket"'),
        ({"file": "a.dxf", "layer": "STEAL"}, 'has no layer "STEAL".*STEEL'),
        ({"outline": [[0, 0], [9, 9], [9, 0], [0, 9]]}, "crosses itself"),
        ({"width": 10, "holes": 12}, "break through"),
        ({"width": 10, "density": 7850}, 'needs a "thickness"'),
        ({"width": 10, "thickness": 3, "density": 7.85}, "bare number is in kg/m³"),
        ({"width": 10, "plane": 1.5}, "whole number"),
        ({"width": -1}, "more than zero"),
        ({}, "exactly one of"),
    ],
)
def test_bad_parts(make, tmp_path, part, message):
    plate(tmp_path / "a.dxf")
    plate(tmp_path / "gap.dxf", gap=0.5)
    with pytest.raises(cadlink.InputError, match=message):
        make(lever(**part))


def test_a_gap_within_the_stated_tolerance_is_closed(make, tmp_path):
    assert make(lever(file=plate(tmp_path / "a.dxf", gap=0.5), pins=PINS, tolerance=1)).parts().rows[0].holes == 1


def cut(path):
    model = ezdxf.readfile(path).modelspace()
    return [list(model.query(f'*[layer=="{layer}"]')) for layer in ("CUT", "CUT-INNER", "PART-NAMES")]


def test_plates_are_cut_apart_with_true_arcs_exact_holes_and_a_kerf(run):
    assert run("parts four-bar --width 20 --holes 6 --kerf 0.2 -o cut.dxf").status == 0
    outlines, holes, names = cut("cut.dxf")
    areas = [shapely.Polygon(line_of(each)) for each in outlines]
    assert all(each.closed for each in outlines) and min(a.distance(b) for a, b in combinations(areas, 2)) > 1
    assert [each.dxf.radius for each in holes] == approx([2.9] * 9)
    solution = cadlink.load("four-bar").solve()
    for outline, area, name in zip(outlines, areas, names, strict=True):
        assert [arc.dxf.radius for arc in outline.virtual_entities() if arc.dxftype() == "ARC"] == approx(
            [10.1] * (len(outline) // 2)
        )
        centres = [point(each.dxf.center) for each in holes if area.contains(line_of(each))]
        true = [z(solution, each)[0] for each in cadlink.load("four-bar").links[name.dxf.text]]
        assert [abs(a - b) for a, b in combinations(centres, 2)] == approx(
            [abs(a - b) for a, b in combinations(true, 2)]
        )


def test_a_kerf_round_sharp_corners_and_a_spline(make, tmp_path):
    document = drawing()
    document.modelspace().add_lwpolyline([(90, 40), (110, 40), (110, -10), (50, 0), (-10, -10), (-10, 40)])
    document.modelspace().add_spline([(-10, 40), (20, 55), (60, 30), (90, 40)])
    document.saveas(tmp_path / "a.dxf")
    drawn = shapely.polygonize([shapely.union_all([line_of(each) for each in document.modelspace()], grid_size=1e-6)])
    parts = make(lever(file="a.dxf", pins={"O": [0, 0], "A": [100, 0]})).parts()
    (outline,), _, _ = cut(parts.save(tmp_path / "cut.dxf", kerf=1))
    assert shapely.Polygon(line_of(outline)).area == approx(drawn.buffer(0.5, quad_segs=64).area, rel=1e-4)
    assert np.count_nonzero(np.array(outline.get_points("b"))) > 0.7 * len(outline)


def test_slots_are_cut_as_far_as_their_pins_run(tmp_path):
    _, inner, _ = cut(cadlink.load("shaper").parts(width=40, holes=10).save(tmp_path / "a.dxf"))
    crank = cadlink.load("shaper").parts(width=40).rows[1].size[0] - 40
    lengths = sorted(np.ptp(line_of(each).xy[0]) - 10 for each in inner if each.dxftype() == "LWPOLYLINE")
    assert lengths == approx([2 * crank, 400], abs=1e-2)
    _, inner, _ = cut(cadlink.load("walschaerts").parts(width=100, holes=30, at={"theta": 50}).save(tmp_path / "b.dxf"))
    radii = [
        [round(arc.dxf.radius) for arc in each.virtual_entities() if arc.dxftype() == "ARC"]
        for each in inner
        if each.dxftype() == "LWPOLYLINE"
    ]
    assert [15, 15, 1135, 1165] in map(sorted, radii)


def test_the_svg_is_at_true_size_in_inches(run):
    Path("a.toml").write_text(to_toml(lever(width=1) | {"units": "in", "points": {"O": [0, 0], "A": [4, 0]}}))
    assert run("parts a.toml -o a.svg").status == 0
    text = Path("a.svg").read_text()
    assert re.search(r'width="([\d.]+)mm".*viewBox="0 0 \1 ', text)
    assert "A12.7 12.7 " in re.search(r'data-layer="CUT".*', text)[0]


@pytest.mark.parametrize("name", ["four-bar", "jansen"])
def test_in_the_proposed_planes_nothing_clashes(name):
    plain = cadlink.load(name)
    width = 0.12 * plain.size
    parts = plain.parts(width=width)

    def stacked(plane_of):
        lines = (f"{each.name} = {{ width = {width}, plane = {plane_of(each)} }}" for each in parts.rows)
        return cadlink.loads(f"{plain.to_toml()}\n[parts]\n" + "\n".join(lines)).clash().clashes

    assert stacked(lambda each: each.plane) == [] != stacked(lambda _: 1)
    for first, second in combinations(parts.rows, 2):
        assert first.plane != second.plane or set(plain.links[first.name]).isdisjoint(plain.links[second.name])


def test_no_part_is_stacked_across_a_pin_that_it_would_strike():
    """The coupler sweeps over the crank's pivot, so it cannot lie between the crank and the frame."""
    planes = {each.name: each.plane for each in cadlink.load("four-bar").parts(width=16).rows}
    assert planes["ground"] < planes["crank"] < planes["coupler"]


def test_labels_keep_clear_of_a_sleeve_on_a_block(make, tmp_path):
    text = cadlink.load("slider-crank").to_toml() + "[parts]\ns = { width = 30 }\nrod = { width = 14, holes = 5 }"
    solution = make(text).solve({"theta2": 70})
    (path,) = solution.draw().save(tmp_path / "a.dxf")
    (sleeve,) = part_inserts(path, "s")
    assert abs(point(sleeve.dxf.insert).real - solution["s"][0]) < 1e-9 and Sheet(path).overlaps() == []
    assert cmath.isclose(sleeve.dxf.xscale, 1)

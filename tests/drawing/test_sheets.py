"""Sheets are written as DXF, read back and measured."""

import re
import subprocess
from itertools import pairwise

import numpy as np
import pytest
import shapely
from pytest import approx

import cadlink
from cadlink.drawing.sheet.choosing import PARTS
from tests.support.files import CASES, EXPECTED, case, program, z
from tests.support.newton import DYADS, random_mechanism
from tests.support.sheets import Sheet, ink_extent, librecad_print, passes, point

C, D, P = 0.9575556 + 0.8034845j, -2.8880511 + 1.9040795j, -1.1665064 + 2.9220597j
B0 = -3.5
OTHER_D = B0 + ((D - B0) / (C - B0)).conjugate() * (C - B0)


@pytest.fixture
def sheet_of(tmp_path):
    def draw(solution, **options):
        return Sheet(solution.draw(**options).save(tmp_path / "sheet.dxf")[0])

    return draw


@pytest.fixture
def textbook():
    return cadlink.load(CASES / "four-bar.toml").solve({"theta2": 40})


def test_links_run_from_hinge_centre_to_hinge_centre(sheet_of, textbook):
    sheet = sheet_of(textbook)
    assert all(sheet.joins("LINKS", *ends) for ends in [(0, C), (C, D), (D, P), (P, C), (B0, D)])
    assert all(sheet.joins("LINKS-ALT", *ends) for ends in [(C, OTHER_D), (B0, OTHER_D)])
    assert sheet.document.layers.get("LINKS-ALT").dxf.linetype == "DASHED2"
    assert {"A0", "B0", "C", "D", "P", "D'", "P'"} == set(sheet.texts("LABELS"))


def test_arcs_have_true_centres_and_pass_both_intersections(sheet_of, textbook):
    sheet = sheet_of(textbook)
    for centre, radius, places in [(C, 4, (D, OTHER_D)), (B0, 2, (D, OTHER_D)), (C, 3, (P,)), (D, 2, (P,))]:
        (arc,) = sheet.arcs("CONSTRUCTION", centre, radius)
        assert all(passes(arc, place) for place in places)
    assert sorted(text[:6] for text in sheet.texts("CONSTRUCTION")) == ["R 2.00", "R 4.00"]


def test_dimensions_measure_the_lengths_and_angles(sheet_of, textbook):
    sheet = sheet_of(textbook)
    assert sorted(sheet.measurements(1)) == approx([1.25, 2, 3, 3.5]), "not the radii, 2 and 4"
    assert sorted(sheet_of(textbook, hide="construction").table("Data"))[-1] == ["rocker", "B0-D", "2.00"]
    assert sorted(sheet.measurements(2)) == approx([15.971, 40, 72.183], abs=1e-3)


def test_table_and_procedure_give_the_printed_answers(sheet_of, textbook):
    texts = sheet_of(textbook).texts("SHEET")
    assert {"-16.0°", "72.2°", "-1.17, 2.92", "36.4°", "-51.7°", "-2.02, 0.41", "Scale 1:1"} <= set(texts)
    assert "Swing 4.00 about C and 2.00 about B0. They cross at D and D'." in " ".join(texts)


def test_each_loop_shows_its_own_other_intersection(sheet_of):
    solution = cadlink.load("excavator").solve({"Z1": 1700, "Z2": 1800, "Z3": 1900})
    sheet = sheet_of(solution, hide="detail")
    assert [text for text in sorted(sheet.texts("LABELS")) if "'" in text] == ["A'", "C'", "F'", "J'"]
    for hinge, centres in {"A": ("O4", "O2"), "C": "BD", "F": "EH", "J": "GK"}.items():
        here, a, b = (z(solution, name)[0] for name in (hinge, *centres))
        other = a + ((here - a) / (b - a)).conjugate() * (b - a)
        for centre in (a, b):
            assert any(
                passes(arc, here) and passes(arc, other)
                for arc in sheet.arcs("CONSTRUCTION", centre, abs(here - centre))
            )


def test_slider_arc_cuts_its_guide_twice_and_travel_is_dimensioned(sheet_of):
    sheet = sheet_of(cadlink.load(CASES / "slider-crank.toml").solve({"theta2": 115}))
    pin = -21.1309131 + 45.3153894j
    (arc,) = sheet.arcs("CONSTRUCTION", pin, 185)
    assert passes(arc, 147.8442097 - 30j)
    assert passes(arc, 2 * pin.real - 147.8442097 - 30j)
    assert approx(147.8442097) in sheet.measurements(1)


def test_both_tangents_touch_the_offset_circle(sheet_of):
    sheet = sheet_of(cadlink.load("slotted-rocker").solve({"theta2": 120}))
    assert sheet.arcs("CONSTRUCTION", 100, 60)
    lines = list(sheet.segments("CONSTRUCTION"))
    for place, distance in ((100, 60), (-30 + 51.9615242j, 0)):
        assert [abs(((place - a) / (b - a)).imag) * abs(b - a) for a, b in lines] == approx([distance] * 2, abs=1e-6)


def test_triad_is_drawn_as_a_locus_through_all_six_assemblies(sheet_of):
    line = EXPECTED[-1]
    sheet = sheet_of(cadlink.load("platform").solve(line["given"]))
    (arc,) = sheet.arcs("CONSTRUCTION", 10j, 12)
    locus = shapely.MultiLineString([list(each.get_points("xy")) for each in sheet.on("CONSTRUCTION", "LWPOLYLINE")])
    for assembly in line["all"]:
        assert passes(arc, complex(*assembly["B3"]))
        assert locus.distance(shapely.Point(assembly["B3"])) < 0.01


def test_failed_sheet_shows_the_arcs_that_miss(sheet_of):
    sheet = sheet_of(cadlink.load("triple-rocker").solve({"theta2": 180}))
    assert sheet.arcs("CONSTRUCTION", -55, 70)
    assert sheet.arcs("CONSTRUCTION", 100, 65)
    assert approx(20) in sheet.measurements(1)
    limit = np.degrees(np.arccos((100**2 + 55**2 - 135**2) / (2 * 100 * 55)))
    assert f"It assembles from -{limit:.2f}° to {limit:.2f}°." in " ".join(sheet.texts("SHEET"))


def test_moved_sheet_has_the_light_pose_the_paths_and_the_rotations(sheet_of):
    sheet = sheet_of(cadlink.load("loader").solve({"D.x": 290, "D.y": 200}))
    assert sheet.joins("LINKS-LIGHT", 180 + 85j, 285 + 75j)
    assert sheet.joins("PATHS", 285 + 75j, 290 + 200j)
    assert {"change", "25.1°"} <= set(sheet.texts("SHEET"))


def test_overlay_numbers_its_positions(sheet_of):
    sheet = sheet_of(cadlink.load("four-bar").solve({"theta2": [30, 120, 240]}), overlay=True, trace="P")
    assert {f"{p}{n}" for p in "ABP" for n in (1, 2, 3)} <= set(sheet.texts("LABELS"))
    assert sheet.overlaps() == []


def test_trace_is_closed_for_a_crank_and_broken_where_the_mechanism_cannot_go(sheet_of):
    (curve,) = sheet_of(cadlink.load("elliptic-trammel").solve(), trace="P").on("PATHS", "LWPOLYLINE")
    x, y = np.array(curve.get_points("xy")).T
    assert (x / 140) ** 2 + (y / 40) ** 2 == approx(1)
    assert (x[0], y[0]) == approx((x[-1], y[-1]), abs=1e-9)
    pieces = sheet_of(cadlink.load("double-rocker").solve(), trace="A").on("PATHS", "LWPOLYLINE")
    angles = [np.angle(np.array(piece.get_points("xy")) @ [1, 1j], deg=True) for piece in pieces]
    low, high = (np.degrees(np.arccos((100**2 + 80**2 - d**2) / 16000)) for d in (55, 125))
    assert sorted(end for each in angles for end in (each.min(), each.max())) == approx([-high, -low, low, high])


def test_trace_of_a_rocking_mechanism_is_its_whole_closed_curve(sheet_of):
    (curve,) = sheet_of(cadlink.load("watt-straight-line").solve(), trace="P").on("PATHS", "LWPOLYLINE")
    points = np.array(curve.get_points("xy"))
    assert points[0] == approx(points[-1], abs=1e-6)
    assert not shapely.LineString(points).is_simple, "a figure of eight"
    assert points.max(axis=0) == approx(-points.min(axis=0), abs=0.05)


def test_plagiograph_overlay_draws_both_figures_with_their_scale(sheet_of):
    letter = np.array([50, 50 + 60j, 80 + 60j, 80 + 50j, 60 + 50j, 60, 50])
    solution = cadlink.load("plagiograph").solve({"D.x": letter.real, "D.y": letter.imag})
    sheet = sheet_of(solution, overlay=True)
    for figure in (letter, letter * (1.2 + 0.9j)):
        assert all(sheet.joins("PATHS", a, b) for a, b in pairwise(figure))
    assert "E copies the figure of D, scaled by 1.5 and turned by 36.87°" in " ".join(sheet.texts("SHEET"))


@pytest.mark.parametrize("name", cadlink.templates())
def test_no_text_overlaps_over_the_whole_motion(tmp_path, name):
    mechanism = cadlink.load(name)
    count = 12 if name in ("four-bar", "slider-crank", "inverted-slider", "shaper") else 6
    given = {}
    for index, (key, declared) in enumerate(mechanism._linkage.inputs.items()):
        sketched = mechanism.solve()[key][0]
        ends = declared.range or (
            (0, 360 - 360 / count) if declared.quantity.is_angle else (0.9 * sketched, 1.1 * sketched)
        )
        given[key] = np.roll(np.linspace(*ends, count), 2 * index)
    drawing = mechanism.solve(given).draw()
    sheets = [Sheet(path) for path in drawing.save(tmp_path)]
    assert drawing.warnings == []
    assert [sheet.overlaps() for sheet in sheets] == [[]] * len(sheets)
    assert len({(sheet.zoom, tuple(sheet.document.header["$PINSBASE"])) for sheet in sheets}) == 1
    auditor = sheets[0].document.audit()
    assert (auditor.errors, auditor.fixes) == ([], [])


@pytest.mark.parametrize("seed", range(14))
def test_unseen_mechanisms_draw_cleanly_forward_and_inverse(make, sheet_of, seed):
    mechanism = make(random_mechanism(seed, [DYADS[seed % 7], (*DYADS, "triad slider")[seed % 8]]))
    forward = mechanism.solve()
    assert sheet_of(forward).overlaps() == []
    for name in list(forward.sliders)[:1]:
        inverse = mechanism.solve(
            {name: forward[name] + np.array([0, 500])} | {k: v for k, v in forward.inputs.items() if k != "theta"}
        )
        assert sheet_of(inverse, overlay=True).overlaps() == []


@pytest.mark.parametrize("part", sorted(set(PARTS) - {"detail", "parts"}))
def test_each_part_can_be_switched_off(sheet_of, textbook, part):
    def shown(sheet):
        words = " ".join(sheet.texts("SHEET"))
        layers = {
            "construction": "CONSTRUCTION",
            "other": "LINKS-ALT",
            "dimensions": "DIMENSIONS",
            "labels": "LABELS",
            "link-labels": "LINK-LABELS",
            "frame": "FRAME",
        }
        found = {name for name, layer in layers.items() if sheet.on(layer)}
        found |= {
            name for name, sign in {"table": "Answers", "procedure": "Swing", "title": "Scale"}.items() if sign in words
        }
        return found | ({"scalebar"} if sheet.on("SHEET", "SOLID") else set())

    hidden = {"labels", "link-labels"} if part == "labels" else {part}
    assert shown(sheet_of(textbook, hide=part)) == set(PARTS) - hidden - {"detail", "parts"}


@pytest.mark.parametrize("name", ["platform", "four-bar", "stephenson-2"])
def test_a_hidden_assembly_takes_its_labels_with_it(name, tmp_path):
    def others(**options):
        (path,) = cadlink.load(name).solve().draw(**options).save(tmp_path / "sheet.dxf")
        return [text for text in Sheet(path).texts("LABELS") if "(" in text or "'" in text]

    assert others()
    assert others(hide="other") == []


def test_forced_scale_that_does_not_fit_names_one_that_does(textbook):
    with pytest.raises(cadlink.InputError, match="does not fit on A4") as error:
        textbook.draw(scale="5:1", paper="a4")
    named = re.search(r"Use the scale ([\d.:]+)", str(error.value))[1]
    assert textbook.draw(scale=named, paper="A4").scale == "1:1"
    assert textbook.draw(scale="2:1").paper == "Tabloid"


def test_what_autocad_needs_is_there(sheet_of, textbook):
    sheet = sheet_of(textbook)
    document = sheet.document
    assert all(layer.dxf.linetype in document.linetypes for layer in document.layers)
    assert all(e.dxf.style in document.styles for e in sheet.flat() if e.dxftype() in ("TEXT", "MTEXT"))
    tables = [
        *document.layers,
        *document.styles,
        *document.linetypes,
        *document.dimstyles,
        *document.block_records,
    ]
    assert not [entry.dxf.name for entry in tables if set(entry.dxf.name.lstrip("*")) & set("<>/\\\":;?*|=',")]
    for dimension in sheet.model.query("DIMENSION"):
        style = document.dimstyles.get(dimension.dxf.dimstyle).dxf
        assert (style.dimlfac, style.dimtxt * style.dimscale * sheet.zoom) == approx((1, 2.5))
    low, high = point(document.header["$EXTMIN"]), point(document.header["$EXTMAX"])
    assert (high - low) * 25.4 == approx(279.4 + 215.9j)
    assert point(document.viewports.get("*Active")[0].dxf.center) == approx((low + high) / 2)
    assert document.header["$INSUNITS"] == 1
    assert {entity.dxftype() for entity in document.paperspace()} == {"VIEWPORT"}
    heights = {e.dxf.get("height" if e.dxftype() == "TEXT" else "char_height") for e in sheet.model.query("TEXT MTEXT")}
    assert sorted(height * sheet.zoom for height in heights) == approx([2.5, 3.5, 4.2])
    # A name with a subscript has that height for LibreCAD, and a code that brings it to 3.5 for AutoCAD.
    assert {float(re.match(r"\{\\H([\d.]+)x;", e.text)[1]) for e in sheet.model.query("MTEXT")} == {round(3.5 / 4.2, 3)}


@pytest.mark.parametrize("title", [r"a\Pb {c} x^2", "50%%d %<x>%", "Шарнир 連桿"])
def test_a_title_stays_text(make, sheet_of, title):
    """Where it holds what would be a code, it is written in pieces."""
    assert title in "".join(sheet_of(make(case("four-bar") | {"title": title}).solve()).texts("SHEET"))


def test_ogrinfo_reads_the_sheet(tmp_path, textbook):
    (path,) = textbook.draw().save(tmp_path / "sheet.dxf")
    done = subprocess.run(
        [program("ogrinfo"), "-al", "-where", "Layer='LINKS'", path],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stderr == ""
    assert "Feature Count: 3" in done.stdout
    assert "0.957555" in done.stdout


@pytest.mark.parametrize(
    ("units", "size", "away"),
    [("mm", 100, 0), ("in", 40, 0), ("m", 0.01, 0), ("cm", 2000, 1e6), ("ft", 3, 0)],
)
def test_librecad_prints_at_true_scale(make, tmp_path, units, size, away):
    document = {
        "units": units,
        "points": {
            "A": [away, away],
            "B": [away + size, away],
            "C": [away + 0.36 * size, away + 0.48 * size],
        },
        "links": {"ground": ["A", "B"], "left": ["A", "C"], "right": ["B", "C"]},
    }
    solution = make(document).solve()
    whole = librecad_print(solution.draw(paper="A4").save(tmp_path / "whole.dxf")[0])
    assert np.array(whole.shape) / 5 == approx([210, 297], abs=0.5)
    assert ink_extent(whole) == approx([10, 10, 277, 190], abs=0.8)
    (path,) = solution.draw(paper="A4", hide=PARTS).save(tmp_path / "bare.dxf")
    brackets = 10.8
    assert ink_extent(librecad_print(path))[2] == approx(size * Sheet(path).zoom + brackets, abs=0.8)

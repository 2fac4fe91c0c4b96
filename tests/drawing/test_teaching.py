"""Sheets for a lecture: loops, angles from 0 to 360, moves, the use of the paper, and exercises."""

import cmath
import math
import re
import shutil
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import bbox
from pytest import approx

import cadlink
from tests.support.draughtsman import value
from tests.support.files import CASES, INPUTS, to_toml, z
from tests.support.newton import DYADS, random_mechanism
from tests.support.sheets import Sheet, ink_extent, librecad_print, point

OWN = ["hood", "drag", "dump", "crusher", "clamp", "scissor", "scissor-two-stage", "radial", "pen-zone", "third-point"]


def words(sheet):
    return " ".join(sheet.texts("SHEET"))


@pytest.mark.parametrize("name", ["four-bar", "shaper", "loader", "scotch-yoke", "stephenson-2", "inverted-slider"])
def test_the_printed_loop_equations_hold_for_the_printed_vectors(run, name):
    run("draw", name, "--show loops -o a.dxf")
    sheet, mechanism = Sheet("a.dxf"), cadlink.load(name)
    sizes = {}
    for names, _, length, angle in sheet.table("Vectors"):
        sizes |= dict(zip(names.split(", "), (float(length), math.radians(value(angle))), strict=True))
    equations = re.findall(r"\b[xy]: (.*?) = 0", words(sheet))
    assert len(equations) == 2 * len(mechanism.info().report.loops)
    for equation in equations:
        terms = re.findall(r"(- )?(\S+) (cos|sin) (\S+)", equation)
        total = sum((-1 if minus else 1) * sizes[r] * getattr(math, part)(sizes[a]) for minus, r, part, a in terms)
        assert len(terms) > 2
        assert total == approx(0, abs=3e-3 * mechanism.size)
    assert {names.split(", ")[0] for names, *_ in sheet.table("Vectors")} <= set(sheet.texts("LOOPS"))
    assert sheet.overlaps() == []


def test_a_four_bars_loop_is_the_textbooks(run):
    run("draw four-bar --show loops -o a.dxf")
    sheet, solution = Sheet("a.dxf"), cadlink.load("four-bar").solve()
    assert "Loop 1: r2 + r3 - r4 - r1 = 0" in words(sheet)
    assert sheet.joins("LOOPS", z(solution, "A")[0], z(solution, "B")[0])
    assert {"θ2", "θ3", "θ4"} <= set(sheet.texts("LOOPS"))
    assert 'Did you mean "loops"' in run("draw four-bar --show loop").err


def test_angles_from_0_to_360_in_every_command(run):
    """The textbook's coupler is at -15.971°."""
    problem, coupler = (CASES / "four-bar.toml", "--at theta2=40 --angles 0..360"), 360 - 15.971
    (assembly,) = run("solve", *problem, "--json").json["configurations"][0]["assemblies"]
    assert assembly["angles"]["coupler"] == approx(coupler, abs=1e-3)
    assert "344.029" in run("solve", *problem).out
    assert run("check", *problem, "--answer coupler.angle=344 --json").json["findings"][0]["exact"] == approx(coupler)
    run("draw", *problem, "-o a.dxf")
    assert "344.0°" in Sheet("a.dxf").texts("SHEET")
    assert approx(coupler, abs=1e-3) in Sheet("a.dxf").measurements(2)

    def both(command, pick):
        return (np.array(pick(run(command, flag, "--json").json)) for flag in ("", "--angles 0..360"))

    for command, pick in {
        "info triple-rocker": lambda found: [each["theta2"] for each in found["circuits"][0]["toggles"]],
        "info slider-crank": lambda found: found["circuits"][0]["swings"]["rod"][:1],
        "plot offset-slider-crank --y rod.angle": lambda found: [min(found["circuits"][0]["rod.angle"])],
        "tilt excavator --link bucket --hold L=5200,-500": lambda found: found["ranges"][0],
        "zone four-bar --point A --contains 0,-40": lambda found: [found["contains"]["inputs"]["theta2"]],
    }.items():
        signed, from_zero = both(command, pick)
        assert signed.min() < 0
        assert from_zero == approx(signed % 360)
    assert "from 241.79° to 478.21°" in run("solve triple-rocker --at theta2=180 --angles 0..360").err
    assert 'or "-180..180"' in run("solve four-bar --angles 360").err


def test_a_rotation_keeps_its_sign():
    solution = cadlink.load("four-bar").with_angles("0..360").solve({"theta2": [-1e-13, -30, 360]})
    assert solution["theta2"] == approx([0, 330, 0])
    assert solution.rotations["crank"] == approx([-60, -90, -60])


def test_a_move_constructs_the_bins_rotation_from_a_parallel(run):
    run("draw loader --at D.x=290 --at D.y=200 -o a.dxf")
    sheet, solution = Sheet("a.dxf"), cadlink.load("loader").solve({"D.x": 290, "D.y": 200})
    c, was = z(solution, "C")[0], (285 + 75j) - (280 + 30j)
    assert {"A0", "C0", "D0", "L0"} <= set(sheet.texts("LABELS"))
    assert any(abs(a - c) < 1e-6 and abs(cmath.phase((b - a) / was)) < 1e-9 for a, b in sheet.segments("CONSTRUCTION"))
    assert approx(math.degrees(cmath.phase((290 + 200j - c) / was))) in sheet.measurements(2)
    assert sheet.procedure()[-1].startswith("Through C draw a parallel to C0-D0.")
    assert sheet.arcs("PATHS", 150j, abs(c - 150j)), "C swings about O4"


def test_with_the_boom_held_the_bin_turns_about_its_hinge(run):
    run("draw loader --at Z2=115 --moved -o a.dxf")
    assert re.fullmatch(r"Measure from C-D0 to C-D: bin has turned \S+", Sheet("a.dxf").procedure()[-1])


def test_a_swing_of_half_a_turn_has_its_arc(run):
    run("draw slotted-rocker --limits --hide detail -o a.dxf")
    arcs = [arc for arc in Sheet("a.dxf").on("DIMENSIONS", "ARC") if abs(point(arc.dxf.center) - 100) < 1e-6]
    assert [(arc.dxf.end_angle - arc.dxf.start_angle) % 360 for arc in arcs] == approx([180], abs=1e-3)


def test_many_lengths_go_into_the_table_of_data(run):
    run("draw", INPUTS / "clamp.toml", "-o a.dxf")
    sheet = Sheet("a.dxf")
    assert sheet.measurements(1) == []
    assert approx(60) in sheet.measurements(2)
    assert {30, 35, 45} <= {float(size) for *_, size in sheet.table("Data")}


def share_of_the_frame(sheet):
    layers = ("LINKS", "LINKS-ALT", "CONSTRUCTION", "GROUND", "DETAIL")
    work, frame = (bbox.extents(e for layer in each for e in sheet.on(layer)).size for each in (layers, ["FRAME"]))
    return work.x * work.y / (frame.x * frame.y)


def test_the_line_work_covers_three_tenths_of_the_frame(tmp_path):
    mechanisms = [cadlink.load(INPUTS / f"{name}.toml") for name in OWN]
    mechanisms += [cadlink.loads(to_toml(random_mechanism(seed, [DYADS[seed % 7], "RRR"]))) for seed in range(12)]
    shares = [share_of_the_frame(Sheet(each.solve().draw().save(tmp_path / "a.dxf")[0])) for each in mechanisms]
    assert np.median(shares) >= 0.3


def test_a_tall_mechanism_prints_on_upright_paper(tmp_path):
    solution = cadlink.load(INPUTS / "engine.toml").solve()
    (path,) = solution.draw(paper="A3").save(tmp_path / "a.dxf")
    assert ink_extent(librecad_print(path)) == approx([10, 10, 277, 400], abs=0.8)
    low, high = (
        ezdxf.readfile(solution.draw(paper="a4 landscape").save(path)[0]).header[key] for key in ("$EXTMIN", "$EXTMAX")
    )
    assert high[0] - low[0] > high[1] - low[1]


def test_a_crowded_hinge_is_shown_again_larger(run):
    run("draw", INPUTS / "hood.toml", "--at lift=30 -o a.dxf")
    sheet = Sheet("a.dxf")
    on_paper, true = map(float, re.search(r"Detail \((\S+):(\S+)\)", words(sheet)).groups())
    lengths = [abs(b - a) * sheet.zoom * true / on_paper for a, b in sheet.segments("DETAIL-LINKS")]
    assert on_paper / true >= 2 * sheet.zoom
    assert approx(abs(20 + 80j)) in lengths
    assert set("ABCDE") <= set(sheet.texts("DETAIL-LABELS"))
    assert sheet.overlaps() == []
    assert run("check", INPUTS / "hood.toml", "--at lift=30 --drawing a.dxf").status == 0
    run("draw", INPUTS / "hood.toml", "--at lift=30 --hide detail -o a.dxf")
    assert Sheet("a.dxf").on("DETAIL") == []


def test_the_names_in_an_animation_keep_clear_of_its_lines():
    frames = cadlink.load("four-bar").animate(frames=24, trace="P")._frames_for(grid=True)
    for row in range(frames.count):
        shapes = list(frames.whole(row).plain())
        lines = shapely.MultiLineString([[(p.real, p.imag) for p in s.trace()] for s in shapes if hasattr(s, "trace")])
        names = [shape for shape in shapes if shape.layer == "LABELS"]
        assert len(names) == 7
        assert not any(lines.intersects(shapely.Polygon([(p.real, p.imag) for p in name.corners()])) for name in names)


def test_an_exercise_has_the_data_and_no_answers(run):
    run("draw", CASES / "slider-crank.toml", "--at theta2=115 --problem -o a.dxf")
    sheet = Sheet("a.dxf")
    assert [layer for layer in ("LINKS", "LINKS-ALT", "CONSTRUCTION", "DIMENSIONS") if sheet.on(layer)] == []
    assert sheet.procedure() == []
    assert {answer for _, answer in sheet.table("Find")} == {""}
    assert {"50.0", "185.0"} <= {size for *_, size in sheet.table("Data")}
    assert "Given: θ2 = 115°." in words(sheet)
    assert "147.8" not in words(sheet)
    frame = shapely.Polygon(sheet.on("FRAME")[0].get_points("xy"))
    assert frame.contains(shapely.MultiPoint([(147.8, -30), (47.8, 74.9)])), "room for the answers"
    assert run("check", CASES / "slider-crank.toml", "--at theta2=115 --drawing a.dxf").status == 1
    assert "no answers" in run("draw four-bar --problem --steps").err


def test_one_table_sets_the_exercises_and_marks_them(run):
    rows = "name,theta2,l2\nFirst Student,40,35\nSecond Student,100,45\nThird Student,200,30\nFourth,10,40\n"
    Path("class.csv").write_text(rows)
    sheets = run("draw four-bar --configs class.csv --problem -o out --json").json["files"]
    Path("in").mkdir()
    mechanism = cadlink.load("four-bar")
    handed_in = [Path(sheets[0]).name, "STUDENT_second_1234_file.dxf", "Third Student.dxf"]
    # The third copies the first.
    for sheet, name, (angle, crank) in zip(sheets, handed_in, [(40, 35), (100, 45), (40, 35)], strict=False):
        solution, document = mechanism.solve({"theta2": angle, "l2": crank}), ezdxf.readfile(sheet)
        for a, b in ("O2", "A"), "AB", "AP", "BP", ("O4", "B"):
            document.modelspace().add_line(solution.points[a][0], solution.points[b][0])
        document.saveas(Path("in", name))
    shutil.copy(sheets[0], "in/nobody.dxf")
    checks = run("check four-bar --configs class.csv --drawing in --json").json["checks"]
    assert {each["name"]: each.get("error", each["passed"]) for each in checks} == {
        "First Student": True,
        "Second Student": True,
        "Third Student": False,
        "nobody.dxf": '"nobody" has none of the names in the table. Rename the file.',
        "Fourth": "no drawing has this name",
    }

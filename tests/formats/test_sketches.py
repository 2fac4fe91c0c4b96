"""A CAD sketch as the source of every command, as DXF and as DWG."""

import subprocess
import sys
import time
from pathlib import Path

import ezdxf
import pytest
from pytest import approx

import cadlink
from cadlink.formats.dxf import dwg
from tests.support.cad import as_dwg, drawing, four_bar_sketch, part_inserts
from tests.support.files import ROOT


@pytest.mark.parametrize(
    "command",
    ["info", "plot", "zone --point B", "animate --frames 4", "clash", "parts", "check --answer A.y=30 --at theta2=90"],
)
def test_every_command_takes_a_sketch(run, command):
    four_bar_sketch().saveas("plan.dxf")
    name, *rest = command.split()
    assert run(name, "plan.dxf", *rest).status == 0


def test_its_texts_give_configurations_and_ranges(run):
    four_bar_sketch("θ2 = 0..90:15", "theta2.omega = 60 rpm", "Scale = 1:2").saveas("plan.dxf")
    found = run("solve plan.dxf --json").json["configurations"]
    assert [each["given"]["theta2"] for each in found] == [0, 15, 30, 45, 60, 75, 90]
    assert found[0]["assemblies"][0]["velocities"]["points"]["A"] == approx([0, 188.49556])
    assert len(run("solve plan.dxf --at B.x=90 --json").json["configurations"]) == 1
    four_bar_sketch("theta2 = 20..70").saveas("range.dxf")
    assert cadlink.load("range.dxf").info().report.working["theta2"].range == approx([20, 70])
    four_bar_sketch("thetta = 0..90:15").saveas("wrong.dxf")
    assert 'the text "thetta = 0..90:15"' in run("solve wrong.dxf").err


def test_a_sheet_read_as_a_sketch_leaves_out_the_other_assembly():
    sheet = cadlink.load("four-bar").solve().draw().save("sheet.dxf")[0]
    assert sorted(cadlink.load(sheet).links) == ["coupler", "crank", "ground", "rocker"]


def test_a_block_or_a_layer_named_after_a_link_is_its_part(run):
    document = four_bar_sketch("rocker.plane = 2")
    document.modelspace().add_circle((50, 85), 20, {"layer": "WALL"})
    document.saveas("plan.dxf")
    mechanism = cadlink.load("plan.dxf")
    assert list(mechanism.links) == ["ground", "crank", "coupler", "rocker"] and mechanism.warnings == []
    assert sorted(map(sorted, (each.parts for each in mechanism.clash().clashes))) == [["WALL", "coupler"]]
    (insert,) = part_inserts(mechanism.solve({"theta2": 180}).draw().save("a.dxf")[0], "coupler")
    entities = {each.dxftype(): each for each in insert.virtual_entities()}
    assert entities["CIRCLE"].dxf.center.isclose((-30, 0, 0)) and entities["SPLINE"].dxf.layer == "STEEL"
    Path("elsewhere").mkdir()
    assert run("import plan.dxf -o elsewhere/a.toml").status == 0
    assert cadlink.load("elsewhere/a.toml").clash().to_dict() == mechanism.clash().to_dict()


def test_a_layer_that_holds_the_link_of_its_name_is_still_that_link(tmp_path):
    document = ezdxf.readfile(ROOT / "templates" / "sketch.dxf")
    document.modelspace().query("LWPOLYLINE")[0].dxf.layer = "plate"
    document.modelspace().add_text("plate", height=4, dxfattribs={"insert": (61, 61)})
    document.saveas(tmp_path / "a.dxf")
    assert cadlink.load(tmp_path / "a.dxf").links["plate"] == ("A", "B", "P")


def test_the_solved_copy_can_be_solved_again(run):
    four_bar_sketch("theta2 = 0..90:45").saveas("plan.dxf")
    for source, target in (("plan", "once"), ("once", "twice")):
        assert run(f"draw {source}.dxf --into {source}.dxf -o {target}.dxf").status == 0
    block = ezdxf.readfile("once.dxf").blocks["CADLINK_plan"]
    assert sum(each.dxf.name.endswith("coupler") for each in block.query("INSERT")) == 3
    assert cadlink.load("twice.dxf").links == cadlink.load("plan.dxf").links
    assert "is an input" in run("draw plan.dxf --into plan.dxf -o plan.dxf").err


def test_watching_survives_a_half_written_save(tmp_path):
    plan, solved = tmp_path / "plan.dxf", tmp_path / "solved.dxf"
    four_bar_sketch("theta2 = 10").saveas(plan)
    words = [sys.executable, "-m", "cadlink", "draw", plan, "--into", plan, "-o", solved, "--watch"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, cwd=ROOT) as child:

        def wait_for(words):
            assert any(words in line for line in child.stdout)

        try:
            wait_for("solved.dxf")
            first = solved.read_bytes()
            plan.write_bytes(plan.read_bytes()[:9000])
            wait_for("cut short")
            assert solved.read_bytes() == first
            time.sleep(0.05)
            four_bar_sketch("theta2 = 10,50").saveas(plan)
            saved = plan.read_bytes()
            wait_for("solved.dxf")
        finally:
            child.kill()
    assert solved.read_bytes() != first and plan.read_bytes() == saved


def test_a_dwg_gives_the_same_answers_as_its_dxf(run):
    four_bar_sketch("theta2 = 0..90:30").saveas("plan.dxf")
    as_dwg("plan.dxf", "plan.dwg")
    assert run("solve plan.dwg --csv").out == run("solve plan.dxf --csv").out
    ours, theirs = (cadlink.load(each).parts().rows for each in ("plan.dwg", "plan.dxf"))
    assert [each.area for each in ours] == approx([each.area for each in theirs]) and len(ours) == 2
    assert run("draw plan.dwg --into plan.dwg -o solved.dxf").status == 0
    Path("a.toml").write_text(cadlink.load("plan.dxf").to_toml().replace("plan.dxf", "plan.dwg"))
    assert len(cadlink.load("a.toml").parts().rows) == 2


def test_a_dwg_is_a_frame_and_a_students_answer(run):
    frame = ezdxf.readfile(ROOT / "templates" / "iso-a4.dxf")
    frame.header["$DIMSTYLE"] = "Standard"
    frame.saveas("frame.dxf")
    assert run("draw four-bar -o a.dxf --template", as_dwg("frame.dxf", Path("frame.dwg"))).status == 0
    solution, answer = cadlink.load("four-bar").solve({"theta2": 40}), drawing()
    for a, b in ("O2", "A"), ("A", "B"), ("O4", "B"), ("A", "P"), ("B", "P"):
        answer.modelspace().add_line(solution.points[a][0], solution.points[b][0])
    answer.saveas("answer.dxf")
    Path("class").mkdir()
    as_dwg("answer.dxf", "class/a.dwg")
    assert run("check four-bar --at theta2=40 --drawing class -o marked").status == 0
    assert not ezdxf.readfile("marked/a-marked.dxf").audit().errors


def test_a_dwg_without_the_extra_or_past_the_time_limit(run, monkeypatch):
    four_bar_sketch().saveas("plan.dxf")
    as_dwg("plan.dxf", "plan.dwg")
    monkeypatch.setattr(dwg, "SECONDS", 1e-4)
    assert "took over" in run("solve plan.dwg").err
    monkeypatch.setattr(dwg, "find_spec", lambda _: None)
    result = run("solve plan.dwg")
    assert result.status == 2 and "cadlink[dwg]" in result.err

"""The way into CAD, and out of it."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from pytest import approx

import cadlink
from cadlink.formats.outputs import DXF_VERSIONS
from tests.support.files import EXPECTED, ROOT, case, z
from tests.support.sheets import Sheet, ink_extent, librecad_print, point


@pytest.mark.parametrize("version", DXF_VERSIONS)
def test_each_dxf_version_opens_in_librecad(tmp_path, version):
    (path,) = cadlink.load("four-bar").solve().draw(paper="A4-landscape").save(tmp_path / "s.dxf", dxf_version=version)
    document = ezdxf.readfile(path)
    assert (document.acad_release, document.audit().errors) == (version, [])
    assert len(document.modelspace().query("DIMENSION")) == 7
    image = librecad_print(path, *["--fit"] * (version == "R12"))
    assert ink_extent(image)[2] > 270
    assert 0.01 < (image[:, : image.shape[1] // 2] < 200).mean() < 0.1


@pytest.mark.parametrize(
    ("name", "paper"), [("iso-a4", "A4"), ("iso", "A3"), ("ansi-a", "Letter"), ("ansi", "Tabloid")]
)
def test_shipped_sheet_templates(run, name, paper):
    assert run("draw shaper --json --field author=Me -o s.dxf --template", name).json["paper"] == paper
    sheet = Sheet("s.dxf")
    assert {"Shaper: slotted-lever quick return", "Me", "1/1", paper, "θ2 = 30°"} <= set(sheet.texts("TITLE-BLOCK"))
    assert (sheet.overlaps(), sheet.document.audit().errors) == ([], [])


def test_own_template_is_filled_and_its_layer_styles_kept(run):
    document = ezdxf.new(setup=True)
    document.layers.add("LINKS", color=3, lineweight=100, linetype="PHANTOM")
    model, block = document.modelspace(), document.blocks.new("TITLE")
    model.add_lwpolyline([(10, 10), (410, 10), (410, 287), (10, 287)], close=True)
    block.add_lwpolyline([(0, 0), (170, 0), (170, 40), (0, 40)], close=True)
    block.add_attdef("SCALE", (5, 5), dxfattribs={"height": 3.5})
    block.add_mtext(r"\{TITLE\} by <<who>>", {"insert": (5, 35), "char_height": 3.5})
    model.add_blockref("TITLE", (240, 10)).add_auto_attribs({"SCALE": "?"})
    document.saveas("mine.dxf")
    result = run("draw four-bar --template mine.dxf --field who=Me -o s.dxf --json")
    sheet, links = Sheet("s.dxf"), ezdxf.readfile("s.dxf").layers.get("LINKS")
    assert {"Four-bar linkage by Me", result.json["scale"]} <= set(sheet.texts("0"))
    assert (links.color, links.dxf.lineweight, links.dxf.linetype, sheet.overlaps()) == (3, 100, "PHANTOM", [])
    assert ink_extent(librecad_print(Path("s.dxf").resolve())) == approx([10, 10, 400, 277], abs=0.8)
    assert run("draw four-bar --template mine.dxf -o s.svg").status == 0
    assert 'data-layer="LINKS" stroke="#00ff00"' in Path("s.svg").read_text(encoding="utf-8")
    assert run("draw four-bar --template mine.dxf -o mine.dxf").status == 2


@pytest.mark.parametrize("version", ["R2000", "R2018"])
def test_into_adds_one_block_in_the_plan_units_and_replaces_it(run, version):
    document = ezdxf.new(version, units=6)
    document.modelspace().add_circle((1, 2), 3, {"layer": "WALLS"})
    document.paperspace().add_text("mine")
    document.saveas("plan.dxf")
    assert run("draw four-bar --into plan.dxf --position 5,7 -o one.dxf").status == 0
    assert run("draw four-bar --at theta2=90 --into one.dxf -o two.dxf").status == 0
    assert run("draw four-bar --into two.dxf -o two.dxf").status == 2
    result = ezdxf.readfile("two.dxf")
    circle, insert = result.modelspace()
    assert (circle.dxf.radius, result.paperspace()[0].dxf.text, result.audit().errors) == (3, "mine", [])
    cranks = [
        point(e.dxf.end)
        for e in insert.virtual_entities()
        if e.dxf.layer == "LINKS" and e.dxftype() == "LINE" and point(e.dxf.start) == approx(5 + 7j)
    ]
    assert cranks == [approx(5 + 7.04j)]


def sketch(path, name, gap=0.0):
    """A case as a stick diagram, with its ends a little apart."""
    mechanism, random = case(name), np.random.default_rng(0)
    solution = cadlink.load(ROOT / "tests/cases" / f"{name}.toml").solve()
    document = ezdxf.new(units={"in": 1, "mm": 4, "cm": 5}[mechanism["units"]])
    model, size = document.modelspace(), solution._linkage.size

    def at(name, shift=0):
        place = z(solution, name)[0] + shift
        return place.real, place.imag

    for link, points in mechanism["links"].items():
        if link == "ground":
            model.add_line(at(points[0]), at(points[1]))
            for each in points:
                model.add_circle(at(each), size / 40, {"layer": "Ground"})
        elif (name, link) == ("loader", "rocker"):
            model.add_line(at("E"), at("F"))
        elif len(points) == 2:
            model.add_line(at(points[0]), at(points[1], gap * size * np.exp(7j * random.random())))
        else:
            model.add_lwpolyline([at(p) for p in (["O4", "A", "C", "B"] if link == "boom" else points)], close=True)
    for each in mechanism["points"]:
        model.add_text(each, height=size / 40, dxfattribs={"insert": at(each, size / 50)})
    for entry in mechanism["inputs"].values():
        ((kind, ends),) = ((k, v) for k, v in entry.items() if k != "range")
        model.add_line(*map(at, ends), {"layer": "INPUTS" if kind == "angle" else "CYLINDERS"})
    if name == "shaper":
        model.add_line(at("A", -80j), at("A", 80j), {"layer": "GUIDES"})
        model.add_line(at("C", 100), at("C", -100), {"layer": "GUIDES"})
    document.saveas(path)


@pytest.mark.parametrize("line", [EXPECTED[0], EXPECTED[3], EXPECTED[11]], ids=lambda line: line["file"])
def test_imported_sketches_solve_to_the_known_answers(run, line):
    sketch("s.dxf", line["file"].removesuffix(".toml"))
    result = run("import s.dxf -o m.toml")
    assert (result.status, result.err, "link ground" in result.out) == (0, "", True)
    solution = cadlink.load("m.toml").solve(line["given"])
    for name, place in line["primary"].items():
        assert solution.points[name][0] == approx(place, abs=1e-6)


def test_ends_meet_within_the_tolerance_and_loose_ones_are_named(run):
    sketch("near.dxf", "four-bar", 0.002)
    assert run("import near.dxf --json").json["mobility"] == 1
    assert run("import near.dxf").status == 2
    sketch("apart.dxf", "four-bar", 0.02)
    result = run("import apart.dxf")
    assert "at (-2.8" in result.err
    assert "meets nothing" in result.err
    assert run("import apart.dxf -o mended.toml --tolerance 0.1 --json").json["loose_ends"] == []


def test_starter_sketch_imports(run):
    assert run("new sketch").status == 0
    found = run("import sketch.dxf --json").json
    assert (found["mobility"], found["warnings"], list(found["mechanism"]["sliders"])) == (1, [], ["s"])


@pytest.mark.parametrize(
    "command", ["import bad.dxf", "draw four-bar --template bad.dxf", "draw four-bar --into bad.dxf"]
)
def test_a_file_that_is_not_dxf_is_refused(run, command):
    Path("bad.dxf").write_text("hello")
    result = run(command)
    assert (result.status, "not a DXF" in result.err) == (2, True)


def command(*words, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | options.pop("env", {})
    return subprocess.Popen([sys.executable, "-m", "cadlink", *words], text=True, env=environment, **options)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_watch_redraws_and_survives_a_half_typed_file(tmp_path):
    source, text = tmp_path / "m.toml", (ROOT / "templates/four-bar.toml").read_text(encoding="utf-8")
    source.write_text(text, encoding="utf-8")
    with command(
        "draw", "m.toml", "--watch", "-o", "s.dxf", cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as watcher:
        try:
            assert [watcher.stdout.readline()[:5] for _ in range(2)] == ["Watch", "s.dxf"]
            source.write_text(text[:-20], encoding="utf-8")
            assert "not valid TOML" in watcher.stdout.readline()
            source.write_text(text.replace("l4 = 70", "l4 = 75"), encoding="utf-8")
            assert watcher.stdout.readline() == "s.dxf\n"
        finally:
            watcher.send_signal(signal.SIGINT)
    assert watcher.returncode == 0
    assert Sheet(tmp_path / "s.dxf").arcs("CONSTRUCTION", 100, 75)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_leaves_whole_sheets_and_no_workers(tmp_path):
    with command(
        "draw",
        "four-bar",
        "--at",
        "theta2=0..359:1",
        "-o",
        ".",
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as batch:
        while len(list(tmp_path.glob("*.dxf"))) < 3 and batch.poll() is None:
            time.sleep(0.02)
        os.killpg(batch.pid, signal.SIGINT)
        # The pipe closes only when every process that shares it has gone.
        assert "Traceback" not in batch.communicate(timeout=120)[1]
    assert batch.returncode == 130
    assert all(
        path.suffix == ".dxf" and path.read_text(encoding="utf-8").endswith("EOF\n") for path in tmp_path.iterdir()
    )


def test_the_same_input_gives_the_same_bytes(tmp_path):
    script = "import cadlink, sys; drawing = cadlink.load('shaper').solve().draw(template='iso')\n"
    script += "for kind in 'dxf svg png pdf'.split(): drawing.save(sys.argv[1], format=kind, dpi=50)"
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", script, tmp_path / seed], env=os.environ | {"PYTHONHASHSEED": seed}, cwd=ROOT
        )
        for seed in "12"
    ]
    assert [each.wait() for each in runs] == [0, 0]
    first, second = ({path.name: path.read_bytes() for path in (tmp_path / seed).iterdir()} for seed in "12")
    assert (len(first), [name for name in first if first[name] != second[name]]) == (4, [])


def test_workers_write_what_one_process_does(tmp_path):
    drawing = cadlink.load("slider-crank").solve({"theta2": np.arange(0, 360, 15)}).draw(template="iso-a4")
    alone, shared = drawing.save(tmp_path / "a"), drawing.save(tmp_path / "b", workers=2)
    assert [path.read_bytes() for path in alone] == [path.read_bytes() for path in shared]

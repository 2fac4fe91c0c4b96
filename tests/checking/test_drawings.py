"""The drawings here are made with ezdxf and the cosine rule, not with cadlink."""

import cmath
import math
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import CASES

FOUR_BAR, SLIDER = CASES / "four-bar.toml", CASES / "slider-crank.toml"


def apex(a, b, from_a, from_b, side=1):
    base = abs(b - a)
    return a + (b - a) / base * cmath.rect(
        from_a, side * math.acos((from_a**2 + base**2 - from_b**2) / (2 * from_a * base))
    )


def four_bar(theta=40, frame=3.5, crank=1.25, coupler=4, rocker=2, cp=3, side=1):
    c = cmath.rect(crank, math.radians(theta))
    d = apex(-frame, c, rocker, coupler, side)
    points = {"A0": 0j, "B0": complex(-frame), "C": c, "D": d, "P": apex(d, c, 2, cp)}
    return points, [("A0", "C"), ("C", "D"), ("D", "P"), ("P", "C"), ("B0", "D")]


def slider_crank(theta=115, crank=50, rod=185):
    c = cmath.rect(crank, math.radians(theta))
    d = complex(c.real + math.sqrt(rod**2 - (c.imag + 30) ** 2), -30)
    points = {"A0": 0j, "C": c, "D": d, "P": apex(c, d, 75, 145), "g1": -60 - 30j, "g2": 230 - 30j}
    return points, [("A0", "C"), ("C", "D"), ("D", "P"), ("P", "C"), ("g1", "g2")]


def xy(z):
    return z.real, z.imag


def draw(
    path, mechanism, form="lines", version="R2010", factor=1, shift=0, clutter=0, jitter=0, fmt="asc", dashed=None
):
    points, sides = mechanism
    random, size = np.random.default_rng(3), max(abs(points[a] - points[b]) for a, b in sides) * abs(factor)
    at = {p: shift + factor * (z + cmath.rect(jitter, random.uniform(0, 7))) for p, z in points.items()}
    document = ezdxf.new(version, setup=True)
    model = layout = document.modelspace()
    extra = {"layer": "my work"}
    if form in ("block", "mirrored block"):
        layout, inner = document.blocks.new("INNER"), document.blocks.new("OUTER")
        inner.add_blockref("INNER", (0, 0), {"xscale": 2, "yscale": 2, "rotation": 90})
        model.add_blockref("OUTER", (0, 0), {"extrusion": (0, 0, -1 if "mirrored" in form else 1)})
        at = {p: (-z.conjugate() if "mirrored" in form else z) / 2j for p, z in at.items()}
    for a, b in sides:
        way = (at[b] - at[a]) / abs(at[b] - at[a])
        if form == "polylines":
            layout.add_polyline2d([xy(at[a]), xy(at[b])], dxfattribs=extra)
        elif form == "mirrored polylines":
            layout.add_lwpolyline([xy(-at[p].conjugate()) for p in (a, b)], dxfattribs={"extrusion": (0, 0, -1)})
        elif form == "rings" and a[0] != "g":
            layout.add_line(xy(at[a] + way * 0.02 * size), xy(at[b] - way * 0.02 * size), extra)
        elif form == "ray" and a == "A0":
            layout.add_line(xy(at[a]), xy(at[b] + way * size / 2), extra)
        else:
            layout.add_line(xy(at[a]), xy(at[b]), extra)
    for name, z in at.items() if form == "rings" else ():
        layout.add_circle(xy(-z.conjugate()), 0.02 * size, {"extrusion": (0, 0, -1)})
        layout.add_text(name, height=0.03 * size).set_placement(xy(z + 0.03 * size * (1 + 1j)))
    for a, b in dashed[1] if dashed else ():
        model.add_line(xy(dashed[0][a]), xy(dashed[0][b]), {"linetype": "DASHED"})
    if clutter:
        model.add_aligned_dim(xy(at["C"]), xy(at["D"]), 0.1 * size).render()
        model.add_circle(xy(at["C"]), abs(at["D"] - at["C"]))
        model.add_polyline2d([xy(shift + 3 * size * 1j**k * (1 + 1j)) for k in range(4)], close=True)
    for start, way in random.uniform(-1, 1, (clutter, 2, 2)) @ np.array([1, 1j]):
        model.add_line(xy(shift + 3 * size * start), xy(shift + size * (3 * start + way / 2)))
    document.saveas(path, fmt=fmt)
    return path


FORMS = [
    {},
    {"form": "polylines", "version": "R12", "factor": 25.4},
    {"form": "mirrored polylines", "version": "R2000", "fmt": "bin", "factor": cmath.rect(0.37, 2), "shift": 900 - 40j},
    {"form": "rings", "version": "R2018", "factor": 2j, "clutter": 300},
    {"form": "block", "version": "R12", "fmt": "bin", "shift": 1e5},
    {"form": "mirrored block", "version": "R2004", "factor": cmath.rect(12.7, -0.5)},
    {"form": "ray", "factor": cmath.rect(1.13, 0.03), "clutter": 1500},
]


@pytest.fixture(scope="module")
def exact():
    return {
        four_bar: cadlink.load(FOUR_BAR).solve({"theta2": 40}),
        slider_crank: cadlink.load(SLIDER).solve({"theta2": 115}),
    }


@pytest.mark.parametrize("options", FORMS)
@pytest.mark.parametrize(("build", "accuracy"), [(four_bar, 0.2 / 25.4), (slider_crank, 0.4)])
def test_right_drawings_pass_and_their_placement_is_reported(tmp_path, exact, options, build, accuracy):
    found = exact[build].check(draw(tmp_path / "d.dxf", build(), **options)).to_dict()
    factor = options.get("factor", 1)
    assert found["passed"]
    assert (found["placement"]["scale"], found["placement"]["rotation"]) == approx(
        (abs(factor), np.angle(factor, deg=True)), abs=1e-6
    )
    assert complex(*found["placement"]["origin"]) == approx(options.get("shift", 0), abs=1e-5)
    assert exact[build].check(draw(tmp_path / "d.dxf", build(), jitter=accuracy, **options)).passed


@pytest.mark.parametrize("options", FORMS)
@pytest.mark.parametrize(
    ("build", "fault", "step", "cause"),
    [
        (four_bar, {"frame": 3.5 * 1.03}, 1, "ground is drawn"),
        (four_bar, {"theta": 42}, 2, "theta2 is drawn at 42.0°"),
        (four_bar, {"crank": 1.25 * 1.03}, 2, "crank is drawn"),
        (four_bar, {"coupler": 4 * 0.97}, 3, "coupler is drawn"),
        (four_bar, {"rocker": 2 * 1.03}, 3, "rocker is drawn"),
        (four_bar, {"cp": 3 * 1.03}, 4, "C to P"),
        (slider_crank, {"theta": 117}, 2, "theta2 is drawn at 117.0°"),
        (slider_crank, {"crank": 51.5}, 2, "crank is drawn"),
        (slider_crank, {"rod": 185 * 1.03}, 3, "rod is drawn"),
    ],
)
def test_wrong_drawings_fail_at_the_right_step(tmp_path, exact, options, build, fault, step, cause):
    found = exact[build].check(draw(tmp_path / "d.dxf", build(**fault), **options)).to_dict()
    assert (found["passed"], found["first_wrong_step"]["number"]) == (False, step)
    assert cause in found["first_wrong_step"]["cause"]


def test_a_right_dashed_assembly_does_not_excuse_a_wrong_solid_one(tmp_path, exact):
    assert not exact[four_bar].check(draw(tmp_path / "d.dxf", four_bar(rocker=2.06), dashed=four_bar(side=-1))).passed
    crossed = exact[four_bar].check(draw(tmp_path / "d.dxf", four_bar(side=-1))).to_dict()
    assert (crossed["passed"], crossed["assembly"]) == (True, "other")
    assert not exact[four_bar].check(tmp_path / "d.dxf", assembly="primary").passed


def test_what_is_missing_never_passes(tmp_path, exact):
    points, sides = four_bar()
    found = exact[four_bar].check(draw(tmp_path / "d.dxf", (points, [s for s in sides if "P" not in s]))).to_dict()
    assert [f["cause"] for f in found["findings"] if not f["passed"]] == ["P was not found"]
    assert not exact[four_bar].check(draw(tmp_path / "d.dxf", (points, sides[:-1]), form="rings")).passed
    assert not exact[four_bar].check(draw(tmp_path / "d.dxf", (points, sides[:1]), clutter=2000)).passed
    mirrored = exact[four_bar].check(draw(tmp_path / "d.dxf", ({p: z.conjugate() for p, z in points.items()}, sides)))
    assert "mirror image" in mirrored.to_dict()["warnings"][0]
    ezdxf.new().saveas(tmp_path / "empty.dxf")
    assert exact[four_bar].check(tmp_path / "empty.dxf").to_dict()["placement"] is None


@pytest.mark.parametrize("name", cadlink.templates())
def test_own_sheets_pass(tmp_path, name):
    solution = cadlink.load(name).solve()
    found = solution.check(solution.draw().save(tmp_path)[0]).to_dict()
    assert (found["passed"], found["assembly"], found["placement"]["scale"]) == (True, "primary", approx(1))


@pytest.mark.parametrize("options", FORMS[1:4])
def test_marked_copy_keeps_the_drawing_and_adds_layers(run, options):
    before = draw(Path("mine.dxf"), four_bar(rocker=2.06), **options).read_bytes()
    assert run("check", FOUR_BAR, "--at theta2=40 --drawing mine.dxf -o mine.dxf").status == 2
    result = run("check", FOUR_BAR, "--at theta2=40 --drawing mine.dxf -o marked.dxf")
    assert (result.status, "first wrong step is 3" in result.out, Path("mine.dxf").read_bytes()) == (1, True, before)
    old, new = (ezdxf.readfile(name) for name in ("mine.dxf", "marked.dxf"))
    kept = [entity.dxfattribs({"owner"}) for entity in new.modelspace() if not entity.dxf.layer.startswith("CHECK-")]
    assert (kept, new.dxfversion) == ([entity.dxfattribs({"owner"}) for entity in old.modelspace()], old.dxfversion)
    true = options.get("shift", 0) + options["factor"] * four_bar()[0]["D"]
    assert (
        min(abs(complex(*e.dxf.center.vec2) - true) for e in new.modelspace().query('CIRCLE[layer=="CHECK-EXACT"]'))
        < 1e-6
    )
    assert len(new.modelspace().query('CIRCLE[layer=="CHECK-ERRORS"]')) == 2


def test_a_folder_gives_one_row_each_whatever_is_in_it(run):
    Path("class").mkdir()
    draw("class/a.dxf", four_bar())
    text = draw(Path("class/b.DXF"), four_bar(theta=42)).read_text()
    Path("class/c.dxf").write_text(text[: len(text) // 2])
    Path("class/d.dwg").write_bytes(b"AC1032\0\0")
    result = run("check", FOUR_BAR, "--at theta2=40 --drawing class -o marked --json")
    checks = result.json["checks"]
    assert (result.status, [each["passed"] for each in checks]) == (1, [True, False, False, False])
    assert ("cut short" in checks[2]["error"], "Save As" in checks[3]["error"]) == (True, True)
    assert sorted(path.name for path in Path("marked").iterdir()) == ["a-marked.dxf", "b-marked.dxf"]
    assert "b.DXF,failed,primary" in run("check", FOUR_BAR, "--at theta2=40 --drawing class --csv").out
    assert run("check", FOUR_BAR, "--drawing class/d.dwg").status == 2


def test_blocks_that_multiply_or_contain_themselves_are_refused(tmp_path, exact):
    document = ezdxf.new()
    document.blocks.new("B0").add_line((0, 0), (1, 1))
    for level in range(1, 10):
        block = document.blocks.new(f"B{level}")
        for copy in range(10):
            block.add_blockref(f"B{level - 1}", (copy, 0))
    document.modelspace().add_blockref("B9", (0, 0))
    document.saveas(tmp_path / "d.dxf")
    with pytest.raises(cadlink.InputError, match="more than 60,000 entities"):
        exact[four_bar].check(tmp_path / "d.dxf")
    document.blocks["B0"].add_blockref("B9", (0, 0))
    document.saveas(tmp_path / "d.dxf")
    with pytest.raises(cadlink.InputError, match="inside themselves"):
        exact[four_bar].check(tmp_path / "d.dxf")


def test_damaged_drawings_give_a_result_or_a_clear_error(tmp_path, exact):
    lines = draw(tmp_path / "d.dxf", four_bar(), form="rings", version="R12").read_text().split("\n")
    random, start, outcomes = np.random.default_rng(0), lines.index("ENTITIES"), set()
    for _ in range(40):
        broken = list(lines)
        broken[random.integers(start - 20, len(lines))] = str(
            random.choice(["", "nan", "1e308", "x", "0", "-1", "0\n0"])
        )
        (tmp_path / "e.dxf").write_text("\n".join(broken))
        try:
            exact[four_bar].check(tmp_path / "e.dxf").save(tmp_path / "f.dxf")
            outcomes.add("result")
        except cadlink.CadlinkError:
            outcomes.add("error")
    assert outcomes == {"result", "error"}


def test_a_wrong_input_is_not_taken_for_a_turned_drawing(make, tmp_path):
    from tests.analysis.test_zones import arm

    for turn in (0, 90, 180):
        points = {"O": 0j, "A": cmath.rect(100, math.radians(20 + turn))}
        points["P"] = points["A"] + cmath.rect(60, math.radians(60 + turn))
        drawn = draw(tmp_path / "d.dxf", (points, [("O", "A"), ("A", "P")]))
        assert make(arm(100, 60)).solve({"q0": 20, "q1": 40}).check(drawn).passed == (turn == 0)
    pin = cmath.rect(35, math.radians(220))
    points = {"O": 0j, "A": pin, "B": pin.real - math.sqrt(85**2 - pin.imag**2) + 0j, "g1": -150 + 0j, "g2": 150 + 0j}
    drawn = draw(tmp_path / "d.dxf", (points, [("O", "A"), ("A", "B"), ("g1", "g2")]))
    found = cadlink.load("slider-crank").solve({"theta2": 40}).check(drawn).to_dict()
    assert "theta2 is drawn at -140.0°" in found["first_wrong_step"]["cause"]


def test_scale_and_turn_can_be_prescribed(tmp_path, exact):
    drawn = draw(tmp_path / "d.dxf", four_bar(), factor=cmath.rect(1.03, 0.1))
    assert "no usual scale" in exact[four_bar].check(drawn).to_dict()["warnings"][0]
    terms = [{}, {"drawing_scale": 1}, {"drawing_turn": 0}, {"drawing_scale": 1.03, "drawing_turn": math.degrees(0.1)}]
    assert [exact[four_bar].check(drawn, **each).passed for each in terms] == [True, False, False, True]


def test_a_bar_in_pieces_and_lines_that_run_past_their_hinges(tmp_path, exact):
    points = {"O4": 0j, "O2": 250j, "A": 86.6025404 + 300j, "B": 138.6750491 + 480.3844614j, "C": 293.717941 + 530j}
    drawn = draw(tmp_path / "d.dxf", (points, [("O2", "A"), ("O4", "A"), ("A", "B"), ("B", "C")]))
    assert cadlink.load(CASES / "shaper.toml").solve({"theta2": 30}).check(drawn).passed
    (points, sides), document = four_bar(), ezdxf.new()
    for a, b in [*sides, ("A0", "B0")]:
        past = 0.1 * (points[b] - points[a]) / abs(points[b] - points[a])
        document.modelspace().add_line(xy(points[a] - past), xy(points[b] + past))
    document.saveas(tmp_path / "d.dxf")
    assert exact[four_bar].check(tmp_path / "d.dxf").passed

"""Free bodies, force polygons and load charts, measured in the DXF."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.analysis.test_forces import loaded, random_machine, vector
from tests.support.files import INPUTS, to_toml
from tests.support.sheets import Sheet, point


def drawn(solution, folder):
    return Sheet(solution.draw(show="forces").save(folder / "sheet.dxf")[0])


def arrows(sheet, title):
    """Every line on the layer, in newtons at the scale that a view states."""
    words = next(each for each in sheet.texts("SHEET") if each.startswith(title))
    size, unit = re.search(r"1 mm = (\S+) (k?N)", words).groups()
    return np.array(list(sheet.segments("FORCES"))) * sheet.zoom * float(size) * (1000 if unit == "kN" else 1)


def test_a_four_bar_has_its_two_force_member_and_its_meeting_point(tmp_path):
    solution = loaded("four-bar", '[loads]\nw = { at = "P", force = [30, -100] }').solve({"theta2": 70})
    sheet = drawn(solution, tmp_path)
    assert "rocker, two-force" in sheet.texts("LINK-LABELS")
    (meeting,) = (point(each.dxf.insert) for each in sheet.on("FORCES", "INSERT") if each.dxf.name.endswith("CENTRE"))
    through = [b - a for a, b in sheet.segments("FORCES-LINES") if abs(((meeting - a) / (b - a)).imag) < 1e-9]
    forces = [30 - 100j, *(vector(solution.forces().pins[pin]["coupler"])[0] for pin in "AB")]
    assert len(through) == 3 and all(min(abs((force / line).imag) for line in through) < 1e-9 for force in forces)
    *_, coupler, crank = sheet.procedure()
    assert coupler.startswith("Since rocker is a two-force member, its forces lie along ")
    assert "Take moments about A for coupler" in coupler and crank.startswith("Take moments about O2 for crank")
    assert ["θ2 effort", f"{solution['theta2.effort'][0]:.4g} N·m", "anticlockwise"] in sheet.table("Forces")
    assert sheet.overlaps() == []


def machines():
    yield from (
        (cadlink.load(name), {})
        for name in ("shaper", "excavator", "loader", "toggle-clamp", "tipping-hoist", "gas-strut-lid")
    )
    yield from ((cadlink.loads(to_toml(document)), rates) for document, rates in map(random_machine, range(9)))


@pytest.mark.parametrize(("mechanism", "rates"), list(machines()))
def test_each_pins_force_is_to_scale_and_each_polygon_closes(tmp_path, mechanism, rates):
    solution = mechanism.solve(rates)
    sheet, forces = drawn(solution, tmp_path), solution.forces()
    wanted = [
        vector(each)[0] for bodies in forces.pins.values() for body, each in bodies.items() if body in solution.angles
    ]
    largest = max(map(abs, wanted))
    for title in ("Free bodies", "Force polygons"):
        ends = arrows(sheet, title)
        assert all(
            np.abs(np.diff(ends) - force).min() < 1e-6 * largest for force in wanted if abs(force) > 1e-6 * largest
        )
    closed, start = 0, None
    for (tail, head), before in zip(ends, [np.nan, *ends[:, 1]], strict=False):
        start = start if abs(tail - before) < 1e-6 * largest else tail
        closed += abs(head - start) < 1e-6 * largest
    assert closed >= len(solution.angles) and sheet.overlaps() == []


def test_indeterminate_reactions_are_named_and_not_drawn(tmp_path):
    sheet = drawn(loaded(INPUTS / "three-cranks.toml", '[loads]\nw = { on = "third", torque = 4 }').solve(), tmp_path)
    assert ["th effort", "-4 N·m", "clockwise"] in sheet.table("Forces")
    assert ["A on crank", "indeterminate", ""] in sheet.table("Forces") and not sheet.on("FORCES")


def test_steps_and_a_figure(run):
    assert run("draw toggle-clamp --show forces --steps -o steps").status == 0
    counts = [
        len(Sheet(path).on("FORCES") + Sheet(path).on("NEW-CONSTRUCTION", "HATCH"))
        for path in sorted(Path("steps").iterdir())
    ]
    assert counts[0] == 0 and counts[-3] < counts[-2] < counts[-1]
    assert run("draw toggle-clamp --show forces --width 170mm -o a.dxf").status == 0 and Sheet("a.dxf").overlaps() == []


def test_a_load_chart_has_the_capacity_of_each_place(run):
    assert run("forces excavator --capacity L --direction -90 --at Z3=1800 -o a.dxf").status == 0
    sheet, excavator = Sheet("a.dxf"), cadlink.load("excavator")
    dots = np.array([point(each.dxf.insert) for each in sheet.on("FORCES", "INSERT")])
    zone = excavator.zone("L", at={"Z3": 1800})
    inputs = [zone.inputs_at(dot.real, dot.imag) for dot in dots]
    exact = (
        excavator.solve({name: [each[name] for each in inputs] for name in inputs[0]})
        .forces(capacity="L")
        .capacity["bear"]
    )
    texts = [(point(each.get_placement()[1]), sheet.words(each)) for each in sheet.on("FORCES", "TEXT")]

    def nearest(place):
        return min(texts, key=lambda text: abs(text[0] - place))[1]

    assert len(dots) > 15 and sheet.overlaps() == []
    assert [float(nearest(dot + 2j / sheet.zoom)) for dot in dots] == approx(exact.force / 1000, rel=5e-3)
    assert [nearest(dot + 4 / sheet.zoom) for dot in dots] == list(exact.limited_by)

"""A mechanism as text, and marking from Python."""

import gc
import tracemalloc

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import ROOT


@pytest.mark.parametrize("name", cadlink.templates())
def test_a_file_is_written_back_as_it_was(name):
    assert cadlink.load(name).to_toml() == (ROOT / "templates" / f"{name}.toml").read_text(encoding="utf-8")


def test_an_override_is_saved_and_every_comment_is_kept(tmp_path):
    before = cadlink.load("four-bar").to_toml()
    path = cadlink.load("four-bar", l2="1.5 in", l3=115).save(tmp_path / "mine.toml")
    after = path.read_text(encoding="utf-8")
    changed = [new for old, new in zip(before.splitlines(), after.splitlines(), strict=True) if old != new]
    assert [line.split("#")[0].strip() for line in changed] == ['l2 = "1.5 in"', "l3 = 115"]
    assert after.count("#") == before.count("#")
    assert cadlink.load(path).solve({"theta2": 0})["A.x"][0] == approx(38.1)


def test_text_solves_and_draws_as_its_file_does(tmp_path):
    mechanism = cadlink.loads(cadlink.load("shaper").to_toml())
    assert mechanism.path is None
    assert mechanism.solve({"theta2": 90})["s6"][0] == cadlink.load("shaper").solve({"theta2": 90})["s6"][0]
    assert [path.name for path in mechanism.solve().draw().save(tmp_path)] == ["mechanism.dxf"]


def test_what_cannot_be_loaded_or_saved(tmp_path):
    with pytest.raises(cadlink.InputError, match='the text: needs "links"'):
        cadlink.loads("[points]")
    with pytest.raises(cadlink.InputError, match="inversion has no file"):
        cadlink.load("four-bar").inverted("crank").save(tmp_path / "a.toml")
    with pytest.raises(cadlink.InputError, match="must end in"):
        cadlink.load("four-bar").save(tmp_path / "a.dxf")
    assert list(tmp_path.iterdir()) == []


def test_a_folder_of_drawings_is_marked(tmp_path):
    mechanism, work = cadlink.load("four-bar"), tmp_path / "work"
    mechanism.solve({"theta2": 40}).draw().save(work / "right.dxf")
    mechanism.solve({"theta2": 45}).draw().save(work / "wrong.dxf")
    (work / "broken.dxf").write_text("not a drawing")
    marking = mechanism.mark(drawings=work, at={"theta2": 40}, marked_up=tmp_path / "back", drawing_turn=0)
    assert {row.name: row.result for row in marking.rows} == {
        "broken.dxf": "error",
        "right.dxf": "passed",
        "wrong.dxf": "failed",
    }
    assert not marking.passed
    assert sorted(path.name for path in (tmp_path / "back").iterdir()) == ["right-marked.dxf", "wrong-marked.dxf"]
    assert marking.save(tmp_path / "marks.csv").read_text().splitlines()[2].startswith("right.dxf,passed,primary")


@pytest.mark.parametrize(
    "read",
    [
        lambda solution: solution.angles,
        lambda solution: solution.velocities.points["A"],
        lambda solution: solution.forces().efforts["theta2"],
        lambda solution: solution.assemblies().velocities.points["A"],
    ],
)
def test_a_solution_that_is_dropped_frees_its_memory_at_once(read):
    shaper, given = cadlink.load("shaper"), {"theta2": np.linspace(0, 360, 5000), "theta2.omega": 25}
    read(shaper.solve(given))
    gc.disable()
    tracemalloc.start()
    try:
        read(shaper.solve(given))
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert kept < peak / 20

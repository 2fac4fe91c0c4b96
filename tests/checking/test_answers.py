import csv
import io
from pathlib import Path

import pytest
from pytest import approx

import cadlink
from tests.support.files import CASES

FOUR_BAR, SLIDER = CASES / "four-bar.toml", CASES / "slider-crank.toml"


def test_printed_answers_pass(run):
    answers = "--answer coupler.angle=-16.0 --answer rocker.angle=72.2 --answer P.x=-1.17 --answer P.y=2.92"
    result = run("check", FOUR_BAR, "--at theta2=40 --json", answers)
    assert (result.status, result.json["passed"], result.json["assembly"]) == (0, True, "primary")
    assert result.json["tolerance"] == {"length": approx(0.5 / 25.4), "angle": 0.5, "scale": "1:1"}
    assert run("check", SLIDER, "--at theta2=115 --answer rod.angle=-24 --answer s=147.8 --answer P.x=47.8").status == 0
    inches = "--set l2=2 --set l3=6.5 --set e=-2.1 --at theta2=43 --answer rod.angle=327.79 --answer s=6.96"
    assert run("check slider-crank", inches).status == 0


def test_either_assembly_passes_unless_one_is_asked_for():
    solution, crossed = cadlink.load(FOUR_BAR).solve({"theta2": 40}), {"coupler.angle": 36.4, "rocker.angle": 308.3}
    assert [solution.check(crossed, assembly=each).passed for each in ("any", "primary", "other")] == [
        True,
        False,
        True,
    ]
    assert solution.check(crossed).to_dict()["assembly"] == "other"


def test_tolerances_can_be_set(run):
    def status(flags):
        return run("check", FOUR_BAR, "--at theta2=40 --answer P.x=-1.2 --answer rocker.angle=73", flags).status

    flags = ("", "--tolerance 1mm", "--tolerance 1mm --angle-tolerance 1", "--scale 1:2 --angle-tolerance 1")
    assert [status(each) for each in flags] == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("coupler.angle", 36.4, "assemblies mixed"),
        ("coupler.angle", 164, "other end"),
        ("coupler.angle", 16, "clockwise"),
        ("coupler.angle", -0.279, "radians"),
        ("P.y", 74.2, "unit is forgotten: this is in mm"),
        ("P.y", 1.46, "scale is forgotten.*1:2"),
        ("P.y", -1.17, "swapped"),
        ("P.y", 2.96, "close"),
    ],
)
def test_a_wrong_answer_gets_its_likely_cause(name, value, cause):
    import re

    check = cadlink.load(FOUR_BAR).solve({"theta2": 40}).check({"rocker.angle": 72.2, "P.x": -1.17, name: value})
    (wrong,) = (finding for finding in check.to_dict()["findings"] if not finding["passed"])
    assert wrong["name"] == name
    assert re.search(cause, wrong["cause"])


def test_reversed_offset_is_diagnosed():
    reversed_travel = -21.1309 + (185**2 - (45.3154 - 30) ** 2) ** 0.5
    check = cadlink.load(SLIDER).solve({"theta2": 115}).check({"s": reversed_travel})
    assert "sign of the offset" in check.to_dict()["findings"][0]["cause"]


def test_flat_crossing_is_warned_of():
    solution = cadlink.load("triple-rocker").solve({"theta2": [60, 118]})
    assert [len(solution.check({"B.x": 0}, index=i).to_dict()["warnings"]) for i in (0, 1)] == [0, 1]


def test_table_of_people_and_of_configurations(run):
    Path("people.csv").write_text("name,coupler.angle,P.x\na,344,-1.17\nb,16,-1.17\nc,-16,\nd,abc,1\n")
    result = run("check", FOUR_BAR, "--at theta2=40 --answers people.csv --csv")
    rows = list(csv.DictReader(io.StringIO(result.out)))
    assert (result.status, [row["result"] for row in rows]) == (1, ["passed", "failed", "failed", "failed"])
    assert "blank" in rows[2]["remark"]
    Path("own.csv").write_text("theta2,s\n115,147.8\n86.39,170\n")
    assert run("check", SLIDER, "--answers own.csv --json").json["passed"]
    assert run("check", SLIDER, "--answers own.csv --given s --json").json["checks"][1]["given"] == {"s": 170}


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--answer Q.x=1",
        "--answer P.x=1,5",
        "--answer P.x=1 --tolerance 0",
        "--answer P.x=1 --at theta2=1,2",
        "--answer P.x=1 --assembly open",
    ],
)
def test_bad_input(run, flags):
    assert run("check four-bar", flags).status == 2

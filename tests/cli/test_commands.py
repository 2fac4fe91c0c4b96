import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import cadlink
from tests.support.files import CASES, ROOT
from tests.support.sheets import Sheet

FOUR_BAR = CASES / "four-bar.toml"
ROCKER = CASES / "offset-slotted-rocker.toml"


def test_version(run):
    assert run("--version").out == f"cadlink {cadlink.__version__}\n"


def test_json_has_the_documented_shape(run):
    document = run("solve", FOUR_BAR, "--at theta2=400 --assembly all --json").json
    (configuration,) = document["configurations"]
    first, second = configuration["assemblies"]
    assert (document["units"], configuration["given"], configuration["problem"]) == (
        "in",
        {"theta2": 400},
        None,
    )
    assert (first["primary"], second["primary"], first["sliders"], first["inputs"]) == (
        True,
        False,
        {},
        {"theta2": 40},
    )
    assert first["points"]["D"] == approx([-2.8880511, 1.9040795])
    assert (first["angles"]["coupler"], second["angles"]["coupler"]) == approx((-15.97, 36.41), abs=0.01)


def test_table_and_csv(run):
    assert "-15.971" in run("solve", FOUR_BAR, "--at θ2=40°").out
    rows = list(csv.DictReader(io.StringIO(run("solve", ROCKER, "--at theta2=10,120 --csv --assembly all").out)))
    assert [(row["theta2"], row["assembly"]) for row in rows] == [
        ("10.0", ""),
        ("120.0", "1"),
        ("120.0", "2"),
    ]
    assert (rows[0]["s"], float(rows[1]["s"])) == ("", approx(126.4911064))


def test_lists_run_side_by_side_or_crossed(run):
    def given(flags):
        return [tuple(each["given"].values()) for each in run("solve loader --json", flags).json["configurations"]]

    assert given("--at Z1=120,130 --at Z2=115,125") == [(120, 115), (130, 125)]
    assert given("--at Z1=120,130 --at Z2=115,125 --grid") == [(120, 115), (120, 125), (130, 115), (130, 125)]
    Path("t.csv").write_text("name,Z1\nlow,120\nhigh,130\n")
    assert given("--configs t.csv --at Z2=115,125 --grid") == [(120, 115), (120, 125), (130, 115), (130, 125)]


def test_set_and_flip(run):
    result = run("solve slider-crank --set l2=1in --set l3=100 --at theta2=0 --flip B --json")
    assert result.json["configurations"][0]["assemblies"][0]["sliders"]["s"] == approx(25.4 - 100)


def test_exit_status_tells_none_from_some(run):
    none, some = run("solve", ROCKER, "--at theta2=10 --json"), run("solve", ROCKER, "--at theta2=10,120")
    assert (none.status, some.status) == (1, 0)
    assert none.json["configurations"][0]["assemblies"] == []
    assert "theta2 = 10°" in some.err
    assert run("draw", ROCKER, "--at theta2=10 -o miss.dxf").status == 1
    assert Sheet("miss.dxf").arcs("CONSTRUCTION", 100, 60)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve fourbar", 'Did you mean "four-bar"'),
        ("solve nothing.toml", "nothing.toml: there is no such file"),
        ("solve four-bar --at theta=1", 'Did you mean "theta2"'),
        ("solve four-bar --at theta2", "needs a name and a value"),
        ("solve four-bar --at theta2=1 --at theta2=2", "given twice"),
        ("solve four-bar --at O2.x=1", "fixed in the ground"),
        ("solve loader --at Z1=1,2 --at Z2=1,2,3", "side by side"),
        ("solve loader --at Z1=-5", "more than zero"),
        ("solve loader --at D.x=290", "still free"),
        ("solve four-bar --flip A", "Flip B"),
        ("draw four-bar --trace Q", "not a point"),
        ("draw four-bar --hide tabel", 'Did you mean "table"'),
        ("draw four-bar --paper B5", "A4, A3"),
        ("draw four-bar --scale big", "not a scale"),
        ("draw four-bar -o sheet.dwg", "not a format"),
        ("draw four-bar --at theta2=1,2 -o sheet.dxf", "2 sheets"),
        ("new pump", "no template"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, command, message):
    result = run(command)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err
    assert list(Path().iterdir()) == []


def test_new_copies_a_template_and_never_overwrites(run):
    assert "shaper" in [entry["name"] for entry in run("templates --json").json["templates"]]
    assert run("new shaper").status == 0
    assert Path("shaper.toml").read_bytes() == (ROOT / "templates/shaper.toml").read_bytes()
    Path("shaper.toml").write_text("mine")
    assert run("new shaper").status == 2
    assert Path("shaper.toml").read_text() == "mine"


def test_an_input_is_never_overwritten(run):
    Path("t.csv").write_text("theta2\n40\n")
    Path("m.dxf").write_text(FOUR_BAR.read_text())
    assert run("solve four-bar --configs t.csv -o ./t.csv").status == 2
    assert run("draw m.dxf -o .").status == 2
    assert (Path("t.csv").read_text(), Path("m.dxf").read_text()) == ("theta2\n40\n", FOUR_BAR.read_text())


def test_a_failed_write_leaves_the_old_file_whole(run, monkeypatch):
    Path("sheet.dxf").write_text("old")

    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "replace", locked)
    result = run("draw four-bar -o sheet.dxf")
    assert (result.status, "close it" in result.err) == (2, True)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("sheet.dxf", "old")]


def test_names_stay_in_the_folder_apart_from_each_other_and_as_text(run):
    Path("t.csv").write_text("name,theta2\n../up,1\nA,2\na,3\nCON,4\n=1+1,5\n", encoding="utf-8")
    assert run("draw four-bar --configs t.csv").status == 0
    assert sorted(path.name for path in Path("outputs").iterdir()) == [
        "A.dxf",
        "_1+1.dxf",
        "_CON.dxf",
        "_up.dxf",
        "a-2.dxf",
    ]
    assert "\n'=1+1," in run("solve four-bar --configs t.csv --csv").out


def test_a_console_without_greek_does_not_crash_and_solving_loads_no_drawing_library(tmp_path):
    (tmp_path / "t.csv").write_text("name,theta2\nθ 連,1\n", encoding="utf-8")
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "cadlink",
        "solve",
        "four-bar",
        "--configs",
        tmp_path / "t.csv",
    ]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True, cwd=ROOT)
    assert (done.returncode, rb"theta \u9023" in done.stdout and b"shown as codes" in done.stderr) == (0, True)
    assert not [name for name in (b"ezdxf", b"shapely", b"matplotlib", b"scipy") if name in done.stderr]


def test_csv_streams_a_long_list_and_json_refuses_a_longer_one(run):
    assert run("solve four-bar --at theta2=0..360:0.02 -o long.csv").status == 0
    rows = Path("long.csv").read_text().splitlines()
    assert (len(rows), rows[-1].split(",")[0]) == (18_002, "360.0")
    assert "add --csv" in run("solve four-bar --at theta2=0..360:0.001 --json").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 1_000_001, "larger than 1 MB"),
        ("a = " + "[" * 5000, "nested too deeply"),
        (
            "[points]\nA = [0, 0]\n[links]\nground = ['A']\n" + "".join(f"k{n} = ['A']\n" for n in range(200)),
            "the most is 200",
        ),
        ("[points]\nA = [0, '" + "1+" * 300 + "1']\n[links]\nground = ['A']", "longer than 500"),
        ("[points]\nA = [nan, inf]\n[links]\nground = ['A']", "not a usable number"),
    ],
    ids=range(5),
)
def test_stated_limits(run, text, message):
    Path("m.toml").write_text(text)
    assert message in run("solve m.toml").err

"""Numbers, tables and TOML as people type them are read rightly, or refused with the hint that fits."""

import codecs
import csv
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

import cadlink
from tests.support.files import INPUTS
from tests.support.sheets import Sheet

CRANK = (INPUTS / "fraction.toml").read_text(encoding="utf-8")


def crank_length(typed):
    return cadlink.loads(CRANK.replace('"1-1/4"', f"'''{typed} '''")).solve({"theta2": 0})["A.x"][0]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name.startswith("old") else "visible"
        for row in rows:
            sheet.append(row)
    book.active = len(sheets) - 1
    book.save(path)


@pytest.mark.parametrize(
    ("typed", "inches"),
    {
        "1 1/4": 1.25,
        "5/4 in": 1.25,
        "1¼": 1.25,
        '1 ¼"': 1.25,
        "1 1⁄4 inch": 1.25,
        "2' 6\"": 30,
        "2'6\"": 30,
        "2'-6 1/2\"": 30.5,
        "2 ft 6 in": 30,
        "2′ 6″": 30,
        "2' 6": 30,
        "2'": 24,
        "1/2 ft": 6,
        "1 - 1/4": 0.75,
        "90-360/8": 45,
        "2*3-1/4": 5.75,
        "1e1": 10,
        "2 * 1e1": 20,
        "atan2(1, sqrt(3))": 30,
    }.items(),
)
def test_lengths(typed, inches):
    assert crank_length(typed) == approx(inches)


@pytest.mark.parametrize(
    ("typed", "words"),
    {
        "1-1/4": "Write 1 1/4 for the mixed number, or 1 - 1/4",
        "1-1/4 in": "ambiguous",
        "2 + 1-3/8": "ambiguous",
        "1-¼": "ambiguous",
        "1 5/4": "not a fraction",
        "1/0 in": "division by zero",
        "2' 14\"": "not plain arithmetic",
        "1 000": "not plain arithmetic",
        "2 * 3in": "A unit goes only after a single number",
        "40°": "wrong kind of unit",
        "40° + 2": "wrong kind of unit",
        "sqrt(-1)": "no result for these values",
    }.items(),
)
@pytest.mark.filterwarnings("error")
def test_lengths_that_are_refused(typed, words):
    with pytest.raises(cadlink.InputError) as error:
        crank_length(typed)
    assert words in str(error.value)


def test_values_on_the_command_line():
    read = cadlink.load("four-bar").read_values
    assert read("theta2", "30°15', -1 1/2, 10,100,0..1/2:1/4") == approx([30.25, -1.5, 10, 100, 0, 0.25, 0.5])
    assert read("theta2", "5,180").tolist() == [5, 180]
    assert read("P.x", "-2' 6\",0.5,0") == approx([-762, 0.5, 0])
    assert cadlink.load("four-bar", l2="3/2in").parameters["l2"] == approx(38.1)
    for name, typed in [("theta2", "1,000"), ("theta2", "2,05"), ("P.x", "1,500"), ("P.x", "0..1,000:50")]:
        with pytest.raises(cadlink.InputError, match="ambiguous"):
            read(name, typed)


@pytest.mark.parametrize("flag", ["--set", "--at"])
@pytest.mark.parametrize("setting", ["l2=40°", "delta=35mm", "l1=2rad"])
def test_a_parameter_keeps_its_kind_of_unit(run, flag, setting):
    result = run("solve four-bar", flag, setting)
    assert (result.status, "wrong kind of unit" in result.err) == (2, True)


def test_the_kind_of_a_parameter_follows_through_arithmetic():
    text = CRANK.replace('"1-1/4"', '"r"') + '[parameters]\nr = "a * cos(b)"\na = 2\nb = 60\n'
    assert cadlink.loads(text, a="50.8 mm", b="0 rad").parameters["r"] == approx(2)
    for wrong in ({"a": "2 deg"}, {"b": "2 in"}, {"r": "2°"}):
        with pytest.raises(cadlink.InputError, match="wrong kind of unit"):
            cadlink.loads(text, **wrong)
    with pytest.raises(cadlink.InputError, match="used as an angle"):
        cadlink.loads(text.replace("b = 60", 'b = "60 mm"'))
    arc = CRANK.replace('"1-1/4"', '"b * 0.05"') + '[parameters]\nb = "60 deg"\n'
    assert cadlink.loads(arc).solve({"theta2": 0})["A.x"][0] == approx(3)


def test_a_parameter_differs_from_row_to_row():
    lengths, angles = [30, 30, 45, 30], [0, 60, 60, 200]
    solution = cadlink.load("four-bar").solve({"l2": lengths, "theta2": angles})
    apart = [cadlink.load("four-bar", l2=l2).solve({"theta2": at}) for l2, at in zip(lengths, angles, strict=True)]
    assert solution.points["P"] == approx(np.concatenate([each.points["P"] for each in apart]))
    assert solution["rocker.angle"][1] == approx(76.229, abs=5e-4)
    assert solution["l2"].tolist() == solution.given["l2"].tolist() == lengths
    assert solution.assemblies().configuration.tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    assert solution.check({"rocker.angle": 76.2}, index=1).passed
    assert not solution.check({"rocker.angle": 76.2}, index=2).passed


def test_a_parameter_in_commands(run):
    rows = list(csv.DictReader(run("solve four-bar --at l2=1in,2in --at theta2=0,180 --grid --csv").out.splitlines()))
    assert [float(row["A.x"]) for row in rows] == approx([25.4, -25.4, 50.8, -50.8])
    assert "theta2 = 180°, l2 = 90: " in run("solve four-bar --at l2=30,90 --at theta2=180").err
    Path("class.csv").write_text("name,l2 (cm),theta2\nshort,3,0\nlong,4.5,0\n")
    assert run("draw four-bar --configs class.csv -o sheets").status == 0
    for name, length in (("short", 30), ("long", 45)):
        sheet = Sheet(f"sheets/{name}.dxf")
        assert sheet.joins("LINKS", 0, length)
        assert f"l2 = {length}" in " ".join(sheet.texts())
    assert "one mechanism" in run("draw four-bar --configs class.csv --overlay").err
    assert max(run("plot four-bar --at l2=25 --y A.x --json").json["circuits"][0]["A.x"]) == approx(25)


def test_without_a_primary_no_assembly_is_numbered_one(run):
    printed = run("solve", INPUTS / "crusher.toml", "--at theta2=0 --assembly all --csv").out
    assert [row["assembly"] for row in csv.DictReader(printed.splitlines())] == ["2", "3"]


def test_each_student_has_lengths_of_their_own(run):
    (check,) = run("check four-bar --json --answers", INPUTS / "parameter-column.csv").json["checks"]
    assert (check["passed"], check["findings"][0]["exact"]) == (False, approx(76.229, abs=5e-4))
    Path("class.csv").write_text("name,l2,theta2,rocker.angle\nA,30,60,76.2\nB,40,60,68.5\nC,-1,60,1\n")
    marked = cadlink.load("four-bar").mark(answers="class.csv")
    assert [row.result for row in marked.rows] == ["passed", "passed", "error"]


@pytest.mark.parametrize(
    ("headings", "cells", "name"),
    [
        ("Last name,First name", "Family,Given", "Family Given"),
        ("Student ID,Student Name", "17,Whole", "Whole"),
        ("Prénom,Nom", "Given,Family", "Given Family"),
        ("student_id", "17", "17"),
        ("姓名", "甲（１）", "甲（１）"),
    ],
)
def test_names_come_from_any_usual_heading(tmp_path, headings, cells, name):
    (tmp_path / "a.csv").write_text(f"{headings},theta2,rocker.angle\n{cells},60,68.5\n", encoding="utf-8")
    assert cadlink.load("four-bar").mark(answers=tmp_path / "a.csv").summary["name"] == [name]


def test_cells_with_errors_or_no_value_are_named(run):
    assert (
        'cell A3 of "Sheet"): the cell has the error #DIV/0!'
        in run("solve four-bar --configs", INPUTS / "error-cell.xlsx").err
    )
    workbook("formula.xlsx", Data=[["name", "theta2"], ["a", 10], ["b", "=B2*2"]])
    assert (
        'cell B3 of "Data"): the cell has a formula with no saved value'
        in run("solve four-bar --configs formula.xlsx").err
    )
    workbook("last.xlsx", Data=[["theta2"], [10], ["=A2*2"]])
    assert "cell A3" in run("solve four-bar --configs last.xlsx").err
    workbook("answers.xlsx", Data=[["theta2", "rocker.angle"], [60, "#REF!"]])
    result = run("check four-bar --answers answers.xlsx")
    assert (result.status, "#REF!" in result.err) == (1, True)
    Path("saved.csv").write_text("theta2\n10\n#N/A\n")
    assert "line 3, theta2: the cell has the error #N/A" in run("solve four-bar --configs saved.csv").err


def test_names_that_differ_only_in_case_get_files_of_their_own(run):
    Path("a.csv").write_text("name,theta2\nLow,10\nLOW,20\nlow,30\n")
    assert len({Path(file).name.casefold() for file in run("draw four-bar --configs a.csv --json").json["files"]}) == 3


def test_a_hidden_sheet_is_not_read(run):
    workbook("book.xlsx", old=[["theta2"], [10]], New=[["theta2"], [20]])
    result = run("solve four-bar --configs book.xlsx --json")
    assert [each["given"] for each in result.json["configurations"]] == [{"theta2": 20}]
    assert '"New"' in result.err


def test_an_encoding_is_named(run):
    Path("gbk.csv").write_bytes("name,theta2\n位置一,10\n".encode("gbk"))
    assert "--encoding" in run("solve four-bar --configs gbk.csv").err
    result = run("solve four-bar --configs gbk.csv --encoding gbk -o out.csv")
    assert result.err == ""
    assert Path("out.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert "位置一" in Path("out.csv").read_text(encoding="utf-8-sig")
    assert "is not an encoding" in run("solve four-bar --configs gbk.csv --encoding chinese-ish").err
    assert "is not in the encoding ascii" in run("solve four-bar --configs gbk.csv --encoding ascii").err
    run("solve four-bar -o plain.csv")
    assert Path("plain.csv").read_bytes().startswith(b"theta2")


@pytest.mark.parametrize(
    "command",
    [
        "draw four-bar --at theta2=0..19000000:1",
        "solve four-bar --at theta2=0..19000000:1",
        "solve five-bar --at theta2=0..4000:1 --at theta5=0..4000:1 --grid",
        "animate four-bar --at theta2=0..19000000:1",
        "check four-bar --at theta2=0..19000000:1 --answer B.x=1",
    ],
)
def test_too_many_configurations_are_refused_before_they_are_made(run, command):
    run(command)
    tracemalloc.start()
    result = run(command)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.status, "configurations, and the most is" in result.err) == (2, True)
    assert peak < 5e6


def test_a_long_table_is_refused_before_it_is_read(run):
    Path("long.csv").write_text("theta2\n" + "1\n" * 300_000 + "no number\n")
    assert "That is 300,001 configurations" in run("solve four-bar --configs long.csv").err


@pytest.mark.parametrize(
    ("line", "hint"),
    {
        "O2-A = 4,5": "Use a decimal point: write 4.5.",
        "O2-A = 1,500": "write 1.500 or 1500",
        "O2-A' = 4": 'Quote the name: "O2-A\'"',
        "θ2 = 4": 'Quote the name: "θ2"',
        "my link = 4": 'Quote the name: "my link"',
        "O2-A = 2 * r": 'write "2 * r"',
        "O2-A = 4 in": 'write "4 in"',
        "O2-A = 1/4": 'write "1/4"',
        "O2-A = .5": "write 0.5",
        "O2-A = 05": "write 5",
        "O2-A = −4": "minus sign",
        "O2-A = “4 in”": "straight quotes",
        'O2-A = "4 in': "quote is not closed",
        'O2-A = "2\' 6""': "inch mark",
        "O2-A = [1 2]": "commas",
        'O2-A = ["O" "A"]': "commas",
        "O2-A = [O2, A]": 'write "O2"',
        "O2-A = (1, 2)": "square brackets",
        "O2-A = [1, 2": "not closed",
        "O2-A =": "needs a value",
        "O2-A: 4": "name = value",
        "O2-A = True": "small letters",
        "// note": "starts with #",
        "O2-A = 4\nO2-A = 5": "stands twice",
        "O2-A = 4\n[points]": "stands twice",
    }.items(),
)
def test_each_toml_error_has_its_hint(line, hint):
    with pytest.raises(cadlink.InputError) as error:
        cadlink.loads(CRANK.replace('O2-A = "1-1/4"', line))
    assert hint in str(error.value)
    assert f"at line {8 + line.count(chr(10))}: " in str(error.value)


@pytest.mark.parametrize("length", ["O2-A", "AB", "crank.length"])
def test_a_fixed_length_as_a_given_is_pointed_to_the_parameters(run, length):
    result = run(f"solve four-bar --at {length}=30")
    assert result.status == 2 and "is a fixed length" in result.err and "l2" in result.err

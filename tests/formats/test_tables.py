import numpy as np
import openpyxl
import pytest
from pytest import approx

import cadlink
from cadlink.formats.files.tables import read_table
from cadlink.formats.givens import read_values

LINKAGE = cadlink.load("four-bar")._linkage


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return read_table(path, LINKAGE)

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,theta2\na,40.5\nb,-10\n", "utf-8-sig"),
        ("name\tθ2\r\na\t40.5\r\nb\t−10\r\n", "utf-16"),
        ("Name;Theta2 (deg)\r\na;40,5\r\nb;-10\r\n", "cp1252"),
        ("Crank positions\n\nname , θ₂ [°] \n a , 40.5° \n\n,\nb,-10 deg\n", "utf-8"),
        ("sep=;\nname;theta2;\na;40,5;\nb;-10;\n", "utf-8"),
        ('name,theta2\na,"40,5"\nb,-10\n', "utf-8"),
        ("theta2\n40,5\n-10\n", "utf-8"),
        ("name,θ2\na,40.5\nb,-10\n", "cp1253"),
        ("name,theta2\n,[deg]\na,４０．５\nb,-10\nTotal,30.5\n", "utf-8"),
        (f"theta2 (rad)\n{np.radians(40.5)}\n{np.radians(-10)}\n", "utf-8"),
    ],
)
def test_tables_as_people_save_them(table, text, encoding):
    assert table(text, encoding).columns["theta2"] == approx([40.5, -10])


@pytest.mark.parametrize(
    ("name", "encoding"), [("Größe", "cp1252"), ("верхнее положение", "cp1251"), ("上死点の位置", "cp932")]
)
def test_names_in_windows_code_pages(table, name, encoding):
    found = table(f"name,theta2\n{name},1\n", encoding)
    assert (found.names, "not UTF-8" in found.warnings[0]) == ([name], True)


def test_spreadsheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Positions"], [], ["name", "θ2", "remark"], [1, 40.5, "x"], ["b", "-10"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    found = read_table(tmp_path / "t.xlsx", LINKAGE)
    assert (found.columns["theta2"].tolist(), found.names) == ([40.5, -10], ["1", "b"])
    assert "remark" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,theta2\na,40,5\n", "line 2 has more cells"),
        ("name,theta2\na,\n", "line 2, theta2: the cell is empty"),
        ("name,theta2\na,forty\n", 'line 2, theta2: "forty" is not a number'),
        ("theta2\nnan\n", "not a number"),
        ('name,theta2\na,"1,234"\n', "thousands"),
        ("name;theta2\na;1,5\nb;1.234\n", "thousands"),
        ("theta2,Theta2\n1,2\n", "two columns"),
        ("angle\n40\n", "no heading that names a quantity"),
        ("theta2\n", "no rows"),
        ("theta2 (grad)\n1\n", "unit that is not known"),
        ("P.x,thta2\n1,2\n", 'Did you mean "theta2"'),
        (b"PK\x03\x04 damaged", "not a spreadsheet"),
    ],
)
def test_ambiguous_or_faulty_tables_are_refused(table, text, message):
    with pytest.raises(cadlink.InputError, match=rf"table\.csv: .*{message}"):
        table(text)


@pytest.mark.parametrize(
    ("text", "unit", "values"),
    [
        ("0..360:120", "deg", [0, 120, 240, 360]),
        ("0..100:40", "deg", [0, 40, 80]),
        ("0..0.3:0.1", "mm", [0, 0.1, 0.2, 0.3]),
        ("90..0:-45", "deg", [90, 45, 0]),
        ("10, 40°, −5 deg, 1..2:1", "deg", [10, 40, -5, 1, 2]),
        ("2.5in", "mm", [63.5]),
        ("1..2in:1", "mm", [25.4, 50.8]),
        ("0.5 rad", "deg", [np.degrees(0.5)]),
    ],
)
def test_lists_and_ranges(text, unit, values):
    assert read_values(text, unit).tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0:30:360", r"0\.\.360:30"),
        ("0..9:0", "step of zero"),
        ("0..9", "FROM..TO:STEP"),
        ("0..9:-1", "away"),
        ("0..1e9:1", "the most is"),
        ("inf", "not a number"),
        ("4mm", "an angle"),
    ],
)
def test_faulty_lists(text, message):
    with pytest.raises(cadlink.InputError, match=message):
        read_values(text, "deg")


def test_damaged_tables_and_lists_give_a_result_or_a_clear_error(table):
    random, outcomes = np.random.default_rng(0), set()
    letters = list('0123456789..,,;:-e "\n\t\0°θ') + ["theta2", "rad", "1e308", "name"]  # noqa: RUF005
    for _ in range(600):
        junk = "".join(random.choice(letters, random.integers(1, 9)))
        for read in (lambda junk: table(f"theta2\n{junk}"), table, lambda junk: read_values(junk, "deg")):
            try:
                read(junk)
                outcomes.add("result")
            except cadlink.CadlinkError:
                outcomes.add("error")
    assert outcomes == {"result", "error"}


def test_a_spreadsheet_with_one_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "theta2", 1
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(cadlink.InputError, match="stray cells"):
        read_table(tmp_path / "t.xlsx", LINKAGE)

import copy
import math

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import CASES, case, to_toml, z

TEXT = (CASES / "four-bar.toml").read_text()
P = [-1.1665064, 2.9220597]


def changed(name, **sections):
    document = copy.deepcopy(case(name))
    for key, value in sections.items():
        document[key] = document.get(key, {}) | value if isinstance(value, dict) else value
    return document


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        (
            {"links": {"rocker": ["B0", "DD"]}},
            r'\[links\] rocker names point "DD", which is not in \[points\]. Did you mean "D"',
        ),
        ({"lenghts": {"A0-C": 1}}, 'unknown key "lenghts". Did you mean "lengths"'),
        ({"format": 2, "new": 1}, "format 2.*Upgrade"),
        ({"units": "furlong"}, "units.*mm, cm, m, in or ft"),
        ({"lengths": {"C-D": -4}}, r"\[lengths\] C-D is -4, but must be more than zero"),
        ({"lengths": {"C-D": 0}}, "more than zero"),
        ({"lengths": {"C-D": "1/0"}}, "C-D.*cannot be worked out"),
        ({"lengths": {"C-D": "1e999"}}, "not a usable number"),
        ({"lengths": {"C-D": True}}, "must be a number"),
        ({"lengths": {"C-D": "40 deg"}}, "a length is needed"),
        ({"lengths": {"C-D": "4,5"}}, "decimal point"),
        ({"lengths": {"C-D": "__import__('os')"}}, "not plain arithmetic"),
        ({"lengths": {"C-D": "9^9^9^9"}}, "cannot be worked out"),
        ({"lengths": {"C-D": "l3"}, "parameters": {"l33": 4}}, 'Did you mean "l33"'),
        ({"parameters": {"a": "b", "b": "a"}}, "depends on itself"),
        ({"lengths": {"C-D": 9}}, "coupler.*make no triangle"),
        ({"lengths": {"D-C": 4.5}}, "stated twice"),
        ({"lengths": {"A0-D": 3}}, "not points of one link"),
        ({"lengths": {"A0-B0": 3}}, "points of ground are exact"),
        ({"points": {"Q": [1, 1]}}, "Q is in no link"),
        ({"points": {"C": [1]}}, r"\[points\] C must be a list like \[x, y\]"),
        ({"inputs": {"theta2": {"angle": ["A0", "C"], "range": [90, 0]}}}, "reversed"),
        ({"inputs": {"theta2": {"angle": ["A0", "C"], "rang": [0, 9]}}}, 'Did you mean "range"'),
        ({"inputs": {"Z": {"length": ["C", "D"]}}}, "both points of coupler"),
        ({"sliders": {"s": {"point": "D", "on": "grond", "angle": 0}}}, 'Did you mean "ground"'),
        ({"sliders": {"s": {"point": "D", "on": "rocker", "angle": 0}}}, "cannot slide"),
    ],
)
def test_a_fault_is_named_with_its_file_and_key(make, sections, message):
    with pytest.raises(cadlink.InputError, match=rf"mechanism\.toml: .*{message}"):
        make(changed("four-bar", **sections))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "θ.toml"
    path.write_bytes(TEXT.replace("Four-bar", "Vierglied ä").replace("\n", line_end).encode(encoding))
    assert cadlink.load(path).title.startswith("Vierglied ä")
    assert cadlink.load(path).solve({"theta2": 40}).points["P"][0] == approx(P)


def test_windows_code_page_is_read_with_a_warning(tmp_path):
    path = tmp_path / "m.toml"
    path.write_bytes(TEXT.replace("Four-bar", "40° ä").encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert cadlink.load(path).title.startswith("40° ä")


def test_numbers_and_keys_as_people_type_them(make):
    text = TEXT.replace('units = "in"', 'Units = "Inch"').replace("[lengths]", "[Lengths]").replace("-3.5", '"−3.5"')
    text = text.replace("C-D = 4", 'C-D = "101.6 mm"').replace("= 1.25", '= "1.25"')
    assert make(text).solve({"theta2": 40}).points["P"][0] == approx(P)


def test_parameters_refer_to_each_other_and_can_be_set(make):
    document = changed("four-bar", parameters={"lambda": "2 * b * cos(60)", "b": 1}, lengths={"B0-D": "lambda"})
    assert make(document, b=2).solve({"theta2": 40}).points["P"][0] == approx(P)
    with pytest.raises(cadlink.InputError, match='no parameter "bb" to set'):
        make(document, bb=2)


def test_points_that_lengths_fix_may_be_left_out(make):
    document = case("four-bar")
    document["points"] = {name: document["points"][name] for name in ("A0", "B0")}
    assert make(document).solve({"theta2": 40}).points["P"][0] == approx(P)


def test_a_link_keeps_its_sketched_sides_and_is_never_mirrored(make):
    document = changed("four-bar", points={"P": [-1, 0]})
    del document["lengths"]["C-P"], document["lengths"]["D-P"]
    solution = make(document).solve({"theta2": 40})
    c, d, p = (z(solution, name)[0] for name in "CDP")
    assert (abs(p - c), abs(p - d)) == approx((math.hypot(2, 0.8), math.hypot(2, 2)))
    assert ((p - d) / (c - d)).imag < 0


def test_a_straight_bar_stays_straight_when_its_length_is_stated(make):
    document = changed("four-bar", points={"P": [-1, 1.4]})
    del document["lengths"]["C-P"], document["lengths"]["D-P"]
    solution = make(document).solve({"theta2": 40})
    assert z(solution, "P") == approx((z(solution, "C") + z(solution, "D")) / 2)


def damaged(value, random):
    """The same document with one value swapped or one key dropped."""
    if isinstance(value, dict | list) and value and random.random() < 0.85:
        value = copy.copy(value)
        key = list(value)[random.integers(len(value))] if isinstance(value, dict) else random.integers(len(value))
        if random.random() < 0.15:
            del value[key]
        else:
            value[key] = damaged(value[key], random)
        return value
    junk = [
        0,
        -1,
        1e-9,
        1e14,
        3,
        90,
        "",
        "A",
        "O2",
        "B",
        "ground",
        "crank",
        "l1",
        [],
        {},
        [0, 0],
        ["A", "A"],
        ["A"],
        True,
        "(",
    ]
    return junk[random.integers(len(junk))]


@pytest.mark.parametrize(
    "name",
    ["four-bar", "shaper", "scotch-yoke", "cam-follower", "geared-five-bar", "rack-and-pinion", "loader"],
)
def test_damaged_files_give_a_result_or_a_clear_error(make, tmp_path, name):
    import tomllib

    from tests.support.files import ROOT

    text = (ROOT / "templates" / f"{name}.toml").read_text(encoding="utf-8")
    random, outcomes = np.random.default_rng(1), set()
    for trial in range(120):
        cut = random.integers(len(text))
        source = text[:cut] + text[cut + 2 :] if trial % 4 == 0 else damaged(tomllib.loads(text), random)
        try:
            solution = make(to_toml(source) if isinstance(source, dict) else str(source)).solve()
            solution.to_dict()
            if trial % 5 == 0:
                solution.draw().save(tmp_path / "sheet.dxf")
            outcomes.add("result")
        except cadlink.CadlinkError:
            outcomes.add("error")
    assert outcomes == {"result", "error"}

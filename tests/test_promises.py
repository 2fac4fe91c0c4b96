"""What must keep working: the public names and the stored files."""

import math
import os
import subprocess
import sys

import pytest
from pytest import approx

import cadlink
from tests.support.files import ROOT

STORED = ROOT / "tests" / "stored"


def test_public_names():
    classes = "Animation Assemblies Check Design Drawing Info Mechanism Plot Solution Synthesis Tilt Zone"
    rest = "CadlinkError InputError OutputError __version__ import_sketch load synthesize templates"
    assert set(cadlink.__all__) >= set(f"{classes} {rest}".split())
    assert all(getattr(cadlink, name) for name in cadlink.__all__)


@pytest.mark.parametrize(
    ("name", "given", "quantity", "value"),
    [
        ("four-bar", {"theta2": 180}, "B.x", -40 + (110**2 - 70**2 + 140**2) / 280),
        ("shaper", {"theta2": 90}, "s6", math.sqrt(160**2 - 30**2)),
        ("cam-follower", {"theta": 90}, "R.y", 52),
        ("geared-five-bar", {"theta2": 160}, "crank5.angle", 20),
        ("rack-and-pinion", {"theta": 270}, "s", 70 + 30 * math.pi),
        ("hand-pump", {"stroke": 250}, "A.x", -100),
        ("rough-inches", {"theta": 0}, "P.y", -18),
        ("inverted-slider", {"theta2": 180}, "s", math.sqrt(145**2 - 30**2)),
    ],
)
def test_format_1_mechanisms_keep_their_meaning(name, given, quantity, value):
    assert cadlink.load(STORED / "format-1" / f"{name}.toml").solve(given)[quantity][0] == approx(value)


def test_format_1_task_keeps_its_meaning():
    (design,) = cadlink.synthesize(STORED / "format-1" / "task.toml").designs
    assert design.mechanism.solve({"theta2": 75})["output.angle"][0] == approx(90 * math.log2(1.5))


def test_shell_completion_offers_the_commands():
    asked = {"_CADLINK_COMPLETE": "complete_bash", "COMP_WORDS": "cadlink s", "COMP_CWORD": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "cadlink"], env=os.environ | asked, capture_output=True, text=True, cwd=ROOT
    )
    assert done.stdout.split() == ["solve", "synth"]


def test_an_inputs_stored_speed_keeps_its_meaning():
    solution = cadlink.load(STORED / "format-1-rates" / "press.toml").solve()
    assert [solution["ram.v"][0], solution["A.ay"][0]] == approx([-2 * 3 * math.pi, -4])


def test_stored_loads_keep_their_meaning():
    pound = 4.4482216152605
    hatch = cadlink.load(STORED / "format-1-forces" / "hatch.toml").solve().forces(capacity="T")
    assert hatch.efforts["ram"][0] == approx((50 * 12 + 20 * 30 - 2 * 90 - 20) / 10 * pound, rel=1e-4)
    assert hatch.capacity["bear"].force[0] == approx((100 * math.pi * 10 - 50 * 12 + 200) / 30 * pound, rel=1e-4)
    press = cadlink.load(STORED / "format-1-forces" / "press.toml").solve({"theta": 0}).forces(friction=False)
    assert press.efforts["theta"][0] == approx(2 + 2.5 * 9.81 / 2 * 0.05)


@pytest.mark.parametrize(
    ("name", "given", "quantity", "value"),
    [
        ("slots", {"arc": 25 * math.pi + 40}, "P.x", 90),
        ("slots", {"arc": 0, "spline": 50}, "Q.y", 40),
        ("drive", {"theta": 540}, "x", -(15 / 45) * 2 * math.pi * 12 / 2),
        ("drive", {"theta": 540}, "star.angle", -20),
        ("cams", {"theta": -45}, "s", 100 + 10),
        ("cams", {"theta": 90}, "t", 40),
    ],
)
def test_stored_joints_keep_their_meaning(name, given, quantity, value):
    solution = cadlink.load(STORED / "format-1-joints" / f"{name}.toml").solve(given)
    assert solution[quantity][0] == approx(value, abs=2e-3)


def test_stored_parts_keep_their_meaning():
    mechanism = cadlink.load(STORED / "format-1-parts" / "gate.toml")
    rows = {each.name: each for each in mechanism.parts().rows}
    assert rows["arm"].mass == approx((200 * 20 + math.pi * (100 - 2 * 9)) * 4 * 2.7e-6)
    assert rows["sign"].area == approx(60 * 40)
    (clash,) = mechanism.clash().clashes
    assert clash.parts == ["sign", "roof"]
    assert clash.first_contact["q"] == approx(
        math.degrees(math.asin(150 / math.hypot(260, 20)) - math.atan(20 / 260)), abs=0.01
    )


def test_a_stored_sketch_keeps_its_parts_and_its_configurations():
    mechanism = cadlink.load(STORED / "format-1-parts" / "plan.dxf")
    assert mechanism.configurations["theta2"].tolist() == [0, 45, 90]
    assert [each.name for each in mechanism.parts().rows] == ["coupler", "rocker"]


@pytest.mark.parametrize(
    ("name", "figure", "value"),
    [("quick-return", "time_ratio", 1.25), ("driver", "swing", 60), ("cognates", "error", 0), ("curve", "error", 0.5)],
)
def test_stored_design_tasks_keep_their_meaning(name, figure, value):
    found = cadlink.synthesize(STORED / "format-1-designs" / f"{name}.toml").designs[0].to_dict()[figure]
    assert found < value if name == "curve" else found == approx(value, abs=1e-6)


def test_stored_tolerances_keep_their_meaning():
    found = cadlink.load(STORED / "format-1-tolerances" / "press.toml").tolerance({"theta": 0}, y="s").answers["s"]
    assert [found.nominal[0], found.worst_case[0]] == approx([145, 0.2 + 0.05 + 0.04 / 2])

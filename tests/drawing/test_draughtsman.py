"""The printed steps, carried out in order from their rounded numbers, land within drawing accuracy."""

import cmath
import re

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.draughtsman import NUMBER, PLACE, Draughtsman, crossings, heading, unit, value
from tests.support.files import INPUTS, to_toml, z
from tests.support.newton import DYADS, Newton, random_mechanism
from tests.support.sheets import Sheet

ACCURACY = 0.5
"""In mm on paper."""

OWN = ["hood", "drag", "dump", "crusher", "clamp", "scissor-two-stage", "radial"]


def source(name):
    return INPUTS / f"{name}.toml" if name in OWN else name


def picture_of(mechanism, solution, row=0):
    """What the drawing shows: its points, and which way each guide runs."""
    pose, linkage = solution._runs[0].pose.row(row), mechanism._linkage
    points = {name: z(solution, name)[row] for name in mechanism.points}
    points |= {
        f"the foot of guide {name}": pose.points[each.foot][0] + linkage.origin
        for name, each in linkage.sliders.items()
    }
    ways = {
        name if name in linkage.guides else each.point: each.along(pose)[0] for name, each in linkage.tracks.items()
    }
    return points, ways


def misses(draughtsman, exact, sheet):
    """In mm on paper, for each point that is too far out."""
    errors = {
        name: abs(draughtsman.points[name] - place) * sheet.zoom for name, place in exact.items() if " " not in name
    }
    return {name: error for name, error in errors.items() if not error < ACCURACY}


def worked(mechanism, solution, tmp_path):
    sheet = Sheet(solution.draw(moved=False).save(tmp_path / "a.dxf")[0])
    draughtsman = Draughtsman(sheet.table("Data"), *picture_of(mechanism, solution))
    for step in sheet.procedure():
        draughtsman.follow(step)
    return draughtsman, sheet


@pytest.mark.parametrize("name", sorted({*cadlink.templates(), *OWN} - {"cam-follower"}))
def test_the_steps_of_a_position(tmp_path, name):
    mechanism = cadlink.load(source(name))
    solution = mechanism.solve()
    draughtsman, sheet = worked(mechanism, solution, tmp_path)
    assert misses(draughtsman, picture_of(mechanism, solution)[0], sheet) == {}


def test_the_steps_of_a_cam(tmp_path):
    """A profile is no number. He takes the pitch curve from the drawing, and meets it with the printed guide."""
    mechanism = cadlink.load("cam-follower")
    solution = mechanism.solve()
    sheet = Sheet(solution.draw().save(tmp_path / "a.dxf")[0])
    *steps, last = sheet.procedure()
    _, foot, along = Draughtsman([], {}).follow(" ".join(steps)).locus("guide s")
    assert last.endswith("R lies where its path meets that curve.")
    curve = (np.array(max(sheet.on("CONSTRUCTION", "LWPOLYLINE"), key=len).get_points("xy")) @ [1, 1j] - foot) / along
    ahead = np.sort_complex(1j * curve[curve.real > 0].conj())
    assert foot + along * np.interp(0, ahead.real, ahead.imag) == approx(z(solution, "R")[0], abs=ACCURACY / sheet.zoom)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("loader", {"D.x": 290, "D.y": 200}),
        ("hood", {"lift": 30}),
        ("four-bar", {"rocker.angle": 100}),
        ("four-bar", {"coupler.angle": 30}),
        ("slider-crank", {"s": 100}),
        ("excavator", {"L.x": 5200, "L.y": -500, "bucket.angle": -90}),
    ],
)
def test_the_steps_of_an_inverse_problem(tmp_path, name, given):
    mechanism = cadlink.load(source(name))
    solution = mechanism.solve(given)
    draughtsman, sheet = worked(mechanism, solution, tmp_path)
    assert misses(draughtsman, picture_of(mechanism, solution)[0], sheet) == {}


@pytest.mark.parametrize("seed", [*range(27), 91, 147, 164, 183])
def test_the_steps_of_a_random_mechanism(tmp_path, seed):
    document = random_mechanism(seed, [DYADS[seed % 7], (*DYADS, "triad", "triad slider")[seed % 9]])
    mechanism = cadlink.loads(to_toml(document))
    draughtsman, sheet = worked(mechanism, mechanism.solve(), tmp_path)
    assert misses(draughtsman, Newton(document).sketch, sheet) == {}


def test_he_fails_on_a_step_that_uses_what_is_not_yet_known():
    with pytest.raises(KeyError, match="C"):
        Draughtsman([], {"B": 1j}).follow("Mark O (0, 0). Swing 5 about O and 5 about C. They cross at B and B'.")


def numbered(name, number):
    return f"{name},{number}" if re.fullmatch(r"[A-Z]\d+", name) else f"{name}{number}"


LIMITS = "four-bar triple-rocker offset-slider-crank shaper slotted-rocker scotch-yoke whitworth watt-2 stephenson-3"


@pytest.mark.parametrize("name", [*LIMITS.split(), "hand-pump", "drag", "crusher", "dump", "hood", "clamp"])
def test_the_steps_of_limit_positions(tmp_path, name):
    mechanism = cadlink.load(source(name))
    sheet = Sheet(mechanism.info().draw().save(tmp_path / "a.dxf")[0])
    steps, moving = sheet.procedure(), set(mechanism.points) - set(mechanism.links["ground"])
    hinges = [complex(*each.dxf.insert.vec2) for each in sheet.model.query("INSERT")]
    positions = [step for step in steps if step.startswith(("For position", "Position"))]
    drawn = mechanism.info().draw(hide="detail")._diagram(0).marks
    assert len(positions) >= 2
    for number, step in enumerate(positions, 1):
        names = {numbered(point, number): point for point in moving}
        shown = {
            re.sub("[\ue000\ue001]", "", m.text): m.at + mechanism._linkage.origin for m in drawn if m.layer == "LABELS"
        }
        picture = {point: shown[printed] for printed, point in names.items()}
        given = {
            f"{point}.{axis}": part
            for point, at in picture.items()
            for axis, part in zip("xy", (at.real, at.imag), strict=True)
        }
        draughtsman = Draughtsman(sheet.table("Data"), *picture_of(mechanism, mechanism.solve(given)))
        draughtsman.rename = names
        draughtsman.follow(f"{steps[0]} {step}")
        assert misses(draughtsman, picture, sheet) == {}
        assert all(min(abs(place - each) for each in hinges) < 1e-6 for place in picture.values())


def test_the_crank_angles_give_the_time_ratio(tmp_path):
    """The follower is in line with the guide, so B is 105 or 55 from O2, and the cosine rule gives the crank."""
    sheet = Sheet(cadlink.load(INPUTS / "drag.toml").info().draw().save(tmp_path / "a.dxf")[0])
    out, back = (np.degrees(np.arccos((75**2 + d**2 - 70**2) / (2 * 75 * d))) for d in (105, 55))
    quick = 180 - back + out
    table = dict(sheet.table("Position"))
    assert (value(table["turn from 1 to 2"]), value(table["turn from 2 to 1"])) == approx(
        (quick, 360 - quick), abs=0.06
    )
    assert float(table["time ratio of ram"]) == approx((360 - quick) / quick, abs=1e-4)
    assert approx(quick) in sheet.measurements(2)


def test_a_swing_that_ends_at_a_toggle_is_drawn(tmp_path):
    sheet = Sheet(cadlink.load(INPUTS / "crusher.toml").info().draw().save(tmp_path / "a.dxf")[0])
    assert {"swing of rear", "swing of jaw"} <= dict(sheet.table("Position")).keys()


@pytest.mark.parametrize(("name", "point"), [("excavator", "K"), ("loader", "C")])
def test_the_steps_of_a_zone(tmp_path, name, point):
    mechanism = cadlink.load(name)
    zone = mechanism.zone(point)
    sheet = Sheet(zone.draw().save(tmp_path / "a.dxf")[0])
    steps = sheet.procedure()
    count = next(index for index, step in enumerate(steps) if step.startswith("Do that"))
    known = {}
    for number, *values in sheet.table("Position"):
        given, words = dict(zip(mechanism.inputs, values, strict=False)), " ".join(steps[:count])
        for key, typed in given.items():
            words = words.replace(f"{key} about", f"{typed} about")
        picture = picture_of(mechanism, mechanism.solve({key: float(typed) for key, typed in given.items()}))
        found = Draughtsman(sheet.table("Data"), *picture).follow(words).points
        known |= found | {numbered(each, number): place for each, place in found.items()}
    arcs = [
        re.search(rf"wing ({NUMBER}) about (\S+?)(?: from (\S+) to (\S+))?\.$", step).groups()
        for step in steps[count + 1 :]
    ]

    for (radius, centre, *ends), exact in zip(arcs, zone.to_dict()["arcs"], strict=True):
        reached = [known[centre], float(radius), *(known[end] for end in ends)]
        wanted = [complex(*exact["centre"]), exact["radius"], complex(*exact["from"]), complex(*exact["to"])]
        assert reached == approx(wanted, abs=ACCURACY / sheet.zoom)


def centre_through(a, b, c):
    return crossings(*(("line", (p + q) / 2, 1j * unit(q - p)) for p, q in ((a, b), (b, c))))[0]


def test_given_pivots_are_found_by_inversion(tmp_path):
    (design,) = cadlink.synthesize(INPUTS / "given-pivots.toml").designs
    sheet = Sheet(design.draw().save(tmp_path / "a.dxf")[0])
    first, *steps = sheet.procedure()
    poses = [
        (complex(float(x), float(y)), heading(angle)) for x, y, angle in re.findall(rf"{PLACE} at ({NUMBER})", first)
    ]
    for (carry, bisect), pin, exact in zip(
        (steps[:2], steps[2:]), "AB", design.to_dict()["moving_pivots"], strict=True
    ):
        pivot = complex(*map(float, re.match(rf"Mark O\d {PLACE}\. Hold the coupler", carry).groups()))
        seen = [poses[0][0] + (pivot - place) * poses[0][1] / turn for place, turn in poses]
        assert f"The bisectors cross at {pin}1." in bisect
        assert centre_through(*seen) == approx(complex(*exact), abs=ACCURACY / sheet.zoom)
        assert sheet.joins("CONSTRUCTION", seen[0], seen[1])
        assert sheet.joins("CONSTRUCTION", seen[1], seen[2])


def test_a_timed_crank_is_found_by_inversion(tmp_path):
    task = {"task": "path", "points": [[0, 0, 0], [-14, 22, 60], [-45, 20, 130]]}
    (tmp_path / "task.toml").write_text(to_toml(task))
    design = cadlink.synthesize(tmp_path / "task.toml").designs[0]
    sheet = Sheet(design.draw().save(tmp_path / "a.dxf")[0])
    first, hold, *_ = sheet.procedure()
    pivot, *points = (complex(float(x), float(y)) for x, y in re.findall(PLACE, hold + first))
    turns = [0, *map(float, re.findall(rf"by ({NUMBER})°", hold))]
    seen = [
        pivot + (place - pivot) * cmath.rect(1, -np.radians(turn)) for place, turn in zip(points, turns, strict=True)
    ]
    assert centre_through(*seen) == approx(complex(*design.to_dict()["moving_pivots"][0]), abs=ACCURACY / sheet.zoom)

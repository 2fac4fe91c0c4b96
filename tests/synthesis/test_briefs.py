"""Quick returns, paths without timing, cognates and drivers, measured by the independent solver."""

import cmath
import math
import tomllib

import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx

import cadlink
from tests.support.curves import coupler_points
from tests.support.files import to_toml
from tests.support.newton import Newton
from tests.support.sheets import Sheet


@pytest.fixture
def synthesize(tmp_path):
    def run(task, **keys):
        (tmp_path / "task.toml").write_text(to_toml({"task": task, **keys}), encoding="utf-8")
        return cadlink.synthesize(tmp_path / "task.toml")

    return run


def independent(design):
    document = tomllib.loads(design.mechanism.to_toml())
    for slider in document.get("sliders", {}).values():
        slider.setdefault("on", "ground")
    return Newton(document)


def walk(solver, angles, step=4):
    """Each point's place at each angle of the input, reached in small steps from the sketch."""
    (name, last), q, rows = next(iter(solver.home.items())), solver.start, []
    angles = np.asarray(angles) + 360 * round((last - angles[0]) / 360)
    for angle in angles:
        for between in np.linspace(last, angle, 2 + int(abs(angle - last) / step))[1:]:
            q = solver.close(q, {name: between}, 30)
        last = angle
        rows.append([complex(solver.point(q, point)) for point in solver.sketch])
    return dict(zip(solver.sketch, np.array(rows).T, strict=True))


def travel_and_ratio(solver, measure):
    """From a parabola through each extreme of one turn."""
    angles = next(iter(solver.home.values())) + np.arange(-20, 340, 2.0)
    values, ends = measure(walk(solver, angles)), []
    for index in (values.argmin(), values.argmax()):
        near = angles[index] + np.array([-0.2, 0, 0.2])
        for _ in range(2):
            a, b, c = np.polyfit(near - near[1], measure(walk(solver, near, 8)), 2)
            near -= b / (2 * a)
        ends.append((near[1], c))
    turn = (ends[0][0] - ends[1][0]) % 360
    return ends[1][1] - ends[0][1], max(turn, 360 - turn) / min(turn, 360 - turn)


def swing_of(pivot, pin, middle=1j):
    return lambda points: np.degrees(np.angle((points[pin] - points[pivot]) / middle))


@pytest.mark.parametrize(("ratio", "swing", "units"), [(1, 60, "mm"), (1.25, 45, "in"), (1.5, 100, "mm")])
def test_a_crank_rocker_has_its_swing_and_time_ratio(synthesize, ratio, swing, units):
    designs = synthesize("quick-return", time_ratio=ratio, swing=swing, rocker=4, units=units).designs
    four_bars = [each for each in designs if each.category == "crank-rocker"]
    assert travel_and_ratio(independent(four_bars[0]), swing_of("O4", "B")) == approx((swing, ratio), rel=1e-4)
    assert four_bars[0].lengths["output"] == approx(4)
    angles = [each.transmission_angle for each in designs]
    assert angles == approx(sorted(angles, reverse=True))


@pytest.mark.parametrize("ratio", [1, 1.3])
def test_a_slider_crank_has_its_stroke_and_time_ratio(synthesize, ratio):
    design = synthesize("quick-return", time_ratio=ratio, stroke=120).designs[0]
    assert design.category == "slider-crank"
    assert travel_and_ratio(independent(design), lambda points: points["B"].real) == approx((120, ratio), rel=1e-4)


def test_the_transmission_angle_is_the_cosine_rules(synthesize):
    design = synthesize("quick-return", time_ratio=1.25, swing=45, rocker=100).designs[0]
    frame, crank, coupler, rocker = design.lengths.values()
    cosines = [
        (coupler**2 + rocker**2 - across**2) / (2 * coupler * rocker) for across in (frame - crank, frame + crank)
    ]
    assert design.transmission_angle == approx(math.degrees(math.acos(max(map(abs, cosines)))), abs=1e-5)


def test_six_bars_are_offered_where_no_four_bar_is_sound(synthesize, tmp_path):
    found = synthesize("quick-return", time_ratio=2.5, swing=60, rocker=100)
    assert [each.category for each in found.designs[:2]] == ["slotted lever", "drag-link six-bar"]
    assert "six-bars are offered" in found.notes[0]
    for design in found.designs[:2]:
        assert travel_and_ratio(independent(design), swing_of("O6", "C")) == approx((60, 2.5), rel=1e-4)
        assert "77.14°" in " ".join(Sheet(design.draw().save(tmp_path / "sheet.dxf")[0]).texts())


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_coupler_curve_is_found_again(synthesize, seed):
    points, size = coupler_points(seed)
    designs = synthesize("path", points=[[each.real, each.imag] for each in points.tolist()]).designs
    (angles,) = designs[0].given.values()
    misses = np.abs(walk(independent(designs[0]), angles)["P"] - points)
    assert misses.max() < 0.005 * size
    assert [misses.max(), misses.mean()] == approx(list(designs[0].figures.values()), abs=1e-6)
    assert len(set(np.sign(np.diff(angles)))) == 1
    assert len({tuple(np.round(list(each.lengths.values()))) for each in designs}) == len(designs) > 1


def test_a_drawn_curve_is_followed_within_the_requirements(synthesize, tmp_path):
    document = ezdxf.new(units=4)
    document.modelspace().add_ellipse((50, 20), (40, 10), 0.45)
    document.saveas(tmp_path / "wanted.dxf")
    require = {"transmission": 40, "lengths": [10, 200], "region": [[-200, -250], [250, -20]]}
    found, again = (synthesize("path", curve="wanted.dxf", designs=1, require=require) for _ in range(2))
    assert found.problem is None
    assert found.to_dict() == again.to_dict()
    (design,) = found.designs
    points = walk(independent(design), np.arange(0, 361, 4.0))
    wanted = shapely.LineString([(50 + z.real, 20 + z.imag) for z in ellipse(40 + 10j, 0.45)])
    assert max(wanted.distance(shapely.Point(p.real, p.imag)) for p in points["P"]) < 2
    assert points["O2"][0].imag < -20
    assert all(10 <= each <= 200 for each in design.lengths.values())
    assert design.transmission_angle >= 40
    assert {"wanted", "found"} <= set(Sheet(design.draw().save(tmp_path / "sheet.dxf")[0]).texts())


def ellipse(axis, ratio):
    turn = np.linspace(0, math.tau, 400)
    return axis * (np.cos(turn) + 1j * ratio * np.sin(turn))


def test_the_search_shows_its_progress(tmp_path):
    (tmp_path / "task.toml").write_text('task = "path"\npoints = [[0, 0], [20, 8], [45, 10], [70, 2]]')
    calls = []
    found = cadlink.synthesize(tmp_path / "task.toml", progress=lambda *each: calls.append(each))
    assert calls[0][0] == 0
    assert calls[-1][0] == calls[-1][1]
    assert found.designs[0].figures["largest_miss"] < 1e-3


def four_bar(path, seed):
    random = np.random.default_rng(seed)
    frame = cmath.rect(random.uniform(90, 110), random.uniform(-1, 1))
    a, b = cmath.rect(random.uniform(20, 35), 1.2), frame + cmath.rect(random.uniform(70, 90), 1.5)
    places = {"M": 0j, "N": frame, "K": a, "L": b, "T": a + (b - a) * complex(*random.uniform(0.3, 1.4, 2))}
    document = {
        "points": {name: [each.real + 40, each.imag - 25] for name, each in places.items()},
        "links": {"ground": ["M", "N"], "arm": ["N", "L"], "plate": ["T", "L", "K"], "drive": ["K", "M"]},
        "inputs": {"q": {"angle": ["M", "K"]}},
    }
    path.write_text(to_toml(document))
    return Newton(document)


@pytest.mark.parametrize("seed", range(3))
def test_three_cognates_trace_one_curve(synthesize, tmp_path, seed):
    original = four_bar(tmp_path / "mine.toml", seed)
    traced = walk(original, original.home["q"] + np.arange(0, 360, 15.0))["T"]
    designs = synthesize("cognates", of="mine.toml").designs
    assert len(designs) == 2
    for design in designs:
        o2, a, b, o4, p = (independent(design).sketch[name] for name in ("O2", "A", "B", "O4", "P"))
        # Put P on the curve, and find A by two arcs. The other link must then reach B.
        apart = np.abs(traced - o2)
        corner = np.arccos((abs(a - o2) ** 2 + apart**2 - abs(p - a) ** 2) / (2 * abs(a - o2) * apart))
        pins = o2 + abs(a - o2) * np.exp(1j * (np.angle(traced - o2) + np.array([[1], [-1]]) * corner))
        reaches = np.abs(pins + (traced - pins) * (b - a) / (p - a) - o4)
        assert np.abs(reaches - abs(b - o4)).min(axis=0).max() < 1e-9
        assert design.to_dict()["error"] < 1e-9


@pytest.mark.parametrize("ratio", [1, 1.2])
def test_a_driver_rocks_a_four_bar_between_two_positions(synthesize, tmp_path, ratio):
    four_bar(tmp_path / "mine.toml", 5)
    design = synthesize("driver", of="mine.toml", between=[110, 40], time_ratio=ratio).designs[0]
    solver = independent(design)
    measure = swing_of("M", "K", cmath.rect(1, math.radians(75)))
    assert travel_and_ratio(solver, measure) == approx((70, ratio), rel=1e-4)
    assert sorted(measure(walk(solver, *design.given.values()))) == approx([-35, 35], abs=1e-6)


def test_a_driver_takes_its_positions_from_a_design(synthesize, tmp_path):
    design = synthesize("motion", poses=[[0, 0, 0], [40, 25, 20]]).designs[0]
    design.save(tmp_path / "door.toml")
    first, last = design.given["theta2"]
    swing = abs((last - first + 180) % 360 - 180)
    assert synthesize("driver", of="door.toml").designs[0].figures["swing"] == approx(swing)


SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10]]


@pytest.mark.parametrize(
    ("task", "keys", "words"),
    [
        ("quick-return", {"time_ratio": 0.8, "stroke": 10}, "1 or more: 1.25"),
        ("quick-return", {"time_ratio": 1.2, "swing": 180, "rocker": 10}, "less than 180°"),
        ("quick-return", {"time_ratio": 1.2, "swing": 30}, "rocker"),
        ("quick-return", {"time_ratio": 1.2, "swing": 30, "rocker": 5, "stroke": 4}, "stroke"),
        ("path", {"points": [*SQUARE[:2], *SQUARE[1:]]}, "points 2 and 3 are the same"),
        ("path", {"points": SQUARE[:3]}, "give 4 to 500"),
        ("path", {"points": [[n, n * n] for n in range(600)]}, "give 4 to 500"),
        ("path", {"curve": "missing.dxf"}, "missing.dxf"),
        ("cognates", {"of": "slider-crank"}, "must be a four-bar"),
        ("cognates", {"of": "four-bar", "point": "A"}, "which point"),
        ("driver", {"of": "four-bar"}, 'needs "between"'),
        ("driver", {"of": "four-bar", "between": [0, 200]}, "less than 180°"),
    ],
)
def test_bad_tasks_are_refused(synthesize, task, keys, words):
    with pytest.raises(cadlink.InputError, match=words):
        synthesize(task, **keys)


def test_an_impossible_task_says_what_to_relax(synthesize):
    found = synthesize("quick-return", time_ratio=1.2, swing=120, rocker=50, require={"transmission": 70})
    assert "Relax transmission: the best transmission angle is" in found.problem
    found = synthesize("path", points=[[0, 0], [90, 30], [200, 35], [300, 0]], require={"lengths": [0.1, 0.2]})
    assert "Relax lengths" in found.problem

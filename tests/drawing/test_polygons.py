"""Velocity and acceleration polygons, measured in the DXF and followed from their words."""

import cmath
import math
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pytest import approx

import cadlink
from tests.support.files import CASES, INPUTS, to_toml
from tests.support.newton import DYADS, random_mechanism
from tests.support.sheets import Sheet, point

KINDS = {"velocity": "VELOCITY", "acceleration": "ACCELERATION"}


def moving(mechanism):
    """Each input at its sketched value, with rates of its own."""
    given = {}
    for number, name in enumerate(mechanism.inputs, 1):
        first, second, size = (
            ("omega", "alpha", 1) if mechanism.quantities[name] == "deg" else ("v", "a", mechanism.size / 4)
        )
        given |= {f"{name}.{first}": (number + 1) * size, f"{name}.{second}": (2 * number - 5) * size}
    return given


def drawn(solution, folder, **options):
    drawing = solution.draw(**options)
    sheet = Sheet(drawing.save(folder / "sheet.dxf")[0])
    assert drawing.warnings == []
    return sheet


class Polygon:
    """As the sheet has it, in its own units and from its pole."""

    def __init__(self, sheet, mechanism, solution, kind):
        self.sheet, self.layer, self.mechanism, self.solution = sheet, KINDS[kind], mechanism, solution
        title = next(each for each in sheet.texts("SHEET") if each.startswith(f"{kind.capitalize()}: 1 "))
        _, _, paper, _, scale, self.unit = title.split()
        self.scale = float(scale)
        self.factor = self.scale * sheet.zoom / {"mm": 1, "in": 25.4}[paper]
        dots = [point(each.dxf.insert) for each in sheet.on(self.layer, "INSERT") if each.dxf.name.endswith("POINT")]
        self.pole = dots[0]
        self.dots = np.array([(each - self.pole) * self.factor for each in dots])
        self.is_second = kind == "acceleration"
        self.rates = solution.accelerations if self.is_second else solution.velocities
        self.tips = {name: complex(*self.rates.points[name][0]) for name in mechanism.points}
        self.places = {name: complex(*solution.points[name][0]) for name in mechanism.points}
        self.extent = max(map(abs, self.tips.values()))

    def segments(self, layer):
        return [((a - self.pole) * self.factor, (b - self.pole) * self.factor) for a, b in self.sheet.segments(layer)]

    def steps(self):
        steps = self.sheet.procedure()
        starts = [index for index, words in enumerate(steps) if "polygon, in" in words] + [len(steps)]
        mine = next(index for index in starts if self.layer.lower() in steps[index])
        return steps[mine + 1 : starts[starts.index(mine) + 1]]

    def named(self, name):
        """The exact tip of "b'", or of "a on lever"."""
        letter, _, link = name.replace("'", "").partition(" on ")
        if letter in ("o", "pole"):
            return 0
        name = next(each for each in self.tips if each.lower() == letter)
        if not link:
            return self.tips[name]
        first, omega = self.mechanism.links[link][0], self.solution.velocities.angles[link][0]
        turning = 1j * self.rates.angles[link][0] - omega**2 * self.is_second
        return self.tips[first] + turning * (self.places[name] - self.places[first])

    def direction(self, words, guides):
        if match := re.fullmatch(r"square to (\w+)-(\w+)", words):
            return 1j * (self.places[match[2]] - self.places[match[1]])
        if match := re.fullmatch(r"parallel to guide (\w+)", words):
            return guides[match[1]]
        return {"along x": 1, "along y": 1j}[words]

    def laid_off(self, words):
        total = 0
        for part in words.split("; then "):
            size = float(re.search(r"(?<![\w-])[\d.]+", part)[0])
            if match := re.search(r"from (\w+) towards (\w+)", part):
                total += cmath.rect(size, cmath.phase(self.places[match[2]] - self.places[match[1]]))
            else:
                total += cmath.rect(size, math.radians(float(re.search(r"at (\S+)°", part)[1])))
        return total


def follow(polygon, guides):
    """Carry out each step that lays off or crosses, from the points that are known. Gives how many there were."""
    lines, count = iter(polygon.segments(f"{polygon.layer}-LINES")), 0
    for step in polygon.steps():
        end, legs = None, []
        for sentence in re.split(r"\.(?: |$)", step):
            if match := re.fullmatch(r"From (.+?) lay off (.+)", sentence):
                end = polygon.named(match[1]) + polygon.laid_off(match[2])
            elif match := re.fullmatch(r"Lay off (.+), so that it ends at (.+)", sentence):
                end = polygon.named(match[2]) - polygon.laid_off(match[1])
            elif match := re.fullmatch(r"Through (.+?) draw a line (.+)", sentence):
                legs.append(
                    (
                        end if match[1].startswith("its") else polygon.named(match[1]),
                        polygon.direction(match[2], guides),
                    )
                )
            elif match := re.fullmatch(r"Mark (\S+) at (.+)", sentence):
                assert polygon.named(match[1]) == approx(polygon.named(match[2]), abs=1e-6 * polygon.extent), step
                count += 1
            elif match := re.fullmatch(r"That gives (.+)", sentence):
                assert end == approx(polygon.named(match[1]), abs=4e-3 * polygon.extent), step
                count += 1
            elif match := re.fullmatch(r"The lines cross at ([^,]+).*", sentence):
                tip, count = polygon.named(match[1]), count + 1
                for start, along in legs:
                    a, b = next(lines)
                    reach = max(polygon.extent, abs(start))
                    assert abs(((tip - start) / along).imag * abs(along)) < 4e-3 * reach, step
                    assert abs(((b - a) / along).imag * abs(along)) < 1e-6 * abs(b - a), step
                    assert abs(((tip - a) / (b - a)).imag) < 1e-6 and 0 < ((tip - a) / (b - a)).real < 1, step
                assert len(legs) == 2
    return count


def test_the_four_bars_polygons_give_the_worked_answer(tmp_path):
    mechanism = cadlink.load("four-bar", l3=120, l4=80)
    solution = mechanism.solve({"theta2": 40, "theta2.omega": 25, "theta2.alpha": 15})
    sheet = drawn(solution, tmp_path, show=list(KINDS))
    for kind, unit, rate in (("velocity", "mm/s", 6.997985), ("acceleration", "mm/s²", abs(470.1335j - 6.997985**2))):
        polygon = Polygon(sheet, mechanism, solution, kind)
        assert polygon.unit == unit and f"{polygon.scale:.0e}"[0] in "1245"
        assert approx(80 * rate) in [abs(b) for a, b in polygon.segments(polygon.layer) if abs(a) < 1e-6]
        assert follow(polygon, {}) == 2
        image = [each for ends in polygon.segments(f"{polygon.layer}-IMAGES") for each in ends]
        assert all(approx(polygon.tips[name]) in image for name in "ABP")
    assert {"o", "a", "b", "p", "ω"} <= set(sheet.texts("VELOCITY"))
    assert {"o'", "a'", "b'", "p'", "α", "normal", "tangential"} <= set(sheet.texts("ACCELERATION"))
    senses = [each.dxf.name for each in sheet.on("VELOCITY", "INSERT") if "CLOCKWISE" in each.dxf.name]
    assert senses == ["CADLINK-ANTICLOCKWISE", "CADLINK-CLOCKWISE", "CADLINK-ANTICLOCKWISE"]
    assert ["coupler", "-4.121 rad/s", "clockwise"] in sheet.table("Velocity")
    assert sheet.overlaps() == []


def test_the_shapers_coriolis_part_is_drawn_and_tabled(tmp_path):
    mechanism = cadlink.load(CASES / "shaper.toml")
    solution = mechanism.solve({"theta2": 30, "theta2.omega": 10})
    sheet = drawn(solution, tmp_path, show="acceleration")
    polygon, lever = (
        Polygon(sheet, mechanism, solution, "acceleration"),
        cmath.rect(1, math.radians(solution["lever.angle"][0])),
    )
    assert approx(3200.19j * lever, rel=1e-5) in [b - a for a, b in polygon.segments("ACCELERATION")]
    assert ["Coriolis, s4", "3200", "163.9°"] in sheet.table("Acceleration")
    assert ["s4", "693.4", ""] in sheet.table("Velocity")
    assert follow(polygon, {"s4": lever, "s6": 1}) == 3


@pytest.mark.parametrize("seed", range(21))
def test_the_words_of_random_mechanisms_lead_to_the_answers(tmp_path, seed):
    document = random_mechanism(seed, [DYADS[seed % 7], DYADS[(seed + seed // 7 + 1) % 7]])
    mechanism = cadlink.loads(to_toml(document))
    solution = mechanism.solve(moving(mechanism))
    guides = {name: cmath.rect(1, math.radians(each["angle"])) for name, each in document["sliders"].items()}
    sheet = drawn(solution, tmp_path, show=list(KINDS))
    for kind in KINDS:
        polygon = Polygon(sheet, mechanism, solution, kind)
        assert all(np.abs(polygon.dots - tip).min() < 1e-6 * polygon.extent for tip in polygon.tips.values())
        # The crank and two dyads, of which one may be rigid in itself.
        assert follow(polygon, guides) >= 3 - any("a loop of their own" in step for step in polygon.steps())


def test_an_inverse_problem_has_the_polygon_of_its_own_givens(tmp_path):
    excavator = cadlink.load("excavator")
    solution = excavator.solve({"L.vx": 200, "L.vy": 0, "bucket.omega": 0.05})
    polygon = Polygon(drawn(solution, tmp_path, show="velocity"), excavator, solution, "velocity")
    assert polygon.steps()[0] == "From o lay off the given 200 at 0°. That gives l."
    assert follow(polygon, {}) == 4
    assert float(re.fullmatch(r".*gives Z3 the rate (\S+)\.", polygon.steps()[-1])[1]) == approx(
        solution["Z3.v"][0], rel=1e-3
    )


@pytest.mark.parametrize("name", [each for each in cadlink.templates() if each != "truss"])
def test_every_template_has_each_vector_to_scale(tmp_path, name):
    mechanism = cadlink.load(name)
    solution = mechanism.solve(moving(mechanism))
    sheet = drawn(solution, tmp_path, show=[*KINDS, "centres"])
    for kind in KINDS:
        polygon = Polygon(sheet, mechanism, solution, kind)
        ends = np.array([[a, b] for a, b in polygon.segments(polygon.layer)])
        for tip in (each for each in polygon.tips.values() if abs(each) > 1e-6 * polygon.extent):
            assert min(np.abs(ends - pair).max(axis=1).min() for pair in ([0, tip], [tip, 0])) < 1e-3 * polygon.extent
    assert sheet.overlaps() == []


def test_a_group_says_how_its_polygon_was_found(tmp_path):
    solution = cadlink.load(INPUTS / "hood.toml").solve({"lift.omega": 1})
    assert "No two lines fix" in " ".join(drawn(solution, tmp_path, show="velocity").procedure())


def test_at_a_toggle_the_sheet_has_the_reason_and_no_polygon(tmp_path):
    solution = cadlink.load(INPUTS / "engine.toml").solve({"theta": 90, "piston.v": 5})
    sheet = drawn(solution, tmp_path, show="velocity")
    assert "The rates are unbounded" in " ".join(sheet.texts("SHEET")) and not sheet.on("VELOCITY")


def test_steps_add_to_the_polygon_one_at_a_time(run):
    assert run("draw four-bar --at theta2.omega=10 --show velocity --steps -o steps").status == 0
    sheets = [Sheet(path) for path in sorted(Path("steps").iterdir(), key=lambda path: int(path.stem.split("-")[-1]))]
    names = [{"o", "a", "b", "p"} & set(each.texts()) for each in sheets]
    assert ["".join(sorted(each)) for each in names] == ["", "", "", "", "o", "ao", "abo", "abop", "abop"]
    assert [len(each.procedure()) for each in sheets] == list(range(1, 10))


def test_a_figure_has_its_views_and_their_scales(run):
    result = run("draw shaper --at theta2.omega=10 --show velocity,acceleration,centres --width 170mm -o a.dxf")
    sheet = Sheet("a.dxf")
    assert (result.status, sheet.overlaps()) == (0, [])
    assert len([each for each in sheet.texts("SHEET") if re.match("Velocity: |Acceleration: |Circle", each)]) == 3


def test_a_polygon_needs_a_rate(run):
    result = run("draw four-bar --show velocity -o a.dxf")
    assert result.status == 2 and "The velocity polygon needs a rate" in result.err and not Path("a.dxf").exists()


def test_an_animation_has_arrows_that_turn_with_the_crank(run):
    words = "animate four-bar --at theta2.omega=-10 --show velocity,acceleration --frames 8 -o moving"
    assert run(words).status == 0
    page = Path("moving/four-bar.html").read_text(encoding="utf-8")
    assert all(
        f'"{name}":["{layer}"]' in page
        for name, layer in (("velocities", "VELOCITY"), ("accelerations", "ACCELERATION"))
    )
    assert "mm/s" in page and '"play":[[0],[7],[6]' in page
    with Image.open("moving/four-bar.gif") as gif:
        assert gif.n_frames == 8
    assert "needs a rate" in run("animate four-bar --show velocity").err


def test_at_a_change_point_the_step_says_that_its_lines_coincide(tmp_path):
    solution = cadlink.load("parallelogram").solve({"theta2": 0, "theta2.omega": 2})
    assert "The lines coincide, so use the table to mark b." in " ".join(
        drawn(solution, tmp_path, show="velocity").procedure()
    )


def test_a_sleeve_on_a_swinging_rod_turns_with_it(tmp_path):
    words = " ".join(drawn(cadlink.load(INPUTS / "swinging-sleeve.toml").solve({"th": 270}), tmp_path).procedure())
    assert "at its angle to guide s" in words and "without turning" not in words

"""A sketch that is rough, or leaves points out, is obeyed."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import INPUTS, to_toml, z
from tests.support.newton import DYADS, Newton, random_mechanism
from tests.support.sketches import as_typed, misfit


def text(name):
    return (INPUTS / f"{name}.toml").read_text(encoding="utf-8")


def places(solution):
    return {point: complex(z(solution, point)[0]) for point in solution.points}


def assert_obeyed(document, seed, left_out, roughness):
    """The exact sketch is one assembly at the start, so the one that is chosen can be no further off than that."""
    typed = as_typed(document, np.random.default_rng(seed), left_out, roughness)
    solution = cadlink.loads(to_toml(typed)).solve()
    assert solution.assembled[0]
    assert {name: float(values[0]) for name, values in solution.given.items()} == approx(Newton(document).home)
    found = places(solution)
    for pair, length in typed["lengths"].items():
        a, b = pair.split("-")
        assert abs(found[a] - found[b]) == approx(length)
    assert misfit(found, typed["points"]) <= 1.05 * misfit(document["points"], typed["points"]) + 1e-4


@pytest.mark.parametrize("seed", range(60))
def test_random_mechanisms(seed):
    random = np.random.default_rng(seed)
    kinds = ["RRR"] * random.integers(2, 5) if seed % 2 else list(random.choice(DYADS, random.integers(2, 5)))
    assert_obeyed(random_mechanism(seed, kinds), seed, random.integers(1, 6), roughness=3 * (seed % 3))


@pytest.mark.parametrize("seed", range(8))
def test_random_groups(seed):
    kinds = ["RRR", "triad" if seed % 2 else "triad slider", "RRP"]
    assert_obeyed(random_mechanism(seed, kinds), seed, 3, roughness=2 * (seed % 2))


@pytest.mark.parametrize("seed", range(3))
def test_fifty_links(seed):
    assert_obeyed(random_mechanism(seed, ["RRR"] * 24), seed, 20, roughness=seed)


def test_a_link_takes_the_hand_that_is_sketched():
    assert places(cadlink.load(INPUTS / "third-point.toml").solve())["P"] == approx(4 - 3j)


def test_a_third_point_is_flipped():
    bar = cadlink.load(INPUTS / "third-point-flip.toml")
    assert places(bar.solve())["P"] == approx(4 + 3j)
    assert places(bar.solve({"th": 90}, flip="P"))["P"] == approx(3 + 4j)
    assert places(cadlink.load(INPUTS / "third-point.toml").solve(flip="P"))["P"] == approx(4 + 3j)


def test_a_flipped_third_point_leaves_the_rest_alone():
    mechanism = cadlink.loads(text("clamp"))
    usual, flipped = (places(mechanism.solve(flip=flip)) for flip in ((), "T"))
    assert [flipped[point] for point in "ABH"] == approx([usual[point] for point in "ABH"])
    seen_from_the_arm = [(each["T"] - each["O4"]) / (each["B"] - each["O4"]) for each in (usual, flipped)]
    assert seen_from_the_arm[1] == approx(seen_from_the_arm[0].conjugate())
    assert abs(seen_from_the_arm[0].imag) > 0.1


def test_a_point_of_a_straight_link_is_not_flipped():
    with pytest.raises(cadlink.InputError, match="is straight, so C has no other side"):
        cadlink.loads(text("start-ignored")).solve(flip="C")


def test_a_flip_reverses_the_angle_that_places_a_point():
    mechanism = cadlink.load("four-bar")
    mirrored = cadlink.load("four-bar", delta=-mechanism.parameters["delta"])
    assert places(mechanism.solve(flip="P")) == approx(places(mirrored.solve()))


def test_sides_are_chosen_to_assemble_at_the_start():
    solution = cadlink.load(INPUTS / "start-ignored.toml").solve()
    assert (solution["th"][0], solution.notes()) == (53, [])
    assert [places(solution)[point] for point in "AE"] == approx([9.6371 + 4.0993j, 9.7113 + 12.0694j], abs=1e-4)


def test_it_fails_at_the_start_only_if_every_choice_does():
    solution = cadlink.loads(text("start-ignored").replace("start = 53", "start = 180")).solve()
    assert "do not assemble at the sketch's th = 180°" in solution.notes()[0]


def test_an_input_that_is_left_out_is_read_from_the_sketch():
    exact = places(cadlink.load(INPUTS / "crusher.toml").solve({"theta2": 250}, flip="B"))
    points = "".join(f"{point} = [{exact[point].real:.0f}, {exact[point].imag:.0f}]\n" for point in "BC")
    mechanism = cadlink.loads(text("crusher").replace("[links]", f"{points}[links]"))
    assert mechanism.warnings == []
    assert places(mechanism.solve({"theta2": 250})) == approx(exact)


@pytest.mark.parametrize("stages", [1, 2, 4])
def test_a_scissor_by_its_lengths_alone(stages):
    links, lengths = {"ground": ["L0"], "deck": [f"L{stages}", "T"]}, {f"L{stages}-T": 1300}
    for n in range(stages):
        for name, (foot, head) in {f"a{n}": (f"L{n}", f"R{n + 1}"), f"b{n}": (f"R{n}", f"L{n + 1}")}.items():
            links[name] = [foot, f"M{n}", head]
            lengths |= {f"{foot}-M{n}": 600, f"M{n}-{head}": 600, f"{foot}-{head}": 1200}
    sliders = {
        "s": {"point": "R0", "on": "ground", "angle": 0, "offset": 0},
        "t": {"point": f"R{stages}", "on": "deck", "relative_angle": 0, "offset": 0},
    }
    inputs = {"theta": {"angle": ["L0", "R1"], "start": 30}}
    document = {"points": {"L0": [0, 0]}, "links": links, "lengths": lengths, "sliders": sliders, "inputs": inputs}
    solution = cadlink.loads(to_toml(document)).solve({"theta": 30})
    assert (solution["s"][0], solution["T.y"][0]) == approx((1200 * math.cos(math.radians(30)), 600 * stages))


def test_the_stored_scissor(run):
    (pose,) = run("solve", INPUTS / "scissor.toml", "--at theta=30 --json").json["configurations"][0]["assemblies"]
    assert pose["sliders"]["s"] == approx(1039.23, abs=0.005)


def test_a_jam_names_the_flip_that_turns_fully(run):
    result = run("solve", INPUTS / "crusher.toml", "--at theta2=0")
    assert "With --flip B, it assembles here, and turns fully." in result.err
    assert cadlink.load(INPUTS / "crusher.toml").solve({"theta2": np.arange(360)}, flip="B").assembled.all()


def test_a_point_that_ends_far_from_its_sketch_is_named(run, tmp_path):
    (tmp_path / "far.toml").write_text(text("third-point").replace("P = [4, -3]", "P = [-4, -3]"))
    for command in ("solve", "draw", "info"):
        assert run(command, "far.toml").err.count("ends far from its sketch: P by 8 mm") == 1
    assert "P by 8 mm" in cadlink.load("far.toml").solve().notes()[0]


def test_one_far_point_says_at_which_start_it_fits():
    """With the crank at 180°, B is at 60 + 60i: 100 from A = -20, and 60 from O4."""
    mechanism = cadlink.loads("""
        points = { O2 = [20, 0], O4 = [120, 60], B = [60, 60] }
        links = { ground = ["O2", "O4"], crank = ["O2", "A"], coupler = ["A", "B"], rocker = ["O4", "B"] }
        lengths = { O2-A = 40, A-B = 100, O4-B = 60 }
        inputs = { theta = { angle = ["O2", "A"] } }
    """)
    (warning,) = mechanism.warnings
    fitting = float(warning.partition("The sketch fits at about theta = ")[2].partition("°")[0])
    assert mechanism.solve()["theta"][0] == 60
    assert places(mechanism.solve({"theta": fitting}))["B"] == approx(60 + 60j, abs=3)


def test_a_sketch_of_another_position_than_the_start_is_not_far():
    assert [name for name in cadlink.templates() if cadlink.load(name).warnings] == []
    turned = text("third-point").replace("P = [4, -3]", "A = [0, 4]\nP = [3, 4]")
    assert cadlink.loads(turned).warnings == []
    assert places(cadlink.loads(turned).solve())["P"] == approx(4 - 3j)


def test_an_angle_turns_the_same_way_whichever_of_its_arms_is_left_out():
    """At A, from the line to O round to the line to P; and the same corner, named from its other arm."""
    for angle in ("O-A-P = 60", "P-A-O = -60"):
        bar = cadlink.loads(text("third-point-flip").replace("O-P = 5", f"[angles]\n{angle}"))
        assert places(bar.solve())["P"] == approx(4 + cmath.rect(3, math.radians(240)))

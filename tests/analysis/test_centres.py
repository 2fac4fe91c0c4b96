"""Instant centres."""

import math
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import cadlink
from tests.support.files import INPUTS, to_toml
from tests.support.newton import DYADS, random_mechanism


def test_the_four_bars_worked_answer(run):
    result = run("solve four-bar --set l3=120 --set l4=80 --at theta2=40 --show centres --json")
    centres = result.json["configurations"][0]["assemblies"][0]["centres"]
    assert list(centres) == ["I12", "I13", "I14", "I23", "I24", "I34"]
    assert centres["I13"] == {
        "links": ["ground", "coupler"],
        "point": approx([216.534, 181.693], abs=1e-3),
        "direction": None,
    }
    assert centres["I24"]["point"] == approx([-38.873, 0], abs=1e-3)


def test_they_are_listed_in_words(run):
    printed = " ".join(run("solve", INPUTS / "engine.toml", "--at theta=0 --show centres").out.split())
    assert "I13 ground and rod at infinity, at 0.000°" in printed
    assert "I24 crank and block of piston 43.000, 0.000" in printed


def homogeneous(centre):
    (x, y), direction = centre.points[0] / 100, math.radians(centre.directions[0])
    vector = np.array([x, y, 1] if np.isnan(direction) else [math.cos(direction), math.sin(direction), 0])
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize("seed", range(27))
def test_the_three_centres_of_any_three_links_are_in_line(seed):
    kinds = [[*DYADS, "triad", "triad slider"][seed % 9], DYADS[seed % 7]]
    document = random_mechanism(seed, kinds)
    mechanism = cadlink.loads(to_toml(document))
    rates = {f"{name}.v": 30 for name in mechanism.inputs if name != "theta"}
    solution = mechanism.solve({"theta.omega": 1, **rates})
    places = {frozenset(each.links): homogeneous(each) for each in solution.centres().values()}
    omegas = {"ground": 0, **{link: round(each[0], 9) for link, each in solution.velocities.angles.items()}}
    omegas |= {f"block of {name}": omegas[slider["on"]] for name, slider in document["sliders"].items()}
    bodies = set().union(*places)
    assert len(places) == math.comb(len(bodies), 2) and len(bodies) >= 6
    # Three links that are joined in a triangle are one rigid link, of which the theorem says nothing.
    turning = [three for three in combinations(bodies, 3) if len({omegas.get(body, body) for body in three}) > 1]
    triples = [[places[frozenset(pair)] for pair in combinations(three, 2)] for three in turning]
    found = [three for three in triples if np.isfinite(three).all()]
    assert len(found) > len(triples) / 2
    assert np.abs(np.linalg.det(found)).max() < 1e-7


def test_a_toggle_of_the_input_has_centres_too():
    mechanism = cadlink.load("triple-rocker")
    solution = mechanism.solve({"theta2": mechanism.info().to_dict()["limits"]["theta2"][0][1]})
    assert solution.centres()["I13"].points[0] == approx(solution.points["A"][0], abs=1e-3)


def test_links_at_rest_for_an_instant_have_the_centre_that_they_start_about():
    shaper = cadlink.load("shaper")
    limit = -math.degrees(math.asin(100 / 250))
    places = shaper.solve({"theta2": [limit - 1e-3, limit]}).centres()["I14"].points
    assert places[1] == approx(places[0], rel=1e-5)


def test_gears_have_their_centre_at_the_pitch_point():
    solution = cadlink.load("rack-and-pinion").solve({"theta": 100})
    (pitch,) = [each for each in solution.centres().values() if "ground" not in each.links]
    assert np.hypot(*(pitch.points[0] - solution.centres()["I12"].points[0])) == approx(30)

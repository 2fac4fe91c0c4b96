"""The exact derivatives of every joint and quantity agree with differences of their residuals."""

import numpy as np
import pytest

import cadlink
from cadlink.construction.equations import LoopEquations
from cadlink.construction.state import State
from tests.support.newton import DYADS, random_mechanism

FLAT_FACED_CAM = """
points = { O = [0, 0], N = [30, 0], F = [0, 34], T = [0, 95] }
links = { ground = ["O"], cam = ["O", "N"], follower = ["F", "T"] }
sliders = { s = { point = "T", on = "ground", angle = 90, link = "follower" } }
cams = { lobe = { on = "cam", profile = [[44, 0, 180], [-24, 0, 180]], point = "F", angle = 0, link = "follower" } }
inputs = { theta = { angle = ["O", "N"] } }
"""


def assert_exact(mechanism):
    """Along a curved motion through a pose that does not close, with everything that can be given."""
    linkage, generic = mechanism._linkage, mechanism._model.solver.generic
    givens = tuple(linkage.quantities.values())
    state = State.start(linkage, generic.values(givens))
    equations = LoopEquations.whole(state, givens)
    random = np.random.default_rng(1)
    closed = equations.locate(state, generic.pose)
    start = closed + 0.01 * random.normal(size=closed.shape)
    velocity, acceleration = random.normal(size=(2, *closed.shape))

    def errors(time):
        return equations.errors(state, start + velocity * time + acceleration * time**2 / 2)[0]

    first = equations.linearise(state, start).jacobian[0] @ velocity[0]
    second = equations.second_derivatives(state, start, velocity, acceleration)[0]
    assert first == pytest.approx((errors(1e-6) - errors(-1e-6)) / 2e-6, rel=1e-6, abs=1e-7)
    assert second == pytest.approx((errors(1e-4) - 2 * errors(0) + errors(-1e-4)) / 1e-8, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("name", cadlink.templates())
def test_templates(name):
    assert_exact(cadlink.load(name))


@pytest.mark.parametrize("kind", [*DYADS, "triad slider"])
def test_random_mechanisms(make, kind):
    assert_exact(make(random_mechanism(3, ["RRR", kind])))


def test_flat_faced_cam_and_inversions():
    cam = cadlink.loads(FLAT_FACED_CAM)
    for mechanism in (cam, cam.inverted("cam"), cadlink.load("cam-follower").inverted("follower")):
        assert_exact(mechanism)


def test_a_hinge_knows_the_links_that_its_pin_joins():
    hinges = cadlink.load("peaucellier")._linkage.hinges
    assert hinges["O"].bodies == ("ground", "upper", "lower")
    assert hinges["B"].bodies == ("upper", "side1", "side3")

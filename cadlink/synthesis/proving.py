"""Put a design through the position solver: does it reach its positions, in order, on one branch?"""

from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.analysis.grashof import FourLinks
from cadlink.construction.loci import crossing_angle
from cadlink.construction.state import State
from cadlink.construction.steps import CrossArcLine, CrossArcs
from cadlink.geometry.plane import Array, one, wrap
from cadlink.kinematics.circuits import Circuit, CircuitTracer
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.chain import Chain
from cadlink.mechanism.pose import Pose
from cadlink.synthesis.candidates import Candidate, merit
from cadlink.synthesis.task import Task, inside

DEFECTS = {
    "circuit": "the positions lie on different circuits, so it must be taken apart between them",
    "branch": "a toggle lies between two positions, so the input cannot drive it through",
    "order": "the input reaches the positions in another order",
}
OUTPUTS = {False: "output.angle", True: "s"}
"""The output of a function generator, by whether it slides."""


@dataclass(frozen=True)
class Proof:
    solver: Solver
    candidate: Candidate
    inputs: Array
    """The input's value at each position."""
    poses: Pose
    circuit: Circuit
    error: float
    """The furthest that it misses a position, as a length; or, for a function, in the output's unit."""
    defects: tuple[str, ...]
    unmet: tuple[str, ...]
    loop: FourLinks | None
    transmission: float | None
    merit: float

    @property
    def rank(self) -> tuple[object, ...]:
        return bool(self.defects), len(self.unmet), [list(DEFECTS)[::-1].index(d) for d in self.defects], -self.merit


def _wanted_inputs(task: Task, candidate: Candidate) -> Array:
    motion, (ground, moving, guide) = candidate.motion, candidate.driver
    if task.kind != "motion" or moving is None:
        return task.angles
    pins = motion.carry(one(moving))[0]
    return np.asarray((pins / guide).real if ground is None else np.angle(pins - ground, deg=True))


def _positions(task: Task, candidate: Candidate, solver: Solver, inputs: Array) -> tuple[Pose, Array] | None:
    """Of the solver's assemblies at each input, the one nearest the position, and how far off it is."""
    problem, linkage, values = solver.driven, solver.linkage, inputs[:, None]
    rows, poses = problem.assemblies(values, problem.primary(values))
    if task.kind == "function":
        misses = np.abs(linkage.quantities[OUTPUTS[task.slider]].misfit(poses, task.points.real[rows]))
    else:
        names = linkage.links["coupler"].points
        wanted = candidate.motion.carry(np.array([linkage.sketch[name] + linkage.origin for name in names]))
        misses = np.max(
            [
                np.abs(poses.points[name] + linkage.origin - each[rows])
                for name, each in zip(names, wanted, strict=True)
            ],
            axis=0,
        )
    order = np.lexsort((misses, rows))
    best = order[np.unique(rows[order], return_index=True)[1]]
    return (poses.rows(best), misses[best]) if len(best) == len(inputs) else None


def _travel(circuit: Circuit, inputs: Array, is_angle: bool) -> tuple[Array, bool]:
    """The inputs as one unbroken motion would meet them, and whether that is in order."""
    toggles = [value for value, _ in circuit.toggles()]
    ways = [inputs]
    if is_angle and toggles:
        ways = [min(toggles) - 1e-6 + (inputs - min(toggles) + 1e-6) % 360]
    elif is_angle:
        ways = [inputs[0] + way * ((way * (inputs - inputs[0])) % 360) for way in (1, -1)]
    ordered = [each for each in ways if abs(np.sign(np.diff(each)).sum()) == len(inputs) - 1]
    return min(ordered or ways, key=np.ptp), bool(ordered)


def prove(task: Task, candidate: Candidate, solver: Solver) -> Proof | None:
    """None if the solver does not find the positions: the design is then degenerate."""
    linkage = solver.linkage
    if solver.reference.pose is None or len(solver.reference.plan.givens) != 1:
        return None
    problem, inputs = solver.driven, _wanted_inputs(task, candidate)
    driver = problem.plan.givens[0]
    inputs = inputs if driver.is_angle else inputs - inputs[0] + solver.reference.values[0]
    if not (found := _positions(task, candidate, solver, inputs)):
        return None
    poses, misses = found
    exact = not task.freudenstein or len(inputs) == 3
    if exact and misses.max() > tolerances.SAME * (
        100 if task.kind == "function" and not task.slider else linkage.size
    ):
        return None
    tracer = CircuitTracer(problem, problem.route.reference, 0)
    circuit = tracer.through(problem.route.reference, solver.reference.pose)
    branches = tracer.branches(circuit, inputs, poses)
    travel, ordered = _travel(circuit, inputs, driver.is_angle)
    defects = (
        ("circuit",) if (branches < 0).any() else ("branch",) if np.ptp(branches) else () if ordered else ("order",)
    )

    require, turns_fully = task.require, circuit.closed and not circuit.rocks
    loops = Chain(linkage, {}).four_link_loops
    loop = FourLinks.of(linkage, loops[0], solver.generic.pose) if loops else None
    transmission = None
    for step in problem.plan.forks:
        if isinstance(step, CrossArcs | CrossArcLine):
            ends = (0, 360) if require.crank and turns_fully else (travel.min(), travel.max())
            sweep = np.linspace(ends[0], ends[1], 721)[:, None]
            passed = poses if defects else problem.primary(sweep)
            angles = crossing_angle(State.seen_in(linkage, passed, {}), step.base, step.point, step.first, step.second)
            transmission = float(np.degrees(np.minimum(angles, np.pi - angles).min()))
    lengths = np.array([each for each in (loop.lengths if loop else ()) if np.isfinite(each)] or [linkage.size])
    pivots = np.array([dyad.ground for dyad in candidate[1:] if dyad.ground is not None], complex)
    unmet = {
        "crank": require.crank and not turns_fully,
        "transmission": require.transmission and transmission is not None and not transmission >= require.transmission,
        "lengths": require.lengths and (lengths.min() < require.lengths[0] or lengths.max() > require.lengths[1]),
        "region": require.region and not inside(require.region, pivots).all(),
    }
    spread = (
        max(abs(z + linkage.origin - candidate.motion.points.mean()) for z in linkage.sketch.values())
        / candidate.motion.size
    )
    score = merit(
        one(45 if transmission is None else transmission),
        one(lengths.max() / lengths.min()),
        one(spread),
        one(turns_fully),
    )
    shown = wrap(inputs) if driver.is_angle and task.kind == "motion" else inputs
    failed = tuple(name for name, fails in unmet.items() if fails)
    return Proof(
        solver,
        candidate,
        shown,
        poses,
        circuit,
        float(misses.max()),
        defects,
        failed,
        loop,
        transmission,
        float(score[0]),
    )


def structural_error(task: Task, proof: Proof) -> tuple[Array, Array]:
    """What the linkage gives less what is wanted: in y over the range of x, or else in the output at each pair."""
    output, function = proof.solver.linkage.quantities[OUTPUTS[task.slider]], task.function
    if function is None:
        return task.angles, output.misfit(proof.poses, task.points.real)
    x = np.linspace(*function.x, 241)
    gain = (function.output[1] - function.output[0]) / (function.y[1] - function.y[0])
    wanted = function.output[0] + gain * (np.array([function.f(each) for each in x.tolist()]) - function.y[0])
    poses = proof.solver.driven.primary(np.linspace(*function.input, len(x))[:, None])
    return x, output.misfit(poses, wanted) / gain

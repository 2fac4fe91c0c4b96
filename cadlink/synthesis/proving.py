"""Put a design through the position solver: does it reach its positions, in order, on one branch?"""

from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.analysis.grashof import FourLinks
from cadlink.geometry.plane import Array, one, wrap
from cadlink.kinematics.circuits import Circuit, CircuitTracer
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.chain import Chain
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.synthesis.dyads import Candidate
from cadlink.synthesis.outcome import poor_transmission, unmet_by
from cadlink.synthesis.screening import merit
from cadlink.synthesis.task import Task

DEFECTS = {
    "order": "the input reaches the positions in another order",
    "branch": "a toggle lies between two positions, so the input cannot drive it through",
    "circuit": "the positions lie on different circuits, so it must be taken apart between them",
}
"""The least grave first."""

_SAMPLES = 720
_ERROR_SAMPLES = 241

_WITHOUT_A_HINGE = 45.0
"""The transmission angle at which a design that has none is ranked."""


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
    def warnings(self) -> list[str]:
        """What is no defect, and may yet keep it from working."""
        return [] if self.defects else poor_transmission(self.transmission)

    @property
    def rank(self) -> tuple[object, ...]:
        """The least is the best: sound first, then by requirements met, by the gravity of a defect, and by merit."""
        gravity = [list(DEFECTS).index(defect) for defect in self.defects]
        return bool(self.defects), len(self.unmet), gravity, -self.merit


def _wanted_inputs(task: Task, candidate: Candidate, solver: Solver) -> Array:
    ground, moving, guide = candidate.driver
    if task.kind != "motion" or moving is None:
        return task.angles
    pins = candidate.motion.carry(one(moving))[0]
    if ground is not None:
        return np.asarray(np.angle(pins - ground, deg=True))
    return np.asarray(solver.reference.values[0] + ((pins - pins[0]) / guide).real)


def _misses(task: Task, candidate: Candidate, linkage: Linkage, rows: Array, poses: Pose) -> Array:
    """How far each pose is from the position that its row asks for."""
    if task.kind == "function":
        return np.asarray(np.abs(linkage.quantities[task.output].misfit(poses, task.points.real[rows])))
    misses = []
    for name in linkage.links["coupler"].points:
        wanted = candidate.motion.carry(one(linkage.sketch[name] + linkage.origin))[0]
        misses.append(np.abs(poses.points[name] + linkage.origin - wanted[rows]))
    return np.asarray(np.max(misses, axis=0))


def _positions(task: Task, candidate: Candidate, problem: Problem, inputs: Array) -> tuple[Pose, float] | None:
    """At each input, the solver's assembly that is nearest the position; and the worst miss. None if that is real."""
    values = inputs[:, None]
    rows, poses = problem.assemblies(values, problem.primary(values))
    misses = _misses(task, candidate, problem.linkage, rows, poses)
    nearest_first = np.lexsort((misses, rows))
    best = nearest_first[np.unique(rows[nearest_first], return_index=True)[1]]
    if len(best) < len(inputs):
        return None
    is_angle = task.kind == "function" and not task.slider
    allowed = tolerances.COINCIDENT if is_angle else tolerances.SAME * problem.linkage.size
    by_least_squares = task.freudenstein and len(inputs) > 3
    if misses[best].max() > allowed and not by_least_squares:
        return None
    return poses.rows(best), float(misses[best].max())


def _travel(circuit: Circuit, inputs: Array, is_angle: bool) -> tuple[Array, bool]:
    """The inputs as one unbroken motion would meet them, and whether that is in order."""
    ways = [inputs]
    if is_angle and circuit.rocks:
        lowest = min(toggle.value for toggle in circuit.toggles()) - tolerances.SAME
        ways = [lowest + (inputs - lowest) % 360]
    elif is_angle:
        ways = [inputs[0] + way * ((way * (inputs - inputs[0])) % 360) for way in (1, -1)]
    ordered = [each for each in ways if (np.diff(each) > 0).all() or (np.diff(each) < 0).all()]
    return min(ordered or ways, key=np.ptp), bool(ordered)


def _defects(branches: Array, in_order: bool) -> tuple[str, ...]:
    if (branches < 0).any():
        return ("circuit",)
    if np.ptp(branches):
        return ("branch",)
    return () if in_order else ("order",)


def _least_transmission(problem: Problem, values: Array, poses: Pose) -> float | None:
    """In degrees from a straight line."""
    steps = [step for step in problem.plan.intersections if step.has_transmission_angle]
    if not steps:
        return None
    angles = steps[-1].crossing_angle(problem.plan.seen_in(poses, values))
    return float(np.degrees(np.minimum(angles, np.pi - angles).min()))


def prove(task: Task, candidate: Candidate, solver: Solver) -> Proof | None:
    """None if the solver does not find the positions: the design is then degenerate."""
    linkage, sketch = solver.linkage, solver.reference.pose
    if sketch is None or len(solver.reference.plan.givens) != 1:
        return None
    problem, inputs = solver.forward, _wanted_inputs(task, candidate, solver)
    if not (found := _positions(task, candidate, problem, inputs)):
        return None
    poses, error = found

    is_angle, tracer = problem.plan.givens[0].is_angle, CircuitTracer(problem, problem.route.start, 0)
    circuit = tracer.through(problem.route.start, sketch)
    travel, in_order = _travel(circuit, inputs, is_angle)
    defects = _defects(tracer.branches(circuit, inputs, poses), in_order)
    if defects:
        transmission = _least_transmission(problem, inputs[:, None], poses)
    else:
        low, high = (0, 360) if task.require.crank and circuit.turns_fully else (travel.min(), travel.max())
        passed = np.linspace(low, high, _SAMPLES + 1)[:, None]
        transmission = _least_transmission(problem, passed, problem.primary(passed))

    loops = Chain(linkage).four_link_loops
    loop = FourLinks.of(linkage, loops[0], solver.generic.pose) if loops else None
    lengths = list(loop.finite_lengths.values()) if loop else [linkage.size]
    middle = candidate.motion.points.mean() - linkage.origin
    spread = max(abs(place - middle) for place in linkage.sketch.values()) / candidate.motion.size
    ranked_at = _WITHOUT_A_HINGE if transmission is None else transmission
    score = merit(one(ranked_at), one(max(lengths)) / min(lengths), one(spread), one(circuit.turns_fully))
    pivots = [dyad.ground for dyad in candidate.dyads if dyad.ground is not None]
    return Proof(
        solver=solver,
        candidate=candidate,
        inputs=wrap(inputs) if is_angle and task.kind == "motion" else inputs,
        poses=poses,
        circuit=circuit,
        error=error,
        defects=defects,
        unmet=unmet_by(task.require, pivots, circuit.turns_fully, transmission, lengths),
        loop=loop,
        transmission=transmission,
        merit=float(score[0]),
    )


def structural_error(task: Task, proof: Proof) -> tuple[Array, Array]:
    """What the linkage gives less what is wanted: in y over the range of x, or else in the output at each pair."""
    output, function = proof.solver.linkage.quantities[task.output], task.function
    if function is None:
        return task.angles, output.misfit(proof.poses, task.points.real)
    x = np.linspace(*function.x, _ERROR_SAMPLES)
    y = np.array([function.f(each) for each in x.tolist()])
    gain = (function.output[1] - function.output[0]) / (function.y[1] - function.y[0])
    poses = proof.solver.forward.primary(np.linspace(*function.input, len(x))[:, None])
    return x, output.misfit(poses, function.output[0] + gain * (y - function.y[0])) / gain

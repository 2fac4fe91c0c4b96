"""Judge typed rates and forces: how near each must be, and the slips that are usual in a polygon."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.analysis.forces.equilibrium import POWER, SHAKING, equilibrium
from cadlink.analysis.forces.reactions import CONTACT, PIN
from cadlink.analysis.readings import Reader, force_reading
from cadlink.checking.verdict import Accuracy, ExactAssemblies
from cadlink.geometry.plane import Array, cross, one
from cadlink.kinematics.drive import Drive
from cadlink.kinematics.motion import Motion, motion_of, plain_motion
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.constraints import Constraint, Needs, Values
from cadlink.mechanism.joints.gears import Mesh
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.model import MILLIMETRES
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Quantity
from cadlink.mechanism.rates import Rates
from cadlink.mechanism.readings import ACCELERATION, VELOCITY, Force, Magnitude, Rate, Reading, Transmission
from cadlink.words import unit_words

_RPM = math.tau / 60
_OTHER_BODIES = 0.02
_FORCE_UNITS = {"N": {"kN": 1000, "kgf": 9.80665, "lbf": 4.44822}, "N·m": {"N·mm": 0.001, "kN·m": 1000, "N·cm": 0.01}}
_ROUND_SCALES = [step * 10.0**power for power in range(-3, 7) for step in (1, 2, 2.5, 4, 5)]


@dataclass(frozen=True)
class _WrongCoriolis(Constraint):
    """A slider as it is worked with the wrong share of its Coriolis part."""

    slider: Slider
    share: float

    @property
    def needs(self) -> Needs:
        return self.slider.needs

    def residual(self, pose: Pose, values: Values) -> Array:
        return self.slider.residual(pose, values)

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return self.slider.first_derivative(pose, velocities)

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        slider = self.slider
        coriolis = 2j * velocities.angles[slider.on] * slider.pin_from_foot.velocity(pose, velocities)
        right = slider.second_derivative(pose, velocities, accelerations)
        return np.asarray(right + (1 - self.share) * cross(one(slider.direction), coriolis))


def _with_coriolis(drive: Drive, share: float) -> Drive:
    groups = []
    for group in drive.acceleration.groups:
        wrong = (
            _WrongCoriolis(each.name, each, share) if isinstance(each, Slider) else each for each in group.constraints
        )
        groups.append(replace(group, constraints=tuple(wrong)))
    return replace(drive, acceleration=replace(drive.acceleration, groups=tuple(groups)))


@dataclass(frozen=True)
class ReadingKey:
    """The exact readings of each assembly of one configuration."""

    solver: Solver
    problem: Problem
    drive: Drive | None
    assemblies: ExactAssemblies
    accuracy: Accuracy

    @cached_property
    def _motion(self) -> Motion | None:
        return motion_of(self.problem, self.drive, self._values, self.assemblies.poses) if self.drive else None

    @property
    def _values(self) -> Array:
        return np.tile(self.assemblies.values, (len(self.assemblies.primary), 1))

    @cached_property
    def _exact(self) -> Reader:
        return self._reader(self._motion)

    def _reader(self, motion: Motion | None) -> Reader:
        return Reader(self.solver, self.problem, self._values, lambda: self.assemblies.poses, lambda: motion)

    def exact(self, reading: Reading) -> Array:
        return np.broadcast_to(self._exact.value(reading), len(self.assemblies.primary))

    def _reach(self, angle: Quantity) -> float:
        linkage = self.solver.linkage
        return (angle.needs.links[-1] != GROUND and linkage.links[angle.needs.links[-1]].extent) or linkage.size

    def _lever(self, reading: Force) -> float:
        """In metres: of a crank, for its torque."""
        linkage = self.solver.linkage
        quantity = linkage.quantities.get(reading.subject)
        return (self._reach(quantity) if quantity and quantity.is_angle else linkage.size) * linkage.metres

    def _slips_in_a_force(self, reading: Force, exact: Array) -> Iterator[tuple[str, Array, float]]:
        situation, linkage = self._exact.situation, self.solver.linkage
        loading = linkage.loading
        yield "the sign is reversed: this is what the mechanism exerts on it", -exact, 1
        point_masses = tuple(replace(each, inertia=0) for each in loading.masses)
        forgotten = {
            "the weights are forgotten": (situation, replace(loading, gravity=0)),
            "friction is forgotten": (situation, loading.without_friction()),
            "the inertia couples are forgotten": (situation, replace(loading, masses=point_masses)),
            "inertia is forgotten": (situation, loading.without_inertia()),
        }
        if reading.kind not in ("advantage", POWER, SHAKING):
            for words, wrong in forgotten.items():
                yield words, force_reading(linkage, equilibrium(*wrong), reading), 1
        for mesh in (each for each in linkage.declared_joints if isinstance(each, Mesh)):
            if reading.kind == CONTACT and mesh.name == reading.subject and mesh.pressure_angle:
                whole = exact / math.cos(math.radians(mesh.pressure_angle))
                yield "this is the whole tooth force, and not its tangential part", whole, 1
        for unit, size in _FORCE_UNITS.get(reading.unit, {}).items():
            yield f"the unit is forgotten: this is in {unit}, not {reading.unit}", exact / size, 1 / size
        if reading.unit == "N":
            yield from self._unscaled(reading, exact)

    @staticmethod
    def _unscaled(reading: Reading, exact: Array) -> Iterator[tuple[str, Array, float]]:
        for scale in (each for each in _ROUND_SCALES if each != 1):
            words = f"this is the length drawn, at {scale:g} {reading.unit} to each unit"
            yield f"the polygon's scale is forgotten: {words}", exact / scale, 1 / scale

    def _longest_force(self, reading: Force) -> Array:
        """In the polygons of the bodies that it acts on. The large forces on other bodies hardly blur it."""
        linkage = self.solver.linkage
        quantity = linkage.quantities.get(reading.subject)
        points, links = quantity.needs if quantity else ((reading.subject,), ())
        near = {*links, *(body for point in points for body in linkage.carriers.get(point, ()))} - {GROUND}
        sizes = [
            np.abs(each) * (1 if key.body in near else _OTHER_BODIES)
            for key, each in self._exact.forces.items()
            if key.kind == PIN
        ]
        return np.asarray(np.nan_to_num(np.fmax.reduce(sizes or [np.zeros(1)])))

    def tolerance(self, reading: Reading) -> Array:
        """A share of the answer; or for a small one, half that share of the polygon's longest vector."""
        exact = np.abs(self.exact(reading))
        if isinstance(reading, Transmission):
            return np.full(len(exact), self.accuracy.angle)
        if isinstance(reading, Force):
            longest = self._longest_force(reading) * {"N": 1, "N·m": self._lever(reading)}.get(reading.unit, 0)
        else:
            assert isinstance(reading, Rate | Magnitude) and self._motion
            tips = np.broadcast_arrays(*self._motion.of_order(reading.order).points.values(), exact)[:-1]
            longest = np.abs(tips).max(axis=0)
            if isinstance(reading, Rate) and reading.quantity.is_angle:
                longest = longest / self._reach(reading.quantity)
        return np.asarray(np.maximum(self.accuracy.relative * np.maximum(exact, longest / 2), tolerances.CLOSE))

    @cached_property
    def _worked_wrongly(self) -> dict[str, Motion]:
        """The motions that a slip in the method gives."""
        if not (drive := self.drive):
            return {}
        drives = {
            "the Coriolis part is forgotten": _with_coriolis(drive, 0),
            "the Coriolis part is reversed": _with_coriolis(drive, -1),
        }
        turning = [rate.name for rate in drive.rates(VELOCITY) if rate.quantity.is_angle and rate.name in drive.given]
        for words, factor in (
            ("the given speed is put in as rpm, where rad/s is needed", 1 / _RPM),
            ("the given speed is taken for rpm, but is in rad/s", _RPM),
            ("the given speed is put in as rev/s, where rad/s is needed", 1 / math.tau),
        ):
            drives[words] = replace(
                drive, given={**drive.given, **{name: drive.given[name] * factor for name in turning}}
            )
        return {words: plain_motion(each, self.assemblies.poses) for words, each in drives.items()}

    def slips(self, reading: Reading) -> Iterator[tuple[str, Array, float]]:
        """Each, the likeliest first, with the answer that it gives and the factor by which it changes the tolerance."""
        exact, units = self.exact(reading), self.solver.linkage.units
        if isinstance(reading, Transmission):
            yield "this is the supplement", 180 - exact, 1
            return
        if isinstance(reading, Force):
            yield from self._slips_in_a_force(reading, exact)
            return
        assert isinstance(reading, Rate | Magnitude)
        is_angle = isinstance(reading, Rate) and reading.quantity.is_angle
        yield "the sense is wrong" if is_angle else "the direction is reversed", -exact, 1
        for words, motion in self._worked_wrongly.items():
            wrong = np.broadcast_to(self._reader(motion).value(reading), len(exact))
            is_scaled = "Coriolis" not in words
            yield words, wrong, float(np.nan_to_num(np.abs(wrong / exact).max(), posinf=1)) if is_scaled else 1
        if is_angle:
            if reading.order != ACCELERATION:
                yield "this is in rpm, not rad/s", exact / _RPM, 1 / _RPM
            yield "this is in degrees, not radians", np.degrees(exact), math.degrees(1)
            return
        for unit, size in MILLIMETRES.items():
            if unit != units:
                factor = MILLIMETRES[units] / size
                yield (
                    f"the unit is forgotten: this is in {unit_words(unit)}, not {unit_words(units)}",
                    exact * factor,
                    factor,
                )
        yield from self._unscaled(reading, exact)

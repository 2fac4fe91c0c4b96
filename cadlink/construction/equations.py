"""The loop equations of some frames as one system, for what no compass can do: rank, and Newton's method."""

from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.construction.state import State
from cadlink.geometry.plane import Array
from cadlink.mechanism.pairs import Constraint
from cadlink.mechanism.pose import GROUND, Pose, is_hidden

_NUDGE = 1e-6


@dataclass(frozen=True)
class LoopEquations:
    """The unknowns are x, y and spin for each frame (a lone pin has no spin), one row per configuration.

    The equations are the points and directions that frames share, then `conditions` in order. All are
    fractions of the mechanism's size, or radians.
    """

    frames: tuple[str, ...]
    conditions: tuple[Constraint, ...]

    @classmethod
    def whole(cls, state: State, givens: tuple[Constraint, ...] = ()) -> "LoopEquations":
        return cls(tuple(name for name in state.frames if name != GROUND), state.linkage.conditions + givens)

    @property
    def columns(self) -> dict[str, slice]:
        ends = np.cumsum([0] + [2 if is_hidden(name) else 3 for name in self.frames])
        return {name: slice(ends[i], ends[i + 1]) for i, name in enumerate(self.frames)}

    def locate(self, state: State, pose: Pose) -> Array:
        """The unknowns that put the frames where a pose has them."""
        columns = []
        for name in self.frames:
            place = pose.points[next(iter(state.frames[name].points))] / state.linkage.size
            columns += [place.real, place.imag]
            if not is_hidden(name):
                turned = np.angle(pose.turns[name] / state.linkage.links[name].start)
                columns.append(pose.spins.get(name, turned))
        return np.stack(np.broadcast_arrays(*columns), axis=-1) if columns else np.zeros((1, 0))

    def place(self, state: State, unknowns: Array) -> tuple[Pose, list[Array]]:
        """The ground's frame with the others laid on it, and by how much what they share disagrees."""
        linkage, pose = state.linkage, state.ground.copy()
        errors = []
        column = 0
        for name in self.frames:
            frame = state.frames[name]
            origin = (unknowns[..., column] + 1j * unknowns[..., column + 1]) * linkage.size
            column += 2
            rotation: Array = np.ones(1)
            if not is_hidden(name):
                spin = unknowns[..., column]
                column += 1
                rotation = np.exp(1j * spin) * (linkage.links[name].start * frame.turns[name].conj())
                for link, local in frame.turns.items():
                    turn = rotation * local
                    if link in pose.turns:
                        errors.append(np.angle(turn * pose.turns[link].conj()))
                        continue
                    pose.turns[link] = turn
                    if link in linkage.geared:
                        pose.spins[link] = spin + np.angle(turn * np.exp(-1j * spin) / linkage.links[link].start)
            first = next(iter(frame.points.values()))
            for point, local in frame.points.items():
                place = origin + rotation * (local - first)
                if point in pose.points:
                    miss = (place - pose.points[point]) * (1 / linkage.size)
                    errors += [miss.real, miss.imag]
                else:
                    pose.points[point] = place
        return pose, errors

    def errors(self, state: State, unknowns: Array) -> Array:
        pose, errors = self.place(state, unknowns)
        errors += [condition.error(pose, state.values, state.linkage.size) for condition in self.conditions]
        result = np.empty((*np.broadcast_shapes(unknowns.shape[:-1], *(e.shape for e in errors)), len(errors)))
        for column, error in enumerate(errors):
            result[..., column] = error
        return result

    def linearise(self, state: State, unknowns: Array) -> tuple[Array, Array]:
        """The errors, and their Jacobian by central differences."""
        count = unknowns.shape[-1]
        nudges = np.concatenate([np.zeros((1, count)), np.eye(count), -np.eye(count)]) * _NUDGE
        errors = self.errors(state, unknowns + nudges[:, None, :])
        return errors[0], np.moveaxis(errors[1 : count + 1] - errors[count + 1 :], 0, -1) / (2 * _NUDGE)

    def newton(self, state: State, seeds: Array, rounds: int) -> tuple[Array, Array]:
        """The solution near each seed, NaN where none is reached, and the last Jacobian."""
        unknowns = seeds.copy()
        errors, jacobian = self.linearise(state, unknowns)
        worst = np.abs(errors).max(axis=1, initial=0)
        for _ in range(rounds):
            rows = np.flatnonzero((worst > 4e-15) & np.isfinite(jacobian).all(axis=(1, 2)))
            if not len(rows):
                break
            move = _least_move(jacobian[rows], errors[rows])
            trial = unknowns[rows] - move / np.maximum(1, 2 * np.abs(move).max(axis=1, keepdims=True))
            new_errors, new_jacobian = self.linearise(state.take(rows), trial)
            new_worst = np.abs(new_errors).max(axis=1)
            # Once the loops are closed, a step that does not help is rounding.
            spent = (worst[rows] < tolerances.CLOSE) & ~(new_worst < worst[rows])
            worst[rows[spent]] = 0
            rows, keep = rows[~spent], ~spent
            unknowns[rows], errors[rows], jacobian[rows] = trial[keep], new_errors[keep], new_jacobian[keep]
            worst[rows] = new_worst[keep]
        redundant = jacobian.shape[1] > jacobian.shape[2]
        unknowns[~(worst <= (tolerances.CONSISTENT if redundant else tolerances.CLOSE))] = np.nan
        return unknowns, jacobian


def _least_move(jacobian: Array, errors: Array) -> Array:
    if jacobian.shape[1] == jacobian.shape[2]:
        try:
            return np.asarray(np.linalg.solve(jacobian, errors[..., None])[..., 0])
        except np.linalg.LinAlgError:
            pass
    return np.asarray((np.linalg.pinv(jacobian, rcond=1e-9) @ errors[..., None])[..., 0])


def null_space(matrix: Array) -> Array:
    """Orthonormal rows that span the motions which a Jacobian leaves free."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, singular, rows = np.linalg.svd(matrix)
    return np.asarray(rows[np.count_nonzero(singular > tolerances.RANK) :])


def rank(matrix: Array) -> int:
    return int(matrix.shape[1] - len(null_space(matrix)))

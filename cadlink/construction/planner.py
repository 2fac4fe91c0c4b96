"""Derive the plan from a linkage and the quantities that are given."""

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations, null_space, rank
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.groups import Group
from cadlink.construction.loci import Arc, Line
from cadlink.construction.plan import Plan
from cadlink.construction.rules import Board, Known
from cadlink.construction.state import State
from cadlink.construction.steps import Overlay
from cadlink.errors import InputError, listing
from cadlink.mechanism.pairs import Slider
from cadlink.mechanism.pose import GROUND, Pose, is_hidden
from cadlink.mechanism.quantities import Coordinate, Direction, Length, Quantity


class StillFreeError(InputError):
    """The givens do not fix the mechanism."""


def make_plan(generic: GenericPose, givens: tuple[Quantity, ...]) -> Plan:
    linkage = generic.linkage
    frames = {
        name: Known(dict.fromkeys(frame.points), dict.fromkeys(frame.turns), dict.fromkeys(frame.turns))
        for name, frame in State.start(linkage, {}).frames.items()
    }
    seen = State.seen_in(linkage, generic.pose, generic.values(givens))
    board = Board(seen, frames, [*givens, *linkage.conditions], {GROUND})
    board.advance()
    while board.loose:
        group = _smallest_group(board)
        if not group:
            raise StillFreeError(_still_free(generic, givens, board))
        _add_group(board, group)
        board.advance()
    rows, columns = generic.jacobian(givens).shape
    # A direction between two links is a ray, but the steps use the whole line.
    checked = rows > columns or any(isinstance(given, Direction) for given in givens)
    return Plan(linkage, givens, tuple(board.steps), checked)


def completions(generic: GenericPose, givens: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """Further quantities that would fix whatever the givens leave free, inputs first."""
    candidates = tuple(each for each in generic.linkage.quantities.values() if each not in givens)
    matrix = generic.jacobian(givens + candidates)
    split = len(matrix) - len(candidates)
    free = null_space(matrix[:split])
    chosen = []
    for candidate, row in zip(candidates, matrix[split:], strict=True):
        if len(free) and np.abs(free @ row).max() > 100 * tolerances.RANK:
            chosen.append(candidate)
            free = null_space((free @ row)[None]) @ free
    return tuple(chosen)


def surplus(generic: GenericPose, givens: tuple[Quantity, ...]) -> int:
    """How many more givens there are than they can fix."""
    matrix = generic.jacobian(givens)
    return len(givens) - rank(matrix) + rank(matrix[: len(matrix) - len(givens)])


def _still_free(generic: GenericPose, givens: tuple[Quantity, ...], board: Board) -> str:
    free = [link for name in board.loose for link in board.frames[name].links or board.frames[name].points]
    extra = [each.name for each in completions(generic, givens)]
    start = f"With only {listing(each.name for each in givens)} given" if givens else "With nothing given"
    way_out = f" Give {len(extra)} more, such as {listing(extra)}." if extra else ""
    return f"{start}, {listing(free)} {'are' if len(free) > 1 else 'is'} still free to move.{way_out}"


def _system(board: Board, names: tuple[str, ...]) -> LoopEquations:
    """The equations among the ground and these frames that no single one of them settles."""
    parts = [board.frames[name] for name in (GROUND, *names)]
    union = Known({}, {}, {})
    for part in parts:
        union.absorb(part)
    return LoopEquations(
        names, tuple(c for c in board.pending if union.covers(c) and not any(p.covers(c) for p in parts))
    )


def _fixed(board: Board, names: tuple[str, ...]) -> tuple[str, ...]:
    """Those of the frames that the equations among them hold still."""
    if not names:
        return ()
    pose = board.generic.ground
    frames = {
        name: Pose({p: pose.points[p] for p in known.points}, {link: pose.turns[link] for link in known.turns})
        for name, known in board.frames.items()
    }
    frames[GROUND].spins.update({link: spin for link, spin in pose.spins.items() if link in board.spun})
    state, equations = State(board.generic.linkage, frames, board.generic.values), _system(board, names)
    free = null_space(equations.linearise(state, equations.locate(state, pose))[1][0])
    return tuple(name for name, at in equations.columns.items() if np.abs(free[:, at]).max(initial=0) < tolerances.RANK)


def _smallest_group(board: Board) -> tuple[str, ...]:
    group = _fixed(board, board.loose)
    for name in reversed(group):
        if name in group:
            group = _fixed(board, tuple(other for other in group if other != name)) or group
    return group


def _by_trial(board: Board) -> Board:
    """Release as little as lets closed-form steps place every frame of the board."""
    while board.loose:
        attempts = []
        for release in board.releases():
            attempt = board.trial(board.loose)
            attempt.steps = list(board.steps)
            attempt.release(release)
            attempt.advance()
            if not attempt.loose:
                return attempt
            attempts.append(attempt)
        if not attempts:
            raise InputError(f"No construction was found for {listing(board.loose)}. Give other quantities.")
        board = min(attempts, key=lambda attempt: len(attempt.loose))
    return board


def _closure(trial: Board, equations: LoopEquations) -> Arc | Line | None:
    """The locus on which the trial steps have not yet put its point."""
    for step in trial.steps:
        if isinstance(step, Overlay) and not step.exact and step.towards:
            return Arc(step.towards, (), step.pivot, step.frame)
    order = list(trial.frames[GROUND].points)
    for source in equations.conditions:
        if source in trial.pending and isinstance(source, Length | Slider | Direction | Coordinate):
            *others, last = sorted(source.needs[0], key=order.index)
            if isinstance(source, Length):
                return Arc(last, (), others[0], source)
            if not is_hidden(last):
                return Line(last, (), others[0] if others else None, source)
    return None


def _add_group(board: Board, names: tuple[str, ...]) -> None:
    equations = _system(board, names)
    trial = board.trial(names)
    trial.pending = list(equations.conditions)
    trial = _by_trial(trial)
    ground = board.frames[GROUND]
    points = tuple(p for p in trial.frames[GROUND].points if p not in ground.points)
    links = tuple(link for name in names for link in board.frames[name].links)
    board.steps.append(Group(GROUND, equations, tuple(trial.steps), points, links, _closure(trial, equations)))
    for name in names:
        ground.absorb(board.frames.pop(name))
    board.spun.update(ground.turns)
    board.pending = [each for each in board.pending if each not in equations.conditions]

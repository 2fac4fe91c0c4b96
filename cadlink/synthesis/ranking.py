"""From a task to its designs: find candidates, screen them, prove the best, and say what to do if none is sound."""

from collections.abc import Callable
from dataclasses import dataclass

from cadlink.errors import InputError, listing
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import Linkage
from cadlink.synthesis.candidates import CandidateSearch
from cadlink.synthesis.dyads import Candidate, Dyad
from cadlink.synthesis.proving import Proof, prove
from cadlink.synthesis.screening import Screening
from cadlink.synthesis.task import DyadChoice, NoSolutionError, Task
from cadlink.words import plural


@dataclass(frozen=True)
class Ranking:
    proofs: list[Proof]
    """The best first."""
    problem: str | None
    """If no design is sound and meets the requirements: why, and what to relax."""
    notes: list[str]
    dyads: list[Dyad]


def _ways_to_drive(task: Task, candidate: Candidate) -> list[Candidate]:
    """With poses alone, either dyad can drive: a link rather than a slider, and the one that screens better."""
    ways = [candidate, Candidate(candidate.motion, candidate.follower, candidate.driver)]
    by_a_link = [way for way in ways if way.driver.is_link]
    if len(by_a_link) == 2:
        return [ways[Screening(ways, task.require).best(1)[0]]]
    return by_a_link or ways


def _best_proof(task: Task, ways: list[Candidate], build: Callable[[Candidate], Linkage]) -> Proof | None:
    proofs = []
    for way in ways:
        try:
            proofs.append(prove(task, way, Solver(build(way))))
        except InputError:
            # Pivots that coincide, or lie past all reason, make no mechanism.
            continue
    return min(filter(None, proofs), key=lambda proof: proof.rank, default=None)


def _way_to_free(task: Task) -> str:
    if any(choice != DyadChoice() for choice in task.choices):
        return "Change or drop the choices."
    if task.freudenstein:
        return "Change the starting angles."
    return "Move a position, or leave one out."


def _advice(task: Task, proofs: list[Proof], relax: list[str], dyads: int) -> str:
    if not proofs:
        cause = "no linkage closes in all the positions"
        if task.kind == "motion" and len(task.angles) == 5:
            cause = f"these poses have {dyads or 'no'} real {plural('dyad', dyads)}"
        return f"There is no real solution: {cause}. {_way_to_free(task)}"
    if relax:
        return f"No sound design meets every requirement. Relax {listing(relax, 'or')}."
    if not proofs[0].defects:
        return f"No sound design meets every requirement. Relax {listing(proofs[0].unmet)}."
    return f"No design is sound: the best has a {proofs[0].defects[0]} defect. {_way_to_free(task)}"


def rank_designs(task: Task, build: Callable[[Candidate], Linkage]) -> Ranking:
    """`build` makes the linkage of a candidate, just as its saved file will."""
    search, relax = CandidateSearch(task), []
    try:
        candidates = search.candidates()
    except NoSolutionError as error:
        return Ranking([], str(error), search.notes, search.dyads)
    if search.searched and candidates:
        # Some that screen well will fail their proof, so twice as many are tried as are wanted.
        screening = Screening(candidates, task.require)
        candidates, relax = [candidates[index] for index in screening.best(2 * task.count + 2)], screening.to_relax()

    # A search has tried each pair both ways round already.
    either_drives = task.kind == "motion" and not search.searched
    found = (_best_proof(task, _ways_to_drive(task, each) if either_drives else [each], build) for each in candidates)
    proofs = sorted(filter(None, found), key=lambda proof: proof.rank)
    good = [proof for proof in proofs if not proof.defects and not proof.unmet]
    problem = None if good else _advice(task, proofs, relax, len(search.dyads))
    if search.searched:
        proofs = (good or proofs)[: task.count]
    return Ranking(proofs, problem, search.notes, search.dyads)

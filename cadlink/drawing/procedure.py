"""The plan in words: the numbered procedure on a sheet."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cadlink.construction.steps.step import Step
from cadlink.drawing.lettering import literal, typeset, unmarked
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.steps.kinds import step_drawing
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose


class Sentence(NamedTuple):
    step: Step | None
    """The step that it starts at. None for the marking of the ground."""
    words: str
    uses_data: bool = False


def ground_words(linkage: Linkage, numbers: Numbers) -> tuple[str, str]:
    """Its points, and its guides."""
    ground = linkage.ground
    places = listing(f"{typeset(point)}\xa0{numbers.place(ground.shape[point])}" for point in ground.points)
    guides = [
        f"guide {typeset(slider.name)} from {numbers.place(ground.shape[slider.foot])} "
        f"at {numbers.slope(slider.direction)}"
        for slider in linkage.guides.values()
        if slider.on == GROUND
    ]
    return places, listing(guides)


def ground_sentence(linkage: Linkage, numbers: Numbers) -> str:
    places, guides = ground_words(linkage, numbers)
    return f"Mark {places}, and draw {guides}." if guides else f"Mark {places}."


def step_sentences(
    steps: Sequence[Step], work: WorkedConstruction, numbers: Numbers, brief: bool = False, general: bool = False
) -> Iterator[Sentence]:
    waiting = list(steps)
    while waiting:
        step = waiting.pop(0)
        drawing = step_drawing(step, work, numbers, brief, general)
        words = drawing.sentence()
        if waiting and (joined := drawing.sentence_with(waiting[0])):
            words = joined
            waiting.pop(0)
        if words and step.base != GROUND:
            words = f"On a tracing of {literal(step.base)}: {words[0].lower()}{words[1:]}"
        if words:
            yield Sentence(step, words, drawing.uses_data)


def procedure(work: WorkedConstruction, numbers: Numbers, general: bool = False, brief: bool = False) -> list[Sentence]:
    """`general` names the givens without their values. It is `brief` too, which leaves out the other intersections."""
    first = Sentence(None, ground_sentence(work.linkage, numbers))
    return [first, *step_sentences(work.steps, work, numbers, general or brief, general)]


def sentence_of(step: Step | None, work: WorkedConstruction) -> tuple[int, str]:
    """The number and the plain text of the sentence in which a sheet tells a step."""
    steps, sentences = work.plan.steps, procedure(work, Numbers.usual(work.linkage))
    reached = steps[: steps.index(step) + 1] if step else ()
    number = sum(each.step is None or each.step in reached for each in sentences)
    return number, unmarked(sentences[number - 1].words)


def general_procedure(problem: Problem, values: Array, pose: Pose) -> list[str]:
    """The plan in plain text, for any values of the givens."""
    work = WorkedConstruction.of(problem, values, pose)
    return [unmarked(each.words) for each in procedure(work, Numbers.usual(problem.linkage), general=True)]

"""The plan in words: the numbered procedure on a sheet."""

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
from cadlink.words import plural


class Sentence(NamedTuple):
    step: Step | None
    """The step that it starts at. None for the marking of the ground."""
    words: str


def _ground_sentence(linkage: Linkage, numbers: Numbers) -> str:
    ground = linkage.ground
    places = listing(f"{typeset(point)}\xa0{numbers.place(ground.shape[point])}" for point in ground.points)
    guides = [typeset(slider.name) for slider in linkage.sliders.values() if slider.on == GROUND]
    if guides:
        return f"Mark {places}, and draw {plural('guide', len(guides))} {listing(guides)}."
    return f"Mark {places}."


def procedure(work: WorkedConstruction, numbers: Numbers, brief: bool = False) -> list[Sentence]:
    """`brief` names the givens without their values."""
    sentences, steps = [Sentence(None, _ground_sentence(work.linkage, numbers))], list(work.steps)
    while steps:
        step = steps.pop(0)
        drawing = step_drawing(step, work, numbers, brief)
        words = drawing.sentence()
        if steps and (joined := drawing.sentence_with(steps[0])):
            words = joined
            steps.pop(0)
        if words and step.base != GROUND:
            words = f"On a tracing of {literal(step.base)}: {words[0].lower()}{words[1:]}"
        if words:
            sentences.append(Sentence(step, words))
    return sentences


def sentence_of(step: Step | None, work: WorkedConstruction) -> tuple[int, str]:
    """The number and the plain text of the sentence in which a sheet tells a step."""
    steps, sentences = work.plan.steps, procedure(work, Numbers.usual(work.linkage))
    reached = steps[: steps.index(step) + 1] if step else ()
    number = sum(each.step is None or each.step in reached for each in sentences)
    return number, unmarked(sentences[number - 1].words)


def general_procedure(problem: Problem, values: Array, pose: Pose) -> list[str]:
    """The plan in plain text, for any values of the givens."""
    work = WorkedConstruction(problem, values, pose)
    return [unmarked(each.words) for each in procedure(work, Numbers.usual(problem.linkage), brief=True)]

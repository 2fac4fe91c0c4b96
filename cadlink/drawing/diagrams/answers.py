"""The table of answers on a sheet."""

from collections.abc import Iterator, Sequence

from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.worked import OtherResult, WorkedConstruction
from cadlink.errors import listing
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose, is_hidden
from cadlink.mechanism.quantities import Angle, Coordinate, Quantity

_MOST_COLUMNS = 5


def _label(linkage: Linkage, quantity: Quantity) -> str:
    if not isinstance(quantity, Angle) or quantity.name in linkage.inputs:
        return typeset(quantity.name)
    link = linkage.links[quantity.link]
    if len(link.points) == 1:
        return literal(link.name)
    return f"{literal(link.name)}, {typeset(link.points[0])} to {typeset(link.points[1])}"


def _scalar_answers(linkage: Linkage, givens: Sequence[Quantity]) -> list[Quantity]:
    """The inputs, travels and link angles that were found, each once."""
    inputs = [each.quantity for each in linkage.inputs.values()]
    # These links have an input's angle, or one that never changes.
    said = [each.link for each in inputs if isinstance(each, Angle) and each.base == GROUND and each.line == 1]
    said += [slider.link for slider in linkage.sliders.values() if slider.on == GROUND and slider.link]
    repeats = {f"{link}.angle" for link in said}
    found = (each for each in linkage.quantities.values() if each not in givens and each.name not in repeats)
    return [each for each in found if not isinstance(each, Coordinate)]


def _changes(other: OtherResult, quantity: Quantity) -> bool:
    """Whether an other result gives a quantity, and could give it another value."""
    points, links = map(set, quantity.needs)
    has_all = points <= other.snapshot.points.keys() and links <= other.snapshot.turns.keys()
    return has_all and not (points.isdisjoint(other.points) and links.isdisjoint(other.links))


def answer_table(work: WorkedConstruction, numbers: Numbers, sketch: Pose | None, other: bool) -> list[tuple[str, ...]]:
    """Each answer; beside it, its value at the other intersection, and its change since the sketch."""
    linkage, others = work.linkage, [each for each in work.others.values() if other and each.closes]

    def row(label: str, value: str, other_values: list[str], change: str) -> tuple[str, ...]:
        cells = [label, value]
        if others:
            cells.append(other_values[0] if other_values else "")
        if sketch:
            cells.append(change)
        return tuple(cells)

    rows = [row(f"Answers ({linkage.units})", "primary" if others else "value", ["other"], "change")]
    for quantity in _scalar_answers(linkage, work.plan.givens):
        poses = [work.pose, *(each.pose for each in others if _changes(each, quantity))]
        value, *other_values = (numbers.value(quantity, float(quantity.measure(pose)[0])) for pose in poses)
        change = float(quantity.misfit(work.pose, quantity.measure(sketch))[0]) if sketch else 0
        rows.append(row(_label(linkage, quantity), value, other_values, numbers.change(quantity, change)))

    # With several choices, only the points at which they are made have an other place.
    chosen = {point for step in work.plan.choosing for point in step.finds.points}
    chosen |= {fork.point for fork in work.plan.forks}
    for point in linkage.moving_points:
        moved_by = [each for each in others if point in each.points and (len(work.others) == 1 or point in chosen)]
        other_places = [numbers.cell(each.snapshot.points[point]) for each in moved_by]
        rows.append(row(f"{typeset(point)} x, y", numbers.cell(work.snapshot.points[point]), other_places, ""))
    return rows


def blank_answers(work: WorkedConstruction) -> list[tuple[str, ...]]:
    """For an exercise."""
    linkage, givens = work.linkage, work.plan.givens
    labels = [_label(linkage, quantity) for quantity in _scalar_answers(linkage, givens)]
    given = [each.point for each in givens if isinstance(each, Coordinate)]
    labels += [f"{typeset(point)} x, y" for point in linkage.moving_points if given.count(point) < 2]
    return [(f"Find ({linkage.units})", "your answer"), *((label, "") for label in labels)]


def other_remarks(work: WorkedConstruction) -> Iterator[str]:
    """How many assemblies there are, which of them the table has, and which intersections lead to none."""
    if len(work.plan.choosing) > 1 or work.plan.followed:
        count = 0 if work.assemblies is None else len(work.assemblies.assembled())
        if count > 2:
            yield f"There are {count} assemblies. The solid one is the primary."
    if len(work.others) > 1 and any(each.closes for each in work.others.values()):
        yield '"Other" is the other intersection of that one step.'
    for step, other in work.others.items():
        if not other.closes:
            primed = [typeset(point, prime=True) for point in step.finds.points if not is_hidden(point)]
            which = primed[0] if primed else f"The other position of {literal(listing(step.finds.links))}"
            outcome = "leads to no assembly" if work.assemblies else "does not close with the later steps as drawn"
            yield f"{which} {outcome}, so no answers are given for it."


def positions_table(
    works: Sequence[WorkedConstruction], numbers: Numbers, traced: Sequence[str]
) -> list[tuple[str, ...]]:
    """One row for each position of an overlay: what was given, then what was found."""
    linkage, givens = works[0].linkage, works[0].plan.givens
    found = [linkage.quantities[f"{p}.{axis}"] for p in traced if p in linkage.moving_points for axis in "xy"]
    found = [each for each in found + _scalar_answers(linkage, givens) if each not in givens]
    found = found[: max(1, _MOST_COLUMNS - len(givens))]
    rows = [("", *(typeset(each.name.removesuffix(".angle")) for each in (*givens, *found)))]
    for number, work in enumerate(works, 1):
        answers = [numbers.value(q, float(q.measure(work.pose)[0])) if work.assembled else "-" for q in found]
        rows.append((str(number), *map(numbers.value, givens, work.values), *answers))
    return rows

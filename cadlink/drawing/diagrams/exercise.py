"""A position problem as an exercise: the data, the fixed pivots to scale, and room to draw. It has no answers."""

from collections.abc import Iterator

from cadlink import tolerances
from cadlink.construction.steps.cross_arc_line import CrossArcLine
from cadlink.construction.steps.cross_arcs import CrossArcs
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.data import data_table
from cadlink.drawing.diagram import Diagram, bounds_of
from cadlink.drawing.diagrams.answers import blank_answers
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Glyph, Mark, Room, Stroke, of_joint, of_point
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.procedure import ground_words
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import listing
from cadlink.geometry.bounds import Bounds
from cadlink.mechanism.pose import GROUND, is_hidden
from cadlink.mechanism.quantities import Angle, Direction


def _guides(work: WorkedConstruction, room: Bounds) -> Iterator[Mark]:
    """Each runs right across, since its length would show where the block is."""
    for slider in work.linkage.sliders.values():
        if slider.on == GROUND:
            foot, along = work.linkage.ground.shape[slider.foot], slider.direction
            reach = along * 2 * (abs(room.size) + abs(room.middle - foot))
            if ends := room.inset(-tolerances.SAME * work.linkage.size).cut(foot - reach, foot + reach):
                yield Stroke("CENTRES", ends, captions=(f"guide {typeset(slider.name)}",), shows=of_joint(slider.name))


def _angles(work: WorkedConstruction) -> Iterator[str]:
    for name, each in work.linkage.inputs.items():
        angle = each.quantity
        if isinstance(angle, Angle | Direction) and angle.ends:
            yield f"{typeset(name)} is the direction from {typeset(angle.ends[0])} to {typeset(angle.ends[1])}."
        elif isinstance(angle, Angle):
            yield f"{typeset(name)} is the angle from {literal(angle.base)} to {literal(angle.link)}."


def _sides(work: WorkedConstruction) -> Iterator[str]:
    """Which assembly is wanted."""
    for fork in work.plan.forks if work.assembled else ():
        lean = float(fork.lean(work.seen)[0])
        if not isinstance(fork, CrossArcs | CrossArcLine) or not work.is_clear(lean):
            continue
        names = [fork.point, *(arc.centre for arc in fork.arcs)]
        if any(locus.hops for locus in fork.loci) or any(map(is_hidden, names)):
            continue
        point, first = typeset(fork.point), typeset(fork.first.centre)
        if isinstance(fork, CrossArcs):
            yield f"{point} {'left' if lean > 0 else 'right'} of the line from {first} to {typeset(fork.second.centre)}"
        else:
            guide = literal(fork.second.source.line_text)
            yield f"{point} {'ahead of' if lean > 0 else 'behind'} {first} along {guide}"


def exercise(work: WorkedConstruction, bodies: Bodies, numbers: Numbers, solved: Diagram) -> Diagram:
    """`solved` is the sheet with the answers, which shows how much room they take."""
    linkage, room = work.linkage, bounds_of(solved.marks)
    marks: list[Mark] = [Room(room), *bodies.pivots(), *bodies.ground_names(), *_guides(work, room)]
    for point in linkage.ground.points:
        symbol = "HINGE" if point in bodies.ringed else "POINT"
        marks.append(Glyph("JOINTS", symbol, linkage.ground.shape[point], shows=of_point(point)))
    diagram = Diagram(solved.subtitle, marks, table=blank_answers(work), data=data_table(linkage, numbers))

    if givens := listing(map(numbers.given, work.plan.givens, work.values)):
        diagram.remarks.append(f"Given: {givens}.")
    diagram.remarks += [
        *_angles(work),
        *bodies.statements(numbers),
        f"The frame has {'; and '.join(filter(None, ground_words(linkage, numbers)))}.",
    ]
    if sides := listing(_sides(work)):
        diagram.remarks.append(f"Assemble it with {sides}.")
    diagram.remarks.append("Construct the position to scale, leave your arcs on the sheet, and fill in the answers.")
    return diagram

"""The instant centres on a sheet: Kennedy's lines, the circle diagram, and the table."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cadlink import tolerances
from cadlink.analysis.centres import Centre
from cadlink.analysis.kennedy import Kennedy, KennedyLine, Located
from cadlink.drawing.diagram import Diagram, SideView
from cadlink.drawing.lettering import literal, subscript, typeset
from cadlink.drawing.marks import Glyph, LinkName, Mark, Name, Stroke, Sweep
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import listing
from cadlink.geometry.bounds import Bounds
from cadlink.mechanism.joints.joint import SlidingPair
from cadlink.mechanism.pose import GROUND

CENTRES, KENNEDY = "INSTANT-CENTRES", "INSTANT-CENTRES-LINES"

MOST_BODIES_DRAWN_WHOLE = 6

_FURTHEST_SHOWN, _ROOM_FOR_ARROWS, _ARROW = 1.0, 0.22, 0.2
"""In the mechanism's extent: how far outside it a centre is still on the sheet, how far lines run, and an arrow."""

_PAST = 5.0
_CIRCLE = 40.0
"""In mm on paper."""


def _name(centre: Centre) -> str:
    return "I" + subscript(centre.subscript)


def window_round(work: WorkedConstruction, margin: float = _FURTHEST_SHOWN) -> Bounds:
    whole = Bounds.around([work.snapshot.points[point] for point in work.linkage.points])
    return whole.inset(-margin * max(whole.size.real, whole.size.imag, work.linkage.size))


@dataclass
class CentresSheet:
    work: WorkedConstruction
    centres: Sequence[Centre]
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, work = self.work.linkage, self.work
        self._numbers = {body: n for each in self.centres for body, n in zip(each.bodies, each.numbers, strict=True)}
        self._ends = self._input_and_output() if len(self._numbers) > MOST_BODIES_DRAWN_WHOLE else None
        self._located = self._wanted(list(Kennedy(self.linkage, work.pose, self.centres).in_order()))
        self._reach, near = window_round(work), window_round(work, _ROOM_FOR_ARROWS)
        places = [place for each in self._located if (place := self._on_sheet(each.centre)) is not None]
        self._window = near.joined(Bounds.around([near.middle, *places]))
        self._arrow = _ARROW * abs(window_round(work, 0).size) or self.linkage.size

    def _input_and_output(self) -> tuple[str, str]:
        """The first link that the plan places; and the last ram, or else the last tool, rocker, or link of any kind."""
        linkage, steps = self.linkage, self.work.plan.steps
        placed = [link for step in steps if step.base == GROUND and step.finds.tracings for link in step.finds.links]
        first, *later = placed or list(self._numbers)[1:]
        rams = [slider.block for slider in linkage.sliders.values() if slider.on == GROUND and slider.block != first]
        tools = [link for link in later if not linkage.hinges.keys() >= set(linkage.carried_by(link))]
        rockers = [link for link in later if not set(linkage.ground.points).isdisjoint(linkage.carried_by(link))]
        return first, (rams or tools or rockers or later or list(self._numbers))[-1]

    def _wanted(self, located: list[Located]) -> list[Located]:
        if self._ends is None:
            return located
        needed = {frozenset(pair) for pair in (self._ends, *((GROUND, end) for end in self._ends))}
        for each in reversed(located):
            if frozenset(each.centre.bodies) in needed:
                needed |= {frozenset(centre.bodies) for line in each.lines for centre in line.centres}
        return [each for each in located if frozenset(each.centre.bodies) in needed]

    def _on_sheet(self, centre: Centre) -> complex | None:
        return complex(centre.place[0]) if self._reach.holds(centre.place)[0] else None

    def _line(self, line: KennedyLine, found: Centre) -> tuple[complex, complex] | None:
        """As much of it as the sheet has, running towards the new centre. None for the line at infinity."""
        members = (*line.centres, found)
        places = [complex(each.place[0]) for each in members if cmath.isfinite(each.place[0])]
        ways = [complex(each.direction[0]) for each in members if cmath.isfinite(each.direction[0])]
        if line.contact:
            places, ways = [line.contact[0], *places], [line.contact[1]]
        if not places:
            return None
        start = min(places, key=lambda place: abs(place - self._window.middle))
        span = max((place - start for place in places), key=abs)
        along = ways[0] if ways else span / abs(span)
        stations = [((place - start) / along).real for place in places]
        if not cmath.isfinite(found.place[0]):
            stations.append(2 * abs(self._window.size))
        elif not all(cmath.isfinite(each.place[0]) for each in line.centres):
            stations += [-self._arrow / 2, self._arrow / 2]
        low, high = min(stations), max(stations)
        is_backwards = cmath.isfinite(found.place[0]) and ((found.place[0] - start) / along).real < (low + high) / 2
        ends = start + low * along, start + high * along
        return self._window.cut(*(ends[::-1] if is_backwards else ends)) if low < high else None

    def _pointer(self, located: Located, lines: Sequence[tuple[complex, complex]]) -> Iterator[Mark]:
        """An arrow towards a centre that the sheet has no room for."""
        centre, middle = located.centre, self._window.middle
        is_finite = cmath.isfinite(centre.place[0])
        if isinstance(centre.joint, SlidingPair):
            ends = [self.work.snapshot.points[centre.joint.point_on(body)] for body in centre.joint.bodies]
            start, way = ends[1] if len(centre.joint.pinned) < 2 else sum(ends) / 2, complex(centre.direction[0])
            way *= math.copysign(1, ((start - middle) / way).real)
            tail, head = start, start + self._arrow * way
        else:
            way = complex(centre.place[0] - middle if is_finite else centre.direction[0] * abs(self._window.size))
            from_the_middle = self._window.cut(middle, middle + way) or (middle, middle + way)
            start, head = next((ends for ends in lines if ends[0] != ends[1]), from_the_middle)
            tail = head - self._arrow * (head - start) / abs(head - start)
        yield Stroke(CENTRES, (tail, head), arrow=True)
        yield Name(f"{_name(centre)} {'off the sheet' if is_finite else 'at infinity'}", head, True, layer=CENTRES)

    def _marks(self, located: Located) -> list[Mark]:
        lines = [ends for line in located.lines if (ends := self._line(line, located.centre))]
        marks: list[Mark] = [Stroke(KENNEDY, ends, past=(_PAST, _PAST)) for ends in lines]
        if (place := self._on_sheet(located.centre)) is None:
            return [*marks, *self._pointer(located, lines)]
        if not located.centre.joint:
            marks.append(Glyph(CENTRES, "CENTRE", place))
        together = [
            each
            for each in self._located
            if abs(each.centre.place[0] - place) < tolerances.COINCIDENT * self.linkage.size
        ]
        if located is together[-1]:
            text = ", ".join(_name(each.centre) for each in together)
            marks.append(
                Name(text, place, small=any(each.centre.joint for each in together), hidden_with=CENTRES, layer=CENTRES)
            )
        return marks

    def _sentence(self, located: Located) -> str:
        name, pair = _name(located.centre), located.pair
        lines = [
            f"the line through {listing(map(_name, line.centres))}"
            if line.centres
            else (pair.line_words if pair else "")
            for line in located.lines
        ]
        if not lines:
            if pair and pair.rolls:
                return f"{name} is where {typeset(pair.name)} rolls without slip."
            return f"No two such lines reach {name}. It is found from the velocities of its two links."
        where = "" if cmath.isfinite(located.centre.place[0]) else " They are parallel, so it is at infinity."
        return f"{name} is on {lines[0]}, and on {lines[1]}.{where}"

    def _primary_sentence(self, primaries: Sequence[Located]) -> str:
        count = len(self._numbers)
        words = [f"The {count} links have {len(self.centres)} instant centres."]
        if self._ends:
            words.append(
                f"Those that relate {listing(map(literal, self._ends), 'to')} are drawn, and the table has all."
            )
        sliding = [_name(each.centre) for each in primaries if isinstance(each.centre.joint, SlidingPair)]
        if hinged := [_name(each.centre) for each in primaries if _name(each.centre) not in sliding]:
            words.append(f"The hinges are {listing(hinged)}.")
        if sliding:
            words.append(
                f"Square to each guide, at infinity, {'is' if len(sliding) == 1 else 'are'} {listing(sliding)}."
            )
        return " ".join([*words, "The three centres of any three links are in line (Kennedy)."])

    def _corner(self, number: int) -> complex:
        """Of the circle diagram, clockwise from the top."""
        return 1j * cmath.exp(-1j * math.tau * (number - 1) / len(self._numbers))

    def _chord(self, located: Located) -> Stroke:
        return Stroke(CENTRES if located.centre.joint else KENNEDY, tuple(map(self._corner, located.centre.numbers)))

    def _row(self, centre: Centre) -> tuple[str, ...]:
        place, direction = complex(centre.place[0]), complex(centre.direction[0])
        if cmath.isfinite(place):
            return _name(centre), self.numbers.cell(place)
        if cmath.isfinite(direction):
            return _name(
                centre
            ), f"at infinity, at {self.numbers.angle(round(math.degrees(cmath.phase(direction)), 6) % 180)}"
        return _name(centre), "no relative motion"

    def _numbered(self, mark: Mark) -> Iterator[Mark]:
        """A centre is named by its links' numbers, so every link shows its own, whichever labels are asked for."""
        if not isinstance(mark, LinkName) or mark.shows is None:
            yield mark
        elif not mark.is_number:
            yield replace(mark, text=f"{self._numbers[mark.shows.name]} {mark.text}")
        else:
            yield mark
            if mark.shows.name == GROUND or mark.shows.name not in self.linkage.links:
                yield replace(mark, is_number=False)

    def add_to(self, diagram: Diagram) -> None:
        diagram.marks = [each for mark in diagram.marks for each in self._numbered(mark)]
        circle: list[Mark] = [Sweep("DETAIL", 0j, 1)]
        for number in self._numbers.values():
            circle += [
                Glyph(CENTRES, "POINT", self._corner(number)),
                Name(str(number), self._corner(number), layer=CENTRES),
            ]
        diagram.stages |= dict.fromkeys(circle, len(diagram.procedure))

        primaries = [each for each in self._located if each.centre.joint]
        steps = [(self._primary_sentence(primaries), primaries)]
        steps += [(self._sentence(each), [each]) for each in self._located if not each.centre.joint]
        for sentence, group in steps:
            marks, chords = [mark for each in group for mark in self._marks(each)], list(map(self._chord, group))
            for mark in (*marks, *chords):
                diagram.stages.setdefault(mark, len(diagram.procedure))
            diagram.marks += marks
            circle += chords
            diagram.procedure.append(sentence)
        diagram.side_views.append(SideView("Circle diagram", circle, _CIRCLE, unit="", most=_CIRCLE * 1.3))
        diagram.further_tables.append([(f"Centres ({self.linkage.units})", "x, y"), *map(self._row, self.centres)])
        diagram.remarks.append(
            "In the circle diagram each centre is a chord: heavy at a joint, and light once it is found."
        )

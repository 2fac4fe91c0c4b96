"""The report of `cadlink info`, in words."""

from collections.abc import Iterator
from dataclasses import dataclass

import cadlink
from cadlink.api.info import CircuitReport, Ends, FactReport, FourLinkReport, InfoReport, VariedLoop
from cadlink.errors import listing
from cadlink.words import decimals_for, plain

_FEW_CIRCUITS = 2


def _mobility(report: InfoReport) -> Iterator[str]:
    n, j, h, true = report.links, report.pairs, report.higher_pairs, report.true_mobility
    yield f"n = {n} links, j = {j} lower pairs, h = {h} higher pairs"
    for point, count in report.multiple_hinges.items():
        yield f"{point} joins {count} links, so it counts as {count - 1} pairs"
    yield f"F = 3({n} - 1) - 2({j}) - {h} = {report.mobility}"
    if true is None:
        yield "It never closes: its lengths fit together in no position."
    else:
        words = f"True mobility: {true}"
        if true > report.mobility:
            words += f", since special geometry makes {true - report.mobility} of its constraints redundant"
        yield f"{words}." if true else f"{words}. It is a structure."
    for group in report.rigid_subchains:
        yield f"{listing(group)} are rigid together."


def _four_links(loop: FourLinkReport) -> Iterator[str]:
    yield f"{loop.inequality}: {'Grashof' if loop.grashof else 'not Grashof'}"
    if loop.category:
        yield f"Category: {loop.category}. Turning fully: {listing(loop.turn_fully) or 'no link'}."
    for link, category in loop.inversions.items():
        yield f"With {link} fixed: {category or 'it never closes'}"


def _categories(name: str, loop: VariedLoop) -> Iterator[str]:
    for each in loop["ranges"]:
        low, high = each["from"], each["to"]
        if high is None:
            where = f"{name} > {low:g}"
        elif low == high:
            where = f"{name} = {low:g}"
        else:
            where = f"{low:g} < {name} < {high:g}"
        yield f"{where}: {each['category'] or 'it never closes'}"


def _section(heading: str, lines: Iterator[str]) -> Iterator[str]:
    yield from ("", heading)
    yield from (f"  {line}" for line in lines)


@dataclass(frozen=True)
class Description:
    report: InfoReport
    mechanism: "cadlink.Mechanism"
    every_circuit: bool
    """If not, a long list of circuits is cut to the sketch's."""

    def _value(self, value: float, unit: str) -> str:
        if unit == "deg":
            return f"{plain(value, 4)}°"
        return f"{plain(value, decimals_for(self.mechanism.size, 7))} {unit}"

    def _range(self, ends: Ends, unit: str) -> str:
        low, high = ends
        if low is None:
            return "without end" if high is None else f"up to {self._value(high, unit)} without end"
        if high is None:
            return f"from {self._value(low, unit)} without end"
        if unit == "deg" and ends in ([-180, 180], [0, 360]):
            return "a full turn"
        return f"{self._value(low, unit)} to {self._value(high, unit)} (through {self._value(high - low, unit)})"

    def _fact(self, fact: FactReport) -> str:
        where = "" if fact.at is None else f", at {plain(fact.at, 1)}° of its turn"
        return f"{fact.name}: {self._value(fact.value, fact.unit)}{where}"

    def _held_limits(self) -> Iterator[str]:
        for name, ranges in self.report.limits.items():
            yield from (f"{name}: {self._range(ends, self.mechanism.quantities[name])}" for ends in ranges)

    def _circuit(self, driver: str, circuit: CircuitReport | None) -> Iterator[str]:
        if circuit is None:
            yield "It does not move in that range."
            return
        unit = self.mechanism.quantities[driver]
        yield f"{driver}: {self._range(circuit.range, unit)}"
        for link, ends in circuit.swings.items():
            yield f"{link}: {self._range(ends, 'deg')}"
        for slider, ends in circuit.strokes.items():
            if slider != driver:
                yield f"{slider}: {self._range(ends, self.report.units)}"
        for kind, events in (("toggle", circuit.toggles), ("change point", circuit.change_points)):
            yield from (f"{kind} at {event.at}: {driver} = {self._value(event.value, unit)}" for event in events)
        for name, ratio in circuit.time_ratios.items():
            yield f"time ratio of {name}: {plain(ratio, 6)}"
        for point, (low, high) in circuit.transmission_angles.items():
            yield f"transmission angle at {point}: {self._value(low or 0, 'deg')} to {self._value(high or 0, 'deg')}"

    def lines(self) -> Iterator[str]:
        report = self.report
        yield report.title
        yield from _section("Mobility", _mobility(report))
        if report.loops:
            heading = "Independent loops (a link's name stands for its angle)"
            yield from _section(heading, (loop.equation for loop in report.loops))
        yield from _section("Plan", (f"{number}. {words}" for number, words in enumerate(report.plan, 1)))
        for joint, facts in report.joints.items():
            yield from _section(f"Joint {joint}", map(self._fact, facts))
        for loop in report.four_link_loops:
            yield from _section(f"{loop.kind} loop: {', '.join(loop.links)}", _four_links(loop))
        if not report.circuits and any(report.limits.values()):
            yield from _section("Limits, from the sketch with the other inputs held", self._held_limits())
        held = ", with the other inputs held" if len(report.limits) > 1 else ""
        for driver, stretch in report.working.items():
            yield from _section(f"Over the range of {driver}{held}", self._circuit(driver, stretch))
        is_cut = not self.every_circuit and len(report.circuits) > _FEW_CIRCUITS
        for circuit in report.circuits[: 1 if is_cut else None]:
            heading = "Circuit 1 (the sketch's)" if circuit.number == 1 else f"Circuit {circuit.number}"
            yield from _section(heading, self._circuit(next(iter(report.limits)), circuit))
        if is_cut:
            yield from ("", f"There are {report.circuit_count - 1} more circuits. Show them with --circuit 2, or all.")


def describe_varied(name: str, loops: list[VariedLoop]) -> Iterator[str]:
    for loop in loops:
        yield from _section(f"Category of {', '.join(loop['links'])}, as {name} changes", _categories(name, loop))

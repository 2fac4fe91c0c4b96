"""The report of `cadlink info`, in words."""

from collections.abc import Iterator, Sequence
from typing import Any

from cadlink.errors import listing
from cadlink.mechanism.model import Linkage
from cadlink.words import decimals_for, plain

Document = dict[str, Any]


def _range(ends: Sequence[float | None], unit: str, decimals: int) -> str:
    low, high = ends
    if low is None or high is None:
        known = [
            f"{word} {plain(end, decimals)}{unit}"
            for word, end in zip(("from", "up to"), ends, strict=True)
            if end is not None
        ]
        return " ".join([*known, "without end"])
    if unit == "°" and high - low >= 360:
        return "a full turn"
    return (
        f"{plain(low, decimals)}{unit} to {plain(high, decimals)}{unit} (through {plain(high - low, decimals)}{unit})"
    )


def _mobility(d: Document) -> Iterator[str]:
    n, j, h, true = d["links"], d["pairs"], d["higher_pairs"], d["true_mobility"]
    yield f"  n = {n} links, j = {j} lower pairs, h = {h} higher pairs"
    for point, count in d["multiple_hinges"].items():
        yield f"  {point} joins {count} links, so it counts as {count - 1} pairs"
    yield f"  F = 3({n} - 1) - 2({j}) - {h} = {d['mobility']}"
    if true is None:
        yield "  It never closes: its lengths fit together in no position."
    else:
        special = f", since special geometry makes {true - d['mobility']} of its constraints redundant" * (
            true > d["mobility"]
        )
        yield f"  True mobility: {true}{special}{'. It is a structure' * (true == 0)}."
    for group in d["rigid_subchains"]:
        yield f"  {listing(group)} are rigid together."


def _loop(loop: Document) -> Iterator[str]:
    yield f"{loop['kind']} loop: {', '.join(loop['links'])}"
    yield f"  {loop['inequality']}: {'Grashof' if loop['grashof'] else 'not Grashof'}"
    if loop["category"]:
        yield f"  Category: {loop['category']}. Turning fully: {listing(loop['turn_fully']) or 'no link'}."
    for link, category in loop["inversions"].items():
        yield f"  With {link} fixed: {category or 'it never closes'}"


def describe(d: Document, linkage: Linkage) -> Iterator[str]:
    def units(name: str) -> tuple[str, int]:
        return ("°", 4) if linkage.quantities[name].is_angle else (f" {linkage.units}", decimals_for(linkage.size, 7))

    yield from (d["title"], "", "Mobility", *_mobility(d))
    if d["loops"]:
        yield from (
            "",
            "Independent loops (a link's name stands for its angle)",
            *(f"  {k['equation']}" for k in d["loops"]),
        )
    yield from ("", "Plan", *(f"  {number}. {words}" for number, words in enumerate(d["plan"], 1)))
    for loop in d["four_link_loops"]:
        yield from ("", *_loop(loop))
    if not d["circuits"] and any(d["limits"].values()):
        yield from ("", "Limits, from the sketch with the other inputs held")
        yield from (f"  {name}: {_range(ends, *units(name))}" for name, each in d["limits"].items() for ends in each)
    for number, circuit in enumerate(d["circuits"], 1):
        (driver,) = d["limits"]
        yield from (
            "",
            f"Circuit {number}" + " (the sketch's)" * (number == 1),
            f"  {driver}: {_range(circuit['range'], *units(driver))}",
        )
        yield from (f"  {link}: {_range(ends, '°', 4)}" for link, ends in circuit["swings"].items())
        yield from (
            f"  {name}: {_range(ends, *units(name))}" for name, ends in circuit["strokes"].items() if name != driver
        )
        unit, decimals = units(driver)
        for kind in ("toggle", "change_point"):
            for event in circuit[f"{kind}s"]:
                yield f"  {kind.replace('_', ' ')} at {event['at']}: {driver} = {plain(event[driver], decimals)}{unit}"
        yield from (f"  time ratio of {name}: {plain(ratio, 6)}" for name, ratio in circuit["time_ratios"].items())
        for point, (low, high) in circuit["transmission_angles"].items():
            yield f"  transmission angle at {point}: {plain(low, 4)}° to {plain(high, 4)}°"
    for loop in d["vary"]["loops"] if "vary" in d else ():
        name = d["vary"]["name"]
        yield from ("", f"Category of {', '.join(loop['links'])}, as {name} changes")
        for each in loop["ranges"]:
            low, high = each["from"], each["to"]
            where = (
                f"{name} > {low:g}"
                if high is None
                else f"{name} = {low:g}"
                if low == high
                else f"{low:g} < {name} < {high:g}"
            )
            yield f"  {where}: {each['category'] or 'it never closes'}"

"""Numbers with a tolerance, such as "110 ± 0.2"."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from cadlink.formats.numbers import split_unit
from cadlink.geometry.per_design import PerDesign
from cadlink.mechanism.variation import Dimension

# Between a name and a number, "+-" with no space before it is arithmetic.
_SIGN = re.compile(r"\s*(?:±|\+/-|\+/−)\s*|\s+\+-\s+|(?<=[\d°])\s*\+-\s*(?=[\d.])")
_ANY_SIGN = ("±", "+/", "+-")


class Toleranced(str):
    """The nominal part of such a text, so that whatever reads a number reads this too."""

    spread: str
    typed: str
    name: str

    @classmethod
    def of(cls, nominal: str, spread: str, typed: str, name: str) -> Self:
        made = cls(nominal)
        made.spread, made.typed, made.name = spread, typed, name
        return made


def _with_unit_of(text: str, other: str) -> str:
    """One unit serves both numbers."""
    own, lent = split_unit(text), None if other.endswith("%") else split_unit(other)
    return f"{text} {lent[1]}" if own and lent and lent[1] and not own[1] else text


def split_tolerance(text: str, name: str = "") -> str:
    """A `Toleranced`, or the text as it is."""
    match = _SIGN.search(text)
    if not match or not match.start():
        return text
    nominal, spread = text[: match.start()].strip(), text[match.end() :].strip()
    if match[0].strip() == "+-" and match[0] != " +- " and not re.fullmatch(r"[-+]?[\d.]+°?", nominal):
        return text
    if not spread.endswith("%") and re.fullmatch(r"[^*()^]+", text):
        nominal, spread = _with_unit_of(nominal, spread), _with_unit_of(spread, nominal)
    return Toleranced.of(nominal, spread, text, name)


def overridden(written: object, value: float | str, name: str) -> float | str:
    """Another value of a parameter keeps the file's tolerance, unless it has its own."""
    value = split_tolerance(value, name) if isinstance(value, str) else value
    if isinstance(written, Toleranced) and not isinstance(value, Toleranced | PerDesign):
        nominal = value if isinstance(value, str) else f"{value:.17g}"
        return Toleranced.of(nominal, written.spread, f"{nominal} ± {written.spread}", name)
    return value


def mark_tolerances(text: str, document: dict[str, object]) -> dict[str, object]:
    def marked(value: object, keys: tuple[str, ...]) -> object:
        if isinstance(value, dict):
            return {key: marked(each, (*keys, key)) for key, each in value.items()}
        if isinstance(value, list):
            ends = "xy" if len(value) == 2 else map(str, range(1, len(value) + 1))
            return [marked(each, (*keys, end)) for each, end in zip(value, ends, strict=True)]
        return split_tolerance(value, ".".join(keys[1:])) if isinstance(value, str) and len(keys) > 1 else value

    if not any(sign in text for sign in _ANY_SIGN):
        return document
    return {key: marked(value, (key,)) for key, value in document.items()}


@dataclass
class Dimensions:
    """Those of one reading of a file."""

    shifts: Mapping[str, float] = field(default_factory=dict)
    """What to add to each."""
    found: dict[str, Dimension] = field(default_factory=dict)

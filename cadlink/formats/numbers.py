"""One number as people type it: with a unit, as a fraction, or in feet and inches."""

import math
import re
import unicodedata

from cadlink.errors import InputError
from cadlink.formats.units import KINDS, factor_between, si_unit
from cadlink.mechanism.model import MILLIMETRES

LARGEST = 1e15

_UNIT_NAMES = {
    "mm": "millimetre millimetres millimeter millimeters",
    "cm": "centimetre centimetres centimeter centimeters",
    "m": "metre metres meter meters",
    "in": "inch inches \" ″ ” '' ’’ ′′",
    "ft": "foot feet ' ′ ’",
    "deg": "degree degrees ° º ˚",
    "rad": "radian radians",
}
_UNITS = {alias: unit for unit, aliases in _UNIT_NAMES.items() for alias in (unit, *aliases.split())}
_DEGREES = {"deg": 1.0, "rad": math.degrees(1)}

_SUBDIVISIONS = {("ft", "in"): (12,), ("deg", "ft"): (60,), ("deg", "ft", "in"): (60, 60)}
"""How many of each unit make the one before it. After degrees, the marks of feet and inches are minutes and seconds."""

_TERM = re.compile(
    r"""\s*(?: (?:(?P<whole>\d+)\s+)? (?P<over>\d+\.?\d*) \s*/\s* (?P<under>\d+\.?\d*)
             | (?P<plain>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?) )
        \s*(?P<unit>[^\d\s.+/-]*\.?)""",
    re.IGNORECASE | re.VERBOSE,
)
_HYPHENATED = re.compile(r"(?<![\w.*/^)])(\d+)-(\d+)/(\d+)(?![\d.])")


def tidy(text: str) -> str:
    """Undo what word processors and input methods do to signs, digits and spaces."""
    if text.isascii():
        return text.strip()
    text = re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    text = re.sub("[−‒–—]", "-", text)
    return "".join(c for c in text if unicodedata.category(c) != "Cf").replace("\xa0", " ").strip()


def unit_named(text: str) -> str | None:
    return _UNITS.get(tidy(text).removesuffix(".").casefold())


def finite(value: float, text: object) -> float:
    if not abs(value) < LARGEST:
        raise InputError(f"{text} is not a usable number. Give a finite one, smaller than {LARGEST:g}.")
    return value * 1.0


def kind_of(unit: str | None) -> str:
    if unit is None:
        return "a plain number"
    if compound := si_unit(unit):
        return KINDS[compound]
    return "an angle" if unit in _DEGREES else "a length"


def convert(value: float, unit: str, wanted: str | None) -> float:
    """To `wanted`: "deg", a unit of length, or one that is made of others."""
    for table in (_DEGREES, MILLIMETRES):
        if unit in table and wanted in table:
            return value if unit == wanted else value * table[unit] / table[wanted]
    if wanted and (factor := factor_between(unit, wanted)):
        return value * factor
    raise InputError(f"{value:g} {unit} is in the wrong kind of unit: {kind_of(wanted)} is needed.")


def _with_plain_fractions(text: str) -> str:
    """1½ as 1 1/2."""
    return re.sub("[¼-¾⅐-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text).replace("⁄", "/")


def refuse_hyphenated_fraction(text: str) -> None:
    """A workshop writes 1-1/4 for one and a quarter, and arithmetic makes it three quarters."""
    joined = re.sub(r"-\s+(?=\d+/)", "-", _with_plain_fractions(text)) if not text.isascii() else text
    for whole, over, under in _HYPHENATED.findall(joined):
        if float(over) < float(under):
            fraction = f"{over}/{under}"
            raise InputError(
                f'"{whole}-{fraction}" is ambiguous. Write {whole} {fraction} for the mixed number, '
                f"or {whole} - {fraction} for the difference."
            )


def _size(term: re.Match[str]) -> float:
    if term["plain"]:
        return float(term["plain"])
    over, under = float(term["over"]), float(term["under"])
    if not under:
        raise InputError(f'"{term[0].strip()[:60]}" cannot be worked out: it has a division by zero.')
    if term["whole"] and over >= under:
        raise InputError(f'"{term[0].strip()[:60]}" is not a fraction that can be read. Write it like 1 1/4 or 5/4.')
    return float(term["whole"] or 0) + over / under


def _terms(text: str) -> list[tuple[float, str | None]] | None:
    """Each number with its unit, of a text that has nothing else."""
    terms: list[tuple[float, str | None]] = []
    while text and len(terms) < 3:
        term = _TERM.match(text)
        if not term or (term["unit"] and not unit_named(term["unit"])):
            return None
        terms.append((_size(term), unit_named(term["unit"])))
        text = text[term.end() :].strip()
        if terms[-1][1] == "ft" and re.match(r"-\d", text):
            # As an architect writes 2'-6".
            text = text[1:]
    return terms if terms and not text else None


def _with_compound_unit(text: str) -> list[tuple[float, str | None]] | None:
    term = _TERM.match(text)
    unit = text[term.start("unit") :].strip() if term else ""
    return [(_size(term), unit)] if term and si_unit(unit) else None


def split_unit(text: str) -> tuple[float, str | None] | None:
    """The number and the unit of "40", "2.5 in", "1 1/4" or "2' 6\\"". None for anything else."""
    typed = tidy(text)
    refuse_hyphenated_fraction(typed)
    sign, typed = -1 if typed.startswith("-") else 1, re.sub(r"^[+-]", "", typed)
    terms = _terms(_with_plain_fractions(typed)) or _with_compound_unit(_with_plain_fractions(typed))
    if terms is None:
        return None
    (value, unit), *smaller = terms
    if smaller:
        units = [each or "" for _, each in terms]
        counts = _SUBDIVISIONS.get(("ft", "in") if units == ["ft", ""] else tuple(units))
        if counts is None or any(part >= count for (part, _), count in zip(smaller, counts, strict=True)):
            return None
        value += sum(part / math.prod(counts[: index + 1]) for index, (part, _) in enumerate(smaller))
    return finite(sign * value, f'"{text}"'), unit


def number(text: str, wanted: str | None, assumed: str | None = None) -> float:
    """Read one number in the unit `wanted`. A bare one is in `assumed`, or else in `wanted` already."""
    parts = split_unit(text)
    if parts is None:
        hint = "Use a point for decimals" if re.search(r"\d,\d", text) else "Write it like 40, -2.5, 2.5in or 1 1/4"
        raise InputError(f'"{text.strip()[:60]}" is not a number. {hint}.')
    unit = parts[1] or assumed
    return convert(parts[0], unit, wanted) if unit else parts[0]

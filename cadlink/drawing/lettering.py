"""Text with subscripts, and how much room it takes."""

import re
import unicodedata
from functools import lru_cache

from cadlink.words import GREEK

SMALL, LARGE = 2.5, 3.5
"""The heights of capitals, in mm on paper."""

STACKED = 4.2
"""The height that a large text with a subscript has in LibreCAD, which prints a subscript at 4/9 of it."""

ABOVE, BELOW = 1.22, 0.32
"""How far text may reach above and below its baseline, in heights."""

_OPEN, _CLOSE = "\ue000", "\ue001"
_STACKED_WIDTH, _OTHER_WIDTH, _EAST_ASIAN_WIDTH, _NARROWEST = 0.7, 1.2, 1.7, 0.5

_NAME = re.compile(r"(?P<stem>[^\W\d_]+)(?:(?P<digits>\d+)|_(?P<suffix>[^\W_]{1,4}))?(?P<primes>'*)")

_PARTS: tuple[str, ...] = ("x", "y", "angle", "omega", "alpha", "v", "a", "vx", "vy", "ax", "ay", "transmission")
_PARTS += ("effort", "force", "moment", "torque", "power", "pressure", "advantage")
"""What may follow the dot in the name of a quantity or a reading."""

# In heights: the wider of LibreCAD's ISO 3098 and of DejaVu Sans, which other viewers fall back on.
_WIDTHS = {
    letter: width
    for width, letters in {
        0.6: "|!',.:;Ii",
        0.7: "()*[]`jl",
        0.8: ' "-/?FJL\\cfkrstz',
        0.9: "$0123456789EKPSTYabdeghnopquvxy{}°θαβγδφψ",
        1.0: "ABCRUVXZ",
        1.4: "%@Wm",
    }.items()
    for letter in letters
}


def literal(text: str) -> str:
    """A user's text, on one line, with nothing in it that could be taken for markup."""
    text = unicodedata.normalize("NFC", text).translate(str.maketrans("−–—‘’′“”", "---'''\"\""))
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def subscript(text: str) -> str:
    return f"{_OPEN}{text}{_CLOSE}"


def typeset(name: str, prime: bool = False, position: int | None = None) -> str:
    """A name as a textbook prints it: theta2 as θ₂, O_A with a low A, and B in position 3 as B₃."""
    stem, low = unicodedata.normalize("NFKC", literal(name)), ""
    match = _NAME.fullmatch(stem)
    owner, _, part = name.rpartition(".")
    if match and (len(match["stem"]) == 1 or match["stem"] in GREEK):
        stem = GREEK.get(match["stem"], match["stem"]) + match["primes"]
        low = match["digits"] or match["suffix"] or ""
    elif part in ("omega", "alpha") and re.fullmatch(r"(theta|θ)\d*", owner):
        return typeset(part + owner.removeprefix("theta").removeprefix("θ"))
    elif owner and part in _PARTS:
        return f"{typeset(owner)} {GREEK.get(part, part)}"
    if prime:
        stem += "'"
    if position is not None:
        low = f"{low},{position}" if low else str(position)
    return stem + subscript(low) if low else stem


def runs(text: str) -> list[tuple[str, bool]]:
    """The pieces of a text, each with whether it is a subscript."""
    return [(piece, bool(index % 2)) for index, piece in enumerate(re.split(f"[{_OPEN}{_CLOSE}]", text)) if piece]


def unmarked(text: str) -> str:
    return "".join(piece for piece, _ in runs(text)).replace("\xa0", " ")


def _letter_width(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    return _EAST_ASIAN_WIDTH if unicodedata.east_asian_width(letter) in "WF" else _OTHER_WIDTH


def is_stacked(text: str, height: float) -> bool:
    """Whether DXF lowers its subscripts. In small text they would be too small to read, and stay on the line."""
    return height == LARGE and _OPEN in text


def greatest_height(text: str, height: float) -> float:
    """In any format."""
    return STACKED if is_stacked(text, height) else height


@lru_cache(maxsize=4096)
def _heights_wide(text: str, of_a_subscript: float) -> float:
    return sum(sum(map(_letter_width, piece)) * (of_a_subscript if low else 1) for piece, low in runs(text))


def width(text: str, height: float = SMALL) -> float:
    if is_stacked(text, height):
        return _heights_wide(text, _STACKED_WIDTH) * STACKED
    return _heights_wide(text, 1) * height


def shorten(text: str, room: float, height: float = SMALL) -> str:
    if width(text, height) <= room:
        return text
    text = text[: int(room / height / _NARROWEST)]
    while text and (width(text + "...", height) > room or text.count(_OPEN) > text.count(_CLOSE)):
        text = text[:-1]
    return text + "..."


def wrap_text(text: str, room: float, height: float = SMALL) -> list[str]:
    """Break at spaces. A no-break space keeps its words together."""
    lines: list[str] = []
    for word in text.split(" "):
        word = shorten(word.replace("\xa0", " "), room, height)
        if lines and width(f"{lines[-1]} {word}", height) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines

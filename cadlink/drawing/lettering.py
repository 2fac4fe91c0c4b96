"""Text with subscripts, and how much room it takes."""

import re
import unicodedata
from functools import lru_cache

SMALL, LARGE = 2.5, 3.5
"""The heights of capitals, in mm on paper."""

ABOVE, BELOW = 1.22, 0.32
"""How far text may reach above and below its baseline, in heights."""

_OPEN, _CLOSE = "\ue000", "\ue001"
_GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon eta theta lambda mu rho sigma tau phi psi omega".split(),  # noqa: SIM905
        "αβγδεηθλμρστφψω",
        strict=True,
    )
)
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
    match = re.fullmatch(r"([^\W\d_]+)(?:(\d+)|_([^\W_]{1,4}))?('*)", stem)
    if match and (len(match[1]) == 1 or match[1] in _GREEK):
        stem, low = _GREEK.get(match[1], match[1]) + match[4], match[2] or match[3] or ""
    elif (parts := name.rpartition("."))[0] and parts[2] in ("x", "y", "angle"):
        return f"{typeset(parts[0])} {parts[2]}"
    if position is not None:
        low = f"{low},{position}" if low else str(position)
    return stem + "'" * prime + (subscript(low) if low else "")


def runs(text: str) -> list[tuple[str, bool]]:
    """The pieces of a text, each with whether it is a subscript."""
    return [(piece, bool(index % 2)) for index, piece in enumerate(re.split(f"[{_OPEN}{_CLOSE}]", text)) if piece]


def unmarked(text: str) -> str:
    return "".join(piece for piece, _ in runs(text)).replace("\xa0", " ")


@lru_cache(maxsize=4096)
def _heights_wide(text: str) -> float:
    def letter(c: str) -> float:
        return _WIDTHS.get(c) or (1.7 if unicodedata.east_asian_width(c) in "WF" else 1.2)

    return sum(sum(map(letter, piece)) * (0.8 if low else 1) for piece, low in runs(text))


def width(text: str, height: float = SMALL) -> float:
    return _heights_wide(text) * height


def shorten(text: str, room: float, height: float = SMALL) -> str:
    if width(text, height) <= room:
        return text
    text = text[: int(room / height / 0.5)]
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

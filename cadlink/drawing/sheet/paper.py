"""Paper sizes and standard scales."""

import math
import re
from contextlib import suppress

from cadlink import tolerances
from cadlink.errors import InputError, listing
from cadlink.mechanism.model import MILLIMETRES

PAPERS = {
    "A4": complex(297, 210),
    "A3": complex(420, 297),
    "A2": complex(594, 420),
    "A1": complex(841, 594),
    "A0": complex(1189, 841),
    "Letter": complex(279.4, 215.9),
    "Tabloid": complex(431.8, 279.4),
}
"""In mm, landscape."""

_LARGEST_SCALE = 1e12


def both_ways(name: str) -> list[complex]:
    """A paper's size in landscape, and in portrait."""
    return [PAPERS[name], complex(PAPERS[name].imag, PAPERS[name].real)]


def read_paper(typed: str) -> tuple[str, list[complex]]:
    """The paper of "A4" or "A4-portrait", and the sizes that this allows."""
    name, *way = re.split(r"[\s-]+", typed.strip().casefold(), maxsplit=1)
    for known in PAPERS:
        if known.casefold() == name and way in ([], ["landscape"], ["portrait"]):
            landscape, portrait = both_ways(known)
            return known, [{"landscape": landscape, "portrait": portrait}[each] for each in way] or both_ways(known)
    raise InputError(f'There is no paper "{typed}". Use {listing(PAPERS, "or")}. You may add -landscape or -portrait.')


def usual_papers(units: str) -> list[str]:
    """Smallest first."""
    return [*(("Letter", "Tabloid") if units in ("in", "ft") else ("A4", "A3")), "A2", "A1", "A0"]


def read_scale(scale: str | float) -> float:
    """Length on paper over true length, from "1:2" or a plain number."""
    paper, *true = re.split("[:/]", str(scale), maxsplit=1)
    with suppress(ValueError, ZeroDivisionError):
        ratio = float(paper) / (float(true[0]) if true else 1)
        if float(paper) > 0 and 1 / _LARGEST_SCALE < ratio < _LARGEST_SCALE:
            return ratio
    raise InputError(f'"{scale}" is not a scale. Write it like 1:2 for half size, or 5:1.')


def scale_text(scale: float) -> str:
    # To five figures, and then without an exponent.
    ratio = float(f"{max(scale, 1 / scale):.5g}")
    return f"{ratio:.12g}:1" if scale > 1 else f"1:{ratio:.12g}"


def standard_scale(most: float) -> float:
    """The largest of 1, 2 and 5 × 10ⁿ up to `most`; or 2.5 or 4, if that would leave half the room empty."""
    decade = math.floor(math.log10(most))

    def largest(*steps: float) -> float:
        options = (step * 10.0**power for step in steps for power in (decade - 1, decade, decade + 1))
        return max(option for option in options if option <= most * (1 + tolerances.CLOSE))

    usual = largest(1, 2, 5)
    return usual if (usual / most) ** 2 > 0.5 else largest(1, 2, 2.5, 4, 5)


def read_width(width: str | float) -> float:
    """In mm, from a number or from text such as "120mm" or "5in"."""
    match = re.fullmatch(r"\s*([\d.]+)\s*([a-z]*)\s*", str(width).casefold())
    units = {"": 1.0, "pt": 25.4 / 72, **MILLIMETRES}
    with suppress(ValueError):
        if match and match[2] in units and 50 <= (size := float(match[1]) * units[match[2]]) <= 1200:
            return size
    raise InputError(f'"{width}" is not a usable width. Give one from 50mm to 1200mm, such as 120mm or 5in.')

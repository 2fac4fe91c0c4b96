"""Numbers, places and Greek names as messages and sheets print them."""

import math
from collections.abc import Iterable, Mapping
from itertools import islice

MOST_MESSAGES = 50
_MOST_DECIMALS = 9

GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "epsilon": "ε",
    "eta": "η",
    "theta": "θ",
    "lambda": "λ",
    "mu": "μ",
    "rho": "ρ",
    "sigma": "σ",
    "tau": "τ",
    "phi": "φ",
    "psi": "ψ",
    "omega": "ω",
}
"""The letters that a sheet prints for these names, and that a user may type in their place."""

_JUST_BELOW_A_DECADE = 1e-9
"""So that a size of 99.99999999, which is 100 but for rounding, counts as 100."""


def plain(value: float, decimals: int) -> str:
    """A number to so many decimals, without trailing zeros or a minus on zero."""
    text = f"{value:.{decimals}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    if text == "-0":
        return "0"
    return text


def fixed(value: float, decimals: int) -> str:
    """With all its decimals. Adding zero turns -0 into 0."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def decimals_for(size: float, figures: int) -> int:
    """The decimals that show a length of this size to so many significant figures."""
    return max(0, figures - 1 - math.floor(math.log10(size) + _JUST_BELOW_A_DECADE))


def significant(value: float, figures: int = 4, among: float = 0) -> str:
    """To so many figures of itself, or of a larger value of its kind. It has no exponent, and no trailing zeros."""
    size = max(abs(value), among)
    return plain(value, min(decimals_for(size, figures), _MOST_DECIMALS)) if size else "0"


def value_text(value: float, unit: str, size: float) -> str:
    """An angle, whose unit is "deg", or a length to five figures of a mechanism's size."""
    if unit == "deg":
        return f"{plain(value, 2)}°"
    return f"{plain(value, decimals_for(size, 5))} {unit}"


def unit_words(unit: str) -> str:
    """To follow the word "in"."""
    return "inches" if unit == "in" else unit


def place_text(place: complex) -> str:
    """A place to six figures, for a message. What is zero but for rounding prints as 0."""
    x, y = round(place.real, 9) + 0.0, round(place.imag, 9) + 0.0
    return f"({x:.6g}, {y:.6g})"


def unreversed(high: float, low: float, is_angle: bool, form: str) -> str:
    """What to write for a range whose ends came in the wrong order. `form` has a place for each end."""
    swapped = form.format(f"{low:g}", f"{high:g}")
    if not is_angle or high - low >= 360:
        return f"Write {swapped}."
    return f"Write {swapped}; or for the other way round, {form.format(f'{high:g}', f'{low + 360:g}')}."


def first_few(messages: Iterable[str], count: int) -> list[str]:
    """The first of `count` messages, and how many more there are. The rest are never asked for."""
    few = list(islice(messages, MOST_MESSAGES))
    if count > MOST_MESSAGES:
        few.append(f"... and {count - MOST_MESSAGES} more.")
    return few


def settings_text(parameters: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:g}" for name, value in parameters.items())


def plural(noun: str, count: int) -> str:
    """The noun alone, with an s unless there is one."""
    return noun if count == 1 else f"{noun}s"

"""Numbers as messages print them."""

import math


def plain(value: float, decimals: int) -> str:
    """A number to so many decimals, without trailing zeros or a minus on zero."""
    text = f"{value:.{decimals}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def decimals_for(size: float, figures: int) -> int:
    """The decimals that show a length of this size to so many significant figures."""
    return max(0, figures - 1 - math.floor(math.log10(size) + 1e-9))


def fixed(value: float, decimals: int) -> str:
    """With all its decimals, and never as -0."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}"

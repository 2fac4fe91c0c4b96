"""The errors that cadlink raises, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_SUGGESTED = 40


class CadlinkError(Exception):
    """Base of every error that cadlink raises. The message names the cause and a way out."""


class InputError(CadlinkError):
    """A file, a value or an option cannot be used as it stands. Nothing was written."""


class OutputError(CadlinkError):
    """A file could not be written. Whatever was there before is untouched."""


def listing(names: Iterable[str], last: str = "and") -> str:
    """Join names as a sentence does: "A, B and C"."""
    items = list(names)
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {last} {items[-1]}"


def closest_name(name: str, valid: Iterable[str]) -> str | None:
    """The valid name that was probably meant, if any is near."""
    folded = {option.casefold(): option for option in valid}
    close = get_close_matches(name.casefold(), folded, n=1)
    return folded[close[0]] if close else None


def suggest(name: str, valid: Iterable[str]) -> str:
    """The way out of an unknown name: the likeliest valid one, and the list."""
    options = list(valid)
    if not options:
        return "There are none."
    shown = options[:_MOST_SUGGESTED]
    if len(options) > _MOST_SUGGESTED:
        shown.append("...")
    advice = f"Choose from {', '.join(shown)}."
    if guess := closest_name(name, options):
        return f'Did you mean "{guess}"? {advice}'
    return advice

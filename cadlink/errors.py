"""The errors that cadlink raises, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class CadlinkError(Exception):
    """Base of every error that cadlink raises. The message names the cause and a way out."""


class InputError(CadlinkError):
    """A file, a value or an option cannot be used as it stands."""


class OutputError(CadlinkError):
    """A file could not be written. Whatever was there before is untouched."""


def listing(names: Iterable[str], last: str = "and") -> str:
    """Join names as a sentence does: "A, B and C"."""
    items = list(names)
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def suggest(name: str, valid: Iterable[str]) -> str:
    """The way out of an unknown name: the likeliest valid one, and the list."""
    options = list(valid)
    folded = {option.casefold(): option for option in options}
    close = get_close_matches(name.casefold(), folded, n=1)
    guess = ""
    if close:
        guess = f'Did you mean "{folded[close[0]]}"? '
    if not options:
        return "There are none."
    return f"{guess}Choose from {', '.join(options[:40])}{', ...' if len(options) > 40 else ''}."

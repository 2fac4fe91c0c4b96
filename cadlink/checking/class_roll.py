"""Whose a drawing is, from the name of its file."""

import re
import unicodedata
from collections.abc import Sequence

from cadlink.errors import InputError, listing


def _words(text: str) -> tuple[str, ...]:
    """In small letters, without accents."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", letters))


class ClassRoll:
    def __init__(self, names: Sequence[str], stems: Sequence[str]) -> None:
        """`stems` are those of the exercise sheets that were handed out."""
        self._names, self._stems = names, list(stems)
        self._words = [set(_words(name)) for name in names]

    def row_of(self, stem: str) -> int:
        """A course's web site adds words to a file's name, or turns the name round. The fullest name in it counts."""
        if stem in self._stems:
            return self._stems.index(stem)
        found = [row for row, words in enumerate(self._words) if words and words <= set(_words(stem))]
        fullest = [row for row in found if not any(self._words[row] < self._words[other] for other in found)]
        if not fullest:
            raise InputError(f'"{stem}" has none of the names in the table. Rename the file.')
        if len(fullest) > 1:
            names = listing((self._names[row] for row in fullest), "or")
            raise InputError(f'"{stem}" could be the drawing of {names}. Give it the name of its exercise sheet.')
        return fullest[0]

"""Text for DXF, escaped so that it stays text."""

import re

from cadlink.drawing import lettering

_CODES = r"(?<=%)(?=[%<])|(?<=\\)(?=[UM]\+)"


def mtext_markup(text: str) -> str:
    """Subscripts become stacks. An empty group parts what would be a code."""

    def escaped(piece: str) -> str:
        return re.sub(_CODES, "{}", re.sub(r"([\\{}])", r"\\\1", piece).replace("^", "^ "))

    return "".join(f"\\S^{piece};" if low else escaped(piece) for piece, low in lettering.runs(text))


def text_markup(text: str) -> str:
    """For TEXT, which has no subscripts, and only a space to part what would be a code."""
    return re.sub(_CODES, " ", lettering.unmarked(text).replace("^", "^ "))


def needs_mtext(text: str) -> bool:
    return bool(re.search(_CODES + r"|\\P", text)) or any(low for _, low in lettering.runs(text))

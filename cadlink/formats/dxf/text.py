"""Text for DXF, escaped so that it stays text; and text from DXF, as CAD shows it."""

import re

from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

from cadlink.drawing import lettering

_CODES = r"(?<=%)(?=%[cdpouk%\d]|<)|(?<=\\)(?=[P~]|[UM]\+)"
"""The places inside what TEXT would take for a code: in AutoCAD, or for \\P and \\~ in LibreCAD."""

_MTEXT_CODES = r"(?<=%)(?=[%<])|(?<=\\)(?=[UM]\+)"

_SUBSCRIPT = 0.7


def _caret(text: str) -> str:
    """A caret starts a control character, unless a space follows it."""
    return text.replace("^", "^ ")


def mtext_markup(text: str) -> str:
    """With its subscripts on the line. An empty group parts what would be a code."""
    return re.sub(_MTEXT_CODES, "{}", _caret(re.sub(r"([\\{}])", r"\\\1", lettering.unmarked(text))))


def stacked_markup(text: str) -> str:
    """For an MTEXT of the height STACKED. LibreCAD ignores the codes that bring it back to LARGE."""
    size, pieces = lettering.LARGE / lettering.STACKED, []
    for piece, low in lettering.runs(text):
        # Without the braces, GDAL drops the space that follows a stack.
        if low:
            pieces.append(f"{{\\H{size * _SUBSCRIPT:.3f}x;\\S{_caret('^')}{piece};}}")
        else:
            pieces.append(f"{{\\H{size:.3f}x;{mtext_markup(piece)}}}")
    return "".join(pieces)


def text_pieces(text: str) -> list[str]:
    """For TEXT, which has neither subscripts nor escapes: cut wherever there would be a code."""
    return re.split(_CODES, lettering.unmarked(text), flags=re.IGNORECASE if "%%" in text else re.NOFLAG)


def text_markup(text: str) -> str:
    """For one TEXT, in which only a space can part what would be a code."""
    return _caret(" ".join(text_pieces(text)))


def can_stack(text: str, height: float) -> bool:
    """Not with signs that MTEXT must escape, since LibreCAD prints the escapes."""
    return lettering.is_stacked(text, height) and not re.search(r"[\\{}]|%[%<]", text)


def decoded(text: str) -> str:
    """Before R2007, a letter that the drawing's code page lacks is stored as \\U+XXXX, or \\M+NXXXX."""
    return str(decode_mif_to_unicode(decode_dxf_unicode(text))) if "\\" in text else text

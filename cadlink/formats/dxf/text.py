"""Text for DXF, escaped so that it stays text; and text from DXF, as CAD shows it."""

import re

from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

from cadlink.drawing import lettering

_CODES = r"(?<=%)(?=%[cdpouk%\d]|<)|(?<=\\)(?=[P~]|[UM]\+)"
"""The places inside what TEXT would take for a code: in AutoCAD, or for \\P and \\~ in LibreCAD."""

_MTEXT_CODES = r"(?<=%)(?=[%<])|(?<=\\)(?=[UM]\+)"

_STACKED_HEIGHT = 0.7


def _caret(text: str) -> str:
    """A caret starts a control character, unless a space follows it."""
    return text.replace("^", "^ ")


def mtext_markup(text: str) -> str:
    """Subscripts become stacks. An empty group parts what would be a code."""

    def escaped(piece: str) -> str:
        return re.sub(_MTEXT_CODES, "{}", _caret(re.sub(r"([\\{}])", r"\\\1", piece)))

    def stacked(piece: str) -> str:
        # Without the braces, GDAL drops the space that follows.
        return f"{{\\H{_STACKED_HEIGHT}x;\\S{_caret('^')}{piece};}}"

    return "".join(stacked(piece) if low else escaped(piece) for piece, low in lettering.runs(text))


def text_pieces(text: str) -> list[str]:
    """For TEXT, which has neither subscripts nor escapes: cut wherever there would be a code."""
    return re.split(_CODES, lettering.unmarked(text), flags=re.IGNORECASE if "%%" in text else re.NOFLAG)


def text_markup(text: str) -> str:
    """For one TEXT, in which only a space can part what would be a code."""
    return _caret(" ".join(text_pieces(text)))


def needs_mtext(text: str) -> bool:
    """For its subscripts; unless it has signs that MTEXT must escape, since LibreCAD prints the escapes."""
    return any(low for _, low in lettering.runs(text)) and not re.search(r"[\\{}]|%[%<]", text)


def decoded(text: str) -> str:
    """Before R2007, a letter that the drawing's code page lacks is stored as \\U+XXXX, or \\M+NXXXX."""
    return str(decode_mif_to_unicode(decode_dxf_unicode(text))) if "\\" in text else text

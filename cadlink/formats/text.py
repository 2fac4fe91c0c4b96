"""Read text files however they were saved, and write files whole or not at all."""

import codecs
import locale
import re
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cadlink.errors import InputError, OutputError

MEGABYTE = 1_000_000

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp936", "cp949", "cp950")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read: {reason}.") from None
    if len(data) > most:
        raise InputError(f"{path}: is larger than {most / MEGABYTE:g} MB, the most that is read of such a file.")
    return data


def _code_page(data: bytes) -> str:
    """Nothing in a file says which it is. Numbers read the same in all of them, so only names depend on the guess."""
    if (own := locale.getencoding()) in _CODE_PAGES:
        return own
    if re.search(rb"(?<![A-Za-z\x80-\xff])\xe8\d", data):
        # θ2, as Greek Windows saves it.
        return "cp1253"
    # Western text has its accented letters among plain ones. Other scripts have whole words of high bytes.
    lines = [line for line in data[:200_000].splitlines() if re.search(rb"[\x80-\xff]{3}", line)]
    if not lines:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b"\n".join(lines), cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"


def _decode_as(data: bytes, path: Path, encoding: str) -> str:
    try:
        return data.decode(encoding).removeprefix("\ufeff")
    except UnicodeError:
        raise InputError(f"{path}: is not in the encoding {encoding}. Name another, or save it as UTF-8.") from None
    except LookupError:
        raise InputError(f'"{encoding}" is not an encoding. Use one such as utf-8, cp1252, gbk or shift-jis.') from None


def _unicode_form(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each plain letter.
    start = data[:200]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8-sig"


def decode(
    data: bytes, path: Path, encoding: str | None = None, advice: str = "save it as UTF-8"
) -> tuple[str, list[str]]:
    """The text with plain line ends; and if its encoding had to be assumed, a warning that ends with the advice."""
    warnings = []
    try:
        text = _decode_as(data, path, encoding) if encoding else data.decode(_unicode_form(data))
    except UnicodeDecodeError:
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        name = encoding.replace("cp125", "Windows-125")
        warnings.append(f"{path}: is not UTF-8, so it was read as {name}. If names look wrong, {advice}.")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a"), warnings


def refuse_inputs(path: Path, inputs: Collection[Path]) -> None:
    for source in inputs:
        with suppress(OSError, ValueError):
            if path.samefile(source):
                raise InputError(f"{path}: is an input, and would be overwritten. Choose another name for the output.")


@contextmanager
def replacing(path: Path, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only once it is complete."""
    refuse_inputs(path, inputs)
    temporary = path.parent / f".cadlink-{secrets.token_hex(6)}.tmp"
    try:
        if path.exists() and not path.is_file():
            raise OutputError(f"{path}: is a folder or a device. Name a file.")
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(path)
    except OSError as error:
        hint = "If it is open in another program, close it; or choose another place."
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}. {hint}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()

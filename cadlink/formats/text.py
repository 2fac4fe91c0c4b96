"""Read text files however they were saved, and write files whole or not at all."""

import codecs
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cadlink.errors import InputError, OutputError

MEGABYTE = 1_000_000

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


def decode(data: bytes, path: Path) -> tuple[str, list[str]]:
    """The text with plain line ends, and a warning if its encoding had to be assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    warnings = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        warnings.append(f"{path}: is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.")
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

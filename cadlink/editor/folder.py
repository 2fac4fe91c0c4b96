"""The one folder that the editor reads and writes."""

import hashlib
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from cadlink.errors import InputError
from cadlink.formats.files.sources import LARGEST_FILE
from cadlink.formats.text import decode, read_bytes, replacing

SKETCHES = (".dxf", ".dwg")
_MOST_LISTED = 200


class ChangedOnDiskError(InputError):
    """Saving would overwrite something that the user has not seen."""


def _stamp(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True)
class Folder:
    path: Path
    """With no links in it."""

    def file(self, name: str, suffixes: tuple[str, ...] = (".toml",)) -> Path:
        if not name.isprintable() or set(name) & set("/\\:") or name.startswith(".") or len(name) > 200:
            raise InputError(f'"{name}" is no name for a file here. Give a plain name, with no folder.')
        if Path(name).suffix.casefold() not in suffixes:
            raise InputError(f'"{name}" must end in {" or ".join(suffixes)}.')
        if not (path := (self.path / name).resolve()).is_relative_to(self.path):
            raise InputError(f"{name} is a link to a file outside {self.path}, which the editor does not touch.")
        return path

    def names(self) -> list[str]:
        try:
            found = [each.name for each in self.path.iterdir() if each.suffix.casefold() in (".toml", *SKETCHES)]
        except OSError:
            return []
        return sorted((name for name in found if not name.startswith(".")), key=str.casefold)[:_MOST_LISTED]

    def stamp(self, name: str) -> str | None:
        """It changes whenever the file does. None if there is no such file."""
        path = self.file(name)
        try:
            return _stamp(read_bytes(path, LARGEST_FILE)) if path.is_file() else None
        except InputError:
            return "unreadable"

    def read(self, name: str) -> dict[str, object]:
        if (path := self.file(name)).exists() and not path.is_file():
            raise InputError(f"{name} is a folder or a device.")
        text, notes = decode(data := read_bytes(path, LARGEST_FILE), Path(name))
        return {"name": name, "text": text, "stamp": _stamp(data), "notes": notes}

    def save(self, name: str, text: str, seen: str | None, overwrite: bool) -> str | None:
        """`seen` is the stamp that the file had when it was last opened or saved."""
        path, now = self.file(name), self.stamp(name)
        if now not in (seen, None) and not overwrite:
            raise ChangedOnDiskError(f"{name} {'was changed by something else' if seen else 'exists already'}.")
        is_readable = now not in (None, "unreadable")
        has_crlf = is_readable and b"\r\n" in path.read_bytes()
        with replacing(path) as temporary:
            with temporary.open("w", encoding="utf-8", errors="replace", newline="\r\n" if has_crlf else "\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if now:
                shutil.copymode(path, temporary)
        return self.stamp(name)

"""Where sheets go, and in what format."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cadlink.drawing.sheet.scene import Scene
from cadlink.errors import InputError, listing

FORMATS = ("dxf", "svg", "png", "pdf")
DXF_VERSIONS = ("R12", "R2000", "R2004", "R2007", "R2010", "R2013", "R2018")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
"""Names that Windows keeps for devices."""

_LONGEST_STEM = 160
"""In bytes."""

_FILE_SUFFIX = re.compile(r"[a-z][a-z\d]{0,2}[a-z]")
"""What follows the dot in "sheet.dxf", but not in the folders "v1.2" or "run.a1"."""


def _safe_stem(name: str) -> str:
    def is_safe(letter: str) -> bool:
        is_accent = unicodedata.category(letter).startswith("M")
        return letter.isalnum() or letter in " .-+()" or is_accent

    stem = unicodedata.normalize("NFC", "".join(letter if is_safe(letter) else "_" for letter in name))
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").strip(" .") or "sheet"
    return f"_{stem}" if _RESERVED.fullmatch(stem) else stem


def safe_stems(names: Sequence[str]) -> list[str]:
    """File names that stay inside their folder and differ from one another, on any file system."""
    stems: dict[str, str] = {}
    copies: dict[str, int] = {}
    for stem in map(_safe_stem, names):
        unique = stem
        while unique.casefold() in stems:
            copies[stem] = copies.get(stem, 1) + 1
            unique = f"{stem}-{copies[stem]}"
        stems[unique.casefold()] = unique
    return list(stems.values())


def numbered(stem: str, count: int) -> list[str]:
    """With noughts in front, so that the files sort in order."""
    return [f"{stem}-{number:0{len(str(count))}d}" for number in range(1, count + 1)]


def output_paths(
    target: Path, chosen: str | None, name: str, stems: Sequence[str], series: bool
) -> tuple[str, list[Path]]:
    """The format, and a path for each sheet; or one path for all, if they are the pages of a PDF.

    A target with a suffix is a file, and anything else a folder. A series is numbered after its file's name.
    """
    suffix = target.suffix.casefold()[1:]
    is_folder = target.is_dir() or not _FILE_SUFFIX.fullmatch(suffix)
    kind = (chosen or ("dxf" if is_folder else suffix)).casefold().lstrip(".")
    if kind not in FORMATS:
        raise InputError(f'{target}: "{kind}" is not a format that is written. Use {listing(FORMATS, "or")}.')
    if is_folder:
        if target.is_file():
            raise InputError(f"{target}: is a file, not a folder. Name a folder, or a file that ends in .{kind}.")
        is_one_book = kind == "pdf" and len(stems) > 1
        return kind, [target / f"{stem}.{kind}" for stem in safe_stems([name] if is_one_book else stems)]
    if suffix != kind:
        raise InputError(f"{target}: does not end in .{kind}, the format that was asked for. Change one of them.")
    if len(stems) == 1 or kind == "pdf":
        return kind, [target]
    if not series:
        raise InputError(
            f"{target}: is one file, but there are {len(stems)} sheets. Name a folder or a PDF, or overlay them."
        )
    return kind, [target.with_stem(stem) for stem in numbered(target.stem, len(stems))]


def dxf_version(name: str) -> str:
    version = "R" + name.strip().upper().removeprefix("R")
    if version not in DXF_VERSIONS:
        raise InputError(f'"{name}" is not a DXF version that is written. Use {listing(DXF_VERSIONS, "or")}.')
    return version


@dataclass(frozen=True)
class Writer:
    kind: str
    style: tuple[str, ...] = ()
    dpi: float = 200
    version: str = "R2010"

    def write(self, scenes: Iterable[Scene], path: Path) -> None:
        """Only a PDF takes more than one scene. Each library is imported only for its own format."""
        if self.kind == "dxf":
            from cadlink.formats.dxf.writing import write_scene

            write_scene(next(iter(scenes)), self.version, path)
            return
        from cadlink.formats.pictures.strokes import Style

        style = Style.named(self.style)
        if self.kind == "svg":
            from cadlink.formats.pictures.svg import scene_svg

            path.write_text(scene_svg(next(iter(scenes)), style), encoding="utf-8", newline="\n")
            return
        from cadlink.formats.pictures.rendering import scene_image, write_pdf

        if self.kind == "pdf":
            write_pdf(scenes, style, path)
        else:
            scene_image(next(iter(scenes)), style, self.dpi).save(
                path, "PNG", dpi=(self.dpi, self.dpi), compress_level=4
            )

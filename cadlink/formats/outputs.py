"""Where sheets go, and in what format."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from cadlink.drawing.scene import Scene
from cadlink.errors import InputError
from cadlink.formats.text import replacing

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_stems(names: Sequence[str]) -> list[str]:
    """File names that stay inside their folder and differ from one another, on any file system."""
    stems: dict[str, str] = {}
    for name in names:
        stem = "".join(c if c.isalnum() or c in " .-+()" or unicodedata.category(c)[0] == "M" else "_" for c in name)
        stem = unicodedata.normalize("NFC", stem).encode()[:160].decode(errors="ignore").strip(" .") or "sheet"
        stem = f"_{stem}" if _RESERVED.fullmatch(stem) else stem
        unique, copy = stem, 1
        while unique.casefold() in stems:
            copy += 1
            unique = f"{stem}-{copy}"
        stems[unique.casefold()] = unique
    return list(stems.values())


def output_paths(target: Path, stems: Sequence[str]) -> list[Path]:
    """A target with a format's suffix is a file. Anything else is a folder."""
    suffix = target.suffix.casefold()
    if target.is_dir() or not re.fullmatch(r"\.[a-z]{2,4}", suffix):
        if target.is_file():
            raise InputError(f"{target}: is a file, not a folder. Name a folder, or a file that ends in .dxf.")
        return [target / f"{stem}.dxf" for stem in safe_stems(stems)]
    if suffix != ".dxf":
        raise InputError(f'{target}: "{suffix}" is not a format that is written. Use .dxf, or name a folder.')
    if len(stems) > 1:
        raise InputError(f"{target}: is one file, but there are {len(stems)} sheets. Name a folder, or overlay them.")
    return [target]


def write_scene(scene: Scene, path: Path) -> None:
    from cadlink.formats.dxf import scene_document

    document = scene_document(scene)
    with replacing(path) as temporary:
        document.saveas(temporary)

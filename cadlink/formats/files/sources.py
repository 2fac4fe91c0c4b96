"""Find the text of a mechanism: in a file, or among the built-in templates."""

import os
import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cadlink.errors import InputError, suggest
from cadlink.formats.text import MEGABYTE, decode, read_bytes

LARGEST_FILE = MEGABYTE

_PACKAGE = Path(__file__).parents[2]
# A wheel has the templates inside the package, and a checkout has them beside it.
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


@dataclass(frozen=True)
class Source:
    label: str
    """What messages call it."""
    path: Path
    text: str


def template_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(TEMPLATES.glob("*.toml"), key=lambda path: path.stem)}


def task_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(TEMPLATES.glob("tasks/*.toml"))}


def sheet_paths() -> dict[str, Path]:
    paths = {path.stem: path for path in sorted(TEMPLATES.glob("*-*.dxf"))}
    return paths | {"iso": paths["iso-a3"], "ansi": paths["ansi-b"]}


def shipped_path(name: str) -> Path:
    """Any file that `cadlink new` copies."""
    paths = template_paths() | task_paths() | {"sketch": TEMPLATES / "sketch.dxf"} | sheet_paths()
    if name not in paths:
        raise InputError(f'There is no template "{name}". {suggest(name, paths)}')
    return paths[name]


def template_summary(path: Path) -> tuple[str, dict[str, object]]:
    """A template's title, and its parameters."""
    document = tomllib.loads(path.read_text(encoding="utf-8"))
    return document["title"], document.get("parameters", {})


def find_source(source: str | os.PathLike[str], templates: Mapping[str, Path]) -> Source:
    """A file of that name wins over a template."""
    path, label = Path(source), os.fspath(source)
    if not os.path.isfile(path) and not path.suffix and path.name == label:  # noqa: PTH113
        if label not in templates:
            raise InputError(f'"{label}" is neither a file nor a template. {suggest(label, templates)}')
        path = templates[label]
    text, remarks = decode(read_bytes(path, LARGEST_FILE), path)
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    return Source(label, path, text)

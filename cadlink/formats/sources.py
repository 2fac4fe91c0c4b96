"""Find the text of a mechanism: in a file, or among the built-in templates."""

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path

from cadlink.errors import InputError, suggest
from cadlink.formats.text import MEGABYTE, decode, read_bytes

LARGEST_FILE = MEGABYTE

_PACKAGE = Path(__file__).parent.parent
# A wheel has the templates inside the package, and a checkout has them beside it.
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


@dataclass(frozen=True)
class Source:
    label: str
    """What messages call it."""
    path: Path
    text: str
    warnings: tuple[str, ...] = ()


def template_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(TEMPLATES.glob("*.toml"), key=lambda path: path.stem)}


def template(name: str) -> Source:
    paths = template_paths()
    if name not in paths:
        raise InputError(f'There is no template "{name}". {suggest(name, paths)}')
    return Source(name, paths[name], paths[name].read_text(encoding="utf-8"))


def template_summary(name: str) -> tuple[str, dict[str, object]]:
    """A template's title, and its parameters."""
    document = tomllib.loads(template(name).text)
    return document["title"], document.get("parameters", {})


def find_source(source: str | os.PathLike[str]) -> Source:
    """A file of that name wins over a template."""
    path, label = Path(source), os.fspath(source)
    if not os.path.isfile(path) and not path.suffix and path.name == label:  # noqa: PTH113
        if label in template_paths():
            return template(label)
        raise InputError(f'"{label}" is neither a file nor a template. {suggest(label, template_paths())}')
    text, warnings = decode(read_bytes(path, LARGEST_FILE), path)
    return Source(label, path, text, tuple(warnings))

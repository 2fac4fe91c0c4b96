"""Write mechanism files that a person can read: new ones, and a user's own with some values changed."""

import re
from collections.abc import Mapping
from typing import TypeAlias

import tomlkit
from tomlkit.items import Item

from cadlink.formats.files.toleranced import Toleranced, overridden, split_tolerance
from cadlink.version import FORMAT

Value: TypeAlias = str | float | Item | list[str] | list[float] | list[Item]
Section: TypeAlias = Mapping[str, Value | Mapping[str, Value]]


def _entry(value: Value | Mapping[str, Value]) -> object:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    # With a space inside each brace, as the manual writes it.
    return tomlkit.value(f"{{ {table.as_string()[1:-1]} }}")


def mechanism_text(comment: str, title: str, units: str, sections: Mapping[str, Section]) -> str:
    document = tomlkit.document()
    for line in comment.split("\n"):
        document.add(tomlkit.comment(line))
    document.update(format=FORMAT, title=title, units=units)
    for name, entries in sections.items():
        if entries:
            document[name] = {key: _entry(value) for key, value in entries.items()}
    return tomlkit.dumps(document)


def with_parameters(text: str, values: Mapping[str, float | str]) -> str:
    """A file with other values of some [parameters]. Its comments and its layout stay."""
    if not values:
        return text
    document = tomlkit.parse(text.replace("\xa0", " "))
    (section,) = (table for key, table in document.items() if key.strip().casefold() == "parameters")
    for name, value in values.items():
        written = section.get(name)
        kept = overridden(split_tolerance(str(written)) if isinstance(written, str) else None, value, name)
        if isinstance(kept, Toleranced):
            # Its tolerance may be in another unit, which a bare number would take for its own.
            section[name] = kept.typed if isinstance(value, str) else f"({value:.15g}) ± {kept.spread}"
            if not isinstance(value, str) and re.fullmatch(r"[\d.%]+", kept.spread):
                section[name] = f"{value:.15g} ± {kept.spread}"
        else:
            section[name] = int(value) if isinstance(value, float) and value.is_integer() else value
    return tomlkit.dumps(document)

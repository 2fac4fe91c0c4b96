"""Change a mechanism file, and keep its comments and its layout."""

import re
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Item, Table

from cadlink.errors import InputError

GROUND = "ground"
MEASURES = ("lengths", "angles")
_NOT_NAMES = ("file", "block", "layer", "law", "units")
"""The keys whose text names nothing in the mechanism."""

BLANK = """\
# Draw, or type here. Each follows the other.
format = 1
title = "My mechanism"
units = "mm"

[points]

[links]

[lengths]
"""


def short(value: float, decimals: int = 9) -> float:
    """As a person would type it."""
    rounded = round(value, decimals) + 0.0
    return int(rounded) if rounded.is_integer() else rounded


def _item(value: object) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return tomlkit.value(f"{{ {table.as_string()[1:-1]} }}")


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield str(value)
    elif isinstance(value, Mapping):
        yield from (text for key, each in value.items() if key not in _NOT_NAMES for text in _texts(each))
    elif isinstance(value, list):
        yield from (text for each in value for text in _texts(each))


def _rename_within(holder: Any, old: str, new: str) -> None:
    for key in range(len(holder)) if isinstance(holder, list) else [k for k in holder if k not in _NOT_NAMES]:
        if isinstance(holder[key], list | Mapping):
            _rename_within(holder[key], old, new)
        elif holder[key] == old:
            holder[key] = new


def _rename_keys(table: Item, old: str, new: str, within_hyphens: bool) -> None:
    body = table.value.body
    for index, (key, item) in enumerate(body):
        parts = (key.key.split("-") if within_hyphens else [key.key]) if key else []
        if old in parts:
            renamed = tomlkit.key("-".join(new if part == old else part for part in parts))
            body[index] = renamed, item
        elif key and key.key != "pins" and isinstance(item, Mapping) and isinstance(item.get("pins"), Mapping):
            _rename_keys(item["pins"], old, new, False)


class Document:
    def __init__(self, text: str) -> None:
        try:
            self._toml = tomlkit.parse(text)
        except (TOMLKitError, RecursionError):
            raise InputError("The file's text has a fault. Mend that first, or undo.") from None

    @property
    def text(self) -> str:
        return tomlkit.dumps(self._toml)

    @property
    def sections(self) -> dict[str, MutableMapping[str, Any]]:
        return {key.casefold(): each for key, each in self._toml.items() if isinstance(each, MutableMapping)}

    def __getitem__(self, section: str) -> MutableMapping[str, Any]:
        """Empty if the file has none."""
        return self.sections.get(section, {})

    def top(self, key: str) -> Any:
        return next((each for written, each in self._toml.items() if written.casefold() == key), None)

    def set_top(self, key: str, value: str) -> None:
        self._toml[next((each for each in self._toml if each.casefold() == key), key)] = value

    def set(self, section: str, key: str, value: object) -> None:
        if section not in self.sections:
            self._toml[section] = tomlkit.table()
        table = self[section]
        if key in table or not isinstance(table, Table):
            table[key] = _item(value)
            return
        # The comments and blank lines at a table's end lead into the next one.
        body, after = table.value.body, list[Any]()
        while body and body[-1][0] is None:
            after.insert(0, body.pop())
        table[key] = _item(value)
        body += after

    @property
    def links(self) -> dict[str, list[str]]:
        found = self["links"].items()
        return {GROUND if k.casefold() == GROUND else k: list(map(str, v)) for k, v in found if isinstance(v, list)}

    def link_key(self, link: str) -> str:
        return next((key for key in self["links"] if link == GROUND == key.casefold()), link)

    def add_to_link(self, link: str, point: str) -> None:
        if link in self.links:
            self["links"][self.link_key(link)].append(point)
        else:
            self.set("links", link, [point])

    @property
    def points(self) -> list[str]:
        return list(dict.fromkeys([*self["points"], *(point for each in self.links.values() for point in each)]))

    @property
    def names(self) -> list[str]:
        return [*self.points, *(key for name, each in self.sections.items() if name not in MEASURES for key in each)]

    def named_in(self, key: str) -> list[str]:
        """The points of a key of [lengths] or [angles]. Their names may have hyphens of their own."""
        pattern = "|".join(map(re.escape, sorted(self.points, key=len, reverse=True)))
        return re.findall(rf"(?:^|(?<=[-–−\s]))({pattern})(?=$|[-–−\s])", key)

    def length_key(self, first: str, second: str) -> str | None:
        return next((key for key in self["lengths"] if sorted(self.named_in(key)) == sorted((first, second))), None)

    def _other_sections(self) -> Iterator[tuple[str, MutableMapping[str, Any]]]:
        skipped = ("parameters", "points", "links", *MEASURES)
        return ((name, table) for name, table in self.sections.items() if name not in skipped)

    def remove_users(self, name: str) -> None:
        """The joints, inputs, loads and parts that name something which is gone; and then those that name them."""
        for section, table in self._other_sections():
            for key in list(table):
                is_its_own = key == name and section in ("parts", "masses", "play")
                if key in table and (is_its_own or name in _texts(table[key])):
                    del table[key]
                    if not is_its_own and section != "inputs":
                        self.remove_users(key)

    def renamed(self, old: str, new: str) -> "Document":
        for name, table in self.sections.items():
            if name not in ("parameters", "points", *MEASURES):
                _rename_within(table, old, new)
        for name, table in self.sections.items():
            if name != "parameters" and isinstance(table, Item):
                _rename_keys(table, old, new, within_hyphens=name in MEASURES)
        return Document(self.text)

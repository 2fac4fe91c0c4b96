"""Write a mechanism file that a person can read."""

import json
import re
from collections.abc import Mapping

from cadlink.formats.files.mechanism import FORMAT


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def mechanism_text(comment: str, title: str, units: str, sections: Mapping[str, Mapping[str, str]]) -> str:
    """The values of the sections are TOML already."""
    lines = [
        *(f"# {line}" for line in comment.split("\n")),
        f"format = {FORMAT}",
        f"title = {quoted(title)}",
        f"units = {quoted(units)}",
    ]
    for name, entries in sections.items():
        keyed = (
            f"{key if re.fullmatch(r'[A-Za-z0-9_]+', key) else quoted(key)} = {value}" for key, value in entries.items()
        )
        lines += ["", f"[{name}]", *keyed] if entries else []
    return "\n".join(lines) + "\n"

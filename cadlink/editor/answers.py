"""What the page can ask, apart from long jobs. The page holds the text, so each question brings it along."""

import base64
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

import cadlink
from cadlink.editor.document import BLANK
from cadlink.editor.draft import Draft, Meant
from cadlink.editor.edits import apply_edit
from cadlink.editor.exports import KINDS, Export
from cadlink.editor.fields import describe_things
from cadlink.editor.folder import Folder
from cadlink.errors import InputError
from cadlink.formats.files.sources import LARGEST_FILE, template_paths, template_summary
from cadlink.formats.numbers import number
from cadlink.formats.text import decode

Asked: TypeAlias = Mapping[str, Any]

_THUMBNAIL = 34
"""In mm on the screen."""


def _text(asked: Asked) -> str:
    if len(asked["text"].encode(errors="replace")) > LARGEST_FILE:
        raise InputError("The text is larger than 1 MB, the most that a mechanism file may have.")
    return str(asked["text"])


def _setting(asked: Asked) -> cadlink.Setting:
    values = {name: float(value) for name, value in asked.get("values", {}).items()}
    return cadlink.Setting(values, list(map(str, asked.get("flip", ()))))


def template(name: str) -> dict[str, object]:
    if name not in template_paths():
        raise InputError(f'There is no template "{name}".')
    return {"name": f"{name}.toml", "text": template_paths()[name].read_text(encoding="utf-8"), "stamp": None}


class Answers:
    def __init__(self, folder: Folder, first: Mapping[str, object] | None) -> None:
        self._folder, self._first, self._saving = folder, first, threading.Lock()
        self._kept = lru_cache(24)(lambda text, name: (cadlink.Live(text, folder.path / name), threading.RLock()))
        self.questions: dict[str, Callable[[Asked], object]] = {
            "start": self._start,
            "open": self._open,
            "thumbnail": self._thumbnail,
            "describe": self._describe,
            "frame": self._frame,
            "edit": self._edit,
            "commands": self._commands,
            "save": self._save,
        }

    @contextmanager
    def _live(self, asked: Asked) -> Iterator[cadlink.Live]:
        """A solver works things out as it goes, so only one question at a time may use it."""
        self._folder.file(asked["name"])
        live, lock = self._kept(_text(asked), asked["name"])
        with lock:
            yield live

    def _draft(self, asked: Asked) -> Draft:
        return Draft(_text(asked), _setting(asked), lambda text: self._kept(text, asked["name"])[0])

    def _start(self, _: Asked) -> object:
        first = self._first
        if first and first["stamp"] and self._folder.stamp(str(first["name"])):
            first = self._folder.read(str(first["name"]))
        titles = {name: template_summary(path)[0] for name, path in template_paths().items()}
        return {"folder": str(self._folder.path), "first": first, "templates": titles, "files": self._folder.names()}

    def _open(self, asked: Asked) -> object:
        if "template" in asked:
            return template(asked["template"])
        if "file" in asked:
            return self._folder.read(asked["file"])
        if "data" in asked:
            return self._uploaded(asked)
        return {"name": "mechanism.toml", "text": BLANK, "stamp": None}

    def _uploaded(self, asked: Asked) -> object:

        self._folder.file(name := asked["upload"])
        text, notes = decode(base64.b64decode(asked["data"]), Path(name))
        own = self._folder.read(name) if self._folder.stamp(name) not in (None, "unreadable") else {}
        return (
            own
            if own.get("text") == text
            else {"name": name, "text": _text({"text": text}), "stamp": None, "notes": notes}
        )

    def _thumbnail(self, asked: Asked) -> object:
        live = cadlink.Live(str(template(asked["template"])["text"]))
        xs, ys = zip(*live.places().values(), strict=True)
        zoom = _THUMBNAIL / max(max(xs) - min(xs), max(ys) - min(ys), live.mechanism.size if live.mechanism else 0)
        return live.picture(zoom=2 * zoom, show="parts")["shapes"]

    def _describe(self, asked: Asked) -> object:
        with self._live(asked) as live:
            setting = live.nearest(_setting(asked))
            found: dict[str, object] = {"fault": live.fault, "line": live.line}
            found |= {"values": setting.values, "flip": setting.flip}
            try:
                draft = self._draft(asked)
                found |= {"things": describe_things(draft), "title": str(draft.file.top("title") or "")}
            except (InputError, AttributeError, TypeError, ValueError):
                # The text has the wrong shape, which `fault` says.
                found |= {"things": [], "title": ""}
            mechanism, drivers = live.mechanism, live.drivers(setting)
            plotted = [*mechanism.quantities, *mechanism.readings] if mechanism else []
            found |= {"plottable": [name for name in plotted if name not in drivers], "drivers": drivers}
            return found | live.summary | {"inputs": mechanism.inputs if mechanism else (), "bounds": live.bounds}

    def _frame(self, asked: Asked) -> object:
        with self._live(asked) as live:
            setting = _setting(asked)
            if "drag" in asked:
                setting = live.drag(asked["drag"], (float(asked["to"][0]), float(asked["to"][1])), setting)
            elif "move" in asked:
                units = {name: each["unit"] for name, each in live.drivers(setting).items()}
                wanted = asked["move"].items()
                setting = live.move({n: number(v, units[n]) if isinstance(v, str) else v for n, v in wanted}, setting)
            if not 1e-12 < asked["zoom"] < 1e12:
                raise InputError("That is too far to zoom.")
            looks = {key: asked[key] for key in ("zoom", "show", "driver", "trace", "chart") if key in asked}
            return live.picture(setting, **looks) | {"values": setting.values, "stop": setting.stop}

    def _edit(self, asked: Asked) -> object:
        with self._live(asked):
            draft = self._draft(asked)
            draft.meant = Meant(*asked["meant"]) if asked.get("meant") else None
            apply_edit(draft, asked["edit"])
        found = {"text": draft.text, "values": draft.setting.values, "flip": draft.setting.flip}
        return found | {"selected": draft.selected, "note": draft.note, "meant": draft.meant}

    def _commands(self, asked: Asked) -> object:
        with self._live(asked) as live:
            export = Export.of(live, _setting(asked), asked)
            return {kind: export.command(kind) for kind in KINDS} if export.mechanism else {}

    def _save(self, asked: Asked) -> object:
        with self._saving:
            stamp = self._folder.save(asked["name"], _text(asked), asked["stamp"], asked.get("overwrite") is True)
        return {"stamp": stamp}

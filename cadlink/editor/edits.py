"""Carry out one thing that the user did to the drawing."""

from collections.abc import Mapping
from typing import Any

import cadlink
from cadlink.editor.document import GROUND, MEASURES, short
from cadlink.editor.draft import Draft, Meant, corner, is_number
from cadlink.editor.drawing_tools import TOOLS, Spot
from cadlink.editor.fields import move_pivot, type_into
from cadlink.errors import InputError


def _draw(draft: Draft, tool: str, clicks: list[Mapping[str, Any]]) -> None:
    count, add = TOOLS[tool]
    spots = [Spot(complex(*each["place"]), each.get("point"), each.get("link"), each.get("joint")) for each in clicks]
    if len(spots) != count or any(each.point and each.point not in draft.places for each in spots):
        raise InputError("The drawing has changed. Try that again.")
    draft.settle(every_point=True)
    add(draft, spots)


def _restate(draft: Draft, point: str) -> None:
    """The sizes that lead to a point, from where it now is."""
    file = draft.file
    for section in MEASURES:
        for key in (each for each in list(file[section]) if point in file.named_in(each)):
            places = [draft.places[each] for each in file.named_in(key)]
            size = draft.rounded(abs(places[0] - places[1])) if section == "lengths" else short(corner(*places), 1)
            typed = file[section][key]
            if isinstance(typed, str) and is_number(file["parameters"].get(typed)):
                file.set("parameters", str(typed), size)
            else:
                file.set(section, key, size)


def _move(draft: Draft, point: str, place: complex) -> None:
    """A pivot takes its links along. Any other point is moved within its links, whose sizes change."""
    if draft.is_pivot(point):
        move_pivot(draft, point, place, 6)
        return
    draft.settle(every_point=True)
    draft.places[point] = place
    draft.file.set("points", point, draft.pair(place))
    _restate(draft, point)


def _drop_loose_measures(draft: Draft) -> None:
    file = draft.file
    for section, count in zip(MEASURES, (2, 3), strict=True):
        for key in list(file[section]):
            if len(points := file.named_in(key)) < count or not draft.links_of(*points):
                del file[section][key]


def _forget_point(draft: Draft, point: str) -> None:
    draft.file["points"].pop(point, None)
    draft.file.remove_users(point)


def _delete_link(draft: Draft, link: str) -> None:
    points = draft.file.links[link]
    del draft.file["links"][draft.file.link_key(link)]
    if link != GROUND:
        draft.file.remove_users(link)
    for point in (each for each in points if not draft.links_of(each)):
        _forget_point(draft, point)
    for name, entry in list(draft.file["inputs"].items()):
        if set(entry.get("angle", [None])) <= set(points):
            del draft.file["inputs"][name]


def _delete(draft: Draft, kind: str, name: str) -> None:
    # The points that are left must be sketched, since the sizes that fixed them may go.
    draft.settle(every_point=True)
    file = draft.file
    if kind == "link":
        _delete_link(draft, name)
    elif kind == "point":
        for link in draft.links_of(name):
            if len(file.links[link]) <= (1 if link == GROUND else 2):
                _delete_link(draft, link)
            else:
                file["links"][file.link_key(link)].remove(name)
        _forget_point(draft, name)
    elif kind == "input":
        del file["inputs"][name]
    else:
        section = next(each for each in ("sliders", "slots", "wheels", "inputs") if name in file[each])
        del file[section][name]
        file.remove_users(name)
    _drop_loose_measures(draft)


def _rename(draft: Draft, kind: str, old: str, new: str) -> None:
    if not new or set(new) & set("=,") or (kind == "point" and "-" in old + new):
        raise InputError('A name cannot be empty, or have "=" or ",". Rename a point with a hyphen in the text.')
    if new in draft.file.names or new.casefold() == GROUND:
        raise InputError(f"{new} is taken. Choose another name.")
    draft.file, draft.selected = draft.file.renamed(old, new), (kind, new)
    values, flips = draft.setting.values, draft.setting.flip
    renamed = {old: new, f"{old}.angle": f"{new}.angle"}
    values = {renamed.get(name, name): value for name, value in values.items()}
    draft.setting = cadlink.Setting(values, [renamed.get(each, each) for each in flips])


def _flip(draft: Draft, point: str) -> None:
    flips = sorted({*draft.setting.flip} ^ {point})
    draft.read(draft.text, cadlink.Setting(draft.setting.values, flips))
    if list(draft.setting.flip) != flips:
        raise InputError(f"With {point} at its other intersection, the rest cannot be assembled.")
    if flips and not draft.settle(every_point=True):
        draft.note = f"The file keeps its sketch. This assembly is --flip {point}, which the downloads have."


def apply_edit(draft: Draft, edit: Mapping[str, Any]) -> None:
    """One that would make a sound file unreadable is refused, unless it only leaves the drawing unfinished."""
    was_sound, is_typed = draft.live.fault is None, "key" in edit
    changes_sizes = is_typed or (edit.get("move") in draft.places and draft.is_pivot(edit["move"]))
    if not changes_sizes:
        draft.meant = None
    elif not draft.meant:
        draft.meant = Meant(draft.setting.values, draft.live.sides(draft.setting))
    match edit:
        case {"tool": str(tool), "spots": list(spots)} if tool in TOOLS:
            _draw(draft, tool, spots)
        case {"key": list(key), "text": str(text)}:
            type_into(draft, key, text, bool(edit.get("rough")))
        case {"move": str(point), "to": [x, y]} if point in draft.places:
            _move(draft, point, complex(x, y))
        case {"delete": str(name), "kind": str(kind)}:
            _delete(draft, kind, name)
        case {"rename": str(old), "kind": str(kind), "text": str(new)}:
            _rename(draft, kind, old, new.strip())
        case {"flip": str(point)}:
            _flip(draft, point)
        case _:
            raise InputError("That is no edit.")
    draft.read(draft.file.text, draft.setting)
    if draft.live.fault and not draft.live.summary["next_step"] and (was_sound or is_typed) and "delete" not in edit:
        raise InputError(draft.live.fault)
    # A sketch that keeps up with its sizes goes on saying which assembly is meant.
    if draft.meant:
        draft.go_back_to(draft.meant)
        draft.settle(every_point=bool(draft.setting.flip))

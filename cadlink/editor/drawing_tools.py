"""What each drawing tool adds to the file. A spot is where the user clicked: on a point, on a link, or on nothing."""

import cmath
import math
import re
from collections.abc import Callable, Sequence
from itertools import chain, combinations, count
from typing import NamedTuple

from cadlink.editor.document import GROUND, short
from cadlink.editor.draft import Draft, corner
from cadlink.errors import InputError

_ROUND_ANGLE, _NEAR_A_ROUND_ANGLE = 15, 4
_NEAR_A_LINE = 0.03
"""As a share of a distance."""


class Spot(NamedTuple):
    place: complex
    point: str | None = None
    link: str | None = None
    joint: str | None = None


def _state_length(draft: Draft, first: str, second: str) -> None:
    if not (length := draft.rounded(abs(draft.places[first] - draft.places[second]))):
        raise InputError("Those two are in one place. Click further apart, or zoom in.")
    draft.file.set("lengths", f"{first}-{second}", length)


def _put_on_link(draft: Draft, link: str, point: str) -> None:
    """By a distance and an angle from the link's first point, as a textbook gives a coupler point."""
    first, *others = draft.file.links[link]
    draft.file.add_to_link(link, point)
    _state_length(draft, first, point)
    if others:
        angle = corner(*(draft.places[each] for each in (others[0], first, point)))
        draft.file.set("angles", f"{others[0]}-{first}-{point}", short(angle, 1))


def _point_at(draft: Draft, spot: Spot) -> str:
    if spot.point:
        return spot.point
    if not spot.link or spot.link == GROUND:
        return draft.new_point(spot.place)
    place, ends = spot.place, [draft.places[each] for each in draft.file.links[spot.link]]
    if len(ends) == 2:
        place = ends[0] + (ends[1] - ends[0]) * ((place - ends[0]) / (ends[1] - ends[0])).real
    point = draft.new_point(place)
    _put_on_link(draft, spot.link, point)
    return point


def _new_link(draft: Draft, first: str, second: str) -> str:
    if first == second:
        raise InputError("A link needs two different points.")
    if shared := draft.links_of(first, second):
        what = "both fixed to the ground" if GROUND in shared else f"joined by {shared[0]} already"
        raise InputError(f"{first} and {second} are {what}.")
    # A link's angle is measured from its first point, which for a crank or a rocker is its pivot.
    first, second = (second, first) if draft.is_pivot(second) else (first, second)
    name = draft.fresh(f"link{number}" for number in count(2))
    draft.file.set("links", name, [first, second])
    _state_length(draft, first, second)
    return name


def _pivot(draft: Draft, spots: Sequence[Spot]) -> None:
    (spot,) = spots
    point = _point_at(draft, spot) if spot.point or spot.link else draft.new_point(spot.place, is_pivot=True)
    if draft.is_pivot(point):
        raise InputError(f"{point} is a pivot already.")
    if spot.point or spot.link:
        draft.file.set("points", point, draft.pair(draft.places[point]))
    draft.file.add_to_link(GROUND, point)
    draft.selected = "point", point


def _bar(draft: Draft, spots: Sequence[Spot]) -> None:
    draft.selected = "link", _new_link(draft, *(_point_at(draft, each) for each in spots))


def _plate(draft: Draft, spots: Sequence[Spot]) -> None:
    """If two of its corners are a link already, that gains the third."""
    points = [spot.point or draft.new_point(spot.place) for spot in spots]
    if len(set(points)) < 3 or set(draft.links_of(*points)) - {GROUND}:
        raise InputError("A plate needs three different points, which are not yet one link.")
    bars = [link for pair in combinations(points, 2) for link in draft.links_of(*pair)]
    if GROUND in bars:
        raise InputError("A plate on two pivots could not move. Use one pivot, or none.")
    points.sort(key=lambda point: not draft.is_pivot(point))
    link = bars[0] if bars else _new_link(draft, *points[:2])
    _put_on_link(draft, link, next(point for point in points if point not in draft.file.links[link]))
    draft.selected = "link", link


def _slider(draft: Draft, spots: Sequence[Spot]) -> None:
    """The second spot is on the link that has the guide, or else shows the direction of a fixed one."""
    pin, guide = spots
    if not pin.point or draft.is_pivot(pin.point):
        raise InputError("A slider goes on a point that moves. Click the free end of a bar first.")
    if GROUND not in draft.file.links:
        raise InputError("Place a pivot first.")
    place, name = draft.places[pin.point], draft.fresh(chain(["s"], (f"s{number}" for number in count(2))))
    if guide.link and guide.link not in draft.links_of(pin.point) and len(draft.file.links[guide.link]) > 1:
        entry: dict[str, object] = {"point": pin.point, "on": guide.link, "relative_angle": 0, "offset": 0}
    else:
        line = 1 if guide.point == pin.point else draft.places.get(guide.point or "", guide.place) - place
        angle = (math.degrees(cmath.phase(line)) + 89) % 180 - 89
        nearest = _ROUND_ANGLE * round(angle / _ROUND_ANGLE)
        angle = nearest if abs(angle - nearest) < _NEAR_A_ROUND_ANGLE else short(angle, 1)
        apart = (place - draft.places[draft.file.links[GROUND][0]]) / cmath.rect(1, math.radians(angle))
        offset = 0 if abs(apart.imag) < _NEAR_A_LINE * abs(apart) else draft.rounded(apart.imag)
        entry = {"point": pin.point, "on": GROUND, "angle": angle, "offset": offset}
    draft.file.set("sliders", name, entry)
    draft.selected = "joint", name


def _cylinder(draft: Draft, spots: Sequence[Spot]) -> None:
    """An end on nothing is a new pivot."""
    if not any(spot.point or spot.link for spot in spots):
        raise InputError("A cylinder pushes on a link. Put one of its ends on a link, or on a point.")
    ends = [_point_at(draft, each) if each.point or each.link else draft.new_point(each.place, True) for each in spots]
    for end in (each for each in ends if not draft.links_of(each)):
        draft.file.add_to_link(GROUND, end)
    if draft.links_of(*ends):
        raise InputError(f"{ends[0]} and {ends[1]} are points of one link, so a cylinder between them could not move.")
    name = draft.fresh(f"Z{number}" for number in count(1))
    draft.file.set("inputs", name, {"length": ends})
    draft.selected = "joint", name


def _input(draft: Draft, spots: Sequence[Spot]) -> None:
    (spot,), links, inputs = spots, draft.file.links, draft.file["inputs"]
    at_a_point = [link for link in draft.links_of(spot.point) if link != GROUND] if spot.point else []
    pinned = [name for name, each in draft.file["sliders"].items() if spot.point and each.get("point") == spot.point]
    link = spot.link or next((each for each in at_a_point if any(map(draft.is_pivot, links[each]))), None)
    if slider := (spot.joint if spot.joint in list(draft.file["sliders"]) else None) or next(iter(pinned), None):
        name, entry = slider, dict[str, object](slider=slider)
    elif link and len(links[link]) > 1:
        pivot = next(filter(draft.is_pivot, links[link]), links[link][0])
        tip = next(each for each in links[link] if each != pivot)
        entry = {"angle": [pivot, tip]}
        own = "".join(re.findall(r"\d+$", link))
        name = draft.fresh(chain([f"theta{own}"], (f"theta{number}" for number in count(2))))
        value = short(math.degrees(cmath.phase(draft.places[tip] - draft.places[pivot])))
        draft.setting = draft.setting._replace(values={**draft.setting.values, name: value})
    else:
        raise InputError("Click a link to drive its angle, or a slider to drive its travel.")
    if driven := [key for key, each in inputs.items() if all(each.get(kind) == entry[kind] for kind in entry)]:
        raise InputError(f"{driven[0]} drives that already.")
    draft.file.set("inputs", name, entry)
    draft.selected = "input", name


TOOLS: dict[str, tuple[int, Callable[[Draft, Sequence[Spot]], None]]] = {
    "pivot": (1, _pivot),
    "bar": (2, _bar),
    "plate": (3, _plate),
    "slider": (2, _slider),
    "cylinder": (2, _cylinder),
    "input": (1, _input),
}
"""With the number of spots that each takes."""

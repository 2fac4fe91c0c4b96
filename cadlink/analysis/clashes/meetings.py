"""Which parts of a mechanism are tested against which."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from cadlink.analysis.clashes.pairs import Body, Pair
from cadlink.analysis.clashes.pinned import PinnedPair
from cadlink.errors import InputError
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.parts import Part
from cadlink.mechanism.pose import Pose


def _place_in(part: Part, point: str, pose: Pose) -> complex:
    origin, axis = part.frame(pose)
    return complex(((pose.points[point] - origin) / axis)[0])


def holds(part: Part, point: str, linkage: Linkage, sketch: Pose) -> bool:
    """Whether a pin goes through it: at a point of its body, or in a guide or a slot of that."""
    bodies = [*linkage.carriers[point], *(each.on for each in linkage.tracks.values() if each.point == point)]
    return part.body in bodies and part.shape.covers(_place_in(part, point, sketch))


def shared_pins(first: Part, second: Part, linkage: Linkage, sketch: Pose) -> list[str]:
    return [point for point in linkage.points if all(holds(each, point, linkage, sketch) for each in (first, second))]


def pairs_of(parts: Sequence[Part], linkage: Linkage, sketch: Pose) -> Iterator[Pair]:
    """Those that could clash. Two between which a pin slides lie over each other all along, and are left out."""
    for first, second in combinations([Body(part, linkage.size) for part in parts], 2):
        if not first.part.can_meet(second.part):
            continue
        pins = shared_pins(first.part, second.part, linkage, sketch)
        if not pins:
            yield Pair(first, second)
        elif all({first.part.body, second.part.body} <= set(linkage.carriers[pin]) for pin in pins):
            pair = PinnedPair(
                first, second, (_place_in(first.part, pins[0], sketch), _place_in(second.part, pins[0], sketch))
            )
            if len(pair.ranges):
                yield pair


def check_parts(linkage: Linkage) -> None:
    if len({part.body for part in linkage.parts}) < 2:
        raise InputError("A clash needs parts on two links or more. Add [parts], such as rod = { width = 20 }.")

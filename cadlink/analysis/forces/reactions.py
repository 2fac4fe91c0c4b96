"""The unknowns of statics but for the pins': each drive's effort and each joint's reaction, at a size of one."""

from typing import NamedTuple

import numpy as np

from cadlink.analysis.forces.actions import Action, at_point, on_ends
from cadlink.geometry.plane import unit
from cadlink.mechanism.joints.cylinder import Cylinder
from cadlink.mechanism.joints.joint import HigherPair, Line
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Angle, Direction, Length, Quantity, Travel

EFFORT, GUIDE, MOMENT, CONTACT, PIN = "effort", "guide", "moment", "contact", "pin"

_ONE = np.ones(1)


class Key(NamedTuple):
    """Names one result."""

    kind: str
    subject: str
    body: str = ""
    """For a pin: what it acts on."""


def couple_between(source: str, first: str, second: str) -> list[Action]:
    return [Action(source, second, _ONE), Action(source, first, -_ONE)]


def on_track(source: str, track: Track, linkage: Linkage, pose: Pose, way: complex) -> list[Action]:
    """A force on what slides, `way` from the direction of its track."""
    action = at_point(source, track.rider(linkage.carriers), way * track.along(pose), pose, track.point)
    return [action, action.opposite_on(track.on)]


def at_contact(pair: HigherPair, lines: list[Line], linkage: Linkage, pose: Pose) -> list[Action]:
    """Forces on the second body, and their opposites on the first. One on a block or a pin goes through that pin."""
    (first, second), actions = pair.bodies(linkage.carriers), []
    for place, force, opposed_at in lines:
        action = Action(pair.name, second, force + 0j, place)
        if second not in linkage.links:
            (pin,) = linkage.carried_by(second) or [second.removeprefix("pin ")]
            action = at_point(pair.name, second, force, pose, pin)
        opposite = action.opposite_on(first)
        actions += [action, opposite if opposed_at is None else opposite._replace(place=opposed_at)]
    return actions


def _effort(quantity: Quantity, linkage: Linkage, pose: Pose) -> list[Action]:
    name = quantity.name
    match quantity:
        case Angle():
            return couple_between(name, quantity.base, quantity.link)
        case Travel():
            return on_track(name, quantity.slider, linkage, pose, 1)
        case Length() | Direction():
            span = pose.points[quantity.ends[1]] - pose.points[quantity.ends[0]]
            if isinstance(quantity, Direction):
                return on_ends(name, (name,), 1j / span.conj(), pose, quantity.ends)
            return on_ends(name, Cylinder(name, quantity.ends).bodies, unit(span), pose, quantity.ends)
    raise NotImplementedError(f"The input {type(quantity).__name__} exerts nothing. Add it to {__name__}.")


def unit_reactions(linkage: Linkage, pose: Pose) -> dict[Key, list[Action]]:
    found = {Key(EFFORT, name): _effort(each.quantity, linkage, pose) for name, each in linkage.inputs.items()}
    for joint in linkage.declared_joints:
        if isinstance(joint, Slider):
            found[Key(GUIDE, joint.name)] = on_track(f"guide {joint.name}", joint, linkage, pose, 1j)
            if joint.link:
                found[Key(MOMENT, joint.name)] = couple_between(f"guide {joint.name}", joint.on, joint.link)
        elif isinstance(joint, HigherPair):
            for word, lines in joint.lines(pose).items():
                found[Key(CONTACT if word == "force" else word, joint.name)] = at_contact(joint, lines, linkage, pose)
        else:
            raise NotImplementedError(f"The joint {type(joint).__name__} has no reaction. Add one to {__name__}.")
    return found


def is_couple(key: Key, linkage: Linkage) -> bool:
    return key.kind == MOMENT or (key.kind == EFFORT and linkage.inputs[key.subject].quantity.is_angle)

"""The unknowns of statics but for the pins': each drive's effort and each joint's reaction, at a size of one."""

from typing import NamedTuple

import numpy as np

from cadlink.analysis.forces.actions import Action, at_point, on_ends
from cadlink.geometry.plane import unit
from cadlink.mechanism.joints.cylinder import Cylinder
from cadlink.mechanism.joints.joint import HigherPair
from cadlink.mechanism.joints.slider import Slider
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


def on_slider(source: str, slider: Slider, pose: Pose, way: complex) -> list[Action]:
    """A force on what slides, `way` from the direction of its guide."""
    action = at_point(source, slider.block, way * slider.along(pose), pose, slider.point)
    return [action, action.opposite_on(slider.on)]


def at_contact(pair: HigherPair, linkage: Linkage, pose: Pose, way: complex = 1) -> list[Action]:
    """A force on the second body, `way` from the direction in which the first can push it."""
    (first, second), (place, direction) = pair.bodies(linkage.carriers), pair.touch(pose)
    action = Action(pair.name, second, way * direction, place)
    if second in linkage.links:
        return [action, action.opposite_on(first)]
    (pin,) = linkage.carried_by(second)
    arm = place - pose.points[pin]
    moved = Action(pair.name, second, (arm.conj() * action.amount).imag)
    return [at_point(pair.name, second, action.amount, pose, pin), moved, action.opposite_on(first)]


def _effort(quantity: Quantity, pose: Pose) -> list[Action]:
    name = quantity.name
    match quantity:
        case Angle():
            return couple_between(name, quantity.base, quantity.link)
        case Travel():
            return on_slider(name, quantity.slider, pose, 1)
        case Length() | Direction():
            span = pose.points[quantity.ends[1]] - pose.points[quantity.ends[0]]
            if isinstance(quantity, Direction):
                return on_ends(name, (name,), 1j / span.conj(), pose, quantity.ends)
            return on_ends(name, Cylinder(name, quantity.ends).bodies, unit(span), pose, quantity.ends)
    raise NotImplementedError(f"The input {type(quantity).__name__} exerts nothing. Add it to {__name__}.")


def unit_reactions(linkage: Linkage, pose: Pose) -> dict[Key, list[Action]]:
    found = {Key(EFFORT, name): _effort(each.quantity, pose) for name, each in linkage.inputs.items()}
    for joint in linkage.declared_joints:
        if isinstance(joint, Slider):
            found[Key(GUIDE, joint.name)] = on_slider(f"guide {joint.name}", joint, pose, 1j)
            if joint.link:
                found[Key(MOMENT, joint.name)] = couple_between(f"guide {joint.name}", joint.on, joint.link)
        elif isinstance(joint, HigherPair):
            found[Key(CONTACT, joint.name)] = at_contact(joint, linkage, pose)
        else:
            raise NotImplementedError(f"The joint {type(joint).__name__} has no reaction. Add one to {__name__}.")
    return found


def is_couple(key: Key, linkage: Linkage) -> bool:
    return key.kind == MOMENT or (key.kind == EFFORT and linkage.inputs[key.subject].quantity.is_angle)

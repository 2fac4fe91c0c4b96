"""Fix another link of the same chain."""

from dataclasses import replace

from cadlink.mechanism.joints.joint import Inversion
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.pose import GROUND, Pose


def _ground_axis(linkage: Linkage) -> complex:
    """The line that gives the ground an angle once it moves: to its second point, or else along its first guide."""
    ground = linkage.links[GROUND]
    lines = [ground.shape[point] for point in ground.points[1:2]]
    lines += [slider.direction for slider in linkage.sliders.values() if slider.on == GROUND]
    return next((line for line in lines if line), 1)


def _inverted_link(link: Link, inversion: Inversion) -> Link:
    name, axes = inversion.names[link.name], inversion.axes[link.name]
    shape = {point: place * axes for point, place in link.shape.items()}
    sketched = 1 if name == GROUND else complex(inversion.pose.turns[link.name][0]) / axes
    return replace(link, name=name, shape=shape, sketched=complex(sketched), hands=())


def invert(linkage: Linkage, fixed: str, pose: Pose) -> Linkage:
    """The link `fixed` becomes the ground, where a pose has it. The old ground moves, and is called frame.

    Inputs keep their relative meaning: a crank's angle is still measured from the old frame.
    """
    frame = "frame"
    while frame in linkage.links:
        frame += "_"
    names = {name: name for name in linkage.links} | {fixed: GROUND, GROUND: frame}

    axis = _ground_axis(linkage)
    axes: dict[str, complex] = dict.fromkeys(linkage.links, 1)
    axes[fixed] = complex(pose.turns[fixed][0])
    axes[GROUND] = abs(axis) / axis
    inversion = Inversion(names, axes, pose)

    origin = complex(pose.points[linkage.links[fixed].points[0]][0])
    return replace(
        linkage,
        title=f"{linkage.title}, {fixed} fixed",
        origin=linkage.origin + origin,
        sketch={name: complex(pose.points[name][0]) - origin for name in linkage.points},
        links={names[name]: _inverted_link(link, inversion) for name, link in linkage.links.items()},
        loading=linkage.loading.inverted(inversion),
        parts=tuple(part.inverted(inversion) for part in linkage.parts),
        declared_joints=tuple(joint.inverted(inversion) for joint in linkage.declared_joints),
        inputs={
            name: replace(each, quantity=each.quantity.inverted(inversion), start=None)
            for name, each in linkage.inputs.items()
        },
    )

"""Fix another link of the same chain."""

from dataclasses import replace

from cadlink.geometry.outline import Outline, Piece
from cadlink.mechanism.model import Input, Link, Linkage
from cadlink.mechanism.pairs import Cam, Mesh, Slider
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Angle, Travel


def invert(linkage: Linkage, fixed: str, pose: Pose) -> Linkage:
    """The link `fixed` becomes the ground, where a pose has it. The old ground moves, and is called frame.

    Inputs keep their relative meaning: a crank's angle is still measured from the old frame.
    """
    frame = "frame"
    while frame in linkage.links:
        frame += "_"
    names = {name: name for name in linkage.links} | {fixed: GROUND, GROUND: frame}
    old = linkage.links[GROUND]
    guides = [slider.direction for slider in linkage.sliders.values() if slider.on == GROUND]
    axis = next(z for z in (*(old.shape[p] for p in old.points[1:2]), *guides, 1) if z)
    # What takes each link's old axes to its new ones.
    axes: dict[str, complex] = dict.fromkeys(linkage.links, 1) | {
        fixed: complex(pose.turns[fixed][0]),
        GROUND: abs(axis) / axis,
    }
    origin = complex(pose.points[linkage.links[fixed].points[0]][0])

    def link(each: Link) -> Link:
        shape = {name: z * axes[each.name] for name, z in each.shape.items()}
        sketched = 1 if each.name == fixed else complex(pose.turns[each.name][0]) / axes[each.name]
        return replace(each, name=names[each.name], shape=shape, sketched=complex(sketched))

    def slider(each: Slider) -> Slider:
        twist = each.twist * axes[each.on] / axes[each.link] if each.link else 1
        return Slider(
            each.name, each.point, names[each.on], each.direction * axes[each.on], each.link and names[each.link], twist
        )

    def mesh(each: Mesh) -> Mesh:
        rack = each.rack and replace(
            each.rack, slider=slider(each.rack.slider), start=float(each.rack.slider.travel(pose)[0])
        )
        wheels = tuple(replace(wheel, link=names[wheel.link]) for wheel in each.wheels)
        return Mesh(each.name, wheels, tuple((names[name], radius) for name, radius in each.radii), rack)

    def cam(each: Cam) -> Cam:
        profile = Outline(
            tuple(Piece(k.start * axes[each.on], k.end * axes[each.on], k.sweep) for k in each.profile.pieces)
        )
        normal = each.normal * axes[each.link] if each.link else 1
        return replace(each, on=names[each.on], profile=profile, link=each.link and names[each.link], normal=normal)

    def driver(each: Input) -> Input:
        quantity = each.quantity
        if isinstance(quantity, Angle):
            line = quantity.line * axes[quantity.link] / axes[quantity.base]
            quantity = Angle(
                quantity.name,
                names[quantity.base],
                names[quantity.link],
                line,
                datum=quantity.datum * axes[quantity.base],
            )
        elif isinstance(quantity, Travel):
            quantity = Travel(quantity.name, slider(quantity.slider))
        return Input(quantity, each.range)

    return replace(
        linkage,
        title=f"{linkage.title}, {fixed} fixed",
        origin=linkage.origin + origin,
        sketch={name: complex(pose.points[name][0]) - origin for name in linkage.points},
        links={names[name]: link(each) for name, each in linkage.links.items()},
        sliders={name: slider(each) for name, each in linkage.sliders.items()},
        meshes=tuple(map(mesh, linkage.meshes)),
        cams=tuple(map(cam, linkage.cams)),
        inputs={name: driver(each) for name, each in linkage.inputs.items()},
    )

"""Which drawing serves each kind of joint. Hinges are rings on the links' shared points, and have none."""

from collections.abc import Sequence
from functools import cache
from pkgutil import resolve_name
from typing import Any

from cadlink.drawing.joints.joint import JointDrawing
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose

DRAWINGS = {
    "Slider": "slider:SliderDrawing",
    "Cylinder": "cylinder:CylinderDrawing",
    "Slot": "slot:SlotDrawing",
    "Wheel": "wheel:WheelDrawing",
    "Mesh": "gears:MeshDrawing",
    "Belt": "belt:BeltDrawing",
    "Geneva": "geneva:GenevaDrawing",
    "DesignedCam": "designed_cam:DesignedCamDrawing",
    "RollerCam": "cam:RollerCamDrawing",
    "FlatFacedCam": "cam:FlatFacedCamDrawing",
}
"""By name, so that a sheet imports only the kinds that its mechanism has."""


@cache
def drawing_of(kind: str) -> type[JointDrawing[Any]]:
    if kind not in DRAWINGS:
        raise NotImplementedError(f"The joint {kind} has no drawing. Add one to {__name__}.")
    drawing: type[JointDrawing[Any]] = resolve_name(f"cadlink.drawing.joints.{DRAWINGS[kind]}")
    return drawing


def joint_drawing(joint: Joint, linkage: Linkage, poses: Sequence[Pose] = ()) -> JointDrawing[Any]:
    return drawing_of(type(joint).__name__)(joint, linkage, poses)

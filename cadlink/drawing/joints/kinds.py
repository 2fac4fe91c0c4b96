"""Which drawing serves each kind of joint. Hinges are rings on the links' shared points, and have none."""

from collections.abc import Sequence
from typing import Any

from cadlink.drawing.joints.cam import FlatFacedCamDrawing, RollerCamDrawing
from cadlink.drawing.joints.cylinder import CylinderDrawing
from cadlink.drawing.joints.gears import MeshDrawing
from cadlink.drawing.joints.joint import JointDrawing
from cadlink.drawing.joints.slider import SliderDrawing
from cadlink.mechanism.joints.cam import FlatFacedCam, RollerCam
from cadlink.mechanism.joints.cylinder import Cylinder
from cadlink.mechanism.joints.gears import Mesh
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose

DRAWINGS: dict[type[Joint], type[JointDrawing[Any]]] = {
    Slider: SliderDrawing,
    Cylinder: CylinderDrawing,
    Mesh: MeshDrawing,
    RollerCam: RollerCamDrawing,
    FlatFacedCam: FlatFacedCamDrawing,
}


def joint_drawing(joint: Joint, linkage: Linkage, poses: Sequence[Pose] = ()) -> JointDrawing[Any]:
    if type(joint) not in DRAWINGS:
        raise NotImplementedError(f"The joint {type(joint).__name__} has no drawing. Add one to {__name__}.")
    return DRAWINGS[type(joint)](joint, linkage, poses)

"""Which drawing serves each kind of joint. Hinges are rings on the links' shared points, and have none."""

from collections.abc import Sequence
from typing import Any

from cadlink.drawing.joints.belt import BeltDrawing
from cadlink.drawing.joints.cam import FlatFacedCamDrawing, RollerCamDrawing
from cadlink.drawing.joints.cylinder import CylinderDrawing
from cadlink.drawing.joints.designed_cam import DesignedCamDrawing
from cadlink.drawing.joints.gears import MeshDrawing
from cadlink.drawing.joints.geneva import GenevaDrawing
from cadlink.drawing.joints.joint import JointDrawing
from cadlink.drawing.joints.slider import SliderDrawing
from cadlink.drawing.joints.slot import SlotDrawing
from cadlink.drawing.joints.wheel import WheelDrawing
from cadlink.mechanism.joints.belt import Belt
from cadlink.mechanism.joints.cam import FlatFacedCam, RollerCam
from cadlink.mechanism.joints.cylinder import Cylinder
from cadlink.mechanism.joints.designed_cam import DesignedCam
from cadlink.mechanism.joints.gears import Mesh
from cadlink.mechanism.joints.geneva import Geneva
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.joints.slot import Slot
from cadlink.mechanism.joints.wheel import Wheel
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose

DRAWINGS: dict[type[Joint], type[JointDrawing[Any]]] = {
    Slider: SliderDrawing,
    Cylinder: CylinderDrawing,
    Slot: SlotDrawing,
    Wheel: WheelDrawing,
    Mesh: MeshDrawing,
    Belt: BeltDrawing,
    Geneva: GenevaDrawing,
    DesignedCam: DesignedCamDrawing,
    RollerCam: RollerCamDrawing,
    FlatFacedCam: FlatFacedCamDrawing,
}


def joint_drawing(joint: Joint, linkage: Linkage, poses: Sequence[Pose] = ()) -> JointDrawing[Any]:
    if type(joint) not in DRAWINGS:
        raise NotImplementedError(f"The joint {type(joint).__name__} has no drawing. Add one to {__name__}.")
    return DRAWINGS[type(joint)](joint, linkage, poses)

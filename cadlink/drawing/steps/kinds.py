"""Which drawing serves each kind of step."""

from typing import Any

from cadlink.construction.steps.cross_arc_line import CrossArcLine
from cadlink.construction.steps.cross_arcs import CrossArcs
from cadlink.construction.steps.cross_lines import CrossLines
from cadlink.construction.steps.group import Group
from cadlink.construction.steps.keep_within import KeepWithin
from cadlink.construction.steps.lay_off_angle import KeepAngle, LayOffAngle
from cadlink.construction.steps.lay_off_travel import LayOffTravel
from cadlink.construction.steps.overlay import Orient, Overlay
from cadlink.construction.steps.roll import CountTurns, Roll
from cadlink.construction.steps.step import Step
from cadlink.construction.steps.tangent import Tangent
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.steps.cross_arcs import CrossArcLineDrawing, CrossArcsDrawing
from cadlink.drawing.steps.cross_lines import CrossLinesDrawing
from cadlink.drawing.steps.group import GroupDrawing
from cadlink.drawing.steps.lay_off import Bookkeeping, LayOffAngleDrawing, LayOffTravelDrawing, RollDrawing
from cadlink.drawing.steps.overlay import OverlayDrawing
from cadlink.drawing.steps.step import StepDrawing
from cadlink.drawing.steps.tangent import TangentDrawing
from cadlink.drawing.worked import WorkedConstruction

DRAWINGS: dict[type[Step], type[StepDrawing[Any]]] = {
    CountTurns: Bookkeeping,
    CrossArcLine: CrossArcLineDrawing,
    CrossArcs: CrossArcsDrawing,
    CrossLines: CrossLinesDrawing,
    Group: GroupDrawing,
    KeepAngle: Bookkeeping,
    KeepWithin: Bookkeeping,
    LayOffAngle: LayOffAngleDrawing,
    LayOffTravel: LayOffTravelDrawing,
    Orient: Bookkeeping,
    Overlay: OverlayDrawing,
    Roll: RollDrawing,
    Tangent: TangentDrawing,
}


def step_drawing(
    step: Step, work: WorkedConstruction, numbers: Numbers, brief: bool = False, general: bool = False
) -> StepDrawing[Any]:
    if type(step) not in DRAWINGS:
        raise NotImplementedError(f"The step {type(step).__name__} has no drawing. Add one to {__name__}.")
    drawing = DRAWINGS[type(step)](step, work, numbers, brief, general)
    if isinstance(drawing, GroupDrawing):
        drawing.trial = [step_drawing(each, work, numbers, True, general) for each in drawing.closed_form_steps]
    return drawing

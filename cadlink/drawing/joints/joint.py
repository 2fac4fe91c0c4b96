"""What the drawing of every kind of joint can be asked."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple, TypeVar

from cadlink.construction.steps.group import Group
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.marks import Mark
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose

J = TypeVar("J", bound=Joint)


class LineStyle(NamedTuple):
    """The layers of one pose."""

    links: str
    joints: str


HEAVY = LineStyle("LINKS", "JOINTS")
DASHED = LineStyle("LINKS-ALT", "JOINTS-ALT")
LIGHT = LineStyle("LINKS-LIGHT", "LINKS-LIGHT")


@dataclass(frozen=True)
class Shown:
    """How much of one pose is drawn, and how."""

    snapshot: Snapshot
    style: LineStyle
    links: Collection[str]
    points: Collection[str]
    whole: bool
    """Whether that is all that the pose has placed."""
    hatch: bool
    cylinders: bool


@dataclass
class JointDrawing(ABC, Generic[J]):
    joint: J
    linkage: Linkage
    poses: Sequence[Pose] = ()
    """Those of every sheet in the set, so that a guide is as long on each."""

    leads: ClassVar[bool] = False
    """Whether it decides how a group is constructed, in place of a traced locus."""

    @property
    def pins(self) -> tuple[str, ...]:
        """The points that it gives a ring, although they are no hinges."""
        return ()

    def fixed(self, snapshots: Collection[Snapshot]) -> Iterator[Mark]:
        """Its parts that belong to the ground, under these poses."""
        return iter(())

    @abstractmethod
    def moving(self, shown: Shown) -> Iterator[Mark]: ...

    @abstractmethod
    def statement(self, numbers: Numbers) -> str:
        """What it is, for an exercise."""

    def group_sentence(self, group: Group, numbers: Numbers, path: str | None) -> str | None:
        """How a draughtsman places a group that it is part of, if not by tracing a locus.

        `path` is the arc or line on which the group's first point lies. The only one of `poses` is the one drawn.
        """
        return None

    def closing_words(self) -> str | None:
        """What holds when a trial is right, if this joint is the one that a trial leaves open."""
        return None

    def rolling_words(self, numbers: Numbers) -> str:
        """For a joint that gives a link its spin: the start of the sentence that says so."""
        raise NotImplementedError(f"{type(self).__name__} turns no link.")

    def add_to(self, diagram: Diagram, pose: Pose, numbers: Numbers) -> None:
        """What the sheet of a single pose gains from it."""

    def profile(self, pose: Pose) -> Mark | None:
        """The outline to which it is cut, if it has worked one out."""
        return None

    def group_marks(self, snapshot: Snapshot, group: Group) -> Iterator[Mark]:
        """What that construction draws before the group's point is tried on its path."""
        return iter(())

    def contact_marks(self, pose: Pose) -> Iterator[Mark]:
        """Where it touches in a finished pose, if that does not show otherwise."""
        return iter(())

"""Why a step found nothing. Decisions read the type, and the sentence is made last."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from cadlink import tolerances
from cadlink.construction.loci import Arc
from cadlink.errors import listing
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import is_hidden, unhidden
from cadlink.words import decimals_for, plain


def point_text(name: str) -> str:
    return f"the foot of guide {unhidden(name)}" if is_hidden(name) else name


def centre_text(arc: Arc) -> str:
    return point_text(arc.centre) + (" (shifted)" if arc.hops else "")


@dataclass(frozen=True)
class Failure(ABC):
    indeterminate: ClassVar[bool] = False
    """Whether the step had endless results, and not none. Values close by will then do."""
    names_limit: ClassVar[bool] = False
    """Whether the sentence says itself that a limit position is in the way."""

    @property
    def on_the_way(self) -> "Failure | None":
        """The same, as the reason that a further pose cannot be reached: if that says more than that it cannot."""
        return None

    @abstractmethod
    def sentence(self, linkage: Linkage) -> str:
        """A clause without a full stop."""


@dataclass(frozen=True)
class Miss(Failure):
    """Two loci that do not cross."""

    gap: float

    def length_text(self, linkage: Linkage, length: float) -> str:
        """With digits enough to show the gap."""
        decimals = decimals_for(linkage.size, 5)
        if linkage.slack.miss < self.gap < tolerances.MISFIT * linkage.size:
            decimals = max(decimals, decimals_for(self.gap, 2))
        return f"{plain(length, decimals)} {linkage.units}"


@dataclass(frozen=True)
class PastLimit(Failure):
    """A step that is followed from the sketch was lost on the way."""

    parts: tuple[str, ...]

    names_limit = True

    def sentence(self, linkage: Linkage) -> str:
        return f"{listing(self.parts)} cannot move there from the sketch without passing a limit position"

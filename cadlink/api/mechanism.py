"""Load a mechanism, and solve it."""

import os
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from cadlink.api.solution import Solution
from cadlink.errors import InputError
from cadlink.formats.files.mechanism import read_linkage
from cadlink.formats.files.sources import find_source, template_paths
from cadlink.formats.givens import given_table
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.inversion import invert
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND

if TYPE_CHECKING:
    from cadlink.api.animation import Animation
    from cadlink.api.motion import Info, Plot
    from cadlink.api.zones import Tilt, Zone


class Mechanism:
    """A planar linkage. `cadlink.load` makes one."""

    def __init__(self, linkage: Linkage, path: Path, resize: Callable[[str, float], Linkage]) -> None:
        self._linkage, self._path, self._resize = linkage, path, resize
        self._solver = Solver(linkage)

    def __repr__(self) -> str:
        return f"<Mechanism {self.title!r}: {len(self.links)} links, inputs {', '.join(self.inputs) or 'none'}>"

    @property
    def title(self) -> str:
        return self._linkage.title

    @property
    def units(self) -> str:
        return self._linkage.units

    @property
    def points(self) -> tuple[str, ...]:
        return self._linkage.points

    @property
    def links(self) -> dict[str, tuple[str, ...]]:
        """The points of each link."""
        return {name: link.points for name, link in self._linkage.links.items()}

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self._linkage.inputs)

    def solve(
        self,
        given: Mapping[str, ArrayLike] | None = None,
        *,
        grid: bool = False,
        flip: str | Collection[str] = (),
        tolerance: float | None = None,
    ) -> Solution:
        """Solve the primary assembly of each configuration.

        `given` maps inputs, sliders, `POINT.x`, `POINT.y` or `LINK.angle` to a number or a list of them.
        Lists run side by side, or are crossed if `grid` is true. `flip` names the hinges that take their
        other intersection. `tolerance` is the length by which surplus givens may disagree.
        """
        if tolerance is not None and not 0 <= tolerance < float("inf"):
            raise InputError(f"The tolerance is {tolerance}, but must be a length of zero or more.")
        columns = dict(given or {})
        columns |= self._solver.defaults(columns)
        order = list(self._linkage.quantities)
        names = sorted((self._linkage.quantity(name).name for name in columns), key=order.index)
        values = given_table(columns, names, grid)
        problem = self._solver.problem(names, as_names(flip), tolerance)
        return Solution(self._solver, problem, values, self._path, defaulted=columns.keys() - (given or {}).keys())

    def inverted(self, link: str) -> "Mechanism":
        """The same chain with another link fixed where the sketch has it. The old ground is then "frame"."""
        if link == GROUND:
            return self
        fixed = self._linkage.moving_link(link).name
        pose = next((p for p in (self._solver.sketch_pose, self._linkage.rough_pose) if p.assembled()[0]), None)
        if pose is None:
            raise InputError(f"The mechanism never closes, so {link} has no place to be fixed in.")
        return Mechanism(
            invert(self._linkage, fixed, pose), self._path, lambda *change: invert(self._resize(*change), fixed, pose)
        )

    def info(self) -> "Info":
        """Mobility, loops, category and limits."""
        from cadlink.api.motion import Info

        return Info(self._solver, self._path, self._resize)

    def plot(self, y: str | Collection[str], *, x: str | None = None, at: Mapping[str, float] | None = None) -> "Plot":
        """Displacement diagrams of quantities against `x`, by default the first input. `at` holds other inputs."""
        from cadlink.api.motion import Plot

        return Plot(self._solver, self._path, x, as_names(y), at or {})

    def animate(
        self,
        at: Mapping[str, ArrayLike] | None = None,
        *,
        frames: int = 72,
        flip: str | Collection[str] = (),
        trace: str | Collection[str] = (),
        hide: str | Collection[str] = (),
        width: str | float = "160mm",
    ) -> "Animation":
        """Run each input through its range, round, or to its limits and back. `at` gives some their values."""
        from cadlink.api.animation import Animation

        return Animation(
            self._solver, self._path, at or {}, frames, as_names(flip), as_names(trace), as_names(hide), width
        )

    def zone(
        self,
        point: str | None = None,
        *,
        link: str | None = None,
        at: Mapping[str, float] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        free: str | Collection[str] = (),
        tolerance: float | None = None,
    ) -> "Zone":
        """The region that a point reaches, or that a link sweeps, as the inputs run through their ranges.

        `at` holds inputs, `ranges` overrides the file's, and `free` lifts them.
        """
        from cadlink.analysis.zones.input_box import WorkingRanges
        from cadlink.api.zones import Zone

        return Zone(
            self._solver, self._path, point, link, WorkingRanges(at or {}, ranges or {}, as_names(free)), tolerance
        )

    def tilt(
        self,
        link: str,
        point: str,
        place: tuple[float, float],
        *,
        at: Mapping[str, float] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        free: str | Collection[str] = (),
    ) -> "Tilt":
        """The angles that a link can take while a point is held at a place. The keywords are those of `zone`."""
        from cadlink.analysis.zones.input_box import WorkingRanges
        from cadlink.api.zones import Tilt

        return Tilt(
            self._solver,
            self._path,
            link,
            point,
            complex(*place),
            WorkingRanges(at or {}, ranges or {}, as_names(free)),
        )


def as_names(names: str | Collection[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def load(source: str | os.PathLike[str], /, **parameters: float | str) -> Mechanism:
    """Read a mechanism file, or a template by its name. Keywords override its `[parameters]`."""
    found = find_source(source, template_paths())
    overrides = {name: value if isinstance(value, str) else _plain(name, value) for name, value in parameters.items()}

    def read(changes: Mapping[str, float]) -> Linkage:
        return read_linkage(found.text, found.label, found.path.stem, {**overrides, **changes})

    return Mechanism(read({}), found.path, lambda name, value: read({name: value}))


def _plain(name: str, value: float) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"The parameter {name} must be one number.") from None


def templates() -> tuple[str, ...]:
    """The names of the built-in mechanisms, each of which `load` takes."""
    return tuple(template_paths())

"""Moving figures."""

from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cadlink.analysis.cycle import following, input_cycle
from cadlink.api.arguments import Names, PathLike, as_names
from cadlink.drawing.diagrams.animation import AnimationFrames
from cadlink.drawing.diagrams.extras import POLYGONS
from cadlink.drawing.diagrams.positions import PositionSheets
from cadlink.drawing.diagrams.vectors import PointVectors
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.sheet.choosing import check_parts
from cadlink.drawing.sheet.paper import read_width
from cadlink.errors import InputError, suggest
from cadlink.formats.givens import given_table
from cadlink.formats.pictures.strokes import Style
from cadlink.formats.text import replacing
from cadlink.kinematics.diagnosis import Diagnosis
from cadlink.kinematics.drive import find_drive, needs_rates, rates_among
from cadlink.kinematics.motion import motion_of
from cadlink.kinematics.solver import Solver, quietly

_DPI = 130
_MOST_GIF_PIXELS = 3e8
_SHORTEST_FRAME, _LONGEST_FRAME = 0.05, 0.5
_CYCLE_SECONDS = 4


class Animation:
    """A mechanism in motion. `Mechanism.animate` makes one."""

    def __init__(
        self,
        solver: Solver,
        path: Path,
        at: Mapping[str, ArrayLike],
        frames: int,
        flip: Collection[str],
        trace: Collection[str],
        hide: Collection[str],
        width: str | float,
        show: Collection[str],
    ) -> None:

        rates = {name: given_table({name: at[name]}, [name], False)[:, 0] for name in rates_among(solver.linkage, at)}
        at = {name: values for name, values in at.items() if name not in rates}
        self._solver, self._source, self._frames, self._width = solver, path, frames, read_width(width)
        drivers = [given.name for given in solver.reference.plan.givens]
        for name in at:
            if name not in drivers:
                raise InputError(f'An animation runs inputs, and "{name}" is not one. {suggest(name, drivers)}')
        if solver.reference.pose is None:
            raise InputError("The mechanism never closes, so it cannot move.")
        self._lists = {name: given_table({name: values}, [name], False)[:, 0] for name, values in at.items()}
        self._problem, self._hide = solver.problem(drivers, flip), check_parts(hide)
        self._trace = [solver.linkage.point(name) for name in trace]
        for name in show:
            if name not in POLYGONS:
                raise InputError(f'An animation cannot show "{name}". {suggest(name, POLYGONS)}')
        if listed := [name for name, values in rates.items() if len(values) > 1]:
            raise InputError(f"{listed[0]} takes one number here.")
        self._orders, self._drive = [POLYGONS[name] for name in POLYGONS if name in show], find_drive(solver, rates)
        if self._orders and self._drive is None:
            raise needs_rates(solver.linkage, "An animation with vectors")

    def _frames_for(self, grid: bool) -> AnimationFrames:
        cycle = input_cycle(self._problem, self._lists, self._frames, grid, self._drive if self._orders else None)
        poses, numbers = self._problem.primary(cycle.values), Numbers.usual(self._solver.linkage)
        if not poses.assembled().any():
            raise InputError("The mechanism assembles at none of these values. `info` gives its limits.")
        # A grid of several inputs has no one path.
        trace = self._trace if not grid or len(cycle.runs) == 1 else []
        diagnosis = Diagnosis(self._problem, self._solver)
        positions = PositionSheets(
            self._problem, cycle.values, poses, self._solver, diagnosis, numbers, self._hide, trace
        )
        if not self._drive or not self._orders:
            return AnimationFrames(positions, cycle, self._width)
        drive = self._drive if grid else following(self._drive, cycle)
        motion = motion_of(self._problem, drive, cycle.values, poses)
        vectors = [PointVectors(positions.linkage, positions.poses, motion, order) for order in self._orders]
        return AnimationFrames(positions, cycle, self._width, vectors)

    def _write_gif(self, target: Path, style: Style) -> None:
        from cadlink.formats.pictures.rendering import write_gif

        frames = self._frames_for(grid=False)
        if frames.paper.real * frames.paper.imag * (_DPI / 25.4) ** 2 * frames.count > _MOST_GIF_PIXELS:
            raise InputError("That GIF would be too large. Use fewer frames, or a smaller width.")
        seconds = float(np.clip(_CYCLE_SECONDS / frames.count, _SHORTEST_FRAME, _LONGEST_FRAME))
        with replacing(target, [self._source, *self._solver.linkage.files]) as temporary:
            write_gif(map(frames.whole, range(frames.count)), style, _DPI, seconds, temporary)

    def _write_page(self, target: Path, style: Style) -> None:
        from cadlink.formats.pictures.html import animation_page

        page = animation_page(self._frames_for(grid=True), style, _CYCLE_SECONDS)
        with replacing(target, [self._source]) as temporary:
            temporary.write_text(page, encoding="utf-8", newline="\n")

    def save(self, path: PathLike, *, style: Names = ()) -> list[Path]:
        """Write a GIF, or a web page with a slider for each input.

        Args:
            path: A .gif or .html file, or a folder for both.
            style: "colour" or "mono", and "transparent".

        Returns:
            The files written.

        Raises:
            InputError: If nothing moves or assembles, or there would be too many frames.
            OutputError: If a file cannot be written.
        """
        target, look = Path(path), Style.named(as_names(style))
        targets = [target]
        if target.is_dir() or not target.suffix:
            targets = [target / f"{self._source.stem}{suffix}" for suffix in (".gif", ".html")]
        writers = {".gif": self._write_gif, ".html": self._write_page, ".htm": self._write_page}
        for each in targets:
            if each.suffix.casefold() not in writers:
                raise InputError(
                    f'{each}: "{each.suffix}" is not a format for an animation. Use .gif or .html, or name a folder.'
                )
            with quietly():
                writers[each.suffix.casefold()](each, look)
        return targets

"""Moving figures."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cadlink.analysis.cycle import input_cycle
from cadlink.api.mechanism import as_names
from cadlink.drawing.diagrams.animation import AnimationFrames
from cadlink.drawing.diagrams.positions import PositionSheets
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.sheet.layout import check_parts
from cadlink.drawing.sheet.paper import read_width
from cadlink.errors import InputError, suggest
from cadlink.formats.givens import given_table
from cadlink.formats.pictures.strokes import Style
from cadlink.formats.text import replacing
from cadlink.kinematics.solver import Solver, quietly

_DPI = 130
_MOST_GIF_PIXELS = 3e8
_FRAME_SECONDS = 0.05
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
    ) -> None:
        self._solver, self._path, self._frames, self._width = solver, path, frames, read_width(width)
        drivers = [given.name for given in solver.reference.plan.givens]
        for name in at:
            if name not in drivers:
                raise InputError(f'An animation runs inputs, and "{name}" is not one. {suggest(name, drivers)}')
        if solver.reference.pose is None:
            raise InputError("The mechanism never closes, so it cannot move.")
        self._lists = {name: given_table({name: values}, [name], False)[:, 0] for name, values in at.items()}
        self._problem, self._hide = solver.problem(drivers, flip), check_parts(hide)
        self._trace = [solver.linkage.point(name) for name in trace]

    def _film(self, grid: bool) -> AnimationFrames:
        motion = input_cycle(self._problem, self._lists, self._frames, grid)
        poses, numbers = self._problem.primary(motion.values), Numbers.usual(self._solver.linkage)
        if not poses.assembled().any():
            raise InputError("The mechanism assembles at none of these values. `info` gives its limits.")
        trace = self._trace if not grid or len(motion.axes) == 1 else []
        positions = PositionSheets(
            self._problem,
            motion.values,
            poses,
            self._solver,
            numbers,
            self._hide,
            trace,
            False,
            [""] * len(motion.values),
        )
        return AnimationFrames(positions, motion, self._width)

    def save(self, path: str | os.PathLike[str], *, style: str | Collection[str] = ()) -> list[Path]:
        """Write FILE.gif or FILE.html; or, into a folder, both. Returns the files written."""
        target, look = Path(path), Style.named(as_names(style))
        if target.is_dir() or not target.suffix:
            return [
                each
                for suffix in (".gif", ".html")
                for each in self.save(target / f"{self._path.stem}{suffix}", style=style)
            ]
        if target.suffix.casefold() not in (".gif", ".html", ".htm"):
            raise InputError(
                f'{target}: "{target.suffix}" is not a format for an animation. Use .gif or .html, or name a folder.'
            )
        is_gif = target.suffix.casefold() == ".gif"
        with quietly():
            film = self._film(grid=not is_gif)
        if is_gif and film.paper.real * film.paper.imag * (_DPI / 25.4) ** 2 * len(film.marks) > _MOST_GIF_PIXELS:
            raise InputError("That GIF would be too large. Use fewer frames, or a smaller width.")
        with replacing(target, [self._path]) as temporary, quietly():
            if is_gif:
                from cadlink.formats.pictures.rendering import write_gif

                seconds = float(np.clip(_CYCLE_SECONDS / len(film.marks), _FRAME_SECONDS, 0.5))
                write_gif(map(film.whole, range(len(film.marks))), look, _DPI, seconds, temporary)
            else:
                from cadlink.formats.pictures.html import animation_page

                temporary.write_text(animation_page(film, look, _CYCLE_SECONDS), encoding="utf-8", newline="\n")
        return [target]

"""A mechanism that is being edited and moved by hand."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cadlink.analysis.report import Survey
from cadlink.analysis.structure import rigid_subchains
from cadlink.api.arguments import Names, PathLike, as_names
from cadlink.api.live_assembly import LiveAssembly
from cadlink.api.mechanism import Mechanism
from cadlink.api.model import Model
from cadlink.drawing.diagrams.screen import rough_marks
from cadlink.drawing.marks import Mark
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import InputError, listing
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.files.rough import line_of, read_rough
from cadlink.formats.pictures.screen import screen_picture
from cadlink.geometry.plane import Array
from cadlink.kinematics.by_hand import Moved
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.pose import GROUND
from cadlink.words import decimals_for, fixed, plural, significant


class Setting(NamedTuple):
    """Where a `Live` mechanism stands.

    Attributes:
        values: Of its `drivers`. One that is left out is as sketched.
        flip: The hinges that take their other intersection.
        stop: After a move that fell short, why.
    """

    values: Mapping[str, float] = {}
    flip: Sequence[str] = ()
    stop: str | None = None


SKETCHED = Setting()


class Live:
    """The text of a mechanism file, finished or not, to show on a screen and move by hand.

    `cadlink edit` is built on it. It reads no file outside the folder of `path`.

    Attributes:
        mechanism: None if the text has a fault.
        fault: That fault in words, or None.
        line: The line that has it, counted from 1, if one line does.

    Examples:
        >>> live = cadlink.Live(cadlink.load("triple-rocker").to_toml())
        >>> live.move({"theta2": 170}).stop
        'theta2 = 118.21° is a limit. Just past it, ...'
    """

    def __init__(self, text: str, path: PathLike = "mechanism.toml") -> None:
        path, self._rough = Path(path), read_rough(text)
        self.mechanism: Mechanism | None = None
        self.fault: str | None = None
        self.line: int | None = None
        self._assembly = lru_cache(8)(lambda flips: LiveAssembly(self._model, flips))
        try:
            self._model = Model.of(
                MechanismFile(text, path.name, path.stem, folder=path.parent, is_confined=True), path
            )
            self._assembly(())
        except InputError as error:
            self.fault, self.line = str(error).removeprefix(f"{path.name}: "), line_of(text, error)
        else:
            self.mechanism = Mechanism(self._model, path)

    def __repr__(self) -> str:
        return f"<Live: {self.fault or self.mechanism}>"

    def _at(self, setting: Setting) -> tuple[LiveAssembly, Array]:
        assembly = self._assembly(tuple(sorted(setting.flip)))
        sketched = zip(assembly.names, assembly.problem.route.start.tolist(), strict=True)
        values = np.array([setting.values.get(name, value) for name, value in sketched], float)
        if not (np.abs(values) < 1e15).all():
            raise InputError("A driver's value must be a finite number.")
        return assembly, values

    def _moved(self, assembly: LiveAssembly, moved: Moved) -> Setting:
        return Setting(dict(zip(assembly.names, moved.values.tolist(), strict=True)), assembly.flips, moved.stop)

    def _remarks(self, true: int | None, count: int) -> Iterator[str]:
        linkage, names = self._model.linkage, self._assembly(()).names
        if true is None:
            yield "It does not close: these lengths fit together in no position."
            return
        if not true:
            yield "It is a structure, and cannot move. Take a link or a pivot away."
        elif len(linkage.inputs) > true:
            yield f"It has {len(linkage.inputs)} inputs, but only {true} {plural('freedom', true)}. Take one away."
        elif free := [name.removesuffix(".angle") for name in names if name not in linkage.inputs]:
            yield f"Still free: {listing(free)}. Add {'an input' if len(free) == 1 else 'inputs'}, or more links."
        if true > count:
            yield f"Over-constrained by {true - count}: it only fits because of its special sizes."
        for group in rigid_subchains(self._model.solver.generic) if true else ():
            yield f"{listing(group)} are rigid together."

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Its `units`, `mobility` and `category`; `remarks` on what is free or over-constrained; and a `next_step`."""
        if self.mechanism is None:
            rough = self._rough
            return {
                "units": rough.units,
                "mobility": None,
                "category": None,
                "remarks": [],
                "next_step": rough.next_step,
            }
        with quietly():
            survey = Survey(self._model.solver, WorkingRanges(), None)
            true, count = survey.true_mobility, survey.chain.mobility
            remarks = [*self._remarks(true, count), *(self.mechanism.warnings if true is not None else ())]
            category = self._category(survey.category)
            found = {"mobility": count if true is None else true, "category": category, "remarks": remarks}
        return {"units": self.mechanism.units, **found, "next_step": None}

    @cached_property
    def bounds(self) -> tuple[float, float, float, float] | None:
        """The least x and y, and the greatest, that its points reach as each driver runs. None if it has no points."""
        places = np.array([complex(*each) for each in self.places().values()])
        if self.mechanism:
            with quietly():
                sweeps = self._assembly(()).usual_sweeps
            reached = (each.poses.points[point] for each in sweeps for point in self.mechanism.points)
            places = np.concatenate([places, *(each + self._model.linkage.origin for each in reached)])
        xs, ys = (part(places[np.isfinite(places)]).tolist() for part in (np.real, np.imag))
        return (min(xs), min(ys), max(xs), max(ys)) if xs else None

    def drivers(self, setting: Setting = SKETCHED) -> dict[str, dict[str, Any]]:
        """Describe what moves it: its inputs, and whatever else is still free.

        Args:
            setting: For its flips.

        Returns:
            For each, its `unit`, how `low` and how `high` it goes from the sketch, and whether it `comes_round`.
        """
        if self.mechanism is None:
            return {}
        assembly, found = self._at(setting)[0], {}
        with quietly():
            for column, (name, sweep) in enumerate(zip(assembly.names, assembly.usual_sweeps, strict=True)):
                stated = assembly.hand.ranges[:, column]
                low, high = (stated if np.isfinite(stated).all() else sweep.values[[0, -1], column]).tolist()
                unit = self.mechanism.quantities[name]
                found[name] = {"unit": unit, "low": low, "high": high, "comes_round": sweep.comes_round}
        return found

    def nearest(self, setting: Setting = SKETCHED) -> Setting:
        """Carry a setting over from before an edit.

        Args:
            setting: It may name drivers and hinges that are gone.

        Returns:
            The same if it still assembles, and else the sketch's.
        """
        if self.mechanism is None:
            return Setting()
        for each in (setting, Setting({}, setting.flip), Setting(setting.values), Setting()):
            try:
                assembly, values = self._at(each)
            except InputError:
                continue
            if assembly.problem.assembles(values[None])[0]:
                break
        return self._moved(assembly, Moved(values))

    def sides(self, setting: Setting = SKETCHED) -> dict[str, int]:
        """Tell which assembly a setting has, in a form that still holds when the lengths change.

        Args:
            setting: Where it stands.

        Returns:
            For each hinge that can be flipped, 1 or -1.
        """
        if self.mechanism is None:
            return {}
        assembly, values = self._at(setting)
        with quietly():
            choices = assembly.problem.route.choices(values[None])
        names = assembly.flip_names
        return {names[fork]: int(choices[fork][0]) for fork in assembly.problem.plan.forks if fork in names}

    def _category(self, of_the_loop: str | None) -> str | None:
        """Grashof's names suit four hinges. A loop with a slider goes by its own name."""
        linkage = self._model.linkage
        if not of_the_loop or linkage.cylinders or not linkage.sliders:
            return None if linkage.cylinders else of_the_loop
        name = (
            "slider-crank" if any(each.on == GROUND for each in linkage.sliders.values()) else "inverted slider-crank"
        )
        turns = [each["comes_round"] for each in self.drivers().values() if each["unit"] == "deg"]
        return f"{name}, whose input {'turns fully' if turns[0] else 'only rocks'}" if turns else name

    def move(self, to: Mapping[str, float], start: Setting = SKETCHED) -> Setting:
        """Run some drivers towards other values, as far as the mechanism and their ranges allow.

        Args:
            to: Those values. An angle goes the other way round if only that gets there.
            start: Where it is.

        Returns:
            Where it stops.
        """
        if self.mechanism is None:
            return start
        assembly, values = self._at(start)
        wanted = self._at(Setting({**start.values, **to}, start.flip))[1]
        with quietly():
            moved = assembly.hand.move(values, wanted)
            wraps = np.array([assembly.linkage.wraps(each) for each in assembly.problem.plan.givens], bool)
            if moved.stop and (far := wraps & (np.abs(wanted - values) > 90)).any():
                other = assembly.hand.move(values, wanted - 360 * np.sign(wanted - values) * far)
                moved = moved if other.stop else other
        return self._moved(assembly, moved)

    def drag(self, point: str, to: tuple[float, float], start: Setting = SKETCHED) -> Setting:
        """Pull a point towards a place.

        Args:
            point: One that moves.
            to: The place, as (x, y).
            start: Where it is.

        Returns:
            Where it stops. The values are rounded as one would type them, unless it is at a limit.

        Raises:
            InputError: If there is no such point.
        """
        if self.mechanism is None:
            return start
        assembly, values = self._at(start)
        with quietly():
            moved = assembly.hand.drag(values, assembly.linkage.point(point), complex(*to) - assembly.linkage.origin)
            decimals = [
                1 if each.is_angle else decimals_for(assembly.linkage.size, 4) for each in assembly.problem.plan.givens
            ]
            rounded = np.array(list(map(round, moved.values.tolist(), decimals)), float)
            if len(values) and not moved.stop and not assembly.hand.move(moved.values, rounded).stop:
                moved = Moved(rounded)
        return self._moved(assembly, moved)

    def places(self, setting: Setting = SKETCHED) -> dict[str, tuple[float, float]]:
        """Find the points.

        Args:
            setting: Where it stands.

        Returns:
            The (x, y) of each. If it does not assemble there, of those that are sketched.
        """
        found = self._rough.points
        if self.mechanism:
            assembly, values = self._at(setting)
            if (pose := assembly.problem.primary(values[None])).assembled()[0]:
                found = {
                    name: complex(pose.points[name][0]) + assembly.linkage.origin for name in self.mechanism.points
                }
        return {name: (place.real, place.imag) for name, place in found.items()}

    def _answers(self, assembly: LiveAssembly, work: WorkedConstruction) -> Iterator[tuple[str, str]]:
        linkage, numbers = assembly.linkage, assembly.sheets.numbers
        for name, each in linkage.quantities.items():
            if name not in assembly.names and not name.endswith((".x", ".y")):
                value = float(each.measure(work.pose)[0])
                yield name, f"{fixed(value, 2)}°" if each.is_angle else f"{numbers.length(value)} {linkage.units}"
        yield from ((point, numbers.cell(work.snapshot.points[point])) for point in linkage.moving_points)

    def picture(
        self,
        setting: Setting = SKETCHED,
        *,
        zoom: float = 1,
        show: Names = ("construction", "parts"),
        driver: str | None = None,
        trace: Names = (),
        chart: str | None = None,
    ) -> dict[str, Any]:
        """Draw one pose, quickly.

        Args:
            setting: Where it stands.
            zoom: The mm on the screen for one unit of the mechanism.
            show: Any of "construction", "parts", "paths", "velocities" and "forces".
            driver: The one that runs for the paths, the velocities and the chart. By default, the first.
            trace: Points to trace, besides the usual ones.
            chart: A quantity or a reading to plot.

        Returns:
            Plain data: SVG `shapes` and `texts` by layer; the `points`, `handles` and `others` that can be picked; the
            `answers` in words, with any `notes`; the `traced` points; the `rates` that were assumed; and the `chart`.
        """
        with quietly():
            return self._picture(setting, zoom, as_names(show), driver, as_names(trace), chart)

    def _picture(
        self,
        setting: Setting,
        zoom: float,
        show: Sequence[str],
        driver: str | None,
        trace: Sequence[str],
        chart: str | None,
    ) -> dict[str, Any]:
        rough, places = self._rough, self.places(setting)
        points = [{"name": p, "place": at, "fixed": p in rough.links.get(GROUND, ())} for p, at in places.items()]
        found: dict[str, Any] = {"points": points, "others": [], "answers": [], "notes": [], "chart": None}
        found |= {"traced": [], "rates": {}}
        marks: list[Mark] = rough_marks(rough.points, rough.links) if self.mechanism is None else []
        if self.mechanism is None:
            return found | screen_picture(marks, 0j, zoom)

        assembly, values = self._at(setting)
        pose, column = (
            assembly.problem.primary(values[None]),
            assembly.names.index(driver) if driver in assembly.names else 0,
        )
        if not pose.assembled()[0]:
            found["notes"].append(f"It cannot be assembled: {assembly.hand.diagnosis.cause(values)}.")
            if len(rough.points) == len(self.mechanism.points):
                return found | screen_picture(rough_marks(rough.points, rough.links), 0j, zoom)
        work = WorkedConstruction.of(assembly.problem, values, pose)
        marks = assembly.marks(work, show)
        if work.assembled:
            found["others"] = list(assembly.other_intersections(work)) if "construction" in show else []
            found["answers"] = list(self._answers(assembly, work))
        if work.assembled and len(values):
            moving = assembly.linkage.moving_points
            found["traced"] = list(dict.fromkeys([*assembly.traced, *(each for each in trace if each in moving)]))
            found["rates"] = assembly.rates(column)
            marks += assembly.paths(values, column, found["traced"]) if "paths" in show else []
            marks += self._extras(assembly, work, column, show, chart, found)
        return found | screen_picture(marks, assembly.linkage.origin, zoom)

    def _extras(
        self,
        assembly: LiveAssembly,
        work: WorkedConstruction,
        column: int,
        show: Sequence[str],
        chart: str | None,
        found: dict[str, Any],
    ) -> Iterator[Mark]:
        """What cannot be had becomes a note."""
        for extra in ("velocities", "forces", "chart"):
            arrows, answers, problem = list[Mark](), list[tuple[str, float, str]](), None
            try:
                if extra == "chart" and chart:
                    found["chart"] = assembly.chart_at(work.values, column, Mechanism(self._model, None).name_of(chart))
                elif extra == "velocities" and extra in show:
                    arrows, answers = assembly.velocities(work, column)
                elif extra == "forces" and extra in show:
                    arrows, answers, problem = assembly.forces(work)
            except InputError as error:
                problem = str(error)
            found["notes"] += [problem] if problem else []
            found["answers"][:0] = [
                (n, f"{significant(v)} {unit}" if math.isfinite(v) else "none") for n, v, unit in answers
            ]
            yield from arrows

"""The forces of a solution."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cadlink.analysis.forces.capacity import Capacity, capacity
from cadlink.analysis.forces.equilibrium import POWER, RUBBING, SHAKING, SPRING, check_loading, equilibrium
from cadlink.analysis.forces.notes import general_notes, has_efforts, indeterminate_names, notes_on, problem_with
from cadlink.analysis.forces.reactions import CONTACT, EFFORT, GUIDE, MOMENT, PIN, Key
from cadlink.analysis.readings import force_reading
from cadlink.api.listing import Columns, by_row
from cadlink.api.poses import PoseRun, Poses, pairs_of
from cadlink.api.solved import SolvedList, joined
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.mechanism.readings import Force
from cadlink.words import MOST_MESSAGES, first_few


class Forces:
    """Every effort and reaction of N configurations, in N, N·m, W and Pa. `Solution.forces` makes one.

    NaN stands for what has no one value: at a toggle, where redundant links share a load, or where nothing assembles.

    Examples:
        >>> forces = cadlink.load("shaper").solve({"theta2": 90}).forces()
        >>> forces.efforts["theta2"].round(1).tolist(), forces.pins["B"]["rod"].shape
        ([285.7], (1, 2))
    """

    def __init__(self, solved: SolvedList, friction: bool, point: str | None, direction: float) -> None:
        self._solved, self._linkage = solved, solved.runs[0].linkage
        self._situations, self._parts = [PoseRun(run).situation for run in solved.runs], []
        for situation in self._situations:
            loading = situation.solver.linkage.loading
            loading = loading if friction and point is None else loading.without_friction()
            if point is None:
                check_loading(situation, loading)
            self._parts.append(equilibrium(situation, loading))
        self._results = {key: joined([part[key] for part in self._parts]) for key in self._parts[0]}
        self._point, self._direction, self._capacities = point, direction, dict[str, Capacity]()
        if point is not None:
            if not math.isfinite(direction):
                raise InputError("The direction of a load must be a finite angle.")
            way = complex(np.exp(1j * math.radians(direction)))
            for name, sign in (("bear", 1), ("exert", -1)):
                found = [capacity(each, self._linkage.point(point), sign * way) for each in self._situations]
                self._capacities[name] = Capacity(*(joined(each) for each in zip(*found, strict=True)))

    def __len__(self) -> int:
        """The number of configurations, N."""
        return len(self._solved)

    def __repr__(self) -> str:
        return f"<Forces of {self._linkage.title!r}: {self.solved.sum()} of {len(self)} solved>"

    def _of_kind(self, kind: str) -> dict[str, Array]:
        return {key.subject: each for key, each in self._results.items() if key.kind == kind}

    @cached_property
    def solved(self) -> Array:
        """For each configuration, whether it has efforts."""
        return has_efforts(self._results)

    @property
    def efforts(self) -> dict[str, Array]:
        """What each input exerts, positive towards its larger values: anticlockwise, or a cylinder pushing."""
        return {name: self._results[Key(EFFORT, name)] for name in self._linkage.inputs}

    @property
    def pins(self) -> dict[str, dict[str, Array]]:
        """For each pin, the (N, 2) force that it exerts on each link, block, cylinder and spring."""
        pins = self._linkage.pins.items()
        return {
            point: {body: pairs_of(self._results[Key(PIN, point, body)]) for body in bodies} for point, bodies in pins
        }

    @property
    def guides(self) -> dict[str, dict[str, Array]]:
        """On what slides: the "force" to the left of the guide, the "moment" about its point, and any "friction"."""
        kinds = {"force": GUIDE, "moment": MOMENT, "friction": RUBBING}
        return {
            name: {
                word: self._results[Key(kind, name)] for word, kind in kinds.items() if Key(kind, name) in self._results
            }
            for name in self._linkage.sliders
        }

    @property
    def contacts(self) -> dict[str, Array]:
        """The force in each cam, slot, gear pair, belt and Geneva drive, and under each wheel."""
        return self._of_kind(CONTACT)

    @property
    def capacity(self) -> dict[str, Capacity]:
        """If it was asked for: the `force` that the point can "bear" and "exert", and its `limited_by`."""
        return dict(self._capacities)

    @cached_property
    def _readings(self) -> dict[str, Force]:
        """Those that these configurations have."""
        every = (
            each for each in self._linkage.readings.values() if isinstance(each, Force) and each.kind != "advantage"
        )
        has_motion = self._situations[0].motion is not None
        return {each.name: each for each in every if has_motion or each.kind not in (POWER, SHAKING)}

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column of results, and of any given parameter that is a force, a torque or a pressure."""
        given = {name: self._linkage.parameter_units[name] for name in self._solved.runs[0].parameters}
        units = {name: unit for name, unit in given.items() if unit in ("N", "N·m", "Pa")}
        units |= {name: reading.unit for name, reading in self._readings.items()}
        return units | {f"{self._point}.{name}": "N" for name in self._capacities}

    @cached_property
    def _columns(self) -> dict[str, Array]:
        columns = {name: force_reading(self._linkage, self._results, each) for name, each in self._readings.items()}
        return columns | {f"{self._point}.{name}": each.force for name, each in self._capacities.items()}

    @property
    def peaks(self) -> dict[str, tuple[int, int]]:
        """For each column of results, the configurations in which it is least, and most."""
        finite = {name: np.where(np.isfinite(each), each, np.nan) for name, each in self._columns.items()}
        return {
            name: (int(np.nanargmin(each)), int(np.nanargmax(each)))
            for name, each in finite.items()
            if not np.isnan(each).all()
        }

    def columns(self, names: Sequence[str] | None = None) -> Columns:
        """Give the table that `cadlink forces --csv` prints.

        Args:
            names: One for each configuration.

        Returns:
            By heading: the name, the givens, each of `units`, and the drive that limits any capacity.
        """
        columns: Columns = {"name": list(names)} if names else {}
        columns |= Poses([PoseRun(run) for run in self._solved.runs]).given | self._columns
        for name, each in self._capacities.items():
            columns[f"{self._point}.{name}.limited_by"] = [drive or "" for drive in each.limited_by]
        return columns

    def problem(self, index: int = 0) -> str | None:
        """Say why a configuration has no efforts: it does not assemble, it is at a toggle, or friction locks it.

        Args:
            index: The configuration, counted from 0.

        Returns:
            The explanation, or None if it has them.

        Raises:
            IndexError: If there is no such configuration.
        """
        number, row = self._solved.find(index)
        run = self._solved.runs[number]
        if not run.assembled[row]:
            return run.explanation(row).text()
        return None if self.solved[index] else problem_with(self._situations[number], self._parts[number], row)

    @cached_property
    def _own_notes(self) -> dict[int, list[str]]:
        notes: dict[int, list[str]] = {}
        for (start, run), part in zip(self._solved, self._parts, strict=True):
            for row, note in notes_on(run.solver, part):
                notes.setdefault(start + row, []).append(note)
        for each in list(self._capacities.values())[:1]:
            for index in np.flatnonzero(np.isnan(each.force) & self.solved).tolist():
                notes.setdefault(index, []).append(
                    f"It has no capacity: {each.limited_by[index]} gives way with no load at {self._point}."
                )
        return notes

    @cached_property
    def _general_notes(self) -> list[str]:
        notes, loading = general_notes(self._solved.runs[0].solver), self._linkage.loading
        if replaced := [each.name for each in loading.loads if self._point and each.point == self._point]:
            notes.append(f"The capacity takes the place of {', '.join(replaced)}, and is on top of everything else.")
        if self._point and loading.has_friction:
            notes.append("With a capacity, friction is left out.")
        return notes

    def notes(self, index: int = 0) -> list[str]:
        """Say what else to know: indeterminate reactions, a follower that lifts off, a drive that is too weak.

        Args:
            index: The configuration, counted from 0.

        Returns:
            A sentence for each, after those on the position.

        Raises:
            IndexError: If there is no such configuration.
        """
        run, row = self._solved.locate(index)
        return [*run.warnings, *run.notes[row], *self._general_notes, *self._own_notes.get(range(len(self))[index], [])]

    def messages(self, names: Sequence[str] | None = None) -> list[str]:
        """Name the configurations that have no efforts, and then those that have notes.

        Args:
            names: One for each configuration.

        Returns:
            What holds for all; and the first fifty of each kind, with a count of the rest.
        """

        def label(index: int) -> str:
            run, row = self._solved.locate(index)
            return (names[index] if names else "") or run.label(row) or "As sketched"

        failed = np.flatnonzero(self._solved.assembled & ~self.solved).tolist()
        problems = (f"{label(index)}: {self.problem(index)}" for index in failed[:MOST_MESSAGES])
        notes = (f"{label(index)}: {note}" for index, each in sorted(self._own_notes.items()) for note in each)
        return (
            self._general_notes
            + first_few(problems, len(failed))
            + first_few(notes, sum(map(len, self._own_notes.values())))
        )

    def _tree(self) -> Iterator[tuple[str, Mapping[str, Any]]]:
        yield from (("efforts", self.efforts), ("pins", self.pins), ("guides", self.guides))
        yield from (("contacts", self.contacts), ("springs", self._of_kind(SPRING)))
        if tractions := self._of_kind("traction"):
            yield "tractions", tractions
        pressures = (name for name, reading in self._readings.items() if reading.kind == "pressure")
        yield "pressures", {self._readings[name].subject: self._columns[name] for name in pressures}
        if shaking := self._of_kind(SHAKING):
            yield "powers", self._of_kind(POWER)
            yield "shaking", {"force": pairs_of(shaking["force"]), "moment": shaking["moment"]}

    def to_dict(self, names: Sequence[str] | None = None) -> dict[str, Any]:
        """Give what `cadlink forces --json` prints.

        Args:
            names: One for each configuration.

        Returns:
            For each configuration its givens, problem, notes and forces; the peaks; and the indeterminate joints.
        """
        configurations = []
        for index, forces in enumerate(by_row(dict(self._tree()), len(self))):
            run, row = self._solved.locate(index)
            found = {"given": run.given(row), "problem": self.problem(index), "notes": self.notes(index), **forces}
            if self._capacities:
                found["capacity"] = {"point": self._point, "direction": self._direction}
            for name, (force, limited_by) in self._capacities.items():
                found["capacity"][name] = {
                    "force": float(force[index]) if np.isfinite(force[index]) else None,
                    "limited_by": limited_by[index],
                }
            configurations.append(found | ({"name": names[index]} if names else {}))
        peaks = {
            name: {
                end: {
                    "value": float(self._columns[name][index]),
                    "configuration": index,
                    "given": configurations[index]["given"],
                }
                for end, index in zip(("least", "most"), both, strict=True)
            }
            for name, both in self.peaks.items()
        }
        indeterminate = indeterminate_names(self._solved.runs[0].solver)
        return {
            "units": self._linkage.units,
            "configurations": configurations,
            "peaks": peaks,
            "indeterminate": indeterminate,
        }

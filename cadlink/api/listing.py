"""A solution as `cadlink solve` prints it: columns, JSON, and the messages that go with them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from cadlink.api.poses import PoseRun, Poses
from cadlink.api.solved import Solved, SolvedList
from cadlink.errors import InputError, suggest
from cadlink.geometry.plane import Array
from cadlink.kinematics.drive import needs_rates
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.readings import Magnitude, Rate
from cadlink.words import MOST_MESSAGES, first_few

Columns: TypeAlias = dict[str, Array | Sequence[str]]

_ROWS_AT_ONCE = 4096
_EXTRAS = ("centres", "velocity", "acceleration")
"""The last two are listed anyway, if a rate is given."""


def or_null(values: Array) -> list[Any]:
    """A list for JSON, with null for each number or pair that there is not. Adding zero turns -0 into 0."""
    items = (values + 0.0).tolist()
    for row in np.flatnonzero(np.isnan(values.reshape(len(values), -1)).any(axis=1)).tolist():
        items[row] = None
    return list(items)


def by_row(tree: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """From a tree of names with arrays at its ends, a tree with plain values for each row."""
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, branch in tree.items():
        if isinstance(branch, Mapping):
            values: list[Any] = by_row(branch, count)
        else:
            values = or_null(branch) if isinstance(branch, np.ndarray) else [branch] * count
        for row, value in zip(rows, values, strict=True):
            row[name] = value
    return rows


def _records(poses: Poses, has_rates: bool, with_centres: bool) -> list[dict[str, Any]]:
    """The JSON of each pose."""
    tree: dict[str, Any] = {key: getattr(poses, key) for key in ("points", "angles", "sliders", "inputs", "rotations")}
    if poses.misfits:
        tree["misfits"] = poses.misfits
    if has_rates:
        tree |= {"velocities": vars(poses.velocities), "accelerations": vars(poses.accelerations)}
    if with_centres:
        centres = poses.centres().items()
        tree["centres"] = {
            n: {"links": list(c.links), "point": c.points, "direction": c.directions} for n, c in centres
        }
    return by_row(tree, len(poses))


def _rate_names(linkage: Linkage) -> list[str]:
    """All the velocities, and then all the accelerations."""
    rates = [each for each in linkage.readings.values() if isinstance(each, Rate | Magnitude)]
    return [each.name for each in sorted(rates, key=lambda each: each.order)]


class Listing:
    """A solution as rows and columns. `Solution.listing` makes one.

    It works through a long list in parts, so that its memory does not grow with the list.
    """

    def __init__(self, solved: SolvedList, assembly: str, names: Sequence[str] | None, show: Collection[str]) -> None:
        for extra in show:
            if extra not in _EXTRAS:
                raise InputError(f'A table cannot show "{extra}". {suggest(extra, _EXTRAS)}')
            if extra != "centres" and solved.runs[0].drive is None:
                raise needs_rates(solved.runs[0].linkage, f"The {extra}")
        self._with_centres = "centres" in show
        if assembly not in ("primary", "all"):
            raise InputError(f'The assembly is "{assembly}", but must be "primary" or "all".')
        if names is not None and len(names) != len(solved):
            raise InputError(f"There are {len(names)} names for {len(solved)} configurations. Give one for each.")
        self._solved, self._every, self._names = solved, assembly == "all", names

    def _parts(self) -> Iterator[tuple[int, Solved]]:
        for first, run in self._solved:
            for start in range(0, len(run.values), _ROWS_AT_ONCE):
                yield first + start, run.part(slice(start, start + _ROWS_AT_ONCE))

    def _lines(self, part: Solved) -> tuple[Array, Pose, Array]:
        """Each line's row, its pose, and its number among that row's assemblies: 1 for a primary, and 0 for none."""
        if not self._every:
            return np.arange(len(part.values)), part.pose, part.assembled.astype(int)
        rows, poses, _ = part.assemblies()
        numbers = np.arange(len(rows)) - np.searchsorted(rows, rows) + np.where(part.assembled[rows], 1, 2)
        # A configuration with no assembly keeps a line, of NaN.
        failed = np.setdiff1d(np.arange(len(part.values)), rows)
        rows, numbers = np.concatenate([rows, failed]), np.concatenate([numbers, np.zeros_like(failed)])
        order = np.argsort(rows, kind="stable")
        return rows[order], Pose.join([poses, part.pose.rows(failed)]).rows(order), numbers[order]

    def blocks(self) -> Iterator[Columns]:
        """Give the table a block of lines at a time.

        Returns:
            For each block, its columns by heading: the name, the givens as they were given, the assembly's number
            if all are listed, every other quantity, LINK.rotation, NAME.misfit, and any rates and instant centres. A
            failure has NaN.

        Raises:
            InputError: If there are too many assemblies to list.
        """
        for start, part in self._parts():
            rows, pose, numbers = self._lines(part)
            poses, block = Poses([PoseRun(part, rows, pose)]), Columns()
            if self._names:
                block["name"] = [self._names[start + row] for row in rows.tolist()]
            block |= poses.given
            if self._every:
                block["assembly"] = [str(number or "") for number in numbers]
            block |= {name: poses[name] for name in part.linkage.quantities if name not in block}
            block |= {f"{link}.rotation": values for link, values in poses.rotations.items()}
            block |= {f"{name}.misfit": values for name, values in poses.misfits.items()}
            if part.drive:
                block |= {name: poses[name] for name in _rate_names(part.linkage) if name not in block}
            for name, centre in poses.centres().items() if self._with_centres else ():
                # A point of the file may have such a name.
                label = f"centre {name}" if name in part.linkage.points else name
                block |= {f"{label}.x": centre.points[:, 0], f"{label}.y": centre.points[:, 1]}
                block[f"{label}.direction"] = centre.directions
            yield block

    def _has_other(self, row: int) -> bool:
        return self._every and len(self._solved.alone(row).assemblies()[0]) > 0

    def _failure(self, index: int, has_other: bool) -> str:
        run, row = self._solved.locate(index)
        why = run.explanation(row).text(all_were_listed=self._every)
        return f"There is no primary assembly. {why}" if has_other else why

    @cached_property
    def is_empty(self) -> bool:
        """Whether no configuration has an assembly to list."""
        if self._solved.assembled.any():
            return False
        return not (self._every and any(len(part.assemblies()[0]) for _, part in self._parts()))

    def messages(self) -> list[str]:
        """Name the configurations that fail, and then those that have notes.

        Returns:
            The first fifty of each kind, and a count of the rest.
        """
        solved, names = self._solved, self._names

        def failure(row: int) -> str:
            why = self._failure(row, self._has_other(row))
            return f"{names[row]}: {why}" if names and names[row] else why

        failed = np.flatnonzero(~solved.assembled)
        notes: list[str] = []
        count = 0
        for start, part in self._parts():
            found = [(row, note) for row, each in enumerate(part.notes) for note in each]
            count += len(found)
            for row, note in found[: MOST_MESSAGES - len(notes)]:
                notes.append(f"{(names and names[start + row]) or part.label(row)}: {note}")
        return first_few(map(failure, failed[:MOST_MESSAGES].tolist()), len(failed)) + first_few(notes, count)

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink solve --json` prints.

        Returns:
            The units, and for each configuration its givens, problem, notes and assemblies.

        Raises:
            InputError: If there are too many assemblies to list.
        """
        configurations = [each for start, run in self._solved for each in self._configurations(start, run)]
        return {"units": self._solved.runs[0].linkage.units, "configurations": configurations}

    def _configurations(self, start: int, run: Solved) -> Iterator[dict[str, Any]]:
        rows, pose, numbers = self._lines(run)
        records = _records(Poses([PoseRun(run, rows, pose)]), run.drive is not None, self._with_centres)
        found: list[list[dict[str, Any]]] = [[] for _ in run.values]
        for row, number, record in zip(rows, numbers.tolist(), records, strict=True):
            if number:
                found[row].append({"primary": number == 1, **record})

        for row, assemblies in enumerate(found):
            problem, notes = None, [*run.warnings, *run.notes[row]]
            if not assemblies:
                problem = self._failure(start + row, has_other=False)
            elif not run.assembled[row]:
                notes.append(self._failure(start + row, has_other=True))
            name = {"name": self._names[start + row]} if self._names else {}
            yield {"given": run.given(row), "problem": problem, "notes": notes, "assemblies": assemblies, **name}

"""A solution as rows and columns, for the terminal and for CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from cadlink.api.solution import Poses, Solution
from cadlink.cli.console import print_table
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose
from cadlink.words import decimals_for, fixed

_BLOCK = 2048
Columns = dict[str, Array | Sequence[str]]


def _answers(poses: Poses) -> dict[str, Array]:
    columns = {name: poses[name] for name in poses._linkage.quantities}
    columns |= {f"{name}.rotation": array for name, array in poses.rotations.items()}
    return columns | {f"{name}.misfit": array for name, array in poses.misfits.items()}


def _every(solution: Solution) -> tuple[Array, Pose, Array]:
    """Each line's configuration, pose and number among its assemblies. A failure keeps a line, of NaN."""
    every = solution.assemblies()
    missing = np.setdiff1d(np.arange(len(solution)), every.configuration)
    rows = np.concatenate([every.configuration, missing])
    numbers = np.arange(len(every)) - np.searchsorted(every.configuration, every.configuration) + 1
    numbers = np.concatenate([numbers + ~solution.assembled[every.configuration], 0 * missing])
    order = np.argsort(rows, kind="stable")
    return rows[order], Pose.join([every._pose, solution._pose.rows(missing)]).rows(order), numbers[order]


@dataclass
class Listing:
    solution: Solution
    every: bool
    names: Sequence[str] | None
    rescued: set[int] = field(default_factory=set)
    """The configurations that were listed with other assemblies, although they have no primary one."""

    def blocks(self) -> Iterator[Columns]:
        """The givens as they were given, and then everything else. Assembly 1 is the primary."""
        for start in range(0, len(self.solution), _BLOCK):
            part = self.solution._part(slice(start, start + _BLOCK))
            rows, pose, numbers = _every(part) if self.every else (np.arange(len(part)), part._pose, None)
            poses = Poses(part._solver, part._problem, part._values[rows], pose)
            block: Columns = {"name": [self.names[start + row] for row in rows.tolist()]} if self.names else {}
            block |= poses.given
            if numbers is not None:
                block["assembly"] = [str(number or "") for number in numbers]
                self.rescued.update((start + rows[(numbers > 0) & ~part.assembled[rows]]).tolist())
            yield block | {name: column for name, column in _answers(poses).items() if name not in block}

    def print(self) -> None:
        """One configuration goes down the page, with a column for each assembly. A list has a line for each."""
        linkage, blocks = self.solution._linkage, list(self.blocks())

        def cells(name: str) -> list[str]:
            quantity = linkage.quantities.get(name.removesuffix(".misfit"))
            is_angle = quantity.is_angle if quantity else name.endswith(".rotation")
            places = 3 if is_angle else decimals_for(linkage.size, 6)
            values = (value for block in blocks for value in block[name])
            return [v if isinstance(v, str) else "-" if np.isnan(v) else fixed(v, places) for v in values]

        if not (self.solution.assembled.any() or self.rescued):
            return
        print(f"{linkage.title} (lengths in {linkage.units}, angles in degrees)")
        if len(self.solution) > 1:
            table = {name: cells(name) for name in blocks[0] if not name.endswith(".rotation")}
            print_table([list(table), *zip(*table.values(), strict=True)], left=int(bool(self.names)))
        else:
            print_table([[name, *cells(name)] for name in blocks[0]])

"""A solution as rows and columns, for the terminal and for CSV."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadlink.api.solution import Assemblies, Poses, Solution
from cadlink.cli.console import print_table
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose
from cadlink.words import decimals_for

_BLOCK = 4096


def _answers(poses: Poses) -> dict[str, Array]:
    columns = {name: poses[name] for name in poses._linkage.quantities}
    columns |= {f"{name}.rotation": array for name, array in poses.rotations.items()}
    return columns | {f"{name}.misfit": array for name, array in poses.misfits.items()}


def _listed(solution: Solution, every: Assemblies | None) -> tuple[Array, Pose, Array]:
    """Each line's configuration, pose and number among its assemblies. A failure keeps a line, of NaN."""
    if every is None:
        return np.arange(len(solution)), solution._pose, solution.assembled.astype(int)
    missing = np.setdiff1d(np.arange(len(solution)), every.configuration)
    rows = np.concatenate([every.configuration, missing])
    numbers = np.arange(len(every)) - np.searchsorted(every.configuration, every.configuration) + 1
    numbers = np.concatenate([numbers + ~solution.assembled[every.configuration], 0 * missing])
    order = np.argsort(rows, kind="stable")
    poses = Pose.join([every._pose, solution._pose.rows(missing)])
    return rows[order], poses.rows(order), numbers[order]


def csv_blocks(
    solution: Solution, every: Assemblies | None, names: Sequence[str] | None
) -> Iterator[dict[str, Array | Sequence[str]]]:
    """The givens as they were given, and then everything else. Assembly 1 is the primary."""
    rows, pose, numbers = _listed(solution, every)
    for start in range(0, len(rows), _BLOCK):
        part = slice(start, start + _BLOCK)
        poses = Poses(solution._solver, solution._problem, solution._values[rows[part]], pose.take(part))
        block: dict[str, Array | Sequence[str]] = {"name": [names[row] for row in rows[part]]} if names else {}
        block |= poses.given
        if every is not None:
            block["assembly"] = [str(number or "") for number in numbers[part]]
        yield block | {name: column for name, column in _answers(poses).items() if name not in block}


def print_solution(solution: Solution, every: Assemblies | None, names: Sequence[str] | None) -> None:
    """One configuration goes down the page, with a column for each assembly. A list has a line for each."""
    linkage = solution._linkage
    blocks = list(csv_blocks(solution, every, names))
    decimals = decimals_for(linkage.size, 6)

    def is_angle(name: str) -> bool:
        quantity = linkage.quantities.get(name.removesuffix(".misfit"))
        return quantity.is_angle if quantity else name.endswith(".rotation")

    def cell(name: str, value: float | str) -> str:
        if isinstance(value, str) or np.isnan(value):
            return value if isinstance(value, str) else "-"
        places = 3 if is_angle(name) else decimals
        return f"{round(value, places) + 0.0:.{places}f}"

    table = {name: [cell(name, value) for block in blocks for value in block[name]] for name in blocks[0]}
    print(f"{linkage.title} (lengths in {linkage.units}, angles in degrees)")
    if len(solution) > 1:
        table = {name: cells for name, cells in table.items() if not name.endswith(".rotation")}
        print_table([list(table), *zip(*table.values(), strict=True)], left=int(bool(names)))
    elif solution.assembled[0] or (every is not None and len(every)):
        print_table([[name, *cells] for name, cells in table.items()])

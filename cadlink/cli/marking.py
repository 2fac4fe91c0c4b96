"""Gather the work that `cadlink check` is given, and report on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from cadlink.api.checks import AnswerKey, Check
from cadlink.api.mechanism import Mechanism
from cadlink.api.solution import Solution
from cadlink.cli.console import print_table, tell
from cadlink.cli.options import comma_list, solve_request
from cadlink.errors import CadlinkError, InputError
from cadlink.formats.files.tables import read_table
from cadlink.formats.givens import read_at, read_held, typed_quantity
from cadlink.formats.outputs import safe_stems
from cadlink.mechanism.model import Linkage
from cadlink.words import decimals_for, plain


@dataclass(frozen=True)
class Row:
    """What is kept of a check: not its drawing, since there may be many."""

    name: str
    document: dict[str, Any]
    summary: Sequence[str] = ()

    @classmethod
    def of(cls, name: str, check: Check) -> "Row":
        return cls(name, check.to_dict(), check._summary())

    @classmethod
    def failed(cls, name: str, error: CadlinkError) -> "Row":
        return cls(name, {"passed": False, "error": str(error)})

    @property
    def passed(self) -> bool:
        return bool(self.document["passed"])


@dataclass
class Marking:
    mechanism: Mechanism
    at: Sequence[str] | None
    configs: Path | None
    flip: Sequence[str] | None
    terms: tuple[str, str | None, float | None, float | None, float | None, float | None]
    """The assembly, the scale, the two tolerances, and a drawing's prescribed scale and turn."""
    inputs: list[Path] = field(default_factory=list)

    def _solution(self) -> Solution:
        request = solve_request(self.mechanism, self.at, self.configs, False, self.flip, None)
        self.inputs += request.inputs
        return request.solution

    def _standard(self) -> AnswerKey:
        solution = self._solution()
        if len(solution) > 1:
            raise InputError(f"There are {len(solution)} configurations. Check one at a time, or use --answers TABLE.")
        return AnswerKey(solution, 0, *self.terms)

    def typed(self, items: Sequence[str]) -> Row:
        return Row.of("", self._standard().check(read_held(self.mechanism._linkage, items, "--answer")))

    def table(self, path: Path, given: Sequence[str]) -> list[Row]:
        linkage, table = self.mechanism._linkage, read_table(path, self.mechanism._linkage, blanks=True)
        self.inputs += [path, self.mechanism._path]
        for warning in table.warnings:
            tell(warning)
        answers, held = dict(table.columns), read_at(linkage, self.at or ())
        count, forward = len(next(iter(answers.values()))), held.keys() <= linkage.inputs.keys() and not self.configs
        names = [typed_quantity(linkage, name).name for name in given] or [
            n for n in answers if forward and n in linkage.inputs and n not in held
        ]
        for name in names:
            if name not in answers or np.isnan(answers[name]).any():
                raise InputError(f"{path}: {name} is a given, so it needs a column with a value in every row.")
        columns = {name: answers.pop(name) for name in names}
        solution = self.mechanism.solve(held | columns, flip=comma_list(self.flip)) if columns else self._solution()
        if len(solution) not in (1, count) or not answers:
            raise InputError(
                f"{path}: needs columns of answers, and a row for each of the {len(solution)} configurations."
            )
        standards: dict[bytes, AnswerKey] = {}
        rows = []
        for row, name in enumerate(table.names or [f"row {number + 1}" for number in range(count)]):
            index = row % len(solution)
            if not solution.assembled[index] and len(solution) > 1 and not len(solution._one(index).assemblies()):
                rows.append(Row.failed(name, InputError(solution.problem(index))))
                continue
            if (key := solution._values[index].tobytes()) not in standards:
                standards[key] = AnswerKey(solution, index, *self.terms)
            rows.append(Row.of(name, standards[key].check({q: float(column[row]) for q, column in answers.items()})))
        return rows

    def drawing(self, path: Path, output: Path | None) -> Row:
        check = self._standard().check(path)
        if output:
            is_folder = output.is_dir() or not output.suffix
            check.save(output / f"{path.stem}-marked.dxf" if is_folder else output)
        return Row.of(path.name, check)

    def files_in(self, folder: Path) -> list[Path]:
        files = sorted(
            p for p in folder.iterdir() if p.suffix.casefold() in (".dxf", ".dwg") and not p.name.startswith(".")
        )
        if not files:
            raise InputError(f"{folder}: has no DXF drawings in it.")
        return files

    def drawings(self, files: Sequence[Path], output: Path | None, advance: Callable[[object], None]) -> list[Row]:
        if output and (
            output.is_file()
            or output.suffix.casefold() == ".dxf"
            or (output.exists() and output.samefile(files[0].parent))
        ):
            raise InputError(f"{output}: the marked-up copies need a folder of their own.")
        standard, rows = self._standard(), []
        self.inputs += files
        for path, stem in zip(files, safe_stems([path.stem for path in files]), strict=True):
            try:
                check = standard.check(path)
            except InputError as error:
                rows.append(Row.failed(path.name, error))
            else:
                rows.append(Row.of(path.name, check))
                if output:
                    check.save(output / f"{stem}-marked.dxf")
            advance(path)
        return rows


def summary_columns(rows: Sequence[Row]) -> dict[str, list[str]]:
    def remark(document: dict[str, Any]) -> str:
        if "error" in document:
            return str(document["error"])
        if "placement" in document:
            wrong = document["first_wrong_step"]
            return (
                f"step {wrong['number']}: {wrong['cause']}" if wrong else "" if document["placement"] else "not found"
            )
        return "; ".join(f"{f['name']}: {f['cause'] or 'wrong'}" for f in document["findings"] if not f["passed"])

    return {
        "name": [row.name for row in rows],
        "result": ["error" if "error" in row.document else "passed" if row.passed else "failed" for row in rows],
        "assembly": [row.document.get("assembly", "") for row in rows],
        "remark": [remark(row.document) for row in rows],
    }


def print_summary(rows: Sequence[Row]) -> None:
    columns = summary_columns(rows)
    print_table([list(columns), *zip(*columns.values(), strict=True)], left=4)
    print(f"{sum(row.passed for row in rows)} of {len(rows)} passed.")
    for warning in dict.fromkeys(w for row in rows for w in row.document.get("warnings", ()) if "loci" in w):
        tell(warning)


def print_check(row: Row, linkage: Linkage) -> None:
    def cell(value: float | list[float] | None) -> str:
        numbers = value if isinstance(value, list) else [value]
        return (
            "not found"
            if value is None
            else ", ".join(plain(v or 0, max(2, decimals_for(linkage.size, 5))) for v in numbers)
        )

    document, tolerance = row.document, row.document["tolerance"]
    print(*row.summary, sep="\n")
    print(
        f"The tolerance is {linkage.length_text(tolerance['length'])} and {tolerance['angle']:g}° "
        f"(scale {tolerance['scale']})."
    )
    lines = [("", "yours", "exact", "error", "")]
    for f in document["findings"]:
        verdict = "ok" if f["passed"] else f"WRONG: {f['cause']}" if f["cause"] and f["kind"] == "answer" else "WRONG"
        lines.append(
            (f["name"], cell(f["found"]), cell(f["exact"]), "" if f["error"] is None else cell(f["error"]), verdict)
        )
    print_table(lines, left=5)
    for warning in document["warnings"]:
        tell(warning)

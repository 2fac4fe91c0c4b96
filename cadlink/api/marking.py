"""Mark a batch of work: a table of answers, or a folder of drawings."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cadlink.api.arguments import PathLike
from cadlink.api.check_reports import CheckReport, as_document
from cadlink.api.checks import AnswerKey, NoAssemblyError, Terms
from cadlink.api.model import Model, ParameterError
from cadlink.checking.class_roll import ClassRoll
from cadlink.errors import InputError
from cadlink.formats.files.results import save_csv
from cadlink.formats.files.tables import read_table
from cadlink.formats.givens import Limit, given_table
from cadlink.formats.outputs import safe_stems
from cadlink.formats.text import replacing

MOST_MARKED = Limit(100_000, "Split the table.")


@dataclass(frozen=True)
class MarkedWork:
    """One person's work: its report, or else the error that kept it from being checked."""

    name: str
    report: CheckReport | None = None
    error: str | None = None

    @property
    def result(self) -> str:
        """One of "passed", "failed" and "error"."""
        if self.report is None:
            return "error"
        return "passed" if self.report.passed else "failed"


class Marking:
    """The results of a batch of work. `Mechanism.mark` makes one.

    Attributes:
        rows: One for each piece of work, with its `name`, its `result`, and its `report` or `error`.
        warnings: About the reading of a table; and if any work fails, about inputs that were not given.
        inputs: The files that were read, which `save` refuses to overwrite. Add any others to the list.
    """

    def __init__(self, rows: list[MarkedWork], inputs: list[Path], warnings: Sequence[str] = ()) -> None:
        self.rows, self.inputs, self.warnings = rows, inputs, list(warnings)

    def __repr__(self) -> str:
        return f"<Marking: {sum(row.result == 'passed' for row in self.rows)} of {len(self.rows)} passed>"

    @property
    def passed(self) -> bool:
        """Whether every piece of work passed."""
        return all(row.result == "passed" for row in self.rows)

    @property
    def summary(self) -> dict[str, list[str]]:
        """The columns name, result, assembly and remark."""
        return {
            "name": [row.name for row in self.rows],
            "result": [row.result for row in self.rows],
            "assembly": [row.report.assembly if row.report else "" for row in self.rows],
            "remark": [row.report.remark if row.report else row.error or "" for row in self.rows],
        }

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink check --json` prints for a table or a folder.

        Returns:
            Whether all passed, and each check with its name.
        """
        checks = []
        for row in self.rows:
            found = as_document(row.report) if row.report else {"passed": False, "error": row.error}
            checks.append({"name": row.name, **found})
        return {"passed": self.passed, "checks": checks}

    def save(self, path: PathLike) -> Path:
        """Write the summary as CSV.

        Args:
            path: The file.

        Returns:
            The file written.

        Raises:
            InputError: If it is one of `inputs`.
            OutputError: If it cannot be written.
        """
        with replacing(Path(path), self.inputs) as temporary:
            save_csv(temporary, [self.summary])
        return Path(path)


@dataclass(frozen=True)
class Marker:
    model: Model
    at: Mapping[str, ArrayLike]
    flips: Collection[str]
    terms: Terms
    _keys: dict[tuple[float, ...], AnswerKey] = field(default_factory=dict)
    _assumed: dict[str, str] = field(default_factory=dict)
    """The inputs that nothing gave, with the values that they took."""

    @property
    def source(self) -> Path:
        return self.model.source

    def _new_key(self, given: Mapping[str, ArrayLike]) -> AnswerKey:
        solved = self.model.solve(given, flips=self.flips).alone(0)
        linkage, values = solved.linkage, solved.given(0)
        self._assumed.update(
            {name: linkage.value_text(linkage.quantity(name), values[name]) for name in solved.defaulted}
        )
        return AnswerKey(solved, self.terms)

    def _marking(self, rows: list[MarkedWork], inputs: list[Path], warnings: Sequence[str] = ()) -> Marking:
        marking = Marking(rows, inputs, warnings)
        if not marking.passed:
            marking.warnings += [f"{name} was not given, so {value} was used." for name, value in self._assumed.items()]
        return marking

    def _only_key(self) -> AnswerKey:
        if (count := len(given_table(self.at, list(self.at), grid=False))) > 1:
            raise InputError(f"There are {count} configurations. Check one at a time, or name each in a table.")
        return self._new_key(self.at)

    def answers(self, answers: Mapping[str, float]) -> Marking:
        return self._marking([MarkedWork("", self._only_key().check(answers).report)], [self.source])

    def _usual_givens(self, columns: Collection[str]) -> list[str]:
        """The inputs and their rates, unless the problem is an inverse one: then they are its answers."""
        linkage, usual = self.model.linkage, []
        positions = {name: quantity.name for name, quantity in linkage.quantities.items()}
        rates = {name: rate.quantity.name for name, rate in linkage.rates.items()}
        for kind in (positions, rates):
            if all(kind[name] in linkage.inputs for name in self.at if name in kind):
                usual += [name for name in columns if kind.get(name) in linkage.inputs and name not in self.at]
        return usual

    def _key_of(self, given: Mapping[str, float]) -> AnswerKey:
        """A class often shares its problems."""
        values = tuple(given.values())
        if values not in self._keys:
            self._keys[values] = self._new_key(given)
        return self._keys[values]

    def table(self, path: Path, given: Sequence[str] | None, encoding: str | None) -> Marking:
        table = read_table(path, self.model.linkage, blanks=True, encoding=encoding, limit=MOST_MARKED)
        answers, givens = dict(table.columns), dict(self.at)
        count = len(next(iter(answers.values())))
        linkage = self.model.linkage
        parameters = [name for name in answers if name not in linkage.quantities and name not in linkage.readings]
        for name in dict.fromkeys([*(self._usual_givens(answers) if given is None else given), *parameters]):
            if name not in answers or np.isnan(answers[name]).any():
                raise InputError(f"{path}: {name} is a given, so it needs a column with a value in every row.")
            if name in parameters and name in self.at:
                raise InputError(f"{path}: has a column for {name}, which --at gives too. Keep one.")
            givens[name] = answers.pop(name)
        values = given_table(givens, list(givens), grid=False)
        problems = len(values)
        if problems not in (1, count) or not answers:
            needs = f"{path}: needs columns of answers, and a row for each of the {problems} configurations."
            raise InputError("\n".join([*table.warnings, needs]))

        rows = []
        for row, name in enumerate(table.names or [f"row {number}" for number in range(1, count + 1)]):
            try:
                key = self._key_of(dict(zip(givens, values[row % problems].tolist(), strict=True)))
            except (NoAssemblyError, ParameterError) as error:
                if problems == 1:
                    raise
                rows.append(MarkedWork(name, error=error.problem if isinstance(error, NoAssemblyError) else str(error)))
                continue
            check = key.check({quantity: float(column[row]) for quantity, column in answers.items()})
            rows.append(MarkedWork(name, check.report))
        return self._marking(rows, [path, self.source], table.warnings)

    def _keys_by_name(self, names: Sequence[str] | None) -> Callable[[Path], tuple[str, AnswerKey]]:
        """What finds whose a drawing is, and the key to that person's problem."""
        values = given_table(self.at, list(self.at), grid=False)
        if len(values) == 1 or not names:
            key = self._only_key()
            return lambda path: (path.name, key)
        if len(names) != len(values):
            raise InputError(f"There are {len(names)} names for {len(values)} configurations. Give one for each.")
        roll = ClassRoll(names, safe_stems(names))

        def find(path: Path) -> tuple[str, AnswerKey]:
            row = roll.row_of(path.stem)
            return names[row], self._key_of(dict(zip(self.at, values[row].tolist(), strict=True)))

        return find

    def drawing(self, path: Path, marked_up: Path | None, names: Sequence[str] | None) -> Marking:
        name, key = self._keys_by_name(names)(path)
        check = key.check(path)
        if marked_up:
            is_folder = marked_up.is_dir() or not marked_up.suffix
            check.save(marked_up / f"{path.stem}-marked.dxf" if is_folder else marked_up)
        return self._marking([MarkedWork(name, check.report)], [path, self.source])

    def folder(
        self,
        folder: Path,
        marked_up: Path | None,
        names: Sequence[str] | None,
        progress: Callable[[int, int], object] | None,
    ) -> Marking:
        """A file that cannot be read gets a row with its error, and the rest are still marked."""
        visible = (path for path in folder.iterdir() if not path.name.startswith("."))
        files = sorted(path for path in visible if path.suffix.casefold() in (".dxf", ".dwg"))
        if not files:
            raise InputError(f"{folder}: has no DXF drawings in it.")
        if marked_up:
            is_file = marked_up.is_file() or marked_up.suffix.casefold() == ".dxf"
            if is_file or (marked_up.exists() and marked_up.samefile(folder)):
                raise InputError(f"{marked_up}: the marked-up copies need a folder of their own.")

        find, rows = self._keys_by_name(names), []
        for path, stem in zip(files, safe_stems([path.stem for path in files]), strict=True):
            name = path.name
            try:
                name, key = find(path)
                check = key.check(path)
            except InputError as error:
                rows.append(MarkedWork(name, error=str(error)))
            else:
                rows.append(MarkedWork(name, check.report))
                if marked_up:
                    check.save(marked_up / f"{stem}-marked.dxf")
            if progress:
                progress(len(rows), len(files))
        if names and len(given_table(self.at, list(self.at), grid=False)) > 1:
            handed_in = {row.name for row in rows}
            rows += [MarkedWork(name, error="no drawing has this name") for name in names if name not in handed_in]
        return self._marking(rows, [*files, self.source])

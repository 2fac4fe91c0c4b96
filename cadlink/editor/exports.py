"""What the editor makes for downloading, each with the command that makes the same."""

import math
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cadlink
from cadlink.errors import InputError
from cadlink.formats.files.results import save_csv
from cadlink.words import plain

KINDS = ("dxf", "pdf", "svg", "gif", "csv")
_NEED_RATES = {"velocity", "acceleration"}
_ROWS = 60
"""About how many a table has."""


def _flags(flag: str, values: list[str]) -> list[str]:
    return [flag, ",".join(values)] if values else []


@dataclass
class Export:
    live: cadlink.Live
    setting: cadlink.Setting
    name: str
    driver: str | None = None
    show: list[str] = field(default_factory=list)
    trace: list[str] = field(default_factory=list)
    hide: list[str] = field(default_factory=list)
    paper: str | None = None

    @classmethod
    def of(cls, live: cadlink.Live, setting: cadlink.Setting, asked: Mapping[str, Any]) -> "Export":
        lists = {key: list(map(str, asked.get(key, ()))) for key in ("show", "trace", "hide")}
        return cls(live, live.nearest(setting), asked["name"], asked.get("driver"), paper=asked.get("paper"), **lists)

    @property
    def mechanism(self) -> cadlink.Mechanism:
        if self.live.mechanism is None:
            raise InputError(self.live.summary["next_step"] or f"The file has a fault: {self.live.fault}")
        return self.live.mechanism

    def _pose(self) -> dict[str, str]:
        """The values as they are typed. At a limit, it takes more decimals to stay on the right side of it."""
        drivers, values = self.live.drivers(self.setting), dict(self.setting.values)
        for name, each in drivers.items():
            if each["comes_round"]:
                values[name] = each["low"] + (values[name] - each["low"]) % (each["high"] - each["low"])
        for decimals in (4, 12):
            typed = {name: plain(value, decimals) for name, value in values.items()}
            if self.mechanism.solve({n: float(v) for n, v in typed.items()}, flip=self.setting.flip).assembled[0]:
                break
        return typed

    def _run(self) -> dict[str, str]:
        """The driver over its whole motion, in round steps."""
        drivers = self.live.drivers(self.setting)
        if not drivers:
            return {}
        name = self.driver if self.driver in drivers else next(iter(drivers))
        low, high = drivers[name]["low"], drivers[name]["high"]
        decade = 10 ** math.floor(math.log10((high - low) / _ROWS or 1))
        step = max(each * decade for each in (1, 2, 5) if each == 1 or each * decade <= (high - low) / _ROWS)
        ends = (math.ceil(low / step - 1e-9) * step, math.floor(high / step + 1e-9) * step, step)
        return self._pose() | {name: "{}..{}:{}".format(*(plain(each, 9) for each in ends))}

    def _at(self, kind: str) -> dict[str, str]:
        rates = self.live.picture(self.setting, show=(), driver=self.driver)["rates"]
        rates = {name: plain(value, 9) for name, value in rates.items() if _NEED_RATES & set(self.show)}
        return (self._run() if kind == "csv" else {} if kind == "gif" else self._pose()) | rates

    def _vectors(self) -> list[str]:
        return [each for each in self.show if each in _NEED_RATES]

    def _words(self, kind: str) -> Iterator[str]:
        yield from ("cadlink", {"gif": "animate", "csv": "solve"}.get(kind, "draw"), self.name)
        for name, typed in self._at(kind).items():
            yield from ("--at", f"{name}={typed}")
        yield from _flags("--flip", list(self.setting.flip))
        if kind != "csv":
            yield from (*_flags("--trace", self.trace), *_flags("--hide", self.hide))
            yield from _flags("--show", self._vectors() if kind == "gif" else self.show)
            yield from ("--paper", self.paper) if self.paper and kind != "gif" else ()
        yield from ("-o", self.file_name(kind))

    def file_name(self, kind: str) -> str:
        return f"{Path(self.name).stem}.{kind}"

    def command(self, kind: str) -> str:
        return shlex.join(self._words(kind))

    def _given(self, kind: str) -> dict[str, Any]:
        return {name: self.mechanism.read_values(name, typed) for name, typed in self._at(kind).items()}

    def solution(self, kind: str = "dxf") -> cadlink.Solution:
        return self.mechanism.solve(self._given(kind), flip=self.setting.flip)

    def write(self, kind: str, path: Path) -> None:
        if kind == "gif":
            given, flip = self._given(kind), self.setting.flip
            self.mechanism.animate(given, flip=flip, trace=self.trace, hide=self.hide, show=self._vectors()).save(path)
        elif kind == "csv":
            save_csv(path, self.solution(kind).listing().blocks())
        else:
            self.solution().draw(trace=self.trace, show=self.show, hide=self.hide, paper=self.paper).save(path)

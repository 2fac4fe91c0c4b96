"""A TOML document whose values know where they stand, so that every error names file and key."""

import re
import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NoReturn

from cadlink.errors import InputError, listing, suggest
from cadlink.formats.arithmetic import FUNCTIONS, Expression, Use
from cadlink.formats.files.toleranced import Dimensions, Toleranced, mark_tolerances, overridden
from cadlink.formats.files.toml_hints import explain
from cadlink.formats.numbers import convert, finite, kind_of, split_unit, unit_named
from cadlink.formats.units import may_be_bare, si_unit
from cadlink.geometry.per_design import PerDesign
from cadlink.mechanism.model import MILLIMETRES
from cadlink.mechanism.variation import Dimension

_LONGEST_CHAIN = 30


class PlacedError(InputError):
    """An error that already names its file and key."""

    keys: tuple[str, ...] = ()

    def at(self, keys: tuple[str, ...]) -> "PlacedError":
        self.keys = keys
        return self


@dataclass(frozen=True)
class Entry:
    file: str
    value: object
    keys: tuple[str, ...] = ()
    units: str = "mm"
    parameters: Mapping[str, float] = field(default_factory=dict)
    uses: list[Use] = field(default_factory=list)
    """Where the parameters have stood so far. All the entries of a document share this list."""
    with_units: frozenset[str] = frozenset()
    """The parameters that are forces, masses or the like, and say so."""
    dimensions: Dimensions = field(default_factory=Dimensions)
    """The numbers with a tolerance so far. All the entries share this too."""

    @classmethod
    def parse(cls, text: str, file: str) -> "Entry":
        text = text.replace("\xa0", " ")
        try:
            return cls(file, mark_tolerances(text, tomllib.loads(text)))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{file}: is not valid TOML, at {explain(text, error)}") from None
        except (RecursionError, ValueError):
            raise InputError(f"{file}: is nested too deeply, or has too long a number, to be read.") from None

    @property
    def place(self) -> str:
        if len(self.keys) < 2:
            return "".join(f"[{key}]" if isinstance(self.value, dict) else key for key in self.keys)
        return f"[{self.keys[0]}] {'.'.join(self.keys[1:])}"

    def fail(self, message: str, *inner: str) -> NoReturn:
        """`inner` leads to the key within this entry that is at fault."""
        words = f"{self.file}: {self.place} {message}" if self.keys else f"{self.file}: {message}"
        raise PlacedError(words).at((*self.keys, *inner))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this entry's place in front of any error."""
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            raise PlacedError(f"{self.file}: {self.place}: {error}").at(self.keys) from None

    def table(self) -> dict[str, "Entry"]:
        if not isinstance(self.value, dict):
            self.fail("must be a table of `name = value` entries.")
        return {key: replace(self, value=value, keys=(*self.keys, key)) for key, value in self.value.items()}

    def fields(self, required: Collection[str], optional: Collection[str] = ()) -> dict[str, "Entry"]:
        """A table with fixed keys, in any letter case."""
        known = [*required, *optional]
        if not isinstance(self.value, dict):
            self.fail(f"must be a table in braces, with the keys {listing(known)}.")
        found: dict[str, Entry] = {}
        for written, entry in self.table().items():
            key = written.strip().casefold()
            if key not in known:
                self.fail(f'has an unknown key "{written}". {suggest(written, known)}', written)
            if key in found:
                self.fail(f'has the key "{key}" twice. Keep one.')
            found[key] = entry
        for key in required:
            if key not in found:
                self.fail(f'needs "{key}". Add it.')
        return found

    def items(self, example: str, least: int, most: int | None = None) -> list["Entry"]:
        if not isinstance(self.value, list) or not least <= len(self.value) <= (most or least):
            self.fail(f"must be a list like {example}.")
        return [replace(self, value=value) for value in self.value]

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.fail("must be text, in quotes.")
        return (self.value.typed if isinstance(self.value, Toleranced) else self.value).strip()

    def flag(self) -> bool:
        if str(self.value).casefold() not in ("true", "false"):
            self.fail("must be true or false.")
        return str(self.value).casefold() == "true"

    def name(self, kind: str, section: str, valid: Collection[str]) -> str:
        name = self.text()
        if name not in valid:
            self.fail(f'names {kind} "{name}", which is not in {section}. {suggest(name, valid)}')
        return name

    def word(self, *options: str) -> str:
        return replace(self, value=self.text().casefold()).name("the choice", f"({', '.join(options)})", options)

    def whole(self, least: int, most: int) -> int:
        if (value := self.number()) != int(value) or not least <= value <= most:
            self.fail(f"is {value:g}, but must be a whole number from {least} to {most}.")
        return int(value)

    def unit_of_length(self) -> str:
        unit = unit_named(self.text())
        if unit not in MILLIMETRES:
            self.fail(f'is "{self.value}", which is not a unit of length. Use {listing(MILLIMETRES, "or")}.')
        return unit

    def number(self, unit: str | None = None) -> float:
        """A number, a number with a unit, or arithmetic. With `unit` "any", each kind takes its own."""
        if isinstance(self.value, bool) or not isinstance(self.value, int | float | str | PerDesign):
            self.fail('must be a number, or arithmetic in quotes such as "2 * l1".')
        if isinstance(self.value, Toleranced):
            return self._toleranced(self.value, unit)
        with self.blamed():
            if not isinstance(self.value, str):
                return finite(self.value, "It" if isinstance(self.value, PerDesign) else str(self.value)[:30])  # type: ignore[arg-type]
            if not (parts := split_unit(self.value)):
                return self._worked_out(Expression(self.value), None if unit == "any" else unit)
            value, typed = parts
            if unit == "any":
                unit = self.typed_unit()
            return convert(value, typed, unit) if typed else value

    def _toleranced(self, typed: Toleranced, unit: str | None) -> float:
        nominal, is_share = replace(self, value=str(typed)).number(unit), typed.spread.endswith("%")
        spread = replace(self, value=typed.spread.removesuffix("%"))
        if unit == "any":
            unit = self.typed_unit() or spread.typed_unit()
        tolerance = spread.number() * abs(nominal) / 100 if is_share else spread.number(unit)
        if tolerance < 0:
            self.fail(f'is "{typed.typed}", but a tolerance is zero or more. It counts both ways.')
        self.dimensions.found[typed.name] = Dimension(typed.name, nominal, tolerance, unit)
        return nominal + self.shift

    @property
    def shift(self) -> float:
        """How far this number is from its nominal value, in this reading."""
        return self.dimensions.shifts.get(self.value.name, 0) if isinstance(self.value, Toleranced) else 0

    def _worked_out(self, expression: Expression, unit: str | None) -> float:
        if unit in MILLIMETRES and expression.is_in_degrees:
            raise InputError(f'"{self.value}" is in the wrong kind of unit: a length is needed.')
        self.uses.extend(expression.uses(unit))
        return expression.value(self.parameters)

    def typed_unit(self) -> str | None:
        """Of a number with a unit, the one in which this document has a bare number of that kind."""
        parts = split_unit(self.value) if isinstance(self.value, str) else None
        if not parts or not parts[1]:
            return None
        if compound := si_unit(parts[1]):
            return compound.replace("m", self.units) if compound.startswith("m/s") else compound
        return self.units if parts[1] in MILLIMETRES else "deg"

    def in_si(self, unit: str) -> float:
        """A force, a mass or the like. Where a bare number could be misread, it needs its unit."""
        value = self.number(unit)
        if value and not may_be_bare(unit, self.units) and not self.states_a_unit:
            self.fail(f"is {self.value}, and needs a unit, in quotes: it is {kind_of(unit)}.")
        return value

    @property
    def states_a_unit(self) -> bool:
        """Itself, or through a parameter."""
        if not isinstance(self.value, str):
            return False
        if parts := split_unit(self.value):
            return parts[1] is not None
        return not self.with_units.isdisjoint(re.findall(r"\w+", self.value))

    def length(self) -> float:
        return self.number(self.units)

    def angle(self) -> float:
        return self.number("deg")

    def direction(self) -> complex:
        """The unit vector at an angle, exact at the quarter turns."""
        degrees = self.angle()
        return complex(FUNCTIONS["cos"](degrees), FUNCTIONS["sin"](degrees))

    def positive(self, unit: str | None) -> float:
        value = self.number(unit)
        if value <= 0:
            self.fail(f"is {value:g}, but must be more than zero.")
        return value

    def position(self) -> complex:
        x, y = self.items("[x, y]", 2)
        return x.length() + 1j * y.length()


class Parameters(Mapping[str, float]):
    """Named numbers, which may refer to one another in any order."""

    def __init__(self, entries: Mapping[str, Entry], overrides: Mapping[str, float | str] | None = None) -> None:
        self._written, self._overrides = dict(entries), overrides or {}
        self._entries = dict(entries)
        for name, value in self._overrides.items():
            self._entries[name] = replace(entries[name], value=overridden(entries[name].value, value, name))
        self._values: dict[str, float] = {}
        self._open: list[str] = []

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            entry = self._entries[name]
            if name in self._open:
                entry.fail(f"depends on itself: {' → '.join([*self._open, name])}. Make one of them a number.")
            if len(self._open) > _LONGEST_CHAIN:
                entry.fail(f"lies at the end of a chain of more than {_LONGEST_CHAIN} parameters. Shorten it.")
            self._open.append(name)
            self._values[name] = replace(entry, parameters=self).number("any")
            self._open.pop()
        return self._values[name]

    def _all_uses(self, uses: Iterable[Use]) -> set[Use]:
        """A parameter that is arithmetic passes its own use on to those in it."""
        found, waiting = set[Use](), list(uses)
        while waiting:
            use = waiting.pop()
            if use in found or use.name not in self._entries:
                continue
            found.add(use)
            value = self._entries[use.name].value
            if isinstance(value, str) and not split_unit(value):
                inner = Expression(value).uses(use.unit)
                waiting += [each._replace(is_certain=each.is_certain and use.is_certain) for each in inner]
        return found

    def units(self, uses: Iterable[Use]) -> dict[str, str | None]:
        """The unit of each, if its uses show one. A value that is typed in the other kind of unit is refused."""
        every, units = self._all_uses(uses), {}
        for name, entry in self._entries.items():
            own = [use for use in every if use.name == name]
            certain = {use.unit for use in own if use.is_certain}
            with self._written[name].blamed():
                written = self._written[name].typed_unit()
            likely = certain or ({written} if written else {use.unit for use in own})
            needed, typed = likely if name in self._overrides else certain, entry.typed_unit()
            if typed and needed and typed not in needed:
                kind = kind_of(min(needed))
                entry.fail(f'is "{entry.value}", which is in the wrong kind of unit: it is used as {kind}.')
            units[name] = min(likely) if len(likely) == 1 else None
        return units

    def with_units(self) -> frozenset[str]:
        """Those that the file types with a unit of force, mass or the like, or works out from such."""
        # An override that is a number is in SI units. One that is typed must say its unit, as the file must.
        typed = self._written | {n: e for n, e in self._entries.items() if isinstance(self._overrides.get(n), str)}
        found = {name for name, each in typed.items() if si_unit(each.typed_unit() or "")}
        for _ in range(_LONGEST_CHAIN if found else 0):
            found |= {
                name
                for name, each in typed.items()
                if replace(each, with_units=frozenset(found)).states_a_unit and not each.typed_unit()
            }
        return frozenset(found)

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

"""Numbers as people type them: with units, and as plain arithmetic over named parameters."""

import ast
import math
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping

from cadlink.errors import InputError, suggest
from cadlink.mechanism.model import MILLIMETRES

LONGEST_EXPRESSION = 500
LARGEST = 1e15

_UNIT_NAMES = {
    "mm": "millimetre millimetres millimeter millimeters",
    "cm": "centimetre centimetres centimeter centimeters",
    "m": "metre metres meter meters",
    "in": 'inch inches " ″',
    "ft": "foot feet",
    "deg": "degree degrees ° º ˚",
    "rad": "radian radians",
}
_UNITS = {alias: unit for unit, aliases in _UNIT_NAMES.items() for alias in (unit, *aliases.split())}
_DEGREES = {"deg": 1.0, "rad": math.degrees(1)}
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(\D*)", re.IGNORECASE)

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def _sine(degrees: float) -> float:
    """Exact at quarter turns, so that a frame at 90° is truly upright."""
    quarters, rest = divmod(degrees, 90)
    return (0.0, 1.0, 0.0, -1.0)[int(quarters) % 4] if not rest else math.sin(math.radians(degrees))


FUNCTIONS: dict[str, Callable[..., float]] = {
    "sin": _sine,
    "cos": lambda x: _sine(90 - x),
    "tan": lambda x: _sine(x) / _sine(90 - x),
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    "atan": lambda x: math.degrees(math.atan(x)),
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
    "sqrt": math.sqrt,
    "hypot": math.hypot,
    "log": math.log,
    "log10": math.log10,
    "exp": math.exp,
    "abs": abs,
    "min": min,
    "max": max,
}


def unit_named(text: str) -> str | None:
    return _UNITS.get(tidy(text).removesuffix(".").casefold())


def tidy(text: str) -> str:
    """Undo what word processors and input methods do to signs, digits and spaces."""
    text = re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    text = re.sub("[−‒–—]", "-", text)
    return "".join(c for c in text if unicodedata.category(c) != "Cf").replace("\xa0", " ").strip()


def finite(value: float, text: object) -> float:
    if not abs(value) < LARGEST:
        raise InputError(f"{text} is not a usable number. Give a finite one, smaller than {LARGEST:g}.")
    return float(value)


def convert(value: float, unit: str, wanted: str | None) -> float:
    """To `wanted`: "deg" or a unit of length."""
    for table in (_DEGREES, MILLIMETRES):
        if unit in table and wanted in table:
            return value if unit == wanted else value * table[unit] / table[wanted]
    kind = "an angle" if wanted == "deg" else "a length" if wanted else "a plain number"
    raise InputError(f"{value:g} {unit} is in the wrong kind of unit: {kind} is needed.")


def split_unit(text: str) -> tuple[float, str | None] | None:
    """The number and the unit of "2.5 in" or "40", or None for anything else."""
    match = _NUMBER.fullmatch(tidy(text))
    if not match or (match[2] and not unit_named(match[2])):
        return None
    return finite(float(match[1]), f'"{text}"'), unit_named(match[2])


def number(text: str, wanted: str | None, assumed: str | None = None) -> float:
    """Read one number in the unit `wanted`. A bare one is in `assumed`, or else in `wanted` already."""
    parts = split_unit(text)
    if parts is None:
        hint = "Use a point for decimals" if re.search(r"\d,\d", text) else "Write it like 40, -2.5 or 2.5in"
        raise InputError(f'"{text.strip()[:60]}" is not a number. {hint}.')
    unit = parts[1] or assumed
    return convert(parts[0], unit, wanted) if unit else parts[0]


class Expression:
    """Arithmetic, parsed to a tree that is walked here: nothing in it is ever run as Python."""

    def __init__(self, text: str) -> None:
        self.text = text
        if len(text) > LONGEST_EXPRESSION:
            raise InputError(
                f"the expression is longer than {LONGEST_EXPRESSION} characters. Split it into parameters."
            )
        source = tidy(text).replace("^", "**").replace("×", "*").replace("°", "")
        try:
            if not re.fullmatch(r"[\w\s.,+\-*/()]+", source):
                raise SyntaxError
            # Words such as "lambda" and "in" are Python's own, but fair names for parameters.
            self._tree = ast.parse(re.sub(r"(?<![\w.])(?=[^\W\d])", "_", source), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._not_arithmetic() from None

    def _not_arithmetic(self) -> InputError:
        return InputError(
            f'"{self.text}" is not plain arithmetic. Use numbers with a decimal point, parameters, '
            f"+ - * / ^, brackets and {', '.join(FUNCTIONS)}."
        )

    def value(self, names: Mapping[str, float]) -> float:
        try:
            return finite(self._walk(self._tree, names), f'"{self.text}"')
        except (ArithmeticError, ValueError, TypeError) as error:
            raise InputError(f'"{self.text}" cannot be worked out: {error}.') from None

    def _walk(self, node: ast.expr, names: Mapping[str, float]) -> float:
        match node:
            case ast.Constant(value=int() | float() as value):
                return float(value)
            case ast.Name(id=marked):
                name = marked[1:]
                if name in names:
                    return names[name]
                if name == "pi":
                    return math.pi
                raise InputError(f'"{self.text}" uses "{name}", which is not in [parameters]. {suggest(name, names)}')
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._walk(left, names), self._walk(right, names))
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._walk(operand, names))
            case ast.Call(func=ast.Name(id=marked), args=args, keywords=[]) if marked[1:] in FUNCTIONS:
                return FUNCTIONS[marked[1:]](*(self._walk(arg, names) for arg in args))
        raise self._not_arithmetic()

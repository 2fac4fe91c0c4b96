"""Plain arithmetic over named parameters."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from cadlink.errors import InputError, suggest
from cadlink.formats.numbers import finite, refuse_hyphenated_fraction, tidy
from cadlink.geometry.per_design import each

LONGEST_EXPRESSION = 500

_MARK = "_"
"""Goes before each name. Words such as "lambda" and "in" are Python's own, but fair names for parameters."""

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: each(math.pow),
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def _sine(degrees: float) -> float:
    """Exact at quarter turns, so that a frame at 90° is truly upright."""
    quarters, rest = divmod(degrees, 90)
    return (0.0, 1.0, 0.0, -1.0)[int(quarters) % 4] if not rest else math.sin(math.radians(degrees))


_OF_AN_ANGLE: dict[str, Callable[..., float]] = {
    "sin": _sine,
    "cos": lambda x: _sine(90 - x),
    "tan": lambda x: _sine(x) / _sine(90 - x),
}
_KEEP_THE_UNIT = ("hypot", "abs", "min", "max")

FUNCTIONS: dict[str, Callable[..., float]] = {
    **_OF_AN_ANGLE,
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


class Use(NamedTuple):
    """That a parameter stands where a length or an angle does."""

    name: str
    unit: str
    is_certain: bool
    """Not if it is multiplied on the way: the factor might change its kind, as a radius makes an angle an arc."""


def _is_factor(node: ast.expr) -> bool:
    """A number, or a sine or the like."""
    if isinstance(node, ast.Call):
        return ast.unparse(node.func).removeprefix(_MARK) in _OF_AN_ANGLE
    return isinstance(node, ast.Constant)


def _uses(node: ast.expr, unit: str | None, is_certain: bool) -> Iterator[Use]:
    parts: list[ast.expr] = []
    match node:
        case ast.Name(id=marked) if unit:
            yield Use(marked.removeprefix(_MARK), unit, is_certain)
        case ast.UnaryOp(operand=operand):
            parts = [operand]
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub(), right=right):
            parts = [left, right]
        case ast.BinOp(left=left, op=op, right=right):
            is_scaled = _is_factor(right) or (_is_factor(left) and isinstance(op, ast.Mult))
            parts, unit, is_certain = [left, right], unit if is_scaled else None, False
        case ast.Call(func=ast.Name(id=marked), args=parts):
            function = marked.removeprefix(_MARK)
            if function in _OF_AN_ANGLE:
                unit, is_certain = "deg", True
            elif function not in _KEEP_THE_UNIT:
                unit, is_certain = unit if function == "sqrt" else None, False
    for part in parts:
        yield from _uses(part, unit, is_certain)


class Expression:
    """Arithmetic, parsed to a tree that is walked here: nothing in it is ever run as Python."""

    def __init__(self, text: str) -> None:
        self.text = text
        if len(text) > LONGEST_EXPRESSION:
            raise InputError(
                f"the expression is longer than {LONGEST_EXPRESSION} characters. Split it into parameters."
            )
        source = tidy(text).replace("^", "**").replace("×", "*").replace("°", "")
        refuse_hyphenated_fraction(source)
        if re.search(r"(?<![\w.])[\d.]+(?:[eE][+-]?\d+)?(?![eE][+-]?\d)[^\W\d_]", source):
            raise InputError(
                f'"{text}" has letters straight after a number. To multiply, write *. '
                'A unit goes only after a single number: make that a parameter, as in a = "2 in".'
            )
        try:
            if not re.fullmatch(r"[\w\s.,+\-*/()]+", source):
                raise SyntaxError
            self._tree = ast.parse(re.sub(r"(?<![\w.])(?=[^\W\d])", _MARK, source), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._not_arithmetic() from None

    def _not_arithmetic(self) -> InputError:
        return InputError(
            f'"{self.text}" is not plain arithmetic. Use numbers with a decimal point, parameters, '
            f"+ - * / ^, brackets and {', '.join(FUNCTIONS)}."
        )

    @property
    def is_in_degrees(self) -> bool:
        """Whether it has a degree sign, and nothing that could make a length of an angle."""
        return "°" in self.text and not re.search(r"[*×/(]", self.text)

    def uses(self, unit: str | None) -> Iterator[Use]:
        """What its parameters must be, if its result is in this unit."""
        return _uses(self._tree, unit, True)

    def value(self, names: Mapping[str, float]) -> float:
        try:
            return finite(self._walk(self._tree, names), f'"{self.text}"')
        except ZeroDivisionError:
            raise InputError(f'"{self.text}" cannot be worked out: it has a division by zero.') from None
        except (ArithmeticError, ValueError, TypeError):
            reason = "a function or a power in it has no result for these values"
            raise InputError(f'"{self.text}" cannot be worked out: {reason}.') from None

    def _walk(self, node: ast.expr, names: Mapping[str, float]) -> float:
        match node:
            case ast.Constant(value=int() | float() as value):
                return float(value)
            case ast.Name(id=marked):
                name = marked.removeprefix(_MARK)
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
                return each(FUNCTIONS[marked[1:]])(*(self._walk(arg, names) for arg in args))
        raise self._not_arithmetic()

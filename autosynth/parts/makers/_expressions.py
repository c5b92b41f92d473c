"""SPICE's numbers and arithmetic. The text is parsed to a tree and walked; it is never run."""

import ast
import math
import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from autosynth.base.errors import InputError

_SCALES = {"meg": 1e6, "mil": 25.4e-6, "t": 1e12, "g": 1e9, "k": 1e3, "r": 1.0, "": 1.0}
_SCALES |= {"m": 1e-3, "u": 1e-6, "µ": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
# Letters after the scale are a unit, and LTspice also takes 4k7.
_NUMBER = re.compile(
    r"(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(?:(meg|mil|[tgkrmuµnpf])(\d*))?[a-zω]*"
)
_LONGEST = 500
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "log10", "abs", "arctan")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "ln": np.log,
    "atan": np.arctan,
}


def calculate(text: str, look_up: Callable[[str], Any]) -> Any:
    """The value of an expression in lower case. `look_up` gives that of each name in it."""
    if number := _NUMBER.fullmatch(text):
        return _number(number)
    try:
        return _walk(_parse(text), look_up)
    except (SyntaxError, KeyError, TypeError, RecursionError, MemoryError, OverflowError):
        raise InputError(f"{text[:40]!r} cannot be worked out.") from None


def _number(match: re.Match[str]) -> float:
    digits, scale, fraction = match.groups("")
    if fraction and digits.isdigit():
        digits += f".{fraction}"
    return float(digits) * _SCALES[scale]


@lru_cache(maxsize=256)
def _parse(text: str) -> ast.expr:
    if len(text) > _LONGEST or not re.fullmatch(r"[\w\s.+\-*/^(){}',]*", text):
        raise SyntaxError
    plain = text.strip("'").translate(str.maketrans({"{": "(", "}": ")", "^": "**"}))
    plain = _NUMBER.sub(lambda number: repr(_number(number)), plain)
    # A mark on each name keeps Python's keywords, such as `is`, from being taken as such.
    return ast.parse(re.sub(r"(?<![\w.])(?=[a-z_])", "_", plain.strip()), mode="eval").body


def _walk(node: ast.expr, look_up: Callable[[str], Any]) -> Any:
    match node:
        case ast.Constant(value=float() as value):
            return value
        case ast.Name(id="_pi"):
            return math.pi
        case ast.Name(id=name):
            return look_up(name[1:])
        case ast.UnaryOp(op=sign, operand=operand):
            return _OPERATORS[type(sign)](_walk(operand, look_up))
        case ast.BinOp(left=left, op=sign, right=right):
            return _OPERATORS[type(sign)](_walk(left, look_up), _walk(right, look_up))
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            return _FUNCTIONS[name[1:]](_walk(argument, look_up))
        case ast.Call(func=ast.Name(id="_pow" | "_pwr"), args=[base, power]):
            return np.power(_walk(base, look_up), _walk(power, look_up))
    raise SyntaxError

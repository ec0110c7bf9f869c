"""Arithmetic on constants, as Java does it (JLS 15.29). A boolean is a bool or, from a class file, 0 or 1."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Final

from convmigrate.core.numeric import truncated_divmod
from convmigrate.languages.java.symbols.types import BOOLEAN, INT, LONG, Primitive

Constant = int | float

SHIFTS: Final = frozenset(["<<", ">>", ">>>"])
COMPARISONS: Final[dict[str, Callable[[Constant, Constant], bool]]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_ARITHMETIC: Final[dict[str, Callable[[Constant, Constant], Constant]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
}
_BITWISE: Final[dict[str, Callable[[int, int], int]]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "&&": operator.and_,
    "||": operator.or_,
}


def converted(value: Constant, target: Primitive) -> Constant:
    if target is BOOLEAN:
        return bool(value)
    if target.numeric.is_float:
        return float(target.numeric.rounded(value))
    if isinstance(value, float):
        # A float saturates as an int or a long, and only then wraps into a smaller type.
        wide = (LONG if target is LONG else INT).numeric
        value = 0 if math.isnan(value) else int(max(wide.low, min(wide.high, value)))
    return target.numeric.wrapped(int(value))


def prefixed(symbol: str, value: Constant, type: Primitive) -> Constant:
    if symbol == "!":
        return not value
    if symbol == "~" and isinstance(value, int):
        return ~value
    return converted(-value if symbol == "-" else value, type)


def combined(symbol: str, left: Constant, right: Constant, type: Primitive) -> Constant | None:
    """`type` is what the operands are promoted to. None if the operation would throw."""
    if symbol in SHIFTS:
        return _shifted(symbol, left, right, type)
    left, right = converted(left, type), converted(right, type)
    if symbol in COMPARISONS:
        return COMPARISONS[symbol](left, right)
    if symbol in _ARITHMETIC:
        return converted(_ARITHMETIC[symbol](left, right), type)
    if isinstance(left, float) or isinstance(right, float):
        return converted(_float_quotient(left, right) if symbol == "/" else _float_rest(left, right), type)
    if symbol in _BITWISE:
        return _BITWISE[symbol](left, right)
    if right == 0:
        return None
    quotient, rest = truncated_divmod(left, right)
    return converted(quotient if symbol == "/" else rest, type)


def _shifted(symbol: str, left: Constant, right: Constant, type: Primitive) -> Constant | None:
    if isinstance(left, float) or isinstance(right, float):
        return None
    bits = type.numeric.bits
    count = right % bits
    if symbol == ">>>":
        left %= 1 << bits
    return converted(left << count if symbol == "<<" else left >> count, type)


def _float_quotient(left: float, right: float) -> float:
    return left / right if right else left * math.copysign(math.inf, right)


def _float_rest(left: float, right: float) -> float:
    return math.fmod(left, right) if right and math.isfinite(left) else math.nan

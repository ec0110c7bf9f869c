"""C's arithmetic on constants. None stands for a result that C does not define, or Python cannot hold."""

from __future__ import annotations

import math

from convmigrate.core.numeric import BOOL, Numeric, truncated_divmod


def converted(value: int | float | None, target: Numeric) -> int | float | None:
    if value is None:
        return None
    if target is BOOL:
        return int(value != 0)
    if target.is_float:
        rounded = target.rounded(value)
        return float(rounded) if target.bits <= 64 or float(rounded) == rounded else None
    if isinstance(value, int):
        return target.wrapped(value)
    return int(value) if math.isfinite(value) and target.holds(int(value)) else None


def compare(operator: str, a: int | float, b: int | float) -> bool:
    if operator == "==":
        return a == b
    if operator == "!=":
        return a != b
    if operator == "<":
        return a < b
    if operator == ">":
        return a > b
    return a <= b if operator == "<=" else a >= b


def fold(operator: str, a: int | float | None, b: int | float | None, kind: Numeric) -> int | float | None:
    """Converts both operands to `kind` first."""
    if a is None or b is None:
        return None
    left = converted(a, kind)
    right = converted(b, kind)
    if isinstance(left, int) and isinstance(right, int):
        return fold_integers(operator, left, right, kind)
    if not isinstance(left, float) or not isinstance(right, float) or kind.bits > 64:
        return None
    if operator == "/":
        return kind.rounded(left / right) if right else left * math.copysign(math.inf, right)
    if operator == "*":
        return kind.rounded(left * right)
    return kind.rounded(left + right if operator == "+" else left - right)


def fold_integers(operator: str, a: int, b: int, kind: Numeric) -> int | None:
    if operator in ("/", "%"):
        if b == 0:
            return None
        quotient, rest = truncated_divmod(a, b)
        return kind.wrapped(quotient if operator == "/" else rest)
    if operator in ("<<", ">>"):
        return kind.wrapped(a << b if operator == "<<" else a >> b) if 0 <= b < kind.bits else None
    if operator == "+":
        return kind.wrapped(a + b)
    if operator == "-":
        return kind.wrapped(a - b)
    if operator == "*":
        return kind.wrapped(a * b)
    return a & b if operator == "&" else a | b if operator == "|" else a ^ b

"""How likely a flagged conversion is to lose something, and what a suspect one probably meant."""

from __future__ import annotations

import math
from typing import Final

from convmigrate.core.conversion import COMPOUND, Conversion
from convmigrate.core.numeric import BOOL, OTHER, Numeric, integer
from convmigrate.core.ranges import always_fits, value_range
from convmigrate.core.value import Value, operation
from convmigrate.rules.implicit import widens
from convmigrate.rules.names import BIT_FIELD, LOSSY, SAFE, SUSPECT
from convmigrate.rules.verdict import NOT_SIMPLE, Verdict

# Ways in which a result is spoilt before it reaches a wider type.
OVERFLOW: Final = "overflow"
INTEGER_DIVISION: Final = "integer-division"
UNSIGNED_NEGATION: Final = "unsigned-negation"
UNSIGNED_SUBTRACTION: Final = "unsigned-subtraction"


class Grade:
    """`slip` is one of the four above, or empty. `constant` is the one that the target does not hold."""

    def __init__(self, risk: str, slip: str = "", constant: int | float | None = None) -> None:
        self.risk = risk
        self.slip = slip
        self.constant = constant


def destination(conversion: Conversion, verdict: Verdict) -> Numeric:
    """The type that must hold the value: for a bit-field, its real width."""
    if conversion.field is not None and verdict.rule == BIT_FIELD:
        return conversion.field
    return conversion.target


def grade(conversion: Conversion, verdict: Verdict) -> Grade:
    value, target = verdict.value, destination(conversion, verdict)
    if value.type is OTHER or target is OTHER:
        return Grade(LOSSY)
    if conversion.context == COMPOUND and value is conversion.value:
        return _of_compound(value, target)
    slip = _slip(value, target, verdict.cause == NOT_SIMPLE)
    if slip:
        return Grade(SUSPECT, slip)
    if always_fits(value, target):
        return Grade(SAFE)
    if value.constant is not None:
        return Grade(SUSPECT if _is_mangled(value.constant, target) else LOSSY, constant=value.constant)
    for arm in value.operands if value.operator == "?:" else []:
        if arm.constant is not None and _is_mangled(arm.constant, target):
            return Grade(SUSPECT, constant=arm.constant)
    return Grade(LOSSY)


def _of_compound(value: Value, target: Numeric) -> Grade:
    if always_fits(value, target):
        return Grade(SAFE)
    step = value.operands[1].constant
    if step is None or not target.is_integer or value.operator not in ("+", "-", "|", "^"):
        return Grade(LOSSY)
    # `i += 0.5` drops the half and `byte |= 0x100` the bit, but `byte |= 0x80` is a bit pattern.
    return Grade(LOSSY if integer(target.bits, False).holds(abs(step)) else SUSPECT)


def _is_mangled(constant: int | float, target: Numeric) -> bool:
    """Whether a constant changes in a way that no idiom explains."""
    if target is BOOL or target.holds(constant):
        return False
    if target.is_float:
        rounded = target.rounded(constant)
        return rounded == 0 or abs(rounded) == math.inf
    return isinstance(constant, float) or constant > 0 or target.is_signed


def _slip(value: Value, target: Numeric, any_overflow: bool) -> str:
    computed, operator = value.type, value.operator
    if not computed.is_integer or not value.operands or not widens(computed, target):
        return ""
    if operator == "/":
        return INTEGER_DIVISION if target.is_float and not _divides_evenly(value) else ""
    if operator not in ("+", "-", "*", "<<", "neg") or not _may_overflow(value):
        return ""
    if operator == "neg" and not computed.is_signed:
        return UNSIGNED_NEGATION
    if operator == "-" and not computed.is_signed and (target.is_signed or target.is_float):
        return UNSIGNED_SUBTRACTION
    return OVERFLOW if any_overflow or operator in ("*", "<<") else ""


def _divides_evenly(value: Value) -> bool:
    dividend, divisor = value.operands[0].constant, value.operands[1].constant
    return dividend is not None and divisor is not None and divisor != 0 and dividend % divisor == 0


def _may_overflow(value: Value) -> bool:
    """Whether the operation, done with room to spare, can leave the type that it is done in."""
    roomy = integer(2 * value.type.bits + 2, True)
    low, high = value_range(operation(value.operator, roomy, value.operands))
    return low < value.type.low or high > value.type.high

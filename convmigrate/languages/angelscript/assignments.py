"""Assignments, plain and compound, and the initial values of variables."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

from convmigrate.core.conversion import ASSIGNMENT, COMPOUND, INITIALIZER, OPERAND, Conversion
from convmigrate.core.numeric import I32
from convmigrate.core.value import converts, operation
from convmigrate.languages.angelscript import arithmetic, calls, operators
from convmigrate.languages.angelscript.checker import Checker
from convmigrate.languages.angelscript.conversions import convert, give_up
from convmigrate.languages.angelscript.expr import ACCESSOR, HANDLE, LOCAL, OWN_FIELD, Expr
from convmigrate.languages.angelscript.overloads import Argument, contenders
from convmigrate.languages.angelscript.sites import CompoundSite, site_of
from convmigrate.languages.angelscript.syntax import child, identifiers_in, text
from convmigrate.languages.angelscript.types import LIST, NUMBER, NUMBERS, OBJECT, TYPE_NAME, UNKNOWN, Type

_LEFT_HAS_EFFECTS: Final = "the left side would be evaluated twice, and it may have side effects"
_RIGHT_MAY_CHANGE_LEFT: Final = (
    "the right side is evaluated first and may change the left; move it into a variable of its own"
)
_INITIALISES_MEMBER: Final = (
    "since AngelScript 2.38, `=` in a constructor initialises the member, which cannot be read first"
)
_MISCOMPILED: Final = (
    "the compiler can overwrite a property's value here while it evaluates the left side, and a cast would "
    "change that result; read the property into a variable first"
)


def assignment(check: Checker, node: Node) -> Expr:
    symbol = child(node, "operator").type[:-1]
    at_start = (check.calls, check.writes)
    left = check.expression(child(node, "left"))
    after_left = (check.calls, check.writes)
    right = check.expression(child(node, "right"))
    for arm in left.arms:
        site_of(arm).refusal = "this `?:` is assigned to, and a cast cannot be"
    if left.type is TYPE_NAME:
        # `array<int> = {1, 2}` is a list with its type.
        convert(check, right, left.meanings[0], INITIALIZER)
        return Expr(node, left.meanings[0])
    if not symbol:
        result = _assign(check, node, left, right)
    elif left.type.kind is NUMBER:
        right = operators.as_number(check, symbol, right, left)
        obstacle = _obstacle(check, left, right, at_start, after_left)
        _compound(check, node, symbol, left, right, obstacle)
        result = Expr(node, left.type)
    elif left.type.kind is OBJECT:
        name = f"{operators.METHODS[symbol]}Assign"
        through_setter = left.storage == ACCESSOR and not left.type.handle
        # With a property, the compiler uses the binary operator between the getter and the setter.
        candidates = check.matcher.methods(left.type, operators.METHODS[symbol] if through_setter else name)
        result = calls.invoke(check, node, candidates, [Argument(right)], f"{left.type.name}::{name}")
    else:
        give_up(check, right, left.type)
        result = Expr(node, left.type)
    check.writes += 1
    return result


def initialise(check: Checker, type: Type, value: Expr) -> None:
    if type.handle:
        _assign_handle(check, type, value, INITIALIZER)
    elif not _by_operator(check, value.node, type.qualified(False, False), value, INITIALIZER):
        convert(check, value, type, INITIALIZER)


def _assign_handle(check: Checker, type: Type, value: Expr, context: str) -> None:
    """A type such as `ref` or `weakref` only acts as a handle, and takes others by its own operator."""
    if not check.matcher.methods(type, "opHndlAssign"):
        convert(check, value, type, context)


def _assign(check: Checker, node: Node, left: Expr, right: Expr) -> Expr:
    """Without `@`, an assignment to a handle assigns to its object."""
    type = left.type
    if left.storage == HANDLE:
        _assign_handle(check, type, right, ASSIGNMENT)
    elif left.storage == ACCESSOR and not type.handle:
        convert(check, right, type, ASSIGNMENT)
    elif result := _by_operator(check, node, type, right, ASSIGNMENT):
        return result
    else:
        convert(check, right, type.qualified(False, False), ASSIGNMENT)
    return Expr(node, type)


def _by_operator(check: Checker, node: Node, type: Type, value: Expr, context: str) -> Expr | None:
    if type.kind is not OBJECT or value.type is LIST:
        return None
    matcher, arguments = check.matcher, [Argument(value)]
    candidates = matcher.methods(type, "opAssign")
    choices = contenders(matcher, candidates, arguments)
    return calls.apply(check, node, candidates, choices, arguments, "opAssign", context) if choices else None


def _obstacle(
    check: Checker, left: Expr, right: Expr, at_start: tuple[int, int], after_left: tuple[int, int]
) -> str:
    """Why `x op= y` cannot become `x = x op y`, which reads `x` before `y` rather than after it."""
    if after_left != at_start:
        return _LEFT_HAS_EFFECTS
    if left.storage == OWN_FIELD and check.in_constructor:
        return _INITIALISES_MEMBER
    if left.storage == LOCAL:
        may_change = check.writes != after_left[1] and not identifiers_in(left.node).isdisjoint(
            identifiers_in(right.node)
        )
    else:
        may_change = (check.calls, check.writes) != after_left
    return _RIGHT_MAY_CHANGE_LEFT if may_change else ""


def _compound(check: Checker, node: Node, symbol: str, left: Expr, right: Expr, obstacle: str) -> None:
    if symbol in arithmetic.SHIFTS:
        operators.shift_count(check, right)
        return
    if right.type.kind is not NUMBER:
        if right.type.kind is UNKNOWN:
            check.untyped_site(right.node, right.type)
        else:
            operators.no_operator(check, symbol, left, right)
        return
    computed, target = operators.computed_in(check, symbol, left, right), left.type
    if computed is None:
        check.untyped_site(right.node, operators.UNSURE_CONSTANT)
    elif operators.has_integer_exponent(symbol, left, right):
        convert(check, right, NUMBERS[I32], OPERAND, assumed=right.assumed)
    else:
        check.tally.sites += 1
        given = arithmetic.as_float_literal(right.value, computed)
        value = operation(symbol, computed, [left.value, given])
        if not target.is_enum and (converts(value, target.numeric) or converts(given, computed)):
            site = CompoundSite(check, node, right, target, NUMBERS[computed])
            site.obstacle = obstacle
            if right.storage == ACCESSOR and not set("[(").isdisjoint(text(left.node)):
                site.refusal = site.refusal or _MISCOMPILED
            conversion = Conversion(COMPOUND, value, target.numeric, site)
            conversion.compiler_warns = computed is target.numeric and arithmetic.draws_a_warning(
                right, computed
            )
            check.tally.conversions.append(conversion)

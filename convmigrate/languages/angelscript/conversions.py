"""Counts each place where a value meets a type, and records the conversions made there."""

from __future__ import annotations

from typing import Final

from convmigrate.core.conversion import ARGUMENT, COMPARISON, CONDITION, INITIALIZER, Conversion
from convmigrate.core.numeric import BOOL
from convmigrate.core.value import Value, converts
from convmigrate.languages.angelscript import arithmetic, members
from convmigrate.languages.angelscript.checker import Checker
from convmigrate.languages.angelscript.declarations import LIST_CONSTRUCTORS
from convmigrate.languages.angelscript.expr import Expr
from convmigrate.languages.angelscript.host import ANY_OBJECT_IN_CONDITIONS
from convmigrate.languages.angelscript.lists import ARRAY_PATTERN, element_types, read_pattern
from convmigrate.languages.angelscript.matching import EXPLICIT_ONLY, HANDLE_CAST
from convmigrate.languages.angelscript.sites import CastSite, Guard, HandleSite
from convmigrate.languages.angelscript.types import (
    ANY,
    BOOLEAN,
    FUNCDEF,
    LAMBDA,
    LIST,
    NUMBER,
    OBJECT,
    UNKNOWN,
    Type,
    unknown,
)

_BOOL_CONVERSION: Final = "bool-conversion"
_HANDLE_OR_VALUE: Final = "only the author knows whether `x !is null` or `bool(x)` is meant"
_CHARACTERS: Final = unknown(
    "a string is used as a number; if 'a' is a number for this host, set `character-literals`"
)


def convert(
    check: Checker, expr: Expr, target: Type, context: str, guard: Guard | None = None, assumed: bool = False
) -> None:
    """`assumed`: the target rests on a standard function, as `Expr.assumed` does."""
    source = expr.type
    if source.kind is NUMBER and target.kind is NUMBER:
        for arm in expr.arms:
            arm.expected = target.numeric
        if site := convert_number(check, expr, target, context):
            site.guard, site.assumed = guard, assumed
    elif source is LIST:
        _convert_list(check, expr, target)
    elif source is LAMBDA:
        signature = target.declarations[0].signature if target.kind is FUNCDEF else None
        check.waiting_lambdas[expr] = (
            check.module.signature(signature, target.arguments) if signature else None
        )
    elif source.kind is UNKNOWN or target.kind is UNKNOWN:
        if source.may_be_number and target.may_be_number:
            check.untyped_site(expr.node, source, target)
        elif target.handle or source.handle:
            check.report_unknown(expr.node, source, target)
    elif source.key != target.key and target is not ANY:
        _convert_object(check, expr, target, context, guard)


def convert_number(
    check: Checker, expr: Expr, target: Type, context: str, peer: Expr | None = None
) -> CastSite | None:
    """Gives the site, unless no model has anything to say of it."""
    check.tally.sites += 1
    numeric = target.numeric
    value = arithmetic.as_float_literal(expr.value, numeric)
    if target.is_enum or not converts(value, numeric):
        return None
    warns = arithmetic.draws_a_warning(expr, numeric, is_compared=context == COMPARISON)
    if not warns and not check.subject.interest.may_flag(context, value.type, numeric):
        return None
    site = CastSite(check, expr, target)
    other = arithmetic.as_float_literal(peer.value, numeric) if peer else None
    conversion = Conversion(context, value, numeric, site, other)
    conversion.compiler_warns = warns
    check.tally.conversions.append(conversion)
    return site


def convert_unwritten(check: Checker, expr: Expr, target: Type, context: str, reason: str) -> None:
    """A conversion of a value that no expression stands for, so that nothing can be wrapped."""
    if expr.type.kind is NUMBER and target.kind is NUMBER:
        if site := convert_number(check, expr, target, context):
            site.refusal = reason
    elif expr.type.may_be_number and target.may_be_number:
        check.untyped_site(expr.node, expr.type, target)


def give_up(check: Checker, expr: Expr, reason: Type) -> None:
    """For a value whose destination is not known."""
    convert(check, expr, reason, ARGUMENT)


def number_from(expr: Expr, type: Type) -> Expr:
    """What an object's `opImplConv` returns."""
    number = Expr(expr.node, type)
    number.holder = expr
    return number


def require_cast(check: Checker, expr: Expr, target: Type, context: str, rule: str) -> CastSite:
    site = (HandleSite if rule == HANDLE_CAST else CastSite)(check, expr, target)
    conversion = Conversion(context, Value(expr.type.numeric), target.numeric, site)
    conversion.required_rule = rule
    check.tally.conversions.append(conversion)
    return site


def test(check: Checker, expr: Expr) -> None:
    """Only a value type becomes a bool by itself in a condition."""
    type, host = expr.type, check.module.host
    if type.kind is not OBJECT or host.properties.get(ANY_OBJECT_IN_CONDITIONS):
        return
    matcher = check.matcher
    if matcher.conversion_operator(type, BOOLEAN, explicit=True) is None:
        return
    if type.handle or members.is_scripted(type) or type.key in host.reference_types:
        require_cast(check, expr, BOOLEAN, CONDITION, _BOOL_CONVERSION).refusal = _HANDLE_OR_VALUE
    elif matcher.conversion_operator(type, BOOLEAN, explicit=False) is None:
        require_cast(check, expr, BOOLEAN, CONDITION, EXPLICIT_ONLY)


def misused_string(expr: Expr) -> Type | None:
    return _CHARACTERS if expr.node.type == "string" and (expr.node.text or b"").startswith(b"'") else None


def _convert_object(check: Checker, expr: Expr, target: Type, context: str, guard: Guard | None) -> None:
    matcher, source = check.matcher, expr.type
    match = matcher.match(expr, target)
    if match is None:
        if rule := matcher.required_rule(expr, target):
            site = require_cast(check, expr, target, context, rule)
            site.guard, site.assumed = guard, members.is_standard(target if target.kind is OBJECT else source)
            check.tally.sites += NUMBER in (source.kind, target.kind)
        elif target.kind is NUMBER and source.numeric is not BOOL:
            check.untyped_site(expr.node, misused_string(expr) or _no_conversion(source, target))
        elif source.kind is NUMBER and target.kind is OBJECT:
            check.untyped_site(expr.node, _no_conversion(source, target))
    elif match.through and target.kind is NUMBER:
        convert(check, number_from(expr, match.through.result), target, context, guard)
    elif match.through:
        convert(check, expr, match.through.formals[0].type, context, guard)
    elif not match.sure and (source.kind is NUMBER or target.kind is NUMBER):
        check.untyped_site(expr.node, _no_conversion(source, target))


def _no_conversion(source: Type, target: Type) -> Type:
    return unknown(f"it is not known how `{source.name}` converts to `{target.name}`")


def _convert_list(check: Checker, expr: Expr, target: Type) -> None:
    constructors = check.matcher.constructors(target, LIST_CONSTRUCTORS) if target.kind is OBJECT else []
    # Descriptions of a host often leave the list constructor out.
    written = (
        constructors[0].function.pattern if constructors else ARRAY_PATTERN * (target.key[:6] == "array<")
    )
    if not written:
        reason = (
            target
            if target.kind is UNKNOWN
            else unknown(f"the list that `{target.name}` takes is not declared")
        )
        for item in expr.items:
            give_up(check, item, reason)
        return
    for item, type in element_types(check.module, expr, read_pattern(written), target):
        convert(check, item, type, INITIALIZER)

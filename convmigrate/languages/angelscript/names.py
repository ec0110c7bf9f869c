"""What a name or a member stands for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from tree_sitter import Node

from convmigrate.core.value import Value
from convmigrate.languages.angelscript import arithmetic, members
from convmigrate.languages.angelscript.checker import Checker, Tally
from convmigrate.languages.angelscript.declarations import (
    SCRIPT,
    Damaged,
    Declaration,
    Enumerator,
    Function,
    Path,
    TypeDeclaration,
    TypeRef,
    Variable,
)
from convmigrate.languages.angelscript.directives import exclusive
from convmigrate.languages.angelscript.effects import note_call
from convmigrate.languages.angelscript.expr import ACCESSOR, CONSTANT, OWN_FIELD, UNSURE, VARYING, Expr
from convmigrate.languages.angelscript.index import AUTO, path_of, type_ref
from convmigrate.languages.angelscript.module import POSSIBLE, agreed, ambiguous, bindings_of
from convmigrate.languages.angelscript.syntax import child, parse, parse_expression, text
from convmigrate.languages.angelscript.types import (
    FUNCTIONS,
    INDEXED,
    NUMBER,
    OBJECT,
    TYPE_NAME,
    UNKNOWN,
    Signature,
    Type,
    undeclared,
    unknown,
    unreadable,
)

_NOWHERE: Final = parse(b"")


def name(check: Checker, node: Node, calling: bool = False) -> Expr:
    """In a call, a function comes before a property of the same name."""
    path = path_of(node)
    if len(path) > 1:
        return _global(check, node, path, calling) or _through_type(check, node, path, calling)
    word, conditions = path[0], check.viewpoint.conditions
    found: list[Expr] = []
    for local in check.scope.declarations_of(word):
        if not exclusive(local.conditions, conditions):
            found.append(local.expr)
            if local.conditions <= conditions:
                return _one_of(node, found, word)
    outer = _of_own_type(check, node, word, calling) or _global(check, node, path, calling)
    if found:
        return _one_of(node, [*found, outer] if outer else found, word)
    return outer or _undeclared(check, node, word, UNSURE)


def type_name(check: Checker, node: Node) -> Expr:
    return _naming(node, declared_type(check, type_ref(node)))


def _naming(node: Node, type: Type) -> Expr:
    expr = Expr(node, TYPE_NAME)
    expr.meanings = [type]
    return expr


def declared_type(check: Checker, reference: TypeRef) -> Type:
    type = check.module.resolve(reference, check.viewpoint)
    if type.kind is UNKNOWN or type.partial:
        check.subject.meets_host_names = True
    return type


def member(check: Checker, node: Node, calling: bool = False) -> Expr:
    holder, written = check.expression(child(node, "object")), child(node, "name")
    *scope, word = path_of(written)
    type = declared_type(check, TypeRef(tuple(scope))) if scope else holder.type
    if type.kind is UNKNOWN:
        check.calls += 1
        return Expr(node, type)
    found = _member_of(check, node, type, word, calling) if type.kind is OBJECT else None
    if found is None:
        base = members.unknown_base(check.module, type) if type.kind is OBJECT else None
        check.calls += 1
        return Expr(node, base) if base else _undeclared(check, node, f"{type.name}::{word}", VARYING)
    if found.storage == OWN_FIELD and text(holder.node) != "this":
        found.storage = ""
    return found


def stored(node: Node, type: Type | None, is_const: bool, initializer: Expr | None) -> Expr:
    """A variable of `type`, or None for `auto`. It is a constant if it is const and set to one."""
    if initializer is None:
        return Expr(node, type or unknown("an `auto` variable has no initializer"))
    given = initializer.type
    if type is None:
        is_handle = given.handle or (given.kind is OBJECT and members.is_scripted(given))
        expr = Expr(node, given.qualified(is_handle, is_const or (given.const and is_handle)))
        expr.assumed = initializer.assumed
    else:
        expr = Expr(node, type)
    if is_const and given.may_be_number:
        expr.constness = initializer.constness
        if expr.type.kind is NUMBER and expr.constness == CONSTANT:
            expr.value.constant = arithmetic.converted(initializer.value.constant, expr.type.numeric)
    return expr


def _undeclared(check: Checker, node: Node, word: str, constness: int) -> Expr:
    check.subject.meets_host_names = True
    return Expr(node, undeclared(word), constness=constness)


def _one_of(node: Node, meanings: Sequence[Expr], word: str) -> Expr:
    """What all of them have in common."""
    expr = meanings[0].at(node)
    if len(meanings) > 1:
        type = agreed((each.type for each in meanings), word)
        same_constness = all(each.constness == expr.constness for each in meanings)
        if (
            type.kind is UNKNOWN
            or not same_constness
            or any(each.value.constant != expr.value.constant for each in meanings)
        ):
            return Expr(node, type, constness=expr.constness if same_constness else UNSURE)
        if any(each.storage != expr.storage for each in meanings):
            expr.storage = OWN_FIELD
    return expr


def _of_own_type(check: Checker, node: Node, word: str, calling: bool) -> Expr | None:
    if check.enum and word in check.enum.members:
        return _enum_value(check, node, check.enum.members[word])
    this = check.this
    if this is None:
        return None
    if word == "this":
        return Expr(node, this)
    if word == "super" and calling and check.in_constructor:
        bases = members.lineage(check.module, this)[1:]
        base = next(
            (each for each in bases if each.kind is UNKNOWN or members.has_keyword(each, "class")), None
        )
        if base:
            return (
                Expr(node, base)
                if base.kind is UNKNOWN
                else _functions(node, check.matcher.constructors(base))
            )
    return _member_of(check, node, this, word, calling)


def _member_of(check: Checker, node: Node, type: Type, word: str, calling: bool) -> Expr | None:
    module, known = check.module, members.names_in(check.module, type)
    has_accessor = f"get_{word}" in known or f"set_{word}" in known
    if word not in known and not has_accessor:
        return None
    matcher = check.matcher
    fields: list[Expr] = []
    has_methods = False
    for ancestor in members.lineage(module, type):
        found = members.own_members(ancestor, word, check.viewpoint)
        if any(isinstance(each, Damaged) for each in found):
            return Expr(node, unreadable(word))
        if found and isinstance(found[0], TypeDeclaration):
            return _naming(node, module.type_of(found, word, ancestor.arguments))
        has_methods = has_methods or any(isinstance(each, Function) for each in found)
        fields = fields or [
            _field(check, node, each, ancestor, type) for each in found if isinstance(each, Variable)
        ]
    if has_methods and calling:
        return _functions(node, matcher.methods(type, word))
    accessors = (
        matcher.methods(type, f"get_{word}") + matcher.methods(type, f"set_{word}") if has_accessor else []
    )
    found_property = _property(check, node, word, accessors, fields)
    return found_property or (_functions(node, matcher.methods(type, word)) if has_methods else None)


def _field(check: Checker, node: Node, variable: Variable, declarer: Type, holder: Type) -> Expr:
    viewpoint = variable.viewpoint
    type = check.module.resolve(variable.type, viewpoint, bindings_of(viewpoint.owner, declarer.arguments))
    expr = Expr(node, type.qualified(type.handle, type.const or (holder.const and not type.handle)))
    if declarer.key == holder.key or members.has_keyword(declarer, "mixin"):
        expr.storage = OWN_FIELD
    return expr


def _property(
    check: Checker, node: Node, word: str, accessors: list[Signature], variables: list[Expr]
) -> Expr | None:
    """The host decides if `get_x` counts without the word `property`, so a variable `x` must agree."""
    plain = [each for each in accessors if len(each.formals) == each.function.name.startswith("set_")]
    indexed = [each for each in accessors if len(each.formals) == 1 + each.function.name.startswith("set_")]
    if not plain:
        if variables:
            return _one_of(node, variables, word)
        return _functions(node, indexed, INDEXED) if indexed else None
    for each in plain:
        note_call(check, each)
    types = [each.formals[0].type if each.formals else each.result for each in plain]
    expr = Expr(node, agreed(types + [each.type for each in variables], word))
    expr.storage = ACCESSOR
    return expr


def _functions(node: Node, signatures: list[Signature], type: Type = FUNCTIONS) -> Expr:
    expr = Expr(node, type)
    expr.candidates = signatures
    return expr


def _global(check: Checker, node: Node, path: Path, calling: bool) -> Expr | None:
    key, remembered = (path, calling, check.viewpoint), check.subject.globals
    if key in remembered:
        expr = remembered[key]
        return expr.at(node) if expr else None
    expr = _look_up_global(check, node, path, calling)
    # An accessor counts as a call each time, and a type takes its template arguments from the node.
    if expr is None or (expr.storage != ACCESSOR and expr.type is not TYPE_NAME):
        remembered[key] = expr
    return expr.at(node) if expr else None


def _look_up_global(check: Checker, node: Node, path: Path, calling: bool) -> Expr | None:
    module, viewpoint, word = check.module, check.viewpoint, path[-1]
    for prefixes in module.scopes(path, viewpoint):
        found = module.visible(prefixes, word, viewpoint)
        if any(isinstance(each, Damaged) for each in found):
            return Expr(node, unreadable(word), constness=UNSURE)
        functions = [module.signature(each) for each in found if isinstance(each, Function)]
        types = [each for each in found if isinstance(each, TypeDeclaration)]
        variables = [each for each in found if isinstance(each, Variable)]
        values = [] if calling else [each for each in found if isinstance(each, Enumerator)]
        surest = module.surest([*variables, *types, *(each.function for each in functions)], viewpoint)
        if calling and any(isinstance(each, Function) for each in surest):
            return _functions(node, functions)
        accessors = [
            module.signature(each)
            for prefix in ("get_", "set_")
            for each in module.visible(prefixes, prefix + word, viewpoint)
            if isinstance(each, Function)
        ]
        others = module.surest([*surest, *(each.function for each in accessors)], viewpoint)
        if values and (not others or _outranks(check, values, others)):
            return _enum_value(check, node, values)
        meanings = [_value_of(check, node, each) for each in surest if isinstance(each, Variable)]
        if expr := _property(check, node, word, accessors, meanings):
            return expr
        if any(isinstance(each, TypeDeclaration) for each in surest):
            return type_name(check, node)
        if functions:
            return _functions(node, functions)
    return None


def _outranks(check: Checker, values: Sequence[Declaration], others: Sequence[Declaration]) -> bool:
    """An enum's value yields to any other global of its name, if that is in the module."""
    rank, viewpoint = check.module.rank, check.viewpoint
    return rank(others[0], viewpoint) >= POSSIBLE > min(rank(each, viewpoint) for each in values)


def _through_type(check: Checker, node: Node, path: Path, calling: bool) -> Expr:
    """`Color::Red`, `Base::method` or `Class::Callback`."""
    word = path[-1]
    type = check.module.resolve(TypeRef(path[:-1]), check.viewpoint)
    found = members.own_members(type, word, check.viewpoint)
    if type.is_enum and found:
        return _enum_value(check, node, found)
    expr = _member_of(check, node, type, word, calling) if type.kind is OBJECT else None
    return expr or _undeclared(check, node, "::".join(path), UNSURE)


def _enum_value(check: Checker, node: Node, values: Sequence[Declaration]) -> Expr:
    """Several enums can have a value of one name. Its use then picks among them."""
    module = check.module
    surely_there = [each for each in values if module.rank(each, check.viewpoint) < POSSIBLE]
    meanings = [
        _value_of(check, node, each) for each in surely_there or values if isinstance(each, Enumerator)
    ]
    first = meanings[0]
    if any(each.type.numeric is not first.type.numeric for each in meanings):
        return Expr(node, ambiguous(values[0].name), constness=CONSTANT)
    if first.type.kind is UNKNOWN:
        return Expr(node, first.type, constness=CONSTANT)
    same = all(each.value.constant == first.value.constant for each in meanings)
    expr = Expr(node, first.type, Value(first.type.numeric, first.value.constant if same else None), CONSTANT)
    expr.meanings = [each.type for each in meanings]
    return expr


def _value_of(check: Checker, node: Node, declaration: Variable | Enumerator) -> Expr:
    module = check.module
    if declaration not in module.values:
        module.values[declaration] = Expr(
            node, unknown(f"`{declaration.name}` is defined by itself"), None, UNSURE
        )
        try:
            expr = _evaluated(check, node, declaration)
        finally:
            del module.values[declaration]
        # The node belongs to the file that asked first, whose tree must not be kept for its sake.
        module.values[declaration] = expr.at(_NOWHERE)
    return module.values[declaration]


def _evaluated(check: Checker, node: Node, declaration: Variable | Enumerator) -> Expr:
    module, viewpoint = check.module, declaration.viewpoint
    initializer = None
    if declaration.initializer is not None:
        elsewhere = Checker(replace(check.subject), Tally(), viewpoint)
        elsewhere.enum = declaration.enum if isinstance(declaration, Enumerator) else None
        written = parse_expression(declaration.initializer)
        initializer = (
            elsewhere.expression(written)
            if written
            else Expr(node, unreadable(declaration.name), None, UNSURE)
        )
    if isinstance(declaration, Enumerator):
        type = module.resolve(TypeRef((declaration.enum.name,)), declaration.enum.viewpoint)
        start = initializer.value.constant if initializer else None
        if type.kind is not NUMBER or start is None:
            return Expr(node, type, None, CONSTANT)
        constant = arithmetic.converted(start + declaration.offset, type.numeric)
        return Expr(node, type, Value(type.numeric, constant), CONSTANT)
    reference = declaration.type
    declared = None if reference.path == AUTO else module.resolve(reference, viewpoint)
    expr = stored(node, declared, reference.const, initializer)
    if viewpoint.unit.source != SCRIPT and expr.constness == CONSTANT:
        # A registered property is never a constant, but a host may also compile script of its own.
        expr.constness = UNSURE
    return expr

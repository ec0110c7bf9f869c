"""Visits every declaration of a file that has code in it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Final

from tree_sitter import Node

from convmigrate.core.conversion import INITIALIZER, Conversion
from convmigrate.languages.angelscript import calls, members, statements
from convmigrate.languages.angelscript.checker import Checker, Rules, Subject, Tally
from convmigrate.languages.angelscript.conversions import convert
from convmigrate.languages.angelscript.declarations import TypeDeclaration, TypeRef, Unit, Variable, Viewpoint
from convmigrate.languages.angelscript.expr import LOCAL, Expr
from convmigrate.languages.angelscript.expressions import EXPRESSIONS
from convmigrate.languages.angelscript.index import has_sound_head, path_of, type_ref
from convmigrate.languages.angelscript.names import declared_type
from convmigrate.languages.angelscript.sites import site_of
from convmigrate.languages.angelscript.syntax import Reading, child, parts, text
from convmigrate.languages.angelscript.types import NUMBER, NUMBERS, Type, unknown

RULES: Final = Rules(EXPRESSIONS, statements.lambda_body)
_OTHER_BRANCH: Final = "another `#if` branch needs a different conversion here"
_OTHER_CLASS: Final = "the classes that include this mixin need different conversions here"
_PROTOTYPE_OR_VARIABLE: Final = unknown(
    "this variable's arguments read as parameters; put them in parentheses"
)
_DAMAGED_FILE: Final = "braces or declarations in this file cannot be parsed, so its types are not certain"


def check_readings(subject: Subject, unit: Unit, readings: Sequence[Reading]) -> Tally:
    tallies = [Tally() for _ in readings]
    for reading, tally in zip(readings, tallies, strict=True):
        refusal = _DAMAGED_FILE if _may_have_lost_its_place(reading.root) else ""
        Walk(subject, unit, tally, refusal).declarations(reading.root, Viewpoint(unit), None)
    tally = _merged(tallies, _OTHER_BRANCH, lambda position, offset: readings[position].covers(offset))
    _drop_unlikely_errors(subject, tally)
    return tally


def _drop_unlikely_errors(subject: Subject, tally: Tally) -> None:
    """Code that only a standard add-on rejects more likely meets the host's own version of it."""
    doubtful = {each for each in tally.conversions if each.required_rule and site_of(each).assumed}
    if doubtful and subject.has_own_host:
        first = min(site_of(each).node.start_byte for each in doubtful)
        tally.unknowns["a conversion that the standard add-ons lack is not declared"] = first
        tally.conversions = [each for each in tally.conversions if each not in doubtful]


def _may_have_lost_its_place(root: Node) -> bool:
    """After an unpaired brace, a method can pass for a function, or a local for a global."""
    pending = [root]
    while pending:
        node = pending.pop()
        if node.is_error and any(brace in (node.text or b"") for brace in b"{}"):
            return True
        if node.is_missing and node.type in "{}":
            return True
        pending += [each for each in node.children if each.has_error]
    return False


def _merged(tallies: list[Tally], reason: str, covers: Callable[[int, int], bool]) -> Tally:
    """For code that is checked more than once. A fix must be the same each time that its code is seen."""
    if len(tallies) == 1:
        return tallies[0]
    merged = Tally(sites=max(each.sites for each in tallies), untyped=max(each.untyped for each in tallies))
    keyed = [{_identity(each): each for each in tally.conversions} for tally in tallies]
    for tally in reversed(tallies):
        merged.unknowns |= tally.unknowns
    for key, conversion in {key: each for found in reversed(keyed) for key, each in found.items()}.items():
        site = site_of(conversion)
        seen = [
            found.get(key) for position, found in enumerate(keyed) if covers(position, site.node.start_byte)
        ]
        site.twins += [each.site for each in seen if each and each is not conversion]
        site.refusal = site.refusal or (reason if None in seen else "")
        merged.conversions.append(conversion)
    return merged


def _identity(conversion: Conversion) -> tuple[object, ...]:
    site = site_of(conversion)
    return (site.node.byte_range, conversion.context, conversion.value.type, site.target.key)


class Walk:
    def __init__(self, subject: Subject, unit: Unit, tally: Tally, refusal: str) -> None:
        self.subject = subject
        self.unit = unit
        self.tally = tally
        self.refusal = refusal
        self.visitors: dict[str, Callable[[Checker, Node], None]] = {
            "namespace": self._namespace,
            "class": self._class,
            "enum": self._enum,
            "function": self._function,
            "constructor": self._function,
            "function_import": self._function,
            "funcdef": self._function,
            "virtual_property": self._virtual_property,
            "variables": lambda check, node: statements.variables(check, node, is_local=False),
            "default_statement": statements.expression_statement,
            "asset": self._asset,
        }

    def declarations(self, body: Node, outer: Viewpoint, this: Type | None) -> None:
        for node in parts(body):
            visitor = self.visitors.get(node.type)
            if visitor and has_sound_head(node):
                visitor(self._checker(node, outer, this), node)

    def _checker(self, node: Node, outer: Viewpoint, this: Type | None) -> Checker:
        conditions = self.subject.directives.conditions_at(
            (node.child_by_field_name("name") or node).start_byte
        )
        check = Checker(self.subject, self.tally, outer._replace(conditions=conditions), this)
        check.refusal = self.refusal or (statements.DAMAGED_FUNCTION if node.has_error else "")
        return check

    def _declared(self, node: Node) -> object:
        return self.unit.at.get(child(node, "name").start_byte)

    def _namespace(self, check: Checker, node: Node) -> None:
        namespace = check.viewpoint.namespace + path_of(child(node, "name"))
        self.declarations(child(node, "body"), check.viewpoint._replace(namespace=namespace), None)

    def _class(self, check: Checker, node: Node) -> None:
        """A mixin's code is compiled in each class that includes it, with that class's members."""
        declaration, body = self._declared(node), node.child_by_field_name("body")
        if body is None or not isinstance(declaration, TypeDeclaration):
            return
        module, viewpoint = check.module, check.viewpoint._replace(owner=declaration)
        users = members.users_of_mixin(module, declaration) if declaration.keyword == "mixin" else []
        if not users:
            self.declarations(body, viewpoint, module.type_of([declaration], declaration.name))
            return
        tallies = [Tally() for _ in users]
        for user, tally in zip(users, tallies, strict=True):
            Walk(self.subject, self.unit, tally, self.refusal).declarations(body, viewpoint, user)
        self.tally.add(_merged(tallies, _OTHER_CLASS, lambda position, offset: True))

    def _enum(self, check: Checker, node: Node) -> None:
        declaration = self._declared(node)
        if not isinstance(declaration, TypeDeclaration):
            return
        check.enum = declaration
        type = declared_type(check, TypeRef((declaration.name,)))
        for enumerator in parts(node, "enumerator"):
            if written := enumerator.child_by_field_name("value"):
                with statements.full_expression(check, written) as value:
                    convert(check, value, NUMBERS[type.numeric] if type.kind is NUMBER else type, INITIALIZER)

    def _function(self, check: Checker, node: Node) -> None:
        result, parameters = node.child_by_field_name("type"), child(node, "parameters")
        if result:
            check.result = declared_type(check, type_ref(result))
        if isinstance(self._declared(node), Variable):
            calls.construct(check, node, check.result, parameters, is_variable=True)
            return
        if _may_be_a_variable(check, node):
            check.untyped_site(node, _PROTOTYPE_OR_VARIABLE)
        check.in_constructor = node.type == "constructor"
        _make_const(check, node)
        statements.function_body(check, node, parts(parameters))

    def _virtual_property(self, outer: Checker, node: Node) -> None:
        type = declared_type(outer, type_ref(child(node, "type")))
        for accessor in parts(node, "accessor"):
            check = self._checker(accessor, outer.viewpoint, outer.this)
            _make_const(check, accessor)
            if child(accessor, "kind").type == "get":
                check.result = type
            else:
                value = Expr(accessor, type)
                value.storage = "" if node.child_by_field_name("reference") else LOCAL
                check.declare("value", value)
            statements.function_body(check, accessor, [])

    def _asset(self, check: Checker, node: Node) -> None:
        check.this = declared_type(check, type_ref(child(node, "type")))
        statements.function_body(check, node, [])


def _may_be_a_variable(check: Checker, node: Node) -> bool:
    """`Filter solid(WALL & FLOOR);` parses as a function that has a reference parameter and no body."""
    owner = check.viewpoint.owner
    if (
        node.type != "function"
        or node.child_by_field_name("body")
        or (owner and owner.keyword == "interface")
    ):
        return False
    return child(node, "type").type != "primitive_type" and not parts(node, "modifier") + parts(
        node, "attribute"
    )


def _make_const(check: Checker, function: Node) -> None:
    if check.this and any(text(each) == "const" for each in parts(function, "attribute")):
        check.this = check.this.qualified(False, True)

"""Goes through a file, and hands each expression its target type (JLS 5)."""

from __future__ import annotations

from typing import Final

from tree_sitter import Node

from convmigrate.core.conversion import ARGUMENT, ASSIGNMENT, CASE, INDEX, INITIALIZER, RETURN
from convmigrate.core.limits import LimitError
from convmigrate.languages.java.checker.typer import Typer, array_element
from convmigrate.languages.java.code import statements
from convmigrate.languages.java.code.binder import bind, value_of
from convmigrate.languages.java.code.expressions import (
    Assignment,
    Binary,
    Call,
    Cast,
    Conditional,
    Expression,
    Index,
    Lambda,
    MethodReference,
    Name,
    New,
    NewArray,
    Switch,
    bare,
)
from convmigrate.languages.java.code.statements import Focus, Root, lambda_roots, roots_of, switch_roots
from convmigrate.languages.java.sites.collector import Collector, Target
from convmigrate.languages.java.symbols.declared import (
    FIELD_DECLARATIONS,
    SourceClass,
    declared_variable,
    parameters_of,
    result_of,
)
from convmigrate.languages.java.symbols.scopes import Scope, SourceVariable
from convmigrate.languages.java.symbols.types import (
    BOOLEAN,
    INT,
    UNKNOWN,
    VOID,
    ArrayType,
    ClassType,
    Type,
    number_in,
)
from convmigrate.languages.java.syntax import (
    ANNOTATIONS,
    CLASS_DECLARATIONS,
    child_of_type,
    field,
    members,
    modifiers,
    parts,
)

_AN_INDEX: Final = Target(INT, INDEX)
_A_CONDITION: Final = Target(BOOLEAN, "")
_ROUTINES: Final = frozenset(
    [
        "method_declaration",
        "constructor_declaration",
        "compact_constructor_declaration",
        "annotation_type_element_declaration",
    ]
)


class Walker:
    """Code outside `focus` is not looked at, nor is a member with a syntax error."""

    def __init__(self, typer: Typer, collector: Collector, focus: Focus) -> None:
        self._typer = typer
        self._collector = collector
        self._focus = focus
        self._position = 0

    def file(self) -> None:
        file = self._typer.top_scope.file
        try:
            self._top_level(self._typer.top_scope)
        except LimitError as error:
            raise LimitError(str(error), file.source.path, file.line(self._position)) from None

    def _begin(self, statement: Node) -> None:
        self._position = statement.start_byte
        self._typer.solver.begin_statement()

    def _top_level(self, scope: Scope) -> None:
        root = scope.file.root
        if not root.is_error and child_of_type(root, "method_declaration"):
            self._class(SourceClass("Main", root, scope))
            return
        for node in root.named_children:
            if node.type in CLASS_DECLARATIONS:
                symbol = scope.table.declared(scope.file, scope.file.name(field(node, "name")))
                self._class(symbol if symbol.node == node else SourceClass(symbol.name, node, scope))
            elif not node.has_error:
                self._annotations(parts(node) if node.type == "package_declaration" else [], scope)

    def _class(self, symbol: SourceClass) -> None:
        scope = symbol.scope
        self._annotations(modifiers(symbol.node), scope)
        self._parameter_annotations(symbol.node, scope)
        for member in members(symbol.body):
            if not self._focus.touches(member.start_byte, member.end_byte):
                continue
            if member.type in CLASS_DECLARATIONS:
                inner = symbol.member_class(scope.file.name(field(member, "name")))
                self._class(inner if inner and inner.node == member else SourceClass("?", member, scope))
            elif not member.has_error:
                self._member(member, symbol)

    def _member(self, member: Node, symbol: SourceClass) -> None:
        kind, scope = member.type, symbol.scope
        self._begin(member)
        self._annotations(modifiers(member), scope)
        if kind in FIELD_DECLARATIONS:
            for declarator in member.children_by_field_name("declarator"):
                self._variable(declared_variable(member, declarator, scope), member)
        elif kind in _ROUTINES:
            self._routine(member, symbol)
        elif kind == "enum_constant":
            self.visit(bind(member, scope), None)
        else:
            self._roots(roots_of(member, scope, self._focus), None)

    def _routine(self, node: Node, symbol: SourceClass) -> None:
        scope = symbol.scope.child()
        scope.declare_type_parameters(node)
        self._parameter_annotations(node, scope)
        body, default = node.child_by_field_name("body"), node.child_by_field_name("value")
        if default is not None:
            self._element_value(default, result_of(node, scope), scope)
        if body is not None:
            header = symbol.node if node.type == "compact_constructor_declaration" else node
            roots = roots_of(body, scope.with_variables(parameters_of(header, scope)), self._focus)
            self._roots(roots, Target(result_of(node, scope), RETURN))

    def _parameter_annotations(self, declaration: Node, scope: Scope) -> None:
        listed = declaration.child_by_field_name("parameters")
        for parameter in listed.named_children if listed else ():
            self._annotations(modifiers(parameter), scope)

    def _annotations(self, nodes: list[Node], scope: Scope) -> None:
        for node in nodes:
            if node.type != "annotation" or node.has_error:
                continue
            if not self._focus.touches(node.start_byte, node.end_byte):
                continue
            annotation = scope.type(field(node, "name"))
            for argument in parts(field(node, "arguments")):
                is_pair = argument.type == "element_value_pair"
                name = scope.file.name(field(argument, "key")) if is_pair else "value"
                elements = annotation.symbol.methods(name) if isinstance(annotation, ClassType) else []
                value = field(argument, "value") if is_pair else argument
                self._element_value(value, elements[0].result if elements else UNKNOWN, scope)

    def _element_value(self, node: Node, type: Type, scope: Scope) -> None:
        if node.type in ANNOTATIONS:
            self._annotations([node], scope)
        elif node.type == "element_value_array_initializer":
            for each in parts(node):
                self._element_value(each, type, scope)
        else:
            self.visit(
                bind(node, scope), Target(type.element if isinstance(type, ArrayType) else type, ARGUMENT)
            )

    def _roots(self, roots: list[Root], result: Target | None) -> None:
        """`result` is the target of what is returned or, in a switch expression, yielded."""
        for root in roots:
            if not self._focus.touches(root.node.start_byte, root.node.end_byte):
                continue
            self._begin(root.node)
            if root.variable is not None:
                self._annotations(modifiers(root.node), root.scope)
                self._variable(root.variable, root.node)
            elif root.symbol is not None:
                self._class(root.symbol)
            elif root.selector is not None:
                self._label(root.expression(), root.selector.expression())
            elif root.role in (statements.RETURNED, statements.YIELDED):
                self.visit(root.expression(), result)
            else:
                self.visit(root.expression(), _A_CONDITION if root.role == statements.CONDITION else None)

    def _label(self, label: Expression, selector: Expression) -> None:
        type = self._typer.type_of(selector)
        is_number = number_in(type) or (type is UNKNOWN and not isinstance(label, Name))
        if is_number:
            self.visit(label, Target(type, CASE))

    def _variable(self, variable: SourceVariable, declaration: Node) -> None:
        value = value_of(variable)
        if value is None:
            return
        if variable.is_inferred() or variable.iterates:
            self.visit(value, None)
        else:
            self.visit(value, Target(self._typer.variable_type(variable), INITIALIZER))
        if variable.iterates and not variable.is_inferred():
            self._collector.element(variable, value, declaration)

    def visit(self, expression: Expression, target: Target | None) -> None:
        if not self._focus.touches(expression.start, expression.end):
            return
        inner = bare(expression)
        if target is not None and isinstance(inner, Conditional | Switch) and self._typer.is_poly(inner):
            # Each arm goes to the target by itself.
            inner.type = target.type
            self._arms(inner, target)
            return
        self._descend(inner, target)
        if isinstance(inner, Conditional | Switch):
            self._collector.arms(inner, target)
        if target is not None:
            self._collector.assigned(expression, target)

    def _descend(self, expression: Expression, target: Target | None) -> None:
        if isinstance(expression, Call):
            self._call(expression, target)
        elif isinstance(expression, Assignment) and not expression.operator:
            self.visit(expression.left, None)
            self.visit(expression.right, Target(self._typer.type_of(expression.left), ASSIGNMENT))
        elif isinstance(expression, Index):
            self.visit(expression.left, None)
            self.visit(expression.right, _AN_INDEX)
        elif isinstance(expression, Conditional | Switch):
            self._arms(expression, None)
        elif isinstance(expression, NewArray):
            self._new_array(expression, target)
        elif isinstance(expression, Lambda):
            self._lambda(expression, target or Target(UNKNOWN, ""))
        elif isinstance(expression, Cast):
            self._cast(expression)
        else:
            for operand in expression.operands():
                self.visit(operand, None)
            if isinstance(expression, Binary):
                self._collector.operands(expression)
            elif isinstance(expression, Assignment):
                self._collector.compound(expression)
            elif isinstance(expression, MethodReference) and target is not None:
                self._collector.method_reference(expression, target.type)

    def _cast(self, cast: Cast) -> None:
        inner = bare(cast.operand)
        self.visit(inner, Target(cast.target, "") if isinstance(inner, Lambda | MethodReference) else None)
        if isinstance(inner, Call) and self._typer.calls.is_signature_polymorphic(inner):
            inner.type = cast.target

    def _arms(self, expression: Conditional | Switch, target: Target | None) -> None:
        if isinstance(expression, Switch):
            self._roots(switch_roots(expression), target)
            return
        self.visit(expression.condition, _A_CONDITION)
        for arm in expression.arms:
            self.visit(arm, target)

    def _new_array(self, array: NewArray, target: Target | None) -> None:
        array.type = array.type or (target.type if target else UNKNOWN)
        for length in array.lengths:
            self.visit(length, _AN_INDEX)
        element = Target(array_element(array.type), INITIALIZER)
        for each in array.elements:
            self.visit(each, element)

    def _call(self, call: Call, target: Target | None) -> None:
        typer = self._typer
        if call.target is not None:
            self.visit(call.target, None)
        signature = typer.calls.signature(call, target.type if target else None)
        call.type = typer.calls.type_from(call, signature.result)
        for index, argument in enumerate(call.arguments):
            self.visit(argument, Target(signature.parameters[index], ARGUMENT, call, index))
        if isinstance(call, New) and isinstance(call.anonymous, SourceClass):
            self._class(call.anonymous)

    def _lambda(self, function: Lambda, target: Target) -> None:
        found = self._typer.functions.function_type(target.type, function.declared)
        if found is None or len(found.parameters) != len(function.names):
            self._roots(lambda_roots(function, []), Target(UNKNOWN, RETURN))
            return
        # Only the results of a lambda with written types have a say in the choice of an overload.
        call = target.call if function.declared is not None else None
        result = None if found.result is VOID else Target(found.result, RETURN, call, target.index)
        self._roots(lambda_roots(function, found.parameters), result)

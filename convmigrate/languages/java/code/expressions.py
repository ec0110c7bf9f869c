"""The expression tree. A node is built for one scope, so it can remember its own type."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tree_sitter import Node

from convmigrate.core.value import Value
from convmigrate.languages.java.symbols.scopes import Scope, SourceVariable
from convmigrate.languages.java.symbols.types import ClassSymbol, Type, Variable

if TYPE_CHECKING:
    from convmigrate.languages.java.checker.overloads import Choice
    from convmigrate.languages.java.code.statements import Root


class Expression:
    """`start` and `end` count bytes. `when_true` and `when_false` are the pattern variables it brings in."""

    start = 0
    end = 0
    type: Type | None = None
    constant: int | float | None = None
    folded = False
    value: Value | None = None
    when_true: Sequence[SourceVariable] = ()
    when_false: Sequence[SourceVariable] = ()

    def operands(self) -> Sequence[Expression]:
        return ()


class Typed(Expression):
    """Of a type that is plain to see."""

    def __init__(self, type: Type) -> None:
        self.type = type
        self.folded = True


class Literal(Typed):
    def __init__(self, type: Type, constant: int | float | None) -> None:
        super().__init__(type)
        self.constant = constant


class TypeName(Typed):
    """A type that no expression could spell, before `::`."""


class Name(Expression):
    """`target.name`, or a simple name. `meaning` is a variable, a type, or the name of a package."""

    meaning: Variable | Type | str | None = None

    def __init__(self, target: Expression | None, name: str, scope: Scope) -> None:
        self.target = target
        self.name = name
        self.scope = scope

    def operands(self) -> Sequence[Expression]:
        return (self.target,) if self.target else ()


class This(Expression):
    def __init__(self, qualifier: Expression | None, is_super: bool, scope: Scope) -> None:
        self.qualifier = qualifier
        self.is_super = is_super
        self.scope = scope


class Unary(Expression):
    def __init__(self, operand: Expression) -> None:
        self.operand = operand

    def operands(self) -> Sequence[Expression]:
        return (self.operand,)


class Parenthesised(Unary):
    pass


class Increment(Unary):
    pass


class InstanceOf(Unary):
    pass


class Prefix(Unary):
    def __init__(self, operator: str, operand: Expression) -> None:
        self.operator = operator
        self.operand = operand


class Cast(Unary):
    def __init__(self, target: Type, operand: Expression) -> None:
        self.target = target
        self.operand = operand


class Pair(Expression):
    def __init__(self, operator: str, left: Expression, right: Expression) -> None:
        self.operator = operator
        self.left = left
        self.right = right
        self.start = left.start
        self.end = right.end

    def operands(self) -> Sequence[Expression]:
        return self.left, self.right


class Binary(Pair):
    pass


class Index(Pair):
    pass


class Assignment(Pair):
    """`operator` is "" for a plain assignment and "+" for `+=`."""

    operator_start = 0


class Conditional(Expression):
    def __init__(self, condition: Expression, first: Expression, second: Expression) -> None:
        self.condition = condition
        self.arms = [first, second]

    def operands(self) -> Sequence[Expression]:
        return self.condition, *self.arms


class Switch(Expression):
    roots: list[Root] | None = None

    def __init__(self, node: Node, scope: Scope) -> None:
        self.node = node
        self.scope = scope


class Call(Expression):
    """A method call, or `this(...)` and `super(...)`, whose `name` is the keyword."""

    choice: Choice | None = None

    def __init__(self, target: Expression | None, name: str, arguments: list[Expression], scope: Scope):
        self.target = target
        self.name = name
        self.arguments = arguments
        self.scope = scope
        self.type_arguments: list[Type] = []

    def operands(self) -> Sequence[Expression]:
        return (self.target, *self.arguments) if self.target else self.arguments


class New(Call):
    """`target` is the enclosing instance. `created` is the class, unless it is a member of that instance."""

    created: Type | None = None
    spelled: Node | None = None
    diamond = False
    body: Node | None = None
    anonymous: ClassSymbol | None = None


class NewArray(Expression):
    """Without a type, it is the bare `{...}` of an initializer."""

    def __init__(self, type: Type | None, lengths: list[Expression], elements: list[Expression]) -> None:
        self.type = type
        self.lengths = lengths
        self.elements = elements

    def operands(self) -> Sequence[Expression]:
        return self.lengths + self.elements


class Lambda(Expression):
    """`declared` has the parameters' types if all are written. The body is built once for each guess."""

    def __init__(self, names: list[str], declared: list[Type] | None, body: Node, scope: Scope) -> None:
        self.names = names
        self.declared = declared
        self.body = body
        self.scope = scope
        self.bodies: dict[tuple[Type, ...], list[Root]] = {}


class MethodReference(Expression):
    def __init__(self, target: Expression, name: str, type_arguments: list[Type], scope: Scope) -> None:
        self.target = target
        self.name = name
        self.type_arguments = type_arguments
        self.scope = scope

    def operands(self) -> Sequence[Expression]:
        return (self.target,)


class Component(Expression):
    """What a record pattern hands to its subpattern at `index`."""

    def __init__(self, subject: Expression, record: Type, index: int) -> None:
        self.subject = subject
        self.record = record
        self.index = index


def bare(expression: Expression) -> Expression:
    while isinstance(expression, Parenthesised):
        expression = expression.operand
    return expression

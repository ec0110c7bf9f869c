"""Gives each expression its fact."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Final

import libcst as cst

from convmigrate.languages.python import arithmetic, builtin_api, ctypes_api, facts, numpy_api
from convmigrate.languages.python.annotations import UNION, Annotations
from convmigrate.languages.python.calls import Calls
from convmigrate.languages.python.classes import ANY_ATTRIBUTE, Classes
from convmigrate.languages.python.facts import (
    NONE,
    UNKNOWN,
    Class,
    CScalar,
    CSequence,
    DtypeObject,
    Fact,
    Imported,
    Instance,
    Items,
    Number,
    Opaque,
    Subscripted,
    Text,
    present,
)
from convmigrate.languages.python.foreign import ForeignFunctions
from convmigrate.languages.python.indexing import indexed
from convmigrate.languages.python.stores import IN_F_STRING, Sites
from convmigrate.languages.python.syntax import string_value
from convmigrate.languages.python.variables import Variables, imported

_SYMBOLS: Final = {
    "Add": "+",
    "Subtract": "-",
    "Multiply": "*",
    "Divide": "/",
    "FloorDivide": "//",
    "Modulo": "%",
    "Power": "**",
    "MatrixMultiply": "@",
    "BitAnd": "&",
    "BitOr": "|",
    "BitXor": "^",
    "LeftShift": "<<",
    "RightShift": ">>",
    "Minus": "neg",
    "Plus": "pos",
    "BitInvert": "~",
}
_KEYWORDS: Final = {
    "None": NONE,
    "True": arithmetic.literal(facts.constant_number(True)),
    "False": arithmetic.literal(facts.constant_number(False)),
}
# A longer chain of attributes names nothing that is known.
_MAX_PATH: Final = 8


def symbol_of(operator: cst.CSTNode) -> str:
    return _SYMBOLS[type(operator).__name__.removesuffix("Assign")]


class Expressions:
    """Evaluates in Python's order. What binds names or runs later is left to the subclasses."""

    def __init__(self, variables: Variables, sites: Sites) -> None:
        self.variables = variables
        self.frame = variables.frame
        self.sites = sites
        self.classes = Classes(variables.summary)
        self.foreign = ForeignFunctions(variables)
        self.annotations = Annotations(self.evaluate)
        self.calls = Calls(variables, sites, self.classes, self.foreign, self.annotations)
        # How many enclosing operators may skip the expression at hand.
        self._optional = 0

    def evaluate(self, node: cst.BaseExpression) -> Fact:
        handler: Callable[[Any], Fact] = getattr(self, f"on_{type(node).__name__}", self.explore)
        fact = handler(node)
        self.sites.evaluated[node] = fact, self.sites.effects
        return fact

    def explore(self, node: cst.CSTNode) -> Fact:
        """Evaluates the expressions inside a node of no interest itself, for the sites that they hold."""
        for child in node.children:
            if isinstance(child, cst.BaseExpression):
                self.evaluate(child)
            else:
                self.explore(child)
        # Other code runs while this body is suspended.
        self.sites.effects += isinstance(node, cst.Await | cst.Yield)
        return UNKNOWN

    def _optionally(self, node: cst.BaseExpression) -> Fact:
        self._optional += 1
        fact = self.evaluate(node)
        self._optional -= 1
        return fact

    def on_Name(self, node: cst.Name) -> Fact:
        return _KEYWORDS.get(node.value) or self.variables.read(node.value)

    def on_Integer(self, node: cst.Integer) -> Fact:
        if len(node.value) > facts.MAX_CONSTANT_BITS:
            return facts.PYTHON_INT
        return arithmetic.literal(facts.constant_number(node.evaluated_value))

    def on_Float(self, node: cst.Float) -> Fact:
        return arithmetic.literal(facts.constant_number(float(node.value)))

    def on_Ellipsis(self, node: cst.Ellipsis) -> Fact:
        return facts.ELLIPSIS

    def on_SimpleString(self, node: cst.SimpleString) -> Fact:
        return Text(string_value(node) or "")

    def on_FormattedString(self, node: cst.BaseExpression) -> Fact:
        outer, self.sites.obstacle = self.sites.obstacle, IN_F_STRING
        self.explore(node)
        self.sites.obstacle = outer
        return UNKNOWN

    on_TemplatedString = on_FormattedString

    def on_Tuple(self, node: cst.Tuple | cst.List) -> Fact:
        items = tuple(self.evaluate(element.value) for element in node.elements)
        if any(isinstance(element, cst.StarredElement) for element in node.elements):
            return UNKNOWN
        return Items(items, isinstance(node, cst.List))

    on_List = on_Tuple

    def on_NamedExpr(self, node: cst.NamedExpr) -> Fact:
        fact = self.evaluate(node.value)
        name = cst.ensure_type(node.target, cst.Name)
        self.variables.bind(name.value, name, fact, surely=not self._optional)
        self.sites.effects += 1
        return facts.kept(fact)

    def on_IfExp(self, node: cst.IfExp) -> Fact:
        self.evaluate(node.test)
        return facts.join(facts.kept(self._optionally(node.body)), facts.kept(self._optionally(node.orelse)))

    def on_BooleanOperation(self, node: cst.BooleanOperation) -> Fact:
        return facts.join(facts.kept(self.evaluate(node.left)), facts.kept(self._optionally(node.right)))

    def on_Comparison(self, node: cst.Comparison) -> Fact:
        first, *others = node.comparisons
        left, right = self.evaluate(node.left), self.evaluate(first.comparator)
        for other in others:
            self._optionally(other.comparator)
        if others:
            return UNKNOWN
        if isinstance(first.operator, cst.Is | cst.IsNot | cst.In | cst.NotIn):
            return facts.PYTHON_BOOL
        if isinstance(left, Number) and isinstance(right, Number):
            return arithmetic.compared(left, right)
        return UNKNOWN

    def on_UnaryOperation(self, node: cst.UnaryOperation) -> Fact:
        operand = present(self.evaluate(node.expression))
        if isinstance(node.operator, cst.Not):
            return facts.PYTHON_BOOL
        return arithmetic.unary(symbol_of(node.operator), operand) if isinstance(operand, Number) else UNKNOWN

    def on_BinaryOperation(self, node: cst.BinaryOperation) -> Fact:
        left, right = present(self.evaluate(node.left)), present(self.evaluate(node.right))
        symbol = symbol_of(node.operator)
        if isinstance(left, Number) and isinstance(right, Number):
            return arithmetic.binary(symbol, left, right)
        if symbol == "*" and isinstance(left, Items):
            return _repeated_items(left, right)
        if symbol == "*":
            return ctypes_api.repeated(*((left, right) if ctypes_api.is_type(left) else (right, left)))
        if symbol == "+" and isinstance(left, Items) and isinstance(right, Items):
            return Items(left.items + right.items, left.is_list)
        if symbol == "|" and isinstance(left, Imported | Subscripted | Class | facts.Marker):
            return facts.kept(Subscripted(UNION, (left, right)))
        return UNKNOWN

    def on_Call(self, node: cst.Call) -> Fact:
        callee = present(self.evaluate(node.func))
        return self.calls.call(node, callee, [self.evaluate(argument.value) for argument in node.args])

    def index(self, elements: Sequence[cst.SubscriptElement]) -> Fact:
        parts: list[Fact] = []
        for element in elements:
            part = element.slice
            if isinstance(part, cst.Index):
                fact = self.evaluate(part.value)
                parts.append(UNKNOWN if part.star else fact)
            elif isinstance(part, cst.Slice):
                for bound in filter(None, (part.lower, part.upper, part.step)):
                    self.evaluate(bound)
                parts.append(facts.SLICE)
        is_tuple = len(parts) > 1 or isinstance(elements[0].comma, cst.Comma)
        return Items(tuple(parts)) if is_tuple else parts[0]

    def on_Subscript(self, node: cst.Subscript) -> Fact:
        return self.item(present(self.evaluate(node.value)), self.index(node.slice))

    def item(self, container: Fact, index: Fact) -> Fact:
        if isinstance(container, Number):
            return indexed(container, index)
        if isinstance(container, Imported):
            arguments = index.items if isinstance(index, Items) and index.items else (index,)
            return Subscripted(container.name, arguments)
        if isinstance(container, Instance) and isinstance(container.type, CSequence):
            is_position = isinstance(index, Number) and index.is_index
            return ctypes_api.loaded(container.type.item) if is_position else UNKNOWN
        return builtin_api.element(container, index)

    def on_Attribute(self, node: cst.Attribute) -> Fact:
        return self.attribute(present(self.evaluate(node.value)), node)

    def attribute(self, receiver: Fact, node: cst.Attribute) -> Fact:
        name = node.attr.value
        if isinstance(receiver, Imported) and receiver.name.count(".") < _MAX_PATH:
            return imported(f"{receiver.name}.{name}")
        if isinstance(receiver, Opaque) and len(receiver.path) < _MAX_PATH:
            return Opaque((*receiver.path, name), (*receiver.origin, name) if receiver.origin else ())
        if isinstance(receiver, Number):
            return numpy_api.attribute(receiver, name)
        if isinstance(receiver, Instance):
            return self._member(receiver.type, node)
        if isinstance(receiver, DtypeObject) and name == "type":
            return receiver
        is_factory = name in ctypes_api.FACTORIES and ctypes_api.is_type(receiver)
        if is_factory and not (isinstance(receiver, Class) and self.classes.defines(receiver, name)):
            return facts.Method(receiver, name)
        return UNKNOWN

    def _member(self, type: Fact, node: cst.Attribute) -> Fact:
        name = node.attr.value
        if isinstance(type, CScalar) and name == "value":
            return ctypes_api.loaded(type)
        if isinstance(type, CSequence) and type.is_pointer and name == "contents":
            return Instance(type.item)
        if not isinstance(type, Class):
            return UNKNOWN
        if name == "__dict__":
            self.classes.write(type, ANY_ATTRIBUTE, node, UNKNOWN)
        field = self.classes.field(type, name)
        return ctypes_api.loaded(field.type) if field else self.classes.attribute(type, name)


def _repeated_items(items: Items, count: Fact) -> Fact:
    """`[c_int] * 3`, as `argtypes` are often written."""
    times = count.constant if isinstance(count, Number) and count.is_python else None
    if isinstance(times, int) and 0 < times * len(items.items) <= facts.MAX_PARTS:
        return Items(items.items * times, items.is_list)
    return UNKNOWN

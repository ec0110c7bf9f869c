"""Binds names, and records the stores that assignments make."""

from __future__ import annotations

from collections.abc import Sequence

import libcst as cst

from convmigrate.core.conversion import ASSIGNMENT
from convmigrate.languages.python import arithmetic, builtin_api, facts, foreign, stores
from convmigrate.languages.python.classes import Field
from convmigrate.languages.python.expressions import Expressions, symbol_of
from convmigrate.languages.python.facts import (
    IN_PLACE,
    UNKNOWN,
    Class,
    CScalar,
    CSequence,
    Fact,
    Form,
    Imported,
    Instance,
    Items,
    Number,
    Opaque,
    Text,
    present,
)
from convmigrate.languages.python.indexing import Indexing, indexing_of
from convmigrate.languages.python.stores import ArraySlot, CSlot, Sites, Slot, Update
from convmigrate.languages.python.variables import Variables


class Assignments(Expressions):
    def __init__(self, variables: Variables, sites: Sites) -> None:
        super().__init__(variables, sites)
        # The class whose body is at hand.
        self.enclosing: Class | None = None

    def bind(self, name: str, writer: cst.CSTNode, fact: Fact) -> None:
        self.variables.bind(name, writer, fact)
        if self.enclosing:
            self.classes.define(self.enclosing, name, writer, fact)

    def on_Assign(self, node: cst.Assign) -> None:
        fact = self.evaluate(node.value)
        for each in node.targets:
            self.assign(each.target, fact, node.value, stores.SEVERAL_TARGETS if node.targets[1:] else "")

    def on_AnnAssign(self, node: cst.AnnAssign) -> None:
        target, promise = node.target, self.annotations.promise(node.annotation)
        if isinstance(target, cst.Name) and self.enclosing:
            self.classes.declare(self.enclosing, target.value, target, promise)
        elif isinstance(target, cst.Attribute):
            owner = _class_of(present(self.evaluate(target.value)))
            if owner:
                self.classes.declare(owner, target.attr.value, target, promise)
        if node.value:
            fact = self.evaluate(node.value)
            is_vague = fact is UNKNOWN or isinstance(fact, Opaque | Imported) or _is_doubted(fact)
            self.assign(target, promise if is_vague and promise is not UNKNOWN else fact, node.value)

    def assign(
        self,
        target: cst.BaseExpression,
        fact: Fact,
        value: cst.BaseExpression | None = None,
        obstacle: str = "",
    ) -> None:
        """`value` is the expression that gave `fact`, if there is one to put a cast on."""
        if isinstance(target, cst.Name):
            self.bind(target.value, target, fact)
        elif isinstance(target, cst.Tuple | cst.List):
            self._unpack(target.elements, present(fact), value)
        elif isinstance(target, cst.Subscript | cst.Attribute):
            receiver = present(self.evaluate(target.value))
            index = self.index(target.slice) if isinstance(target, cst.Subscript) else None
            slot = self._slot(target, receiver, index)
            self.sites.forget(target)
            if slot and value:
                self.sites.store(target, ASSIGNMENT, slot, value, obstacle)
            elif slot or (index and not isinstance(index, Text) and stores.may_be_number(fact)):
                self.sites.untyped(target)
            elif isinstance(target, cst.Attribute):
                self._set_attribute(target, receiver, fact)

    def _unpack(
        self, targets: Sequence[cst.BaseElement], fact: Fact, value: cst.BaseExpression | None
    ) -> None:
        is_plain = all(isinstance(each, cst.Element) for each in targets)
        if is_plain and isinstance(fact, Items) and len(fact.items) == len(targets):
            parts = value.elements if isinstance(value, cst.Tuple | cst.List) else None
            for position, (target, item) in enumerate(zip(targets, fact.items, strict=True)):
                self.assign(target.value, item, parts[position].value if parts else None, stores.UNPACKED)
            return
        for target in targets:
            self.assign(
                target.value, builtin_api.item_of(fact) if isinstance(target, cst.Element) else UNKNOWN
            )

    def _slot(self, target: cst.Subscript | cst.Attribute, receiver: Fact, index: Fact | None) -> Slot | None:
        type = receiver.type if isinstance(receiver, Instance) else None
        if isinstance(target, cst.Attribute):
            name = target.attr.value
            field = self.classes.field(type, name) if isinstance(type, Class) else None
            field = Field(name, type) if isinstance(type, CScalar) and name == "value" else field
            return CSlot(field.type, field.bits) if field and isinstance(field.type, CScalar) else None
        if isinstance(receiver, Number) and receiver.may_be_array and index and not isinstance(index, Text):
            return ArraySlot(receiver.dtype, indexing_of(index))
        if isinstance(type, CSequence) and isinstance(type.item, CScalar):
            return CSlot(type.item, is_slice=index is facts.SLICE)
        return None

    def _set_attribute(self, target: cst.Attribute, receiver: Fact, fact: Fact) -> None:
        name = target.attr.value
        owner = _class_of(receiver)
        if name in foreign.SETTINGS:
            self.foreign.set(receiver, name, target, fact)
        elif isinstance(receiver, Number):
            if name in ("dtype", "shape"):
                self.calls.alter(target.value, receiver, keeps_dtype=name == "shape")
        else:
            self.classes.write(owner, name, target, fact)

    def on_AugAssign(self, node: cst.AugAssign) -> None:
        target, effects = node.target, self.sites.effects
        receiver: Fact = UNKNOWN
        slot = None
        if isinstance(target, cst.Subscript | cst.Attribute):
            receiver = present(self.evaluate(target.value))
            if isinstance(target, cst.Subscript):
                index = self.index(target.slice)
                slot, current = self._slot(target, receiver, index), self.item(receiver, index)
            else:
                slot, current = self._slot(target, receiver, None), self.attribute(receiver, target)
        else:
            current = self.evaluate(target)
        if isinstance(slot, CSlot) and not slot.is_slice:
            current = facts.python_number(slot.numeric)
        result = self._update(node, slot, present(current), effects)
        if isinstance(target, cst.Name):
            self.variables.update(target, result)
            if self.enclosing:
                self.classes.write(self.enclosing, target.value, target, UNKNOWN)
        elif isinstance(target, cst.Attribute) and slot is None:
            self._set_attribute(target, receiver, IN_PLACE)

    def _update(self, node: cst.AugAssign, slot: Slot | None, current: Fact, effects: int) -> Fact:
        """Records the site, and gives the target's new value."""
        symbol, value = symbol_of(node.operator), present(self.evaluate(node.value))
        result: Fact = UNKNOWN
        if isinstance(current, Number) and isinstance(value, Number):
            result = arithmetic.binary(symbol, current, value)
        is_array = isinstance(current, Number) and current.form is Form.ARRAY
        may_be_array = current.may_be_array if isinstance(current, Number) else not isinstance(current, Text)
        if is_array and isinstance(current, Number) and slot is None:
            slot = ArraySlot(current.dtype, Indexing.BASIC)
        self.sites.forget(node)
        if slot and isinstance(current, Number) and isinstance(value, Number) and isinstance(result, Number):
            # The models have no verdict on a shift or a matrix product.
            if symbol not in ("<<", ">>", "@"):
                is_pure = effects == self.sites.effects
                self.sites.update(slot, value, Update(node, symbol, current, result, is_pure))
        elif slot or (may_be_array and stores.may_be_number(value)):
            self.sites.untyped(node)
        if is_array:
            return current
        # An array would keep its dtype, and a scalar take that of the result.
        if isinstance(current, Number) and isinstance(result, Number) and current.form is Form.EITHER:
            return facts.join(current, facts.kept(result))
        return result


def _class_of(receiver: Fact) -> Class | None:
    owner = receiver.type if isinstance(receiver, Instance) else receiver
    return owner if isinstance(owner, Class) else None


def _is_doubted(fact: Fact) -> bool:
    return isinstance(fact, Number) and bool(fact.dtype.doubt)

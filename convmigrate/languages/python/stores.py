"""The places where a number goes into fixed-width storage."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

import libcst as cst

from convmigrate.core.conversion import COMPOUND
from convmigrate.core.numeric import Numeric
from convmigrate.languages.python import facts
from convmigrate.languages.python.dtypes import Dtype
from convmigrate.languages.python.facts import CScalar, Fact, Items, Number, Text
from convmigrate.languages.python.indexing import Indexing

SEVERAL_TARGETS: Final = "the value goes to several targets; assign them one by one"
UNPACKED: Final = "the value is one of several that are unpacked; assign them one by one"
IN_F_STRING: Final = "it is inside an f-string, which may print the expression's text"
COMPILED: Final = "the function may be compiled by Numba or the like, which has its own casts"
LATER_CALL: Final = "a call runs between the value and the store, and may change the array"
ITEM_BY_ITEM: Final = "ctypes converts the array's items one by one"


@dataclass(frozen=True, slots=True)
class ArraySlot:
    """Items of a NumPy array. `from_list`: the value is an element of a list or tuple that goes there."""

    dtype: Dtype
    indexing: Indexing
    from_list: bool = False

    @property
    def numeric(self) -> Numeric:
        return self.dtype.numeric


@dataclass(frozen=True, slots=True)
class CSlot:
    """A ctypes field, item or parameter. `bits` is the width of a bit-field."""

    type: CScalar
    bits: int | None = None
    is_slice: bool = False

    @property
    def numeric(self) -> Numeric:
        return self.type.numeric


Slot = ArraySlot | CSlot


@dataclass(frozen=True, slots=True)
class Update:
    """The rest of `x op= y`. `is_pure`: evaluating `x` again after `y` finds the same place."""

    statement: cst.AugAssign
    symbol: str
    current: Number
    result: Number
    is_pure: bool


@dataclass(frozen=True, slots=True)
class Store:
    """`node` gives `value`, which for `x op= y` is `y`. An `obstacle` rules out every fix."""

    context: str
    node: cst.BaseExpression
    value: Number
    slot: Slot
    obstacle: str = ""
    update: Update | None = None


class Sites:
    """For each site its store, or None if a type is not known. In a loop, the last visit counts."""

    def __init__(self) -> None:
        self.found: dict[cst.CSTNode, list[Store | None]] = {}
        # Each expression's fact, and the number of calls with unknown effects made up to its end.
        self.evaluated: dict[cst.CSTNode, tuple[Fact, int]] = {}
        self.effects = 0
        # Rules out every fix in the code at hand.
        self.obstacle = ""

    def untyped(self, site: cst.CSTNode) -> None:
        self.found[site] = [None]

    def forget(self, site: cst.CSTNode) -> None:
        self.found.pop(site, None)

    def store(
        self, site: cst.CSTNode, context: str, slot: Slot, node: cst.BaseExpression, obstacle: str = ""
    ) -> None:
        self.found[site] = []
        self._add(self.found[site], context, slot, node, self.obstacle or obstacle)

    def _add(
        self, stores: list[Store | None], context: str, slot: Slot, node: cst.BaseExpression, obstacle: str
    ) -> None:
        """Each arm of a conditional, and each element of a display, is converted on its own."""
        fact, effects = self.evaluated.get(node, (facts.UNKNOWN, 0))
        takes_many = isinstance(slot, ArraySlot) or slot.is_slice
        if isinstance(node, cst.IfExp):
            for arm in (node.body, node.orelse):
                self._add(stores, context, slot, arm, obstacle)
        elif isinstance(node, cst.List | cst.Tuple) and takes_many:
            # NumPy packs an element as it does a lone item, whatever the index.
            inner = (
                ArraySlot(slot.dtype, Indexing.BASIC, True)
                if isinstance(slot, ArraySlot)
                else CSlot(slot.type)
            )
            for element in node.elements:
                if isinstance(element, cst.Element):
                    self._add(stores, context, inner, element.value, obstacle)
                else:
                    stores.append(None)
        elif isinstance(fact, Number):
            if isinstance(slot, CSlot) and slot.is_slice != bool(fact.rank.least):
                stores.append(None)
                return
            if isinstance(slot, CSlot) and slot.is_slice:
                obstacle = ITEM_BY_ITEM
            elif fact.may_be_array and effects != self.effects:
                obstacle = obstacle or LATER_CALL
            stores.append(Store(context, node, fact, slot, obstacle))
        elif may_be_number(fact):
            stores.append(None)

    def update(self, slot: Slot, value: Number, update: Update) -> None:
        statement = update.statement
        self.found[statement] = [Store(COMPOUND, statement.value, value, slot, self.obstacle, update)]


def may_be_number(fact: Fact) -> bool:
    """False for what is plainly no number nor a sequence of them, and so makes no site."""
    if isinstance(fact, Items):
        return any(map(may_be_number, fact.items))
    return fact is not facts.NONE and not isinstance(
        fact, Text | facts.Instance | facts.Class | facts.Function
    )

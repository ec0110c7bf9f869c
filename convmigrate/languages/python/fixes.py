"""Writes a store's cast as edits."""

from __future__ import annotations

import re
from typing import Final

import libcst as cst

from convmigrate.core.edit import Edit, Fix, NoFix
from convmigrate.core.value import MODULAR
from convmigrate.languages.python import casts, dtypes, stores
from convmigrate.languages.python.casts import Cast
from convmigrate.languages.python.facts import Form
from convmigrate.languages.python.spelling import Spelling
from convmigrate.languages.python.stores import ArraySlot, Store, Update

_ATOMS: Final = (cst.Name, cst.Attribute, cst.Subscript, cst.Call)
_LITERALS: Final = (cst.Integer, cst.Float)
_OPERATOR: Final = re.compile(r"[-+*/%&|^@]+=([ \t]*)")


def raised(store: Store) -> str:
    """What happens in place of the conversion, if it is certain to fail."""
    update, slot = store.update, store.slot
    if update is None:
        return casts.refusal(store.value, slot)
    if isinstance(slot, ArraySlot) and update.result.numeric is slot.numeric:
        return casts.refusal(store.value, slot)
    if update.current.form is Form.ARRAY and not dtypes.casts_same_kind(update.result.numeric, slot.numeric):
        return "NumPy refuses this cast in place"
    return casts.refusal(update.result, slot)


class Fixer:
    def __init__(self, store: Store, spelling: Spelling) -> None:
        self.store = store
        self.spelling = spelling
        self.parsed = spelling.parsed
        self.source = spelling.parsed.source

    def spell(self, qualified: str) -> str | None:
        return self.spelling.name(qualified, self.store.node)

    def fix(self) -> Fix | NoFix:
        store = self.store
        if failure := raised(store):
            return NoFix(f"{failure}, and a cast would hide that")
        # A constant's cast neither fails nor copies, so it may come before the stores to its left.
        is_harmless = store.obstacle == stores.UNPACKED and store.value.constant is not None
        if reason := ("" if is_harmless else store.obstacle) or casts.doubt_about(store.value, store.slot):
            return NoFix(reason)
        if store.update:
            return self._compound(store.update)
        return self._wrapped(casts.cast_for(store.value, store, self.spell))

    def _compound(self, update: Update) -> Fix | NoFix:
        value, slot = self.store.value, self.store.slot
        if update.result.dtype.doubt and update.current.may_be_array:
            return NoFix(update.result.dtype.doubt)
        if isinstance(slot, ArraySlot) and not update.result.dtype.doubt:
            is_converted_anyway = update.result.numeric is slot.numeric
            if is_converted_anyway and value.is_python:
                return self._wrapped(casts.python_as(value, slot.dtype, self.spell))
            # Scalars would warn of the overflow that arrays wrap in silence.
            wraps = update.current.form is Form.ARRAY and update.symbol in MODULAR and slot.numeric.is_integer
            if is_converted_anyway or wraps:
                return self._wrapped(casts.numpy_as(value, slot.dtype, self.spell))
        if update.current.form is Form.ARRAY:
            return NoFix(
                "NumPy computes in the wider type, so a cast of the right side can change the result"
            )
        if update.current.may_be_array or update.result.may_be_array:
            return NoFix("one side may be a scalar or an array, and NumPy casts the two by different rules")
        return self._reshaped(update)

    def _wrapped(self, cast: Cast | NoFix) -> Fix | NoFix:
        if isinstance(cast, NoFix):
            return cast
        node = self.store.node
        start, end = self.parsed.outer_span(node)
        is_closed = isinstance(node, _ATOMS) or (cast.is_mask and isinstance(node, _LITERALS))
        needs_parentheses = not node.lpar and (cast.function or not is_closed)
        before = cast.function + ("(" if needs_parentheses else "")
        after = (")" if needs_parentheses else "") + cast.suffix
        # A keyword may touch the expression, as in `else-x` or `x[0]if c`.
        text = self.source.text
        if cast.function and text[start - 1].isalnum():
            before = f" {before}"
        if after[-1:].isalnum() and text[end : end + 1].isalnum():
            after = f"{after} "
        return Fix((Edit(self.source.path, start, end, before, after),), is_cast=not cast.is_mask)

    def _reshaped(self, update: Update) -> Fix | NoFix:
        """`x op= y` becomes `x = T(x op y)`."""
        statement = update.statement
        target = self.parsed.text(statement.target)
        if not update.is_pure:
            return NoFix("the target would be evaluated twice, with a call in it or in between")
        if "\n" in target:
            return NoFix("the target spans several lines, so it cannot be repeated")
        cast = casts.cast_for(update.result, self.store, self.spell)
        if isinstance(cast, NoFix):
            return cast
        operator = _OPERATOR.search(self.source.text, self.parsed.outer_span(statement.target)[1])
        assert operator is not None
        is_closed = statement.value.lpar or isinstance(statement.value, _ATOMS + _LITERALS)
        opening, closing = ("", "") if is_closed else ("(", ")")
        edit = Edit(
            self.source.path,
            operator.start(),
            self.parsed.outer_span(statement.value)[1],
            f"={operator[1]}{cast.function}({target} {update.symbol} {opening}",
            f"{closing}){cast.suffix}",
            drop=len(operator.group()),
        )
        return Fix((edit,), is_cast=False)

    def with_first_operand_cast(self) -> str | None:
        node, slot = self.store.node, self.store.slot
        if self.store.update or not isinstance(node, cst.BinaryOperation) or not isinstance(slot, ArraySlot):
            return None
        (start, end), whole_end = self.parsed.outer_span(node.left), self.parsed.span(node)[1]
        first = self.source.text[start:end]
        first = first if node.left.lpar or isinstance(node.left, _ATOMS) else f"({first})"
        return first + casts.astype(slot.dtype, self.spell).suffix + self.source.text[end:whole_end]

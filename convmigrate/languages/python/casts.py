"""Chooses the explicit conversion that has the result, and the exceptions, of the implicit one."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from convmigrate.core.conversion import ARGUMENT
from convmigrate.core.edit import NoFix
from convmigrate.core.numeric import BOOL, F64
from convmigrate.core.ranges import always_fits
from convmigrate.languages.python import dtypes
from convmigrate.languages.python.dtypes import Dtype
from convmigrate.languages.python.facts import Form, Number
from convmigrate.languages.python.indexing import Indexing
from convmigrate.languages.python.stores import ArraySlot, CSlot, Slot, Store

# Gives the file's spelling of a qualified name, if it has one at the site.
Speller = Callable[[str], str | None]

_WRAPS_OR_RAISES: Final = "NumPy raises on overflow for a scalar, but wraps for an array or with a mask"


@dataclass(frozen=True, slots=True)
class Cast:
    """`function(x)suffix`, or `x.suffix` if there is no function."""

    function: str
    suffix: str = ""
    is_mask: bool = False


def refusal(value: Number, slot: Slot) -> str:
    """What the library raises instead of storing this value, if that is certain."""
    target, constant = slot.numeric, value.constant
    if not target.is_integer:
        return ""
    if isinstance(slot, CSlot):
        is_refused = value.numeric.is_float or (value.numeric is BOOL and not value.is_python)
        return (
            f"ctypes refuses a {'bool of NumPy' if value.numeric is BOOL else 'float'}" if is_refused else ""
        )
    is_checked = value.is_python or (target.is_signed and slot.indexing is Indexing.BASIC)
    if constant is None or not is_checked:
        return ""
    if isinstance(constant, float) and not math.isfinite(constant):
        return f"NumPy raises {'ValueError' if math.isnan(constant) else 'OverflowError'}"
    return "" if target.holds(int(constant)) else "NumPy raises OverflowError"


def doubt_about(value: Number, slot: Slot) -> str:
    # Whichever dtype a loose float leads to, the value is still NumPy's and has an `astype`.
    of_value = "" if value.dtype.doubt == dtypes.LOOSE_FLOAT else value.dtype.doubt
    return (slot.dtype.doubt if isinstance(slot, ArraySlot) else "") or of_value


def cast_for(value: Number, store: Store, spell: Speller) -> Cast | NoFix:
    """The cast of `value` on its way into the store's slot."""
    slot = store.slot
    if isinstance(slot, CSlot):
        return _into_ctypes(value, slot, store.context == ARGUMENT, spell)
    if value.is_python:
        return _python_into_array(value, slot, spell)
    target = slot.numeric
    fits = not value.dtype.doubt and always_fits(value.value, target)
    # In a list, even an array of no dimensions is checked as a scalar is.
    is_array = value.form is Form.ARRAY and (value.rank.least > 0 or not slot.from_list)
    if fits or is_array or not target.is_signed or slot.indexing is Indexing.ADVANCED:
        return numpy_as(value, slot.dtype, spell)
    if slot.indexing is Indexing.UNKNOWN:
        return NoFix(f"{_WRAPS_OR_RAISES}, and the type of the index is not known")
    if value.form is Form.SCALAR:
        return _call("builtins.int", spell)
    return NoFix(f"{_WRAPS_OR_RAISES}, and the value may be a scalar or an array")


def astype(dtype: Dtype, spell: Speller) -> Cast:
    name = spell(f"numpy.{dtype.name}") or f'"{dtype.name}"'
    return Cast("", f".astype({name})")


def numpy_as(value: Number, dtype: Dtype, spell: Speller) -> Cast:
    """For a scalar the type's call is the same cast, and also takes a Python number that is passed as one."""
    name = spell(f"numpy.{dtype.name}") if value.form is Form.SCALAR else None
    return Cast(name) if name else astype(dtype, spell)


def python_as(value: Number, dtype: Dtype, spell: Speller) -> Cast | NoFix:
    """For a Python number that is exactly what its type says, or a target that is no integer."""
    target = dtype.numeric
    if not target.is_float:
        return _call("builtins.bool" if target is BOOL else "builtins.int", spell)
    if target is not F64 and (spell(f"numpy.{dtype.name}") or value.constant is not None):
        return _call(f"numpy.{dtype.name}", spell)
    return _call("builtins.float", spell)


def _python_into_array(value: Number, slot: ArraySlot, spell: Speller) -> Cast | NoFix:
    target = slot.numeric
    if value.form is Form.PYTHON or not target.is_integer:
        return python_as(value, slot.dtype, spell)
    # It may be a numpy.float64. The scalar type wraps that, and raises for a plain float, as the store does.
    if not target.is_signed or slot.indexing is Indexing.ADVANCED:
        return _call(f"numpy.{slot.dtype.name}", spell)
    if slot.indexing is Indexing.BASIC:
        return _call("builtins.int", spell)
    return NoFix(f"{_WRAPS_OR_RAISES}, and the type of the index is not known")


def _into_ctypes(value: Number, slot: CSlot, is_argument: bool, spell: Speller) -> Cast | NoFix:
    may_be_huge = slot.numeric.is_float and value.form is Form.PYTHON and value.constant is None
    if is_argument and (value.may_be_array or (may_be_huge and value.numeric.is_integer)):
        return NoFix("the conversion may fail, and then raises ArgumentError here but not in a cast")
    if slot.bits is None or slot.bits == slot.numeric.bits:
        return _call(slot.type.name, spell, ".value")
    if slot.numeric.is_signed:
        return NoFix("no cast or mask gives the range of a signed bit-field")
    if value.may_be_array:
        return NoFix("the value may be an array, which a mask would not refuse as ctypes does")
    mask = f" & {(1 << slot.bits) - 1:#x}"
    # A mask may not fit the type of a NumPy scalar.
    cast = Cast("", mask) if value.is_python else _call("builtins.int", spell, mask)
    return Cast(cast.function, cast.suffix, is_mask=True) if isinstance(cast, Cast) else cast


def _call(qualified: str, spell: Speller, suffix: str = "") -> Cast | NoFix:
    name = spell(qualified)
    if name is None:
        return NoFix(f"no name here is sure to mean `{qualified}`, and a fix adds no import")
    return Cast(name, suffix)

"""What is known of an expression once it is checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from tree_sitter import Node

from convmigrate.core.conversion import Conversion
from convmigrate.core.numeric import OTHER
from convmigrate.core.value import Value
from convmigrate.languages.angelscript.types import NUMBER, Signature, Type

# Whether the compiler takes it for a constant, which decides the type of `n < length` among other things.
VARYING: Final = 0
CONSTANT: Final = 1
UNSURE: Final = 2

# What kind of storage it names.
LOCAL: Final = "local"
OWN_FIELD: Final = "own field"
ACCESSOR: Final = "accessor"
HANDLE: Final = "handle"

_NO_NUMBER: Final = Value(OTHER)


class Expr:
    """A constant may still have no known value, as with an enum of the host's.

    assumed     its type rests on a standard function, of which this host may have its own version
    holder      the object whose `opImplConv` gave this number
    items       the elements of a list
    candidates  the functions, or the indexed accessors, that a name stands for
    meanings    the type that a name stands for, or each enum that has a value of this name
    arms        the conversions of the arms of `?:`
    """

    storage = ""
    assumed = False
    holder: Expr | None = None
    items: Sequence[Expr] = ()
    candidates: Sequence[Signature] = ()
    meanings: Sequence[Type] = ()
    arms: Sequence[Conversion] = ()

    def __init__(self, node: Node, type: Type, value: Value | None = None, constness: int = VARYING) -> None:
        self.node = node
        self.type = type
        self.constness = constness
        self.value = value or (Value(type.numeric) if type.kind is NUMBER else _NO_NUMBER)
        if type.declarations and type.kind is NUMBER:
            self.value.is_enum = True

    def at(self, node: Node) -> Expr:
        """The same meaning, written elsewhere."""
        other = Expr.__new__(Expr)
        other.__dict__.update(self.__dict__, node=node)
        return other


def joint_constness(left: Expr, right: Expr) -> int:
    return VARYING if VARYING in (left.constness, right.constness) else max(left.constness, right.constness)

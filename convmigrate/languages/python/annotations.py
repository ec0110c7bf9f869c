"""What an annotation promises of a value."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Final

import libcst as cst

from convmigrate.languages.python import ctypes_api, facts
from convmigrate.languages.python.facts import (
    ELLIPSIS,
    NONE,
    UNKNOWN,
    CScalar,
    CSequence,
    Fact,
    Imported,
    Instance,
    Items,
    Iterated,
    Rank,
    Subscripted,
    Text,
)
from convmigrate.languages.python.numpy_arguments import dtype_of

UNION: Final = "typing.Union"
_PLAIN: Final = {
    "builtins.float": facts.LOOSE_FLOAT,
    "builtins.int": facts.PYTHON_INT,
    "builtins.bool": facts.PYTHON_BOOL,
    "builtins.slice": facts.SLICE,
    "builtins.range": facts.RANGE,
}
_STANDARD_MODULES: Final = ("builtins", "typing", "typing_extensions", "collections.abc")
_QUOTED: Final = re.compile(r"[\w .,|\[\]]{1,200}")
# Aliases can refer to themselves through a string.
_MAX_DEPTH: Final = 6


class Annotations:
    """An annotation is evaluated as any expression is, so that aliases and imports resolve alike."""

    def __init__(self, evaluate: Callable[[cst.BaseExpression], Fact]) -> None:
        self._evaluate = evaluate

    def promise(self, annotation: cst.Annotation | None) -> Fact:
        return UNKNOWN if annotation is None else self.instance(self._evaluate(annotation.annotation))

    def instance(self, type: Fact, depth: int = _MAX_DEPTH) -> Fact:
        if depth == 0:
            return UNKNOWN
        if isinstance(type, Text):
            return self.instance(self._unquoted(type.value.strip()), depth - 1)
        if isinstance(type, Subscripted):
            return self._generic(type, depth - 1)
        if isinstance(type, Imported):
            dtype = dtype_of(type) if type.name.rpartition(".")[0] == "numpy" else None
            return facts.computed(dtype, facts.SCALAR_RANK) if dtype else _PLAIN.get(type.name, UNKNOWN)
        # Wrappers often say `c_int` where they take a plain int.
        if ctypes_api.is_type(type) and not isinstance(type, CScalar):
            return Instance(type)
        return NONE if type is NONE else UNKNOWN

    def _unquoted(self, text: str) -> Fact:
        if not _QUOTED.fullmatch(text) or re.search(r"\b(for|lambda|yield)\b", text):
            return UNKNOWN
        try:
            return self._evaluate(cst.parse_expression(text))
        except (cst.ParserSyntaxError, cst.CSTValidationError):
            return UNKNOWN

    def _generic(self, type: Subscripted, depth: int) -> Fact:
        module, _, name = type.name.rpartition(".")
        first, last = type.arguments[0], type.arguments[-1]
        if type.name == "numpy.typing.NDArray":
            return _array(first, facts.ANY_RANK)
        if type.name == "numpy.ndarray" and isinstance(last, Subscripted) and last.name == "numpy.dtype":
            return _array(last.arguments[0], _rank(first))
        if type.name in ("ctypes.Array", "ctypes._Pointer"):
            return Instance(CSequence(first, name == "_Pointer"))
        if module not in _STANDARD_MODULES:
            return UNKNOWN
        members = [self.instance(each, depth) for each in type.arguments]
        if name in ("Annotated", "Final", "ClassVar"):
            return members[0]
        if name in ("Optional", "Union"):
            if facts.LOOSE_FLOAT in members:
                members = [each for each in members if each != facts.PYTHON_INT]
            return facts.join_all([*members, NONE] if name == "Optional" else members)
        if name.lower() == "tuple":
            return Iterated(members[0]) if last is ELLIPSIS else Items(tuple(members))
        return Iterated(members[0]) if name in ("list", "List", "Sequence", "Iterable") else UNKNOWN


def _array(scalar_type: Fact, rank: Rank) -> Fact:
    # `NDArray[float]` is no valid type, and is written for arrays of any float.
    is_numpy = isinstance(scalar_type, Imported) and scalar_type.name.startswith("numpy.")
    dtype = dtype_of(scalar_type) if is_numpy else None
    return UNKNOWN if dtype is None else facts.array(dtype, rank)


def _rank(shape: Fact) -> Rank:
    is_tuple = isinstance(shape, Subscripted) and shape.name in ("builtins.tuple", "typing.Tuple")
    if is_tuple and isinstance(shape, Subscripted) and not {ELLIPSIS, UNKNOWN} & set(shape.arguments):
        return Rank(len(shape.arguments), True)
    return facts.ANY_RANK

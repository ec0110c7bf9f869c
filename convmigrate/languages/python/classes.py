"""The classes of the file: the attributes of their instances, and the fields of ctypes structures."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Final

import libcst as cst

from convmigrate.languages.python import ctypes_api, dtypes, facts
from convmigrate.languages.python.facts import (
    UNKNOWN,
    Class,
    Fact,
    Function,
    Imported,
    Instance,
    Items,
    Number,
    Opaque,
    Subscripted,
    Text,
)
from convmigrate.languages.python.memory import Summary

# Stands for every attribute, as `setattr` may write any.
ANY_ATTRIBUTE: Final = "*"
_INERT_BASES: Final = frozenset(["builtins.object", "abc.ABC", "typing.Generic", "typing.NamedTuple"])
_LAYOUT_LISTS: Final = ("_fields_", "_anonymous_")


@dataclass(frozen=True, slots=True)
class Field:
    """`bits` is the width of a bit-field."""

    name: str
    type: Fact
    bits: int | None = None


def _lineage(owner: Class) -> list[Class]:
    """The class and its ancestors in this file, the nearest first."""
    found, seen = [owner], {owner.node}
    for each in found:
        for base in each.bases:
            if isinstance(base, Class) and base.node not in seen:
                seen.add(base.node)
                found.append(base)
    return found


def _outside_bases(owner: Class) -> list[Fact]:
    bases = [base for each in _lineage(owner) for base in each.bases if not isinstance(base, Class)]
    return [
        each for each in bases if not (isinstance(each, Imported | Subscripted) and each.name in _INERT_BASES)
    ]


def _roots(owner: Class) -> list[cst.ClassDef]:
    """Writes are kept under these, so that a class sees those of its ancestors and descendants."""
    return [each.node for each in _lineage(owner) if not any(isinstance(base, Class) for base in each.bases)]


class Classes:
    def __init__(self, summary: Summary) -> None:
        self.summary = summary

    def write(self, owner: Class | None, name: str, writer: cst.CSTNode, fact: Fact) -> None:
        """With no `owner`, the object may be an instance of any class."""
        if owner and name in _LAYOUT_LISTS:
            self.summary.write((name, owner.node), writer, fact)
        fact = facts.kept(fact)
        for root in _roots(owner) if owner else [None]:
            self.summary.write(
                ("attribute", root, name), writer, Opaque((writer,)) if fact is UNKNOWN else fact
            )
            if isinstance(facts.present(fact), Number):
                self.summary.write(("number", root, name), writer, fact)

    def define(self, owner: Class, name: str, writer: cst.CSTNode, fact: Fact) -> None:
        """A name that the class body binds."""
        self.write(owner, name, writer, fact)
        for root in _roots(owner):
            self.summary.write(("defined", root, name), writer, UNKNOWN)

    def declare(self, owner: Class, name: str, writer: cst.CSTNode, promise: Fact) -> None:
        if promise is not UNKNOWN:
            for root in _roots(owner):
                self.summary.write(("declared", root, name), writer, promise)

    def _read(self, table: str, owner: Class, name: str, by_anyone: bool = False) -> Fact | None:
        roots = [*_roots(owner), None] if by_anyone else _roots(owner)
        found = [fact for root in roots if (fact := self.summary.read((table, root, name)))]
        return facts.join_all(found) if found else None

    def defines(self, owner: Class, *names: str) -> bool:
        return any(self._read("defined", owner, name) for name in names)

    def attribute(self, owner: Class, name: str) -> Fact:
        if self.defines(owner, "__setattr__", "__getattribute__"):
            return UNKNOWN
        declared = self._read("declared", owner, name)
        if declared is not None:
            stored = self._read("number", owner, name)
            promised = facts.present(declared)
            if isinstance(promised, Number) and promised.may_be_array and stored is not None:
                return facts.join(declared, stored)
            return declared
        if not self._read("attribute", owner, name) or self._read("attribute", owner, ANY_ATTRIBUTE):
            return UNKNOWN
        stored = self._read("attribute", owner, name, by_anyone=True) or UNKNOWN
        inner = facts.present(stored)
        if isinstance(inner, Number) and inner.form is facts.Form.ARRAY and not _outside_bases(owner):
            doubted = replace(inner, dtype=inner.dtype.doubted(dtypes.OPEN_ATTRIBUTE))
            return doubted if stored is inner else facts.maybe(doubted, none=True)
        # A subclass elsewhere may override a method, and then only its annotation still holds.
        is_method = isinstance(inner, Function) and inner.node.returns is not None
        return stored if is_method or isinstance(inner, Instance | Opaque) else UNKNOWN

    def is_structure(self, owner: Class) -> bool:
        bases = _outside_bases(owner)
        is_plain = all(isinstance(base, Imported) and base in ctypes_api.RECORD_BASES for base in bases)
        return bool(bases) and is_plain and not self.defines(owner, "__setattr__", "__getattribute__")

    def fields(self, owner: Class) -> list[Field] | None:
        """Those of the bases come first. None if some are not known."""
        result: list[Field] = []
        for each in reversed(_lineage(owner)):
            listed = self.summary.read(("_fields_", each.node)) or Items(())
            own = [_field(entry) for entry in listed.items] if isinstance(listed, Items) else [None]
            if None in own:
                return None
            result.extend(field for field in own if field)
        return result

    def field(self, owner: Class, name: str, depth: int = 8) -> Field | None:
        fields = (self.fields(owner) if self.is_structure(owner) else None) or []
        for field in reversed(fields):
            if field.name == name:
                return None if self.defines(owner, name) else field
        anonymous = self.summary.read(("_anonymous_", owner.node))
        for field in fields if depth and isinstance(anonymous, Items) else []:
            is_anonymous = isinstance(anonymous, Items) and Text(field.name) in anonymous.items
            if is_anonymous and isinstance(field.type, Class):
                inner = self.field(field.type, name, depth - 1)
                if inner is not None:
                    return inner
        return None


def _field(entry: Fact) -> Field | None:
    if not isinstance(entry, Items) or len(entry.items) not in (2, 3) or not isinstance(entry.items[0], Text):
        return None
    name, type = entry.items[0].value, entry.items[1]
    if len(entry.items) == 2:
        return Field(name, type)
    width = entry.items[2].constant if isinstance(entry.items[2], Number) else None
    is_integer = isinstance(type, facts.CScalar) and type.numeric.is_integer
    if is_integer and isinstance(width, int) and 0 < width <= 64:
        return Field(name, type, width)
    return Field(name, UNKNOWN)

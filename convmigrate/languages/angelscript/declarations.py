"""What a file declares, as written. Nothing here is resolved, and nothing keeps a syntax tree alive."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Final, NamedTuple, TypeAlias

from convmigrate.languages.angelscript.directives import ALWAYS, Conditions

# Where a declaration comes from.
SCRIPT: Final = "script"
HOST: Final = "host"
ADD_ON: Final = "add-on"

# Keys in a table that are no names.
CONSTRUCTORS: Final = "<constructor>"
LIST_CONSTRUCTORS: Final = "<list>"
USINGS: Final = "<using>"
DERIVED_FROM: Final = "<derived from> "

# The parts of `a::b`. For `::b`, the first is empty.
Path: TypeAlias = tuple[str, ...]


class TypeRef(NamedTuple):
    path: Path
    arguments: tuple[TypeRef, ...] = ()
    handle: bool = False
    const: bool = False


class Viewpoint(NamedTuple):
    """The place from which a name is looked up."""

    unit: Unit
    namespace: Path = ()
    owner: TypeDeclaration | None = None
    conditions: Conditions = ALWAYS
    usings: tuple[Path, ...] = ()


@dataclass(slots=True, eq=False)
class Declaration:
    name: str
    viewpoint: Viewpoint


@dataclass(slots=True, eq=False)
class Damaged(Declaration):
    """A name in code that did not parse, and which may have declared it."""


@dataclass(slots=True, eq=False)
class Using(Declaration):
    path: Path


@dataclass(slots=True, eq=False)
class Variable(Declaration):
    """`initializer` is kept only where the type or the value depends on it."""

    type: TypeRef
    initializer: bytes | None = None


@dataclass(slots=True, eq=False)
class Enumerator(Declaration):
    """Its value is `offset` more than the last initializer, which is None if that cannot be known."""

    enum: TypeDeclaration
    initializer: bytes | None
    offset: int


class Parameter(NamedTuple):
    """`passing` is "" for a value, else "in", "out" or "inout"."""

    name: str
    type: TypeRef
    passing: str = ""
    has_default: bool = False


@dataclass(slots=True, eq=False)
class Function(Declaration):
    """`pattern` is what a list constructor accepts, such as `{repeat T}`."""

    result: TypeRef
    parameters: tuple[Parameter, ...]
    attributes: frozenset[str] = frozenset()
    type_parameters: tuple[str, ...] = ()
    is_variadic: bool = False
    pattern: str = ""


@dataclass(slots=True, eq=False)
class TypeDeclaration(Declaration):
    """`keyword` is class, interface, struct, mixin, enum, funcdef or typedef."""

    keyword: str
    bases: tuple[TypeRef, ...] = ()
    type_parameters: tuple[str, ...] = ()
    members: Table = field(default_factory=dict)
    underlying: TypeRef | None = None
    signature: Function | None = None

    @property
    def qualified_name(self) -> str:
        owner = self.viewpoint.owner
        return "::".join(
            (owner.qualified_name, self.name) if owner else (*self.viewpoint.namespace, self.name)
        )


Table: TypeAlias = dict[str, list[Declaration]]


@dataclass(slots=True, eq=False)
class Unit:
    """One file.

    table        its global declarations, by qualified name
    at           all of its declarations, by the offset of their name
    definitions  what no other file of its module can define again
    exports      the only names that importers see, in hosts that have `export`
    """

    path: str
    source: str = SCRIPT
    table: Table = field(default_factory=dict)
    at: dict[int, Declaration] = field(default_factory=dict)
    definitions: set[str] = field(default_factory=set)
    exports: set[str] = field(default_factory=set)

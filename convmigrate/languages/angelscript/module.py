"""The names that one module can see, and the types that they stand for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Final, NamedTuple, TypeVar

from convmigrate.core.numeric import I32
from convmigrate.languages.angelscript.declarations import (
    ADD_ON,
    HOST,
    SCRIPT,
    USINGS,
    Damaged,
    Declaration,
    Function,
    Path,
    Table,
    TypeDeclaration,
    TypeRef,
    Unit,
    Using,
    Variable,
    Viewpoint,
)
from convmigrate.languages.angelscript.directives import Conditions, exclusive
from convmigrate.languages.angelscript.expr import Expr
from convmigrate.languages.angelscript.host import Host
from convmigrate.languages.angelscript.index import AUTO
from convmigrate.languages.angelscript.types import (
    FUNCDEF,
    NUMBER,
    OBJECT,
    PRIMITIVES,
    UNKNOWN,
    Choice,
    Formal,
    Signature,
    Type,
    undeclared,
    unknown,
    unreadable,
)

_D = TypeVar("_D", bound=Declaration)
Bindings = Mapping[str, Type]
_UNBOUND: Final[Bindings] = {}
# A template can double its arguments at each member access.
_MAX_TYPE_NAME: Final = 2000

# How sure it is that a declaration is the one meant.
OWN_FILE: Final = 0
SAME_MODULE: Final = 1
REGISTERED: Final = 2
POSSIBLE: Final = 3
STANDARD: Final = 4


class Family(NamedTuple):
    """A class with its ancestors, the names of all their members, and the methods looked up so far."""

    lineage: list[Type]
    names: set[str]
    methods: dict[tuple[str, bool, Conditions], list[Signature]]


class Module:
    """`certain` files are compiled together; `possible` ones may be, as the host or an includer decides."""

    def __init__(self, table: Table, certain: set[Unit], possible: set[Unit], host: Host) -> None:
        self.host = host
        self.certain = certain
        self._table = table
        self._possible = possible
        self._found: Table = {}
        self._resolved: dict[tuple[TypeRef, Viewpoint], Type] = {}
        self._signatures: dict[tuple[Function, tuple[Type, ...]], Signature] = {}
        self._resolving: set[TypeDeclaration] = set()
        # What `members`, `overloads` and `names` have worked out.
        self.families: dict[tuple[str, str, tuple[TypeDeclaration, ...]], Family] = {}
        self.choices: dict[tuple[object, ...], list[Choice]] = {}
        self.values: dict[Declaration, Expr] = {}

    def find(self, key: str) -> list[Declaration]:
        found = self._found.get(key)
        if found is None:
            listed = self._table.get(key, ())
            found = [
                each
                for each in listed
                if (unit := each.viewpoint.unit) in self.certain or unit in self._possible
            ]
            found.sort(key=lambda each: each.viewpoint.unit.path)
            found = self._found[key] = found + self.host.table.get(key, [])
        return found

    def scopes(self, path: Path, viewpoint: Viewpoint) -> Iterator[list[str]]:
        """The prefixes to try for the last part of `path`: one list for each step outward."""
        inner = "".join(f"{step}::" for step in path[:-1] if step)
        if not path[0]:
            yield [inner]
            return
        namespace, usings = viewpoint.namespace, viewpoint.usings
        for depth in range(len(namespace), -1, -1):
            outer = "".join(f"{step}::" for step in namespace[:depth])
            usings += tuple(each.path for each in self.find(outer + USINGS) if isinstance(each, Using))
            used = ["::".join((*filter(None, each), inner)) for each in dict.fromkeys(usings)]
            if depth:
                yield [outer + inner]
                if used:
                    yield used
            else:
                yield [inner, *used]
            usings = ()

    def visible(self, prefixes: list[str], name: str, viewpoint: Viewpoint) -> list[Declaration]:
        found = [each for prefix in prefixes for each in self.find(prefix + name)]
        return [each for each in found if self._can_see(each, viewpoint)]

    def _can_see(self, declaration: Declaration, viewpoint: Viewpoint) -> bool:
        unit, conditions = declaration.viewpoint.unit, declaration.viewpoint.conditions
        if conditions and exclusive(conditions, viewpoint.conditions):
            return False
        if not unit.exports or unit is viewpoint.unit or unit in self.certain or "*" in unit.exports:
            return True
        names = (declaration.name, declaration.name.partition("_")[2], *declaration.viewpoint.namespace)
        return not isinstance(declaration, Function | Variable) or not unit.exports.isdisjoint(names)

    def rank(self, declaration: Declaration, viewpoint: Viewpoint) -> int:
        unit = declaration.viewpoint.unit
        if unit.source != SCRIPT:
            return STANDARD if unit.source == ADD_ON else REGISTERED
        if not declaration.viewpoint.conditions <= viewpoint.conditions:
            return POSSIBLE
        return OWN_FILE if unit is viewpoint.unit else SAME_MODULE if unit in self.certain else POSSIBLE

    def surest(self, declarations: list[_D], viewpoint: Viewpoint) -> list[_D]:
        """A name is declared once in a module, so one that is surely there rules out the others."""
        if len(declarations) < 2:
            return declarations
        ranks = [self.rank(each, viewpoint) for each in declarations]
        best = min(ranks)
        return [each for each, rank in zip(declarations, ranks, strict=True) if rank == best]

    def resolve(self, reference: TypeRef, viewpoint: Viewpoint, bindings: Bindings = _UNBOUND) -> Type:
        path = reference.path
        if len(path) == 1 and path[0] in PRIMITIVES:
            return PRIMITIVES[path[0]]
        if bindings:
            return self._resolve(reference, viewpoint, bindings)
        type = self._resolved.get((reference, viewpoint))
        if type is None:
            type = self._resolved[reference, viewpoint] = self._resolve(reference, viewpoint, bindings)
        return type

    def _resolve(self, reference: TypeRef, viewpoint: Viewpoint, bindings: Bindings) -> Type:
        path = reference.path
        if len(path) == 1 and path[0] in bindings:
            bound = bindings[path[0]]
            # `const T` with a handle for T makes the handle const, not its object.
            return bound.qualified(
                bound.handle or reference.handle, bound.const or (reference.const and not bound.handle)
            )
        arguments = tuple(self.resolve(each, viewpoint, bindings) for each in reference.arguments)
        found = self._type_declarations(path, viewpoint)
        if found and found[0].viewpoint.owner:
            arguments = tuple(bindings.values())
        name = "::".join(path).removeprefix("::" if path[-1] == "array" else "")
        return self.type_of(found, name, arguments).qualified(reference.handle, reference.const)

    def _type_declarations(self, path: Path, viewpoint: Viewpoint) -> list[Declaration]:
        name = path[-1]
        if len(path) == 1 and viewpoint.owner and (nested := _types(viewpoint.owner.members.get(name, ()))):
            return nested
        for prefixes in self.scopes(path, viewpoint):
            found = self.visible(prefixes, name, viewpoint)
            if types := _types(found) or [each for each in found if isinstance(each, Damaged)]:
                return self.surest(types, viewpoint)
        owners = self._type_declarations(path[:-1], viewpoint) if len(path) > 1 else []
        members = (owner.members.get(name, ()) for owner in owners if isinstance(owner, TypeDeclaration))
        return [each for listed in members for each in _types(listed)]

    def type_of(self, found: list[Declaration], name: str, arguments: tuple[Type, ...] = ()) -> Type:
        """The type that these declarations of one name give."""
        declarations = tuple(each for each in found if isinstance(each, TypeDeclaration))
        if not declarations:
            return unreadable(name) if found else undeclared(name)
        keywords = {each.keyword for each in declarations}
        if keywords & {"typedef", "enum"}:
            return self._number(declarations, name) if len(keywords) == 1 else ambiguous(name)
        key = declarations[0].qualified_name
        if arguments:
            key += f"<{','.join(each.key + '@' * each.handle for each in arguments)}>"
            name += f"<{', '.join('?' if each.kind is UNKNOWN else each.label for each in arguments)}>"
            if len(key) > _MAX_TYPE_NAME:
                return unknown("a template is nested too deeply")
        partial = any(each.kind is UNKNOWN or each.partial for each in arguments)
        kind = FUNCDEF if "funcdef" in keywords else OBJECT
        return Type(kind, name, key, declarations=declarations, arguments=arguments, partial=partial)

    def _number(self, declarations: tuple[TypeDeclaration, ...], name: str) -> Type:
        first = declarations[0]
        if first in self._resolving:
            return unknown(f"`{name}` is defined by itself")
        self._resolving.add(first)
        try:
            types = [
                self.resolve(each.underlying, each.viewpoint) for each in declarations if each.underlying
            ]
        finally:
            self._resolving.discard(first)
        underlying = agreed(types, name) if types else PRIMITIVES["int"]
        if first.keyword == "typedef":
            return replace(underlying, name=name) if underlying.kind is NUMBER else underlying
        if underlying.kind is UNKNOWN:
            return underlying
        numeric = underlying.numeric if underlying.numeric.is_integer else I32
        return Type(NUMBER, name, first.qualified_name, numeric, declarations)

    def signature(self, function: Function, arguments: tuple[Type, ...] = ()) -> Signature:
        """`arguments` are those of its class's template, then its own."""
        signature = self._signatures.get((function, arguments))
        if signature is None:
            viewpoint = function.viewpoint
            bindings = bindings_of(viewpoint.owner, arguments, function.type_parameters)
            formals = tuple(
                Formal(
                    each.name, self.resolve(each.type, viewpoint, bindings), each.passing, each.has_default
                )
                for each in function.parameters
            )
            described = [
                f"{each.type.const}{each.type.key}{each.type.handle}{each.passing}" for each in formals
            ]
            result = self.resolve(function.result, viewpoint, bindings)
            # Conversion operators alone can differ by their result.
            converts_to = result.key if function.name.endswith(("Conv", "Cast")) else ""
            key = f"{converts_to}({','.join(described)}){'const' in function.attributes}"
            signature = self._signatures[function, arguments] = Signature(function, result, formals, key)
        return signature

    def always_beside(self, function: Function, other: Function, viewpoint: Viewpoint) -> bool:
        """Whether the compiler sees `function` whenever it sees `other` from there."""
        here, there = function.viewpoint, other.viewpoint
        if not here.conditions <= viewpoint.conditions | there.conditions:
            return False
        if here.unit is there.unit or here.unit.source != SCRIPT or here.unit in self.certain:
            return True
        return here.owner is not None and there.owner is not None and here.owner.name != there.owner.name

    @cached_property
    def string(self) -> Type:
        """The type of a string literal, which some hosts call `String`."""
        described = [
            name
            for name in ("string", "String")
            if any(each.viewpoint.unit.source == HOST for each in self.find(name))
        ]
        name = described[0] if described else "string"
        return self.type_of(self.host.table[name], name)

    @cached_property
    def names_unknown_types(self) -> bool:
        """Whether its declarations show that the host registers more than is known."""
        return any(
            self.resolve(reference, declaration.viewpoint).kind is UNKNOWN
            for unit in self.certain
            for declaration in unit.at.values()
            for reference in _references(declaration)
            if reference.path != AUTO
        )


def bindings_of(
    owner: TypeDeclaration | None, arguments: tuple[Type, ...], more: tuple[str, ...] = ()
) -> Bindings:
    names = (*owner.type_parameters, *more) if owner else more
    missing = [unknown(f"the template argument `{name}` is not given") for name in names[len(arguments) :]]
    return dict(zip(names, (*arguments, *missing), strict=False))


def ambiguous(name: str) -> Type:
    return unknown(f"`{name}` is declared in several ways, by other files or `#if` branches")


def agreed(types: Iterable[Type], name: str) -> Type:
    first, *others = types
    return first if all(each.key == first.key for each in others) else ambiguous(name)


def _types(declarations: Iterable[Declaration]) -> list[Declaration]:
    return [each for each in declarations if isinstance(each, TypeDeclaration)]


def _references(declaration: Declaration) -> Iterable[TypeRef]:
    if isinstance(declaration, Function):
        return (declaration.result, *(each.type for each in declaration.parameters))
    if isinstance(declaration, Variable):
        return (declaration.type,)
    return declaration.bases if isinstance(declaration, TypeDeclaration) else ()

"""What a name means at a point of the code."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Final

import libcst as cst
from libcst.metadata import ClassScope, GlobalScope, Scope

from convmigrate.languages.python import ctypes_api, numpy_api
from convmigrate.languages.python.facts import (
    ELLIPSIS,
    IN_PLACE,
    UNKNOWN,
    Fact,
    Imported,
    Maybe,
    Number,
    Opaque,
    kept,
    present,
)
from convmigrate.languages.python.memory import Frame, Summary
from convmigrate.languages.python.syntax import ParsedFile

_BUILTINS: Final = frozenset(dir(builtins))
_EXPORTS: Final = {
    "numpy": numpy_api.EXPORTS,
    "ctypes": ctypes_api.EXPORTS,
    "ctypes.wintypes": ctypes_api.WINDOWS_EXPORTS,
}


@dataclass(slots=True)
class Imports:
    """Each import statement with the block that holds it, the modules behind `*`, and all packages named."""

    blocks: dict[cst.CSTNode, cst.CSTNode] = field(default_factory=dict)
    stars: dict[str, cst.ImportFrom] = field(default_factory=dict)
    packages: set[str] = field(default_factory=set)

    def unbound(self, name: str) -> str | None:
        """The qualified name behind a name that the file does not bind, if that is certain."""
        has_others = any(module not in _EXPORTS for module in self.stars)
        if has_others and name in _BUILTINS and name in numpy_api.EXPORTS and name != "bool":
            # Any module may pass NumPy's `sum` or `round` on.
            return None
        for module in self.stars:
            if name in _EXPORTS.get(module, ()):
                return f"{module}.{name}"
        return f"builtins.{name}" if name in _BUILTINS else None


def imported(name: str) -> Fact:
    if name == "builtins.Ellipsis":
        return ELLIPSIS
    module, _, member = name.partition(".")
    if module == "numpy" or (module == "math" and member != "newaxis"):
        return numpy_api.CONSTANTS.get(member) or Imported(name)
    return ctypes_api.scalar_type(name) or Imported(name)


class Variables:
    """A body's own names are followed in order. Any other name must mean one thing all through the file."""

    def __init__(self, parsed: ParsedFile, summary: Summary, imports: Imports, scope: Scope) -> None:
        self.parsed = parsed
        self.summary = summary
        self.imports = imports
        self.frame = Frame(scope)
        self.scope = scope

    @contextmanager
    def inside(self, scope: Scope, runs_now: bool = True) -> Iterator[None]:
        if runs_now:
            self.frame.scopes.add(scope)
        outer, self.scope = self.scope, scope
        yield
        self.scope = outer

    def read(self, name: str) -> Fact:
        fact = self._read(self.scope, name)
        return fact.fact if isinstance(fact, Maybe) and not fact.none else fact

    def _read(self, scope: Scope, name: str) -> Fact:
        owner = self.parsed.owner(scope, name)
        if owner is None:
            qualified = self.imports.unbound(name)
            return imported(qualified) if qualified else UNKNOWN
        # Where one of these is not bound yet, Python looks further out.
        has_fallback = isinstance(owner, ClassScope) or (isinstance(owner, GlobalScope) and name in _BUILTINS)
        if not self._follows(owner, name):
            is_builtin = has_fallback and isinstance(owner, GlobalScope)
            return UNKNOWN if is_builtin else self.summary.read((owner, name)) or UNKNOWN
        fact = self.frame.get((owner, name))
        if fact is None and isinstance(owner, ClassScope):
            return self._read(owner.globals, name)
        return UNKNOWN if fact is None or (has_fallback and isinstance(fact, Maybe)) else fact

    def _follows(self, owner: Scope, name: str) -> bool:
        return owner in self.frame.scopes and (owner, name) not in self.parsed.shared

    def bind(self, name: str, writer: cst.CSTNode, fact: Fact, surely: bool = True) -> None:
        owner = self.parsed.owner(self.scope, name)
        if owner is None:
            return
        fact = identified(fact, writer)
        self.summary.write((owner, name), writer, fact)
        if self._follows(owner, name):
            self.frame.variables.add((owner, name))
            self.frame.set((owner, name), fact, surely)

    def update(self, name: cst.Name, fact: Fact) -> None:
        """Binds the result of `name op= value`."""
        owner = self.parsed.owner(self.scope, name.value)
        is_followed = owner is not None and self._follows(owner, name.value)
        self.bind(name.value, name, fact if is_followed else IN_PLACE)

    def narrow(self, name: str, change: Callable[[Fact], Fact]) -> None:
        """Applies what a test has shown of a name."""
        key = self.parsed.owner(self.scope, name), name
        fact = self.frame.get(key)
        if fact is not None:
            self.frame.set(key, change(fact))

    def alter_arrays(self, like: Number, writer: cst.CSTNode, altered: Callable[[Number], Fact]) -> None:
        """An array was changed in place, and any name for an array of that dtype may be an alias of it."""
        for key, fact in list((self.frame.state or {}).items()):
            inner = present(fact)
            if isinstance(inner, Number) and inner.may_be_array and inner.numeric is like.numeric:
                self.frame.set(key, altered(inner))
                self.summary.write(key, writer, altered(inner))

    def import_all(self, module: str, statement: cst.ImportFrom) -> None:
        """`from module import *` may rebind any variable, though hardly one that names an import."""
        self.imports.stars[module] = statement
        for key, fact in list((self.frame.state or {}).items()):
            if key in self.frame.variables and isinstance(present(fact), Number):
                self.frame.set(key, UNKNOWN)
                self.summary.write(key, statement, UNKNOWN)


def identified(fact: Fact, writer: cst.CSTNode) -> Fact:
    """A value of unknown type still has an identity, which `argtypes` attaches to."""
    fact = kept(fact)
    return Opaque((writer,)) if fact is UNKNOWN else fact

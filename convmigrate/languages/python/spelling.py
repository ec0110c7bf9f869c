"""The file's own name for something of NumPy, ctypes or the builtins, at a given place."""

from __future__ import annotations

from collections.abc import Iterator

import libcst as cst
from libcst.metadata import BuiltinScope, ImportAssignment, Scope

from convmigrate.languages.python.syntax import ParsedFile
from convmigrate.languages.python.variables import Imports


class Spelling:
    """A fix adds no import, so it may use only a name whose import has surely run."""

    def __init__(self, parsed: ParsedFile, imports: Imports) -> None:
        self.parsed = parsed
        self.imports = imports
        self._imported: dict[Scope, list[str]] = {}

    def name(self, qualified: str, place: cst.CSTNode) -> str | None:
        """The shortest way to write, say, `numpy.uint8` there."""
        return min(self._ways(qualified, place), key=lambda way: (len(way), way), default=None)

    def _ways(self, qualified: str, place: cst.CSTNode) -> Iterator[str]:
        scope = self.parsed.scope(place)
        module, _, bare = qualified.rpartition(".")
        is_free = self.parsed.owner(scope, bare) is None
        star = self.imports.stars.get(module)
        if is_free and self.imports.unbound(bare) == qualified and (not star or self._has_run(star, place)):
            yield bare
        for name in self._visible_imports(scope):
            meaning = self._meaning(scope, name, place)
            if meaning and (qualified == meaning or qualified.startswith(f"{meaning}.")):
                yield name + qualified.removeprefix(meaning)

    def _visible_imports(self, scope: Scope) -> Iterator[str]:
        while not isinstance(scope, BuiltinScope):
            if scope not in self._imported:
                names = {each.name for each in scope.assignments if isinstance(each, ImportAssignment)}
                self._imported[scope] = [name for name in names if "." not in name]
            yield from self._imported[scope]
            scope = scope.parent

    def _meaning(self, scope: Scope, name: str, place: cst.CSTNode) -> str | None:
        bindings = [each for each in scope[name] if isinstance(each, ImportAssignment)]
        if len(bindings) < len(scope[name]):
            return None
        meanings = {found.name for each in bindings for found in each.get_qualified_names_for(name)}
        is_sure = len(meanings) == 1 and any(self._has_run(each.node, place) for each in bindings)
        return meanings.pop() if is_sure else None

    def _has_run(self, statement: cst.CSTNode, place: cst.CSTNode) -> bool:
        """Whether the place comes later in the statement's block, unlike one after `if TYPE_CHECKING:`."""
        block, start = self.imports.blocks.get(statement), self.parsed.span(place)[0]
        if block is None or start < self.parsed.span(statement)[0]:
            return False
        return isinstance(block, cst.Module) or start < self.parsed.span(block)[1]

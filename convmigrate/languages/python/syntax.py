"""A parsed file: its tree, which scope owns each name, and where each node stands in the text."""

from __future__ import annotations

import re
import warnings
from bisect import bisect_left
from collections.abc import Mapping
from functools import cached_property
from typing import Final

import libcst as cst
from libcst.metadata import (
    BuiltinScope,
    CodePosition,
    CodeRange,
    ComprehensionScope,
    MetadataWrapper,
    PositionProvider,
    Scope,
)

from convmigrate.core.source import Source
from convmigrate.languages.python.scopes import Scopes

_INDENTATION: Final = re.compile(r"^[ \t\f]+", re.MULTILINE)
_INK: Final = re.compile(r"[^ \t\f\r\n\\]")


def _parse(text: str) -> cst.Module:
    try:
        return cst.parse_module(text)
    except cst.ParserSyntaxError:
        # libcst wants each block's indentation to begin with that of the block around it. Python does not.
        spaced = _INDENTATION.sub(lambda match: match.group().rpartition("\f")[2].expandtabs(), text)
        if spaced == text:
            raise
        return cst.parse_module(spaced)


class ParsedFile:
    """Raises libcst's ParserSyntaxError or CSTValidationError if the text does not parse."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.module = _parse(source.text)
        self._wrapper = MetadataWrapper(self.module, unsafe_skip_copy=True)
        self._scopes = self._wrapper.resolve(Scopes)
        self._owners: dict[tuple[Scope, str], Scope | None] = {}
        # Variables that other code may rebind behind the back of the scope that owns them.
        self.shared: set[tuple[Scope | None, str]] = set()
        self.generators: set[Scope] = set()
        for node, scope in self._scopes.items():
            if type(node) in (cst.Global, cst.Nonlocal, cst.NamedExpr, cst.Yield):
                self._note(node, scope)

    def _note(self, node: cst.CSTNode, scope: Scope) -> None:
        names: list[cst.Name] = []
        if isinstance(node, cst.Yield):
            self.generators.add(scope)
        elif isinstance(node, cst.Global | cst.Nonlocal):
            names = [item.name for item in node.names]
        elif isinstance(node, cst.NamedExpr) and isinstance(scope, ComprehensionScope):
            names = [cst.ensure_type(node.target, cst.Name)]
        self.shared.update((self.owner(scope, name.value), name.value) for name in names)

    def scope(self, node: cst.CSTNode) -> Scope:
        return self._scopes[node]

    def owner(self, scope: Scope, name: str) -> Scope | None:
        """The scope that binds what `name` means in `scope`. None if the file does not bind it."""
        key = scope, name
        if key not in self._owners:
            owner = next((each.scope for each in scope[name]), None)
            self._owners[key] = None if isinstance(owner, BuiltinScope) else owner
        return self._owners[key]

    def span(self, node: cst.CSTNode) -> tuple[int, int]:
        """Offsets into the source text, without the node's own parentheses."""
        where = self._positions[node]
        start, end = self._printed_offset(where.start), self._printed_offset(where.end)
        if self._ink is None:
            return start, end
        printed, written = self._ink
        return written[bisect_left(printed, start)], written[bisect_left(printed, end) - 1] + 1

    def outer_span(self, node: cst.BaseExpression) -> tuple[int, int]:
        return (self.span(node.lpar[0])[0], self.span(node.rpar[-1])[1]) if node.lpar else self.span(node)

    def text(self, node: cst.BaseExpression) -> str:
        start, end = self.outer_span(node)
        return self.source.text[start:end]

    @cached_property
    def _positions(self) -> Mapping[cst.CSTNode, CodeRange]:
        return self._wrapper.resolve(PositionProvider)

    @cached_property
    def _printed(self) -> str:
        return self.module.code

    @cached_property
    def _printed_line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self._printed))]

    def _printed_offset(self, position: CodePosition) -> int:
        return self._printed_line_starts[position.line - 1] + position.column

    @cached_property
    def _ink(self) -> tuple[list[int], list[int]] | None:
        """The offsets of all but white space, in the tree's printed text and in the source, if they differ.

        libcst's positions are those of its own printing, which loses a leading form feed and some spaces.
        """
        if self._printed == self.source.text:
            return None
        return (
            [match.start() for match in _INK.finditer(self._printed)],
            [match.start() for match in _INK.finditer(self.source.text)],
        )


def string_value(node: cst.SimpleString) -> str | None:
    """None for bytes, and for an escape that Python rejects."""
    if "b" in node.prefix:
        return None
    if "\\" not in node.value:
        return node.raw_value
    try:
        with warnings.catch_warnings(action="ignore"):
            return str(node.evaluated_value)
    except (SyntaxError, ValueError):
        return None

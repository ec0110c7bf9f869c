"""Parses a script, once or once for each configuration."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from tree_sitter import Language, Node, Parser

from convmigrate.core.limits import MAX_NESTING, LimitError
from convmigrate.languages.angelscript import _grammar
from convmigrate.languages.angelscript.directives import COMMENT_OR_STRING, Branch, Directives

_PARSER: Final = Parser(Language(_grammar.language()))
_ACTIONSCRIPT: Final = re.compile(
    rb"^[ \t]*(?:package\b[\w.\s]{0,200}\{|import[ \t]+(?:flash|mx|fl|spark)\."
    rb"|(?:(?:public|private|protected|internal|static|override|final|dynamic)[ \t]+){0,4}"
    rb"(?:function[ \t]+(?:[gs]et[ \t]+)?\w+[ \t]*\(|(?:var|const)[ \t]+\w+[ \t]*:[ \t]*[\w*]))",
    re.MULTILINE,
)
_BLANKS: Final = bytes(byte if byte == ord("\n") else ord(" ") for byte in range(256))


@dataclass(slots=True)
class Reading:
    """One parse, and the branches that it leaves out."""

    root: Node
    left_out: list[Branch] = field(default_factory=list)

    def covers(self, offset: int) -> bool:
        return not any(branch.start <= offset < branch.end for branch in self.left_out)


@dataclass(slots=True)
class Script:
    """It has no readings if it is ActionScript, which shares the ending `.as`."""

    readings: list[Reading]
    unreached: list[Branch] = field(default_factory=list)


def parse_script(data: bytes, directives: Directives) -> Script:
    """All branches are read together if that parses; otherwise each is read without its alternatives."""
    root = parse(data)
    if not root.has_error:
        return Script([Reading(root)])
    if _ACTIONSCRIPT.search(re.sub(COMMENT_OR_STRING, b" ", data.removeprefix(b"\xef\xbb\xbf"))):
        return Script([])
    configurations, unreached = directives.configurations()
    if len(configurations) < 2:
        return Script([Reading(root)])
    return Script([Reading(parse(_without(data, each)), each) for each in configurations], unreached)


def parse(data: bytes) -> Node:
    root = _PARSER.parse(data).root_node
    pending = [(root, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > MAX_NESTING:
            line = data.count(b"\n", 0, node.start_byte) + 1
            raise LimitError(f"the code is nested more than {MAX_NESTING:,} levels deep", line=line)
        pending += [
            (each, depth + 1) for each in node.children if depth + each.descendant_count > MAX_NESTING
        ]
    return root


def parse_expression(code: bytes) -> Node | None:
    root = parse(b"auto _ = " + code + b"\n;")
    return None if root.has_error else child(parts(root.children[0], "declarator")[0], "value")


def _without(data: bytes, branches: list[Branch]) -> bytes:
    blanked = bytearray(data)
    for branch in branches:
        blanked[branch.start : branch.end] = data[branch.start : branch.end].translate(_BLANKS)
    return bytes(blanked)


def errors_in(root: Node) -> Iterator[Node]:
    """The outermost pieces that did not parse, in order."""
    pending = [root] if root.has_error else []
    while pending:
        node = pending.pop()
        damaged = [] if node.is_error else [each for each in node.children if each.has_error]
        if damaged:
            pending += reversed(damaged)
        else:
            yield node


def identifiers_in(node: Node) -> set[str]:
    return set(re.findall(r"[^\W\d]\w*", text(node)))


def child(node: Node, name: str) -> Node:
    """A field that the grammar requires. Only a node without errors is sure to have it."""
    found = node.child_by_field_name(name)
    assert found is not None
    return found


def parts(node: Node, kind: str = "") -> list[Node]:
    """The named children, of one kind if that is given, and without comments and directives."""
    if kind:
        return [each for each in node.named_children if each.type == kind]
    return [each for each in node.named_children if each.is_error or not each.is_extra]


def text(node: Node) -> str:
    return (node.text or b"").decode(errors="replace")

"""libcst's scope metadata, cut down to the bindings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, cast

import libcst as cst
from libcst.metadata import BatchableMetadataProvider, ComprehensionScope, Scope, ScopeProvider
from libcst.metadata.scope_provider import ScopeVisitor

# The child through which a node binds names. `del` makes a name local too.
_TARGETS: Final[dict[type[cst.CSTNode], str]] = {
    **dict.fromkeys((cst.AssignTarget, cst.AnnAssign, cst.AugAssign), "target"),
    **dict.fromkeys((cst.For, cst.CompFor, cst.Del), "target"),
    **dict.fromkeys((cst.AsName, cst.MatchAs, cst.MatchStar), "name"),
    cst.MatchMapping: "rest",
}
_COMPREHENSIONS: Final = (cst.ListComp, cst.SetComp, cst.DictComp, cst.GeneratorExp)
# libcst's own handling of these follows accesses. That takes quadratic time, and parses string annotations
# with no bound on their depth.
_PLAIN: Final = frozenset([cst.Call, cst.Subscript, cst.ConcatenatedString])
_LEAVES: Final = frozenset(
    [
        *(cst.SimpleString, cst.Comma, cst.AssignEqual, cst.LeftSquareBracket, cst.RightSquareBracket),
        *(cst.LeftParen, cst.RightParen, cst.Colon, cst.EmptyLine, cst.TrailingWhitespace),
        *(cst.SimpleWhitespace, cst.ParenthesizedWhitespace),
    ]
)


def targets_of(node: cst.CSTNode) -> Iterator[cst.BaseExpression]:
    """The names, items and attributes that this node itself binds or deletes."""
    pending = [getattr(node, _TARGETS[type(node)])] if type(node) in _TARGETS else []
    for target in pending:
        if isinstance(target, cst.Tuple | cst.List):
            pending.extend(element.value for element in target.elements)
        elif target is not None:
            yield target


class _Binder(ScopeVisitor):
    """Adds two rules that libcst lacks: `match` captures names, and `:=` escapes a comprehension."""

    def __init__(self, provider: Scopes) -> None:
        super().__init__(cast(ScopeProvider, provider))
        self._bound: set[cst.CSTNode] = set()

    def on_visit(self, node: cst.CSTNode) -> bool:
        if isinstance(node, cst.Name):
            if node in self._bound:
                self.scope.record_assignment(node.value, node)
            return False
        if isinstance(node, cst.NamedExpr):
            scope = self.scope
            while isinstance(scope, ComprehensionScope):
                scope = scope.parent
            scope.record_assignment(cst.ensure_type(node.target, cst.Name).value, node)
        kind = type(node)
        if kind in _PLAIN or kind in _LEAVES:
            return kind in _PLAIN
        # libcst goes past a comprehension's first `for`, straight to its parts.
        self._bound.update(targets_of(node.for_in if isinstance(node, _COMPREHENSIONS) else node))
        return super().on_visit(node)

    def on_leave(self, original_node: cst.CSTNode) -> None:
        if type(original_node) in _PLAIN:
            self.provider.set_metadata(original_node, self.scope)
        else:
            super().on_leave(original_node)

    def on_visit_attribute(self, node: cst.CSTNode, attribute: str) -> None:
        pass

    def on_leave_attribute(self, original_node: cst.CSTNode, attribute: str) -> None:
        pass


class Scopes(BatchableMetadataProvider[Scope]):
    def visit_Module(self, node: cst.Module) -> bool:
        node.visit(_Binder(self))
        return False

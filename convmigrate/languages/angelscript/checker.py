"""The state of a walk through one file, which the rules for expressions and statements share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from tree_sitter import Node

from convmigrate.core.conversion import Conversion
from convmigrate.core.frontend import Interest
from convmigrate.core.source import Source
from convmigrate.languages.angelscript.declarations import Path, TypeDeclaration, Viewpoint
from convmigrate.languages.angelscript.directives import Conditions, Directives
from convmigrate.languages.angelscript.expr import Expr
from convmigrate.languages.angelscript.matching import Matcher
from convmigrate.languages.angelscript.module import Module
from convmigrate.languages.angelscript.types import UNKNOWN, VOID, Signature, Type


class Rules(NamedTuple):
    """How each kind of node is checked. They call each other through here, so their modules form no cycle."""

    expressions: Mapping[str, Callable[[Checker, Node], Expr]]
    lambda_body: Callable[[Checker, Node, Signature | None], None]


@dataclass(slots=True)
class Tally:
    conversions: list[Conversion] = field(default_factory=list)
    sites: int = 0
    untyped: int = 0
    # What is not known, and the first offset at which it matters.
    unknowns: dict[str, int] = field(default_factory=dict)

    def add(self, other: Tally) -> None:
        self.conversions += other.conversions
        self.sites += other.sites
        self.untyped += other.untyped
        self.unknowns = other.unknowns | self.unknowns


@dataclass
class Subject:
    """The file being checked. `meets_host_names`: it uses a name that nothing declares."""

    source: Source
    directives: Directives
    module: Module
    interest: Interest
    rules: Rules
    character_literals: bool
    meets_host_names: bool = False
    globals: dict[tuple[Path, bool, Viewpoint], Expr | None] = field(default_factory=dict)

    @cached_property
    def has_own_host(self) -> bool:
        """Whether the host evidently registers more than is known. To be asked once the walk is over."""
        return self.meets_host_names or self.module.names_unknown_types


class Local(NamedTuple):
    expr: Expr
    conditions: Conditions


class Scope:
    def __init__(self, outer: Scope | None = None) -> None:
        self.outer = outer
        self.names: dict[str, list[Local]] = {}

    def declarations_of(self, name: str) -> Iterator[Local]:
        """The innermost and latest first."""
        scope: Scope | None = self
        while scope:
            if name in scope.names:
                yield from reversed(scope.names[name])
            scope = scope.outer


class Checker:
    """Checks one function or initializer.

    this     the class whose members are in scope
    whole    the full expression being checked
    refusal  why nothing here may be fixed
    calls    counts the calls so far that may change something; `writes` counts the assignments
    """

    def __init__(
        self, subject: Subject, tally: Tally, viewpoint: Viewpoint, this: Type | None = None
    ) -> None:
        self.subject = subject
        self.module = subject.module
        self.tally = tally
        self.viewpoint = viewpoint
        self.this = this
        self.enum: TypeDeclaration | None = None
        self.result = VOID
        self.in_constructor = False
        self.scope = Scope()
        self.whole: Node | None = None
        self.refusal = ""
        self.calls = 0
        self.writes = 0
        self.waiting_lambdas: dict[Expr, Signature | None] = {}
        self._expressions = subject.rules.expressions

    @property
    def matcher(self) -> Matcher:
        return Matcher(self.module, self.viewpoint)

    def expression(self, node: Node) -> Expr:
        return self._expressions[node.type](self, node)

    def declare(self, name: str, expr: Expr) -> None:
        self.scope.names.setdefault(name, []).append(Local(expr, self.viewpoint.conditions))

    def check_lambdas(self) -> None:
        """A lambda takes its types from where it is passed, so its body is checked last."""
        waiting, self.waiting_lambdas = self.waiting_lambdas, {}
        for expr, signature in waiting.items():
            self.subject.rules.lambda_body(self, expr.node, signature)

    def untyped_site(self, node: Node, *types: Type) -> None:
        self.tally.sites += 1
        self.tally.untyped += 1
        self.report_unknown(node, *types)

    def report_unknown(self, node: Node, *types: Type) -> None:
        for each in types:
            if each.kind is UNKNOWN:
                self.tally.unknowns.setdefault(each.name, node.start_byte)

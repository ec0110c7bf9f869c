"""Follows the branches, loops and exceptions of one body of code."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final

import libcst as cst

from convmigrate.languages.python import builtin_api, facts
from convmigrate.languages.python.assignments import Assignments
from convmigrate.languages.python.facts import NONE, UNKNOWN, Fact, Imported, Maybe
from convmigrate.languages.python.memory import State, merged
from convmigrate.languages.python.scopes import targets_of
from convmigrate.languages.python.stores import Sites
from convmigrate.languages.python.variables import Variables

# Context managers that never swallow an exception.
_TRANSPARENT: Final = (
    Imported("builtins.open"),
    Imported("numpy.errstate"),
    Imported("warnings.catch_warnings"),
)


@dataclass(slots=True)
class _Loop:
    broken: State | None = None
    continued: State | None = None


class Flow(Assignments):
    def __init__(self, variables: Variables, sites: Sites) -> None:
        super().__init__(variables, sites)
        self.block: cst.CSTNode = variables.parsed.module
        self.returned: dict[cst.CSTNode, Fact] = {}
        self._loops: list[_Loop] = []
        # Starting an inner loop from where it settled before keeps nested loops from taking exponential time.
        self._heads: dict[cst.CSTNode, State | None] = {}

    def run(self, block: cst.Module | cst.BaseSuite) -> None:
        outer, self.block = self.block, block
        for line in block.body:
            for statement in line.body if isinstance(line, cst.SimpleStatementLine) else [line]:
                handler: Callable[[Any], object] = getattr(
                    self, f"on_{type(statement).__name__}", self.explore
                )
                handler(statement)
        self.block = outer

    def on_Expr(self, node: cst.Expr) -> None:
        self.evaluate(node.value)

    def on_Del(self, node: cst.Del) -> None:
        for target in targets_of(node):
            if isinstance(target, cst.Name):
                self.bind(target.value, target, UNKNOWN)
            else:
                self.evaluate(target)

    def on_Return(self, node: cst.Return) -> None:
        self.returned[node] = facts.kept(self.evaluate(node.value)) if node.value else NONE
        self.frame.exit = merged(self.frame.exit, self.frame.state)
        self.frame.state = None

    def on_Raise(self, node: cst.Raise) -> None:
        self.explore(node)
        self.frame.state = None

    def on_Break(self, node: cst.Break) -> None:
        if self._loops:
            self._loops[-1].broken = merged(self._loops[-1].broken, self.frame.state)
        self.frame.state = None

    def on_Continue(self, node: cst.Continue) -> None:
        if self._loops:
            self._loops[-1].continued = merged(self._loops[-1].continued, self.frame.state)
        self.frame.state = None

    def on_If(self, node: cst.If) -> None:
        ends = None
        branch: cst.If | cst.Else | None = node
        while isinstance(branch, cst.If):
            self.evaluate(branch.test)
            otherwise = self.frame.fork()
            self._assume(branch.test, True)
            self.run(branch.body)
            ends, self.frame.state = merged(ends, self.frame.state), otherwise
            self._assume(branch.test, False)
            branch = branch.orelse
        if branch:
            self.run(branch.body)
        self.frame.state = merged(ends, self.frame.state)

    def _assume(self, test: cst.BaseExpression, outcome: bool) -> None:
        """Learns from `name is None` and `name is not None`."""
        if (
            not isinstance(test, cst.Comparison)
            or not isinstance(test.left, cst.Name)
            or test.comparisons[1:]
        ):
            return
        operator, other = test.comparisons[0].operator, test.comparisons[0].comparator
        if isinstance(operator, cst.Is | cst.IsNot) and isinstance(other, cst.Name) and other.value == "None":
            is_none = isinstance(operator, cst.Is) == outcome
            self.variables.narrow(test.left.value, _as_none if is_none else facts.present)

    def on_While(self, node: cst.While) -> None:
        def enter() -> State | None:
            test = self.evaluate(node.test)
            is_endless = isinstance(test, facts.Number) and test.value.literal and test.constant
            return None if is_endless else self.frame.fork()

        self._loop(node, enter)

    def on_For(self, node: cst.For) -> None:
        item = builtin_api.item_of(self.evaluate(node.iter))

        def enter() -> State | None:
            exhausted = self.frame.fork()
            self.assign(node.target, UNKNOWN if node.asynchronous else item)
            return exhausted

        self._loop(node, enter)

    def _loop(self, node: cst.For | cst.While, enter: Callable[[], State | None]) -> None:
        """`enter` starts a turn, and gives the state in which the loop ends instead."""
        loop = _Loop()
        self._loops.append(loop)
        head = merged(self.frame.state, self._heads.get(node))
        while True:
            previous, self.frame.state = head, merged(head)
            finished = enter()
            self.run(node.body)
            head = merged(head, self.frame.state, loop.continued)
            if head == previous:
                break
        self._loops.pop()
        self._heads[node] = head if self._loops else None
        self.frame.state = finished
        if node.orelse:
            self.run(node.orelse.body)
        self.frame.state = merged(self.frame.state, loop.broken)

    def on_Try(self, node: cst.Try | cst.TryStar) -> None:
        if not node.finalbody:
            self._try(node)
            return
        with self.frame.watching() as anywhere:
            self._try(node)
        completed, self.frame.state = self.frame.state, merged(anywhere)
        with self.frame.recording({}) as written:
            self.run(node.finalbody.body)
        after = self.frame.state
        if after is None:
            return
        changes = {key: after[key] for key in written if key in after}
        self.frame.state = None if completed is None else completed | changes
        if changes:
            # A jump out of the block runs the `finally` on its way.
            self.frame.exit = merged(self.frame.exit, after) if self.frame.exit is not None else None
            for loop in self._loops[-1:]:
                loop.broken = merged(loop.broken, after) if loop.broken is not None else None
                loop.continued = merged(loop.continued, after) if loop.continued is not None else None

    on_TryStar = on_Try

    def _try(self, node: cst.Try | cst.TryStar) -> None:
        with self.frame.watching() as anywhere:
            self.run(node.body)
        if node.orelse:
            self.run(node.orelse.body)
        ends = self.frame.state
        for handler in node.handlers:
            self.frame.state = merged(anywhere)
            with self.frame.watching() as in_handler:
                if handler.type:
                    self.evaluate(handler.type)
                if handler.name:
                    self.assign(handler.name.name, UNKNOWN)
                self.run(handler.body)
            ends = merged(ends, self.frame.state)
            # Several `except*` clauses may run, one after the other.
            anywhere = in_handler if isinstance(node, cst.TryStar) else anywhere
        self.frame.state = ends

    def on_With(self, node: cst.With) -> None:
        may_swallow = False
        for item in node.items:
            self.evaluate(item.item)
            maker = self.sites.evaluated[item.item.func][0] if isinstance(item.item, cst.Call) else None
            may_swallow = may_swallow or maker not in _TRANSPARENT
            if item.asname:
                self.assign(item.asname.name, UNKNOWN)
        with self.frame.watching() as anywhere:
            self.run(node.body)
        if may_swallow:
            self.frame.state = anywhere

    def on_Match(self, node: cst.Match) -> None:
        self.evaluate(node.subject)
        ends = None
        for case in node.cases:
            # A pattern that fails may have bound some of its names.
            with self.frame.watching() as unmatched:
                self._capture(case.pattern)
                if case.guard:
                    self.evaluate(case.guard)
            self.run(case.body)
            always = isinstance(case.pattern, cst.MatchAs) and not case.pattern.pattern and not case.guard
            ends, self.frame.state = merged(ends, self.frame.state), None if always else unmatched
        self.frame.state = merged(ends, self.frame.state)

    def _capture(self, pattern: cst.CSTNode) -> None:
        for name in targets_of(pattern):
            self.assign(name, UNKNOWN)
        for child in pattern.children:
            self._capture(child)


def _as_none(fact: Fact) -> Fact:
    return NONE if isinstance(fact, Maybe) and fact.none else fact

"""Names another configuration by the `#if` conditions that must hold in it."""

from __future__ import annotations

import re
from typing import Final

from convmigrate.languages.c.preprocess.outline import Branch, Segment

# Pairs of a condition and its truth.
World = frozenset[tuple[str, bool]]

THIS_WORLD: Final[World] = frozenset()
_IMPOSSIBLE: Final[World] = frozenset([("0", True), ("1", False), ("defined __cplusplus", True)])
_DEFINED: Final = re.compile(r"(! )?defined (?:\( (\w+) \)|(\w+))")


class Worlds:
    def __init__(self) -> None:
        self._known: dict[Branch, World] = {}

    def of(self, branch: Branch | None) -> World:
        if branch is None:
            return THIS_WORLD
        world = self._known.get(branch)
        if world is None:
            facts = set(self.of(branch.parent))
            arm: Branch | None = branch
            while arm is not None:
                if arm.head.keyword != "else":
                    condition, truth = _condition(arm.head)
                    facts.add((condition, truth == (arm is branch)))
                arm = arm.previous
            world = self._known[branch] = frozenset(facts)
        return world


def _condition(head: Segment) -> tuple[str, bool]:
    if head.keyword.endswith("def"):
        return f"defined {head.name}", not head.keyword.endswith("ndef")
    text = " ".join(token.text for token in head.tokens())
    match = _DEFINED.fullmatch(text)
    return (f"defined {match[2] or match[3]}", match[1] is None) if match else (text, True)


def is_possible(world: World) -> bool:
    return world.isdisjoint(_IMPOSSIBLE)


def excludes(a: World, b: World) -> bool:
    return any((condition, not truth) in b for condition, truth in a)

"""Patterns in the syntax of .gitignore."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress

from convmigrate.project.paths import is_within, relative
from convmigrate.project.settings import Glob


class Patterns:
    """The patterns that are relative to one folder."""

    def __init__(self, base: str, lines: Iterable[str]) -> None:
        from pathspec import GitIgnoreSpec

        self.base = base
        patterns = []
        for line in lines:
            # Git, too, lets a malformed pattern match nothing.
            with suppress(ValueError, re.error):
                patterns += [
                    each for each in GitIgnoreSpec.from_lines([line]).patterns if each.include is not None
                ]
        self._spec = GitIgnoreSpec(patterns)

    def verdict(self, path: str, is_folder: bool) -> bool | None:
        """True if the path is matched, False if a `!` pattern takes it back, None if none applies."""
        if path == self.base or not is_within(path, self.base):
            return None
        return self._spec.check_file(relative(path, self.base) + "/" * is_folder).include


class GlobSet:
    def __init__(self, globs: Iterable[Glob]) -> None:
        by_base: dict[str, list[str]] = {}
        for base, pattern in globs:
            by_base.setdefault(base, []).append(pattern.removeprefix(".") if pattern[:2] == "./" else pattern)
        self._groups = [Patterns(base, lines) for base, lines in by_base.items()]

    def matches(self, path: str, is_folder: bool = False) -> bool:
        return any(group.verdict(path, is_folder) for group in self._groups)


def read_ignore_file(path: str, base: str) -> list[Patterns]:
    try:
        with open(path, encoding="utf-8-sig", errors="surrogateescape") as file:
            return [Patterns(base, file.read().splitlines())]
    except OSError:
        return []


def is_ignored(stack: list[Patterns], path: str, is_folder: bool) -> bool:
    """The deepest ignore file that speaks of the path decides."""
    for patterns in reversed(stack):
        verdict = patterns.verdict(path, is_folder)
        if verdict is not None:
            return verdict
    return False

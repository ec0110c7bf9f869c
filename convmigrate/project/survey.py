"""Chooses the units to analyse, so that each header is seen as the files that include it see it."""

from __future__ import annotations

import os
from collections.abc import Iterable

from convmigrate.languages import Language, language_of
from convmigrate.project.discovery import Targets
from convmigrate.project.engine import Engine
from convmigrate.project.unit import Unit


class Survey:
    """`witnesses` are units outside the given paths that only have a say in the fixes of headers."""

    def __init__(self, engine: Engine, targets: Targets) -> None:
        self.engine = engine
        self.targets = targets
        self.units: dict[str, Unit] = {}
        self.languages: dict[str, Language] = {}
        self.witnesses: set[str] = set()
        self._add({path: each for path, each in targets.files.items() if not _is_header(path, each)})
        self._add(self._includers(self._uncovered()))
        self._add_alone(self._uncovered())
        if not targets.cover_project:
            witnesses = self._includers(self._edited_headers())
            self.witnesses.update(witnesses)
            self._add(witnesses)
        self._unheard = self._incomplete_includers()
        engine.save()

    def why_locked(self, path: str) -> str | None:
        """Why no fix may edit this file."""
        name = os.path.basename(path)
        if not self.targets.may_edit(path):
            return f"the cast belongs in {name}, outside the given paths"
        if path in self._unheard:
            return f"{os.path.basename(self._unheard[path])} includes {name} too, and could not be analysed"
        return None

    def _add(self, paths: dict[str, Language]) -> None:
        self.languages.update(paths)
        self.units.update(self.engine.analyse(paths))

    def _uncovered(self) -> dict[str, Language]:
        covered = {path for unit in self.units.values() for path in unit.unreached}.union(self.units)
        return {path: language for path, language in self.targets.files.items() if path not in covered}

    def _includers(self, headers: dict[str, Language]) -> dict[str, Language]:
        found = {}
        for language in set(headers.values()):
            own = sorted(path for path in headers if headers[path] is language)
            found.update(dict.fromkeys(self.engine.includers(language, own), language))
        return {path: language for path, language in found.items() if path not in self.units}

    def _add_alone(self, headers: dict[str, Language]) -> None:
        """Of headers that include each other, the outermost gives the others their context."""
        self.languages.update(headers)
        covered: set[str] = set()
        units = self.engine.analyse(headers).values()
        for unit in sorted(units, key=lambda unit: (-len(unit.unreached), unit.path)):
            if unit.path not in covered:
                self.units[unit.path] = unit
                covered |= unit.covered()

    def _incomplete_includers(self) -> dict[str, str]:
        """For a header with edits, an includer that failed, and so could not object to them."""
        failed = {path for path, unit in self.units.items() if unit.is_incomplete}
        headers = self._edited_headers() if failed else {}
        own = {
            path: failed.intersection(self.engine.includers(each, [path])) for path, each in headers.items()
        }
        return {path: min(includers) for path, includers in own.items() if includers}

    def _edited_headers(self) -> dict[str, Language]:
        headers = {}
        for unit in self.units.values():
            language = self.languages[unit.path]
            for path in {edit.path for edit in unit.spans}:
                is_included = path != unit.path and language_of(path) is None
                if (is_included or _is_header(path, language)) and self.targets.may_edit(path):
                    headers[path] = language
        return headers


def readers_by_path(units: Iterable[Unit]) -> dict[str, set[str]]:
    """For each file, the units whose result an edit there can change. A cast changes no declaration."""
    readers: dict[str, set[str]] = {}
    for unit in units:
        for path in unit.covered().union(edit.path for edit in unit.spans):
            readers.setdefault(path, set()).add(unit.path)
    return readers


def _is_header(path: str, language: Language) -> bool:
    return bool(language.header_suffixes) and os.path.splitext(path)[1].lower() in language.header_suffixes

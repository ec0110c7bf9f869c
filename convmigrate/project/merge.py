"""Makes one list of findings from many units, and keeps only the fixes that are right for them all."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace

from convmigrate.core.edit import Edit
from convmigrate.core.finding import Finding
from convmigrate.project.settings import RISKS
from convmigrate.project.unit import Unit
from convmigrate.rewrite.edits import by_path, conflicting

_CONFLICT = "another conversion needs a different edit of the same text; write the casts by hand"
# What each unit found at one site.
_Views = dict[str, list[Finding]]


def merged_findings(
    units: Sequence[Unit], why_locked: Callable[[str], str | None]
) -> tuple[list[Finding], list[Finding]]:
    """The findings in order, and apart from them those that a comment suppresses."""
    sites: dict[object, _Views] = {}
    readers: dict[str, list[Unit]] = {}
    suppressed: set[Finding] = set()
    for unit in units:
        suppressed |= unit.suppressed
        for path in unit.covered():
            readers.setdefault(path, []).append(unit)
        for each in unit.findings:
            macro = each.macro.name if each.macro else ""
            site = (each.path, each.line, each.column, each.end_line, each.end_column, each.context, macro)
            sites.setdefault(site, {}).setdefault(unit.path, []).append(each)
    obstacles = _obstacles(units, why_locked)
    shown: list[Finding] = []
    hidden: list[Finding] = []
    for views in sites.values():
        for finding in _representatives(views):
            reason = finding.fix and (
                _disagreement(finding, views, readers.get(finding.path, ()))
                or next((obstacles[edit] for edit in finding.fix.edits if edit in obstacles), None)
            )
            bucket = hidden if suppressed and finding in suppressed else shown
            bucket.append(without_fix(finding, reason) if reason else finding)
    return sorted(shown, key=order), hidden


def _obstacles(units: Sequence[Unit], why_locked: Callable[[str], str | None]) -> dict[Edit, str]:
    """The edits that cannot be made, with the reason."""
    edits = set[Edit]().union(*(unit.spans for unit in units))
    obstacles = dict.fromkeys(conflicting(edits), _CONFLICT)
    for path, own in by_path(edits).items():
        if reason := why_locked(path):
            obstacles.update(dict.fromkeys(own, reason))
    return obstacles


def without_fix(finding: Finding, reason: str) -> Finding:
    return replace(finding, fix=None, no_fix_reason=reason)


def order(finding: Finding) -> tuple[str, int, int, int, int, str, str]:
    span = (finding.line, finding.column, finding.end_line, finding.end_column)
    return (finding.path, *span, finding.rule, finding.message)


def _representatives(views: _Views) -> list[Finding]:
    """For each rule, the findings of the first unit that sees the worst risk."""
    first, *others = views.values()
    if others.count(first) == len(others):
        return first
    chosen = []
    for rule in sorted({finding.rule for view in views.values() for finding in view}):
        groups = ([finding for finding in view if finding.rule == rule] for view in views.values())
        chosen += max(groups, key=lambda group: max((RISKS.index(each.risk) for each in group), default=-1))
    return chosen


def _disagreement(finding: Finding, views: _Views, readers: Sequence[Unit]) -> str | None:
    if len(readers) < 2:
        return None
    for unit in readers:
        theirs = views.get(unit.path, ())
        if finding in theirs or any(each.fix == finding.fix for each in theirs):
            continue
        if theirs or unit.reaches(finding.path, finding.line):
            name = os.path.basename(unit.path)
            reasons = [each.no_fix_reason for each in theirs if each.no_fix_reason]
            if reasons:
                return f"its includers disagree: for {name}, {reasons[0]}"
            need = "a different cast" if theirs else "no such cast"
            return f"its includers disagree: {name} needs {need} here"
    return None

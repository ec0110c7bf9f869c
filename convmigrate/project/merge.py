"""Makes one list of findings from many units, and keeps only the fixes that are right for them all."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace

from convmigrate.core.finding import Finding
from convmigrate.project.settings import RISKS
from convmigrate.project.unit import Unit
from convmigrate.rewrite.edits import conflicting

# What each unit found at one site.
_Views = dict[str, list[Finding]]


def merged_findings(
    units: Sequence[Unit], may_edit: Callable[[str], bool]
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
    clashing = conflicting({edit for unit in units for edit in unit.spans})
    locked = {path for path in {edit.path for unit in units for edit in unit.spans} if not may_edit(path)}
    shown: list[Finding] = []
    hidden: list[Finding] = []
    for views in sites.values():
        for finding in _representatives(views):
            bucket = hidden if suppressed and finding in suppressed else shown
            reason = None
            if finding.fix:
                edits = finding.fix.edits
                outside = [edit.path for edit in edits if edit.path in locked]
                reason = _disagreement(finding, views, readers.get(finding.path, ()))
                if outside:
                    reason = f"the cast belongs in {os.path.basename(outside[0])}, outside the given paths"
                elif not reason and clashing and not clashing.isdisjoint(edits):
                    reason = (
                        "another conversion needs a different edit of the same text; write the casts by hand"
                    )
            bucket.append(without_fix(finding, reason) if reason else finding)
    return sorted(shown, key=order), hidden


def without_fix(finding: Finding, reason: str) -> Finding:
    return replace(finding, fix=None, no_fix_reason=reason)


def order(finding: Finding) -> tuple[str, int, int, int, int, str, str]:
    span = (finding.line, finding.column, finding.end_line, finding.end_column)
    return (finding.path, *span, finding.rule, finding.message)


def _representatives(views: _Views) -> list[Finding]:
    """For each rule, the findings of the first unit that sees the worst risk."""
    if len(views) == 1:
        return next(iter(views.values()))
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
        if any(each.fix == finding.fix for each in theirs):
            continue
        if theirs or unit.reaches(finding.path, finding.line):
            name = os.path.basename(unit.path)
            reasons = [each.no_fix_reason for each in theirs if each.no_fix_reason]
            if reasons:
                return f"its includers disagree: for {name}, {reasons[0]}"
            need = "a different cast" if theirs else "no such cast"
            return f"its includers disagree: {name} needs {need} here"
    return None

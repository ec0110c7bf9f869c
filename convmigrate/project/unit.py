"""What the analysis of one file gave, and its form in the cache and between processes."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from convmigrate.core.conversion import MacroRef
from convmigrate.core.edit import Edit, Fix
from convmigrate.core.finding import Finding, Gap, TypeName

# The line and column of an edit's start, then of its end.
Span = tuple[int, int, int, int]


@dataclass(slots=True)
class Unit:
    """A file with all that it includes. `spans` and `suppressed` spare a cached run from reading sources."""

    path: str
    findings: list[Finding] = field(default_factory=list)
    suppressed: set[Finding] = field(default_factory=set)
    spans: dict[Edit, Span] = field(default_factory=dict)
    gaps: list[Gap] = field(default_factory=list)
    sites: dict[str, int] = field(default_factory=dict)
    untyped: dict[str, int] = field(default_factory=dict)
    unreached: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    error: str | None = None

    def covered(self) -> set[str]:
        """The files whose text it analysed."""
        return {self.path, *self.unreached}

    def reaches(self, path: str, line: int) -> bool:
        return not any(first <= line <= last for first, last in self.unreached.get(path, ()))


def encode_unit(unit: Unit) -> bytes:
    findings = [_finding_row(finding, unit) for finding in unit.findings]
    gaps = [(gap.path, gap.line, gap.kind, gap.message) for gap in unit.gaps]
    row = (findings, gaps, unit.sites, unit.untyped, unit.unreached, unit.error)
    return json.dumps(row, separators=(",", ":")).encode()


def _finding_row(finding: Finding, unit: Unit) -> tuple[object, ...]:
    macro, fix = finding.macro, finding.fix
    edits = [
        ((edit.path, edit.start, edit.end, edit.before, edit.after, edit.drop), unit.spans[edit])
        for edit in (fix.edits if fix else ())
    ]
    return (
        (finding.path, finding.line, finding.column, finding.end_line, finding.end_column),
        finding.rule,
        finding.risk,
        finding.context,
        (finding.source.name, finding.source.kind),
        (finding.target.name, finding.target.kind),
        finding.message,
        macro and (macro.name, macro.path, macro.line),
        fix and (edits, fix.is_cast),
        finding.no_fix_reason,
        bool(unit.suppressed) and finding in unit.suppressed,
    )


def decode_unit(path: str, data: bytes) -> Unit:
    findings, gaps, sites, untyped, unreached, error = json.loads(data.decode())
    unit = Unit(path, gaps=[Gap(*gap) for gap in gaps], sites=sites, untyped=untyped, error=error)
    unit.unreached = {name: [(first, last) for first, last in lines] for name, lines in unreached.items()}
    for row in findings:
        _add_finding(unit, row)
    return unit


def _add_finding(unit: Unit, row: list[Any]) -> None:
    place, rule, risk, context, source, target, message, macro, fix, reason, suppressed = row
    if fix:
        spans = {Edit(*edit): tuple(span) for edit, span in fix[0]}
        unit.spans.update(spans)
        fix = Fix(tuple(spans), fix[1])
    path, line, column, end_line, end_column = place
    finding = Finding(
        path, line, column, end_line, end_column, rule, risk, context,
        TypeName(*source), TypeName(*target), message, macro and MacroRef(*macro), fix, reason,
    )  # fmt: skip
    unit.findings.append(finding)
    if suppressed:
        unit.suppressed.add(finding)

"""What the analysis of one file gave, and its form in the cache and between processes."""

from __future__ import annotations

import json
from collections.abc import Sequence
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

    @property
    def is_incomplete(self) -> bool:
        return self.error is not None or any(gap.kind == "limit" for gap in self.gaps)

    def covered(self) -> set[str]:
        """The files whose text it analysed."""
        return {self.path, *self.unreached}

    def reaches(self, path: str, line: int) -> bool:
        return not any(first <= line <= last for first, last in self.unreached.get(path, ()))


def encode_unit(unit: Unit) -> list[bytes]:
    """The error, then one part a file. A header gives most of its includers the same part."""
    findings: dict[str, list[object]] = {}
    gaps: dict[str, list[object]] = {}
    for finding in unit.findings:
        findings.setdefault(finding.path, []).append(_finding_row(finding, unit))
    for gap in unit.gaps:
        gaps.setdefault(gap.path, []).append((gap.line, gap.kind, gap.message))
    tables = (findings, gaps, unit.sites, unit.untyped, unit.unreached)
    rows = [[path, *(table.get(path) for table in tables)] for path in sorted(set[str]().union(*tables))]
    return [json.dumps(row, separators=(",", ":")).encode() for row in (unit.error, *rows)]


def _finding_row(finding: Finding, unit: Unit) -> tuple[object, ...]:
    macro, fix = finding.macro, finding.fix
    edits = [
        ((edit.path, edit.start, edit.end, edit.before, edit.after, edit.drop), unit.spans[edit])
        for edit in (fix.edits if fix else ())
    ]
    return (
        (finding.line, finding.column, finding.end_line, finding.end_column),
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


class Decoder:
    """Decodes each distinct part once."""

    def __init__(self) -> None:
        self._parts: dict[bytes, Unit] = {}

    def unit(self, path: str, parts: Sequence[bytes]) -> Unit:
        unit = Unit(path, error=None if parts[0] == b"null" else json.loads(parts[0]))
        for data in parts[1:]:
            part = self._parts.get(data) or self._parts.setdefault(data, _decode_part(data))
            unit.findings += part.findings
            unit.suppressed |= part.suppressed
            unit.spans |= part.spans
            unit.gaps += part.gaps
            unit.sites |= part.sites
            unit.untyped |= part.untyped
            unit.unreached |= part.unreached
        return unit


def _decode_part(data: bytes) -> Unit:
    path, findings, gaps, sites, untyped, unreached = json.loads(data.decode())
    part = Unit(path, gaps=[Gap(path, *gap) for gap in gaps or ()])
    part.sites[path], part.untyped[path] = sites or 0, untyped or 0
    if unreached is not None:
        part.unreached[path] = [(first, last) for first, last in unreached]
    for row in findings or ():
        _add_finding(part, row)
    return part


def _add_finding(unit: Unit, row: list[Any]) -> None:
    place, rule, risk, context, source, target, message, macro, fix, reason, suppressed = row
    if fix:
        spans = {Edit(*edit): tuple(span) for edit, span in fix[0]}
        unit.spans.update(spans)
        fix = Fix(tuple(spans), fix[1])
    line, column, end_line, end_column = place
    finding = Finding(
        unit.path, line, column, end_line, end_column, rule, risk, context,
        TypeName(*source), TypeName(*target), message, macro and MacroRef(*macro), fix, reason,
    )  # fmt: skip
    unit.findings.append(finding)
    if suppressed:
        unit.suppressed.add(finding)

"""`fix --verify`: keeps only the fixes that the user's compiler confirms, and says what it proved."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Final

from convmigrate.core.edit import Fix
from convmigrate.core.finding import Finding
from convmigrate.core.frontend import Compiler
from convmigrate.languages import Language
from convmigrate.project.files import DiskFiles
from convmigrate.project.paths import relative
from convmigrate.project.survey import Survey, readers_by_path
from convmigrate.project.unit import Unit
from convmigrate.rewrite.verify import Trial

_MOST_NAMES: Final = 10


class _Proof:
    """What one compiler has confirmed."""

    def __init__(self) -> None:
        self.identical: set[Finding] = set()
        self.compiling: set[Finding] = set()
        self.units: set[str] = set()


class Verification:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._compilers: dict[Language, Compiler | None] = {}
        self._proofs: dict[str, _Proof] = {}
        self._dropped: dict[Finding, str] = {}
        self._unverified: dict[str, set[str]] = {}

    def rejected(
        self, findings: Sequence[Finding], units: Mapping[str, Unit], files: DiskFiles
    ) -> dict[Finding, str]:
        """The findings whose fix is not confirmed, with the reason. Raises InputError without a compiler."""
        readers = readers_by_path(units.values())
        by_language: dict[Language, dict[Fix, set[str]]] = {}
        for fix in (finding.fix for finding in findings if finding.fix):
            own = {unit for edit in fix.edits for unit in readers[edit.path]}
            by_language.setdefault(self._survey.languages[min(own)], {})[fix] = own
        rejected: dict[Finding, str] = {}
        for language, fixes in by_language.items():
            if language not in self._compilers:
                self._compilers[language] = self._survey.engine.analyser.front_end(language).compiler()
            compiler, own_findings = (
                self._compilers[language],
                [each for each in findings if each.fix in fixes],
            )
            if compiler:
                rejected |= self._try(compiler, own_findings, fixes, files)
            else:
                cause = f"there is no compiler check for {language.name} files"
                self._unverified.setdefault(cause, set()).update(each.path for each in own_findings)
                rejected |= dict.fromkeys(own_findings, f"not verified: {cause}; fix it without --verify")
        return rejected

    def _try(
        self, compiler: Compiler, findings: Sequence[Finding], fixes: dict[Fix, set[str]], files: DiskFiles
    ) -> dict[Finding, str]:
        trial = Trial(compiler, sorted(set().union(*fixes.values())), files.overlay, files.source)
        sound = {unit for unit, build in trial.before.items() if build.error is None}
        for unit, build in trial.before.items():
            if build.error is not None:
                cause = f"{compiler.name} could not compile it before the fix ({build.error})"
                self._unverified.setdefault(cause, set()).add(unit)
        readers = {fix: own & sound for fix, own in fixes.items() if own & sound}
        faults = trial.faults(list(readers), readers)
        proof, rejected = self._proofs.setdefault(compiler.name, _Proof()), {}
        for finding in findings:
            fix = finding.fix
            if fix is None or fix not in readers:
                rejected[finding] = f"not verified: {compiler.name} could not compile the file before the fix"
            elif fix in faults:
                self._dropped[finding] = faults[fix]
                rejected[finding] = f"dropped by --verify: {faults[fix]}"
            else:
                compared = fix.is_cast and all(trial.before[unit].code is not None for unit in readers[fix])
                (proof.identical if compared else proof.compiling).add(finding)
                proof.units |= readers[fix]
        return rejected

    def notes(self) -> list[str]:
        cwd, notes = os.getcwd(), []
        for finding, cause in self._dropped.items():
            notes.append(f"Dropped the fix at {relative(finding.path, cwd)}:{finding.line}: {cause}")
        for cause, paths in self._unverified.items():
            names = [relative(path, cwd) for path in sorted(paths)]
            more = f" and {len(names) - _MOST_NAMES:,} more" * (len(names) > _MOST_NAMES)
            notes.append(f"Not verified, so not fixed: {', '.join(names[:_MOST_NAMES])}{more}: {cause}.")
        proved = [_proved(name, proof) for name, proof in self._proofs.items() if proof.units]
        return notes + (proved or ["Nothing was verified."])


def _proved(compiler: str, proof: _Proof) -> str:
    files = f"{len(proof.units):,} file{'s' * (len(proof.units) != 1)}"
    claims = []
    if proof.identical:
        claims.append(f"the object code is identical with the casts ({len(proof.identical):,})")
    if proof.compiling:
        claims.append(f"it compiles with the {'other ' * bool(claims)}fixes ({len(proof.compiling):,})")
    return f"Verified with {compiler} on {files}: {', and '.join(claims)}."

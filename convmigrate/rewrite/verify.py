"""Asks a real compiler about a set of fixes, and finds the ones at fault."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from convmigrate.core.edit import Fix
from convmigrate.core.frontend import Build, Compiler
from convmigrate.core.source import Source
from convmigrate.rewrite.edits import by_path, rewritten


class Trial:
    """Compares builds with fixes against `before`, the builds of the files as `contents` leave them."""

    def __init__(
        self,
        compiler: Compiler,
        units: Sequence[str],
        contents: Mapping[str, bytes],
        source: Callable[[str], Source],
    ) -> None:
        self._compiler = compiler
        self._contents = contents
        self._source = source
        self.before = compiler.build(units, contents)

    def faults(self, fixes: Sequence[Fix], readers: Mapping[Fix, set[str]]) -> dict[Fix, str]:
        """Why each rejected fix fails. `readers` are its units, each of which compiled before."""
        casts, others = [fix for fix in fixes if fix.is_cast], [fix for fix in fixes if not fix.is_cast]
        faults = self._sift(casts, {unit for fix in casts for unit in readers[fix]}, readers, same_code=True)
        # The casts come first, so that bisection blames what was added to them.
        together = [fix for fix in casts if fix not in faults] + others
        units = {unit for fix in others for unit in readers[fix]}
        return faults | self._sift(together, units, readers, same_code=False)

    def _sift(
        self, fixes: list[Fix], units: set[str], readers: Mapping[Fix, set[str]], same_code: bool
    ) -> dict[Fix, str]:
        """Ends only when all that is left passes together. Meanwhile, one failing unit is built at a time."""
        faults: dict[Fix, str] = {}
        while fixes and units:
            failures = self._failures(fixes, units, same_code)
            if not failures:
                break
            known = len(faults)
            for unit in sorted(failures):
                suspects = [fix for fix in fixes if unit in readers[fix] and fix not in faults]
                faults |= self._bisect([], suspects, {unit}, same_code)
            if len(faults) == known:
                # The failure takes edits in other units too.
                faults |= self._bisect([], fixes, set(failures), same_code) or dict.fromkeys(
                    fixes, "the compiler's results vary from run to run"
                )
            fixes = [fix for fix in fixes if fix not in faults]
        return faults

    def _bisect(
        self, good: list[Fix], suspects: list[Fix], units: set[str], same_code: bool
    ) -> dict[Fix, str]:
        """Moves the suspects that pass, on top of `good`, into it."""
        failures = self._failures(good + suspects, units, same_code) if suspects else {}
        if not failures:
            good += suspects
            return {}
        if len(suspects) == 1:
            return {suspects[0]: failures[min(failures)]}
        half = len(suspects) // 2
        faults = self._bisect(good, suspects[:half], units, same_code)
        return faults | self._bisect(good, suspects[half:], units, same_code)

    def _failures(self, fixes: Sequence[Fix], units: set[str], same_code: bool) -> dict[str, str]:
        edits = by_path(edit for fix in fixes for edit in fix.edits)
        contents = {path: rewritten(self._source(path), own) for path, own in edits.items()}
        builds = self._compiler.build(sorted(units), {**self._contents, **contents})
        failures = {}
        for unit in units:
            build = builds.get(unit, Build(error="it gave no result"))
            if build.error is not None:
                failures[unit] = f"{self._compiler.name} rejects it: {build.error}"
            elif same_code and self.before[unit].code not in (None, build.code):
                failures[unit] = f"{self._compiler.name} compiles it to different code"
        return failures

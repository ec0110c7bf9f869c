"""The library: what the `check` and `fix` commands do, as two functions."""

from __future__ import annotations

import os
from collections.abc import Iterable

from convmigrate.config import load_settings, require_encoding, require_known
from convmigrate.core.finding import Finding, Gap
from convmigrate.core.frontend import InputError
from convmigrate.project.fixing import Fixer
from convmigrate.project.outcome import Report
from convmigrate.project.plan import FixPlan
from convmigrate.project.run import Run
from convmigrate.project.settings import RISKS, Settings
from convmigrate.rules import RULES

__all__ = ["Finding", "FixPlan", "Gap", "InputError", "Report", "Settings", "check", "fix", "load_settings"]

_Path = str | os.PathLike[str]


def check(paths: _Path | Iterable[_Path] = ".", settings: Settings | None = None) -> Report:
    """Without `settings`, the configuration nearest to the first path applies. Raises InputError."""
    return _run(paths, settings).report()


def fix(
    paths: _Path | Iterable[_Path] = ".",
    settings: Settings | None = None,
    *,
    casts_only: bool = False,
    verify: bool = False,
) -> FixPlan:
    """Works out the fixes. Nothing is written until the plan's `write` is called. Raises InputError."""
    return Fixer(_run(paths, settings), casts_only, verify).plan()


def _run(paths: _Path | Iterable[_Path], settings: Settings | None) -> Run:
    names = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    settings = settings or load_settings(names[0] if names else ".")
    require_known((*settings.select, *settings.ignore), RULES, "rule")
    require_known(settings.risks, RISKS, "risk")
    require_encoding(settings.encoding)
    return Run(names, settings)

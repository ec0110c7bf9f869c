"""The `argtypes` and `restype` of foreign functions, which belong to an object rather than to a name."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Final

import libcst as cst
from libcst.metadata import GlobalScope

from convmigrate.languages.python import ctypes_api
from convmigrate.languages.python.facts import (
    UNKNOWN,
    CPrototype,
    Fact,
    Imported,
    Instance,
    Items,
    Marker,
    Maybe,
    Opaque,
)
from convmigrate.languages.python.variables import Variables

SETTINGS: Final = ("argtypes", "restype", "errcheck")


@dataclass(frozen=True, slots=True)
class _Setting:
    path: tuple[Hashable, ...]
    name: str


def _paths(function: Fact) -> list[tuple[Hashable, ...]]:
    if isinstance(function, Opaque):
        return [path for path in (function.path, function.origin) if path]
    if isinstance(function, Instance) and isinstance(function.type, CPrototype):
        return [(function,)]
    return [(function.name,)] if isinstance(function, Imported) else []


class ForeignFunctions:
    """A setting counts where it has surely been made, and no other code makes a different one."""

    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.summary = variables.summary
        self.frame = variables.frame

    def set(self, function: Fact, name: str, writer: cst.CSTNode, fact: Fact) -> None:
        for position, path in enumerate(_paths(function)):
            setting = _Setting(path, name)
            self.summary.write(setting, writer, fact)
            self.summary.write(("set by", setting), writer, Opaque((self.frame.scope,)))
            # Every function of one prototype has the same path, so a setting can only cast doubt on them.
            if position == 0 and not isinstance(function, Instance):
                self.frame.set(setting, fact)

    def publish(self) -> None:
        """What the body that made an object has set on every path holds wherever the object goes."""
        for setting, fact in (self.frame.exit or {}).items():
            if isinstance(setting, _Setting) and not isinstance(fact, Maybe):
                root = setting.path[0]
                is_own = (
                    isinstance(root, cst.CSTNode) and self.variables.parsed.scope(root) in self.frame.scopes
                )
                if is_own or isinstance(self.frame.scope, GlobalScope):
                    self.summary.write(("made", setting), self.frame.scope, fact)

    def _get(self, function: Fact, name: str) -> Fact | None:
        """None if the file never sets it."""
        for path in _paths(function):
            setting = _Setting(path, name)
            everywhere = self.summary.read(setting)
            if everywhere is None:
                continue
            here = self.frame.get(setting)
            if self.summary.read(("set by", setting)) == Opaque((self.frame.scope,)):
                return UNKNOWN if here is None else here
            is_made = here == everywhere or self.summary.read(("made", setting)) == everywhere
            return everywhere if is_made else UNKNOWN
        return None

    def parameters(self, function: Fact) -> tuple[Fact, ...] | Marker | None:
        """UNKNOWN for a foreign function whose `argtypes` are not certain; None for any other callee."""
        declared = self._get(function, "argtypes")
        if declared is not None:
            return declared.items if isinstance(declared, Items) else UNKNOWN
        if isinstance(function, Instance) and isinstance(function.type, CPrototype):
            return function.type.parameters
        return None

    def result(self, function: Fact) -> Fact:
        declared = self._get(function, "restype")
        if declared is None and isinstance(function, Instance) and isinstance(function.type, CPrototype):
            declared = function.type.result
        if declared is None or self._get(function, "errcheck") is not None:
            return UNKNOWN
        return ctypes_api.loaded(declared)

"""The API that the host application registers: its descriptions, on top of the standard add-ons."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files as package_files
from typing import Final

from convmigrate.core.finding import Gap
from convmigrate.core.frontend import Files, InputError
from convmigrate.core.limits import LimitError
from convmigrate.languages.angelscript.declarations import ADD_ON, HOST, Table, Unit
from convmigrate.languages.angelscript.directives import Directives
from convmigrate.languages.angelscript.engine_dump import EngineDump, is_dump
from convmigrate.languages.angelscript.index import Indexer
from convmigrate.languages.angelscript.syntax import Reading, Script, errors_in, parse

# From asEEngineProp.
CHARACTER_LITERALS: Final = 5
NAMED_ARGUMENTS_WITH_EQUALS: Final = 21
NO_INTEGER_DIVISION: Final = 22
ANY_OBJECT_IN_CONDITIONS: Final = 39


@dataclass(slots=True, eq=False)
class Host:
    """`properties` and `reference_types` are known only from an engine dump."""

    is_described: bool
    table: Table = field(default_factory=dict)
    properties: dict[int, int] = field(default_factory=dict)
    reference_types: set[str] = field(default_factory=set)
    gaps: list[Gap] = field(default_factory=list)


def load_host(paths: Sequence[str], files: Files) -> Host:
    host = Host(is_described=bool(paths))
    pending = list(dict.fromkeys(paths))
    for path in pending:
        try:
            included = _describe(host, path, files)
        except LimitError as error:
            raise LimitError(str(error), path, error.line) from None
        pending += [each for each in included if each not in pending]
    host.table = _add_ons() | host.table
    return host


def _describe(host: Host, path: str, files: Files) -> list[str]:
    """Adds one description to the host, and gives those that it includes."""
    source = files.source(path)
    data = _read_dump(host, path, source.text) if is_dump(source.text) else source.utf8
    directives, root = Directives(data), parse(data)
    unit = Indexer(Unit(path, HOST), data, directives).index(Script([Reading(root)]))
    for key, declarations in unit.table.items():
        host.table.setdefault(key, []).extend(declarations)
    for error in errors_in(root):
        line = data.count(b"\n", 0, error.start_byte) + 1
        host.gaps.append(Gap(path, line, "syntax", "this declaration of the host's API cannot be parsed"))
    included = []
    for name, offset in directives.includes:
        target = os.path.join(os.path.dirname(path), name.replace("\0", ""))
        if files.is_file(target):
            included.append(os.path.realpath(target))
        else:
            host.gaps.append(
                Gap(path, data.count(b"\n", 0, offset) + 1, "missing-include", f"cannot find {name}")
            )
    return list(dict.fromkeys(included))


def _read_dump(host: Host, path: str, text: str) -> bytes:
    try:
        dump = EngineDump(text)
    except ValueError as error:
        raise InputError(f"{path}:{error}: this is not a line of an engine configuration dump") from None
    host.properties |= dump.properties
    host.reference_types |= dump.reference_types
    return dump.declarations.encode()


@cache
def _add_ons() -> Table:
    data = package_files(__package__).joinpath("add_ons.predefined").read_bytes()
    return Indexer(Unit("", ADD_ON), data, Directives(data)).index(Script([Reading(parse(data))])).table

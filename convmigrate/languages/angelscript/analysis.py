"""Finds the project, the host and the module of a script, checks it, and lists what could not be seen."""

from __future__ import annotations

import os
from typing import Final

from convmigrate.core.finding import Gap
from convmigrate.core.frontend import Analysis, Environment
from convmigrate.core.source import Source
from convmigrate.languages.angelscript.checker import Subject
from convmigrate.languages.angelscript.directives import Directives
from convmigrate.languages.angelscript.host import CHARACTER_LITERALS, Host, load_host
from convmigrate.languages.angelscript.project import Project
from convmigrate.languages.angelscript.syntax import Script, errors_in, parse_script
from convmigrate.languages.angelscript.walk import RULES, check_readings

PREDEFINED: Final = "as.predefined"
# Openplanet compiles all the scripts below this file as one module.
_PLUGIN_MANIFEST: Final = "info.toml"
_HINT: Final = f"; describe the host's API in {PREDEFINED}, or give --predefined"


class Analyser:
    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self._hosts: dict[tuple[str, ...], tuple[Host, frozenset[str]]] = {}
        self._projects: dict[str, Project] = {}

    def analyse(self, path: str) -> Analysis:
        source = self.environment.files.source(path)
        directives = Directives(source.utf8)
        script = parse_script(source.utf8, directives)
        if not script.readings:
            return Analysis(gaps=[Gap(path, 1, "skipped", "this is ActionScript, not AngelScript")])
        host, project = self._host(path), self._project(path)
        unit = project.unit(path, script)
        missing = project.links.missing.get(path, [])
        characters = self.environment.options.angelscript.character_literals or bool(
            host.properties.get(CHARACTER_LITERALS)
        )
        subject = Subject(
            source, directives, project.module(path, host), self.environment.interest, RULES, characters
        )
        subject.meets_host_names = bool(missing) or path.lower().endswith(".nvgt") or project.is_one_module
        tally = check_readings(subject, unit, script.readings)

        hint = "" if host.is_described else _HINT
        gaps = _syntax_gaps(source, script, directives)
        gaps += [_gap(source, offset, "missing-include", f"cannot find {name}") for name, offset in missing]
        gaps += [
            _gap(source, offset, "unknown-type", reason + hint * reason.endswith("not declared"))
            for reason, offset in tally.unknowns.items()
        ]
        unreached = [
            (_line(source, each.start) + 1, _line(source, each.end) - 1) for each in script.unreached
        ]
        gaps.sort(key=lambda gap: gap.line)
        return Analysis(
            tally.conversions, host.gaps + gaps, {path: tally.sites}, {path: tally.untyped}, {path: unreached}
        )

    def _nearest(self, path: str, name: str) -> str | None:
        """The nearest folder above `path` that has a file of this name."""
        while (folder := os.path.dirname(path)) != path:
            if self.environment.files.is_file(os.path.join(folder, name)):
                return folder
            path = folder
        return None

    def _host(self, path: str) -> Host:
        files, descriptions = self.environment.files, self.environment.options.angelscript.predefined
        if not descriptions and (folder := self._nearest(path, PREDEFINED)):
            descriptions = (os.path.join(folder, PREDEFINED),)
        if descriptions not in self._hosts:
            files.begin_recording()
            host = load_host(descriptions, files)
            self._hosts[descriptions] = (host, files.recorded())
        host, dependencies = self._hosts[descriptions]
        files.depend(dependencies)
        return host

    def _project(self, path: str) -> Project:
        """Other scripts are looked for below the nearest mark of a host, or else below the project's root."""
        manifest = self._nearest(path, _PLUGIN_MANIFEST)
        marks = [
            each for each in (manifest, self._nearest(path, PREDEFINED)) if each and not _is_too_wide(each)
        ]
        for top in (*sorted(marks, key=len, reverse=True), self.environment.root, os.path.dirname(path)):
            if path.startswith(os.path.join(top, "")):
                if top not in self._projects:
                    self._projects[top] = Project(self.environment, top, is_one_module=top == manifest)
                project = self._projects[top]
                self.environment.files.depend(project.dependencies)
                # It is not there if it lies in a hidden folder.
                if path in project.paths:
                    break
        return project


def _is_too_wide(folder: str) -> bool:
    home = os.path.join(os.path.realpath(os.path.expanduser("~")), "")
    return home.startswith(os.path.join(folder, ""))


def _line(source: Source, byte: int) -> int:
    return source.line_of(source.offset_of(byte))


def _gap(source: Source, byte: int, kind: str, message: str) -> Gap:
    return Gap(source.path, _line(source, byte), kind, message)


def _syntax_gaps(source: Source, script: Script, directives: Directives) -> list[Gap]:
    gaps = [
        _gap(source, each, "syntax", "the code after this directive is not analysed")
        for each in directives.swallowed
    ]
    for reading in script.readings:
        for error in errors_in(reading.root):
            first, last = _line(source, error.start_byte), _line(source, error.end_byte)
            message = f"cannot parse lines {first} to {last}" if last > first else "cannot parse this line"
            gaps.append(
                Gap(
                    source.path,
                    first,
                    "syntax",
                    f"`{error.type}` is missing" if error.is_missing else message,
                )
            )
    return gaps

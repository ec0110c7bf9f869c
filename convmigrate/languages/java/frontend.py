"""What a run with a warm cache needs. The parser and the type checker load with the first file."""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING

from convmigrate.core.frontend import Analysis, Compiler, FrontEnd
from convmigrate.languages.java.library.locations import class_path, find_jdk, jdk_files

if TYPE_CHECKING:
    from convmigrate.languages.java.analysis import Analyser


class JavaFrontEnd(FrontEnd):
    def fingerprint(self) -> str:
        jars = [path for path in class_path(self.environment.options.java) if not os.path.isdir(path)]
        states = [(path, os.stat(path)) for path in [*jdk_files(find_jdk()), *jars]]
        return "\n".join(f"{path} {state.st_size} {state.st_mtime_ns}" for path, state in states)

    @cached_property
    def _analyser(self) -> Analyser:
        from convmigrate.languages.java.analysis import Analyser

        return Analyser(self.environment)

    def analyse(self, path: str) -> Analysis:
        return self._analyser.analyse(path)

    def compiler(self) -> Compiler:
        from convmigrate.languages.java.javac import Javac

        return Javac(self.environment)

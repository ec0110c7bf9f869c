"""AngelScript. Opening the front end loads nothing else, so that a fully cached run stays quick."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING

from convmigrate.core.frontend import Analysis, Environment, FrontEnd, InputError

if TYPE_CHECKING:
    from convmigrate.languages.angelscript.analysis import Analyser

NO_PARSER = (
    "AngelScript files cannot be analysed: convmigrate was installed without a C compiler, which its "
    "AngelScript parser needs. Install one and reinstall convmigrate, or exclude these files."
)


class AngelScriptFrontEnd(FrontEnd):
    def __init__(self, environment: Environment) -> None:
        super().__init__(environment)
        self._analyser: Analyser | None = None

    def analyse(self, path: str) -> Analysis:
        if self._analyser is None:
            if find_spec(f"{__name__}._grammar") is None:
                raise InputError(NO_PARSER)
            from convmigrate.languages.angelscript.analysis import Analyser

            self._analyser = Analyser(self.environment)
        return self._analyser.analyse(path)


def open_front_end(environment: Environment) -> FrontEnd:
    return AngelScriptFrontEnd(environment)

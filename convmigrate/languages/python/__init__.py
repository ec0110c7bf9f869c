"""Python: stores into the fixed-width storage of NumPy and ctypes. The code is read, never run."""

from __future__ import annotations

from convmigrate.core.frontend import Analysis, Environment, FrontEnd


class PythonFrontEnd(FrontEnd):
    def analyse(self, path: str) -> Analysis:
        source = self.environment.files.source(path)
        if "numpy" not in source.text and "ctypes" not in source.text:
            return Analysis()
        # Importing libcst takes longer than a whole run that has no use for it.
        from convmigrate.languages.python.analysis import analyse

        return analyse(source)


def open_front_end(environment: Environment) -> FrontEnd:
    return PythonFrontEnd(environment)

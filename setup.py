"""The parts of the build that pyproject.toml cannot state: both native parts are optional."""

import os
from pathlib import Path

from setuptools import Extension, find_packages, setup

GRAMMAR = Path("grammar")
HOT_MODULES = ["convmigrate/core/numeric.py"]


def angelscript_parser() -> list[Extension]:
    sources = sorted(path.as_posix() for path in GRAMMAR.rglob("*.c"))
    parser = Extension(
        "convmigrate.languages.angelscript._grammar",
        sources,
        include_dirs=[(GRAMMAR / "src").as_posix()],
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        py_limited_api=True,
        optional=True,
    )
    return [parser] if sources else []


def compiled_modules() -> list[Extension]:
    if os.environ.get("CONVMIGRATE_PURE"):
        return []
    from mypyc.build import mypycify

    return list(mypycify(HOT_MODULES))


setup(
    packages=[*find_packages(include=["convmigrate*"]), "convmigrate.models"],
    package_dir={"convmigrate.models": "rules"},
    package_data={
        "": ["*.toml", "*.h", "*.txt", "*.predefined", "*.html", "*.css", "*.js", "*.pyi", "py.typed"]
    },
    ext_modules=[*angelscript_parser(), *compiled_modules()],
)

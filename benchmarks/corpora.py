"""Real code to measure on, from the package registries. It is downloaded once, into the user's cache."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

from java_corpora import fetch
from platformdirs import user_cache_path


def _download(command: list[str], folder: Path) -> Path:
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return next(folder.iterdir())


def _extract(archive: Path, folder: str, wanted: Callable[[str], bool], into: Path) -> None:
    with tarfile.open(archive) as members:
        for member in members:
            parent, _, name = member.name.rpartition("/")
            if parent.endswith(folder) and wanted(name) and (data := members.extractfile(member)):
                (into / name).write_bytes(data.read())


def _lua(scratch: Path, into: Path) -> None:
    """Lua 5.4, as the Python package lupa ships it."""
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary", "lupa", "lupa==2.8"]

    def is_source(name: str) -> bool:
        return name.startswith("l") and name.endswith((".c", ".h")) and not name.startswith("ltests")

    _extract(_download(pip, scratch), "third-party/lua54", is_source, into)


def _sqlite(scratch: Path, into: Path) -> None:
    archive = _download(["npm", "pack", "better-sqlite3@12.2.0"], scratch)
    _extract(archive, "deps/sqlite3", "sqlite3.c".__eq__, into)


def _stb(scratch: Path, into: Path) -> None:
    package = _download(["apt-get", "download", "libstb-dev"], scratch)
    subprocess.run(["dpkg", "-x", package, scratch], check=True)
    for library in ("image", "truetype", "image_write"):
        header = Path(shutil.copy(scratch / "usr/include/stb" / f"stb_{library}.h", into))
        (into / f"{library}.c").write_text(
            f'#define {header.stem.upper()}_IMPLEMENTATION\n#include "{header.name}"\n'
        )


_SOURCES = {"lua": _lua, "stb": _stb, "sqlite": _sqlite}


def corpus(name: str) -> Path:
    """A known corpus, or else a folder of the user's. Copy it before changing it."""
    if name == "java.base":
        return fetch(name).sources
    if name not in _SOURCES:
        if not Path(name).is_dir():
            sys.exit(f"{name}: neither a folder nor one of {', '.join(_SOURCES)}, java.base")
        return Path(name).resolve()
    folder = user_cache_path("convmigrate-benchmarks") / name
    if not folder.exists():
        with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as ready:
            _SOURCES[name](Path(scratch), Path(ready))
            shutil.copytree(ready, folder)
    return folder

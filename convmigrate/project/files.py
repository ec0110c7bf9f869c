"""The disk as front ends see it, and a record of what each result depends on.

A dependency is a key, such as the content of a file or the names in a folder. Its state is a short text
that changes whenever the answer does. The first state seen holds for the whole run.
"""

from __future__ import annotations

import os
import stat
import time
from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256
from typing import Final

from convmigrate.core.decoding import decode
from convmigrate.core.frontend import InputError
from convmigrate.core.limits import MAX_FILE_BYTES, LimitError
from convmigrate.core.source import Source

CONTENT: Final = "c"
_EXISTS: Final = "e"
_LISTING: Final = "l"
_TREE: Final = "t"
_WATCH: Final = "w"
_ABSENT: Final = "-"
# The state of something that changed during the run. It is never cached.
UNSTEADY: Final = "?"
_KEPT_BYTES: Final = 24 * 1024 * 1024
_WORTH_SHARING: Final = 200

# Sets of keys. A large one stays apart, since many results may share it, as all the files of a module do.
Dependencies = tuple[frozenset[str], ...]


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()[:32]


def digest_of(texts: Iterable[str]) -> str:
    return digest("\0".join(texts).encode(errors="surrogatepass"))


def signature(status: os.stat_result) -> str:
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}:{status.st_ino}"


def _is_settled(status: os.stat_result) -> bool:
    """Whether a later write would get a later time. File systems tick slowly, some only every two seconds."""
    tick = 100_000_000 if status.st_mtime_ns % 1_000_000_000 else 3_000_000_000
    return max(status.st_mtime_ns, status.st_ctime_ns) + tick < time.time_ns()


class DiskFiles:
    """Implements `Files`. `signatures` maps a content key to a file status and its digest then."""

    def __init__(self, encoding: str | None = None, overlay: Mapping[str, bytes] | None = None) -> None:
        self.encoding = encoding
        self.overlay = overlay or {}
        self.states: dict[str, str] = {}
        self.signatures: dict[str, tuple[str, str]] = {}
        self._sources: dict[str, Source] = {}
        self._source_bytes = 0
        self._listings: dict[str, tuple[str, ...]] = {}
        self._trees: dict[str, tuple[str, ...]] = {}
        self._stamps: dict[frozenset[str], str] = {}
        # Each recording has single keys, and whole sets that are joined only when it ends.
        self._keys: set[str] = set()
        self._groups: set[frozenset[str]] = set()
        self._outer: list[tuple[set[str], set[frozenset[str]]]] = []

    def source(self, path: str) -> Source:
        self._keys.add(CONTENT + path)
        source = self._sources.get(path)
        if source is None:
            source = self._sources[path] = decode(path, self._read(path), self.encoding)
            self._source_bytes += len(source.data)
            while self._source_bytes > _KEPT_BYTES and len(self._sources) > 8:
                self._source_bytes -= len(self._sources.pop(next(iter(self._sources))).data)
        return source

    def is_file(self, path: str) -> bool:
        key = _EXISTS + path
        self._keys.add(key)
        return (self.states.get(key) or self.state(key)) != _ABSENT

    def listing(self, folder: str) -> Sequence[str]:
        self._keys.add(_LISTING + folder)
        return self._listing(folder)

    def tree(self, folder: str, suffixes: tuple[str, ...]) -> Sequence[str]:
        query = "\0".join((folder, *suffixes))
        self._keys.add(_TREE + query)
        return self._tree(query)

    def watch(self, path: str) -> None:
        self._keys.add(_WATCH + path)
        self.state(_WATCH + path)

    def begin_recording(self) -> None:
        self._outer.append((self._keys, self._groups))
        self._keys, self._groups = set(), set()

    def recorded(self) -> frozenset[str]:
        keys = frozenset(self._keys.union(*self._groups))
        self._keys, self._groups = self._outer.pop()
        self._groups.add(keys)
        return keys

    def depend(self, keys: frozenset[str]) -> None:
        self._groups.add(keys)

    def stamp(self, keys: frozenset[str]) -> str:
        if keys not in self._stamps:
            self._stamps[keys] = digest_of(f"{key}\0{self.state(key)}" for key in sorted(keys))
        return self._stamps[keys]

    def drain(self) -> Dependencies:
        """All that was used since the last call, with recordings that an exception left open."""
        while self._outer:
            self.recorded()
        large = [group for group in self._groups if len(group) >= _WORTH_SHARING]
        rest = frozenset(self._keys.union(*self._groups.difference(large)))
        self._keys, self._groups = set(), set()
        return (rest, *large)

    def state(self, key: str) -> str:
        state = self.states.get(key)
        if state is None:
            state = self.states[key] = self._look(key[0], key[1:])
        return state

    def learn(self, key: str, state: str) -> None:
        """Takes over what another process saw."""
        if self.states.setdefault(key, state) != state:
            self.states[key] = UNSTEADY

    def _look(self, kind: str, path: str) -> str:
        if kind == _EXISTS:
            return "+" if os.path.isfile(path) else _ABSENT
        if kind == _LISTING:
            return digest_of(self._listing(path))
        if kind == _TREE:
            return digest_of(self._tree(path))
        try:
            if kind == _WATCH:
                return signature(os.stat(path))
            known = self.signatures.get(CONTENT + path)
            if not known or path in self.overlay or known[0] != signature(os.stat(path)):
                self._read(path)
                return self.states[CONTENT + path]
            return known[1]
        except (OSError, ValueError, InputError, LimitError):
            return _ABSENT

    def _read(self, path: str) -> bytes:
        key = CONTENT + path
        data, settled = (self.overlay[path], "") if path in self.overlay else _read_file(path)
        state = digest(data)
        self.learn(key, state)
        if self.states[key] != state:
            raise InputError(f"{path}: changed while convmigrate was reading it; run again")
        if settled:
            self.signatures[key] = (settled, state)
        return data

    def _listing(self, folder: str) -> tuple[str, ...]:
        if folder not in self._listings:
            names = (entry.name + "/" * _is_folder(entry) for entry in _entries(folder))
            self._listings[folder] = tuple(sorted(names))
        return self._listings[folder]

    def _tree(self, query: str) -> tuple[str, ...]:
        if query not in self._trees:
            top, *suffixes = query.split("\0")
            endings = tuple(suffix.lower() for suffix in suffixes)
            found, pending = [], [top]
            while pending:
                folder = pending.pop()
                entries = _entries(folder)
                if folder != top and any(entry.name == "pyvenv.cfg" for entry in entries):
                    continue
                for entry in entries:
                    if not entry.is_dir(follow_symlinks=False):
                        if entry.name.lower().endswith(endings):
                            found.append(entry.path)
                    elif not entry.name.startswith("."):
                        pending.append(entry.path)
            self._trees[query] = tuple(sorted(found))
        return self._trees[query]


def _entries(folder: str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return list(entries)
    except (OSError, ValueError):
        return []


def _is_folder(entry: os.DirEntry[str]) -> bool:
    # Unlike the entry's own method, this one does not raise on a loop of links.
    return os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()


def _read_file(path: str) -> tuple[bytes, str]:
    """The bytes, and the file's signature if it can stand for them later."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: is not a regular file")
        if status.st_size > MAX_FILE_BYTES:
            raise LimitError(f"the file is larger than {MAX_FILE_BYTES >> 20} MiB", path)
        settled = signature(status) if _is_settled(status) else ""
        with open(path, "rb", buffering=0) as file:
            return file.read(), settled
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{path!r}: is not a valid path") from None

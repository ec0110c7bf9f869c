"""Where facts are kept: a Frame follows one body of code in order, and the Summary spans the file."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Final

from libcst.metadata import Scope

from convmigrate.core.limits import LimitError
from convmigrate.languages.python.facts import Fact, join, join_all, maybe

# What each key holds at a point of the code. None: the point cannot be reached.
State = dict[Hashable, Fact]
# Each branch copies the state, which would take quadratic time.
MAX_COPIED: Final = 10_000_000


def merged(*states: State | None) -> State | None:
    """The state where these paths meet."""
    reached = [state for state in states if state is not None]
    if not reached:
        return None
    result = dict(reached[0])
    for state in reached[1:]:
        for key in result.keys() - state.keys():
            result[key] = maybe(result[key], none=False)
        for key, fact in state.items():
            old = result.get(key)
            if old is not fact:
                result[key] = maybe(fact, none=False) if old is None else join(old, fact)
    return result


class Frame:
    """A module, function, lambda or generator expression, with the scopes that run as part of it."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.scopes = {scope}
        self.state: State | None = {}
        # The states in which the body returns.
        self.exit: State | None = None
        self.variables: set[Hashable] = set()
        self._watchers: list[State] = []
        self._copied = 0

    def get(self, key: Hashable) -> Fact | None:
        return None if self.state is None else self.state.get(key)

    def set(self, key: Hashable, fact: Fact, surely: bool = True) -> None:
        if self.state is None:
            return
        for state in self._watchers if surely else [*self._watchers, self.state]:
            state[key] = join(state[key], fact) if key in state else maybe(fact, none=False)
        if surely:
            self.state[key] = fact

    def fork(self) -> State | None:
        if self.state is None:
            return None
        self._copied += len(self.state)
        if self._copied > MAX_COPIED:
            raise LimitError(f"one body's branches times its names exceed {MAX_COPIED:,}")
        return dict(self.state)

    @contextmanager
    def watching(self) -> Iterator[State | None]:
        """Gives what holds at every point of a block, which is where an exception may leave it."""
        anywhere = self.fork()
        with self.recording({} if anywhere is None else anywhere):
            yield anywhere

    @contextmanager
    def recording(self, record: State) -> Iterator[State]:
        """Joins all that a block sets into `record`."""
        self._watchers.append(record)
        yield record
        self._watchers.pop()


class Summary:
    """For each key, what is true of every value that the file writes to it, in whatever order it runs.

    A round reads what the round before wrote, and the first knows nothing, so knowledge only builds on
    what is certain.
    """

    def __init__(self) -> None:
        self._known: dict[Hashable, Fact] = {}
        self._written: dict[Hashable, dict[Hashable, Fact]] = {}
        self._seen: dict[Hashable, Fact | None] = {}

    def write(self, key: Hashable, writer: Hashable, fact: Fact) -> None:
        """A writer's last word counts: in a loop, that is the one that holds for every iteration."""
        self._written.setdefault(key, {})[writer] = fact

    def read(self, key: Hashable) -> Fact | None:
        fact = self._known.get(key)
        self._seen.setdefault(key, fact)
        return fact

    def publish(self, keys: Iterable[Hashable]) -> None:
        """Makes keys that have no more writers to come readable in this round."""
        for key in keys:
            self._known[key] = join_all(self._written[key].values())

    def finish_round(self) -> bool:
        """Whether another round would read the same."""
        self._known = {}
        self.publish(self._written)
        is_stable = all(self._known.get(key) == fact for key, fact in self._seen.items())
        self._written, self._seen = {}, {}
        return is_stable

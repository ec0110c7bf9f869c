"""Which calls can change something, or give another result when they are repeated."""

from __future__ import annotations

import re
from typing import Final

from convmigrate.languages.angelscript.checker import Checker
from convmigrate.languages.angelscript.declarations import CONSTRUCTORS, SCRIPT, Function
from convmigrate.languages.angelscript.types import Signature

# A host's functions are taken at their word only where the name leaves no doubt.
_READING_METHODS: Final = frozenset(["opIndex", "length", "size", "isEmpty", "empty", CONSTRUCTORS])
_MATH: Final = re.compile(
    "a?(cos|sin|tan)h?|atan2|abs|ceil|clamp|exp|floor|fraction|log(10)?|max|min|pow|round|sqrt"
)


def is_math(function: Function) -> bool:
    viewpoint = function.viewpoint
    return not viewpoint.owner and not viewpoint.namespace and _MATH.fullmatch(function.name) is not None


def note_call(check: Checker, signature: Signature) -> None:
    if any(each.passing in ("out", "inout") and each.type.may_be_number for each in signature.formals):
        check.writes += 1
    if not _only_reads(signature):
        check.calls += 1


def _only_reads(signature: Signature) -> bool:
    function = signature.function
    name, source = function.name, function.viewpoint.unit.source
    if source == SCRIPT:
        return False
    if name.startswith(("get_", "set_")):
        # A setter runs only in an assignment, which counts by itself.
        return True
    if function.viewpoint.owner:
        return name in _READING_METHODS or (signature.is_const and name.startswith("op"))
    return is_math(function)

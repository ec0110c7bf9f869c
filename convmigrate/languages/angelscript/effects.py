"""Which calls can change something, or give another result when they are repeated."""

from __future__ import annotations

import re
from typing import Final

from convmigrate.languages.angelscript.checker import Checker
from convmigrate.languages.angelscript.declarations import ADD_ON, CONSTRUCTORS, SCRIPT
from convmigrate.languages.angelscript.types import Signature

# A host's functions are taken at their word only where the name leaves no doubt.
_READING_METHODS: Final = frozenset(["opIndex", "length", "size", "isEmpty", "empty", CONSTRUCTORS])
_MATH: Final = re.compile("abs|a?cos|a?sin|a?tan|atan2|ceil|clamp|exp|floor|max|min|pow|round|sqrt")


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
    return bool(_MATH.fullmatch(name)) or (source == ADD_ON and "assumed" in function.attributes)

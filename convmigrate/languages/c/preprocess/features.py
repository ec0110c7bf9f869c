"""Answers `__has_attribute` and its kin as a current gcc or clang would."""

from __future__ import annotations

from typing import Final

QUERIES: Final = (
    "__has_include",
    "__has_include_next",
    "__has_attribute",
    "__has_c_attribute",
    "__has_builtin",
)
CLANG_QUERIES: Final = ("__has_feature", "__has_extension", "__has_warning", "__has_declspec_attribute")

_STANDARD_ATTRIBUTES: Final = {
    "deprecated": 201904,
    "fallthrough": 201904,
    "maybe_unused": 201904,
    "nodiscard": 202003,
    "noreturn": 202202,
}
_GNU_ATTRIBUTES: Final = frozenset(
    """alias aligned alloc_align alloc_size always_inline artificial cleanup cold const constructor deprecated
    destructor error fallthrough flatten format format_arg gnu_inline hot leaf malloc may_alias mode nothrow
    no_instrument_function no_sanitize no_sanitize_address no_sanitize_thread noinline nonnull noreturn
    packed pure returns_nonnull returns_twice section sentinel target tls_model transparent_union unavailable
    unused used vector_size visibility warn_unused_result warning weak weakref""".split()  # noqa: SIM905
)
_C_FEATURES: Final = frozenset(
    ["c_alignas", "c_alignof", "c_atomic", "c_generic_selections", "c_static_assert", "c_thread_local"]
)


def answer(query: str, operands: list[str], built_ins: frozenset[str]) -> int:
    name = operands[-1] if operands else ""
    bare = name.strip("_")
    if query == "__has_builtin":
        return int(name in built_ins)
    if query == "__has_attribute" or (query == "__has_c_attribute" and len(operands) > 1):
        return int(bare in _GNU_ATTRIBUTES)
    if query == "__has_c_attribute":
        return _STANDARD_ATTRIBUTES.get(bare, 0)
    if query in ("__has_feature", "__has_extension"):
        return int(bare in _C_FEATURES)
    return int(query in ("__has_warning", "__is_identifier"))

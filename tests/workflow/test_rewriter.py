"""Edits and diffs, on generated input."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import git, write_tree

from convmigrate.core.edit import Edit
from convmigrate.core.source import Source
from convmigrate.rewrite.diff import unified_diff
from convmigrate.rewrite.edits import RewriteError, conflicting, rewritten

seeded = settings(derandomize=True, deadline=None, database=None)
TEXT = st.text("aé表\r\n", min_size=1, max_size=3).map(lambda text: text + ".")
# A tree is a list of texts and of subtrees, each of which gets wrapped.
TREES = st.recursive(
    st.tuples(TEXT), lambda trees: st.tuples(TEXT, st.lists(trees, max_size=3)), max_leaves=8
)


def flattened(tree, start, edits):
    """The tree's text before and after its edits, which are added to the list."""
    old = new = tree[0]
    for subtree in tree[1] if len(tree) > 1 else ():
        inner_old, inner_new = flattened(subtree, start + len(old), edits)
        old, new = old + inner_old, new + inner_new
    label = len(edits)
    edits.append(Edit("f", start, start + len(old), f"<{label}", f"{label}>"))
    return old, f"<{label}{new}{label}>"


@seeded
@given(TREES, st.sampled_from(["utf-8", "utf-16-be", "gb18030"]), st.randoms())
def test_nested_edits_combine_in_any_order(tree, encoding, random):
    edits = []
    old, new = flattened(tree, 0, edits)
    random.shuffle(edits)
    assert not conflicting(edits * 2)
    assert rewritten(Source("f", old.encode(encoding), encoding), edits * 2) == new.encode(encoding)


@seeded
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 6), st.integers(0, 1)), max_size=6))
def test_conflicts_are_exactly_the_pairs_that_cannot_nest(ranges):
    edits = [
        Edit("f", start, start + size, str(label), drop=drop)
        for label, (start, size, drop) in enumerate(ranges)
    ]

    def holds(outer, inner):
        inside = outer.start + outer.drop <= inner.start and inner.end <= outer.end
        return inside and (outer.start, outer.end) != (inner.start, inner.end)

    pairs = [(a, b) for a, b in combinations(edits, 2) if a.start < b.end and b.start < a.end]
    assert conflicting(edits) == {
        edit for a, b in pairs if not holds(a, b) and not holds(b, a) for edit in (a, b)
    }


def test_bytes_that_would_not_survive_a_round_trip_stay():
    duplicate = b"\x87\x90"
    assert duplicate.decode("cp932").encode("cp932") != duplicate
    source = Source("f", duplicate + b" x *= y", "cp932")
    edit = Edit("f", 4, 8, "= (int)(x * ", ")", drop=3)
    assert rewritten(source, [edit]) == duplicate + b" x = (int)(x * y)"


def test_a_name_that_the_encoding_lacks_is_refused():
    with pytest.raises(RewriteError, match="latin-1"):
        rewritten(Source("f", b"x", "latin-1"), [Edit("f", 0, 1, "(表)")])


def test_git_applies_every_pattern_of_changed_lines(tmp_path):
    before, after = {}, {}
    for first, second in combinations(range(12), 2):
        for end in (b"", b"\n"):
            name = f"{first}-{second}-{len(end)}"
            before[name] = b"\n".join([b"same"] * 12) + end
            after[name] = b"\n".join(b"new" if row in (first, second) else b"same" for row in range(12)) + end
    before["longer"], after["longer"] = "a\nb".encode("utf-16"), "a\n\u010ab".encode("utf-16")
    write_tree(tmp_path, before)
    git(tmp_path, "apply", input=b"".join(unified_diff(name, before[name], after[name]) for name in before))
    assert {name: (tmp_path / name).read_bytes() for name in before} == after

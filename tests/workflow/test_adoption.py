"""Ways to take on findings gradually: comments, a baseline, and changed lines."""

import json

import pytest
from support import NARROWING, NARROWING_FIXED, check_json, commit_all, git, places, run_cli, write_tree

COMMENTS = """\
#define LOW(x) { char low = x + 1; } /* convmigrate: ignore[narrowing] */
void f(char c, unsigned u, int x, const char *s) {
    c = x; // convmigrate: ignore[narrowing]
    c = x; // flagged: the comment above belongs to its own line
    // convmigrate: ignore[sign-change, narrowing] with a reason
    c = x; u = x;
    c = x; // flagged
    /* A longer story.
       convmigrate: ignore */
    u = x;
    c = x; // convmigrate: ignore[sign-change] flagged
    c = x; s = "// convmigrate: ignore"; // flagged
    c = x + '"'; // convmigrate: ignore[narrowing] "
    c = x +
        x; // convmigrate: ignore[narrowing]
    LOW(x)
    c = x; // NOLINT(bugprone-narrowing-conversions)
    c = x; // NOLINT(readability-magic-numbers) flagged
    // NOLINTNEXTLINE(misc-unused, bugprone-*)
    c = x;
    // NOLINTBEGIN
    c = x;
    // NOLINTEND
    c = x; // flagged
}
"""


def function(name):
    return NARROWING.replace(" f(", f" {name}(")


def test_comments(tmp_path):
    whole = f"{NARROWING}unsigned g(int x) {{ return x; }}\n/* convmigrate: ignore-file[narrowing] */\n"
    write_tree(tmp_path, {"a.c": COMMENTS, "b.c": whole, "c.c": f"// convmigrate: ignore-file\n{NARROWING}"})
    flagged = [number for number, line in enumerate(COMMENTS.splitlines(), 1) if "flagged" in line]
    assert places(tmp_path) == [*(f"a.c:{number}" for number in flagged), "b.c:2"]

    done = run_cli("fix", "--write", "--format", "json", cwd=tmp_path)
    assert (done.returncode, json.loads(done.stdout)["summary"]["suppressed"]) == (0, 12)
    pairs = zip(COMMENTS.splitlines(), (tmp_path / "a.c").read_text().splitlines(), strict=True)
    assert [number for number, (old, new) in enumerate(pairs, 1) if old != new] == flagged


def test_a_baseline_survives_moved_lines(tmp_path):
    write_tree(tmp_path, {"src/b.c": function("old"), "src/a.c": function("one") + function("two")})
    assert run_cli("check", "--baseline", "known.json", "--update-baseline", cwd=tmp_path).returncode == 0
    lines = (tmp_path / "known.json").read_text().splitlines()
    assert lines[0] == '{"version": 1, "findings": ['
    assert len(lines) == 5 and lines[1:4] == sorted(lines[1:4])

    moved = "\n\n\t" + function("two").replace("\n", " // why\r\n") + function("new") + function("one")
    write_tree(tmp_path, {"src/a.c": moved})
    report = check_json(tmp_path / "src", "--baseline", "../known.json")
    assert ([each["line"] for each in report["findings"]], report["summary"]["baselined"]) == ([4], 3)

    assert run_cli("fix", "--write", "--baseline", "known.json", cwd=tmp_path).returncode == 0
    assert (tmp_path / "src/a.c").read_text().count("(char)") == 1


def test_a_released_baseline_still_matches_and_counts_its_entries(tmp_path):
    entry = {"path": "a.c", "rule": "narrowing", "fingerprint": "1ebfc4c3e3c41d8c"}
    source = "void f(char c, int x) {\n    c = x;\n    c = x;\n}\n"
    write_tree(tmp_path, {"a.c": source, "known.json": json.dumps({"version": 1, "findings": [entry]})})
    assert places(tmp_path, "--baseline", "known.json") == ["a.c:3"]


def test_updating_for_some_paths_keeps_the_others(tmp_path):
    files = dict.fromkeys(["fixed.c", "kept.c", "deleted.c"], NARROWING)
    write_tree(tmp_path, {**files, "convmigrate.toml": 'baseline = "known.json"'})
    run_cli("check", "--update-baseline", cwd=tmp_path)
    write_tree(tmp_path, {"fixed.c": NARROWING_FIXED})
    (tmp_path / "deleted.c").unlink()
    run_cli("check", "--update-baseline", "fixed.c", cwd=tmp_path)
    assert [each["path"] for each in json.loads((tmp_path / "known.json").read_text())["findings"]] == [
        "kept.c"
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"version": 2, "findings": []}', "version 2"),
        ('{"name": "something else"}', "is not a convmigrate baseline"),
        ('{"version": 1, "findings": [\n<<<<<<< HEAD\n', "known.json:2: has a merge conflict"),
    ],
)
def test_an_unusable_baseline_is_not_overwritten(tmp_path, content, message):
    write_tree(tmp_path, {"known.json": content})
    done = run_cli("check", "--baseline", "known.json", "--update-baseline", cwd=tmp_path)
    assert done.returncode == 2 and message in done.stderr
    assert (tmp_path / "known.json").read_text() == content


def test_diff_base(tmp_path):
    old, new = function("one") + function("two"), function("one") + function("new") + function("two")
    moved = "".join(function(f"moved{number}") for number in range(9))
    files = {"a.c": old, "wide.c": old.encode("utf-16"), "before.c": moved, "upstream.c": old}
    write_tree(tmp_path, files)
    commit_all(tmp_path)
    git(tmp_path, "branch", "topic")
    write_tree(tmp_path, {"upstream.c": ""})
    git(tmp_path, "commit", "-qam", "Move on")
    git(tmp_path, "checkout", "-q", "topic")
    git(tmp_path, "mv", "before.c", "after.c")
    write_tree(tmp_path, {"a.c": new, "wide.c": new.encode("utf-16"), "untracked é.c": NARROWING})
    write_tree(tmp_path, {".gitattributes": "* filter=trap diff=trap\n"})
    for key in ("filter.trap.clean", "diff.trap.textconv", "diff.external", "core.fsmonitor"):
        git(tmp_path, "config", key, f"touch {tmp_path}/ran #")

    assert places(tmp_path, "--diff-base", "main") == ["a.c:2", "untracked é.c:1", "wide.c:2"]
    assert run_cli("fix", "--write", "--diff-base", "main", cwd=tmp_path).returncode == 0
    assert ["(char)" in line for line in (tmp_path / "a.c").read_text().splitlines()] == [False, True, False]
    assert not (tmp_path / "ran").exists()

    unknown = run_cli("check", "--diff-base=--output=x", cwd=tmp_path)
    assert unknown.returncode == 2 and "no revision '--output=x'" in unknown.stderr

"""Runs every `fixtures/<folder>/NAME.ext` that has a twin `NAME.fixed.ext`.

`expect: RULE... [nofix]` in a comment marks a line that must be flagged; all others must stay quiet.
`flags: ...` in a comment on one of the first lines adds options to the command.
"""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from support import check_json, run_cli

from convmigrate.core.decoding import decode

FIXTURES = Path(__file__).parent.parent / "fixtures"
MARK = re.compile(r"(?://|/\*|#) expect: ([-\w ]+)")
FLAGS = re.compile(r"(?://|/\*|#) *flags: (.*?) *(?:\*/)?$")
FIX_ONLY_FLAGS = ("--casts-only", "--verify")


def twin_of(case):
    return case.with_suffix(f".fixed{case.suffix}")


def rules_by_line(findings):
    rules = {}
    for finding in findings:
        rules.setdefault(finding["line"], set()).add(finding["rule"])
    return rules


@pytest.mark.parametrize(
    "case",
    [path for path in sorted(FIXTURES.glob("*/*.*")) if twin_of(path).is_file()],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_fixture(case, tmp_path):
    copy = Path(shutil.copyfile(case, tmp_path / case.name))
    lines = decode(case.name, case.read_bytes()).text.replace("\r", "").split("\n")
    flags = [flag for line in lines[:10] if (given := FLAGS.search(line)) for flag in shlex.split(given[1])]
    marks = {row: set(mark[1].split()) for row, line in enumerate(lines, 1) if (mark := MARK.search(line))}

    report = check_json(tmp_path, *(flag for flag in flags if flag not in FIX_ONLY_FLAGS), case.name)
    assert rules_by_line(report["findings"]) == {line: words - {"nofix"} for line, words in marks.items()}

    for run in ("first", "second"):
        done = run_cli("fix", "--write", "--format", "json", *flags, case.name, cwd=tmp_path)
        assert done.returncode in (0, 1), done.stderr
        assert decode(case.name, copy.read_bytes()).text == decode("", twin_of(case).read_bytes()).text, run
        assert copy.read_bytes() == twin_of(case).read_bytes(), run
        left = rules_by_line(json.loads(done.stdout)["findings"])
        assert [line for line in left if "nofix" not in marks.get(line, ())] == [], run

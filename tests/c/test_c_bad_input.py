"""Broken, huge and random input gives gaps, never a crash, and costs no more than itself."""

import json
import random
import re
import resource
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, NARROWING, check_json, run_cli, write_tree

FIXTURES = Path(__file__).parents[2] / "fixtures" / "c"
MEMORY_CAP = 2 << 30


def doubling(first, template):
    return f"{first}\n" + "".join(template.format(level + 1, level) + "\n" for level in range(60))


PAST_A_LIMIT = {
    "parentheses": "int n = " + "(" * 200_000 + "1" + ")" * 200_000 + ";\n",
    "operators": "int n = " + "!" * 200_000 + "1;\n",
    "statements": "void f(void) { " + "while (1) " * 200_000 + "; }\n",
    "condition": "#if " + "(" * 200_000 + "1" + ")" * 200_000 + "\n#endif\n",
    "doubling": doubling("#define M0 x", "#define M{0} M{1} M{1}") + "M60\n",
    "doubling text": doubling("#define M0(a) a ## a", "#define M{0}(a) M{1}(a ## a)") + "M60(x)\n",
    "arguments": "#define ID(a) a\nint n = " + "ID(" * 50_000 + "1" + ")" * 50_000 + ";\n",
    "itself": '#include "a.c"\n#include "a.c"\n',
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit(name, tmp_path):
    write_tree(tmp_path, {"a.c": PAST_A_LIMIT[name], "b.c": NARROWING})
    done = subprocess.run(
        [COMMAND, "check", "--format", "json"],
        cwd=tmp_path,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
    )
    report = json.loads(done.stdout)
    assert [(gap["path"], gap["kind"]) for gap in report["gaps"]] == [("a.c", "limit")]
    assert "memory" not in report["gaps"][0]["message"]
    assert [finding["path"] for finding in report["findings"]] == ["b.c"]


def test_a_sum_of_3000_terms_is_fixed(tmp_path):
    terms = " + ".join(["u", "i"] * 1500)
    write_tree(tmp_path, {"a.c": f"short f(unsigned u, int i) {{ return {terms}; }}\n"})
    assert run_cli("fix", "--write", cwd=tmp_path).returncode == 0
    assert f"(short)({terms.replace('i', '(unsigned)i')})" in (tmp_path / "a.c").read_text()


def test_a_chain_of_thousands_of_elifs_is_read(tmp_path):
    arms = "".join(f"#elif CHIP == {number}\nshort v;\n" for number in range(1, 3000))
    write_tree(tmp_path, {"a.c": f"#if 0\n{arms}#else\nshort v;\n#endif\nvoid f(long a) {{ v = a; }}\n"})
    assert "v = (short)a;" in run_cli("fix", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    "broken",
    [
        "void f(void) { int a = 1 +; }",
        "void f(void) { g(1, 2; }",
        "void f(void) { if (1 1) { } else { } }",
        "void f(int a, @) { a = 1; }",
        "struct s { int a b; long c; };",
        'void f(void) { char *s = "never closed; }',
        "void f(void) {",
        "} ) ]",
        "#if 1 +\n#endif",
        "#endif",
        "#frobnicate",
        "#define TWO(a, b) a\nint n = TWO(1);",
    ],
)
def test_one_bad_construct_costs_only_itself(broken, tmp_path):
    write_tree(
        tmp_path,
        {"a.c": f"char before(int x) {{ return x; }}\n{broken}\nchar after(int x) {{ return x; }}\n"},
    )
    report = check_json(tmp_path)
    assert [finding["line"] for finding in report["findings"]] == [1, 3 + broken.count("\n")]
    assert "syntax" in {gap["kind"] for gap in report["gaps"]}


def mutants(seed, count):
    rng = random.Random(seed)
    texts = [path.read_text() for path in sorted(FIXTURES.rglob("*.c")) if ".fixed" not in path.name]
    samples = [re.findall(r"\w+|\s+|##|.", text) for text in texts]
    for _ in range(count):
        pieces = list(rng.choice(samples))
        for _ in range(rng.randint(1, 12)):
            at = rng.randrange(len(pieces))
            donor = rng.choice(samples)
            start = rng.randrange(len(donor))
            pieces[at : at + rng.randint(0, 3)] = donor[start : start + rng.randint(0, 4)]
        yield "".join(pieces[: rng.choice([None, None, rng.randrange(len(pieces))])])


@pytest.mark.parametrize("model", ["strict", "go"])
def test_mutated_fixtures_never_crash(model, tmp_path):
    write_tree(tmp_path, {f"{index}.c": text for index, text in enumerate(mutants(model, 150))})
    report = check_json(tmp_path, "--model", model)
    assert report["summary"]["files"] == 150
    assert len(report["findings"]) > 150

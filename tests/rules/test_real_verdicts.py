"""Models against the compilers that they describe, on the same statements written in C."""

import csv
import itertools
import os
import re
import subprocess
from pathlib import Path

from support import check_json, require_program

from rules import mixed_programs

TABLE = Path(__file__).parents[2] / "fixtures" / "models" / "c3c-0.8.2.tsv"
C_TYPES = mixed_programs.C_TYPES | {"bool": "_Bool"}
GO_TYPES = mixed_programs.SPELT_OUT_TYPES | {"bool": "bool"}
JAVA_TYPES = mixed_programs.JAVA_TYPES | {"bool": "boolean"}
ARITHMETIC = ["t += a", "t /= a", "c = t < a", "c = t == a", "t = a + a", "t = t * a", "t = a + 1", "t = -a"]


def in_c(statement, t, a, name):
    parameters = f"{C_TYPES[t]} t, {C_TYPES.get(a, 'int')} a, _Bool c"
    return f"void {name}({parameters}) {{ {statement}; }}"


def in_go(statement, t, a, name):
    return f"func {name}(t {GO_TYPES[t]}, a {GO_TYPES[a]}, c bool) {{ {statement} }}"


def in_java(statement, t, a, name):
    return f"void {name}({JAVA_TYPES[t]} t, {JAVA_TYPES[a]} a, boolean c) {{ {statement}; }}"


def write(path, spell, cases, opening="", closing=""):
    """Case n stands on line n + 1."""
    lines = [spell(*case, f"f{number}") for number, case in enumerate(cases)]
    path.write_text(opening + "\n".join(lines) + f"\n{closing}")


def flagged(folder, model, cases):
    write(folder / "cases.c", in_c, cases)
    report = check_json(folder, "--model", model, "cases.c")
    assert report["gaps"] == []
    return {cases[finding["line"] - 1] for finding in report["findings"]}


def rejected(command, folder, cases, **environment):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, env=os.environ | environment)
    lines = re.findall(r"cases\.\w+:(\d+):", done.stdout + done.stderr)
    assert lines, done.stderr
    return {cases[int(line) - 1] for line in lines}


def cases_for(types):
    numbers = [kind for kind in types if kind != "bool"]
    cases = [("t = a", t, a) for t, a in itertools.product(types, types)]
    return cases + list(itertools.product(ARITHMETIC, numbers, numbers))


def test_c3_agrees_with_every_verdict_of_c3c(tmp_path):
    with TABLE.open(newline="") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    assert len(rows) == 1390
    cases = [tuple(row[:3]) for row in rows]
    assert flagged(tmp_path, "c3", cases) == {tuple(row[:3]) for row in rows if row[3] == "reject"}


def test_go_agrees_with_the_go_compiler(tmp_path):
    go = require_program("go")
    constants = ["100", "200", "-1", "70000", "5000000000", "16777217", "4.0", "0.1", "1e300"]
    cases = cases_for(GO_TYPES)
    cases += [(f"t = {constant}", t, "i32") for constant in constants for t in GO_TYPES if t != "bool"]
    write(tmp_path / "cases.go", in_go, cases, "package cases; ")
    offline = {"GOCACHE": str(tmp_path / "cache"), "GOTOOLCHAIN": "local", "GOPROXY": "off", "GOFLAGS": ""}
    expected = rejected([go, "build", "-gcflags=-e", "cases.go"], tmp_path, cases, **offline)
    assert flagged(tmp_path, "go", cases) == expected


def test_java_agrees_with_javac(tmp_path):
    javac = require_program("javac")
    cases = cases_for(JAVA_TYPES)
    write(tmp_path / "cases.java", in_java, cases, "class Cases { ", "}")
    expected = rejected([javac, "-Xmaxerrs", "9999", "cases.java"], tmp_path, cases)
    assert flagged(tmp_path, "java", cases) == expected


def test_strict_flags_every_pair_that_clang_warns_of(tmp_path):
    clang = require_program("clang-19", "clang")
    cases = cases_for(C_TYPES)
    found = flagged(tmp_path, "strict", cases)
    warnings = ["-Wconversion", "-Wsign-compare", "-Wno-implicit-int-float-conversion"]
    warned = rejected([clang, "-fsyntax-only", *warnings, "cases.c"], tmp_path, cases)
    assert {case for case in warned if case[1] != "bool"} <= found

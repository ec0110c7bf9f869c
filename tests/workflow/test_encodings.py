"""Files as people save them."""

import codecs
import os
import subprocess

import pytest
from support import COMMAND, check_json, git, run_cli, write_tree

from convmigrate import InputError
from convmigrate.core.decoding import decode

# In Shift-JIS the second byte of 表 is a backslash, which would join the next line to the comment.
WORDS = {"latin-1": "déjà", "cp932": "ソ一覧表"}
TEMPLATE = (
    "// {word}\n\tchar f(int x) {{ /* {word} */ return {cast}x; }}\n\nchar g(int y) {{ return {cast}y; }}"
)
MARKS = {"utf-8": codecs.BOM_UTF8, "utf-16-le": codecs.BOM_UTF16_LE, "utf-16-be": codecs.BOM_UTF16_BE}
ENDS = {"lf": ["\n"] * 4, "crlf": ["\r\n"] * 4, "cr": ["\r"] * 4, "mixed": ["\r", "\r\n", "\n", ""]}


def saved_files(cast):
    files = {}
    for encoding in (*MARKS, *WORDS):
        lines = TEMPLATE.format(word=WORDS.get(encoding, "é日本😀"), cast=cast).split("\n")
        for name, ends in ENDS.items():
            data = "".join(line + end for line, end in zip(lines, ends, strict=True)).encode(encoding)
            files[f"{encoding} {name}.c"] = data
            if encoding in MARKS:
                files[f'é/"{encoding}" {name} marked.C'] = MARKS[encoding] + data
    return files


def test_the_findings_are_the_same_and_only_edited_bytes_change(tmp_path):
    before, after = saved_files(""), saved_files("(char)")
    for folder in ("written", "patched"):
        write_tree(tmp_path / folder, before)
    found = [
        (each["path"], each["line"], each["column"]) for each in check_json(tmp_path / "written")["findings"]
    ]
    assert found == [(name, *place) for name in sorted(before) for place in ((2, 36), (4, 24))]

    assert run_cli("fix", "--write", cwd=tmp_path / "written").returncode == 0
    diff = subprocess.run([COMMAND, "fix"], cwd=tmp_path / "patched", capture_output=True).stdout
    git(tmp_path / "patched", "apply", input=diff)
    for folder in ("written", "patched"):
        assert {name: (tmp_path / folder / name).read_bytes() for name in after} == after


def test_a_name_that_is_not_utf8(tmp_path):
    name = os.fsdecode(b"caf\xe9.c")
    write_tree(tmp_path, {name: "char f(int x) { return x; }\n"})
    for format_name in ("full", "sarif", "html"):
        assert run_cli("check", "--format", format_name, cwd=tmp_path).returncode == 1
    git(tmp_path, "apply", input=run_cli("fix", cwd=tmp_path).stdout.encode())
    assert "(char)x" in (tmp_path / name).read_text()


def test_the_encoding_option_decides_what_cannot_be_detected(tmp_path):
    write_tree(
        tmp_path,
        {"a.c": "/* 功 */ char f(int x) { return x; } // 功\nchar g(int x) { return x; }".encode("big5")},
    )
    findings = check_json(tmp_path, "--encoding", "big5")["findings"]
    assert [(each["line"], each["column"]) for each in findings] == [(1, 32), (2, 24)]
    wrong = run_cli("check", "--encoding", "ascii", cwd=tmp_path)
    assert wrong.returncode == 2 and "a.c:1: is neither UTF-8 nor ascii" in wrong.stderr


def test_a_cpp_header_is_skipped_with_one_message(tmp_path):
    write_tree(tmp_path, {"a.h": "namespace n {\ntemplate <class T> class A { public: T x; };\n}\n"})
    done = run_cli("check", cwd=tmp_path)
    assert done.returncode == 0
    assert [line.split(": ")[1] for line in done.stderr.splitlines() if line.startswith("a.h")] == ["skipped"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("// général, Müller, señor", "latin-1"),
        ('puts("caf\xe9\\n");', "latin-1"),
        ("// don\u2019t, \u20ac5", "cp1252"),
        ("// \x81\x8d \xff", "latin-1"),
        ('puts("表");', "cp932"),
        ("// ｶﾀｶﾅ", "cp932"),
        ("// bufの長さ", "cp932"),
        ("#!/usr/bin/python\n# -*- coding: koi8-r -*-\n# привет", "koi8-r"),
        ("int x; // 日本語のコメント", "utf-16-le"),
        ("\ufeffint x;", "utf-32-le"),
        ("", "utf-8"),
    ],
)
def test_detection(text, encoding):
    assert decode("a.c", text.encode(encoding)).text == text.removeprefix("\ufeff")


@pytest.mark.parametrize(
    "data", [bytes(64), b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(range(1, 256)), b"int x;\n" * 9 + b"\0"]
)
def test_binary_files_are_refused(data):
    with pytest.raises(InputError, match=r"a\.c: is a binary file"):
        decode("a.c", data)

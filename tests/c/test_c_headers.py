"""Headers: how they are found, and which edits in them are safe."""

import pytest
from support import check_json, places, run_cli, write_tree


def fixed(folder, name, *arguments):
    run_cli("fix", "--write", *arguments, cwd=folder)
    return (folder / name).read_text()


def test_a_projects_own_headers_are_found_without_flags(tmp_path):
    write_tree(
        tmp_path,
        {
            "include/lib/api.h": "typedef short id_t2;\n",
            "compat/stdint.h": "typedef long uint8_t;\n",
            "src/a.c": "#include <lib/api.h>\n#include <stdint.h>\n"
            "id_t2 f(int v) { return v; }\nuint8_t g(int v) { return v; }\n",
        },
    )
    report = check_json(tmp_path, "src")
    assert [finding["to"]["kind"] for finding in report["findings"]] == ["i16", "u8"]
    assert report["gaps"] == []


def test_two_equally_near_headers_are_not_chosen_between(tmp_path):
    source = '#include "port.h"\nword f(long v) { return v; }\n'
    write_tree(
        tmp_path, {"x/port.h": "typedef char word;\n", "y/port.h": "typedef long word;\n", "a.c": source}
    )
    report = check_json(tmp_path, "a.c")
    assert report["findings"] == []
    assert "x/port.h or y/port.h" in report["gaps"][0]["message"]
    assert places(tmp_path, "-Ix", "a.c") == ["a.c:2"]


def test_a_missing_header_costs_only_what_it_declares(tmp_path):
    source = """#include "absent.h"
API int CALLING first(handle *h, short v) NOTHROW;
static handle_t table[4];
int f(count_t n, long big, handle *h) {
    int unknown = n;
    first(h, big);
    FOR_EACH(h, n) { char inner = big; }
    item_t *item = (item_t *)h;
    return big;
}
"""
    write_tree(tmp_path, {"a.c": source})
    report = check_json(tmp_path)
    assert [finding["line"] for finding in report["findings"]] == [6, 7, 9]
    assert {gap["kind"] for gap in report["gaps"]} == {"missing-include", "unknown-type"}
    assert report["summary"]["untyped_sites"] > 0


def test_a_header_is_reported_once_and_through_its_includers(tmp_path):
    user = 'typedef short word;\n#include "{}"\n'
    files = {
        "lib.h": "static word f(long v) { return v; }\n",
        "a.c": user.format("lib.h"),
        "sub/b.c": user.format("../lib.h"),
    }
    write_tree(tmp_path, files)
    assert places(tmp_path) == places(tmp_path, "lib.h") == ["lib.h:1"]
    assert "(word)v" in fixed(tmp_path, "lib.h")


def test_a_header_that_one_file_includes_with_two_meanings_is_not_edited(tmp_path):
    template = "void NAME(long v) { target = v; }\n"
    source = "short a; long b;\n" + "".join(
        f'#define NAME set_{each}\n#define target {each}\n#include "template.h"\n#undef NAME\n#undef target\n'
        for each in "ab"
    )
    write_tree(tmp_path, {"template.h": template, "a.c": source})
    assert places(tmp_path) == ["template.h:1"]
    assert fixed(tmp_path, "template.h") == template


DECLARATIONS = (
    "void take(short v);\nstruct box { short n; };\nextern struct box shared;\nextern unsigned mask;\n"
)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("take((v) + 1)", "take((short)((v) + 1))"),
        ("take(v + 1)", "take((short)(v + 1))"),
        ("(shared.n = (v) + 1)", "(shared.n = (short)((v) + 1))"),
        ("(((struct box *)(p))->n = (v) + 1)", "(((struct box *)(p))->n = (short)((v) + 1))"),
        ("do { short own = (v) + 1; } while (0)", "do { short own = (short)((v) + 1); } while (0)"),
        ("((int)(v) < mask)", "((unsigned)(int)(v) < mask)"),
        # Another use may pass another struct, a double, or text that binds with the body's.
        ("((p)->n = (v) + 1)", None),
        ("(local = (v) + 1)", None),
        ("(((v) + 1) * sizeof(int))", None),
        ("((int)v + 1 < mask)", None),
        ("shared.n = (v) + 1", None),
        ("(mask += (v) + 1)", None),
    ],
)
def test_a_headers_macro_is_edited_only_if_every_possible_use_agrees(body, expected, tmp_path):
    source = '#include "lib.h"\nvoid f(struct box *b, long big) { short local; USE(b, big); }\n'
    write_tree(tmp_path, {"lib.h": f"{DECLARATIONS}#define USE(p, v) {body}\n", "a.c": source})
    (finding,) = check_json(tmp_path)["findings"]
    assert (finding["path"], finding["macro"]["name"]) == ("a.c", "USE")
    assert (finding["no_fix_reason"] is None) == (expected is not None)
    assert fixed(tmp_path, "lib.h").endswith(f") {expected or body}\n")
    assert (tmp_path / "a.c").read_text() == source


def test_a_definition_outside_the_given_paths_is_left_alone(tmp_path):
    header = f"{DECLARATIONS}#define USE(v) take((v) + 1)\n"
    write_tree(tmp_path, {"lib.h": header, "a.c": '#include "lib.h"\nvoid f(long big) { USE(big); }\n'})
    assert fixed(tmp_path, "lib.h", "a.c") == header


def test_another_platforms_header_may_rule_a_cast_out(tmp_path):
    source = '#ifdef BIG\n#include "big.h"\n#else\n#include "small.h"\n#endif\n'
    source += "void f(long v) { put(v); same(v); }\n"
    files = {
        "big.h": "void put(long), same(char);\n",
        "small.h": "void put(short), same(char);\n",
        "a.c": source,
    }
    write_tree(tmp_path, files)
    assert "put(v); same((char)v);" in fixed(tmp_path, "a.c")


@pytest.mark.parametrize(
    "text", ["class Shape { int n; };", "namespace geo { }", "template <typename T> T f(T);"]
)
def test_a_cpp_header_is_skipped_with_one_message(text, tmp_path):
    guarded = f"#ifdef __cplusplus\n{text}\n#endif\nstatic char f(int class) {{ return class; }}\n"
    write_tree(tmp_path, {"cpp.h": f"#include <vector>\n{text}\n", "both.h": guarded})
    report = check_json(tmp_path)
    assert [(gap["path"], gap["kind"]) for gap in report["gaps"]] == [("cpp.h", "skipped")]
    assert [finding["path"] for finding in report["findings"]] == ["both.h"]

"""Writes programs of random mixed-type statements. Each prints what every statement stores, one a line."""

import random

START = {
    "i8": "-100", "u8": "200", "i16": "-3000", "u16": "60000", "i32": "-70001", "u32": "4000000000",
    "i64": "-5000000007", "u64": "9000000011", "f32": "2.75", "f64": "0.3",
}  # fmt: skip
C_TYPES = {
    "i8": "signed char", "u8": "unsigned char", "i16": "short", "u16": "unsigned short", "i32": "int",
    "u32": "unsigned", "i64": "long long", "u64": "unsigned long long", "f32": "float", "f64": "double",
}  # fmt: skip
JAVA_TYPES = {
    "i8": "byte", "i16": "short", "u16": "char", "i32": "int", "i64": "long", "f32": "float", "f64": "double",
}  # fmt: skip
ANGELSCRIPT_TYPES = {
    "i8": "int8", "u8": "uint8", "i16": "int16", "u16": "uint16", "i32": "int", "u32": "uint", "i64": "int64",
    "u64": "uint64", "f32": "float", "f64": "double",
}  # fmt: skip
SPELT_OUT_TYPES = {kind: {"i": "int", "u": "uint", "f": "float"}[kind[0]] + kind[1:] for kind in START}


class Writer:
    """Each variable is named after its kind."""

    def __init__(self, seed, kinds, constants):
        self.rng = random.Random(seed)
        self.kinds = list(kinds)
        self.integers = [kind for kind in kinds if kind[0] != "f"]
        self.constants = constants

    def expression(self, depth, whole):
        pick = self.rng.choice
        if depth == 0:
            if self.rng.random() < 0.25:
                return pick([each for each in self.constants if not (whole and "." in each)])
            return pick(self.integers if whole else self.kinds)
        left, right = (self.expression(self.rng.randrange(depth), whole) for _ in "lr")
        forms = [f"{left} {pick('+-*')} {right}", f"{left} / {pick(self.integers)}", f"-({left})"]
        forms.append(f"{self.comparison()} ? {left} : {right}")
        if whole:
            forms += [f"{left} {pick('&|^')} {right}", f"{left} {pick(['<<', '>>'])} 3", f"{left} % 7"]
        return f"({pick(forms)})"

    def comparison(self):
        left, right = self.rng.sample(self.kinds, 2)
        return f"{left} {self.rng.choice(['<', '>=', '!='])} {right}"

    def statement(self, assignable=lambda target, whole: True):
        """The variable stored to, and the statement."""
        target, whole = self.rng.choice(self.kinds), self.rng.random() < 0.7
        operators = ["+=", "-=", "*="] + ["="] * 5 * assignable(target, whole)
        if whole and target in self.integers:
            operators += ["&=", "|="]
        if self.rng.random() < 0.1:
            return target, f"{target} /= {self.rng.choice(self.kinds)};"
        return (
            target,
            f"{target} {self.rng.choice(operators)} {self.expression(self.rng.randint(0, 3), whole)};",
        )


def in_c(seed, count):
    """It needs -fwrapv."""
    constants = [
        "1",
        "3",
        "300",
        "(-2)",
        "2u",
        "5LL",
        "'a'",
        "0.5",
        "0.1",
        "1.5f",
        "(i8 < 0)",
        "s.u5",
        "s.i7",
    ]
    writer = Writer(seed, C_TYPES, constants)
    lines = ["int printf(const char *, ...);", "struct { unsigned u5 : 5; int i7 : 7; } s = {21, -50};"]
    lines += [f"{name} {kind};" for kind, name in C_TYPES.items()]
    resets = " ".join(f"{kind} = ({name}){START[kind]};" for kind, name in C_TYPES.items())
    lines += [f"void reset(void) {{ {resets} }}", "int main(void) {"]
    for target, statement in (writer.statement() for _ in range(count)):
        shown = f'"%a\\n", (double){target}' if target[0] == "f" else f'"%lld\\n", (long long){target}'
        lines.append(f"reset(); {statement} printf({shown});")
    return "\n".join([*lines, "}\n"])


def in_java(seed, count):
    writer = Writer(seed, JAVA_TYPES, ["1", "3", "300", "(-2)", "5L", "'a'", "0.5", "0.1", "1.5f"])
    lines = ["class Mixed {", *(f"static {name} {kind};" for kind, name in JAVA_TYPES.items())]
    resets = " ".join(f"{kind} = ({name}) {START[kind]}d;" for kind, name in JAVA_TYPES.items())
    lines += [f"static void reset() {{ {resets} }}", "public static void main(String[] arguments) {"]
    for _ in range(count):
        target, statement = writer.statement(
            lambda to, whole: to == "f64" or (whole and to in ("i64", "f32"))
        )
        lines.append(f"reset(); {statement} System.out.println({'(int) ' * (target == 'u16')}{target});")
    return "\n".join([*lines, "}}\n"])


def in_angelscript(seed, count):
    writer = Writer(seed, ANGELSCRIPT_TYPES, ["1", "3", "300", "(-2)", "0.5", "0.1", "1.5f"])
    lines = [f"{name} {kind};" for kind, name in ANGELSCRIPT_TYPES.items()]
    resets = " ".join(f"{kind} = {name}({START[kind]});" for kind, name in ANGELSCRIPT_TYPES.items())
    lines += [f"void reset() {{ {resets} }}", "void main() {"]
    while count:
        target, statement = writer.statement()
        # Its `?:` does not mix types, and it does not negate unsigned ones.
        if "?" not in statement and "-(" not in statement:
            shown = f'formatFloat({target}, "e", 0, 17)' if target[0] == "f" else f'"" + {target}'
            lines.append(f"reset(); {statement} print({shown});")
            count -= 1
    return "\n".join([*lines, "}\n"])


def in_python(seed, count):
    rng = random.Random(seed)
    lines = ["import numpy as np"]
    for number in range(count):
        target, left, right = (rng.choice(list(SPELT_OUT_TYPES)) for _ in range(3))
        lines.append(f"def case{number}():")
        for name, kind in ("to", target), ("a", left), ("b", right):
            lines.append(f"    {name} = np.array([{START[kind]}], dtype=np.{SPELT_OUT_TYPES[kind]})")
        lines.append(f"    to[:] = {rng.choice(['a', 'a + b', 'a * b', 'a / b', 'a - 1', 'a < b'])}")
        lines += ["    print(repr(to))", f"case{number}()"]
    return "\n".join(lines) + "\n"

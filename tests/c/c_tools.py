"""The real compiler, as the judge of what the C front end does."""

import re
import subprocess

from support import require_program

WARNINGS = ["-Wconversion", "-Wsign-compare", "-Wno-implicit-int-float-conversion", "-Wno-enum-conversion"]
TRAPS = ["-fsanitize=signed-integer-overflow", "-fsanitize-trap=all"]


def clang(*arguments, cwd):
    command = [require_program("clang-19", "clang"), *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def output_of(path, *flags):
    clang("-w", *TRAPS, *flags, path, "-lm", "-o", "program", cwd=path.parent)
    return subprocess.run([path.parent / "program"], capture_output=True, text=True, check=True).stdout


def warned_lines(path, *flags):
    """Where clang warns of a conversion; a truth test is none."""
    report = clang("-fsyntax-only", "-Wno-everything", *WARNINGS, *flags, path.name, cwd=path.parent).stderr
    found = re.findall(rf"^{re.escape(path.name)}:(\d+):\d+: warning: (.*)", report, re.M)
    return {
        int(line) for line, message in found if "to '_Bool'" not in message and "to 'bool'" not in message
    }

import subprocess
from pathlib import Path

import pytest
from support import require_program


class Host:
    """The real compiler, through host.cpp."""

    def __init__(self, program):
        self.program = program

    def __call__(self, command, *scripts):
        return subprocess.run([self.program, command, *scripts], capture_output=True, text=True, timeout=120)

    def output(self, command, *scripts):
        done = self(command, *scripts)
        assert done.returncode == 0, done.stderr
        return done.stdout


@pytest.fixture(scope="session")
def host(tmp_path_factory):
    compiler = require_program("c++", "g++", "clang++")
    has_headers = subprocess.run(
        [compiler, "-E", "-xc++", "-"], input=b"#include <angelscript/scriptarray.h>", capture_output=True
    )
    if has_headers.returncode:
        pytest.skip("needs the AngelScript library and its add-ons (Debian's angelscript-dev)")
    program = tmp_path_factory.mktemp("host") / "host"
    source = Path(__file__).with_name("host.cpp")
    libraries = ["-langelscript-addon", "-langelscript"]
    subprocess.run([compiler, "-DAS_USE_NAMESPACE", source, "-o", program, *libraries], check=True)
    return Host(program)

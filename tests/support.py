"""Helpers for tests that drive the installed command."""

import json
import os
import shutil
import subprocess
import sys

import pytest

COMMAND = shutil.which("convmigrate", path=os.path.dirname(sys.executable)) or "convmigrate"


def run_cli(*args, cwd, input=None, env=None):
    """`env` adds to the environment. Bytes that are not UTF-8 come back as surrogates."""
    return subprocess.run(
        [COMMAND, *map(str, args)],
        cwd=cwd,
        input=input or "",
        env={**os.environ, **(env or {})},
        capture_output=True,
        encoding="utf-8",
        errors="surrogateescape",
        timeout=600,
    )


def check_json(cwd, *args):
    done = run_cli("check", "--format", "json", *args, cwd=cwd)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def require_program(*names):
    for name in names:
        if path := shutil.which(name):
            return path
    pytest.skip(f"needs {' or '.join(names)} on PATH")

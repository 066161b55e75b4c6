"""The cache of compiled kernels, across processes."""

import os
import subprocess
import sys

import pytest

HELPER = """
from lagen.compiled import inner

@inner
def value():
    return {}
"""
CALLER = """
from lagen.compiled import announcing_compilation, kernel
from lagen.probe_helper import value

@kernel
def answer():
    return value()

with announcing_compilation(lambda: print("compiling")):
    print(answer())
"""
SCRIPT = "import lagen, sys; lagen.__path__.append(sys.argv[1]); import lagen.probe_caller"


@pytest.fixture
def answer(tmp_path):
    (tmp_path / "probe_caller.py").write_text(CALLER)

    def run_with(value):
        (tmp_path / "probe_helper.py").write_text(HELPER.format(value))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", SCRIPT, tmp_path]
        return subprocess.check_output(command, env=environment, text=True, timeout=120).split()

    return run_with


def test_a_kernel_is_compiled_again_only_when_a_function_that_it_calls_changes(answer):
    assert answer(1) == ["compiling", "1"]
    assert answer(1) == ["1"]
    assert answer(2) == ["compiling", "2"]
